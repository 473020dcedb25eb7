//! Integer facts about operators and map entries, which a numeric domain alone cannot state.

use std::rc::Rc;

use crate::draft::Doubt;
use crate::integers::{havoc, havoc_between, plus};
use crate::motif::{Motif, Scope};
use crate::numeric;
use crate::writer::{Storage, Writer, emit};

/// A program's operators on integers.
#[derive(Clone)]
pub(crate) struct Aliens {
    unary: String,
    binary: String,
}

impl Aliens {
    pub fn declare(w: &mut Writer) -> Self {
        let unary = w.global_name(&["hash", "cost", "rank"]);
        let binary = w.global_name(&["mix", "distance"]);
        w.declare(format!("operator {unary}(int): int; operator {binary}(int, int): int;"));
        Aliens { unary, binary }
    }

    pub fn motif(&self, w: &mut Writer, scope: &Scope, storage: Storage) -> Rc<dyn Motif> {
        match w.dice.below(8) {
            0..=2 => Rc::new(Memo::new(w, scope, self, storage)),
            3 | 4 => Rc::new(Congruent::new(w, scope, self, storage)),
            5 | 6 => Rc::new(Entries::new(w, storage)),
            _ => numeric::motif(w, scope, storage),
        }
    }
}

/// `memo` equals, or bounds, an application to `argument`.
struct Memo {
    memo: String,
    relation: &'static str,
    argument: String,
    application: String,
}

impl Memo {
    fn new(w: &mut Writer, scope: &Scope, aliens: &Aliens, storage: Storage) -> Self {
        let argument = w.variable(storage, &["key", "item", "point"], "int");
        let memo = w.variable(storage, &["memo", "digest", "estimate"], "int");
        let Aliens { unary, binary } = aliens;
        let application = match w.dice.below(4) {
            0 | 1 => format!("{unary}({argument})"),
            2 => format!("{binary}({argument}, {})", w.dice.between(0..=3)),
            _ => format!("{unary}({unary}({argument}))"),
        };
        havoc(w, scope, &argument);
        emit!(w, "{memo} := {application};");
        Memo { memo, relation: w.dice.pick(&["=", ">=", ">="]), argument, application }
    }
}

impl Motif for Memo {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let Memo { memo, relation, argument, application } = self;
        let is_bound = *relation != "=";
        match w.dice.below(5) {
            0 | 1 if is_bound => return emit!(w, "{memo} := {memo} + {};", w.dice.between(1..=3)),
            2 if is_bound => return emit!(w, "if ({memo} > {application}) {memo} := {memo} - 1;"),
            0 | 3 => havoc(w, scope, argument),
            _ => emit!(w, "{argument} := {};", plus(argument, w.dice.pick(&[1, 2, -1]))),
        }
        match is_bound && w.dice.chance(50) {
            true => emit!(w, "if ({memo} < {application}) {memo} := {application};"),
            false => emit!(w, "{memo} := {application};"),
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        emit!(w, "assert({} {} {});", self.memo, self.relation, self.application);
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let Memo { memo, argument, application, .. } = self;
        Some(Doubt::Claim(match w.dice.below(3) {
            0 => format!("{memo} != {argument}"),
            1 => format!("{memo} = {application}"),
            _ => format!("{memo} >= {}", application.replace(argument, &plus(argument, 1))),
        }))
    }

    fn guard(&self, _: &mut Writer) -> Option<String> {
        Some(format!("{} > 0", self.application))
    }

    fn integers(&self) -> Vec<String> {
        vec![self.argument.clone()]
    }
}

/// Two equal integers, often equal only by arithmetic, so that operators agree on them.
struct Congruent {
    aliens: Aliens,
    left: String,
    right: String,
}

impl Congruent {
    fn new(w: &mut Writer, scope: &Scope, aliens: &Aliens, storage: Storage) -> Self {
        let [left, right] = ["mine", "yours"].map(|stem| w.variable(storage, &[stem], "int"));
        havoc(w, scope, &left);
        emit!(w, "{right} := {left};");
        Congruent { aliens: aliens.clone(), left, right }
    }
}

impl Motif for Congruent {
    fn step(&self, w: &mut Writer, _: &Scope) {
        let Congruent { aliens: Aliens { unary, binary }, left, right } = self;
        match w.dice.below(5) {
            0 => emit!(w, "{left} := {unary}({left}); {right} := {unary}({right});"),
            1 => emit!(
                w,
                "{left} := {binary}({left}, {right}); {right} := {binary}({right}, {right});"
            ),
            2 => emit!(w, "{left} := {left} + 1; {right} := {right} + 1;"),
            3 => emit!(w, "{left} := {left} + 3; {right} := {right} + 1; {left} := {left} - 2;"),
            _ => emit!(w, "havoc {right} : {right} <= {left} && {right} >= {left};"),
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let Congruent { aliens: Aliens { unary, binary }, left, right } = self;
        match w.dice.below(3) {
            0 => emit!(w, "assert({unary}({left}) = {unary}({right}));"),
            1 => emit!(w, "assert({binary}({left}, {right}) = {binary}({right}, {left}));"),
            _ => emit!(w, "assert({unary}({left}) < {unary}({right}) + 1);"),
        }
    }

    fn doubt(&self, _: &mut Writer) -> Option<Doubt> {
        let Congruent { aliens: Aliens { binary, .. }, left, right } = self;
        Some(Doubt::Claim(format!("{binary}({left}, 1) <= {binary}(1, {right})")))
    }

    fn guard(&self, _: &mut Writer) -> Option<String> {
        Some(format!("{}({}) >= 0", self.aliens.unary, self.left))
    }
}

/// `map[key] >= least`, while other entries, and other maps, are written.
struct Entries {
    map: String,
    other_map: String,
    key: String,
    least: i128,
}

impl Entries {
    fn new(w: &mut Writer, storage: Storage) -> Self {
        let [map, other_map] =
            ["stock", "price"].map(|stem| w.map(storage, &[stem], &["int"], "int"));
        let (key, least) = (w.variable(storage, &["shelf", "index"], "int"), w.dice.between(0..=5));
        havoc_between(w, &key, 0, 3);
        emit!(w, "{map}[{key}] := {least};");
        Entries { map, other_map, key, least }
    }
}

impl Motif for Entries {
    fn step(&self, w: &mut Writer, _: &Scope) {
        let Entries { map, other_map, key, least } = self;
        match w.dice.below(6) {
            0 => emit!(w, "{map}[{key}] := {map}[{key}] + 1;"),
            1 => emit!(w, "{other_map}[{key}] := {map}[{key}] - 9;"),
            2 => emit!(w, "{map}[{key} + 1] := {};", least - 1),
            3 => emit!(w, "{map}[{key} + 1] := {map}[{key}]; {key} := {key} + 1;"),
            kind => {
                let other = w.local(&["other", "probe"], "int");
                havoc_between(w, &other, 0, 3);
                match kind {
                    4 => emit!(w, "{map}[{other}] := {};", least + 7),
                    _ => emit!(w, "if ({other} != {key}) {map}[{other}] := {};", least - 2),
                }
            }
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        emit!(w, "assert({}[{}] >= {});", self.map, self.key, self.least);
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let Entries { map, key, least, .. } = self;
        Some(match w.dice.chance(50) {
            true => Doubt::Extreme(format!("{map}[{key}]")),
            false => Doubt::Claim(format!("{map}[{}] >= {least}", w.dice.between(0..=3))),
        })
    }

    fn integers(&self) -> Vec<String> {
        vec![self.key.clone()]
    }
}
