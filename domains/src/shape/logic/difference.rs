//! Finite differencing (McCloskey, §2.3).
//!
//! **Idea.** Evaluating a definition afresh gives ½ on most summary classes. So a defined predicate
//! keeps its value except where a difference formula says that it may have changed; there it takes
//! its future value. The formulas are those of the thesis's Table 2.4, wholly under the definite
//! operator.
//!
//! **Invariant.** Once a predicate is brought up to date, a [`Transition`] has recorded every tuple
//! on which it may have gone up or down.
//!
//! **Why it is sound.** A formula changes only if one of its atoms does, and predicates are updated
//! in the order of their definitions.
//!
//! **Example.** `owned(b) = ∃a. data(a, b)` is 1 on a summary class, though `data` is ½ there. A
//! store `data[p] := q` changes `data` only towards `q` and the old value, so the class keeps its 1.

use fixedbitset::FixedBitSet;

use super::closure::Paths;
use super::structure::{Values, position};
use super::{Class, Direction, Formula, Logic, Meaning, Predicate, Query, Row, Structure, View};

impl Formula {
    /// A formula that may hold wherever an update to `cause` moves this one in `direction`.
    pub fn change(&self, direction: Direction, cause: Predicate) -> Formula {
        self.moves(direction == Direction::Up, cause, true)
    }

    /// The caller compares the old and new value of an `outermost` formula, so that need not.
    fn moves(&self, up: bool, cause: Predicate, outermost: bool) -> Formula {
        let future_if = |future: bool, formula: Formula| match future {
            true => Formula::Future(Box::new(formula)),
            false => formula,
        };
        match self {
            Formula::Atom(predicate, arguments) if *predicate == cause => {
                let direction = if up { Direction::Up } else { Direction::Down };
                Formula::Changes(direction, cause, arguments.clone())
            }
            Formula::Not(inner) => inner.moves(!up, cause, outermost),
            Formula::And(parts) | Formula::Or(parts) => {
                // One part moves, while the others leave the outcome to it.
                let all = matches!(self, Formula::And(_));
                Formula::or(parts.iter().enumerate().map(|(index, part)| {
                    let others = parts.iter().enumerate().filter(|&(other, _)| other != index);
                    let neutral = others.map(|(_, p)| future_if(up == all, p.clone().signed(all)));
                    Formula::and([part.moves(up, cause, false)].into_iter().chain(neutral))
                }))
            }
            Formula::Exists(variable, body) | Formula::Forall(variable, body) => {
                let somewhere = Formula::exists(*variable, body.moves(up, cause, true));
                let all = matches!(self, Formula::Forall(..));
                let everywhere =
                    (!outermost).then(|| future_if(up == all, self.clone().signed(all)));
                Formula::and([somewhere].into_iter().chain(everywhere))
            }
            Formula::Read(value, function, keys, body) => {
                let reading =
                    Formula::and([Formula::entry(*function, keys, *value), (**body).clone()]);
                let somewhere = Formula::exists(*value, reading.moves(up, cause, true));
                let nowhere = (!outermost).then(|| future_if(!up, !self.clone()));
                Formula::and([somewhere].into_iter().chain(nowhere))
            }
            _ => Formula::Constant(false),
        }
    }
}

/// The planned difference formulas of one predicate, for one predicate that it names.
pub(super) struct Difference {
    pub cause: Predicate,
    pub up: Query,
    pub down: Query,
}

/// An update under way: the structures before and after it, and where they may differ.
#[derive(Clone, Debug)]
pub struct Transition {
    before: Structure,
    after: Structure,
    changes: Values,
    changed: FixedBitSet,
}

impl Transition {
    /// An update of `structure` that has changed nothing yet.
    pub fn new(logic: &Logic, structure: Structure) -> Transition {
        Transition {
            before: structure.clone(),
            after: structure,
            changes: logic.blank.clone(),
            changed: FixedBitSet::with_capacity(logic.vocabulary().places.len()),
        }
    }

    /// The structure as it was.
    pub fn before(&self) -> &Structure {
        &self.before
    }

