//! Exact integer vectors, each in the narrowest of three representations that holds it.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::HEAVY_ROW;
use super::scalar::{Scalar, double_word_gcd, wide, word_gcd};
use crate::lang::Int;
use crate::numeric::interval::bits;
use crate::numeric::linear::gcd;

/// The products of this many entries below 2^29 add up within an `i64`.
const LANES: usize = 11;
const SHORT_BITS: u32 = 29;
/// The products of this many entries below 2^60 add up within an `i128`.
const WORDS: usize = 128;
const WORD_BITS: u32 = 60;

/// In [`Row::gather`], a column that is filled with 0.
pub const ABSENT: usize = usize::MAX;

/// A constraint `row[0] + Σ row[k]·x[k] ≥ 0`, or a generator: the point `row[1..] / row[0]`, which
/// is a direction if `row[0]` is 0.
#[derive(Clone)]
pub enum Row {
    /// The width, and the entries padded with zeros.
    Short(u8, [i32; LANES]),
    Words(Box<[i64]>),
    Big(Box<[Int]>),
}

type Words = SmallVec<[i64; 24]>;

/// At least the magnitude of each entry, and no longer than the longest.
fn envelope(words: &[i64]) -> u64 {
    words.iter().fold(0, |all, word| all | word.unsigned_abs())
}

#[inline(always)]
fn short_dot<const N: usize>(a: &[i32; LANES], b: &[i32; LANES]) -> i64 {
    let product = |at: usize| i64::from(a[at]).wrapping_mul(b[at].into());
    (0..N).map(product).fold(0, i64::wrapping_add)
}

impl FromIterator<Int> for Row {
    fn from_iter<T: IntoIterator<Item = Int>>(entries: T) -> Row {
        let entries: SmallVec<[Int; 8]> = entries.into_iter().collect();
        match entries.iter().map(|entry| i64::try_from(entry).ok()).collect::<Option<Words>>() {
            Some(words) => Row::from_words(&words),
            None => Row::Big(entries.into_vec().into()),
        }
    }
}

impl Row {
    #[inline]
    fn from_words(words: &[i64]) -> Row {
        let envelope = envelope(words);
        if envelope >> SHORT_BITS == 0 && words.len() <= LANES {
            let mut lanes = [0; LANES];
            lanes.iter_mut().zip(words).for_each(|(lane, &word)| *lane = word as i32);
            Row::Short(words.len() as u8, lanes)
        } else if envelope >> WORD_BITS == 0 && words.len() <= WORDS {
            Row::Words(words.into())
        } else {
            Row::Big(words.iter().map(|&word| Int::from(word)).collect())
        }
    }

    /// The row whose entries are `entry(0)`, `entry(1)` and so on.
    #[inline]
    fn build(width: usize, entry: impl Fn(usize) -> i64) -> Row {
        let mut buffer = [0; 2 * LANES];
        match buffer.get_mut(..width) {
            Some(words) => {
                words.iter_mut().enumerate().for_each(|(at, word)| *word = entry(at));
                Row::from_words(words)
            }
            None => Row::from_words(&(0..width).map(entry).collect::<Vec<_>>()),
        }
    }

    pub fn unit(width: usize, column: usize) -> Row {
        Row::build(width, |at| i64::from(at == column))
    }

    #[inline]
    pub fn width(&self) -> usize {
        match self {
            Row::Short(width, _) => usize::from(*width),
            Row::Words(words) => words.len(),
            Row::Big(entries) => entries.len(),
        }
    }

    /// What it counts toward the size of a factor.
    #[inline]
    pub fn size(&self) -> usize {
        if matches!(self, Row::Short(..=7, _)) { 1 } else { HEAVY_ROW.get() }
    }

    fn is_big(&self) -> bool {
        matches!(self, Row::Big(_))
    }

    /// An entry of a row that is not big, and 0 past its end.
    #[inline]
    fn word(&self, column: usize) -> i64 {
        match self {
            Row::Short(_, lanes) => lanes.get(column).map_or(0, |&lane| lane.into()),
            Row::Words(words) => words.get(column).copied().unwrap_or(0),
            Row::Big(_) => unreachable!("a big row has no words"),
        }
    }

