//! Truth values, nodes, and words that hold one bit for each node.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Sub, SubAssign};

/// The values that a predicate takes on the concrete tuples of one abstract tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// There is no such tuple, so one of the nodes is empty. This is how a join remembers that two
    /// nodes never occur together.
    Vacuous,
    /// 0
    False,
    /// 1
    True,
    /// ½
    Unknown,
}

impl Truth {
    /// The value that allows just these.
    pub fn new(may_hold: bool, may_fail: bool) -> Truth {
        match (may_hold, may_fail) {
            (false, false) => Truth::Vacuous,
            (false, true) => Truth::False,
            (true, false) => Truth::True,
            (true, true) => Truth::Unknown,
        }
    }

    /// Whether a concrete tuple may have this value.
    pub fn allows(self, value: bool) -> bool {
        self == Truth::Unknown || self == Truth::from(value)
    }
}

impl From<bool> for Truth {
    #[inline]
    fn from(value: bool) -> Truth {
        Truth::new(value, !value)
    }
}

/// A node of a structure, which stands for a class of individuals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class(pub(super) u8);

impl Class {
    /// How many nodes a structure can have.
    pub const LIMIT: usize = 64;

    /// The value of a function where it is undefined. It has no sort, so no quantifier meets it.
    pub const UNDEFINED: Class = Class(0);

    /// Its position, below [`Class::LIMIT`].
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "n{}", self.0)
    }
}

/// A set of nodes. Iterating over it goes in the order of their indices.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Classes(u64);

impl Classes {
    /// The empty set.
    pub const NONE: Classes = Classes(0);

    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many members it has.
    #[inline]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether `node` is a member.
    #[inline]
    pub fn contains(self, node: Class) -> bool {
        self.0 >> node.0 & 1 == 1
    }

    /// Whether the two have a member in common.
    #[inline]
    pub fn meets(self, other: Classes) -> bool {
        self.0 & other.0 != 0
    }

    /// Its member, if it has exactly one.
    #[inline]
    pub fn single(self) -> Option<Class> {
        self.0.is_power_of_two().then(|| Class(self.0.trailing_zeros() as u8))
    }

    /// The members that pass a test.
    pub fn filter(self, mut keep: impl FnMut(Class) -> bool) -> Classes {
        self.into_iter().filter(|&node| keep(node)).collect()
    }

    /// Itself if the condition holds, and else the empty set.
    #[inline]
    pub fn when(self, condition: bool) -> Classes {
        if condition { self } else { Classes::NONE }
    }
}

impl From<Class> for Classes {
    #[inline]
    fn from(node: Class) -> Classes {
        Classes(1 << node.0)
    }
}

impl FromIterator<Class> for Classes {
    fn from_iter<I: IntoIterator<Item = Class>>(nodes: I) -> Classes {
        nodes.into_iter().fold(Classes::NONE, |set, node| set | node)
    }
}

impl IntoIterator for Classes {
    type Item = Class;
    type IntoIter = Members;

    #[inline]
    fn into_iter(self) -> Members {
        Members(self.0)
    }
}

/// The members of [`Classes`].
#[derive(Clone)]
pub struct Members(u64);

impl Iterator for Members {
    type Item = Class;

    #[inline]
    fn next(&mut self) -> Option<Class> {
        let lowest = (self.0 != 0).then(|| Class(self.0.trailing_zeros() as u8));
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

macro_rules! set_operators {
    ($($trait:ident $method:ident, $assigning:ident $assign:ident: $combine:expr;)*) => {$(
        impl<T: Into<Classes>> $trait<T> for Classes {
            type Output = Classes;
            fn $method(self, other: T) -> Classes {
                Classes($combine(self.0, other.into().0))
            }
        }

        impl<T: Into<Classes>> $assigning<T> for Classes {
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

set_operators! {
    BitOr bitor, BitOrAssign bitor_assign: u64::bitor;
    BitAnd bitand, BitAndAssign bitand_assign: u64::bitand;
    Sub sub, SubAssign sub_assign: |a: u64, b: u64| a & !b;
}

impl Not for Classes {
    type Output = Classes;
    #[inline]
    fn not(self) -> Classes {
        Classes(!self.0)
    }
}

impl fmt::Debug for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.into_iter().map(Class::index)).finish()
    }
}

/// A predicate's values as its last argument runs over the nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    /// Where it may hold.
    pub holds: Classes,
    /// Where it may fail.
    pub fails: Classes,
}

impl Row {
    /// True on `holds`, and false on the rest of `range`.
    pub fn exactly(holds: impl Into<Classes>, range: Classes) -> Row {
        let holds = holds.into();
        Row { holds, fails: range - holds }
    }

    /// One value on all of `range`.
    pub fn uniform(truth: Truth, range: Classes) -> Row {
        Row { holds: range.when(truth.allows(true)), fails: range.when(truth.allows(false)) }
    }

    /// Its value at a node.
    #[inline]
    pub fn at(self, node: Class) -> Truth {
        Truth::new(self.holds.contains(node), self.fails.contains(node))
    }

    /// Where it may have this value.
    pub fn may_be(self, value: bool) -> Classes {
        if value { self.holds } else { self.fails }
    }

    /// Where it is ½.
    #[inline]
    pub fn unknown(self) -> Classes {
        self.holds & self.fails
    }

    /// Where it is 1.
    #[inline]
    pub fn certain(self) -> Classes {
        self.holds - self.fails
    }

    /// What either allows.
    #[inline]
    pub fn join(self, other: Row) -> Row {
        Row { holds: self.holds | other.holds, fails: self.fails | other.fails }
    }

    /// What both allow.
    #[inline]
    pub fn meet(self, other: Row) -> Row {
        Row { holds: self.holds & other.holds, fails: self.fails & other.fails }
    }

    /// Itself, with the values of `other` on `nodes`.
    pub fn overwritten(self, nodes: Classes, other: Row) -> Row {
        self.map(|set| set - nodes).join(other.map(|set| set & nodes))
    }

    /// Itself, known to have `value` on `nodes`.
    pub fn forced(self, nodes: Classes, value: bool) -> Row {
        Row { holds: self.holds - nodes.when(!value), fails: self.fails - nodes.when(value) }
    }

    pub(super) fn map(self, change: impl Fn(Classes) -> Classes) -> Row {
        Row { holds: change(self.holds), fails: change(self.fails) }
    }
}
