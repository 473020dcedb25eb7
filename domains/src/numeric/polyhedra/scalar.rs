//! Exact integers that are usually small.

use std::cmp::Ordering;

use crate::lang::Int;

/// An entry of a row, or the product of two rows.
#[derive(Clone)]
pub enum Scalar {
    Word(i64),
    Big(Int),
}

impl From<i128> for Scalar {
    fn from(value: i128) -> Scalar {
        i64::try_from(value).map_or_else(|_| Scalar::Big(value.into()), Scalar::Word)
    }
}

impl From<Int> for Scalar {
    fn from(value: Int) -> Scalar {
        i64::try_from(&value).map_or(Scalar::Big(value), Scalar::Word)
    }
}

impl Scalar {
    #[inline]
    pub fn sign(&self) -> Ordering {
        match self {
            Scalar::Word(value) => value.cmp(&0),
            Scalar::Big(value) => value.cmp(&Int::ZERO),
        }
    }

    pub fn to_int(&self) -> Int {
        match self {
            Scalar::Word(value) => Int::from(*value),
            Scalar::Big(value) => value.clone(),
        }
    }

    /// Compares `self / below` with `other / other_below`, whose denominators are positive.
    pub fn compare_ratio(&self, below: &Scalar, other: &Scalar, other_below: &Scalar) -> Ordering {
        use Scalar::Word;
        match (self, other_below, other, below) {
            (&Word(a), &Word(b), &Word(c), &Word(d)) => wide(a, b).cmp(&wide(c, d)),
            _ => (self.to_int() * other_below.to_int()).cmp(&(other.to_int() * below.to_int())),
        }
    }
}

pub fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Stein's algorithm, after one division that brings the operands to the same size.
pub fn word_gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 {
        return b;
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b {
        let difference = a.abs_diff(b);
        b = a.min(b);
        a = difference >> difference.trailing_zeros();
    }
    a << twos
}

pub fn double_word_gcd(mut a: u128, mut b: u128) -> u128 {
    while (a | b) >> 64 != 0 && a != 0 {
        (a, b) = (b % a, a);
    }
    if a == 0 { b } else { word_gcd(a as u64, b as u64).into() }
}
