//! What the shape and combined domains ask of a side (McCloskey, §3.5).

use std::fmt::Debug;

use super::Halt;
use super::logic::{Class, ClassMap, Classes, Infeasible, Predicate, Sort, Structure, Transition};
use super::model::{Bound, Builder, Dimension, Equation, Model, Number, Stage};
use crate::base::Thresholds;
use crate::lang::{Relation, VarId};

/// The classes of a partitioning that may hold a key: the answer of the thesis's `Translate`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum KeyClasses {
    /// It is the only member of this class.
    Exactly(Class),
    Among(Classes),
}

/// Tells the other sides of each split, as [`Side::split`].
pub(crate) type OnSplit<'a> = &'a mut dyn FnMut(&Structure, Class, Class);

/// One way of reasoning about a memory.
///
/// Sides speak to each other only through the *facts*: a three-valued structure that says which
/// classes there are, which may be empty or have several members, and where each predicate holds.
/// A value of this type is what a side knows besides. The defaults are those of a side that knows
/// nothing.
pub(crate) trait Side: Clone + Debug + Default + PartialEq + 'static {
    /// Whether it can use integer predicates, cardinality functions and classes of indices.
    const TRACKS_INTEGERS: bool = false;

    /// Declares the sorts and predicates that it derives from a program.
    fn declare(_: &mut Builder<'_>, _after: Stage) {}

    /// Assumes the facts, and adds its consequences to them. It has seen those in `since`.
    fn saturate(
        &mut self,
        _: &Model,
        _facts: &mut Structure,
        _since: Option<&Structure>,
    ) -> Result<(), Infeasible> {
        Ok(())
    }

    /// Follows the move of some members of `class` to the new class `part`, whose number may be
    /// that of a class that is gone.
    fn split(&mut self, _facts: &Structure, _class: Class, _part: Class) {}

    /// Follows the merging and renumbering of the classes of `facts`.
    fn regrouped(&self, _facts: &Structure, _: &ClassMap) -> Self {
        self.clone()
    }

    /// The order, between sides whose classes are numbered alike.
    fn is_below(&self, _facts: &Structure, _other: &Self) -> bool {
        true
    }

    /// A quick test of the order, which fails only if no regrouping would put it below `other`.
    fn may_be_below(&self, _other: &Self) -> bool {
        true
    }

    /// The join or, given thresholds, the widening, between sides whose classes are numbered alike.
    fn join_with(&mut self, _other: &Self, _facts: [&Structure; 2], _: Option<&Thresholds>) {}

    /// The narrowing by a side that lies below it, and whose classes are numbered alike.
    fn narrow_with(&mut self, _next: &Self, _next_facts: &Structure) {}

    /// Whether it came from a widening, and must be saturated before it is used.
    fn is_widened(&self) -> bool {
        false
    }

    /// Assigns to a class of one member.
    fn assign(&mut self, _facts: &Structure, _target: Dimension, _value: &Number) {}

    /// Assigns to any members of a class, or to none, the value that one individual has.
    fn assign_weakly(&mut self, _target: Dimension, _source: Dimension) {}

    /// Drops what is known of these dimensions.
    fn forget(&mut self, _gone: &dyn Fn(Dimension) -> bool) {}

    /// Keeps only what is known of these dimensions, for a structure that has lost other classes.
    fn project(&mut self, _facts: &Structure, _kept: &dyn Fn(Dimension) -> bool) {}

    /// Adds what another knows. The two have no dimension in common that belongs to a class.
    fn meet_with(&mut self, _other: &Self, _facts: &Structure) {}

    /// The dimensions with a bound against one of `these` that does not follow from their ranges.
    fn related_to(&self, _these: &dyn Fn(Dimension) -> bool) -> Vec<Dimension> {
        Vec::new()
    }

    /// Whether it knows anything of a dimension, which is then defined.
    fn constrains(&self, _: Dimension) -> bool {
        false
    }

    /// The value of a dimension, if it knows that.
    fn constant(&self, _: Dimension) -> Option<i64> {
        None
    }

    /// A hash on which equal sides agree.
    fn digest(&self) -> u64 {
        0
    }

    /// Whether it has dropped something for want of room.
    fn hit_limit(&self) -> bool {
        false
    }

    /// Assumes a comparison.
    fn assume(&mut self, _facts: &Structure, _: &Number, _: Relation, _: &Number) {}

    /// One stratum of an assignment (McCloskey, §3.3): brings a predicate up to date if it is its own, and
    /// first whatever that rests on. Without a predicate, it does all that is left. `assigned` lists
    /// the dimensions that have changed so far.
    fn follow(
        &mut self,
        _: &Model,
        _: Option<Predicate>,
        _: &mut Transition,
        _assigned: &mut Vec<Dimension>,
    ) {
    }

    /// Translates a key to the classes of a partitioning.
    fn translate(&self, _: &Model, facts: &Structure, sort: Sort, _key: &Number) -> KeyClasses {
        KeyClasses::Among(facts.members(sort))
    }

    /// Assumes that a key lies in `class`, and gives the smallest class around it that it can make.
    fn single_out(
        &mut self,
        _: &Model,
        _facts: &mut Structure,
        (_, class): (Sort, Class),
        _key: &Number,
        _: OnSplit<'_>,
    ) -> Result<Class, Halt> {
        Ok(class)
    }

    /// Splits a class of integers into those below, at and above a number, any of which may be empty.
    fn split_at(
        &mut self,
        _facts: &mut Structure,
        _class: Class,
        _: &Number,
        _: OnSplit<'_>,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// Splits its classes on which one of these predicates is ½.
    fn repartition(
        &mut self,
        _: &Model,
        _facts: &mut Structure,
        _abstraction: &[Predicate],
        _: OnSplit<'_>,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// Whether a live object may be reachable neither from a global nor from `result`.
    fn may_leak(&self, _: &Model, _facts: &Structure, _result: Option<VarId>) -> bool {
        true
    }

    /// With [`Side::bounds`], all that it knows besides the facts.
    fn equations(&self) -> Vec<Equation> {
        Vec::new()
    }

    /// Its bounds on differences.
    fn bounds(&self) -> Vec<Bound> {
        Vec::new()
    }
}
