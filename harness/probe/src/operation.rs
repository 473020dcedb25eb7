//! The operations that a domain can be asked for.

use std::fmt;

use domains::base::{Expr, Var};
use domains::lang::{Int, Relation};
use serde::{Deserialize, Serialize};

use crate::fact::{Fact, Pattern, Range, is_linear};

macro_rules! kinds {
    ($($variant:ident $name:literal $meaning:literal;)*) => {
        /// What an adapter declares, and what findings and timings are grouped by.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum Kind {
            $(#[doc = $meaning] #[serde(rename = $name)] $variant,)*
        }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name,)* }
            }

            /// What it does, for a reader who has not seen our manual.
            pub fn meaning(self) -> &'static str {
                match self { $(Kind::$variant => $meaning,)* }
            }
        }
    };
}

kinds! {
    Top "top" "makes the value that constrains nothing";
    Bottom "bottom" "makes the empty value";
    Assume "assume" "keeps the points that satisfy the constraints";
    AssumeDisequality "assume-disequality" "keeps the points that satisfy the constraints";
    AssumeCongruence "assume-congruence" "keeps the points that satisfy the constraints";
    AssumeNonlinear "assume-nonlinear" "keeps the points that satisfy the constraints, where / and % truncate";
    Assign "assign" "gives the primed variable a new value (an affine image)";
    AssignNonlinear "assign-nonlinear" "gives the primed variable a new value, where / and % truncate";
    AssignRelation "assign-relation" "gives the primed variable any value in the relation";
    AssignBetween "assign-between" "gives the primed variable any value between the bounds";
    AssignForm "assign-form" "gives the variables on the left any values in the relation to the old right side";
    Substitute "substitute" "gives the points from which the assignment leads into its operand (an affine preimage)";
    SubstituteNonlinear "substitute-nonlinear" "gives the points from which the assignment leads into its operand";
    SubstituteRelation "substitute-relation" "gives the points from which the relation can lead into its operand";
    SubstituteBetween "substitute-between" "gives the points from which an assignment between the bounds can lead into its operand";
    SubstituteForm "substitute-form" "gives the points from which a change of the variables on the left can lead into its operand";
    Wrap "wrap" "reduces a variable modulo a power of two, as overflow does";
    Forget "forget" "gives a variable any value";
    Rename "rename" "moves the value of each variable to the one listed in its place";
    Resize "resize" "drops the last variables, or adds unconstrained ones";
    Expand "expand" "makes the second variable an unrelated copy of the first";
    Fold "fold" "lets the first variable hold the values of either, and forgets the second";
    Range "range" "makes the machine integers from one end to the other, in strides";
    Pattern "pattern" "makes the machine integers that have the known bits";
    Negate "negate" "negates in two's complement";
    Not "not" "flips every bit";
    Add "add" "adds, and wraps around";
    Subtract "subtract" "subtracts, and wraps around";
    Multiply "multiply" "multiplies, and wraps around";
    DivideUnsigned "divide-unsigned" "divides without sign";
    DivideSigned "divide-signed" "divides in two's complement, toward zero";
    RemainderUnsigned "remainder-unsigned" "takes the remainder without sign";
    RemainderSigned "remainder-signed" "takes the remainder with the dividend's sign";
    And "and" "takes the bitwise and";
    Or "or" "takes the bitwise or";
    Xor "xor" "takes the bitwise exclusive or";
    ShiftLeft "shift-left" "shifts left, by less than the width";
    ShiftRightLogical "shift-right-logical" "shifts right and fills with zeros, by less than the width";
    ShiftRightArithmetic "shift-right-arithmetic" "shifts right and keeps the sign, by less than the width";
    ZeroExtend "zero-extend" "adds zeros at the top";
    SignExtend "sign-extend" "repeats the top bit";
    Truncate "truncate" "keeps the low bits";
    Join "join" "takes the union";
    Meet "meet" "takes the intersection";
    Widen "widen" "widens the first operand by the second";
    Narrow "narrow" "narrows the first operand by the second";
    Facts "facts" "says what a value stands for";
    Leq "leq" "tells whether the first operand is included in the second";
    Contains "contains" "tells whether a value contains a point";
    Decide "decide" "tells whether all points satisfy a constraint, or none";
    Bounds "bounds" "gives a lower and an upper bound of an expression";
    Equal "equal" "compares for equality";
    LessUnsigned "less-unsigned" "compares with <, without sign";
    AtMostUnsigned "at-most-unsigned" "compares with <=, without sign";
    LessSigned "less-signed" "compares with <, in two's complement";
    AtMostSigned "at-most-signed" "compares with <=, in two's complement";
    BoundsUnsigned "bounds-unsigned" "gives a lower and an upper bound, without sign";
    BoundsSigned "bounds-signed" "gives a lower and an upper bound, in two's complement";
}

