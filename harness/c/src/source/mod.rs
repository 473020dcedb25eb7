//! From the text of a C file to its syntax tree.

mod attributes;
mod map;
mod nesting;
mod positions;
mod pragmas;
mod preprocess;
mod respell;
mod text;
mod written;

use domains::lang::{Span, limits};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};
use system::files::has_extension;

use crate::{Checked, DataModel, Options, Refusal};
pub(super) use attributes::Reach;
pub use map::SourceFile;
pub(super) use map::SourceMap;
pub(super) use positions::Positions;
pub(super) use preprocess::compiler_accepts;
pub(super) use respell::OMITTED_OPERAND;
pub(super) use text::mentions;
pub(super) use written::{Written, bytes_of};

/// The stack that one level of nesting may take, in the parser and in every pass after it.
const STACK_A_LEVEL: usize = 32 << 10;
const STACK_BASE: usize = 16 << 20;

pub(super) const SYNTAX_ERROR: &str = "syntax error";

/// One source file with all that it includes.
pub(super) struct Parsed {
    /// What the preprocessor made of it, which is what a compiler should be given.
    pub expanded: String,
    /// What the parser was given. The offsets in `tree` are into this.
    pub code: String,
    pub tree: TranslationUnit,
    pub positions: Positions,
    /// A bound on the depth of `tree`.
    pub depth: usize,
}

/// Runs `work` on a stack that is deep enough for a tree of this depth.
pub(super) fn with_stack_for<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    stacker::grow(STACK_BASE + depth * STACK_A_LEVEL, work)
}

/// Preprocesses a file. The spans of its refusals are the file's own.
pub(super) fn expand(file: &Written, model: DataModel, options: &Options) -> Checked<String> {
    if file.exact.len() > limits::SOURCE_BYTES {
        return Err(too_large());
    }
    // Verdicts point into the file that the user gave, and not into those that it was made from.
    let written = text::without_line_markers(&text::with_line_feeds(&file.exact));
    let preprocessed = || preprocess::expand(&file.path, &written, model, options);
    let code = match text::without_comments(&written) {
        Ok(code) => code,
        // What looks like a comment may be part of a header's name or of a raw string.
        Err(why) => return preprocessed().map_err(|_| why),
    };
    // Starting the preprocessor takes longer than all the rest, and many benchmarks need none.
    let has_macros = !options.definitions.is_empty()
        || written.lines().any(text::is_continued)
        || text::needs_preprocessor(&code);
    match text::has_directives(&code) || has_macros && !has_extension(&file.path, "i") {
        true => preprocessed(),
        false => Ok(code),
    }
}

/// The first line of a file that renumbers those after it, which [`expand`] does not obey.
pub(super) fn first_line_marker(file: &Written) -> Option<Span> {
    let text = text::with_line_feeds(&file.exact);
    let blanked = text::without_line_markers(&text);
    let before = text.lines().zip(blanked.lines()).position(|(own, kept)| own != kept)?;
    Some(Span { line: before as u32 + 1, column: 1, length: 1 })
}

impl Parsed {
    /// Parses the expansion of the `index`th file of `map`, to which it adds the headers.
    pub fn new(expanded: &str, file: &Written, index: usize, map: &mut SourceMap) -> Checked<Self> {
        Parsed::of_tokens(expanded, positions::locate(expanded, file, index, map))
    }

    /// Parses C of our own, which has no directives and stands nowhere.
    pub fn of_model(text: &str) -> Checked<Parsed> {
        let code = text::without_comments(text)?;
        Parsed::of_tokens(&code, positions::unlocated(&code))
    }

    fn of_tokens(expanded: &str, tokens: Vec<positions::Token<'_>>) -> Checked<Parsed> {
        let (code, positions) = respell::for_the_parser(&tokens)?;
        let depth = nesting::bound(&code, &positions)?;
        let parsed = with_stack_for(depth, || parse_preprocessed(&Config::with_gcc(), code));
        let parsed = parsed.map_err(|error| syntax_error(&error, &positions))?;
        let (code, tree) = (parsed.source, parsed.unit);
        Ok(Parsed { expanded: expanded.to_owned(), code, tree, positions, depth })
    }

    /// How often a word occurs.
    pub fn count(&self, word: &str) -> usize {
        let is_whole = |&(start, _): &(usize, &str)| {
            !self.code[..start].ends_with(text::is_word)
                && !self.code[start + word.len()..].starts_with(text::is_word)
        };
        self.code.match_indices(word).filter(is_whole).count()
    }

    /// Whether a variable of this name may be assigned to, or have its address taken.
    pub fn may_write(&self, name: &str) -> bool {
        self.code.match_indices(name).any(|(start, _)| {
            let after = self.code[start + name.len()..].trim_start_matches([' ', ')']);
            let before = self.code[..start].trim_end_matches([' ', '(']);
            before.ends_with('&') || after.starts_with('=') && !after.starts_with("==")
        })
    }

    /// The tokens of a piece of syntax, whatever the space between them.
    pub fn spelling(&self, piece: lang_c::span::Span) -> Vec<&str> {
        text::tokens(&self.code[piece.start..piece.end]).map(|token| token.1).collect()
    }
}

impl Drop for Parsed {
    fn drop(&mut self) {
        let tree = std::mem::take(&mut self.tree.0);
        with_stack_for(self.depth, || drop(tree));
    }
}

fn too_large() -> Refusal {
    let construct = format!("more than {} MiB of C", limits::SOURCE_BYTES >> 20);
    Refusal::unsupported(Span::default(), construct)
}

fn syntax_error(error: &SyntaxError, positions: &Positions) -> Refusal {
    let rest = error.source.get(error.offset..).unwrap_or_default();
    let Some((skipped, token)) = text::tokens(rest).next() else {
        let message = format!("{SYNTAX_ERROR}: the file ends early");
        return Refusal::invalid(positions.at(error.offset), message);
    };
    let span = positions.at(error.offset + skipped);
    let expected = [";", ")", "]"].into_iter().find(|closer| error.expected.contains(closer));
    let hint = expected.map(|closer| format!("; is a `{closer}` missing?")).unwrap_or_default();
    Refusal::invalid(span, format!("{SYNTAX_ERROR} at `{}`{hint}", token.escape_debug()))
}
