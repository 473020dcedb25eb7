//! Settles a file's `#if`s as the compiler does. An analyzer has other predefined macros, and could
//! otherwise be blamed for code that it never saw.

use std::io;
use std::time::Duration;

use system::tree::{self, Ending, Limits};

use super::tokens::{Token, Tokens};
use super::{Edit, spliced};

/// With a number, this shows in the preprocessor's output that a branch is taken.
const WITNESS: &str = "soundings_branch_";

const LIMITS: Limits = Limits { time: Duration::from_secs(60), memory: 1 << 30 };

/// The text with empty lines for conditional directives, and for the branches that are not taken.
/// A text that cannot be preprocessed stays as it is, for the compiler to say what is wrong.
pub(super) fn settled(text: &str) -> io::Result<String> {
    let is_conditional = |token: &Token<'_>| {
        token
            .directive()
            .is_some_and(|(it, _)| it.starts_with("if") || it.starts_with("el") || it == "endif")
    };
    let directives: Vec<Token<'_>> =
        Tokens::of(text).0.into_iter().filter(is_conditional).collect();
    if directives.is_empty() {
        return Ok(text.to_owned());
    }
    let witness = |(at, it): (usize, &Token<'_>)| (it.end()..it.end(), format!("\n{WITNESS}{at}_"));
    let scratch = tempfile::tempdir()?;
    let probe = spliced(text, directives.iter().enumerate().map(witness).collect());
    std::fs::write(scratch.path().join("probe.c"), probe)?;
    let mut command = crate::compiler::command();
    command.args(["-E", "probe.c"]);
    let finished = tree::run(command, &scratch, LIMITS)?;
    if !matches!(finished.ending, Ending::Exited(status) if status.success()) {
        return Ok(text.to_owned());
    }
    let numbers =
        finished.output.split(WITNESS).filter_map(|rest| rest.split_once('_')?.0.parse().ok());
    let taken: Vec<usize> = numbers.collect();
    let blank = |(at, directive): (usize, &Token<'_>)| -> Edit {
        let next = directives.get(at + 1).filter(|_| !taken.contains(&at));
        let range = directive.start..next.map_or(directive.end(), |next| next.start);
        (range.clone(), "\n".repeat(text[range].matches('\n').count()))
    };
    Ok(spliced(text, directives.iter().enumerate().map(blank).collect()))
}
