//! Herbrand equalities, and the assignments that keep them.

use std::rc::Rc;

use super::signature::{Context, Signature};
use crate::draft::Doubt;
use crate::motif::{Motif, Scope};
use crate::writer::{Storage, Writer, emit};

fn initialise(w: &mut Writer, signature: &Signature, variable: &str) {
    match w.dice.chance(35) {
        true => emit!(w, "havoc {variable};"),
        false => emit!(w, "{variable} := {};", signature.ground(w)),
    }
}

/// Writes `name(argument)`, which applies `context` once or, by recursion, any number of times.
fn applier(w: &mut Writer, context: &Context, repeats: bool) -> String {
    let name = w.global_name(&["build", "extend", "decorate"]);
    w.procedure(&name, Some("term"), |w| {
        let inner = w.parameter(&["t", "inner"], "term");
        if repeats {
            emit!(w, "if (*) {inner} := {name}({inner});");
        }
        emit!(w, "return {};", context.of(&inner));
    });
    name
}

/// `image = context(source)`
pub(super) struct Image {
    signature: Rc<Signature>,
    storage: Storage,
    image: String,
    context: Context,
    source: String,
}

impl Image {
    pub fn new(w: &mut Writer, signature: &Rc<Signature>, storage: Storage) -> Self {
        let stems = w.dice.pick(&[["x", "y"], ["outer", "core"], ["boxed", "plain"]]);
        let [image, source] = stems.map(|stem| w.variable(storage, &[stem], "term"));
        let context = if w.dice.chance(15) { Context::identity() } else { signature.word(w) };
        initialise(w, signature, &source);
        emit!(w, "{image} := {};", context.of(&source));
        Image { signature: signature.clone(), storage, image, context, source }
    }

    /// An assignment to each variable from itself. With `u` for the context, `uv` and `vu` are
    /// conjugate, so the two keep the equality without reading each other.
    fn conjugate_updates(&self, w: &mut Writer) -> [String; 2] {
        let Image { image, context, source, .. } = self;
        let other = self.signature.letter(w);
        let mut updates = [
            format!("{image} := {};", context.after(&other).of(image)),
            format!("{source} := {};", other.after(context).of(source)),
        ];
        w.dice.shuffle(&mut updates);
        updates
    }

    /// One variable grows on the way down and the other on the way up, so the equality is false at
    /// every call but the outermost.
    fn split_by_recursion(&self, w: &mut Writer) {
        let [down, up] = self.conjugate_updates(w);
        let names: Vec<_> =
            (0..=w.dice.below(2)).map(|_| w.global_name(&["spin", "weave"])).collect();
        for (index, name) in names.iter().enumerate() {
            let next = &names[(index + 1) % names.len()];
            w.procedure(name, None, |w| emit!(w, "if (*) {{ {down} {next}(); {up} }}"));
        }
        emit!(w, "{}();", names[0]);
    }
}

impl Motif for Image {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let Image { signature, image, context, source, .. } = self;
        let may_call = scope.grammar.calls > 0 && scope.room >= 8;
        match w.dice.below(if may_call { 10 } else { 6 }) {
            0..=2 => emit!(w, "{}", self.conjugate_updates(w).concat()),
            3 => emit!(w, "{source} := {image}; {image} := {};", context.of(image)),
            4 => {
                let word = signature.word(w);
                emit!(w, "{image} := {};", context.after(&word).of(source));
                emit!(w, "{source} := {};", word.of(source));
            }
            5 => {
                initialise(w, signature, source);
                emit!(w, "{image} := {};", context.of(source));
            }
            6..=8 if self.storage == Storage::Global => self.split_by_recursion(w),
            _ if w.dice.chance(50) => {
                let (word, repeats) = (signature.word(w), w.dice.chance(50));
                emit!(w, "{source} := {}({source});", applier(w, &word, repeats));
                emit!(w, "{image} := {};", context.of(source));
            }
            _ => {
                let build = applier(w, context, false);
                emit!(w, "{source} := {build}({source}); {image} := {build}({source});");
            }
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let around = if w.dice.chance(20) { self.signature.letter(w) } else { Context::identity() };
        let right = around.after(&self.context).of(&self.source);
        emit!(w, "assert({} = {right});", around.of(&self.image));
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let Image { signature, image, context, source, .. } = self;
        Some(Doubt::Claim(match w.dice.below(3) {
            0 => format!("{image} = {}", context.of(&signature.ground(w))),
            1 => format!("{source} = {}", signature.ground(w)),
            _ => format!("{image} = {}", signature.word(w).of(source)),
        }))
    }
}

/// Two copies of some variables, on which the same computation runs.
pub(super) struct Twins {
    signature: Rc<Signature>,
    pairs: Vec<[String; 2]>,
    /// Whether a right side may have two variables.
    mixes: bool,
}

impl Twins {
    pub fn new(w: &mut Writer, signature: &Rc<Signature>, storage: Storage, mixes: bool) -> Self {
        let mut pairs = Vec::new();
        for stems in &[["left", "right"], ["key", "key_copy"]][..1 + usize::from(mixes)] {
            let [original, copy] = stems.map(|stem| w.variable(storage, &[stem], "term"));
            initialise(w, signature, &original);
            emit!(w, "{copy} := {original};");
            pairs.push([original, copy]);
        }
        Twins { signature: signature.clone(), pairs, mixes }
    }
}

impl Motif for Twins {
    fn step(&self, w: &mut Writer, _: &Scope) {
        let [target, first, second] = [(); 3].map(|()| w.dice.pick(&self.pairs));
        let (word, binary) = (self.signature.word(w), &self.signature.binary);
        match w.dice.below(6) {
            0..=2 if self.mixes => {
                for side in 0..2 {
                    emit!(w, "{} := {binary}({}, {});", target[side], first[side], second[side]);
                }
            }
            3 => {
                let (inner, staged) = (self.signature.letter(w), w.local(&["staged"], "term"));
                emit!(w, "{staged} := {};", inner.of(&first[0]));
                emit!(w, "{} := {};", target[1], word.after(&inner).of(&first[1]));
                emit!(w, "{} := {};", target[0], word.of(&staged));
            }
            4 => emit!(w, "havoc {0}; {1} := {0};", target[1], target[0]),
            _ => (0..2).for_each(|side| emit!(w, "{} := {};", target[side], word.of(&first[side]))),
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let ([a, b], [c, d]) = (w.dice.pick(&self.pairs), w.dice.pick(&self.pairs));
        match self.mixes && w.dice.chance(30) {
            true => emit!(w, "assert({0}({a}, {d}) = {0}({b}, {c}));", self.signature.binary),
            false => emit!(w, "assert({a} = {b});"),
        }
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let ([a, _], [_, b]) = (&self.pairs[0], &self.pairs[self.pairs.len() - 1]);
        Some(Doubt::Claim(match self.mixes && w.dice.chance(60) {
            true => format!(
                "{a} = {}",
                w.dice.pick(&[b.clone(), format!("{}({b}, {b})", self.signature.binary)])
            ),
            false => format!("{a} = {}", self.signature.ground(w)),
        }))
    }
}
