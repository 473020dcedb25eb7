//! Bounds the depth of a syntax tree before the parser, which recurses, gets to see it.

use super::Positions;
use super::text::{is_word, tokens};
use crate::{Checked, Refusal};

const LIMIT: usize = 4_000;

/// An open bracket takes the parser through every level of precedence.
const BRACKET: usize = 3;

/// An upper bound on the levels of nesting: each sign or keyword of a statement may add one.
pub(super) fn bound(code: &str, positions: &Positions) -> Checked<usize> {
    // For each open bracket, the depth just inside it and whether commas there part list items.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let (mut depth, mut deepest, mut previous) = (0, 0, "");
    let mut tokens = tokens(code).peekable();
    while let Some((offset, token)) = tokens.next() {
        let (floor, is_list) = open.last().copied().unwrap_or((0, true));
        let next = tokens.peek().map_or("", |next| next.1);
        match token {
            "(" | "[" | "{" => {
                depth += BRACKET;
                let starts_block = token == "{" && !matches!(previous, "=" | ",");
                open.push((depth, !starts_block || (previous == "{" && is_list)));
            }
            // A closed bracket may still be one link of a chain, as in `f()()` or `(int)(int)x`.
            ")" | "]" => depth = open.pop().map_or(depth, |(inside, _)| inside - BRACKET + 1),
            "}" => {
                depth = open.pop().map_or(depth, |(inside, _)| inside - BRACKET);
                if next != "else" && next.starts_with(is_word) {
                    depth = open.last().map_or(0, |outer| outer.0);
                }
            }
            ";" if next != "else" => depth = floor,
            "," if is_list => depth = floor,
            ";" | "," => {}
            "if" | "while" | "for" | "do" | "switch" | "sizeof" | "__extension__" => depth += 1,
            _ => depth += usize::from(!token.starts_with(is_word)),
        }
        if depth > LIMIT {
            return Err(Refusal::unsupported(positions.at(offset), "nesting this deep"));
        }
        (deepest, previous) = (deepest.max(depth), token);
    }
    Ok(deepest)
}
