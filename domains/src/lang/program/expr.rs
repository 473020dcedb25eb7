//! Expressions without control flow.

use std::fmt::Display;

use super::{OperatorId, Program, Type, TypeId, VarId};
use crate::lang::{Arithmetic, Int, Relation, syntax};

/// A pure expression.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    /// An integer.
    Constant(Int),
    /// The `null` of a type.
    Null(TypeId),
    /// A plain variable.
    Variable(VarId),
    /// `map[keys]`
    Read(VarId, Vec<Expr>),
    /// `operator(arguments)`
    Apply(OperatorId, Vec<Expr>),
    /// `-operand`
    Negate(Box<Expr>),
    /// `left + right` and the like.
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
}

impl Expr {
    /// `left operation right`
    pub fn arithmetic(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
        Expr::Arithmetic(operation, Box::new([left, right]))
    }

    /// Its keys, arguments or operands.
    pub fn children(&self) -> &[Expr] {
        match self {
            Expr::Constant(_) | Expr::Null(_) | Expr::Variable(_) => &[],
            Expr::Read(_, children) | Expr::Apply(_, children) => children,
            Expr::Negate(operand) => std::slice::from_ref(operand),
            Expr::Arithmetic(_, operands) => &operands[..],
        }
    }

    /// Visits every subexpression, children first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        for child in self.children() {
            child.walk(visit);
        }
        visit(self);
    }

    /// Visits every variable and map that it reads.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(VarId)) {
        self.walk(&mut |expr| {
            if let Expr::Variable(variable) | Expr::Read(variable, _) = expr {
                visit(*variable);
            }
        });
    }

    /// The type of its value.
    pub fn ty(&self, program: &Program) -> Type {
        match self {
            Expr::Constant(_) | Expr::Negate(_) | Expr::Arithmetic(..) => Type::Int,
            Expr::Null(ty) => Type::Reference(*ty),
            Expr::Variable(variable) | Expr::Read(variable, _) => program[*variable].ty,
            Expr::Apply(operator, _) => program[*operator].result,
        }
    }

    /// As it would be written.
    pub fn display(&self, program: &Program) -> impl Display + use<> {
        self.to_syntax(program)
    }

    fn to_syntax(&self, program: &Program) -> syntax::Expr {
        use syntax::ExprKind;
        let raise = |expr: &Expr| crate::stack::grown(|| expr.to_syntax(program));
        let children = || self.children().iter().map(raise).collect();
        match self {
            Expr::Constant(value) => syntax::Expr::integer(value.clone()),
            Expr::Null(_) => ExprKind::Null.into(),
            Expr::Variable(variable) | Expr::Read(variable, _) => {
                syntax::Place::entry(&program[*variable].name, children()).into()
            }
            Expr::Apply(operator, _) => {
                ExprKind::Apply((&program[*operator].name).into(), children()).into()
            }
            Expr::Negate(operand) => ExprKind::Negate(Box::new(raise(operand))).into(),
            Expr::Arithmetic(operation, operands) => {
                let operator = syntax::Binary::Arithmetic(*operation);
                syntax::Expr::binary(operator, raise(&operands[0]), raise(&operands[1]))
            }
        }
    }
}

/// `left relation right`, between two values of one type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Comparison {
    /// The left operand.
    pub left: Expr,
    /// How they compare.
    pub relation: Relation,
    /// The right operand.
    pub right: Expr,
}

impl Comparison {
    /// `left relation right`
    pub fn new(left: Expr, relation: Relation, right: Expr) -> Comparison {
        Comparison { left, relation, right }
    }

    /// `0 = 0` or `0 != 0`.
    pub fn constant(holds: bool) -> Comparison {
        let relation = if holds { Relation::Eq } else { Relation::Ne };
        let zero = Expr::Constant(Int::ZERO);
        Comparison::new(zero.clone(), relation, zero)
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(&self) -> Comparison {
        Comparison { relation: self.relation.negated(), ..self.clone() }
    }

    /// Both operands.
    pub fn operands(&self) -> [&Expr; 2] {
        [&self.left, &self.right]
    }

    /// As it would be written.
    pub fn display(&self, program: &Program) -> impl Display + use<> {
        let [left, right] = self.operands().map(|operand| operand.to_syntax(program));
        syntax::Expr::binary(syntax::Binary::Compare(self.relation), left, right)
    }
}
