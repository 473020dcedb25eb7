//! The values of expressions.

use super::memory::{Pointer, Value};
use super::{Machine, Ran, Stop};
use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Type, Unary};

fn truth(holds: bool) -> Value {
    Value::Integer(holds.into(), Integer::Int)
}

/// `None` for an operator that is no comparison.
fn compare(operator: Binary, difference: i128) -> Option<Value> {
    Some(truth(match operator {
        Binary::Equal => difference == 0,
        Binary::Unequal => difference != 0,
        Binary::Less => difference < 0,
        Binary::Greater => difference > 0,
        Binary::AtMost => difference <= 0,
        Binary::AtLeast => difference >= 0,
        _ => return None,
    }))
}

impl Machine<'_> {
    pub(super) fn holds(&mut self, condition: &Expr) -> Ran<bool> {
        Ok(!matches!(self.evaluate(condition)?, Value::Integer(0, _)))
    }

    pub(super) fn evaluate(&mut self, expr: &Expr) -> Ran<Value> {
        let value = self.compute(expr)?;
        if let Value::Integer(value, ty) = value {
            self.run.values.insert(expr, (value, ty));
        }
        Ok(value)
    }

    fn compute(&mut self, expr: &Expr) -> Ran<Value> {
        Ok(match expr {
            Expr::Constant(value, ty) => Value::Integer(*value, *ty),
            Expr::Variable(variable) => {
                let address = self.place(expr)?;
                match self.query.variables[*variable] {
                    Type::Array(..) => Value::Pointer(address),
                    Type::Struct => Value::Struct(address),
                    _ => self.memory.read(address)?,
                }
            }
            Expr::Index(_) | Expr::Field(..) | Expr::Dereference(_) => {
                let address = self.place(expr)?;
                self.memory.read(address)?
            }
            Expr::Address(place) => Value::Pointer(self.place(place)?),
            Expr::Unary(Unary::Not, operand) => truth(!self.holds(operand)?),
            Expr::Unary(operator, operand) => {
                let (value, ty) = self.evaluate(operand)?.integer()?;
                match (operator, ty.promoted()) {
                    (Unary::Negate, ty) => self.result(-value, ty)?,
                    (_, ty) => Value::Integer(ty.convert(!value), ty),
                }
            }
            Expr::Binary(Binary::Both, it) => truth(self.holds(&it[0])? && self.holds(&it[1])?),
            Expr::Binary(Binary::Either, it) => truth(self.holds(&it[0])? || self.holds(&it[1])?),
            Expr::Binary(operator, operands) => {
                let (left, right) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                self.binary(*operator, left, right)?
            }
            Expr::Conditional(operands) => {
                let taken = if self.holds(&operands[0])? { 1 } else { 2 };
                let value = self.evaluate(&operands[taken])?;
                self.convert(value, self.query.type_of(expr).ok_or(Stop::Undefined)?)
            }
            Expr::Cast(ty, operand) => {
                let value = self.evaluate(operand)?;
                self.convert(value, Type::Integer(*ty))
            }
            Expr::Call(function, arguments) => {
                let arguments = arguments.iter().map(|it| self.evaluate(it)).collect::<Ran<_>>()?;
                self.call(*function, arguments)?.unwrap_or(Value::Nothing)
            }
            Expr::Allocate(pointer, count) => {
                let cells = match pointer {
                    Type::Pointer(element) => vec![*element; *count],
                    _ => self.query.fields.clone(),
                };
                let zeroes = cells.into_iter().map(|ty| Value::Integer(0, ty));
                Value::Pointer(self.memory.allocate(zeroes.collect()))
            }
        })
    }

    pub(super) fn place(&mut self, place: &Expr) -> Ran<Pointer> {
        match place {
            Expr::Variable(variable) => self.memory.address_of(*variable),
            Expr::Dereference(pointer) => self.evaluate(pointer)?.pointer(),
            Expr::Field(owner, field) => Ok(self.evaluate(owner)?.pointer()?.field(*field)),
            Expr::Index(operands) => {
                let array = self.evaluate(&operands[0])?.pointer()?;
                array.moved(self.evaluate(&operands[1])?.integer()?.0)
            }
            _ => Err(Stop::Undefined),
        }
    }

    pub(super) fn convert(&mut self, value: Value, to: Type) -> Value {
        match (value, to) {
            (Value::Integer(value, from), Type::Integer(to)) => {
                Value::Integer(self.convert_integer(value, from, to), to)
            }
            _ => value,
        }
    }

    fn convert_integer(&mut self, value: i128, from: Integer, to: Integer) -> i128 {
        if !to.holds(value) {
            self.run.surprises.insert(match to {
                Integer::Bool => "conversion to _Bool",
                _ if to.bits() < from.bits() => "narrowing",
                _ => "change of sign",
            });
        }
        to.convert(value)
    }

    /// The exact result of an operation, as a value of its type.
    fn result(&mut self, exact: i128, ty: Integer) -> Ran<Value> {
        if !ty.holds(exact) {
            if ty.is_signed() {
                return Err(Stop::Undefined);
            }
            self.run.surprises.insert("wrap-around");
        }
        Ok(Value::Integer(ty.convert(exact), ty))
    }

    pub(super) fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Ran<Value> {
        match (left, right) {
            (Value::Pointer(left), Value::Pointer(right)) => relate(operator, left, right),
            (Value::Pointer(pointer), Value::Integer(by, _)) => {
                pointer.moved(if operator == Binary::Add { by } else { -by }).map(Value::Pointer)
            }
            _ if operator.is_shift() => self.shift(operator, left.integer()?, right.integer()?.0),
            _ => self.arithmetic(operator, left.integer()?, right.integer()?),
        }
    }

    fn shift(&mut self, operator: Binary, (value, ty): (i128, Integer), count: i128) -> Ran<Value> {
        let ty = ty.promoted();
        match operator {
            _ if !(0..ty.bits().into()).contains(&count) => Err(Stop::Undefined),
            Binary::ShiftRight => self.result(value >> count, ty),
            _ if value < 0 => Err(Stop::Undefined),
            _ => self.result(value << count, ty),
        }
    }

    fn arithmetic(
        &mut self,
        operator: Binary,
        left: (i128, Integer),
        right: (i128, Integer),
    ) -> Ran<Value> {
        let ty = left.1.common(right.1);
        let [left, right] = [left, right].map(|(it, from)| self.convert_integer(it, from, ty));
        let exact = match operator {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            // Only a product of unsigned longs can wrap here, and its low bits stay right.
            Binary::Multiply => left.wrapping_mul(right),
            Binary::And => left & right,
            Binary::Or => left | right,
            Binary::Xor => left ^ right,
            Binary::Divide | Binary::Remainder if right == 0 || !ty.holds(left / right) => {
                return Err(Stop::Undefined);
            }
            Binary::Divide => left / right,
            Binary::Remainder => left % right,
            _ => return compare(operator, left - right).ok_or(Stop::Undefined),
        };
        self.result(exact, ty)
    }
}

fn relate(operator: Binary, left: Pointer, right: Pointer) -> Ran<Value> {
    match (left.distance_from(right), operator) {
        (Some(distance), _) => {
            Ok(compare(operator, distance).unwrap_or(Value::Integer(distance, Integer::Long)))
        }
        // The end of one object may or may not be the start of another.
        (None, Binary::Equal | Binary::Unequal) if !left.is_past_end() && !right.is_past_end() => {
            Ok(truth(operator == Binary::Unequal))
        }
        _ => Err(Stop::Undefined),
    }
}
