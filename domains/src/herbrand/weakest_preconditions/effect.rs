//! The weakest precondition of one equality under one edge (§2.2, §2.9).

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::model::Model;
use super::places::{FIXED, Place};
use super::summary::Summary;
use crate::herbrand::templates::{Equality, Term, Terms, Variable};
use crate::lang::{Call, EdgeId, Role};

/// Equalities that all hold; `None` is false.
pub(super) type Precondition = Option<SmallVec<[Equality; 2]>>;

/// New values for some places, all at once. `None` is any value.
pub(super) struct Assignments(Vec<(Variable, Option<Term>)>);

impl Assignments {
    pub fn new(mut values: Vec<(Variable, Option<Term>)>) -> Assignments {
        values.sort_unstable();
        Assignments(values)
    }

    fn before(&self, terms: &mut Terms, equality: Equality) -> Option<Equality> {
        let [left, right] = equality.sides().map(|side| {
            let place = terms.variable_of(side);
            match place.and_then(|p| self.0.binary_search_by_key(&p, |&(set, _)| set).ok()) {
                Some(position) => self.0[position].1.map(|value| terms.wrap(side.word(), value)),
                None => Some(side),
            }
        });
        match (left, right) {
            (Some(left), Some(right)) => Some(Equality { left, right }),
            // It holds for any value only if both sides have that value, and are one template.
            _ => (equality.left.core() == equality.right.core()).then(|| Equality {
                left: equality.left.template(),
                right: equality.right.template(),
            }),
        }
    }
}

/// What an edge does to places.
pub(super) struct Effect {
    /// The places that it may change, in order.
    pub changed: Vec<Variable>,
    assignments: Rc<Assignments>,
    /// For a call: the callee's summary, and for each changed place what that calls it.
    callee: Option<(Rc<Summary>, Vec<Variable>)>,
}

impl Effect {
    /// The effect of an edge that is no call, or of entering a call.
    pub fn of_assignments(model: &Model, edge: EdgeId) -> Effect {
        let assignments = model.assignments(edge);
        let changed = assignments.0.iter().map(|&(place, _)| place).collect();
        Effect { changed, assignments, callee: None }
    }

    /// The effect of a whole call: the thesis's operator H, with parameters and a result.
    pub fn of_call(model: &Model, edge: EdgeId, call: &Call, summary: Rc<Summary>) -> Effect {
        let mut outputs = Vec::new();
        if let Some((target, variable)) = call.result.zip(model.program[call.callee].result) {
            outputs.extend(model.places.of(target).iter().map(|&place| {
                let path = model.places.get(place).expect("it was just listed").path.clone();
                let returned = model.places.find(&Place { variable, path });
                (place, returned.expect("a part is added with the parts that it is taken from"))
            }));
        }
        let globals = summary.changed().filter(|&place| model.role(place) == Some(Role::Global));
        outputs.extend(globals.map(|global| (global, global)));
        // The result is assigned last, so it wins over what the callee wrote to the same global.
        outputs.sort_by_key(|&(place, _)| place);
        outputs.dedup_by_key(|&mut (place, _)| place);
        let (changed, names) = outputs.into_iter().unzip();
        Effect { changed, assignments: model.assignments(edge), callee: Some((summary, names)) }
    }

    pub fn changes(&self, terms: &Terms, side: Term) -> bool {
        self.position(terms, side).is_some()
    }

    fn position(&self, terms: &Terms, side: Term) -> Option<usize> {
        self.changed.binary_search(&terms.variable_of(side)?).ok()
    }

    pub fn before(&self, terms: &mut Terms, equality: Equality) -> Precondition {
        let Some((summary, names)) = &self.callee else {
            return Some(smallvec![self.assignments.before(terms, equality)?]);
        };
        let inside = equality.sides().map(|side| self.position(terms, side).map(|p| names[p]));
        if inside == [None, None] {
            return Some(smallvec![equality]);
        }
        let [left, right] = inside.map(|output| output.unwrap_or(FIXED));
        let generic = summary.precondition(terms, left, right)?;
        let instantiate = |generic: Equality| {
            let start = self.assignments.before(terms, generic)?.sides();
            let [left, right] = [0, 1].map(|side| match inside[side] {
                Some(_) => terms.wrap(equality.sides()[side].word(), start[side]),
                None => equality.sides()[side],
            });
            Some(Equality { left, right })
        };
        generic.into_iter().map(instantiate).collect()
    }
}
