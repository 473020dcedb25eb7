//! From the text of a C file to its syntax tree.

mod nesting;
mod positions;
mod preprocess;
mod text;

use std::path::Path;

use domains::lang::{Span, limits};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};

use super::task::DataModel;
use super::{Checked, Refusal};
pub(super) use positions::Positions;
use system::files::has_extension;

/// The stack that one level of nesting may take, in the parser and in every pass after it.
const STACK_A_LEVEL: usize = 24 << 10;
const STACK_BASE: usize = 16 << 20;

/// Parses a file, and hands its tree to `consume` on a stack that is deep enough for it.
pub(super) fn parse<T>(
    path: &Path,
    written: &str,
    model: DataModel,
    consume: impl FnOnce(&TranslationUnit, &Positions) -> Checked<T>,
) -> Checked<T> {
    if written.len() > limits::SOURCE_BYTES {
        return Err(too_large());
    }
    // Verdicts point into the file that the user gave, and not into those that it was made from.
    let written = text::without_line_markers(written);
    let code = text::without_comments(&written)?;
    // Starting the preprocessor takes longer than all the rest, and many benchmarks need none.
    let is_final = has_extension(path, "i") || !text::has_builtin_macros(&code);
    let expanded = match is_final && !text::has_directives(&code) {
        true => code.clone(),
        false => preprocess::expand(path, &written, model)?,
    };
    let (expanded, positions) = Positions::new(&text::for_the_parser(&expanded), &code);
    let depth = nesting::bound(&expanded, &positions)?;
    stacker::grow(STACK_BASE + depth * STACK_A_LEVEL, || {
        let parsed = parse_preprocessed(&Config::with_gcc(), expanded);
        consume(&parsed.map_err(|error| syntax_error(&error, &positions))?.unit, &positions)
    })
}

fn too_large() -> Refusal {
    let construct = format!("more than {} MiB of C", limits::SOURCE_BYTES >> 20);
    Refusal::unsupported(Span::default(), construct)
}

fn syntax_error(error: &SyntaxError, positions: &Positions) -> Refusal {
    let rest = error.source.get(error.offset..).unwrap_or_default();
    let Some((skipped, token)) = text::tokens(rest).next() else {
        return Refusal::invalid(positions.at(error.offset), "syntax error: the file ends early");
    };
    let span = positions.at(error.offset + skipped);
    let expected = [";", ")", "]"].into_iter().find(|closer| error.expected.contains(closer));
    let hint = expected.map(|closer| format!("; is a `{closer}` missing?")).unwrap_or_default();
    Refusal::invalid(span, format!("syntax error at `{}`{hint}", token.escape_debug()))
}
