//! Passes over C text that keep every line and column in its place.

use domains::lang::Span;

use crate::{Checked, Refusal};

/// The name of the directive on a line, which is a number for a line marker.
pub(super) fn directive(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = line.strip_prefix('#').or_else(|| line.strip_prefix("%:"))?;
    Some(tokens(rest).next().map_or("", |(_, name)| name))
}

pub(super) fn has_directives(code: &str) -> bool {
    code.lines().filter_map(directive).any(|name| !matches!(name, "" | "pragma" | "ident"))
}

/// Whether a line goes on in the next. gcc allows space after the backslash.
pub(super) fn is_continued(line: &str) -> bool {
    line.trim_end().ends_with('\\')
}

/// Whether code has a macro such as `__LINE__`, or a raw string, inside which no comment starts.
pub(super) fn needs_preprocessor(code: &str) -> bool {
    tokens(code).any(|(offset, word)| match word {
        "__x86_64__" | "__i386__" | "__linux__" | "__unix__" | "_Pragma" => true,
        "R" | "LR" | "uR" | "UR" | "u8R" => code[offset + word.len()..].starts_with('"'),
        _ => word.starts_with("__") && !word.contains(char::is_lowercase),
    })
}

/// Whether a word stands outside the comments and literals of a text.
pub(crate) fn mentions(text: &str, word: &str) -> bool {
    text.contains(word)
        && tokens(without_comments(text).as_deref().unwrap_or(text)).any(|token| token.1 == word)
}

pub(super) fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").lines().flat_map(|line| [line, "\n"]).collect()
}

/// Blanks the line markers of a text, but not what only looks like one in a comment or a macro.
pub(super) fn without_line_markers(text: &str) -> String {
    let is_marker = |name: &str| name == "line" || name.starts_with(|c: char| c.is_ascii_digit());
    let has_marker = |line: &str| directive(line).is_some_and(is_marker);
    let code = text.lines().any(has_marker).then(|| without_comments(text).ok()).flatten();
    let Some(code) = code else { return text.to_owned() };
    let (mut kept, mut previous) = (String::with_capacity(text.len()), "");
    for (line, code) in text.lines().zip(code.lines()) {
        if has_marker(line) && has_marker(code) && !is_continued(previous) && !is_continued(line) {
            // A comment may start on this line and end on another.
            let blanked = line.chars().zip(code.chars());
            kept.extend(blanked.map(|(own, seen)| if own == seen { ' ' } else { own }));
        } else {
            kept.push_str(line);
        }
        kept.push('\n');
        previous = line;
    }
    kept
}

pub(super) fn without_comments(text: &str) -> Checked<String> {
    let (mut code, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let comment = if let Some(inside) = after_pair(rest, '/', '/') {
            let mut lines = inside.split_inclusive('\n').scan(0, |end, line| {
                *end += line.len();
                Some((*end - usize::from(line.ends_with('\n')), line))
            });
            let end = lines.find(|(_, line)| !is_continued(line));
            rest.len() - inside.len() + end.map_or(inside.len(), |end| end.0)
        } else if let Some(inside) = after_pair(rest, '/', '*') {
            let mut stars = inside.match_indices('*');
            let after = stars.find_map(|(star, _)| after_pair(&inside[star..], '*', '/'));
            rest.len() - after.ok_or_else(|| unclosed_comment(&code))?.len()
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

/// What follows two signs at the start of a text, between which lines may be joined.
fn after_pair(text: &str, first: char, second: char) -> Option<&str> {
    let mut rest = text.strip_prefix(first)?;
    while let Some(joint) = rest.strip_prefix('\\') {
        rest = joint.trim_start_matches([' ', '\t']).strip_prefix('\n')?;
    }
    rest.strip_prefix(second)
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
