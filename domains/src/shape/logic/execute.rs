//! The query executor (McCloskey, §2.4.3).

use super::plan::{self, Access, Comparison, Plan, Quantified, Rest, Slot, Source, VARIABLE_SLOTS};
use super::structure::{Values, position};
use super::{Class, Classes, Formula, Structure, Var};

/// What a formula is evaluated in: a [`Structure`], or a [`Transition`](super::Transition).
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(super) before: &'a Structure,
    pub(super) after: &'a Structure,
    /// Where each predicate may go up, as `holds`, and down, as `fails`.
    pub(super) changes: &'a Values,
    pub(super) is_update: bool,
}

impl<'a> From<&'a Structure> for View<'a> {
    fn from(structure: &'a Structure) -> Self {
        View { before: structure, after: structure, changes: &structure.values, is_update: false }
    }
}

/// A planned formula. It finds where the formula may hold; plan the negation for where it may fail.
#[derive(Clone, Debug)]
pub struct Query(Plan);

impl Query {
    /// Plans a formula with these free variables, to be run with all but the last one given.
    pub fn new(formula: &Formula, parameters: &[Var]) -> Query {
        let last = parameters.len().checked_sub(1);
        Query(plan::plan(formula, parameters, last.map_or(plan::NO_VARIABLE, |last| last as Slot)))
    }

    /// Plans a formula to be run with all its free variables given.
    pub(super) fn given_all(formula: &Formula, parameters: &[Var]) -> Query {
        Query(plan::plan(formula, parameters, plan::NO_VARIABLE))
    }

    /// The nodes `among` which the last parameter may make the formula hold. Without parameters the
    /// answer is all of them or none.
    pub fn may_hold(&self, view: View<'_>, keys: &[Class], among: Classes) -> Classes {
        if among.is_empty() {
            return among;
        }
        let mut executor = Executor { view, slots: FRESH_SLOTS };
        executor.slots[..keys.len()].copy_from_slice(keys);
        executor.run(&self.0, among)
    }
}

const SLOTS: usize = VARIABLE_SLOTS + Class::LIMIT;

const FRESH_SLOTS: [Class; SLOTS] = {
    let mut slots = [Class::UNDEFINED; SLOTS];
    let mut index = 0;
    while index < Class::LIMIT {
        slots[VARIABLE_SLOTS + index] = Class(index as u8);
        index += 1;
    }
    slots
};

struct Executor<'a> {
    view: View<'a>,
    slots: [Class; SLOTS],
}

impl Executor<'_> {
    fn node(&self, slot: Slot) -> Class {
        self.slots[usize::from(slot) % SLOTS]
    }

    fn bind(&mut self, slot: Slot, node: Class) {
        self.slots[usize::from(slot) % SLOTS] = node;
    }

    #[inline(always)]
    fn row(&self, access: &Access) -> Classes {
        let values = match access.source {
            Source::Before => &self.view.before.values,
            Source::After => &self.view.after.values,
            Source::Changes if self.view.is_update => self.view.changes,
            Source::Changes => return Classes::NONE,
        };
        let keys = access.keys.map(|slot| self.node(slot));
        values.get(access.predicate, position(&keys)).may_be(access.value)
    }

    #[inline(always)]
    fn test(&self, access: &Access) -> bool {
        self.row(access).contains(self.node(access.last))
    }

    fn compare(&self, comparison: Comparison, other: Slot) -> Classes {
        let other = Classes::from(self.node(other));
        match comparison {
            Comparison::Equal => other,
            Comparison::Unequal => !other | self.view.before.summaries,
            Comparison::Apart => !other,
        }
    }

    /// Most plans are literals, which are worth running without a call.
    #[inline(always)]
    fn run(&mut self, plan: &Plan, among: Classes) -> Classes {
        match plan {
            Plan::Test(access) => among.when(self.test(access)),
            Plan::Row(access) => among & self.row(access),
            Plan::Compare(comparison, other) => among & self.compare(*comparison, *other),
            _ => self.run_compound(plan, among),
        }
    }

    fn run_compound(&mut self, plan: &Plan, among: Classes) -> Classes {
        match plan {
            Plan::Test(_) | Plan::Row(_) | Plan::Compare(..) => unreachable!("`run` does these"),
            Plan::Scan(spread, access) => among.filter(|node| {
                self.bind(*spread, node);
                self.test(access)
            }),
            Plan::CompareSlots(comparison, left, right) => {
                among.when(self.compare(*comparison, *left).contains(self.node(*right)))
            }
            Plan::All(plans) => self.all(plans, among, Self::run),
            Plan::Any(plans) => self.any(plans, among, Self::run),
            Plan::Quantified(quantified) => self.quantified(quantified, among),
        }
    }

    fn quantified(&mut self, quantified: &Quantified, among: Classes) -> Classes {
        let Quantified { exists, slot, sort, ref find, ref rest } = *quantified;
        // A witness may lie in any node, but only a node that is not empty can refute `∀`.
        let members = self.view.before.members(sort);
        let range = if exists { members } else { members & self.view.before.present };
        let found = self.run(find, range);
        let open = if exists { found } else { range - found };
        match rest {
            _ if open.is_empty() => among.when(!exists),
            Rest::Nothing => among.when(exists),
            Rest::ForEachFound(plan) => {
                let at = |executor: &mut Self, node, among| {
                    executor.bind(slot, node);
                    executor.run(plan, among)
                };
                if exists { self.any(open, among, at) } else { self.all(open, among, at) }
            }
            Rest::ForEachSpread(spread, plan) => among.filter(|node| {
                self.bind(*spread, node);
                let holds = self.run(plan, open);
                if exists { !holds.is_empty() } else { holds == open }
            }),
        }
    }

    #[inline(always)]
    fn all<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut among: Classes,
        run: impl Fn(&mut Self, T, Classes) -> Classes,
    ) -> Classes {
        for part in parts {
            among = run(self, part, among);
            if among.is_empty() {
                break;
            }
        }
        among
    }

    #[inline(always)]
    fn any<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        among: Classes,
        run: impl Fn(&mut Self, T, Classes) -> Classes,
    ) -> Classes {
        among - self.all(parts, among, |executor, part, open| open - run(executor, part, open))
    }
}
