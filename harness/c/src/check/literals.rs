//! The values of literals.

use domains::lang::{Int, Span, limits};
use lang_c::ast::{self, IntegerBase, IntegerSize};

use crate::source::bytes_of;
use crate::task::DataModel;
use crate::typed::{Expr, IntType};
use crate::{Checked, Refusal};

/// A literal has the first type that holds it, of those that its base and suffix allow.
pub(super) fn integer(literal: &ast::Integer, model: DataModel, span: Span) -> Checked<Expr> {
    if literal.suffix.imaginary {
        return Err(Refusal::unsupported(span, "complex numbers"));
    }
    let radix = match literal.base {
        IntegerBase::Decimal => 10,
        IntegerBase::Octal => 8,
        IntegerBase::Hexadecimal => 16,
        IntegerBase::Binary => 2,
    };
    let least_bits = match literal.suffix.size {
        IntegerSize::Int => 32,
        IntegerSize::Long => model.word_bits(),
        IntegerSize::LongLong => 64,
    };
    let allowed = |ty: &IntType| match ty.signed {
        true => !literal.suffix.unsigned,
        false => literal.suffix.unsigned || radix != 10,
    };
    let types =
        [least_bits, 64].into_iter().flat_map(|b| [IntType::signed(b), IntType::unsigned(b)]);
    let digits = Some(&*literal.number).filter(|digits| digits.len() <= limits::TOKEN_LENGTH);
    let value = digits.and_then(|digits| Int::from_str_radix(digits, radix).ok());
    let typed = value.and_then(|value| {
        // gcc gives what only `unsigned long long` could hold its widest signed type.
        let is_wide = model == DataModel::Lp64 && IntType::unsigned(64).contains(&value);
        let ty = types.filter(allowed).find(|ty| ty.contains(&value));
        let ty = ty.or(is_wide.then_some(IntType::signed(128)))?;
        Some(Expr::integer(value, ty, span))
    });
    typed.ok_or_else(|| Refusal::invalid(span, "this literal fits no integer type"))
}

pub(super) fn character(literal: &str, span: Span) -> Checked<Expr> {
    let element = element_type(literal).unwrap_or(IntType::CHAR);
    match unquote(literal, element, span)?.as_slice() {
        &[unit] if element == IntType::CHAR => Ok(Expr::integer(unit as i8, IntType::INT, span)),
        &[unit] => Ok(Expr::integer(element.wrap(&unit.into()), element, span)),
        // As in gcc, the bytes are the digits of an `int`.
        units @ [_, ..] if element == IntType::CHAR => {
            let value = units.iter().fold(0u32, |value, unit| value << 8 | unit);
            Ok(Expr::integer(value as i32, IntType::INT, span))
        }
        _ => Err(Refusal::unsupported(span, "a wide literal of several characters")),
    }
}

/// The type and the values of the elements of adjacent string literals, without the final zero.
pub(super) fn string(pieces: &[String], span: Span) -> Checked<(IntType, Vec<u32>)> {
    let element = element_of(pieces);
    let pieces = pieces.iter().map(|piece| unquote(piece, element, span));
    Ok((element, pieces.collect::<Checked<Vec<_>>>()?.concat()))
}

pub(super) fn element_of(pieces: &[String]) -> IntType {
    pieces.iter().find_map(|piece| element_type(piece)).unwrap_or(IntType::CHAR)
}

/// What a literal's prefix asks for, if that is wider than `char`.
fn element_type(literal: &str) -> Option<IntType> {
    match literal.split(['"', '\'']).next()? {
        "L" => Some(IntType::INT),
        "u" => Some(IntType::unsigned(16)),
        "U" => Some(IntType::unsigned(32)),
        _ => None,
    }
}

fn unquote(literal: &str, element: IntType, span: Span) -> Checked<Vec<u32>> {
    let start = literal.find(['"', '\'']).map_or(0, |quote| quote + 1);
    let inside = literal.get(start..literal.len() - 1).unwrap_or_default();
    let (mut rest, mut units) = (inside.chars().peekable(), Vec::new());
    let mask = u32::MAX >> (32 - element.bits);
    while let Some(character) = rest.next() {
        let Some(escape) = rest.next_if(|_| character == '\\') else {
            units.extend(encoded(character, element, span)?);
            continue;
        };
        let mut number = |first: u32, radix: u32, most: usize| {
            let digits =
                std::iter::from_fn(|| rest.next_if(|c| c.is_digit(radix))?.to_digit(radix));
            digits
                .take(most)
                .fold(first, |value, digit| value.wrapping_mul(radix).wrapping_add(digit))
        };
        let character = match escape {
            '0'..='7' | 'x' => {
                let octal = escape.to_digit(8).map(|first| number(first, 8, 2));
                units.push(octal.unwrap_or_else(|| number(0, 16, usize::MAX)) & mask);
                continue;
            }
            'a' => '\x07',
            'b' => '\x08',
            't' => '\t',
            'n' => '\n',
            'v' => '\x0B',
            'f' => '\x0C',
            'r' => '\r',
            other => other,
        };
        units.extend(encoded(character, element, span)?);
    }
    Ok(units)
}

/// A narrow literal has the bytes of the file, and a wide one takes the file to be in UTF-8.
fn encoded(character: char, element: IntType, span: Span) -> Checked<Vec<u32>> {
    let bytes = bytes_of(character.encode_utf8(&mut [0; 4]));
    Ok(match element.bits {
        8 => bytes.into_iter().map(u32::from).collect(),
        _ if bytes.len() != character.len_utf8() => {
            return Err(Refusal::unsupported(span, "a wide literal that is not in UTF-8"));
        }
        16 => character.encode_utf16(&mut [0; 2]).iter().map(|&unit| unit.into()).collect(),
        _ => vec![character.into()],
    })
}