impl Kind {
    pub fn named(name: &str) -> Option<Kind> {
        Kind::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// Whether it takes machine integers, and makes none from nothing.
    pub fn is_of_machine_integers(self) -> bool {
        (Kind::Negate..=Kind::Truncate).contains(&self) || self >= Kind::Equal
    }

    /// Whether it answers a question, and makes no value.
    pub fn is_query(self) -> bool {
        self >= Kind::Facts
    }

    /// How many abstract values it takes.
    pub fn arity(self) -> usize {
        use Kind::*;
        match self {
            Top | Bottom | Range | Pattern => 0,
            Join | Meet | Widen | Narrow | Leq => 2,
            _ if (Add..=ShiftRightArithmetic).contains(&self) => 2,
            _ if (Equal..=AtMostSigned).contains(&self) => 2,
            _ => 1,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A [`Kind`] with all its arguments but the abstract values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// One that has no other argument, such as `join` or `shift-left`.
    Plain(Kind),
    /// `top`, `bottom` and `resize` with a number of variables; the extensions and `truncate` with
    /// a number of bits.
    Sized(Kind, usize),
    Assume(Vec<Fact>),
    Update(Direction, Update),
    Wrap {
        variable: Var,
        width: usize,
        is_signed: bool,
    },
    Forget(Var),
    /// Variable `i` becomes the `i`th of these, which are all different.
    Rename(Vec<Var>),
    Expand(Var, Var),
    Fold(Var, Var),
    Range(Range),
    Pattern(Pattern),
    /// With thresholds, ascending.
    Widen(Vec<Int>),
    Contains(Vec<Int>),
    Decide(Fact),
    Bounds(Expr),
    /// Widens by the effect of this assignment until nothing changes. It is made of other requests.
    Iterate(Update),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Image,
    Preimage,
}

/// A step that gives the variables of `left` any values for which each `left relation right /
/// denominator` holds over the rationals, with `right` read before the step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Update {
    /// One variable, or else a linear form in which none cancels out, with one bound and a
    /// denominator of 1.
    pub left: Expr,
    /// One, or else a lower and an upper one.
    pub bounds: Vec<(Relation, Expr)>,
    pub denominator: Int,
}

impl Update {
    pub fn assignment(target: Var, value: Expr) -> Update {
        Update { left: target.into(), bounds: vec![(Relation::Eq, value)], denominator: Int::ONE }
    }

    fn kind(&self, direction: Direction) -> Kind {
        use Kind::*;
        let (image, preimage) = match (&self.left, self.bounds.as_slice()) {
            (Expr::Var(_), [(Relation::Eq, value)]) if is_linear(value) => (Assign, Substitute),
            (Expr::Var(_), [(Relation::Eq, _)]) => (AssignNonlinear, SubstituteNonlinear),
            (Expr::Var(_), [_]) => (AssignRelation, SubstituteRelation),
            (Expr::Var(_), _) => (AssignBetween, SubstituteBetween),
            _ => (AssignForm, SubstituteForm),
        };
        if direction == Direction::Image { image } else { preimage }
    }
}

impl Fact {
    /// The kind of guard that it makes.
    pub fn guard_kind(&self) -> Kind {
        match self {
            _ if !self.sides().all(is_linear) => Kind::AssumeNonlinear,
            Fact::Divides(..) => Kind::AssumeCongruence,
            Fact::Compare(it) if it.relation == Relation::Ne => Kind::AssumeDisequality,
            _ => Kind::Assume,
        }
    }
}

impl Operation {
    pub const FACTS: &Operation = &Operation::Plain(Kind::Facts);
    pub const JOIN: &Operation = &Operation::Plain(Kind::Join);
    pub const MEET: &Operation = &Operation::Plain(Kind::Meet);
    pub const LEQ: &Operation = &Operation::Plain(Kind::Leq);

    pub fn kind(&self) -> Kind {
        match self {
            Operation::Plain(kind) | Operation::Sized(kind, _) => *kind,
            Operation::Assume(facts) => {
                facts.iter().map(Fact::guard_kind).max().unwrap_or(Kind::Assume)
            }
            Operation::Update(direction, update) => update.kind(*direction),
            Operation::Wrap { .. } => Kind::Wrap,
            Operation::Forget(_) => Kind::Forget,
            Operation::Rename(_) => Kind::Rename,
            Operation::Expand(..) => Kind::Expand,
            Operation::Fold(..) => Kind::Fold,
            Operation::Range(_) => Kind::Range,
            Operation::Pattern(_) => Kind::Pattern,
            Operation::Widen(_) | Operation::Iterate(_) => Kind::Widen,
            Operation::Contains(_) => Kind::Contains,
            Operation::Decide(_) => Kind::Decide,
            Operation::Bounds(_) => Kind::Bounds,
        }
    }

    /// How many abstract values it takes.
    pub fn arity(&self) -> usize {
        if matches!(self, Operation::Iterate(_)) { 1 } else { self.kind().arity() }
    }

    pub fn makes_value(&self) -> bool {
        !self.kind().is_query() && !matches!(self, Operation::Iterate(_))
    }
}
