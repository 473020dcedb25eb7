//! The templates that several terms have in common.
//!
//! Common factors are found on the compressed words, at any length. But different factors can have a
//! template in common too: `f(x, x)` and `f(x, g(x))` are `f(x, •)` around `x` and `g(x)`. To find
//! that, the terms are taken apart side by side.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::terms::{Arguments, Core};
use super::words::End;
use super::{Length, Term, Terms, Word};
use crate::herbrand::Symbol;
use crate::size_limit::SizeLimit;
use crate::stack::grown;

/// How many times one search may look inside factors.
const UNFOLDINGS: SizeLimit = SizeLimit::new(1 << 10, 2);

/// A common template is not made of its terms' factors, and is too large to write out. The thesis
/// knows no compressed form for these (§2.11.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a template is too large")]
pub struct TooLarge;

/// What stands at one position in each of several terms.
pub(super) type Column = Arguments;

/// What is left of large terms without the largest common template that leaves them large.
pub(super) struct Residue {
    pub column: Column,
    /// Whether that template is a product of factors.
    pub is_word: bool,
}

fn is_uniform(column: &[Term]) -> bool {
    column.iter().all(|&term| term == column[0])
}

struct Search<'t> {
    terms: &'t mut Terms,
    unfoldings: usize,
}

impl Terms {
    /// The residue of large terms that are not all the same, without looking inside `opaque`.
    pub(super) fn residue(
        &mut self,
        all: &[Term],
        opaque: Option<Term>,
    ) -> Result<Residue, TooLarge> {
        let mut residue = Residue { column: self.strip(all).1, is_word: true };
        let mut search = Search { terms: self, unfoldings: 0 };
        while let Some(column) = search.next_inside(&residue.column, opaque)? {
            residue = Residue { column, is_word: false };
        }
        Ok(residue)
    }

    /// The template that gives each of `wholes` from its part. The parts are not all the same, and
    /// have no common outer factor.
    pub(super) fn template_around(
        &mut self,
        wholes: &[Term],
        parts: &[Term],
    ) -> Result<Option<Term>, TooLarge> {
        let mut found = FxHashMap::from_iter([(Column::from(parts), Term::HOLE)]);
        let least = self.depth(parts);
        Search { terms: self, unfoldings: 0 }.template(wholes, &least, &mut found)
    }

    /// The common outer factors, and the terms without them.
    pub(super) fn strip(&mut self, all: &[Term]) -> (Word, Column) {
        let outer = self.common_word(End::Front, all);
        let count = self.words.length(outer).clone();
        (outer, all.iter().map(|&term| self.without(End::Front, term, &count)).collect())
    }

    /// The template that gives `whole` when it is filled with the template `inner`, if one does.
    pub(super) fn divide(&mut self, whole: Term, inner: Term) -> Option<Term> {
        self.divide_shared(whole, inner, &mut FxHashMap::default())
    }

    fn divide_shared(
        &mut self,
        whole: Term,
        inner: Term,
        divided: &mut FxHashMap<Term, Term>,
    ) -> Option<Term> {
        if !self.has_hole(whole) {
            return Some(whole);
        }
        if whole.core() == inner.core() {
            let count = self.words.common_suffix(whole.word(), inner.word());
            let is_suffix = count == *self.words.length(inner.word());
            return is_suffix.then(|| self.without(End::Back, whole, &count).template());
        }
        let core = match (divided.get(&whole.core()), self.core_of(whole)) {
            (Some(&core), _) => core,
            (None, Core::Apply(application)) => {
                let (symbol, mut arguments) = application.clone();
                for argument in &mut arguments {
                    *argument = grown(|| self.divide_shared(*argument, inner, divided))?;
                }
                let core = self.apply(symbol, &arguments);
                divided.insert(whole.core(), core);
                core
            }
            (None, _) => return None,
        };
        Some(self.wrap(whole.word(), core))
    }
}

impl Search<'_> {
    /// The root that all terms have, and the columns of its arguments.
    fn unfold(&mut self, all: &[Term]) -> Result<Option<(Symbol, Vec<Column>)>, TooLarge> {
        self.unfoldings += 1;
        if self.unfoldings > UNFOLDINGS.get() {
            return Err(TooLarge);
        }
        let roots: Option<Vec<_>> = all.iter().map(|&term| self.terms.unfold(term)).collect();
        Ok(roots.and_then(|roots| {
            let (symbol, arity) = (roots[0].0.clone(), roots[0].1.len());
            let agree = roots.iter().all(|(other, all)| *other == symbol && all.len() == arity);
            let column = |position| roots.iter().map(|(_, all)| all[position]).collect();
            agree.then(|| (symbol, (0..arity).map(column).collect()))
        }))
    }

    /// A column of large terms inside this one that accounts for all its differences. Of several
    /// candidates the deepest cannot be it, so that is the one to take apart.
    fn next_inside(
        &mut self,
        all: &Column,
        opaque: Option<Term>,
    ) -> Result<Option<Column>, TooLarge> {
        let mut candidates = BTreeSet::from([(Length::ZERO, all.clone())]);
        while let Some((_, deepest)) = candidates.pop_last() {
            let may_unfold = deepest.iter().all(|&term| Some(term) != opaque);
            let Some((_, columns)) = self.unfold(&deepest)?.filter(|_| may_unfold) else { break };
            for column in columns.iter().filter(|column| !is_uniform(column)) {
                if column.iter().any(|&term| self.terms.is_small(term)) {
                    return Ok(None);
                }
                let (_, inner) = self.terms.strip(column);
                candidates.insert((self.terms.depth(&inner), inner));
            }
            if candidates.len() == 1 {
                return Ok(candidates.pop_last().map(|(_, only)| only));
            }
        }
        Ok(None)
    }

    /// A template whose holes stand for the column that `found` starts with, of depth `least`.
    fn template(
        &mut self,
        all: &[Term],
        least: &Length,
        found: &mut FxHashMap<Column, Term>,
    ) -> Result<Option<Term>, TooLarge> {
        if is_uniform(all) {
            return Ok(Some(all[0]));
        }
        let (outer, rest) = self.terms.strip(all);
        if let Some(&inner) = found.get(&rest) {
            return Ok(Some(self.terms.wrap(outer, inner)));
        }
        let has_room = self.terms.depth(&rest) >= *least;
        let Some((symbol, columns)) = self.unfold(&rest)?.filter(|_| has_room) else {
            return Ok(None);
        };
        // A shallow argument is the quickest to show that there is no template.
        let mut order: Vec<usize> = (0..columns.len()).collect();
        order.sort_by_cached_key(|&position| self.terms.depth(&columns[position]));
        let mut arguments = vec![Term::HOLE; columns.len()];
        for position in order {
            match grown(|| self.template(&columns[position], least, found))? {
                Some(argument) => arguments[position] = argument,
                None => return Ok(None),
            }
        }
        let inner = self.terms.apply(symbol, &arguments);
        found.insert(rest, inner);
        Ok(Some(self.terms.wrap(outer, inner)))
    }
}
