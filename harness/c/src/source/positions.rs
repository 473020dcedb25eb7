//! Where each token of the preprocessed text stands in the file as written.

use domains::lang::Span;

use super::text::{directive, tokens};

/// Maps offsets in the preprocessed text to lines and columns. What a macro expands to stands at
/// the macro's name, and what a header holds at its `#include`.
pub(crate) struct Positions {
    tokens: Vec<(usize, Span)>,
}

impl Positions {
    /// Returns the text for the parser, which has no directives, with its positions. `written`
    /// has no comments.
    pub(super) fn new(expanded: &str, written: &str) -> (String, Positions) {
        let written: Vec<&str> = written.lines().collect();
        let mut code = String::with_capacity(expanded.len());
        // The start in `code` of each stretch that comes from one written line.
        let mut stretches: Vec<(usize, usize)> = Vec::new();
        let (mut line, mut in_header) = (1, false);
        for text in expanded.lines() {
            if let Some(name) = directive(text) {
                match name.parse::<usize>() {
                    Ok(number) if text.contains("\"<stdin>\"") => {
                        (line, in_header) = (number, false);
                    }
                    Ok(_) => in_header = true,
                    Err(_) => line += usize::from(!in_header),
                }
                continue;
            }
            if stretches.last().is_none_or(|&(_, latest)| latest != line) {
                stretches.push((code.len(), line));
            }
            code.extend([text, "\n"]);
            line += usize::from(!in_header);
        }
        let mut positions = Positions { tokens: Vec::new() };
        for (index, &(start, line)) in stretches.iter().enumerate() {
            let end = stretches.get(index + 1).map_or(code.len(), |next| next.0);
            let original = written.get(line.wrapping_sub(1)).copied().unwrap_or_default();
            positions.align(start, &code[start..end], line as u32, original);
        }
        (code, positions)
    }

    fn align(&mut self, start: usize, expanded: &str, line: u32, written: &str) {
        let (mut column, mut counted) = (1, 0);
        let located = tokens(written).map(|(offset, token)| {
            column += written[counted..offset].chars().count() as u32;
            counted = offset;
            (token, Span { line, column, length: token.chars().count() as u32 })
        });
        let mut ahead = located.peekable();
        let mut latest = Span { line, column: 1, length: 1 };
        // Inside an expansion, how many of its parentheses are open.
        let mut expansion: Option<i32> = None;
        for (offset, token) in tokens(expanded) {
            let agrees = ahead.peek().is_some_and(|next| next.0 == token);
            if agrees && expansion.is_none_or(|open| open == 0) {
                (latest, expansion) = (ahead.next().map_or(latest, |next| next.1), None);
            } else {
                if expansion.is_none() {
                    latest = ahead.next().map_or(latest, |name| name.1);
                    let mut open = 0;
                    while let Some((argument, _)) = ahead.next_if(|next| open > 0 || next.0 == "(")
                    {
                        open += nesting_change(argument);
                    }
                }
                expansion = Some(expansion.unwrap_or(0) + nesting_change(token));
            }
            self.tokens.push((start + offset, latest));
        }
    }

    /// The token at or before an offset.
    pub fn at(&self, offset: usize) -> Span {
        let after = self.tokens.partition_point(|&(start, _)| start <= offset);
        self.tokens.get(after.saturating_sub(1)).map_or_else(Span::default, |token| token.1)
    }

    /// A piece of syntax, as far as its first line goes.
    pub fn of(&self, piece: lang_c::span::Span) -> Span {
        self.at(piece.start).to(self.at(piece.end.saturating_sub(1)))
    }
}

fn nesting_change(token: &str) -> i32 {
    i32::from(token == "(") - i32::from(token == ")")
}
