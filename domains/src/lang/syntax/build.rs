//! Shorthand for building syntax in code. What is built here has no position.

use super::{Binary, Declaration, Expr, ExprKind, Name, Place, Statement, StatementKind};
use crate::lang::{Int, Span};

impl<T: Into<String>> From<T> for Name {
    fn from(text: T) -> Self {
        Name { text: text.into(), span: Span::default() }
    }
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Expr { kind, span: Span::default() }
    }
}

impl From<Place> for Expr {
    fn from(place: Place) -> Self {
        Expr { span: place.name.span, kind: ExprKind::Read(place) }
    }
}

impl From<StatementKind> for Statement {
    fn from(kind: StatementKind) -> Self {
        Statement { kind, span: Span::default(), comment: None }
    }
}

impl Declaration {
    /// `name: ty`
    pub fn variable(name: impl Into<Name>, ty: impl Into<Name>) -> Self {
        Declaration { name: name.into(), keys: Vec::new(), ty: ty.into() }
    }
}

impl Place {
    /// A plain variable.
    pub fn variable(name: impl Into<Name>) -> Self {
        Place::entry(name, Vec::new())
    }

    /// `map[keys]`
    pub fn entry(map: impl Into<Name>, keys: Vec<Expr>) -> Self {
        Place { name: map.into(), keys }
    }
}

impl Expr {
    /// A literal.
    pub fn integer(value: impl Into<Int>) -> Self {
        ExprKind::Integer(value.into()).into()
    }

    /// A read of a plain variable.
    pub fn variable(name: impl Into<Name>) -> Self {
        Place::variable(name).into()
    }

    /// `left operator right`, which spans its operands.
    pub fn binary(operator: Binary, left: Expr, right: Expr) -> Self {
        Expr {
            span: left.span.to(right.span),
            kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        }
    }
}
