//! Text to tokens.

use logos::Logos;

use crate::lang::{Error, Span, limits};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"==>|:=|==|!=|<=|>=|&&|\|\||[-+*/%<>=!()\[\]{},;:]|@[a-z]*")]
    Symbol,
    #[regex(r"//[^\r\n]*")]
    LineComment,
    #[token("/*", skip_block_comment)]
    BlockComment,
    #[regex(r"[ \t\r\n\f]+")]
    Space,
    End,
}

fn skip_block_comment(lexer: &mut logos::Lexer<'_, Kind>) -> bool {
    let end = lexer.remainder().find("*/");
    end.inspect(|end| lexer.bump(end + 2)).is_some()
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// Yields tokens on demand, so that a refused input is refused before the rest is read.
pub(super) struct Lexer<'a> {
    inner: logos::Lexer<'a, Kind>,
    line: u32,
    column: u32,
    /// The `//` comments passed so far, with their lines.
    pub comments: Vec<(u32, &'a str)>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer { inner: Kind::lexer(text), line: 1, column: 1, comments: Vec::new() }
    }

    pub fn next_token(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let kind = self.inner.next().unwrap_or(Ok(Kind::End));
            let mut span = Span { line: self.line, column: self.column, length: 1 };
            let Ok(kind) = kind else {
                let rest = &self.inner.source()[self.inner.span().start..];
                return Err(Error::new(span, describe_stray(rest)));
            };
            let text = self.inner.slice();
            self.advance(text);
            match kind {
                Kind::Space | Kind::BlockComment => {}
                Kind::LineComment => self.comments.push((span.line, text[2..].trim())),
                _ if text.len() > limits::TOKEN_LENGTH => {
                    let limit = limits::TOKEN_LENGTH;
                    let message = format!("a name or literal has at most {limit} characters");
                    return Err(Error::new(span, message));
                }
                _ => {
                    span.length = text.len() as u32;
                    return Ok(Token { kind, text, span });
                }
            }
        }
    }

    fn advance(&mut self, text: &str) {
        let mut after_return = false;
        for character in text.chars() {
            match character {
                '\n' if after_return => {}
                '\n' | '\r' => (self.line, self.column) = (self.line + 1, 1),
                _ => self.column += 1,
            }
            after_return = character == '\r';
        }
    }
}

fn describe_stray(rest: &str) -> String {
    if rest.starts_with("/*") {
        return "this comment is never closed".to_owned();
    }
    let character = rest.chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(character));
    let (name, instead) = match character {
        '\u{2010}'..='\u{2012}' => ("typographic hyphen", "`-`"),
        '\u{2013}' => ("en dash", "`-`"),
        '\u{2014}' => ("em dash", "`-`"),
        '\u{2212}' => ("minus sign", "`-`"),
        '\u{2264}' => ("less-than-or-equal sign", "`<=`"),
        '\u{2265}' => ("greater-than-or-equal sign", "`>=`"),
        '\u{2260}' => ("not-equal sign", "`!=`"),
        '\u{2227}' => ("logical and", "`&&`"),
        '\u{2228}' => ("logical or", "`||`"),
        '\u{00AC}' => ("not sign", "`!`"),
        '\u{00D7}' | '\u{00B7}' | '\u{2217}' => ("multiplication sign", "`*`"),
        '\u{21D2}' | '\u{27F9}' => ("double arrow", "`==>`"),
        '\u{2254}' => ("colon-equals sign", "`:=`"),
        '\u{00A0}' | '\u{2009}' | '\u{202F}' => ("typographic space", "a plain space"),
        '\u{2018}' | '\u{2019}' | '\u{201C}' | '\u{201D}' => {
            return format!(
                "unexpected typographic quote `{character}` ({code}); the language has no strings"
            );
        }
        _ if character.is_control() => return format!("unexpected control character {code}"),
        _ => return format!("unexpected character `{character}` ({code})"),
    };
    format!("unexpected {name} `{character}` ({code}); write {instead}")
}