    /// The structure as updated so far.
    pub fn after(&self) -> &Structure {
        &self.after
    }

    pub(super) fn after_mut(&mut self) -> &mut Structure {
        &mut self.after
    }

    /// The updated structure.
    pub fn finish(self) -> Structure {
        self.after
    }

    /// Whether a predicate may have changed anywhere.
    pub fn has_changed(&self, predicate: Predicate) -> bool {
        self.changed.contains(predicate.index())
    }

    /// Where a row may have gone up, as `holds`, and down, as `fails`.
    pub fn changes(&self, predicate: Predicate, keys: &[Class]) -> Row {
        self.changes.get(predicate, position(keys))
    }

    /// Gives a core or foreign predicate new values, on the nodes where `row` is not vacuous, for
    /// every individual of `keys`.
    pub fn write(&mut self, predicate: Predicate, keys: &[Class], row: Row) {
        let written = row.holds | row.fails;
        let updated = self.after.row(predicate, keys).overwritten(written, row);
        self.after.set_row(predicate, keys, updated);
        self.record(predicate, keys, row);
    }

    /// As [`Transition::write`], but for some individuals only: the others keep their values.
    pub fn write_weakly(&mut self, predicate: Predicate, keys: &[Class], row: Row) {
        self.after.set_row(predicate, keys, self.after.row(predicate, keys).join(row));
        self.record(predicate, keys, row);
    }

    /// Notes the changes in `suspected` that the old and new values allow.
    pub(super) fn record(&mut self, predicate: Predicate, keys: &[Class], suspected: Row) {
        let (old, new) = (self.before.row(predicate, keys), self.after.row(predicate, keys));
        let moved = suspected.meet(new).meet(Row { holds: old.fails, fails: old.holds });
        if moved != Row::default() {
            self.changes.set(predicate, position(keys), self.changes(predicate, keys).join(moved));
            self.changed.insert(predicate.index());
        }
    }
}

impl<'a> From<&'a Transition> for View<'a> {
    fn from(Transition { before, after, changes, .. }: &'a Transition) -> Self {
        View { before, after, changes, is_update: true }
    }
}

impl Logic {
    /// Brings every defined predicate up to date with what was written.
    pub fn propagate(&self, transition: &mut Transition) {
        self.vocabulary()
            .predicates()
            .for_each(|(predicate, _)| self.follow(predicate, transition));
    }

    /// Brings one predicate up to date, if it is defined here. All earlier ones must be.
    #[inline]
    pub(crate) fn follow(&self, predicate: Predicate, transition: &mut Transition) {
        let declaration = &self.vocabulary()[predicate];
        match declaration.meaning {
            Meaning::Closure(step) if transition.has_changed(step) => {
                for paths in Paths::of(predicate, step, &declaration.sorts, &transition.before) {
                    paths.follow(transition);
                }
            }
            Meaning::Defined(_) => self.follow_definition(predicate, transition),
            _ => {}
        }
    }

    fn follow_definition(&self, predicate: Predicate, transition: &mut Transition) {
        let definition = self.definition(predicate);
        if !definition.differences.iter().any(|difference| transition.has_changed(difference.cause))
        {
            return;
        }
        for keys in transition.before.keys(&self.vocabulary()[predicate].sorts) {
            let (old, view) = (transition.before.row(predicate, &keys), View::from(&*transition));
            let mut moved = Row::default();
            for difference in
                definition.differences.iter().filter(|d| transition.has_changed(d.cause))
            {
                moved.holds |= difference.up.may_hold(view, &keys, old.fails - moved.holds);
                moved.fails |= difference.down.may_hold(view, &keys, old.holds - moved.fails);
            }
            let suspects = moved.holds | moved.fails;
            if !suspects.is_empty() {
                let possible = old.join(moved).map(|set| set & suspects);
                let future = definition.narrow(&transition.after, &keys, possible);
                transition.after.set_row(predicate, &keys, old.overwritten(suspects, future));
                transition.record(predicate, &keys, moved);
            }
        }
    }
}
