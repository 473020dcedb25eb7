//! Statements, and the comments that end their lines.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::query::can_be_tried;
use crate::lang::syntax::{Expr, Name, Place, Statement, StatementKind};
use crate::lang::{Error, suggestion};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement>> {
        self.expect("{")?;
        self.rest_of_block()
    }

    fn rest_of_block(&mut self) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.eat("}")? {
            if self.next.kind == Kind::End {
                return Err(self.expected("`}`"));
            }
            statements.push(self.nested(Self::statement)?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let span = self.next.span;
        let mut comment = None;
        let kind = if self.at("{") {
            StatementKind::Block(self.block()?)
        } else if self.eat("if")? {
            let condition = self.condition()?;
            let then = self.branch(&mut comment)?;
            let otherwise = self.eat("else")?.then(|| self.branch(&mut None));
            StatementKind::If(condition, then, otherwise.transpose()?.unwrap_or_default())
        } else if self.eat("while")? {
            StatementKind::While(self.condition()?, self.branch(&mut comment)?)
        } else if self.eat("@query")? {
            let query = Statement::query(self.nested(Self::query_body)?);
            comment = self.trailing_comment();
            query.kind
        } else if self.eat("[")? {
            self.expect("<")?;
            let name = self.name()?;
            self.expect(">")?;
            self.expect("]")?;
            self.eat(";")?;
            StatementKind::Label(name)
        } else {
            let kind = self.simple_statement()?;
            self.expect(";")?;
            comment = self.trailing_comment();
            kind
        };
        Ok(Statement { kind, span, comment })
    }

    /// The body of an `if`, `else` or `while`. `comment` receives what ends the line above it.
    fn branch(&mut self, comment: &mut Option<String>) -> Parsed<Vec<Statement>> {
        let braced = self.eat("{")?;
        *comment = self.trailing_comment();
        if braced { self.rest_of_block() } else { Ok(vec![self.nested(Self::statement)?]) }
    }

    fn query_body(&mut self) -> Parsed<Vec<Statement>> {
        let (start, braced) = (self.last, self.eat("{")?);
        let mut body = Vec::new();
        while body.is_empty() || braced && !self.eat("}")? {
            let span = self.next.span;
            body.push(Statement { kind: self.simple_statement()?, span, comment: None });
            self.expect(";")?;
        }
        if !can_be_tried(&body) {
            let message = "a query takes only assignments, `delete`, `assume`, `assert` \
                and a final `return;`";
            return Err(Error::new(start, message));
        }
        Ok(body)
    }

    fn trailing_comment(&mut self) -> Option<String> {
        let mut comments = self.lexer.comments.drain(..);
        let (_, text) = comments.find(|&(line, _)| line == self.last.line)?;
        Some(text.to_owned())
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        if self.at_name() {
            return self.assignment_or_call();
        }
        let unexpected = self.expected("a statement");
        Ok(match self.advance()?.text {
            "delete" => StatementKind::Delete(self.expression()?),
            "return" if self.at(";") => StatementKind::Return(None),
            "return" => StatementKind::Return(Some(self.expression()?)),
            "havoc" => {
                let name = self.name()?;
                let place = self.place(name)?;
                let condition = self.eat(":")?.then(|| self.expression());
                StatementKind::Havoc(place, condition.transpose()?)
            }
            "assume" => StatementKind::Assume(self.condition()?),
            "assert" | "@assert" => StatementKind::Assert(self.condition()?),
            "label" => StatementKind::Label(self.name()?),
            "goto" => StatementKind::Goto(self.name()?),
            "@enable" => StatementKind::Enable(self.hint_name()?),
            "@disable" => StatementKind::Disable(self.hint_name()?),
            "@split" => {
                self.expect("(")?;
                let name = self.name()?;
                self.expect(",")?;
                let at = self.expression()?;
                self.expect(")")?;
                StatementKind::Split(name, at)
            }
            other => {
                let known = ["@assert", "@enable", "@disable", "@query", "@split"];
                let nearest = suggestion(other, known);
                return Err(Error::new(unexpected.span, unexpected.message + &nearest));
            }
        })
    }

    fn assignment_or_call(&mut self) -> Parsed<StatementKind> {
        let name = self.name()?;
        if self.at("(") {
            let arguments = self.parenthesised(Self::expression)?;
            return Ok(StatementKind::Call(name, arguments));
        }
        let place = self.place(name)?;
        self.expect(":=")?;
        Ok(match self.eat("new")? {
            true => StatementKind::New(place, self.name()?),
            false => StatementKind::Assign(place, self.expression()?),
        })
    }

    pub(super) fn place(&mut self, name: Name) -> Parsed<Place> {
        Ok(Place::entry(name, self.keys(Self::expression)?))
    }

    fn condition(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        Ok(condition)
    }

    fn hint_name(&mut self) -> Parsed<Name> {
        self.expect("(")?;
        let name = self.name()?;
        self.expect(")")?;
        Ok(name)
    }
}
