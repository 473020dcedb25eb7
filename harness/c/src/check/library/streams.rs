//! Checks that the stream of a call is open. The standard ones are, unless the program replaces them.

use domains::lang::Span;
use lang_c::ast::Expression;

use crate::check::Checker;
use crate::check::calls::{Argument, Usage};
use crate::typed::Expr;
use crate::{Checked, Property};

pub(super) const STANDARD: [&str; 3] = ["stdin", "stdout", "stderr"];

impl<'a> Checker<'a> {
    pub(super) fn is_always_open(&self, stream: &Argument<'a>) -> bool {
        let Argument::Written(syntax) = stream else { return false };
        !self.library.redirects_streams
            && matches!(&syntax.node, Expression::Identifier(it) if STANDARD.contains(&it.node.name.as_str()))
    }

    pub(super) fn use_stream(
        &mut self,
        stream: &Argument<'a>,
        span: Span,
    ) -> Checked<Option<Expr>> {
        if self.is_always_open(stream) {
            return Ok(None);
        }
        let stream = self.argument(stream)?;
        self.call_model("__use_stream", vec![stream], Usage::None, span).map(Some)
    }

    /// The same for a function that is not told which stream it uses.
    pub(super) fn use_implied_stream(
        &mut self,
        function: &str,
        span: Span,
    ) -> Checked<Option<Expr>> {
        let name = match function {
            _ if !self.library.redirects_streams || self.property != Property::ValidMemsafety => {
                return Ok(None);
            }
            "getchar" | "gets" | "scanf" => "stdin",
            "printf" | "putchar" | "puts" => "stdout",
            "perror" => "stderr",
            _ => return Ok(None),
        };
        let stream = self.model_named(name)?.expect("the models define it");
        let stream = self.linked_variable(stream, span)?;
        self.use_stream(&Argument::Checked(self.variable(stream, span)), span)
    }
}
