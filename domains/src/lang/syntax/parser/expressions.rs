//! Expressions and formulas, by precedence climbing.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::{Binary, ClosureStep, Expr, ExprKind, Quantifier};
use crate::lang::{Arithmetic, Error, Relation};

impl Binary {
    /// Higher binds tighter.
    pub(in crate::lang::syntax) fn precedence(self) -> u8 {
        match self {
            Binary::Implies => 1,
            Binary::Or => 2,
            Binary::And => 3,
            Binary::Compare(relation) if relation.is_equality() => 4,
            Binary::Compare(_) => 5,
            Binary::Arithmetic(operation) if operation.is_additive() => 6,
            Binary::Arithmetic(_) => 7,
        }
    }

    /// The least precedence that each operand may have without parentheses.
    pub(in crate::lang::syntax) fn operand_precedences(self) -> (u8, u8) {
        let own = self.precedence();
        match self {
            Binary::Implies => (own + 1, own),
            _ => (own, own + 1),
        }
    }

    fn spelled(text: &str) -> Option<Binary> {
        Some(match text {
            "==>" => Binary::Implies,
            "||" => Binary::Or,
            "&&" => Binary::And,
            "=" | "==" => Binary::Compare(Relation::Eq),
            "!=" => Binary::Compare(Relation::Ne),
            "<" => Binary::Compare(Relation::Lt),
            "<=" => Binary::Compare(Relation::Le),
            ">" => Binary::Compare(Relation::Gt),
            ">=" => Binary::Compare(Relation::Ge),
            "+" => Binary::Arithmetic(Arithmetic::Add),
            "-" => Binary::Arithmetic(Arithmetic::Subtract),
            "*" => Binary::Arithmetic(Arithmetic::Multiply),
            "/" => Binary::Arithmetic(Arithmetic::Divide),
            "%" => Binary::Arithmetic(Arithmetic::Remainder),
            _ => return None,
        })
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.chain(0))
    }

    fn chain(&mut self, least_precedence: u8) -> Parsed<Expr> {
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        let mut left = self.operand()?;
        while let Some(operator) = Binary::spelled(self.next.text)
            && operator.precedence() >= least_precedence
        {
            // A new root pushes everything read so far one level down.
            self.reach(self.deepest + 1)?;
            self.advance()?;
            let right = self.nested(|parser| parser.chain(operator.operand_precedences().1))?;
            left = Expr::binary(operator, left, right);
        }
        self.deepest = self.deepest.max(outer_deepest);
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.next.span;
        let kind = if self.next.kind == Kind::Number {
            let digits = self.advance()?.text.parse();
            ExprKind::Integer(digits.map_err(|_| Error::new(start, "not an integer"))?)
        } else if self.at_name() {
            self.named_operand()?
        } else if self.eat("(")? {
            let inner = self.expression()?;
            self.expect(")")?;
            inner.kind
        } else if self.eat("-")? {
            ExprKind::Negate(Box::new(self.nested(Self::operand)?))
        } else if self.eat("!")? || self.eat("not")? {
            ExprKind::Not(Box::new(self.nested(Self::operand)?))
        } else if self.eat("null")? {
            ExprKind::Null
        } else if self.eat("*")? {
            ExprKind::Choice
        } else {
            return Err(self.expected("an expression"));
        };
        Ok(Expr { kind, span: start.to(self.last) })
    }

    fn named_operand(&mut self) -> Parsed<ExprKind> {
        let name = self.name()?;
        if !self.at("(") {
            return Ok(ExprKind::Read(self.place(name)?));
        }
        match name.text.as_str() {
            "all" if self.in_hint => self.quantified(Quantifier::All),
            "ex" if self.in_hint => self.quantified(Quantifier::Exists),
            "tc" if self.in_hint => self.closure(),
            _ => Ok(ExprKind::Apply(name, self.parenthesised(Self::expression)?)),
        }
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<ExprKind> {
        let binder = Box::new(self.binder()?);
        let body = Box::new(self.expression()?);
        Ok(ExprKind::Quantified(quantifier, binder, body))
    }

    fn closure(&mut self) -> Parsed<ExprKind> {
        self.expect("(")?;
        let from = Box::new(self.expression()?);
        self.expect(",")?;
        let to = Box::new(self.expression()?);
        let step = if self.eat(";")? {
            let source = self.name()?;
            self.expect(",")?;
            let target = self.name()?;
            self.expect(")")?;
            ClosureStep::Formula(source, target, self.expression()?)
        } else {
            self.expect(")")?;
            ClosureStep::Field(self.name()?)
        };
        Ok(ExprKind::Closure(from, to, Box::new(step)))
    }
}
