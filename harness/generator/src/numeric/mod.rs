//! The `numeric` family. Each motif is the home ground of one domain.

mod arithmetic;
mod register;
mod relations;
mod table;
mod values;

use std::rc::Rc;

use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer};
pub(super) use arithmetic::Arithmetic;
pub(super) use register::Register;
use relations::{Balance, Order};
use table::Table;
use values::{Range, Residue};

pub(super) fn grammar(w: &mut Writer) -> Grammar {
    let wide = w.dice.chance(50);
    Grammar { motifs: Box::new(motifs), wide, counts: true, calls: 2, recursion: 0 }
}

fn motifs(w: &mut Writer, scope: &Scope, storage: Storage) -> Vec<Rc<dyn Motif>> {
    let count = match storage {
        Storage::Global if scope.room >= 30 => w.dice.below(3),
        Storage::Global => 0,
        Storage::Local => 1 + w.dice.below(1 + (scope.room / 18).min(2)),
    };
    let mut motifs: Vec<_> = (0..count).map(|_| motif(w, scope, storage)).collect();
    if storage == Storage::Local && w.dice.chance(75) {
        motifs.push(Rc::new(Arithmetic));
    }
    if storage == Storage::Global && w.dice.chance(80) {
        motifs.push(Rc::new(Register::new(w, scope)));
    }
    motifs
}

/// Any motif of integers.
pub(super) fn motif(w: &mut Writer, scope: &Scope, storage: Storage) -> Rc<dyn Motif> {
    match w.dice.below(if scope.room >= 30 { 13 } else { 11 }) {
        0..=2 => Rc::new(Range::new(w, scope, storage)),
        3..=6 => Rc::new(Balance::new(w, scope, storage)),
        7 | 8 => Rc::new(Order::new(w, scope, storage)),
        9 | 10 => Rc::new(Residue::new(w, scope, storage)),
        _ => Rc::new(Table::new(w, storage)),
    }
}
