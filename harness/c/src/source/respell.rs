//! Respells what gcc accepts and the parser does not, and notes the attributes and pragmas.

use super::attributes::{self, Noted, Reach};
use super::positions::{Positions, Token};
use super::pragmas::Packing;
use super::text::is_word;
use super::written::text_of;
use crate::Checked;

/// Stands for the middle operand of GNU's `a ?: b`.
pub(crate) const OMITTED_OPERAND: &str = "__omitted_operand";

const STATEMENT_STARTS: [&str; 12] = [
    "asm", "__asm", "__asm__", "if", "else", "while", "do", "for", "switch", "case", "default",
    "register",
];

/// An attribute that the parser is to see.
struct Kept<'t, 'a> {
    name: &'a str,
    at: &'t Token<'a>,
    /// With their parentheses.
    arguments: &'t [Token<'a>],
    reach: Reach,
}

/// An open `{`.
#[derive(Default)]
struct Brace<'t, 'a> {
    /// The attributes after a `struct`, which the parser takes only after the closing brace.
    deferred: Vec<Kept<'t, 'a>>,
    /// The labels that `__label__` makes its own, each with its new name.
    labels: Vec<(&'a str, String)>,
    ends_function: bool,
}

#[derive(Default)]
struct Respelling<'t, 'a> {
    code: String,
    positions: Positions,
    packing: Packing,
    braces: Vec<Brace<'t, 'a>>,
    /// The attributes between a `struct` and its brace.
    waiting: Vec<Kept<'t, 'a>>,
    /// The latest token that was not part of an attribute.
    previous: &'a str,
    /// The first token of the statement or declaration at hand.
    first: &'a str,
    /// Whether the tokens at file scope since the last declaration ended name no type.
    lacks_type: bool,
}

pub(super) fn for_the_parser(tokens: &[Token<'_>]) -> Checked<(String, Positions)> {
    let mut respelling = Respelling { lacks_type: true, ..Respelling::default() };
    let mut rest = tokens;
    while let [token, after @ ..] = rest {
        rest = &after[respelling.token(token, after)?..];
    }
    Ok((respelling.code, respelling.positions))
}

/// The parenthesis at the start of `tokens` up to its partner; nothing if there is no such pair.
fn parenthesized<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut open = 0;
    let is_last = |token: &Token<'_>| {
        open += i32::from(token.text == "(") - i32::from(token.text == ")");
        open <= 0
    };
    &tokens[..tokens.iter().position(is_last).filter(|&last| last > 0).map_or(0, |last| last + 1)]
}

fn is_tag_keyword(word: &str) -> bool {
    matches!(word, "struct" | "union" | "enum")
}

