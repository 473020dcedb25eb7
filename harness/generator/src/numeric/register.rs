//! A global with no invariant, put through chains of operations.
//!
//! It takes one line an operation, and a global is never dead, so every result is tested.

use crate::draft::Doubt;
use crate::integers::{expression, havoc_between, operand, plus, word_limit};
use crate::motif::{Motif, Scope};
use crate::writer::{Storage, Writer, emit};

pub(crate) struct Register(String);

impl Register {
    pub fn new(w: &mut Writer, scope: &Scope) -> Self {
        let register = Register(w.variable(Storage::Global, &["signal", "sample", "work"], "int"));
        emit!(w, "{} := {};", register.0, w.dice.between(-3..=3));
        if scope.room >= 25 {
            register.step(w, scope);
        }
        register
    }

    fn load(&self, w: &mut Writer, scope: &Scope) {
        let (name, least, most) = (&self.0, w.dice.between(-30..=-2), w.dice.between(-1..=30));
        match w.dice.chance(25) {
            true => emit!(w, "{name} := {};", expression(w, scope)),
            false => havoc_between(w, name, least, most),
        }
    }

    fn operate(&self, w: &mut Writer, scope: &Scope) {
        let (name, size) = (&self.0, w.dice.between(2..=9));
        let divisor = w.dice.pick(&[size, -size]);
        match w.dice.below(if scope.grammar.wide { 9 } else { 6 }) {
            0 => emit!(w, "{name} := {name} % {divisor};"),
            1 | 2 => emit!(w, "{name} := {name} / {divisor};"),
            3 => emit!(w, "{name} := {divisor} - {name};"),
            4 => emit!(w, "{name} := {name} % 10 * ({} % {size});", operand(w, scope)),
            5 => emit!(w, "if ({name} != 0) {name} := {} / {name};", 10 * size),
            _ => emit!(w, "{name} := {};", plus(name, word_limit(w))),
        }
    }
}

impl Motif for Register {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        self.load(w, scope);
        for _ in 0..2 + w.dice.below(2) {
            self.operate(w, scope);
        }
    }

    fn doubt(&self, _: &mut Writer) -> Option<Doubt> {
        Some(Doubt::Extreme(self.0.clone()))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        Some(format!("{} {} 0", self.0, w.dice.pick(&["!=", "<", ">", "<="])))
    }

    fn integers(&self) -> Vec<String> {
        vec![self.0.clone()]
    }
}
