//! C text with *markers*: calls of `reach_error()`, of which an analyzer says whether they can be
//! reached.
//!
//! This works on tokens and never on a tree, so it takes C that our reader refuses, and an analyzer
//! sees the user's own spelling. It may overlook a marker or break a strange file. Neither leads to a
//! wrong finding, since the compiler runs the same text that the analyzer was asked about.

mod conditionals;
mod cuts;
mod headers;
mod prepare;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::{Range, RangeInclusive};

pub use cuts::{Cut, constructs, cuts};
pub use prepare::Prepared;
use tokens::Tokens;

const ERROR: &str = "reach_error";

/// A C file, and the markers in it.
#[derive(Clone, Debug)]
pub struct Marked {
    /// The file.
    pub text: String,
    /// In the order of their lines. Of several on a line, only the first is here.
    pub markers: Vec<Marker>,
    /// Where the body starts, if the file defines `reach_error` itself.
    error_body: Option<usize>,
}

/// `if (condition) reach_error();`, or the call alone.
#[derive(Clone, Debug)]
pub struct Marker {
    /// The line of the call.
    pub line: u32,
    /// On one line; `1` for the call alone.
    pub condition: String,
    /// The conditions of its own `if`, and of the `if` whose block it starts.
    guards: Vec<Guard>,
    /// Its bytes.
    statement: Range<usize>,
    /// Whether several statements can take its place without braces.
    is_in_block: bool,
}

#[derive(Clone, Debug)]
struct Guard {
    lines: RangeInclusive<u32>,
    /// As [`squeezed`] leaves it.
    condition: String,
}

impl Marked {
    /// Finds the markers.
    pub fn new(text: String) -> Marked {
        let tokens = Tokens::of(&text);
        let (mut markers, mut error_body) = (Vec::new(), None);
        for (name, body) in tokens.functions() {
            match name {
                ERROR => error_body = Some(tokens.0[body.start].end()),
                _ => markers.extend(body.filter_map(|at| Marker::at(&tokens, at))),
            }
        }
        markers.dedup_by_key(|marker| marker.line);
        Marked { text, markers, error_body }
    }

    /// The position in [`Marked::markers`] of the one on this line.
    pub fn marker_on(&self, line: u32) -> Option<usize> {
        self.markers.binary_search_by_key(&line, |marker| marker.line).ok()
    }

    /// Whether the line has one call of `reach_error` and no other.
    pub fn has_lone_marker(&self, line: u32) -> bool {
        self.lines(line..=line).matches(ERROR).count() == 1
    }

    /// The markers that cannot be reached if `condition`, on this line, is never true. It must be the
    /// whole of a guard, and occur nowhere else on the guard's lines.
    pub fn behind(&self, line: u32, condition: &str) -> impl Iterator<Item = usize> {
        let condition = squeezed(condition);
        let is_meant = move |guard: &Guard| {
            guard.lines.contains(&line)
                && guard.condition == condition
                && squeezed(&self.lines(guard.lines.clone())).matches(&condition).count() == 1
        };
        let markers = self.markers.iter().enumerate();
        markers.filter(move |(_, marker)| marker.guards.iter().any(&is_meant)).map(|(at, _)| at)
    }

    fn lines(&self, lines: RangeInclusive<u32>) -> String {
        let numbered = (1..=*lines.end()).zip(self.text.lines());
        numbered.filter(|(number, _)| lines.contains(number)).map(|(_, line)| line).collect()
    }

    /// The text with other statements in the place of each marker, on the line of its call.
    pub fn rewritten(&self, rewrite: impl Fn(&Marker) -> String) -> String {
        spliced(&self.text, self.rewrites(rewrite))
    }

    /// As [`Marked::rewritten`], and with `statement` first in the file's own `reach_error`.
    pub fn intercepted(&self, rewrite: impl Fn(&Marker) -> String, statement: &str) -> String {
        let mut edits = self.rewrites(rewrite);
        edits.extend(self.error_body.map(|at| (at..at, statement.to_owned())));
        spliced(&self.text, edits)
    }

