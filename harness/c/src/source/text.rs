//! Passes over C text that keep every line and column in its place.

use domains::lang::Span;

use crate::{Checked, Refusal};

/// The name of the directive on a line, which is a number for a line marker.
pub(super) fn directive(line: &str) -> Option<&str> {
    let rest = line.trim_start().strip_prefix('#')?;
    Some(tokens(rest).next().map_or("", |(_, name)| name))
}

pub(super) fn has_directives(code: &str) -> bool {
    code.lines().filter_map(directive).any(|name| !matches!(name, "" | "pragma" | "ident"))
}

/// Whether code without directives has a line to be joined, or a macro such as `__LINE__`.
pub(super) fn has_builtin_macros(code: &str) -> bool {
    let is_macro = |word: &str| {
        let is_machine = matches!(word, "__x86_64__" | "__i386__" | "__linux__" | "__unix__");
        is_machine
            || word == "_Pragma"
            || word.starts_with("__") && !word.contains(char::is_lowercase)
    };
    code.contains("\\\n") || tokens(code).any(|(_, word)| is_macro(word))
}

/// Also ends every line with a plain line feed.
pub(super) fn without_line_markers(text: &str) -> String {
    let is_marker = |name: &str| name == "line" || name.starts_with(|c: char| c.is_ascii_digit());
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let kept = text.lines().map(|line| match directive(line).is_some_and(is_marker) {
        true => "",
        false => line,
    });
    kept.flat_map(|line| [line, "\n"]).collect()
}

pub(super) fn without_comments(text: &str) -> Checked<String> {
    let (mut code, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let comment = if rest.starts_with("//") {
            let mut ends = rest.match_indices('\n').map(|(end, _)| end);
            ends.find(|&end| !rest[..end].ends_with('\\')).unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("/*") {
            inside.find("*/").ok_or_else(|| unclosed_comment(&code))? + "/**/".len()
        } else {
            let length = quoted_length(rest).unwrap_or(first.len_utf8());
            code.push_str(&rest[..length]);
            rest = &rest[length..];
            continue;
        };
        code.extend(rest[..comment].chars().map(|c| if c == '\n' { c } else { ' ' }));
        rest = &rest[comment..];
    }
    Ok(code)
}

fn unclosed_comment(before: &str) -> Refusal {
    let line = before.matches('\n').count() as u32 + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
    Refusal::invalid(Span { line, column, length: 2 }, "this comment is never closed")
}

/// The length of the string or character literal that `text` starts with. One that is never closed
/// ends with its line.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, quote) = characters.next().filter(|(_, first)| matches!(first, '"' | '\''))?;
    while let Some((offset, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' => return Some(offset),
            _ if character == quote => return Some(offset + 1),
            _ => {}
        }
    }
    Some(text.len())
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Words, literals and single signs, with their offsets.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            first if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            first => quoted_length(rest).unwrap_or(first.len_utf8()),
        };
        let token = (text.len() - rest.len(), &rest[..length]);
        rest = &rest[length..];
        Some(token)
    })
}
