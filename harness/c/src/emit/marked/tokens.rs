//! Splits any text into C's tokens, without preprocessing it, and pairs its brackets.

use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    /// A directive is one token, and an operator one for each of its characters.
    pub text: &'t str,
    pub start: usize,
    /// Counted from 1.
    pub line: u32,
    /// The position of the other bracket of its pair.
    pub partner: Option<usize>,
}

impl<'t> Token<'t> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// The name of its directive, and what follows that.
    pub fn directive(&self) -> Option<(&'t str, &'t str)> {
        let rest = self.text.strip_prefix('#')?.trim_start();
        let (name, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        Some((name, rest.trim()))
    }
}

pub(super) struct Tokens<'t>(pub Vec<Token<'t>>);

impl<'t> Tokens<'t> {
    pub fn of(text: &'t str) -> Self {
        let (mut tokens, mut open) = (Vec::<Token<'_>>::new(), Vec::<usize>::new());
        let (mut start, mut line) = (0, 1);
        while start < text.len() {
            let (length, is_token) = next(&text[start..]);
            let mut token =
                Token { text: &text[start..start + length], start, line, partner: None };
            (start, line) = (token.end(), line + token.text.matches('\n').count() as u32);
            match (open.last().map(|&at| tokens[at].text), token.text) {
                (_, "(" | "{" | "[") => open.push(tokens.len()),
                (Some("("), ")") | (Some("{"), "}") | (Some("["), "]") => {
                    token.partner = open.pop();
                    let here = tokens.len();
                    token.partner.into_iter().for_each(|at| tokens[at].partner = Some(here));
                }
                _ => {}
            }
            tokens.extend(is_token.then_some(token));
        }
        Tokens(tokens)
    }

    /// Empty past either end, so that a position may wrap below zero.
    pub fn text(&self, at: usize) -> &'t str {
        self.0.get(at).map_or("", |token| token.text)
    }

    pub fn partner(&self, at: usize) -> Option<usize> {
        self.0.get(at)?.partner
    }

    /// These tokens on one line, without comments.
    pub fn spelled(&self, range: Range<usize>) -> String {
        let mut text = String::new();
        for at in range.clone() {
            if at > range.start && self.0[at - 1].end() < self.0[at].start {
                text.push(' ');
            }
            text += self.0[at].text;
        }
        text
    }

    /// The word before the parentheses that close just before this token, and what is in them.
    pub fn head_before(&self, at: usize) -> Option<(usize, Range<usize>)> {
        let close = at.checked_sub(1).filter(|&close| self.text(close) == ")")?;
        let open = self.partner(close)?;
        Some((open.checked_sub(1)?, open + 1..close))
    }

    /// The name of each function that is defined, with the positions of its two braces.
    pub fn functions(&self) -> Vec<(&'t str, Range<usize>)> {
        let (mut functions, mut at) = (Vec::new(), 0);
        while at < self.0.len() {
            let close = self.partner(at).unwrap_or(at).max(at);
            let name = self.head_before(at).map(|(name, _)| self.text(name));
            if let Some(name) = name.filter(|&name| self.text(at) == "{" && name != "__attribute__")
            {
                functions.push((name, at..close));
            }
            at = close + 1;
        }
        functions
    }
}

/// The length of what comes first, and whether that is a token.
fn next(text: &str) -> (usize, bool) {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let first = text.chars().next().unwrap_or_default();
    match first {
        '/' if text.starts_with("//") => (text.find('\n').unwrap_or(text.len()), false),
        '/' if text.starts_with("/*") => {
            (text[2..].find("*/").map_or(text.len(), |end| end + 4), false)
        }
        '"' | '\'' => {
            let mut is_escaped = false;
            let closes = |c| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = c == '\\' && !was_escaped;
                !was_escaped && (c == first || c == '\n')
            };
            let end = text[1..].find(closes).map_or(text.len(), |end| end + 1);
            (end + usize::from(text[end..].starts_with(first)), true)
        }
        '#' => {
            let mut end = 1;
            while end < text.len()
                && (!text[end..].starts_with('\n')
                    || text[..end].trim_end_matches('\r').ends_with('\\'))
            {
                end += if text[end..].starts_with('#') { 1 } else { next(&text[end..]).0 };
            }
            (end, true)
        }
        _ if is_word(first) => (text.find(|c| !is_word(c)).unwrap_or(text.len()), true),
        _ => (first.len_utf8(), !first.is_whitespace()),
    }
}
