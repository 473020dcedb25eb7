//! The values of literals.

use domains::lang::{Int, Span, limits};
use lang_c::ast::{self, IntegerBase, IntegerSize};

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
        false => literal.suffix.unsigned || radix != 10 || ty.bits == 64,
    };
    let types =
        [least_bits, 64].into_iter().flat_map(|b| [IntType::signed(b), IntType::unsigned(b)]);
    let digits = Some(&*literal.number).filter(|digits| digits.len() <= limits::TOKEN_LENGTH);
    let value = digits.and_then(|digits| Int::from_str_radix(digits, radix).ok());
    let typed = value.and_then(|value| {
        let ty = types.filter(allowed).find(|ty| ty.contains(&value))?;
        Some(Expr::integer(value, ty, span))
    });
    typed.ok_or_else(|| Refusal::invalid(span, "this literal fits no integer type"))
}

pub(super) fn character(literal: &str, span: Span) -> Checked<Expr> {
    match unquote(literal, '\'', span)?.as_slice() {
        [byte] => Ok(Expr::integer(*byte as i8, IntType::INT, span)),
        _ => Err(Refusal::unsupported(span, "a character literal of several bytes")),
    }
}

/// The bytes of adjacent string literals, without the final zero.
pub(super) fn string(pieces: &[String], span: Span) -> Checked<Vec<u8>> {
    let pieces = pieces.iter().map(|piece| unquote(piece, '"', span));
    Ok(pieces.collect::<Checked<Vec<_>>>()?.concat())
}

fn unquote(literal: &str, quote: char, span: Span) -> Checked<Vec<u8>> {
    let inside = literal.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote));
    let inside = inside.ok_or_else(|| Refusal::unsupported(span, "wide characters"))?;
    let (mut rest, mut bytes) = (inside.bytes().peekable(), Vec::new());
    while let Some(byte) = rest.next() {
        let Some(escape) = rest.next_if(|_| byte == b'\\') else {
            bytes.push(byte);
            continue;
        };
        let mut number = |mut value: u8, radix: u8, most: usize| {
            let digit = |byte: &u8| char::from(*byte).to_digit(radix.into());
            let digits = std::iter::from_fn(|| digit(&rest.next_if(|b| digit(b).is_some())?));
            for digit in digits.take(most) {
                value = value.wrapping_mul(radix).wrapping_add(digit as u8);
            }
            value
        };
        bytes.push(match escape {
            b'0'..=b'7' => number(escape - b'0', 8, 2),
            b'x' => number(0, 16, usize::MAX),
            b'u' | b'U' => return Err(Refusal::unsupported(span, "wide characters")),
            b'a' => 7,
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            b'e' => 27,
            other => other,
        });
    }
    Ok(bytes)
}
