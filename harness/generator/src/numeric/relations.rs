//! Invariants between variables, for zones, octagons and polyhedra.

use domains::lang::CheckKind;

use crate::draft::{Doubt, FAILS};
use crate::integers::{constant, expression, havoc, linear, operand, plus};
use crate::motif::{Motif, Scope};
use crate::writer::{Storage, Writer, emit};

/// `first = factor * other + … + offset`
pub(super) struct Balance {
    first: String,
    others: Vec<(i128, String)>,
    offset: i128,
}

impl Balance {
    pub fn new(w: &mut Writer, scope: &Scope, storage: Storage) -> Self {
        let factor = w.dice.pick(&[2, 3, 4, -2]);
        let (first, others) = match w.dice.below(8) {
            0 | 1 => ("sent", vec![(1, "acked")]),
            2 | 3 => ("write_at", vec![(1, "read_at")]),
            4 | 5 => ("spare", vec![(-1, "used")]),
            6 => ("bytes", vec![(factor, "words")]),
            _ => ("total", vec![(1, "hits"), (w.dice.pick(&[1, factor]), "misses")]),
        };
        let first = w.variable(storage, &[first], "int");
        let declare = |(factor, stem)| (factor, w.variable(storage, &[stem], "int"));
        let others = others.into_iter().map(declare).collect();
        let balance = Balance { first, others, offset: constant(w, scope) };
        for (_, other) in &balance.others {
            match w.dice.chance(50) {
                true => havoc(w, scope, other),
                false => emit!(w, "{other} := {};", constant(w, scope)),
            }
        }
        emit!(w, "{} := {};", balance.first, balance.right_side(0));
        balance
    }

    fn right_side(&self, error: i128) -> String {
        let terms: Vec<_> = self.others.iter().map(|(factor, name)| (*factor, &**name)).collect();
        linear(&terms, self.offset + error)
    }
}

impl Motif for Balance {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let (first, (factor, other)) = (&self.first, w.dice.pick(&self.others));
        let mut updates = match (w.dice.below(7), w.dice.pick_any(&scope.inputs)) {
            (kind @ (4 | 6), _) => {
                match kind {
                    4 => havoc(w, scope, &other),
                    _ => emit!(w, "{other} := {};", expression(w, scope)),
                }
                return emit!(w, "{first} := {};", self.right_side(0));
            }
            (5, Some(amount)) => [
                format!("{other} := {other} + {amount};"),
                format!("{first} := {};", linear(&[(1, first), (factor, &amount)], 0)),
            ],
            _ => {
                let amount = w.dice.pick(&[1, 1, 1, 2, 5, -1, -3]);
                [
                    format!("{other} := {};", plus(&other, amount)),
                    format!("{first} := {};", plus(first, factor * amount)),
                ]
            }
        };
        w.dice.shuffle(&mut updates);
        w.text(updates.concat());
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let (relation, error) = w.dice.pick(&[("=", 0), ("=", 0), ("<=", 0), (">", -1), ("!=", 1)]);
        emit!(w, "assert({} {relation} {});", self.first, self.right_side(error));
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let (first, (_, other)) = (&self.first, w.dice.pick(&self.others));
        Some(Doubt::Extreme(match w.dice.below(3) {
            0 => other,
            1 => format!("{first} + {other}"),
            _ => format!("{first} - {other}"),
        }))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        Some(format!("{} % 2 = 0", w.dice.pick(&self.others).1))
    }

    fn integers(&self) -> Vec<String> {
        self.others.iter().map(|(_, name)| name).chain([&self.first]).cloned().collect()
    }
}

/// `low <= high`
pub(super) struct Order {
    low: String,
    high: String,
}

impl Order {
    pub fn new(w: &mut Writer, scope: &Scope, storage: Storage) -> Self {
        let stems = w.dice.pick(&[["low", "high"], ["start", "end"], ["served", "queued"]]);
        let [low, high] = stems.map(|stem| w.variable(storage, &[stem], "int"));
        havoc(w, scope, &low);
        emit!(w, "{high} := {};", plus(&low, w.dice.between(0..=4)));
        Order { low, high }
    }
}

impl Motif for Order {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let Order { low, high } = self;
        let stride = w.dice.between(1..=3);
        match w.dice.below(8) {
            0 => emit!(w, "{high} := {high} + {stride};"),
            1 => emit!(w, "if ({low} < {high}) {low} := {low} + 1;"),
            2 => emit!(w, "if ({high} - {low} >= {stride}) {high} := {high} - {stride};"),
            3 => emit!(w, "if ({low} != {high}) {low} := {low} + 1; else {high} := {high} + 2;"),
            4 => emit!(w, "{low} := {low} + ({high} - {low}) / 2;"),
            5 => emit!(w, "{low} := {high}; {high} := {high} + {stride};"),
            6 => emit!(w, "havoc {low} : {low} <= {high} && {low} >= {high} - 9;"),
            _ => {
                emit!(w, "{high} := {};", expression(w, scope));
                emit!(w, "if ({high} < {low}) {low} := {high};");
            }
        }
    }

    fn claim(&self, w: &mut Writer, scope: &Scope) {
        let Order { low, high } = self;
        match w.dice.below(4) {
            0 | 1 => emit!(w, "assert({low} <= {high});"),
            2 => emit!(w, "assert({high} - {low} + 1 > 0);"),
            _ => {
                let (rest, dividend) = (w.local(&["rest"], "int"), operand(w, scope));
                w.fault(
                    CheckKind::DivisionByZero,
                    format!("{rest} := {dividend} % ({high} - {low} + 1);"),
                    format!("{rest} := {dividend} % ({high} - {low}); {FAILS}"),
                );
            }
        }
    }

    fn doubt(&self, _: &mut Writer) -> Option<Doubt> {
        Some(Doubt::Extreme(format!("{} - {}", self.high, self.low)))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        Some(format!("{} < {}", plus(&self.low, w.dice.between(0..=2)), self.high))
    }

    fn integers(&self) -> Vec<String> {
        vec![self.low.clone(), self.high.clone()]
    }
}
