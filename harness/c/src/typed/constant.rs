//! Integer constant expressions.

use domains::lang::Int;

use super::{Expr, ExprKind, IntType, Operation, Unit};

impl Unit {
    /// The value of an expression that has no effect and always gives the same integer.
    pub fn constant(&self, expr: &Expr) -> Option<Int> {
        let ty = expr.ty.as_int()?;
        let holds = |expr: &Expr| self.constant(expr).map(|value| !value.is_zero());
        Some(match &expr.kind {
            ExprKind::Integer(value) => value.clone(),
            ExprKind::Variable(variable) => self[*variable].constant.clone()?,
            ExprKind::Convert(operand) => ty.wrap(&self.constant(operand)?),
            ExprKind::Binary(operation, left, right) => {
                let right = self.constant(right)?;
                operation.apply(ty, self.constant(left)?, right)?
            }
            ExprKind::Compare(relation, left, right) => {
                relation.holds(self.constant(left)?.cmp(&self.constant(right)?)).into()
            }
            ExprKind::Not(operand) => (!holds(operand)?).into(),
            ExprKind::And(left, right) => (holds(left)? && holds(right)?).into(),
            ExprKind::Or(left, right) => (holds(left)? || holds(right)?).into(),
            ExprKind::Conditional(test, then, otherwise) => {
                self.constant(if holds(test)? { then } else { otherwise })?
            }
            _ => return None,
        })
    }
}

impl Operation {
    /// `None` where C leaves the result undefined.
    fn apply(self, ty: IntType, left: Int, right: Int) -> Option<Int> {
        let distance = || usize::try_from(&right).ok().filter(|&bits| bits < ty.bits as usize);
        Some(match self {
            Operation::Arithmetic(operation) if ty.signed => {
                operation.apply(&left, &right).filter(|exact| ty.contains(exact))?
            }
            Operation::Arithmetic(operation) => ty.wrap(&operation.apply(&left, &right)?),
            Operation::And => left & right,
            Operation::Or => left | right,
            Operation::Xor => left ^ right,
            Operation::ShiftLeft => ty.wrap(&(left << distance()?)),
            Operation::ShiftRight => left >> distance()?,
        })
    }
}
