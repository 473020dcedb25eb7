//! Moves a structure from one restriction of a vocabulary to another, and joins two that lie apart.

use std::hash::{Hash, Hasher};

use super::structure::Values;
use super::{Classes, Predicate, Row, Structure, Truth, Vocabulary};

impl Structure {
    /// The same classes under another restriction, with the values of the predicates that it is to
    /// `keep`. The others have no values until they are written.
    pub(crate) fn recast(&self, to: &Vocabulary, keep: impl Fn(Predicate) -> bool) -> Structure {
        let mut values = Values::blank(to);
        for (predicate, _) in to.predicates().filter(|&(predicate, _)| keep(predicate)) {
            let (old, new) = (self.values.place(predicate), values.place(predicate));
            match predicate.arity() {
                0 | 1 => values.rows[new] = self.values.rows[old],
                _ => values.matrices[new].clone_from(&self.values.matrices[old]),
            }
        }
        Structure { members: self.members.clone(), values, ..*self }
    }

    /// Makes a function undefined everywhere, a relation false, and any other predicate ½.
    pub(crate) fn reset(&mut self, vocabulary: &Vocabulary, predicate: Predicate) {
        let declaration = &vocabulary[predicate];
        let blank = declaration.meaning.blank(self.range(vocabulary, predicate));
        self.keys(&declaration.sorts).for_each(|keys| self.set_row(predicate, &keys, blank));
    }

    /// Makes a predicate ½ where all its arguments are fixed classes, as they are if it has none.
    pub(crate) fn doubt_on_fixed(&mut self, vocabulary: &Vocabulary, predicate: Predicate) {
        let unknown = Row::uniform(Truth::Unknown, self.range(vocabulary, predicate) & self.fixed);
        for keys in self.keys(&vocabulary[predicate].sorts) {
            if keys.iter().all(|&key| self.fixed.contains(key)) {
                self.set_row(predicate, &keys, self.row(predicate, &keys).join(unknown));
            }
        }
    }

    /// Adds the classes of a structure that shares only the fixed ones. They have no values yet.
    pub(crate) fn adopt_classes(&mut self, other: &Structure) {
        self.members.iter_mut().zip(&other.members).for_each(|(own, &other)| *own |= other);
        self.present |= other.present;
        self.summaries |= other.summaries;
    }

    /// All classes but the fixed ones.
    pub(crate) fn proper(&self) -> Classes {
        self.nodes() - self.fixed
    }
}

/// The matrices are left out: structures seldom differ in them alone.
impl Hash for Structure {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.present, self.summaries, &self.values.rows).hash(state);
    }
}
