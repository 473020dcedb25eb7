//! Makes a user's C file into one that has markers and needs no other file.

use std::path::Path;

use super::conditionals::settled;
use super::headers::Flat;
use super::tokens::Tokens;
use super::{ERROR, Edit, Marked, prepended, spliced, starts_statement};
use crate::property::Goal;

/// The global that holds the number of the one planted marker at which a run may end.
const CHOICE: &str = "chosen_marker";

const OLD_ERROR: &str = "__VERIFIER_error";

/// A user's file with its own headers written in, its `#if`s settled, and `assert` and `__VERIFIER_error` written as markers.
///
/// If it has none of those, each block of its own gets `if (chosen_marker == 7) reach_error();`, and
/// `main` starts by reading `chosen_marker` as its first input. So each block is a query of its own,
/// and with 0 for that input the program runs as it did.
#[derive(Clone, Debug)]
pub struct Prepared {
    /// The result.
    pub marked: Marked,
    /// Whether its markers are planted. Each then has its position, from 1, for a number.
    pub is_planted: bool,
    /// For each line, the one in the user's file.
    origins: Vec<u32>,
}

impl Prepared {
    /// Reads a C file, or the one that a task file names.
    pub fn read(path: &Path) -> Result<Prepared, String> {
        let (file, goal) = crate::c_file_of(path)?;
        let Flat { text, origins, .. } = Flat::read(&file)?;
        let text = settled(&text).map_err(|error| format!("cannot run `cc`: {error}"))?;
        let tokens = Tokens::of(&text);
        let text = spliced(&text, as_markers(&tokens, other_failures(&goal, &tokens)?));
        let tokens = Tokens::of(&text);
        let mut prelude = String::new();
        let is_declared = |name| {
            let first = tokens.0.iter().position(|token| token.text == name);
            first.is_some_and(|at| tokens.functions().iter().all(|(_, body)| !body.contains(&at)))
        };
        if !is_declared(ERROR) {
            prelude += "void reach_error(void); ";
        }
        let is_own = |line: u32| !origins[line as usize - 1].is_in_header;
        let has_markers = !Marked::new(text.clone()).markers.is_empty();
        let is_in_macro =
            tokens.0.iter().any(|it| it.directive().is_some() && it.text.contains(ERROR));
        let planted =
            if has_markers || is_in_macro { Vec::new() } else { planted(&tokens, is_own) };
        let is_planted = !planted.is_empty();
        if is_planted {
            prelude += &format!("int __VERIFIER_nondet_int(void); int {CHOICE};");
        }
        let (text, shift) = prepended(&prelude, &spliced(&text, planted));
        let origins =
            std::iter::repeat_n(1, shift as usize).chain(origins.iter().map(|it| it.line));
        Ok(Prepared { marked: Marked::new(text), is_planted, origins: origins.collect() })
    }

    /// The line of the user's file that a line comes from.
    pub fn origin(&self, line: u32) -> u32 {
        self.origins.get(line as usize - 1).copied().unwrap_or(line)
    }
}

/// The functions besides `reach_error` whose calls violate a goal. One that markers cannot put to a
/// tool is refused.
fn other_failures(goal: &Goal, tokens: &Tokens<'_>) -> Result<&'static [&'static str], String> {
    let mentions = |name: &str| tokens.0.iter().any(|token| token.text.contains(name));
    if goal.entry != "main" {
        return Err(format!("the task starts in `{}`, and a tool in `main`", goal.entry));
    }
    match goal.error_function.as_deref() {
        Some(ERROR) if mentions(ERROR) => Ok(&[]),
        Some(OLD_ERROR) if mentions(OLD_ERROR) && !mentions(ERROR) => Ok(&[OLD_ERROR]),
        Some(OLD_ERROR) if !mentions(OLD_ERROR) => Ok(&["assert"]),
        None | Some(ERROR) => Ok(&["assert", OLD_ERROR]),
        Some(other) => {
            Err(format!("the task is about `{other}`, and a tool's markers about `{ERROR}`"))
        }
    }
}

/// Spells the other ways to fail as markers, on the same lines.
fn as_markers(tokens: &Tokens<'_>, failures: &[&str]) -> Vec<Edit> {
    let mut edits = Vec::new();
    let bodies = tokens.functions().into_iter().filter(|(name, _)| *name != ERROR);
    for at in bodies.flat_map(|(_, body)| body) {
        let Some(close) = tokens.partner(at + 1).filter(|&close| close > at) else { continue };
        let (name, end) = (tokens.0[at], tokens.0[close]);
        if tokens.text(close + 1) != ";"
            || !failures.contains(&name.text)
            || !starts_statement(tokens, at)
        {
            continue;
        }
        if name.text != "assert" {
            edits.push((name.start..name.end(), ERROR.to_owned()));
            continue;
        }
        let (open, shut) =
            if matches!(tokens.text(at - 1), ";" | "{" | "}") { ("", "") } else { ("{ ", " }") };
        edits.push((name.start..name.end(), format!("{open}if (!")));
        edits.push((end.end()..tokens.0[close + 1].end(), format!(") {ERROR}();{shut}")));
    }
    edits
}

/// A marker for the first block on each line, if there is a `main` to choose among them.
fn planted(tokens: &Tokens<'_>, is_own: impl Fn(u32) -> bool) -> Vec<Edit> {
    let functions = tokens.functions();
    let Some((_, main)) = functions.iter().find(|(name, _)| *name == "main") else {
        return Vec::new();
    };
    let is_block = |&at: &usize| {
        let is_governed = |(word, _)| matches!(tokens.text(word), "if" | "while" | "for");
        let is_body = functions.iter().any(|(name, body)| body.start == at && *name != ERROR);
        tokens.text(at) == "{"
            && is_own(tokens.0[at].line)
            && (is_body
                || matches!(tokens.text(at - 1), "else" | "do")
                || tokens.head_before(at).is_some_and(is_governed))
    };
    let mut blocks: Vec<usize> =
        functions.iter().flat_map(|(_, body)| body.clone()).filter(is_block).collect();
    blocks.dedup_by_key(|at| tokens.0[*at].line);
    let after = |at: usize, text| (tokens.0[at].end()..tokens.0[at].end(), text);
    let choice = after(main.start, format!(" {CHOICE} = __VERIFIER_nondet_int();"));
    let marker = |(number, at)| after(at, format!(" if ({CHOICE} == {number}) {ERROR}();"));
    [choice].into_iter().chain((1..).zip(blocks).map(marker)).collect()
}
