//! Reads the arguments of a step.

use domains::base::{Expr, Var};
use domains::lang::{Arithmetic, Int, Relation};

use super::VARIABLES;
use crate::fact::{Fact, is_linear};
use crate::linear::Linear;
use crate::operation::Update;

/// Expressions are trees, and what reads them recurses.
const MOST_TOKENS: usize = 20_000;
const DEEPEST: usize = 200;

pub(super) type Parsed<T> = Result<T, String>;

pub(super) struct Tokens<'a> {
    /// The next one last.
    rest: Vec<&'a str>,
    /// How many variables there are.
    pub variables: usize,
    /// How many operators and parentheses the current expression has.
    size: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(mut text: &'a str) -> Parsed<Self> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '?';
        let mut rest = Vec::new();
        text = text.trim();
        while let Some(first) = text.chars().next() {
            let length = match first {
                _ if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
                '<' | '>' | '=' | '!' if text[1..].starts_with('=') => 2,
                _ => first.len_utf8(),
            };
            rest.push(&text[..length]);
            text = text[length..].trim_start();
        }
        if rest.len() > MOST_TOKENS {
            return Err(format!("a line has at most {MOST_TOKENS} words and signs"));
        }
        rest.reverse();
        Ok(Tokens { rest, variables: VARIABLES.len(), size: 0 })
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(match self.rest.last() {
            Some(found) => format!("expected {what}, not `{}`", found.escape_debug()),
            None => format!("expected {what}"),
        })
    }

    /// The next token, if `read` makes something of it.
    pub fn take<T>(&mut self, what: &str, read: impl FnOnce(&str) -> Option<T>) -> Parsed<T> {
        let Some(value) = self.rest.last().and_then(|token| read(token)) else {
            return self.expected(what);
        };
        self.rest.pop();
        Ok(value)
    }

    pub fn skip(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| *next == token).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.skip(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn end(&self) -> Parsed<()> {
        if self.rest.is_empty() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// None or more, with commas between, up to a closing parenthesis.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.rest.last() != Some(&")") && (items.is_empty() || self.skip(",")) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn integer(&mut self) -> Parsed<Int> {
        let is_negative = self.skip("-");
        let value: Int = self.take("an integer", |token| token.parse().ok())?;
        Ok(if is_negative { -value } else { value })
    }

    pub fn variable(&mut self) -> Parsed<Var> {
        let known = &VARIABLES[..self.variables];
        let position = |token: &str| known.iter().position(|name| *name == token);
        Ok(Var(self.take(&format!("a variable ({})", known.join(", ")), position)? as u32))
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        self.size = 0;
        self.sum()
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.chain(&[("+", Arithmetic::Add), ("-", Arithmetic::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        use Arithmetic::*;
        self.chain(&[("*", Multiply), ("/", Divide), ("%", Remainder)], Self::atom)
    }

    fn chain(
        &mut self,
        operators: &[(&str, Arithmetic)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut left = operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(sign, _)| self.skip(sign)) {
            self.grow()?;
            left = Expr::arithmetic(operation, left, operand(self)?);
        }
        Ok(left)
    }

    fn grow(&mut self) -> Parsed<()> {
        self.size += 1;
        match self.size > DEEPEST {
            true => Err(format!("an expression has at most {DEEPEST} operators and parentheses")),
            false => Ok(()),
        }
    }

    fn atom(&mut self) -> Parsed<Expr> {
        if self.skip("(") {
            self.grow()?;
            let inner = self.sum()?;
            return self.expect(")").map(|()| inner);
        }
        if self.rest.last().is_some_and(|token| token.starts_with(char::is_alphabetic)) {
            let variable = self.variable()?;
            // A prime only reminds the reader that this is the new value.
            self.skip("'");
            return Ok(variable.into());
        }
        Ok(self.integer()?.into())
    }

    fn relation(&mut self) -> Parsed<Relation> {
        let named = |token: &str| match token {
            "==" => Some(Relation::Eq),
            _ => Relation::ALL.into_iter().find(|relation| relation.to_string() == token),
        };
        self.take("a comparison", named)
    }

    pub fn fact(&mut self) -> Parsed<Fact> {
        match (self.expression()?, self.skip("divides")) {
            (left, false) => Ok(Fact::Compare(left.compared(self.relation()?, self.expression()?))),
            (Expr::Constant(modulus), true) if modulus > Int::ZERO => {
                Ok(Fact::Divides(modulus, self.expression()?))
            }
            _ => Err("only a positive integer divides".to_owned()),
        }
    }

    pub fn update(&mut self) -> Parsed<Update> {
        use Relation::{Eq, Ge, Le, Ne};
        let parts = self.list(|tokens| {
            let (left, bound) = (tokens.expression()?, (tokens.relation()?, tokens.expression()?));
            Ok((left, if tokens.skip("over") { tokens.integer()? } else { Int::ONE }, bound))
        })?;
        let Some((left, denominator, _)) = parts.first().cloned() else {
            return self.expected("an assignment");
        };
        let agree = parts.iter().all(|part| part.0 == left && part.1 == denominator);
        let bounds: Vec<_> = parts.into_iter().map(|part| part.2).collect();
        let are_linear = is_linear(&left) && bounds.iter().all(|(_, right)| is_linear(right));
        let is_offered = match (&left, bounds.as_slice()) {
            (_, [(Ne, _)]) => false,
            (Expr::Var(_), [(Eq, _)]) => are_linear || denominator.is_one(),
            (Expr::Var(_), [_] | [(Ge, _), (Le, _)]) => are_linear,
            (_, [_]) => are_linear && denominator.is_one() && Linear::is_proper(&left),
            _ => false,
        };
        match agree && is_offered && !denominator.is_zero() {
            true => Ok(Update { left, bounds, denominator }),
            false => Err("this is none of the forms of assignment".to_owned()),
        }
    }
}
