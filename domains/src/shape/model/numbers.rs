//! What the heap side and the integer side of the combined domain both speak of.

use super::Storage;
use crate::lang::{Arithmetic, Int, VarId};
use crate::shape::logic::{Class, Predicate, Sort};

/// An integer, or one for each individual of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Quantity(pub u32);

impl Quantity {
    /// The constant 0.
    pub const ZERO: Quantity = Quantity(0);
    /// How many objects a class has. It is one number for the whole class.
    pub const SIZE: Quantity = Quantity(1);
    /// The integers of a class themselves.
    pub const VALUE: Quantity = Quantity(2);

    pub const fn at(self, class: Class) -> Dimension {
        Dimension { quantity: self, class }
    }

    pub const fn scalar(self) -> Dimension {
        self.at(Class::UNDEFINED)
    }
}

/// What a [`Quantity`] is in a run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Measure {
    Zero,
    Size,
    Value,
    Stored(Storage),
    /// The number of last arguments of which a predicate holds.
    Count(Predicate),
    /// A variable that keeps the value which another had when the current call began.
    Initial(VarId),
    /// An argument or a result on its way. No stored state mentions one.
    Passed,
}

/// A quantity on a class (McCloskey, §4.2.2). A bound on it holds for every member of the class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Dimension {
    pub quantity: Quantity,
    /// [`Class::UNDEFINED`] for a quantity without a key.
    pub class: Class,
}

/// `left - right ≤ most`, for every choice of members of their classes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub left: Dimension,
    pub right: Dimension,
    pub most: i64,
}

/// A weighted sum of dimensions, plus a constant, is 0. Each has one value: it is a size, or its class
/// has one member, or it has no class.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub terms: Vec<(i64, Dimension)>,
    pub constant: i64,
}

/// An integer expression whose keys have been translated to classes of one member (McCloskey, §3.3).
#[derive(Clone, Debug)]
pub(crate) enum Number {
    Constant(Int),
    Dimension(Dimension),
    Arithmetic(Arithmetic, Box<[Number; 2]>),
    Unknown,
}

/// An integer predicate (McCloskey, §4.2.3): its guards hold, and a weighted sum is at most, or just, `bound`.
///
/// A quantity or guard with a key names the position of the argument that it is applied to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Atom {
    pub predicate: Predicate,
    pub terms: Vec<(i64, Quantity, Option<usize>)>,
    pub bound: i64,
    pub is_equation: bool,
    /// The predicates that say that the terms are defined.
    pub guards: Vec<(Predicate, Option<usize>)>,
}

/// A cardinality function (McCloskey, §4.2.5), defined on live objects or without a key.
#[derive(Clone, Debug)]
pub(crate) struct Count {
    pub quantity: Quantity,
    /// It counts this predicate's last argument. The predicate holds only of live objects there.
    pub counted: Predicate,
    /// It is of no interest while this variable is undefined.
    pub variable: Option<Predicate>,
    /// If it counts the objects whose first field holds what the second field of its key does, those.
    pub joins: Vec<(Predicate, Predicate)>,
}

/// A dividing line between classes of integers, which is an abstraction predicate.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub sort: Sort,
    /// The atom `x ≤ line`.
    pub predicate: Predicate,
}
