//! The operations on machine integers, which are held without sign.
//!
//! Libraries differ on a division by zero, on the one signed division that overflows, and on a
//! shift by the width or more. Those have no result here, so every reading is allowed.

use domains::lang::Int;
use smallvec::smallvec;

use crate::fact::{Pattern, Point, Range, signed, unsigned};
use crate::operation::{Kind, Operation};

/// A value with at most this many members has them all as witnesses.
const ALL_MEMBERS: usize = 16;

pub(super) fn image(operation: &Operation, width: usize, a: &[Point], b: &[Point]) -> Vec<Point> {
    let kind = operation.kind();
    let (mut results, mut result_width) = (Vec::new(), width);
    for value in a.iter().map(|point| &point[0]) {
        match (operation, kind) {
            (Operation::Sized(_, bits), _) => {
                result_width = *bits;
                results.push(if kind == Kind::SignExtend {
                    signed(value, width)
                } else {
                    value.clone()
                });
            }
            (_, Kind::Negate) => results.push(-value),
            (_, Kind::Not) => results.push(!value),
            _ => results.extend(b.iter().filter_map(|other| binary(kind, width, value, &other[0]))),
        }
    }
    results.iter().map(|value| smallvec![unsigned(value, result_width)]).collect()
}

fn binary(kind: Kind, width: usize, a: &Int, b: &Int) -> Option<Int> {
    let distance = || usize::try_from(b).ok().filter(|&bits| bits < width);
    let signed_operands = || {
        let (a, b) = (signed(a, width), signed(b, width));
        let overflows = b == Int::NEG_ONE && a == -(Int::ONE << (width - 1));
        (!b.is_zero() && !overflows).then_some((a, b))
    };
    match kind {
        Kind::Add => Some(a + b),
        Kind::Subtract => Some(a - b),
        Kind::Multiply => Some(a * b),
        Kind::DivideUnsigned => (!b.is_zero()).then(|| a / b),
        Kind::RemainderUnsigned => (!b.is_zero()).then(|| a % b),
        Kind::DivideSigned => signed_operands().map(|(a, b)| a / b),
        Kind::RemainderSigned => signed_operands().map(|(a, b)| a % b),
        Kind::And => Some(a & b),
        Kind::Or => Some(a | b),
        Kind::Xor => Some(a ^ b),
        Kind::ShiftLeft => Some(a << distance()?),
        Kind::ShiftRightLogical => Some(a >> distance()?),
        Kind::ShiftRightArithmetic => Some(signed(a, width) >> distance()?),
        _ => None,
    }
}

/// The truth of one of the comparisons.
pub fn compare(kind: Kind, width: usize, a: &Int, b: &Int) -> bool {
    match kind {
        Kind::LessUnsigned => a < b,
        Kind::AtMostUnsigned => a <= b,
        Kind::LessSigned => signed(a, width) < signed(b, width),
        Kind::AtMostSigned => signed(a, width) <= signed(b, width),
        _ => a == b,
    }
}

/// All of a small range. Of a large one: its ends, its middle, and where it passes a pole.
pub(super) fn members_of_range(range: &Range) -> Vec<Point> {
    let steps = range.steps();
    let mut chosen: Vec<Int> = match usize::try_from(&steps) {
        Ok(steps) if steps < ALL_MEMBERS => (0..=steps).map(Int::from).collect(),
        _ => {
            let poles = [Int::ZERO, Int::ONE << (range.width - 1)];
            let before =
                poles.map(|pole| unsigned(&(pole - &range.low - 1), range.width) / &range.stride);
            let places = [Int::ZERO, &steps / 3, &steps - 1].into_iter().chain(before);
            places.flat_map(|step| [&step + 1, step]).collect()
        }
    };
    chosen.retain(|step| *step <= steps);
    let member = |step| smallvec![unsigned(&(&range.low + &range.stride * step), range.width)];
    chosen.into_iter().map(member).collect()
}

/// All of a small pattern. Of a large one: its four lowest unknown bits in every way, each further
/// one following one of those.
pub(super) fn members_of_pattern(pattern: &Pattern) -> Vec<Point> {
    let bits = (0..pattern.width).map(|bit| Int::ONE << bit);
    let unknown: Vec<Int> = bits.filter(|bit| (bit & &pattern.known).is_zero()).collect();
    let member = |choice: usize| {
        let set = unknown.iter().enumerate().filter(|(at, _)| choice >> (at % 4) & 1 == 1);
        smallvec![set.fold(pattern.bits.clone(), |value, (_, bit)| value | bit)]
    };
    (0..1 << unknown.len().min(4)).map(member).collect()
}
