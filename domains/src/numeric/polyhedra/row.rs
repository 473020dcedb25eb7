//! Exact integer vectors: machine words while they fit, and big integers otherwise.

use std::borrow::Cow;
use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::lang::Int;
use crate::numeric::interval::bits;
use crate::numeric::linear::gcd;

/// A word is below 2^60 in magnitude, so that 128 products of words add up within an `i128`.
const WORD_BITS: u32 = 60;
const SAFE_LENGTH: usize = 128;

/// In [`Row::gather`], a column that is filled with 0.
pub const ABSENT: usize = usize::MAX;

/// A constraint `row[0] + Σ row[k]·x[k] ≥ 0`, or a generator: the point `row[1..] / row[0]`, which
/// is a direction if `row[0]` is 0.
#[derive(Clone, PartialEq, Eq)]
pub enum Row {
    Words(SmallVec<[i64; 8]>),
    /// Some entry is too large for a word.
    Big(Box<[Int]>),
}

/// An entry or a scalar product.
#[derive(Clone)]
pub enum Scalar {
    Small(i128),
    Big(Int),
}

impl Scalar {
    pub fn sign(&self) -> Ordering {
        match self {
            Scalar::Small(value) => value.cmp(&0),
            Scalar::Big(value) => value.cmp(&Int::ZERO),
        }
    }

    pub fn to_int(&self) -> Int {
        match self {
            Scalar::Small(value) => Int::from(*value),
            Scalar::Big(value) => value.clone(),
        }
    }

    fn word(&self) -> Option<i64> {
        match self {
            Scalar::Small(value) => i64::try_from(*value).ok(),
            Scalar::Big(_) => None,
        }
    }

    /// Compares `self / below` with `other / other_below`, whose denominators are positive.
    pub fn compare_ratio(&self, below: &Scalar, other: &Scalar, other_below: &Scalar) -> Ordering {
        match [self, other_below, other, below].map(Scalar::word) {
            [Some(a), Some(b), Some(c), Some(d)] => wide(a, b).cmp(&wide(c, d)),
            _ => (self.to_int() * other_below.to_int()).cmp(&(other.to_int() * below.to_int())),
        }
    }
}

fn wide(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_mul(i128::from(b))
}

fn is_word(value: i128) -> bool {
    value.unsigned_abs() >> WORD_BITS == 0
}

