//! The `terms` family, in three dialects.
//!
//! In the first two every guard is `*` and every variable a `term`, which is where the Herbrand
//! analyses are complete. The third mixes operators with arithmetic, guards and maps.

mod aliens;
mod equalities;
mod signature;

use std::rc::Rc;

use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer};
pub(super) use aliens::Aliens;
use equalities::{Image, Twins};
use signature::Signature;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    /// A right side mentions at most one variable, though maybe several times.
    OneVariable,
    ManyVariables,
    Arithmetic,
}

pub(super) fn grammar(w: &mut Writer, lines: usize) -> Grammar {
    let dialect = w.dice.weighted(&[
        (4, Dialect::OneVariable),
        (2, Dialect::ManyVariables),
        (4, Dialect::Arithmetic),
    ]);
    let has_procedures = lines >= 20 && w.dice.chance(60);
    let motifs: super::motif::Motifs = if dialect == Dialect::Arithmetic {
        let aliens = Aliens::declare(w);
        Box::new(move |w, scope, storage| {
            let count = motif_count(w, scope, storage, has_procedures);
            (0..count).map(|_| aliens.motif(w, scope, storage)).collect()
        })
    } else {
        let signature = Rc::new(Signature::declare(w, lines));
        let mixes = dialect == Dialect::ManyVariables;
        Box::new(move |w, scope, storage| {
            let count = motif_count(w, scope, storage, has_procedures);
            let mut motif = || -> Rc<dyn Motif> {
                match w.dice.chance(if mixes { 70 } else { 25 }) {
                    true => Rc::new(Twins::new(w, &signature, storage, mixes)),
                    false => Rc::new(Image::new(w, &signature, storage)),
                }
            };
            (0..count).map(|_| motif()).collect()
        })
    };
    let (counts, calls) = (dialect == Dialect::Arithmetic, if has_procedures { 6 } else { 0 });
    Grammar { motifs, wide: false, counts, calls, recursion: 50 }
}

fn motif_count(w: &mut Writer, scope: &Scope, storage: Storage, has_procedures: bool) -> usize {
    let extra = w.dice.below(1 + (scope.room / 30).min(1));
    match storage {
        Storage::Global if !has_procedures => 0,
        Storage::Local if !scope.globals.is_empty() => extra,
        _ => 1 + extra,
    }
}
