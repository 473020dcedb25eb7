//! A recursive-descent parser that stops at the first error.

mod declarations;
mod expressions;
mod statements;

use super::lexer::{Kind, Lexer, Token};
use super::{Module, Name};
use crate::lang::{Error, Span, limits};

/// `all`, `ex`, `tc`, `card`, `int` and `term` are keywords only where they can be nothing else.
const KEYWORDS: [&str; 20] = [
    "assert",
    "assume",
    "delete",
    "else",
    "function",
    "global",
    "goto",
    "havoc",
    "if",
    "label",
    "new",
    "not",
    "null",
    "operator",
    "partitioning",
    "predicate",
    "procedure",
    "return",
    "type",
    "while",
];

impl Name {
    /// Whether `text` is reserved, and so cannot be a name.
    pub fn is_keyword(text: &str) -> bool {
        KEYWORDS.contains(&text)
    }
}

/// Reads a source text.
pub fn parse(text: &str) -> Result<Module, Error> {
    if text.len() > limits::SOURCE_BYTES {
        let message = format!("a program has at most {} MiB", limits::SOURCE_BYTES >> 20);
        return Err(Error::new(Span::default(), message));
    }
    let mut lexer = Lexer::new(text);
    let next = lexer.next_token()?;
    Parser { lexer, next, last: Span::default(), depth: 0, deepest: 0, in_hint: false }.module()
}

type Parsed<T> = Result<T, Error>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    next: Token<'a>,
    /// The token consumed last.
    last: Span,
    /// The level of the tree that is being read.
    depth: usize,
    /// The lowest level that the current operator chain reaches.
    deepest: usize,
    in_hint: bool,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Parsed<Token<'a>> {
        let token = self.next;
        self.next = self.lexer.next_token()?;
        self.last = token.span;
        Ok(token)
    }

    fn at(&self, text: &str) -> bool {
        self.next.text == text
    }

    fn at_name(&self) -> bool {
        self.next.kind == Kind::Word && !Name::is_keyword(self.next.text)
    }

    fn eat(&mut self, text: &str) -> Parsed<bool> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text)? {
            return Ok(());
        }
        let mut error = self.expected(&format!("`{text}`"));
        if text == ";" && self.next.span.line > self.last.line {
            error.span =
                Span { column: self.last.column + self.last.length, length: 1, ..self.last };
        }
        Err(error)
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.next.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", self.next.text),
        };
        Error::new(self.next.span, format!("expected {what}, found {found}"))
    }

    fn name(&mut self) -> Parsed<Name> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        let token = self.advance()?;
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    /// One or more items between commas.
    fn separated<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",")? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between commas, in parentheses.
    fn parenthesised<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        if self.eat(")")? {
            return Ok(Vec::new());
        }
        let items = self.separated(item)?;
        self.expect(")")?;
        Ok(items)
    }

    /// The items in square brackets, if any follow.
    fn keys<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.eat("[")? {
            return Ok(Vec::new());
        }
        let items = self.separated(item)?;
        self.expect("]")?;
        Ok(items)
    }

    /// Reads something one level further down.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        self.reach(self.depth)?;
        let result = crate::stack::grown(|| read(self));
        self.depth -= 1;
        result
    }

    fn reach(&mut self, level: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(level);
        if level > limits::NESTING {
            let message = format!("nested more than {} levels deep", limits::NESTING);
            return Err(Error::new(self.next.span, message));
        }
        Ok(())
    }
}
