//! The expressions and constraints of base domains.

use std::fmt::{self, Display};
use std::ops;

use crate::lang::{Arithmetic, Int, Relation, syntax};

/// A variable. The numbers need not be small or consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A function symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// An operation on two integers.
    Arithmetic(Arithmetic),
    /// `select(map, keys…)`: an entry of a map.
    Select,
    /// `store(map, keys…, value)`: the map that differs from `map` at most at `keys`.
    Store,
    /// A function that no domain interprets.
    Uninterpreted(u32),
    /// An arbitrary value, unrelated to any other occurrence. It takes no arguments.
    Unknown,
}

/// An expression. Build one with the usual operators: `Expr::from(x) * 2 + y`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    /// An integer.
    Constant(Int),
    /// A variable.
    Var(Var),
    /// A symbol with its arguments.
    Apply(Symbol, Vec<Expr>),
}

impl Expr {
    /// An arbitrary value.
    pub const UNKNOWN: Expr = Expr::Apply(Symbol::Unknown, Vec::new());

    /// `left operation right`
    pub fn arithmetic(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
        Expr::Apply(Symbol::Arithmetic(operation), vec![left, right])
    }

    /// The operation and operands, if this is arithmetic.
    pub fn as_arithmetic(&self) -> Option<(Arithmetic, &Expr, &Expr)> {
        match self {
            Expr::Apply(Symbol::Arithmetic(operation), operands) => match operands.as_slice() {
                [left, right] => Some((*operation, left, right)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Visits each occurrence of a variable.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Expr::Constant(_) => {}
            Expr::Var(variable) => visit(*variable),
            Expr::Apply(_, arguments) => arguments.iter().for_each(|a| a.for_each_var(visit)),
        }
    }

    /// The constraint `self relation other`.
    pub fn compared(self, relation: Relation, other: impl Into<Expr>) -> Constraint {
        Constraint { left: self, relation, right: other.into() }
    }

    fn to_syntax(&self) -> syntax::Expr {
        if let Some((operation, left, right)) = self.as_arithmetic() {
            let operator = syntax::Binary::Arithmetic(operation);
            return syntax::Expr::binary(operator, left.to_syntax(), right.to_syntax());
        }
        match self {
            Expr::Constant(value) => syntax::Expr::integer(value.clone()),
            Expr::Var(variable) => syntax::Expr::variable(variable.to_string()),
            Expr::Apply(symbol, arguments) => {
                let name = match symbol {
                    Symbol::Uninterpreted(number) => format!("f{number}"),
                    other => format!("{other:?}").to_lowercase(),
                };
                let arguments = arguments.iter().map(Expr::to_syntax).collect();
                syntax::ExprKind::Apply(name.into(), arguments).into()
            }
        }
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Expr::Var(variable)
    }
}

impl From<Int> for Expr {
    fn from(value: Int) -> Self {
        Expr::Constant(value)
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Expr::Constant(value.into())
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operation:ident;)*) => {$(
        impl<T: Into<Expr>> ops::$name<T> for Expr {
            type Output = Expr;
            fn $method(self, right: T) -> Expr {
                Expr::arithmetic(Arithmetic::$operation, self, right.into())
            }
        }
    )*};
}

operators! {
    Add add Add;
    Sub sub Subtract;
    Mul mul Multiply;
    Div div Divide;
    Rem rem Remainder;
}

/// `left relation right`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// The left operand.
    pub left: Expr,
    /// How they compare.
    pub relation: Relation,
    /// The right operand.
    pub right: Expr,
}

impl Constraint {
    /// `0 != 0`, the predicate of bottom.
    pub fn unsatisfiable() -> Constraint {
        Expr::from(0).compared(Relation::Ne, 0)
    }

    /// The constraint that holds exactly when this one does not.
    pub fn negated(&self) -> Constraint {
        Constraint { relation: self.relation.negated(), ..self.clone() }
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_syntax().fmt(f)
    }
}

impl Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, self.relation, self.right)
    }
}
