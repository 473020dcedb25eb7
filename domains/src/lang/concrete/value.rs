//! Run-time values.

use dashu_int::ops::BitTest;

use crate::lang::{Int, Relation};

/// Repeated squaring would otherwise fill the memory within a few dozen steps.
const INTEGER_BITS: usize = 4096;

/// An object, numbered in the order of allocation. Numbers are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

/// A ground term of one run. Equal terms have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub(super) u32);

/// What a variable or a map entry holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// An `int`.
    Int(Int),
    /// The `null` of some type.
    Null,
    /// A reference to an object, which may have been deleted.
    Object(ObjectId),
    /// A `term`.
    Term(TermId),
}

impl Value {
    /// The integer, if it is one.
    pub fn as_int(&self) -> Option<&Int> {
        match self {
            Value::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The object, if it is one.
    pub fn as_object(&self) -> Option<ObjectId> {
        match self {
            Value::Object(object) => Some(*object),
            _ => None,
        }
    }

    /// Whether it is too large for a run to go on with.
    pub(super) fn is_huge(&self) -> bool {
        self.as_int().is_some_and(|value| value.bit_len() > INTEGER_BITS)
    }

    /// Whether `self relation other` holds.
    pub fn relates(&self, relation: Relation, other: &Value) -> bool {
        relation.holds(self.cmp(other))
    }
}