    #[inline]
    pub fn get(&self, column: usize) -> Scalar {
        match self {
            Row::Big(entries) => entries[column].clone().into(),
            _ => Scalar::Word(self.word(column)),
        }
    }

    #[inline]
    pub fn is_zero_at(&self, column: usize) -> bool {
        match self {
            Row::Big(entries) => entries[column].is_zero(),
            _ => self.word(column) == 0,
        }
    }

    /// The columns of the variables that occur.
    pub fn support(&self) -> impl DoubleEndedIterator<Item = usize> {
        (1..self.width()).filter(|&column| !self.is_zero_at(column))
    }

    /// The support as a set of bits, for a row of a factor.
    pub fn support_mask(&self) -> u64 {
        (1..self.width()).fold(0, |mask, at| mask | u64::from(!self.is_zero_at(at)) << at)
    }

    pub fn entries(&self) -> Cow<'_, [Int]> {
        match self {
            Row::Big(entries) => Cow::Borrowed(entries),
            _ => (0..self.width()).map(|column| Int::from(self.word(column))).collect(),
        }
    }

    /// The length of the longest coefficient of a variable.
    pub fn coefficient_bits(&self) -> usize {
        if let Row::Big(entries) = self {
            return entries[1..].iter().map(bits).max().unwrap_or(0);
        }
        let all = (1..self.width()).fold(0, |all, at| all | self.word(at).unsigned_abs());
        (u64::BITS - all.leading_zeros()) as usize
    }

    /// The entries at `columns`.
    pub fn gather(&self, columns: &[usize]) -> Row {
        match self {
            Row::Short(_, lanes) if columns.len() <= LANES => {
                let mut chosen = [0; LANES];
                for (lane, &at) in chosen.iter_mut().zip(columns) {
                    *lane = lanes.get(at).copied().unwrap_or(0);
                }
                Row::Short(columns.len() as u8, chosen)
            }
            Row::Big(entries) => {
                columns.iter().map(|&at| entries.get(at).cloned().unwrap_or_default()).collect()
            }
            _ => Row::build(columns.len(), |at| self.word(columns[at])),
        }
    }

    /// Replaces one entry.
    pub fn set(&mut self, column: usize, entry: &Scalar) {
        match (&mut *self, entry) {
            (Row::Short(_, lanes), Scalar::Word(word))
                if word.unsigned_abs() >> SHORT_BITS == 0 =>
            {
                lanes[column] = *word as i32;
            }
            (Row::Short(..) | Row::Words(_), &Scalar::Word(word)) => {
                *self =
                    Row::build(self.width(), |at| if at == column { word } else { self.word(at) });
            }
            _ => {
                let mut entries = self.entries().into_owned();
                entries[column] = entry.to_int();
                *self = entries.into_iter().collect();
            }
        }
    }

    /// The sum of two points.
    pub fn translated(&self, by: &Row) -> Row {
        if let (Row::Short(width, xs), Row::Short(_, ys)) = (self, by)
            && (xs[0], ys[0]) == (1, 1)
        {
            let mut sums: [i32; LANES] = std::array::from_fn(|at| xs[at] + ys[at]);
            sums[0] = 1;
            if sums.iter().fold(0, |all, sum| all | sum.unsigned_abs()) >> SHORT_BITS == 0 {
                return Row::Short(*width, sums);
            }
        }
        let mut back = by.negated();
        back.set(0, &Scalar::Word(0));
        self.combine(&by.get(0), &back, &self.get(0))
    }

    pub fn negated(&self) -> Row {
        match self {
            Row::Short(width, lanes) => Row::Short(*width, lanes.map(|lane| -lane)),
            Row::Words(words) => Row::Words(words.iter().map(|word| -word).collect()),
            Row::Big(entries) => Row::Big(entries.iter().map(|entry| -entry).collect()),
        }
    }

    #[inline(always)]
    pub fn dot(&self, other: &Row) -> Scalar {
        match (self, other) {
            (Row::Short(..=6, a), Row::Short(_, b)) => Scalar::Word(short_dot::<6>(a, b)),
            (Row::Short(_, a), Row::Short(_, b)) => Scalar::Word(short_dot::<LANES>(a, b)),
            _ => self.long_dot(other),
        }
    }

    fn long_dot(&self, other: &Row) -> Scalar {
        match (self, other) {
            (Row::Big(a), Row::Big(b)) => a.iter().zip(b).map(|(a, b)| a * b).sum::<Int>().into(),
            (Row::Big(big), small) | (small, Row::Big(big)) => {
                let pairs = big.iter().enumerate().filter(|(at, _)| small.word(*at) != 0);
                pairs.map(|(at, entry)| entry * small.word(at)).sum::<Int>().into()
            }
            (Row::Words(words), small) | (small, Row::Words(words)) => {
                let products = words.iter().enumerate().map(|(at, &a)| wide(a, small.word(at)));
                products.sum::<i128>().into()
            }
            (Row::Short(_, a), Row::Short(_, b)) => Scalar::Word(short_dot::<LANES>(a, b)),
        }
    }

    /// The shortest positive multiple of `a·self - b·other`.
    pub fn combine(&self, a: &Scalar, other: &Row, b: &Scalar) -> Row {
        match (self, other, a, b) {
            (Row::Short(width, xs), Row::Short(_, ys), &Scalar::Word(a), &Scalar::Word(b))
                if envelope(&[a, b]) >> 32 == 0 =>
            {
                let sums = &mut [0; LANES][..usize::from(*width)];
                for ((sum, &x), &y) in sums.iter_mut().zip(xs).zip(ys) {
                    *sum = a * i64::from(x) - b * i64::from(y);
                }
                Row::reduced(sums)
            }
            (_, _, &Scalar::Word(a), &Scalar::Word(b)) if !self.is_big() && !other.is_big() => {
                let sum = |at| wide(a, self.word(at)) - wide(b, other.word(at));
                Row::reduced_wide(&(0..self.width()).map(sum).collect::<SmallVec<[i128; 16]>>())
            }
            _ => {
                let (a, b, xs, ys) = (a.to_int(), b.to_int(), self.entries(), other.entries());
                Row::reduced_big(xs.iter().zip(&*ys).map(|(x, y)| &a * x - &b * y).collect())
            }
        }
    }

    /// Becomes its shortest positive multiple.
    pub fn normalize(&mut self) {
        match self {
            Row::Short(_, lanes) if lanes.iter().any(|lane| lane.abs() == 1) => {}
            _ => *self = self.combine(&Scalar::Word(1), self, &Scalar::Word(0)),
        }
    }

    pub fn normalized(mut self) -> Row {
        self.normalize();
        self
    }

    fn reduced(words: &mut [i64]) -> Row {
        // Starting from the least entry, most steps are one division with no remainder.
        let least = words.iter().map(|word| word.unsigned_abs().wrapping_sub(1)).min();
        let mut divisor = least.map_or(0, |least| least.wrapping_add(1));
        for word in words.iter() {
            if divisor <= 1 {
                return Row::from_words(words);
            }
            divisor = word_gcd(divisor, word.unsigned_abs());
        }
        words.iter_mut().for_each(|word| *word /= divisor as i64);
        Row::from_words(words)
    }

    fn reduced_wide(entries: &[i128]) -> Row {
        let words = |divisor: i128| -> Option<Words> {
            let quotient = |&entry: &i128| if divisor == 1 { entry } else { entry / divisor };
            entries
                .iter()
                .map(|e| i64::try_from(quotient(e)).ok().filter(|&w| w != i64::MIN))
                .collect()
        };
        if let Some(mut words) = words(1) {
            return Row::reduced(&mut words);
        }
        let gcd = |so_far, entry: &i128| double_word_gcd(so_far, entry.unsigned_abs());
        let divisor = entries.iter().rev().fold(0, gcd) as i128;
        match words(divisor) {
            Some(words) => Row::from_words(&words),
            None => Row::Big(entries.iter().map(|entry| Int::from(entry / divisor)).collect()),
        }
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
    #[inline]
    pub fn cancel(&mut self, own: &Scalar, line: &Row, pivot: &Scalar) {
        if own.sign().is_ne() {
            *self = match pivot.sign().is_gt() {
                true => self.combine(pivot, line, own),
                false => line.combine(own, self, pivot),
            };
        }
    }
}
