//! What a variable or a field may hold.

use std::rc::Rc;

use crate::lang::VarId;
use crate::numeric::Interval;

/// The most integer keys that a tracked map may have.
pub const MOST_INDICES: usize = 2;

/// A variable, a field, or one entry of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub map: VarId,
    /// Its integer keys, and 0 for those that it lacks.
    pub indices: [i32; MOST_INDICES],
}

impl From<VarId> for Slot {
    fn from(map: VarId) -> Slot {
        Slot { map, indices: [0; MOST_INDICES] }
    }
}

/// Which member of a segment a pointer leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// Also the one end of a single object.
    First,
    /// Only a doubly linked segment is pointed to here.
    Last,
}

impl End {
    pub fn opposite(self) -> End {
        if self == End::First { End::Last } else { End::First }
    }
}

/// A pointer to a node. If that is an empty segment, it stands for what lies beyond the other end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pointer {
    /// How many graphs further out the node lies: 1 leads from a member to beside its segment.
    pub up: u8,
    pub node: u8,
    pub end: End,
}

impl Pointer {
    /// To a node of the same graph.
    pub fn to(node: usize, end: End) -> Pointer {
        Pointer { up: 0, node: u8::try_from(node).expect("graphs are small"), end }
    }

    /// Its node, if that lies in the same graph.
    pub fn local(self) -> Option<usize> {
        (self.up == 0).then_some(self.node.into())
    }
}

/// A set of values, none of which is undefined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// An integer that [keeps cases apart](super::labels).
    Label(i32),
    Number(Rc<Interval>),
    Null,
    /// Some deleted object.
    Dangling,
    /// `null` or dangling, as a pointer of C is before it is initialised.
    Wild,
    Pointer(Pointer),
    /// Anything of its type.
    Defined,
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Value {
        Value::Pointer(pointer)
    }
}

impl From<Interval> for Value {
    fn from(range: Interval) -> Value {
        if range.is_all() { Value::Defined } else { Value::Number(Rc::new(range)) }
    }
}

impl Value {
    pub fn pointer(&self) -> Option<Pointer> {
        if let Value::Pointer(pointer) = self { Some(*pointer) } else { None }
    }

    /// The pointer, if it leads to a node of the same graph.
    pub fn local(&self) -> Option<Pointer> {
        self.pointer().filter(|it| it.up == 0)
    }

    /// The range of an integer.
    pub fn range(&self) -> Interval {
        match self {
            Value::Label(label) => Interval::point((*label).into()),
            Value::Number(range) => (**range).clone(),
            _ => Interval::ALL,
        }
    }

    /// Whether it is a reference to no live object.
    pub fn is_inert(&self) -> bool {
        matches!(self, Value::Null | Value::Dangling | Value::Wild)
    }

    /// Whether two graphs that differ on it stay apart.
    pub fn is_structural(&self) -> bool {
        matches!(self, Value::Pointer(_) | Value::Label(_))
    }
}
