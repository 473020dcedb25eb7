//! Integer predicates: their sharpening and their updates (McCloskey, §4.2.3).

use smallvec::SmallVec;

use super::QuantifiedZones;
use super::arithmetic::Sum;
use crate::lang::Relation;
use crate::shape::logic::{Class, Classes, Row, Structure, Transition, Truth};
use crate::shape::model::{Atom, Dimension, Model};

type Tuple = SmallVec<[Class; 2]>;

fn argument(tuple: &[Class], key: Option<usize>) -> Class {
    key.map_or(Class::UNDEFINED, |key| tuple[key])
}

impl Atom {
    /// The tuples at which its value passes a test.
    fn tuples(&self, model: &Model, facts: &Structure, among: fn(Row) -> Classes) -> Vec<Tuple> {
        let mut tuples = Vec::new();
        for keys in facts.keys(&model.vocabulary()[self.predicate].sorts) {
            let lasts = among(facts.row(self.predicate, &keys)).into_iter();
            tuples.extend(lasts.map(|last| {
                keys.iter().copied().chain([last]).take(self.predicate.arity()).collect()
            }));
        }
        tuples
    }

    /// The sum that it compares with 0.
    fn sum(&self, tuple: &[Class]) -> Sum {
        let terms = self
            .terms
            .iter()
            .map(|&(weight, quantity, key)| (weight, quantity.at(argument(tuple, key))));
        Sum { terms: terms.collect(), ..Sum::constant(-self.bound) }
    }

    /// Whether its terms are defined.
    pub(super) fn is_defined(&self, facts: &Structure, tuple: &[Class]) -> Truth {
        let guards =
            self.guards.iter().map(|&(guard, key)| facts.row(guard, &[]).at(argument(tuple, key)));
        guards.fold(Truth::True, |all, one| {
            Truth::new(all.allows(true) && one.allows(true), all.allows(false) || one.allows(false))
        })
    }

    /// Whether two terms, on different members, fall on one dimension and would seem to cancel.
    fn is_conflated(&self, facts: &Structure, tuple: &[Class]) -> bool {
        matches!(*tuple, [first, second] if first == second && facts.summaries().contains(first))
    }
}

impl QuantifiedZones {
    fn evaluate(&self, facts: &Structure, atom: &Atom, tuple: &[Class]) -> Truth {
        let defined = atom.is_defined(facts, tuple);
        if !defined.allows(true) || atom.is_conflated(facts, tuple) {
            return Truth::new(defined.allows(true), true);
        }
        let sum = Sum::default().plus(&atom.sum(tuple));
        let (above, below) = (self.matrix().most(&sum), self.matrix().most(&sum.negated()));
        let may_hold = below >= 0 && (above >= 0 || !atom.is_equation);
        Truth::new(may_hold, defined.allows(false) || above > 0 || below > 0 && atom.is_equation)
    }

    /// Adds the bounds that an atom's definite values imply.
    pub(super) fn assume_atom(&mut self, model: &Model, facts: &Structure, atom: &Atom) {
        for tuple in atom.tuples(model, facts, |row| (row.holds | row.fails) - row.unknown()) {
            let holds = facts.get(atom.predicate, &tuple) == Truth::True;
            if (holds || atom.is_defined(facts, &tuple) == Truth::True)
                && !atom.is_conflated(facts, &tuple)
            {
                let relation = if atom.is_equation { Relation::Eq } else { Relation::Le };
                let relation = if holds { relation } else { relation.negated() };
                let sum = Sum::default().plus(&atom.sum(&tuple));
                self.relate(facts, &sum, relation, tuple.into_iter().collect());
            }
        }
    }

    /// Decides an atom where the bounds do.
    pub(super) fn report_atom(&self, model: &Model, facts: &mut Structure, atom: &Atom) {
        for tuple in atom.tuples(model, facts, Row::unknown) {
            let truth = self.evaluate(facts, atom, &tuple);
            facts.set(atom.predicate, &tuple, truth);
        }
    }

    /// Evaluates an atom again wherever one of its terms has changed.
    pub(super) fn follow_atom(
        &self,
        model: &Model,
        atom: &Atom,
        transition: &mut Transition,
        assigned: &[Dimension],
    ) {
        let is_affected = atom.guards.iter().any(|&(guard, _)| transition.has_changed(guard))
            || atom
                .terms
                .iter()
                .any(|term| assigned.iter().any(|changed| changed.quantity == term.1));
        if !is_affected {
            return;
        }
        for tuple in atom.tuples(model, transition.before(), |row| row.holds | row.fails) {
            let was_assigned = atom
                .terms
                .iter()
                .any(|&(_, quantity, key)| assigned.contains(&quantity.at(argument(&tuple, key))));
            let was_redefined = atom.guards.iter().any(|&(guard, key)| {
                transition.changes(guard, &[]).at(argument(&tuple, key)) != Truth::Vacuous
            });
            if was_assigned || was_redefined {
                let truth = self.evaluate(transition.after(), atom, &tuple);
                let (&last, keys) = tuple.split_last().unwrap_or((&Class::UNDEFINED, &[]));
                transition.write(atom.predicate, keys, Row::uniform(truth, last.into()));
            }
        }
    }
}
