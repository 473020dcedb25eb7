//! The arithmetic and comparisons that syntax, programs and base domains share.

use std::cmp::Ordering;
use std::fmt;

/// An unbounded integer. Values that fit two machine words are stored inline.
pub type Int = dashu_int::IBig;

/// A binary operation on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which truncates toward zero.
    Divide,
    /// `%`, whose result has the sign of the dividend.
    Remainder,
}

impl Arithmetic {
    /// The exact result, or `None` for a division by zero.
    pub fn apply(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Arithmetic::Add => Some(left + right),
            Arithmetic::Subtract => Some(left - right),
            Arithmetic::Multiply => Some(left * right),
            Arithmetic::Divide => (!right.is_zero()).then(|| left / right),
            Arithmetic::Remainder => (!right.is_zero()).then(|| left % right),
        }
    }

    /// Whether the right operand must not be 0.
    pub fn divides(self) -> bool {
        matches!(self, Arithmetic::Divide | Arithmetic::Remainder)
    }

    /// Whether it binds as `+` does, and not as `*` does.
    pub fn is_additive(self) -> bool {
        matches!(self, Arithmetic::Add | Arithmetic::Subtract)
    }
}

impl fmt::Display for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Arithmetic::Add => "+",
            Arithmetic::Subtract => "-",
            Arithmetic::Multiply => "*",
            Arithmetic::Divide => "/",
            Arithmetic::Remainder => "%",
        })
    }
}

/// A comparison. References and terms have only the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Relation {
    /// All six.
    pub const ALL: [Relation; 6] = {
        use Relation::*;
        [Eq, Ne, Lt, Le, Gt, Ge]
    };

    /// Whether it holds of two values that compare as `ordering`.
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Relation::Eq => ordering.is_eq(),
            Relation::Ne => ordering.is_ne(),
            Relation::Lt => ordering.is_lt(),
            Relation::Le => ordering.is_le(),
            Relation::Gt => ordering.is_gt(),
            Relation::Ge => ordering.is_ge(),
        }
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        }
    }

    /// The same relation with its operands exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Eq | Relation::Ne => self,
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
        }
    }

    /// By how much an inequality holds: 0 if only just, and below 0 if it does not. `None` for `=`
    /// and `!=`.
    pub fn slack(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Relation::Eq | Relation::Ne => None,
            Relation::Lt => Some(right - left - 1),
            Relation::Le => Some(right - left),
            Relation::Gt | Relation::Ge => self.mirrored().slack(right, left),
        }
    }

    /// Whether it is `=` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Relation::Eq | Relation::Ne)
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Relation::Eq => "=",
            Relation::Ne => "!=",
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Gt => ">",
            Relation::Ge => ">=",
        })
    }
}
