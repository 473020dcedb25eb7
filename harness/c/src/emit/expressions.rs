//! Expressions to C. Checks, choices and operators go on lines before the pure rest.

use domains::lang::syntax::{Binary, Expr, ExprKind, Name, Place};
use domains::lang::{Arithmetic, CheckKind, Relation, Span, Type};
use system::stack::grown;

use super::body::{Body, Exit};
use super::declarations::operator_name;
use super::layout::{extent, holder};
use super::operand::{Operand, Precedence, Range};

const CHOICE: &str = "__VERIFIER_nondet_bool()";

/// A variable or map entry in C.
pub(super) struct Location {
    pub value: Operand,
    /// Says whether it has been written, if that is in doubt.
    pub flag: Option<String>,
    /// The conditions under which an index is outside its array.
    pub outside: Vec<String>,
}

impl Body<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        grown(|| match &expr.kind {
            ExprKind::Integer(value) => match i64::try_from(value) {
                Ok(value) if Range::COMPUTABLE.contains(value.into()) => Operand::literal(value),
                _ => {
                    self.line("abort(); /* a literal does not fit */");
                    Operand::literal(1)
                }
            },
            ExprKind::Null => Operand::null(),
            ExprKind::Read(place) => self.read(place, expr.span),
            ExprKind::Apply(name, arguments) => self.apply(name, arguments),
            ExprKind::Negate(operand) => {
                let mut operand = self.value(operand);
                let range = operand.range.negated();
                if operand.narrow && !range.within(Range::STORED) {
                    operand = operand.widened();
                }
                let text = format!("-{}", operand.under(Precedence::Prefix));
                Operand { text, precedence: Precedence::Prefix, range, ..operand }
            }
            ExprKind::Binary(Binary::Arithmetic(operation), left, right) => {
                self.arithmetic(*operation, left, right, expr.span)
            }
            _ => self.truth(expr),
        })
    }

    /// The values of expressions that are evaluated from left to right.
    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Operand> {
        let mut operands = Vec::new();
        for expr in exprs {
            let operand = self.after(&mut operands, |body| body.value(expr));
            operands.push(operand);
        }
        operands
    }

    fn pair(&mut self, left: &Expr, right: &Expr) -> [Operand; 2] {
        let mut left = [self.value(left)];
        let right = self.after(&mut left, |body| body.value(right));
        let [left] = left;
        [left, right]
    }

    fn arithmetic(
        &mut self,
        operation: Arithmetic,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Operand {
        let mut operands = self.pair(left, right);
        if operation.divides() && operands[1].range.contains(0) {
            let zero = format!("{} == 0", operands[1].under(Precedence::Comparison));
            let fail = Exit::Fail(CheckKind::DivisionByZero, span);
            self.after(&mut operands[..1], |body| body.exit_if(&[zero], &fail));
            if operands[1].range == Range(0, 0) {
                return Operand::literal(0);
            }
        }
        let [mut left, mut right] = operands;
        if !left.range.apply(operation, right.range).within(Range::COMPUTABLE) {
            (left, right) = (self.confined(left), self.confined(right));
        }
        let range = left.range.apply(operation, right.range);
        // The least `int` has no remainder by -1 either, small as that would be.
        let fits_int = range.within(Range::STORED) && left.range.0 > Range::STORED.0;
        if left.narrow && right.narrow && !fits_int {
            left = left.widened();
        }
        let precedence =
            if operation.is_additive() { Precedence::Sum } else { Precedence::Product };
        Operand {
            text: format!("{} {operation} {}", left.beside(precedence), right.under(precedence)),
            precedence,
            ty: Some(Type::Int),
            range,
            narrow: left.narrow && right.narrow,
            dereferences: left.dereferences || right.dereferences,
        }
    }

    fn read(&mut self, place: &Place, span: Span) -> Operand {
        let Location { value, flag, mut outside } = self.location(place);
        // No run writes outside an array and goes on, so what lies there is undefined.
        outside.extend(flag.map(|flag| format!("!{flag}")));
        self.exit_if(&outside, &Exit::Fail(CheckKind::UndefinedRead, span));
        value
    }

    pub(super) fn location(&mut self, place: &Place) -> Location {
        let id = self.scope[place.name.text.as_str()];
        let (layout, variable) = (self.layout, &self.layout.program[id]);
        let mut keys = self.values(&place.keys).into_iter().zip(&variable.keys);
        let (mut owner, mut indices, mut outside) = (String::new(), String::new(), Vec::new());
        if let Some((key, &ty)) = holder(variable).and_then(|_| keys.next()) {
            owner = format!("{}->", self.pointer(key, ty).text);
        }
        let mut dereferences = !owner.is_empty();
        let last = extent(variable) - 1;
        for (key, &ty) in keys {
            let index = match ty {
                Type::Reference(_) => {
                    let serial = format!("{}->serial", self.pointer(key, ty).text);
                    Operand { dereferences: true, ..Operand::stored(serial, Type::Int) }
                }
                _ => key,
            };
            dereferences |= index.dereferences;
            outside.extend(index.escapes(Range(0, last as i128), ["0", &last.to_string()]));
            indices += &format!("[{}]", index.text);
        }
        let text = format!("{owner}{}{indices}", layout.name(id));
        Location {
            value: Operand { dereferences, ..Operand::stored(text, variable.ty) },
            flag: layout.flag(id).map(|flag| format!("{owner}{flag}{indices}")),
            outside,
        }
    }

    /// Gives a bare `null` its type.
    fn pointer(&mut self, operand: Operand, ty: Type) -> Operand {
        if operand.ty.is_some() { operand } else { self.temporary(ty, "0") }
    }

    fn apply(&mut self, name: &Name, arguments: &[Expr]) -> Operand {
        let program = self.layout.program;
        let found = program.operators().find(|(_, operator)| operator.name == name.text);
        let (id, operator) = found.expect("only an assignment applies a procedure");
        let numbers = self.values(arguments).into_iter().map(|argument| match argument.ty {
            Some(Type::Reference(_)) => format!("{0} ? {0}->serial : 0", argument.text),
            _ => argument.text,
        });
        let numbers = numbers.collect::<Vec<_>>().join(", ");
        self.temporary(operator.result, &format!("{}({numbers})", operator_name(program, id)))
    }

    fn truth(&mut self, condition: &Expr) -> Operand {
        if let Some(operand) = self.condition(condition, true) {
            // Two choices in one C expression could be made in either order.
            return if operand.text.contains(CHOICE) { self.chosen(&operand) } else { operand };
        }
        let (result, end) = (self.temporary(Type::Int, "0"), self.label(None));
        self.exit_when(condition, false, &Exit::Goto(end.clone()));
        self.line(format!("{} = 1;", result.text));
        self.line(format!("{end}:;"));
        Operand { range: Range::TRUTH, ..result }
    }

    fn chosen(&mut self, truth: &Operand) -> Operand {
        Operand { range: Range::TRUTH, ..self.temporary(Type::Int, &truth.text) }
    }

    /// One C expression that is 1 when `test` comes out as `expected`. There is none, and nothing
    /// is written, if an operand that may be skipped needs lines of its own.
    pub(super) fn condition(&mut self, test: &Expr, expected: bool) -> Option<Operand> {
        grown(|| match &test.kind {
            ExprKind::Not(operand) => self.condition(operand, !expected),
            ExprKind::Choice => {
                let text = format!("{}{CHOICE}", if expected { "" } else { "!" });
                Some(Operand::truth(text, Precedence::Prefix, false))
            }
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                if !self.is_inline(right) {
                    return None;
                }
                let (left, right) =
                    (self.condition(left, expected)?, self.condition(right, expected)?);
                let (symbol, precedence) = match (*operator == Binary::And) == expected {
                    true => ("&&", Precedence::And),
                    false => ("||", Precedence::Or),
                };
                let side = |side: &Operand| match side.precedence == precedence {
                    true => side.text.clone(),
                    false => side.under(Precedence::And),
                };
                let text = format!("{} {symbol} {}", side(&left), side(&right));
                Some(Operand::truth(text, precedence, left.dereferences || right.dereferences))
            }
            ExprKind::Binary(Binary::Compare(relation), left, right) => {
                Some(comparison(self.pair(left, right), *relation, expected))
            }
            _ => Some(comparison([self.value(test), Operand::literal(0)], Relation::Ne, expected)),
        })
    }

    /// Takes `exit` exactly when `test` comes out as `outcome`.
    pub(super) fn exit_when(&mut self, test: &Expr, outcome: bool, exit: &Exit) {
        if let Some(condition) = self.condition(test, outcome) {
            return self.exit_if(&[condition.text], exit);
        }
        grown(|| match &test.kind {
            ExprKind::Not(operand) => self.exit_when(operand, !outcome, exit),
            ExprKind::Binary(operator, left, right) if (*operator == Binary::Or) == outcome => {
                self.exit_when(left, outcome, exit);
                self.exit_when(right, outcome, exit);
            }
            ExprKind::Binary(_, left, right) => {
                let stay = self.label(None);
                self.exit_when(left, !outcome, &Exit::Goto(stay.clone()));
                self.exit_when(right, outcome, exit);
                self.line(format!("{stay}:;"));
            }
            _ => unreachable!("only `&&` and `||` skip an operand"),
        });
    }
}

fn comparison([left, right]: [Operand; 2], relation: Relation, expected: bool) -> Operand {
    let symbol = match if expected { relation } else { relation.negated() } {
        Relation::Eq => "==".to_owned(),
        other => other.to_string(),
    };
    let [first, second] = [&left, &right].map(|side| side.under(Precedence::Comparison));
    let dereferences = left.dereferences || right.dereferences;
    Operand::truth(format!("{first} {symbol} {second}"), Precedence::Comparison, dereferences)
}