/// Stein's algorithm, after one division that brings the operands to the same size.
fn word_gcd(mut a: u64, mut b: u64) -> u64 {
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

fn double_word_gcd(mut a: u128, mut b: u128) -> u128 {
    while (a | b) >> 64 != 0 && a != 0 {
        (a, b) = (b % a, a);
    }
    if a == 0 { b } else { word_gcd(a as u64, b as u64).into() }
}

impl FromIterator<Int> for Row {
    fn from_iter<T: IntoIterator<Item = Int>>(entries: T) -> Row {
        let entries: SmallVec<[Int; 8]> = entries.into_iter().collect();
        let word = |entry| i64::try_from(entry).ok().filter(|&word| is_word(word.into()));
        match entries.iter().map(word).collect() {
            Some(words) => Row::Words(words),
            None => Row::Big(entries.into_vec().into()),
        }
    }
}

impl Row {
    pub fn unit(width: usize, column: usize) -> Row {
        Row::Words((0..width).map(|at| i64::from(at == column)).collect())
    }

    pub fn width(&self) -> usize {
        match self {
            Row::Words(words) => words.len(),
            Row::Big(entries) => entries.len(),
        }
    }

    pub fn get(&self, column: usize) -> Scalar {
        match self {
            Row::Words(words) => Scalar::Small(words[column].into()),
            Row::Big(entries) => Scalar::Big(entries[column].clone()),
        }
    }

    pub fn is_zero_at(&self, column: usize) -> bool {
        match self {
            Row::Words(words) => words[column] == 0,
            Row::Big(entries) => entries[column].is_zero(),
        }
    }

    /// The columns of the variables that occur.
    pub fn support(&self) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.width()).filter(|&column| !self.is_zero_at(column))
    }

    pub fn entries(&self) -> Cow<'_, [Int]> {
        match self {
            Row::Words(words) => words.iter().map(|&word| Int::from(word)).collect(),
            Row::Big(entries) => Cow::Borrowed(entries),
        }
    }

    /// The length of the longest coefficient of a variable.
    pub fn coefficient_bits(&self) -> usize {
        match self {
            Row::Words(words) => {
                let all = words[1..].iter().fold(0, |all, word| all | word.unsigned_abs());
                (u64::BITS - all.leading_zeros()) as usize
            }
            Row::Big(entries) => entries[1..].iter().map(bits).max().unwrap_or(0),
        }
    }

    /// The entries at `columns`.
    pub fn gather(&self, columns: &[usize]) -> Row {
        match self {
            Row::Words(words) => {
                Row::Words(columns.iter().map(|&at| words.get(at).copied().unwrap_or(0)).collect())
            }
            Row::Big(entries) => {
                columns.iter().map(|&at| entries.get(at).cloned().unwrap_or_default()).collect()
            }
        }
    }

    /// The row with one entry replaced.
    pub fn with(&self, column: usize, entry: &Scalar) -> Row {
        if let (Row::Words(words), &Scalar::Small(entry)) = (self, entry)
            && is_word(entry)
        {
            let mut words = SmallVec::from_slice(words);
            words[column] = entry as i64;
            return Row::Words(words);
        }
        let mut entries = self.entries().into_owned();
        entries[column] = entry.to_int();
        entries.into_iter().collect()
    }

    /// The sum of two points.
    pub fn translated(&self, by: &Row) -> Row {
        if let (Row::Words(xs), Row::Words(ys)) = (self, by)
            && (xs[0], ys[0]) == (1, 1)
        {
            let mut sums: SmallVec<_> = xs.iter().zip(ys.as_slice()).map(|(x, y)| x + y).collect();
            sums[0] = 1;
            if sums.iter().all(|&sum: &i64| is_word(sum.into())) {
                return Row::Words(sums);
            }
        }
        self.combine(&by.get(0), &by.with(0, &Scalar::Small(0)).negated(), &self.get(0))
    }

    pub fn negated(&self) -> Row {
        match self {
            Row::Words(words) => Row::Words(words.iter().map(|word| -word).collect()),
            Row::Big(entries) => Row::Big(entries.iter().map(|entry| -entry).collect()),
        }
    }

    #[inline]
    pub fn dot(&self, other: &Row) -> Scalar {
        match (self, other) {
            (Row::Words(a), Row::Words(b)) if a.len() <= SAFE_LENGTH => {
                let products = a.iter().zip(b.as_slice()).map(|(&a, &b)| wide(a, b));
                Scalar::Small(products.fold(0, i128::wrapping_add))
            }
            _ => self.big_dot(other),
        }
    }

    fn big_dot(&self, other: &Row) -> Scalar {
        let sum: Int = match (self, other) {
            (Row::Words(words), Row::Big(big)) | (Row::Big(big), Row::Words(words)) => {
                let pairs = words.iter().zip(big).filter(|(word, _)| **word != 0);
                pairs.map(|(word, entry)| entry * word).sum()
            }
            _ => self.entries().iter().zip(&*other.entries()).map(|(a, b)| a * b).sum(),
        };
        i64::try_from(&sum).map_or(Scalar::Big(sum), |word| Scalar::Small(word.into()))
    }

    /// The shortest positive multiple of `a·self - b·other`.
    pub fn combine(&self, a: &Scalar, other: &Row, b: &Scalar) -> Row {
        if let (Row::Words(xs), Row::Words(ys), Some(a), Some(b)) =
            (self, other, a.word(), b.word())
        {
            let sums = xs.iter().zip(ys.as_slice()).map(|(&x, &y)| wide(a, x) - wide(b, y));
            return Row::reduced(&sums.collect::<SmallVec<[i128; 12]>>());
        }
        let (a, b) = (a.to_int(), b.to_int());
        let (xs, ys) = (self.entries(), other.entries());
        Row::reduced_big(xs.iter().zip(&*ys).map(|(x, y)| &a * x - &b * y).collect())
    }

    /// The shortest positive multiple.
    pub fn normalized(self) -> Row {
        match self {
            Row::Words(words) if words.iter().any(|word| word.abs() == 1) => Row::Words(words),
            Row::Words(words) => {
                Row::reduced(&words.iter().map(|&word| word.into()).collect::<SmallVec<[_; 12]>>())
            }
            Row::Big(entries) => Row::reduced_big(entries.into()),
        }
    }

    fn reduced(entries: &[i128]) -> Row {
        let mut divisor = 0;
        // The constant is often the largest entry, so it comes last.
        for entry in entries.iter().rev() {
            divisor = double_word_gcd(divisor, entry.unsigned_abs());
            if divisor == 1 {
                break;
            }
        }
        let divisor = divisor.max(1) as i128;
        if entries.iter().all(|&entry| is_word(entry)) {
            let (words, divisor) = (entries.iter().map(|&entry| entry as i64), divisor as i64);
            return Row::Words(match divisor {
                1 => words.collect(),
                _ => words.map(|word| word / divisor).collect(),
            });
        }
        entries.iter().map(|entry| Int::from(entry / divisor)).collect()
    }

    fn reduced_big(entries: Vec<Int>) -> Row {
        let step = |so_far: Int, entry| if so_far.is_one() { so_far } else { gcd(&so_far, entry) };
        match entries.iter().rev().fold(Int::ZERO, step) {
            divisor if divisor <= Int::ONE => entries.into_iter().collect(),
            divisor => entries.iter().map(|entry| entry / &divisor).collect(),
        }
    }

    /// Adds a multiple of `line` to a positive multiple of `self`, so that a linear function which
    /// is `own` on `self` and `pivot` on `line` becomes 0.
    pub fn cancel(&mut self, own: &Scalar, line: &Row, pivot: &Scalar) {
        if own.sign().is_ne() {
            *self = self.combine(pivot, line, own);
            if pivot.sign().is_lt() {
                *self = self.negated();
            }
        }
    }
}