impl<'t, 'a> Respelling<'t, 'a> {
    /// Returns how many of the tokens `after` it has dealt with too.
    fn token(&mut self, token: &'t Token<'a>, after: &'t [Token<'a>]) -> Checked<usize> {
        let next = after.first().map_or("", |next| next.text);
        match token.text {
            pragma if pragma.starts_with('#') && pragma.len() > 1 => {
                self.packing.obey(token)?;
                self.positions.packing.push((self.code.len(), self.packing.limit));
            }
            "__extension__" => {}
            "__attribute__" | "__attribute" if parenthesized(after).len() >= 4 => {
                let list = parenthesized(after);
                self.attributes(&list[2..list.len() - 2]);
                return Ok(list.len());
            }
            "_Alignas" if !parenthesized(after).is_empty() => {
                let arguments = parenthesized(after);
                self.keep(Kept {
                    name: "alignas",
                    at: token,
                    arguments,
                    reach: Reach::Declaration,
                });
                return Ok(arguments.len());
            }
            "__label__" if !self.braces.is_empty() => return Ok(self.local_labels(after)),
            _ => self.plain(token, next, after),
        }
        Ok(0)
    }

    fn plain(&mut self, token: &'t Token<'a>, next: &str, after: &[Token<'a>]) {
        let previous = self.previous;
        if matches!(previous, "" | ";" | "{" | "}") {
            self.first = token.text;
        }
        if token.text != "{" && !is_tag_keyword(previous) {
            // Without a body there is no place for them, so nothing will claim them.
            std::mem::take(&mut self.waiting).iter().for_each(|kept| self.note(kept));
        }
        match token.text {
            ":" if previous == "?" => self.write(OMITTED_OPERAND, token),
            "}" if previous == ":" => self.write(";", token),
            "asm" | "__asm" | "__asm__" if self.is_in_local_declaration() => {
                let description = "a label for the assembler inside a function".to_owned();
                let (offset, span, reach) = (self.code.len(), token.span, Reach::Program);
                self.positions.attributes.push(Noted { offset, span, description, reach });
            }
            _ if self.lacks_type && is_function_without_type(token.text, after) => {
                self.write("int", token);
            }
            _ => {}
        }
        let renamed = self.renamed_label(token.text, next).or_else(|| plainly_escaped(token.text));
        self.write(renamed.as_deref().unwrap_or(respelled(token.text)), token);
        self.lacks_type &= matches!(token.text, "static" | "extern" | "inline" | "__inline");
        match token.text {
            "{" => {
                let ends_function = self.braces.is_empty() && matches!(previous, ")" | ";");
                let deferred = std::mem::take(&mut self.waiting);
                self.braces.push(Brace { deferred, labels: Vec::new(), ends_function });
            }
            "}" => {
                let brace = self.braces.pop().unwrap_or_default();
                self.lacks_type = brace.ends_function;
                brace.deferred.into_iter().for_each(|kept| self.keep(kept));
            }
            ";" => self.lacks_type = self.braces.is_empty(),
            _ => {}
        }
        self.previous = token.text;
    }

    fn is_in_local_declaration(&self) -> bool {
        !self.braces.is_empty() && !STATEMENT_STARTS.contains(&self.first) && self.previous != ":"
    }

    fn write(&mut self, text: &str, from: &Token<'_>) {
        let origin = from.origin..from.origin + from.text.len();
        // The signs of one operator, and a literal and its prefix, are tokens that touch.
        let touches = self.positions.tokens.last().is_some_and(|last| last.2.end == origin.start);
        let merges = self.code.ends_with(is_word) && text.starts_with(is_word);
        if (!touches || merges) && !self.code.is_empty() {
            self.code.push(' ');
        }
        self.positions.tokens.push((self.code.len(), from.span, origin));
        self.code.push_str(text);
    }

    /// `list` is what stands between the double parentheses.
    fn attributes(&mut self, mut list: &'t [Token<'a>]) {
        while let [at, rest @ ..] = list {
            let arguments = if at.text == "," { &[] } else { parenthesized(rest) };
            list = &rest[arguments.len()..];
            let name = at.text.strip_prefix("__").and_then(|it| it.strip_suffix("__"));
            let name = name.unwrap_or(at.text);
            let spelled: String = arguments.iter().map(|token| token.text).collect();
            let Some(reach) = attributes::reach(name, &spelled).filter(|_| name != ",") else {
                continue;
            };
            let kept = Kept { name, at, arguments, reach };
            match is_tag_keyword(self.previous) {
                true => self.waiting.push(kept),
                false => self.keep(kept),
            }
        }
    }

    fn note(&mut self, kept: &Kept<'_, '_>) {
        let description = match kept.name {
            "alignas" => "`_Alignas` in this place".to_owned(),
            name => format!("the attribute `{name}` in this place"),
        };
        let (offset, span, reach) = (self.code.len(), kept.at.span, kept.reach);
        self.positions.attributes.push(Noted { offset, span, description, reach });
    }

    fn keep(&mut self, kept: Kept<'_, '_>) {
        self.write("__attribute__((", kept.at);
        self.note(&kept);
        self.code.extend(["__", kept.name, "__"]);
        // `_Alignas` takes a type or a number, and so does `typeof`.
        let (open, close) =
            if kept.name == "alignas" { ("(sizeof(__typeof__", "))") } else { ("", "") };
        self.code.push_str(open);
        kept.arguments.iter().for_each(|token| self.write(respelled(token.text), token));
        self.code.extend([close, "))"]);
    }

    fn local_labels(&mut self, after: &[Token<'a>]) -> usize {
        let length = after.iter().position(|token| token.text == ";").map_or(0, |end| end + 1);
        let names = after[..length].iter().filter(|token| token.text.starts_with(is_word));
        let renamed = names.map(|name| (name.text, format!("{}__{}", name.text, name.origin)));
        self.braces.last_mut().expect("it is inside a block").labels.extend(renamed);
        length
    }

    fn renamed_label(&self, word: &str, next: &str) -> Option<String> {
        let starts_statement = matches!(self.previous, ";" | "{" | "}" | ":" | ")" | "else");
        if self.previous != "goto" && !(next == ":" && starts_statement) {
            return None;
        }
        let mut labels = self.braces.iter().rev().flat_map(|brace| &brace.labels);
        labels.find(|label| label.0 == word).map(|label| label.1.clone())
    }
}

/// Whether a definition starts here that relies on the implicit `int` of old C.
fn is_function_without_type(name: &str, after: &[Token<'_>]) -> bool {
    let parameters = parenthesized(after);
    let next = after.get(parameters.len()).map_or("", |next| next.text);
    let declares_parameter = matches!(next, "int" | "char" | "long" | "unsigned" | "register");
    let is_name = name.starts_with(is_word) && !name.starts_with('_') && name != "typeof";
    is_name && !parameters.is_empty() && (next == "{" || declares_parameter || name == "main")
}

/// A literal without the escapes that the parser lacks, if it has any.
fn plainly_escaped(literal: &str) -> Option<String> {
    let (mut plain, mut rest) = (String::new(), literal);
    while let Some((before, escape)) = rest.split_once('\\') {
        let length = match escape.chars().next()? {
            'u' => 5,
            'U' => 9,
            other => other.len_utf8(),
        };
        let (escape, after) = escape.split_at_checked(length)?;
        let code = u32::from_str_radix(escape.get(1..).unwrap_or_default(), 16).ok();
        plain += before;
        match (escape, code.and_then(char::from_u32)) {
            ("e" | "E", _) => plain += "\\033",
            (_, Some(named)) if !named.is_ascii() => {
                plain += &text_of(named.to_string().as_bytes())
            }
            _ => plain.extend(["\\", escape]),
        }
        rest = after;
    }
    (!plain.is_empty()).then(|| plain + rest)
}

/// `long long long` stands for 128 bits, and a list of arguments for a type that we refuse.
fn respelled(word: &str) -> &str {
    match word {
        "__float128" => "_Float128",
        "__float80" => "long double",
        "__int128" | "__int128_t" => "long long long",
        "__uint128_t" => "unsigned long long long",
        "__thread" => "_Thread_local",
        "__Float32x4_t" | "__Float64x2_t" | "__SVFloat32_t" | "__SVFloat64_t" | "__SVBool_t" => {
            "__builtin_va_list"
        }
        _ => word,
    }
}
