//! What the shape domains ask of an integer side (§3.5).

use std::fmt::Debug;

use super::logic::{Infeasible, Node, NodeMap, Predicate, Sort, Structure, Transition};
use super::model::{Builder, Dimension, Model, Number};
use super::{Case, Halt};
use crate::base::Thresholds;
use crate::lang::Relation;

/// `left - right ≤ most`, for every choice of members of their classes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub left: Dimension,
    pub right: Dimension,
    pub most: i64,
}

/// The integer side of a [`Case`]. Its classes are the nodes of the case's structure, and the facts
/// that the two sides share are that structure's predicates, presence and summaries.
///
/// The defaults are those of a side that knows nothing.
pub(crate) trait Integers: Clone + Debug + Default + PartialEq + 'static {
    /// Adds the partitionings and cardinality functions that this side derives from a program.
    const DERIVE: Option<fn(&mut Builder<'_>)> = None;

    /// Assumes the shared facts, and adds its own consequences to them.
    fn exchange(&mut self, _: &Model, _heap: &mut Structure) -> Result<(), Infeasible> {
        Ok(())
    }

    /// Follows the move of some members of `class` to the new class `part`.
    fn split(&mut self, _heap: &Structure, _class: Node, _part: Node) {}

    /// Follows the merging and renumbering of the classes of `heap`.
    fn regrouped(&self, _heap: &Structure, _: &NodeMap) -> Self {
        self.clone()
    }

    /// The order, between sides whose classes are numbered alike.
    fn is_below(&self, _heap: &Structure, _other: &Self) -> bool {
        true
    }

    /// The join or, given thresholds, the widening, between sides whose classes are numbered alike.
    fn join_with(&mut self, _other: &Self, _heaps: [&Structure; 2], _: Option<&Thresholds>) {}

    /// Whether it came from a widening, and must be saturated before it is used.
    fn is_widened(&self) -> bool {
        false
    }

    /// Assigns to a class of one member.
    fn assign(&mut self, _heap: &Structure, _target: Dimension, _value: &Number) {}

    /// Drops what is known of these dimensions.
    fn forget(&mut self, _gone: &dyn Fn(Dimension) -> bool) {}

    /// Assumes a comparison.
    fn assume(&mut self, _heap: &Structure, _: &Number, _: Relation, _: &Number) {}

    /// One stratum of an assignment (§3.3): brings up to date what precedes a foreign predicate, and
    /// then that predicate. Without one, it does all that is left. `assigned` lists the dimensions
    /// that have changed so far.
    fn follow(
        &mut self,
        _: &Model,
        _: Option<Predicate>,
        _: &mut Transition,
        _assigned: &mut Vec<Dimension>,
    ) {
    }

    /// Translates an integer to a class of `sort`, in as many cases as that takes.
    fn locate(
        case: Case<Self>,
        _: &Model,
        sort: Sort,
        _: &Number,
    ) -> Result<Vec<(Case<Self>, Node)>, Halt> {
        Ok(case.heap.members(sort).into_iter().map(|class| (case.clone(), class)).collect())
    }

    /// Splits the classes of integers on which one of these predicates is ½.
    fn repartition(_: &mut Case<Self>, _: &Model, _abstraction: &[Predicate]) -> Result<(), Halt> {
        Ok(())
    }

    /// All that it knows.
    fn bounds(&self) -> Vec<Bound> {
        Vec::new()
    }
}

/// No integer side.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ignored;

impl Integers for Ignored {}
