//! Invariants of one variable: a range, for intervals, and a residue, for congruences.

use domains::lang::CheckKind;

use crate::draft::{Doubt, FAILS};
use crate::integers::{constant, expression, havoc_between, linear, operand, plus};
use crate::motif::{Motif, Scope};
use crate::writer::{Storage, Writer, emit};

/// `least <= name <= most`
pub(super) struct Range {
    name: String,
    least: i128,
    most: i128,
}

impl Range {
    pub fn new(w: &mut Writer, scope: &Scope, storage: Storage) -> Self {
        let name = w.variable(storage, &["level", "slot", "phase", "gauge", "cursor"], "int");
        let least = constant(w, scope);
        let most = least + w.dice.pick(&[2, 3, 4, 5, 7, 10, 16, 100]);
        match w.dice.chance(45) {
            true => havoc_between(w, &name, least, most),
            false => emit!(w, "{name} := {};", w.dice.between(least..=most)),
        }
        Range { name, least, most }
    }
}

impl Motif for Range {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let Range { name, least, most } = self;
        let (stride, offset) = (w.dice.between(1..=2), plus(name, -least));
        match w.dice.below(11) {
            0 => emit!(w, "if ({name} < {most}) {name} := {name} + 1;"),
            1 => emit!(w, "if ({name} >= {}) {name} := {name} - {stride};", least + stride),
            2 => emit!(w, "{name} := {name} + {stride}; if ({name} > {most}) {name} := {least};"),
            3 => emit!(w, "if ({name} != {most}) {name} := {name} + 1; else {name} := {least};"),
            4 => emit!(w, "{name} := {} - {name};", least + most),
            5 => emit!(w, "{name} := {};", plus(&format!("({offset}) / 2"), *least)),
            6 => {
                let wrapped = format!("({}) % {}", plus(name, stride - least), most - least + 1);
                emit!(w, "{name} := {};", plus(&wrapped, *least));
            }
            7 | 8 => havoc_between(w, name, *least, *most),
            _ => {
                emit!(w, "{name} := {};", expression(w, scope));
                emit!(w, "if ({name} < {least} || {name} > {most}) {name} := {most};");
            }
        }
    }

    fn claim(&self, w: &mut Writer, scope: &Scope) {
        let Range { name, least, most } = self;
        match w.dice.below(6) {
            0 | 1 => emit!(w, "assert({name} >= {least} && {name} <= {most});"),
            2 => emit!(w, "assert({name} < {});", most + 1),
            3 => {
                let factor = w.dice.pick(&[2, 3, -2]);
                emit!(w, "assert({factor} * {name} <= {});", (factor * least).max(factor * most));
            }
            _ => {
                let (quotient, dividend) = (w.local(&["share"], "int"), operand(w, scope));
                let divide = |by| format!("{quotient} := {dividend} / ({});", plus(name, by));
                let faulty = format!("{} {FAILS}", divide(-least));
                w.fault(CheckKind::DivisionByZero, divide(1 - least), faulty);
            }
        }
    }

    fn doubt(&self, _: &mut Writer) -> Option<Doubt> {
        Some(Doubt::Extreme(self.name.clone()))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        let middle = (self.least + self.most) / 2;
        Some(format!("{} {} {middle}", self.name, w.dice.pick(&["<", "<=", ">", ">=", "!="])))
    }

    fn integers(&self) -> Vec<String> {
        vec![self.name.clone()]
    }
}

/// `name` leaves `residue` when divided by `modulus`.
pub(super) struct Residue {
    name: String,
    modulus: i128,
    residue: i128,
}

impl Residue {
    pub fn new(w: &mut Writer, scope: &Scope, storage: Storage) -> Self {
        let name = w.variable(storage, &["offset", "address", "stamp", "ticket"], "int");
        let (modulus, start) = (w.dice.pick(&[2, 2, 3, 4, 6, 8]), constant(w, scope));
        emit!(w, "{name} := {start};");
        Residue { name, modulus, residue: start.rem_euclid(modulus) }
    }
}

impl Motif for Residue {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let Residue { name, modulus, residue } = self;
        let value = match w.dice.below(if scope.grammar.wide { 7 } else { 5 }) {
            0..=2 => plus(name, modulus * w.dice.pick(&[1, 2, 3, -1, -2])),
            3 => linear(&[(-1, name)], 2 * residue),
            4 => plus(&format!("{name} / {modulus} * {modulus}"), *residue),
            5 => linear(&[(*modulus, &operand(w, scope))], *residue),
            _ => linear(&[(modulus + 1, name)], 0),
        };
        emit!(w, "{name} := {value};");
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let Residue { name, modulus, residue } = self;
        match w.dice.chance(30) {
            true => emit!(w, "assert({name} != {});", residue + modulus + 1),
            false => emit!(w, "assert(({}) % {modulus} = 0);", plus(name, -residue)),
        }
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let Residue { name, modulus, residue } = self;
        Some(match w.dice.below(3) {
            0 => Doubt::Extreme(name.clone()),
            // False only below zero, where the remainder is negative.
            1 if *residue != 0 => Doubt::Claim(format!("{name} % {modulus} = {residue}")),
            _ => Doubt::Claim(format!("({}) % {} = 0", plus(name, -residue), 2 * modulus)),
        })
    }

    fn integers(&self) -> Vec<String> {
        vec![self.name.clone()]
    }
}
