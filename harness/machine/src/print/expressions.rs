//! Expressions as C. Every nested operation gets parentheses, so a reader needs no precedences.

use super::list;
use super::statements::Printer;
use crate::integer::Integer;
use crate::syntax::{Expr, Type};

impl Printer<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Constant(value, ty) => constant(*value, *ty),
            Expr::Variable(variable) => self.names[*variable].clone(),
            Expr::Unary(operator, operand) => {
                operator.symbol().to_owned() + &self.postfixed(operand)
            }
            Expr::Binary(operator, it) => {
                format!("{} {} {}", self.operand(&it[0]), operator.symbol(), self.operand(&it[1]))
            }
            Expr::Conditional(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(|it| self.operand(it));
                format!("{condition} ? {then} : {otherwise}")
            }
            Expr::Cast(ty, operand) => format!("({}){}", ty.name(), self.operand(operand)),
            Expr::Index(it) => format!("{}[{}]", self.postfixed(&it[0]), self.expr(&it[1])),
            Expr::Field(owner, field) => {
                let is_direct = self.query.type_of(owner) == Some(Type::Struct);
                format!("{}{}m{field}", self.postfixed(owner), if is_direct { "." } else { "->" })
            }
            Expr::Dereference(pointer) => format!("*{}", self.operand(pointer)),
            Expr::Address(place) => format!("&{}", self.operand(place)),
            Expr::Call(function, arguments) => {
                let arguments = list(arguments.iter().map(|it| self.expr(it)));
                format!("f{}_{function}({arguments})", self.number)
            }
            Expr::Allocate(Type::Pointer(ty), count) => {
                format!("calloc({count}, sizeof({}))", ty.name())
            }
            Expr::Allocate(_, count) => format!("calloc({count}, sizeof(struct s{}))", self.number),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        match expr {
            Expr::Binary(..) | Expr::Conditional(_) => format!("({})", self.expr(expr)),
            _ => self.expr(expr),
        }
    }

    /// In a form that a postfix operator can follow.
    pub(super) fn postfixed(&self, expr: &Expr) -> String {
        let text = self.operand(expr);
        let is_prefixed =
            text.starts_with(['-', '~', '!', '*', '&']) || matches!(expr, Expr::Cast(..));
        if is_prefixed { format!("({text})") } else { text }
    }
}

fn constant(value: i128, ty: Integer) -> String {
    let suffix = match ty {
        Integer::Unsigned => "u",
        Integer::Long => "L",
        Integer::UnsignedLong => "uL",
        Integer::LongLong => "LL",
        Integer::UnsignedLongLong => "uLL",
        _ => "",
    };
    match value < 0 && value == ty.least() {
        // C has no negative literals, and the opposite of this one does not fit.
        true => format!("({}{suffix} - 1)", value + 1),
        false => format!("{value}{suffix}"),
    }
}
