//! The formats of `printf` and `scanf`.

use lang_c::ast;

use crate::check::calls::Argument;
use crate::check::{Checker, literals};
use crate::typed::IntType;
use crate::{Checked, DataModel};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Amount {
    None,
    Fixed(u32),
    /// `*`: for `printf` an argument gives it, and for `scanf` nothing is assigned.
    Star,
}

#[derive(Debug, PartialEq)]
pub(super) struct Conversion {
    /// How many bytes of plain text come before it.
    pub text_before: usize,
    /// Whether any of them is no white space, and whether the last is.
    pub follows_signs: bool,
    pub follows_space: bool,
    pub has_flags: bool,
    pub width: Amount,
    pub precision: Amount,
    /// Such as `ll`.
    pub length: String,
    /// Such as `d`, or `[` for a set.
    pub letter: char,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Format {
    pub conversions: Vec<Conversion>,
    pub text_after: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Print,
    Scan,
}

impl Format {
    /// `None` if it has anything that we do not know. For `scanf`, a `*` is given as the precision.
    pub fn parse(text: &[u8], direction: Direction) -> Option<Format> {
        let mut rest =
            text.iter().map(|&byte| char::from(byte)).take_while(|&c| c != '\0').peekable();
        let mut format = Format::default();
        let (mut follows_signs, mut follows_space) = (false, false);
        while let Some(character) = rest.next() {
            if character != '%' || rest.next_if_eq(&'%').is_some() {
                format.text_after += 1;
                follows_space = matches!(character, ' ' | '\t'..='\r');
                follows_signs |= !follows_space;
                continue;
            }
            let is_skipped = direction == Direction::Scan && rest.next_if_eq(&'*').is_some();
            let has_flags =
                std::iter::from_fn(|| rest.next_if(|c| "-+ #0".contains(*c))).count() > 0;
            let width = amount(&mut rest)?;
            let precision = match rest.next_if_eq(&'.') {
                _ if is_skipped => Amount::Star,
                Some(_) => amount(&mut rest)
                    .map(|it| if it == Amount::None { Amount::Fixed(0) } else { it })?,
                None => Amount::None,
            };
            let length = std::iter::from_fn(|| rest.next_if(|c| "hlqLjzZt".contains(*c))).collect();
            let known = if direction == Direction::Print {
                "diouxXcspnmfFeEgGaA"
            } else {
                "diouxXcs[nfFeEgGaA"
            };
            let letter = rest.next().filter(|c| known.contains(*c))?;
            if letter == '[' {
                rest.next_if_eq(&'^');
                rest.next();
                rest.find(|&c| c == ']')?;
            }
            let text_before = std::mem::take(&mut format.text_after);
            format.conversions.push(Conversion {
                text_before,
                follows_signs: std::mem::take(&mut follows_signs),
                follows_space: std::mem::take(&mut follows_space),
                has_flags,
                width,
                precision,
                length,
                letter,
            });
        }
        let is_wide = |it: &Conversion| "cs[".contains(it.letter) && !it.length.is_empty();
        (!format.conversions.iter().any(is_wide)).then_some(format)
    }
}

fn amount(rest: &mut std::iter::Peekable<impl Iterator<Item = char>>) -> Option<Amount> {
    if rest.next_if_eq(&'*').is_some() {
        return Some(Amount::Star);
    }
    let digits: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_digit)).collect();
    if digits.is_empty() { Some(Amount::None) } else { digits.parse().ok().map(Amount::Fixed) }
}

impl Conversion {
    /// The type of an integer that it prints or stores.
    pub fn int_type(&self, model: DataModel) -> IntType {
        let bits = match self.length.as_str() {
            "" => 32,
            "hh" => 8,
            "h" => 16,
            "l" | "z" | "Z" | "t" => model.word_bits(),
            _ => 64,
        };
        IntType::new(bits, matches!(self.letter, 'd' | 'i' | 'n'))
    }
}

impl<'a> Checker<'a> {
    /// The bytes of an argument that is a narrow string literal, up to the first zero.
    pub(in crate::check) fn literal_in(&self, argument: &Argument<'a>) -> Checked<Option<Vec<u8>>> {
        let Argument::Written(syntax) = argument else { return Ok(None) };
        let ast::Expression::StringLiteral(string) = &syntax.node else { return Ok(None) };
        let (element, units) = literals::string(&string.node, self.span(string))?;
        let bytes = units.into_iter().map(|unit| unit as u8).take_while(|&byte| byte != 0);
        Ok((element.bits == 8).then(|| bytes.collect()))
    }
}
