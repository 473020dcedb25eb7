//! Unary and binary operators.

use domains::lang::{Arithmetic, Relation, Span};
use lang_c::ast::{self, BinaryOperator as Binary, UnaryOperator as Unary};

use super::Checker;
use super::declarations::assignment;
use super::expressions::{Syntax, compare, int_type, resized};
use crate::typed::{Expr, ExprKind, IntType, Operation, Type};
use crate::{Checked, Refusal};

const ADD: Operation = Operation::Arithmetic(Arithmetic::Add);
const SUBTRACT: Operation = Operation::Arithmetic(Arithmetic::Subtract);

/// An operation whose left operand has the type of its result.
pub(super) fn binary(operation: Operation, left: Expr, right: Expr, span: Span) -> Expr {
    let ty = left.ty.clone();
    Expr::new(ExprKind::Binary(operation, left.into(), right.into()), ty, span)
}

enum Meaning {
    Compute(Operation),
    Update(Operation),
    Compare(Relation),
    Connect(fn(Box<Expr>, Box<Expr>) -> ExprKind),
    Assign,
    Index,
}

fn meaning(operator: &Binary) -> Meaning {
    use Meaning::*;
    let [multiply, divide, remainder] =
        [Arithmetic::Multiply, Arithmetic::Divide, Arithmetic::Remainder]
            .map(Operation::Arithmetic);
    match operator {
        Binary::Plus => Compute(ADD),
        Binary::Minus => Compute(SUBTRACT),
        Binary::Multiply => Compute(multiply),
        Binary::Divide => Compute(divide),
        Binary::Modulo => Compute(remainder),
        Binary::ShiftLeft => Compute(Operation::ShiftLeft),
        Binary::ShiftRight => Compute(Operation::ShiftRight),
        Binary::BitwiseAnd => Compute(Operation::And),
        Binary::BitwiseOr => Compute(Operation::Or),
        Binary::BitwiseXor => Compute(Operation::Xor),
        Binary::AssignPlus => Update(ADD),
        Binary::AssignMinus => Update(SUBTRACT),
        Binary::AssignMultiply => Update(multiply),
        Binary::AssignDivide => Update(divide),
        Binary::AssignModulo => Update(remainder),
        Binary::AssignShiftLeft => Update(Operation::ShiftLeft),
        Binary::AssignShiftRight => Update(Operation::ShiftRight),
        Binary::AssignBitwiseAnd => Update(Operation::And),
        Binary::AssignBitwiseOr => Update(Operation::Or),
        Binary::AssignBitwiseXor => Update(Operation::Xor),
        Binary::Less => Compare(Relation::Lt),
        Binary::LessOrEqual => Compare(Relation::Le),
        Binary::Greater => Compare(Relation::Gt),
        Binary::GreaterOrEqual => Compare(Relation::Ge),
        Binary::Equals => Compare(Relation::Eq),
        Binary::NotEquals => Compare(Relation::Ne),
        Binary::LogicalAnd => Connect(ExprKind::And),
        Binary::LogicalOr => Connect(ExprKind::Or),
        Binary::Assign => Assign,
        Binary::Index => Index,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn unary(
        &mut self,
        it: &'a ast::UnaryOperatorExpression,
        span: Span,
    ) -> Checked<Expr> {
        let (operator, operand) = (&it.operator.node, &*it.operand);
        let one = Expr::integer(1, IntType::INT, span);
        match operator {
            Unary::PreIncrement => self.update(operand, ADD, one, false, span),
            Unary::PostIncrement => self.update(operand, ADD, one, true, span),
            Unary::PreDecrement => self.update(operand, SUBTRACT, one, false, span),
            Unary::PostDecrement => self.update(operand, SUBTRACT, one, true, span),
            Unary::Address => match self.expression(operand)? {
                Expr { ty: Type::Array(..), .. } => {
                    Err(Refusal::unsupported(span, "the address of a whole array"))
                }
                object => self.address(Expr { span, ..object }),
            },
            Unary::Indirection => {
                let pointer = self.expression(operand)?;
                self.index(pointer, Expr::integer(0, IntType::INT, span), span)
            }
            Unary::Negate => {
                Ok(Expr::new(ExprKind::Not(self.condition(operand)?.into()), Type::INT, span))
            }
            Unary::Plus => self.integer(operand),
            Unary::Minus | Unary::Complement => {
                let operand = self.integer(operand)?;
                // In two's complement, `~x` is `-1 - x`.
                let from = Expr::integer(-i32::from(*operator != Unary::Minus), IntType::INT, span);
                self.compute(SUBTRACT, from, operand, span)
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        it: &'a ast::BinaryOperatorExpression,
        span: Span,
    ) -> Checked<Expr> {
        let (left, right) = (&*it.lhs, &*it.rhs);
        match meaning(&it.operator.node) {
            Meaning::Compute(operation) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.compute(operation, left, right, span)
            }
            Meaning::Update(operation) => {
                let operand = self.value(right)?;
                self.update(left, operation, operand, false, span)
            }
            Meaning::Compare(relation) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let (left, right) = self.balance(left, right)?;
                if !left.ty.is_scalar() {
                    return Err(Refusal::invalid(span, "only integers and pointers are compared"));
                }
                if let Some(region) = left.ty.region().filter(|_| !relation.is_equality()) {
                    self.allow_arithmetic(region);
                }
                Ok(compare(relation, left, right))
            }
            Meaning::Connect(connective) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Ok(Expr::new(connective(left.into(), right.into()), Type::INT, span))
            }
            Meaning::Assign => {
                let (target, value) = (self.assignable(left)?, self.value(right)?);
                let value = self.convert(value, &target.ty)?;
                Ok(assignment(target, value))
            }
            Meaning::Index => match (self.expression(left)?, self.expression(right)?) {
                (index @ Expr { ty: Type::Int(_), .. }, array) | (array, index) => {
                    self.index(array, index, span)
                }
            },
        }
    }

    pub(super) fn compute(
        &mut self,
        operation: Operation,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Checked<Expr> {
        match (operation, left.ty.region(), right.ty.region()) {
            (ADD, Some(_), None) => self.shift(left, Arithmetic::Add, right, span),
            (ADD, None, Some(_)) => self.shift(right, Arithmetic::Add, left, span),
            (SUBTRACT, Some(_), None) => self.shift(left, Arithmetic::Subtract, right, span),
            (SUBTRACT, Some(_), Some(_)) => self.distance(left, right, span),
            (Operation::ShiftLeft | Operation::ShiftRight, ..) => {
                let ty = int_type(&right).and(int_type(&left))?.promoted();
                Ok(binary(operation, resized(left, ty), right, span))
            }
            _ => {
                let ty = int_type(&left)?.common(int_type(&right)?);
                Ok(binary(operation, resized(left, ty), resized(right, ty), span))
            }
        }
    }

    fn update(
        &mut self,
        target: &'a Syntax,
        operation: Operation,
        operand: Expr,
        yields_previous: bool,
        span: Span,
    ) -> Checked<Expr> {
        let target = self.assignable(target)?;
        let ty = target.ty.clone();
        let previous = Expr::new(ExprKind::Previous, ty.clone(), target.span);
        let value = self.compute(operation, previous, operand, span)?;
        let (target, value) = (target.into(), self.convert(value, &ty)?.into());
        Ok(Expr::new(ExprKind::Update { target, value, yields_previous }, ty, span))
    }

    fn assignable(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let target = self.expression(syntax)?;
        self.require_supported(&target)?;
        let is_object = matches!(
            target.kind,
            ExprKind::Variable(_)
                | ExprKind::Deref(..)
                | ExprKind::Member(..)
                | ExprKind::Element(..)
        );
        let is_cast = matches!(syntax.node, ast::Expression::Cast(_));
        if !is_object || is_cast || matches!(target.ty, Type::Array(..)) {
            return Err(Refusal::invalid(target.span, "this cannot be assigned to"));
        }
        self.note_write(&target);
        Ok(target)
    }

    pub(super) fn note_write(&mut self, target: &Expr) {
        if let ExprKind::Variable(variable) = target.kind {
            self.written.insert(variable);
        }
    }
}
