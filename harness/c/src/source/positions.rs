//! Where each token of the preprocessed text stands in the files as written.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use domains::lang::Span;
use rustc_hash::FxHashMap;

use super::attributes::Noted;
use super::text::{directive, tokens, without_comments};
use super::{SourceMap, Written, bytes_of};

/// A word, a literal, one sign, or a whole `#pragma`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// What a macro expands to stands at the macro's name.
    pub span: Span,
    /// Where it starts in the preprocessed text.
    pub origin: usize,
}

/// What is known of the text that the parser was given, by offsets into it.
#[derive(Default)]
pub(crate) struct Positions {
    /// Each token's start, its span, and the stretch of the preprocessed text that it comes from.
    pub(super) tokens: Vec<(usize, Span, Range<usize>)>,
    /// The attributes that are not known to be harmless, in order.
    pub attributes: Vec<Noted>,
    /// Where `#pragma pack` changes the greatest alignment of a member.
    pub(super) packing: Vec<(usize, Option<u64>)>,
}

impl Positions {
    fn token(&self, offset: usize) -> Option<&(usize, Span, Range<usize>)> {
        self.tokens.get(self.tokens.partition_point(|token| token.0 <= offset).saturating_sub(1))
    }

    /// The token at or before an offset.
    pub fn at(&self, offset: usize) -> Span {
        self.token(offset).map_or_else(Span::default, |token| token.1)
    }

    /// A piece of syntax, as far as its first line goes.
    pub fn of(&self, piece: lang_c::span::Span) -> Span {
        self.at(piece.start).to(self.at(piece.end.saturating_sub(1)))
    }

    /// A piece of syntax in the preprocessed text.
    pub fn origin(&self, piece: lang_c::span::Span) -> Option<Range<usize>> {
        Some(self.token(piece.start)?.2.start..self.token(piece.end.checked_sub(1)?)?.2.end)
    }

    pub fn packing_at(&self, offset: usize) -> Option<u64> {
        self.packing.iter().rfind(|change| change.0 <= offset)?.1
    }
}

pub(super) fn unlocated(code: &str) -> Vec<Token<'_>> {
    tokens(code).map(|(origin, text)| Token { text, span: Span::default(), origin }).collect()
}

/// The tokens of what the `index`th file of `map` expands to.
pub(super) fn locate<'a>(
    expanded: &'a str,
    source: &Written,
    index: usize,
    map: &mut SourceMap,
) -> Vec<Token<'a>> {
    let mut found: Vec<Token<'a>> = Vec::new();
    // Where each stretch of tokens starts that comes from one line of one file.
    let mut stretches: Vec<(usize, usize, usize)> = Vec::new();
    let (mut file, mut line, mut start) = (index, 1, 0);
    // What is in no file that we can read stands where it is included.
    let mut is_followed = true;
    let mut headers = FxHashMap::default();
    for text in expanded.split_inclusive('\n') {
        let origin = start;
        start += text.len();
        if let Some(number) = directive(text).and_then(|name| name.parse().ok()) {
            let (name, flags) = marked_file(text);
            let marked = match name {
                "<stdin>" => Some(index),
                _ => *headers.entry(name).or_insert_with(|| {
                    map.header(&header_path(&source.path, name), flags.contains('3'))
                }),
            };
            is_followed = marked.is_some();
            (file, line) = marked.map_or((file, line), |marked| (marked, number));
            continue;
        }
        if stretches.last().is_none_or(|latest| (latest.1, latest.2) != (file, line)) {
            stretches.push((found.len(), file, line));
        }
        let span = Span { line: map.file(file).line(line), column: 1, length: 1 };
        match directive(text) {
            Some("pragma") => found.push(Token { text: text.trim(), span, origin }),
            Some(_) => {}
            None => found.extend(tokens(text).map(|(at, text)| Token {
                text,
                span,
                origin: origin + at,
            })),
        }
        line += usize::from(is_followed);
    }

    let mut lines: FxHashMap<usize, Vec<String>> = FxHashMap::default();
    for (position, &(first, file, line)) in stretches.iter().enumerate() {
        let end = stretches.get(position + 1).map_or(found.len(), |next| next.0);
        if first < end && !map.file(file).is_system_header {
            let lines = lines.entry(file).or_insert_with(|| {
                let code = without_comments(&map.file(file).text).unwrap_or_default();
                code.lines().map(str::to_owned).collect()
            });
            align(&mut found[first..end], lines.get(line.wrapping_sub(1)).map_or("", |it| it));
        }
    }
    found
}

/// The name in a line marker, and the flags after it.
fn marked_file(marker: &str) -> (&str, &str) {
    marker.split_once('"').and_then(|(_, rest)| rest.rsplit_once('"')).unwrap_or_default()
}

/// The preprocessor ran in the folder of the source file.
fn header_path(source: &Path, name: &str) -> std::path::PathBuf {
    let bytes = bytes_of(&name.replace("\\\"", "\"").replace("\\\\", "\\"));
    let name = Path::new(OsStr::from_bytes(&bytes));
    source.with_file_name(name.strip_prefix(".").unwrap_or(name))
}

/// Gives the tokens that come from one line their columns in it.
fn align(expanded: &mut [Token<'_>], written: &str) {
    let line = expanded[0].span.line;
    let (mut column, mut counted) = (1, 0);
    let located = tokens(written).map(|(offset, token)| {
        column += written[counted..offset].chars().count() as u32;
        counted = offset;
        (token, Span { line, column, length: token.chars().count() as u32 })
    });
    let mut ahead = located.peekable();
    let mut latest = expanded[0].span;
    // Inside an expansion, how many of its parentheses are open.
    let mut expansion: Option<i32> = None;
    for token in expanded {
        // A literal in a legacy encoding is shown otherwise than it is read.
        let is_alike = |own: &str| own == token.text || !own.is_ascii() && !token.text.is_ascii();
        if ahead.peek().is_some_and(|next| is_alike(next.0)) && expansion.is_none_or(|it| it == 0) {
            (latest, expansion) = (ahead.next().map_or(latest, |next| next.1), None);
        } else {
            if expansion.is_none() {
                latest = ahead.next().map_or(latest, |name| name.1);
                let mut open = 0;
                while let Some((argument, _)) = ahead.next_if(|next| open > 0 || next.0 == "(") {
                    open += nesting_change(argument);
                }
            }
            expansion = Some(expansion.unwrap_or(0) + nesting_change(token.text));
        }
        token.span = latest;
    }
}

fn nesting_change(token: &str) -> i32 {
    i32::from(token == "(") - i32::from(token == ")")
}