    fn rewrites(&self, rewrite: impl Fn(&Marker) -> String) -> Vec<Edit> {
        let edit = |marker: &Marker| {
            let (old, new) = (&self.text[marker.statement.clone()], rewrite(marker));
            let (before, after) = old.rsplit_once(ERROR).unwrap_or_default();
            let [before, after] = [before, after].map(|it| "\n".repeat(it.matches('\n').count()));
            let new = if marker.is_in_block { new } else { format!("{{ {new} }}") };
            (marker.statement.clone(), before + &new + &after)
        };
        self.markers.iter().map(edit).collect()
    }
}

impl Marker {
    fn at(tokens: &Tokens<'_>, call: usize) -> Option<Marker> {
        let is_call =
            [ERROR, "(", ")", ";"].iter().zip(call..).all(|(&it, at)| tokens.text(at) == it);
        (is_call && starts_statement(tokens, call)).then_some(())?;
        let test_before =
            |at| tokens.head_before(at).filter(|&(word, _)| tokens.text(word) == "if");
        let own = test_before(call);
        let first = own.as_ref().map_or(call, |(word, _)| *word);
        let outer = Some(first - 1).filter(|&at| tokens.text(at) == "{").and_then(test_before);
        let guard = |(word, condition): &(usize, Range<usize>)| Guard {
            lines: tokens.0[*word].line..=tokens.0[condition.end].line,
            condition: squeezed(&tokens.spelled(condition.clone())),
        };
        let guards = own.iter().chain(&outer).map(guard).collect();
        // An `else` needs its `if` to stay, and a directive its own line.
        let is_plain =
            |it: &Range<usize>| tokens.0[it.clone()].iter().all(|it| it.directive().is_none());
        let (first, condition) = match own {
            Some((word, it)) if tokens.text(call + 4) != "else" && is_plain(&it) => {
                (word, tokens.spelled(it))
            }
            _ => (call, "1".to_owned()),
        };
        let statement = tokens.0[first].start..tokens.0[call + 3].end();
        let is_in_block = matches!(tokens.text(first - 1), ";" | "{" | "}");
        Some(Marker { line: tokens.0[call].line, condition, guards, statement, is_in_block })
    }
}

/// Whether a statement starts at this token of a function's body.
fn starts_statement(tokens: &Tokens<'_>, at: usize) -> bool {
    let before = tokens.text(at - 1);
    let is_governed = |(word, _)| matches!(tokens.text(word), "if" | "while" | "for");
    // A colon ends a label, unless a `?` of the same statement comes before it.
    let statement =
        tokens.0[..at].iter().rev().take_while(|it| !matches!(it.text, ";" | "{" | "}"));
    matches!(before, ";" | "{" | "}" | "else" | "do")
        || before.starts_with('#')
        || before == ":" && statement.into_iter().all(|token| token.text != "?")
        || tokens.head_before(at).is_some_and(is_governed)
}

/// Without spaces and parentheses, which analyzers print as they please.
fn squeezed(condition: &str) -> String {
    condition.replace(|c: char| c.is_whitespace() || c == '(' || c == ')', "")
}

/// Bytes, and what takes their place.
type Edit = (Range<usize>, String);

/// Of edits that overlap, the first is made.
fn spliced(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut done) = (String::new(), 0);
    for (range, replacement) in edits {
        if range.start >= done {
            result.extend([&text[done..range.start], &replacement]);
            done = range.end;
        }
    }
    result + &text[done..]
}

/// `text` after `prelude`, and how many lines it has moved down. It moves only if it must.
pub fn prepended(prelude: &str, text: &str) -> (String, u32) {
    let prelude = prelude.trim();
    let first = text.lines().next().unwrap_or_default();
    match prelude {
        "" => (text.to_owned(), 0),
        _ if prelude.contains(['#', '\n']) || prelude.contains("//") || first.contains('#') => {
            (format!("{prelude}\n{text}"), prelude.lines().count() as u32)
        }
        _ => (format!("{prelude} {text}"), 0),
    }
}
