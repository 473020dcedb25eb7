//! Unary and binary operators.

use domains::lang::{Arithmetic, Relation, Span};
use lang_c::ast::{self, BinaryOperator as Binary, UnaryOperator as Unary};

use super::Checker;
use super::calls::Usage;
use super::conversions::is_number;
use super::expressions::{Syntax, compare, int_type, resized};
use super::scopes::{assignment, sequence};
use crate::typed::{Expr, ExprKind, IntType, Operation, Type};
use crate::{Checked, Property, Refusal};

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
            Unary::Address => {
                let object = self.expression(operand)?;
                self.address(Expr { span, ..object })
            }
            Unary::Indirection => match self.errno_behind(operand, span)? {
                Some(errno) => Ok(errno),
                None => self.expression(operand).and_then(|pointer| self.pointed_to(pointer, span)),
            },
            Unary::Negate => {
                Ok(Expr::new(ExprKind::Not(self.condition(operand)?.into()), Type::INT, span))
            }
            Unary::Plus | Unary::Minus | Unary::Complement => {
                let operand = self.value(operand)?;
                match (operator, &operand.ty) {
                    (Unary::Plus, Type::Float(_)) => return Ok(operand),
                    (Unary::Minus, Type::Float(_)) => return Ok(self.negate_float(operand, span)),
                    (Unary::Plus, _) => {
                        return int_type(&operand).map(|ty| resized(operand, ty.promoted()));
                    }
                    _ => int_type(&operand)?,
                };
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
                self.note_order(&[&left, &right]);
                self.compute(operation, left, right, span)
            }
            Meaning::Update(operation) => {
                let operand = self.value(right)?;
                self.update(left, operation, operand, false, span)
            }
            Meaning::Compare(relation) => self.comparison(relation, left, right, span),
            Meaning::Connect(connective) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Ok(Expr::new(connective(left.into(), right.into()), Type::INT, span))
            }
            Meaning::Assign => {
                let (target, value) = (self.assignable(left)?, self.value(right)?);
                if !matches!(target.kind, ExprKind::Variable(_)) {
                    self.note_order(&[&target, &value]);
                }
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

    fn comparison(
        &mut self,
        relation: Relation,
        left: &'a Syntax,
        right: &'a Syntax,
        span: Span,
    ) -> Checked<Expr> {
        let is_zero = matches!(&right.node, ast::Expression::Constant(it)
            if matches!(&it.node, ast::Constant::Integer(it) if &*it.number == "0" && !it.suffix.unsigned));
        let (left, right) = (
            self.used(left, if is_zero { Usage::Sign } else { Usage::Value })?,
            self.value(right)?,
        );
        self.note_order(&[&left, &right]);
        let is_null = |it: &Expr| {
            matches!(it.kind, ExprKind::Null)
                || self.unit.constant(it).is_some_and(|it| it.is_zero())
        };
        let (left, right) = match left.ty {
            // A test for null gives no pointer that value.
            Type::Pointer(..) if is_null(&right) => {
                let null = Expr::new(ExprKind::Null, left.ty.clone(), right.span);
                (left, null)
            }
            _ => self.balance(left, right)?,
        };
        match left.ty {
            Type::Int(_) => {}
            Type::Float(_) => return Ok(self.compare_floats(relation, left, right)),
            Type::Pointer(_, region) if !relation.is_equality() => {
                self.unit.regions.uses(region).ordered = true
            }
            Type::Pointer(_, region) => {
                self.unit.regions.uses(region).equated |= !is_number(&left) && !is_number(&right);
            }
            _ => return Err(Refusal::invalid(span, "only numbers and pointers are compared")),
        }
        Ok(compare(relation, left, right))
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
            _ if [&left, &right].iter().any(|it| matches!(it.ty, Type::Float(_))) => {
                self.compute_floats(operation, left, right, span)
            }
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
        // No call may come between the read of the target and the write (C11 6.5.16.2).
        let (operand, first) = match operand.has_calls() && !self.is_out_of_reach(&target) {
            true => {
                let (variable, evaluation) = self.remember("operand", operand);
                (variable, vec![evaluation])
            }
            false => (operand, Vec::new()),
        };
        let ty = target.ty.clone();
        let previous = Expr::new(ExprKind::Previous, ty.clone(), target.span);
        let value = self.compute(operation, previous, operand, span)?;
        let (target, value) = (target.into(), self.convert(value, &ty)?.into());
        Ok(sequence(
            first,
            Expr::new(ExprKind::Update { target, value, yields_previous }, ty, span),
        ))
    }

    /// Whether no call can write this. In a loop, its address may yet be taken further down.
    fn is_out_of_reach(&self, target: &Expr) -> bool {
        let is_private = |it: &crate::typed::Variable| it.owner.is_some() && it.region.is_none();
        let is_straight = self.body.loops == 0 && self.body.labels.is_empty();
        is_straight && matches!(target.kind, ExprKind::Variable(it) if is_private(&self.unit[it]))
    }

    fn assignable(&mut self, syntax: &'a Syntax) -> Checked<Expr> {
        let target = self.expression(syntax)?;
        self.require_supported(&target)?;
        let object = match &target.kind {
            ExprKind::Sequence(None, _, Some(literal)) => literal.root(),
            _ => target.root(),
        };
        let is_object = match object.kind {
            ExprKind::Variable(variable) if self.unit[variable].text.is_some() => {
                return Err(Refusal::unsupported(target.span, "a write to a string literal"));
            }
            // Another file may declare it without `const`.
            ExprKind::Variable(variable)
                if self.unit[variable].is_read_only
                    && self.property == Property::ValidMemsafety =>
            {
                return Err(Refusal::unsupported(target.span, "a write to a constant by its name"));
            }
            ExprKind::Variable(_) | ExprKind::Deref(..) => true,
            _ => false,
        };
        let is_cast = matches!(syntax.node, ast::Expression::Cast(_));
        if !is_object
            || is_cast
            || matches!(target.ty, Type::Array(..) | Type::Function(_) | Type::Void)
        {
            return Err(Refusal::invalid(target.span, "this cannot be assigned to"));
        }
        self.note_write(&target);
        Ok(target)
    }

    pub(super) fn note_write(&mut self, target: &Expr) {
        if let ExprKind::Variable(variable) = target.kind {
            self.written.insert(variable);
        }
        if let ExprKind::Deref(pointer, _) = &target.root().kind {
            self.unit.regions.uses(pointer.ty.region().expect("it is a pointer")).written = true;
        }
    }
}
