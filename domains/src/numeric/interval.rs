//! Interval arithmetic on unbounded integers.

use dashu_int::ops::{BitTest, DivEuclid, UnsignedAbs};

use super::store::Empty;
use crate::base::Thresholds;
use crate::lang::Int;
use crate::size_limit::SizeLimit;

/// Repeated squaring doubles the length of a bound each time, so longer products are rounded.
const PRODUCT_BITS: SizeLimit = SizeLimit::new(1024, 6);

/// The integers from `low` to `high`, of which there is at least one. `None` is no bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

/// `⌊value / divisor⌋` for a positive divisor.
pub fn floor_div(value: &Int, divisor: &Int) -> Int {
    if divisor.is_one() { value.clone() } else { value.div_euclid(divisor) }
}

/// `⌈value / divisor⌉` for a positive divisor.
pub fn ceil_div(value: &Int, divisor: &Int) -> Int {
    -floor_div(&-value, divisor)
}

pub fn bits(value: &Int) -> usize {
    value.unsigned_abs().bit_len()
}

/// Whether a number is too long to be multiplied further.
pub fn is_huge(value: &Int) -> bool {
    bits(value) > PRODUCT_BITS.get()
}

fn both(a: &Option<Int>, b: &Option<Int>, f: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(f(a.as_ref()?, b.as_ref()?))
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };
    pub const ZERO: Interval = Interval { low: Some(Int::ZERO), high: Some(Int::ZERO) };

    pub fn new(low: Option<Int>, high: Option<Int>) -> Result<Interval, Empty> {
        match (&low, &high) {
            (Some(low), Some(high)) if low > high => Err(Empty),
            _ => Ok(Interval { low, high }),
        }
    }

    pub fn point(value: Int) -> Interval {
        Interval { low: Some(value.clone()), high: Some(value) }
    }

    pub fn at_least(low: impl Into<Int>) -> Interval {
        Interval { low: Some(low.into()), high: None }
    }

    pub fn at_most(high: impl Into<Int>) -> Interval {
        Interval { low: None, high: Some(high.into()) }
    }

    pub fn as_point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn is_all(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    pub fn is_at_least(&self, bound: i8) -> bool {
        self.low.as_ref().is_some_and(|low| *low >= Int::from(bound))
    }

    pub fn is_at_most(&self, bound: i8) -> bool {
        self.high.as_ref().is_some_and(|high| *high <= Int::from(bound))
    }

    pub fn contains_zero(&self) -> bool {
        !self.is_at_least(1) && !self.is_at_most(-1)
    }

    pub fn is_within(&self, other: &Interval) -> bool {
        let low = other.low.as_ref().is_none_or(|b| self.low.as_ref().is_some_and(|a| a >= b));
        low && other.high.as_ref().is_none_or(|b| self.high.as_ref().is_some_and(|a| a <= b))
    }

    pub fn join(&self, other: &Interval) -> Interval {
        Interval {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn meet(&self, other: &Interval) -> Result<Interval, Empty> {
        let low = self.low.iter().chain(&other.low).max();
        Interval::new(low.cloned(), self.high.iter().chain(&other.high).min().cloned())
    }

    pub fn widen(&self, next: &Interval, thresholds: &Thresholds) -> Interval {
        let Interval { mut low, mut high } = self.join(next);
        if low != self.low {
            low = low.and_then(|low| thresholds.at_most(&low).cloned());
        }
        if high != self.high {
            high = high.and_then(|high| thresholds.at_least(&high).cloned());
        }
        Interval { low, high }
    }

    pub fn negated(&self) -> Interval {
        Interval { low: self.high.as_ref().map(|h| -h), high: self.low.as_ref().map(|l| -l) }
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    pub fn shifted(&self, by: &Int) -> Interval {
        Interval {
            low: self.low.as_ref().map(|low| low + by),
            high: self.high.as_ref().map(|high| high + by),
        }
    }

    pub fn scaled(&self, factor: &Int) -> Interval {
        if factor.is_zero() {
            return Interval::ZERO;
        }
        let [a, b] = [&self.low, &self.high].map(|end| end.as_ref().map(|end| end * factor));
        let (low, high) = if *factor < Int::ZERO { (b, a) } else { (a, b) };
        Interval { low, high }
    }

    /// The integers whose product with a nonzero `factor` lies in this interval.
    pub fn unscaled(&self, factor: &Int) -> Result<Interval, Empty> {
        if *factor < Int::ZERO {
            return self.negated().unscaled(&-factor);
        }
        let low = self.low.as_ref().map(|low| ceil_div(low, factor));
        Interval::new(low, self.high.as_ref().map(|high| floor_div(high, factor)))
    }

    /// The absolute values of the members that are at least `least` away from zero, by sign.
    fn by_sign(&self, least: i8) -> impl Iterator<Item = (bool, Interval)> {
        let sides = [(false, self.clone()), (true, self.negated())].into_iter();
        sides.filter_map(move |(negative, side)| {
            Some((negative, side.meet(&Interval::at_least(least)).ok()?))
        })
    }

    /// Lifts an operation on absolute values, whose sign is the product of the operands' signs.
    fn signed(
        &self,
        other: &Interval,
        least_right: i8,
        operation: impl Fn(&Interval, &Interval) -> Interval,
    ) -> Option<Interval> {
        let mut result: Option<Interval> = None;
        for (left_negative, left) in self.by_sign(0) {
            for (right_negative, right) in other.by_sign(least_right) {
                let part = operation(&left, &right);
                let part = if left_negative != right_negative { part.negated() } else { part };
                result = Some(result.map_or(part.clone(), |so_far| so_far.join(&part)));
            }
        }
        result
    }

    pub fn times(&self, other: &Interval) -> Interval {
        let product = |a: &Interval, b: &Interval| {
            if a.is_at_most(0) || b.is_at_most(0) {
                return Interval::ZERO;
            }
            let low = both(&a.low, &b.low, |a, b| a * b);
            Interval {
                low: low
                    .map(|low| if is_huge(&low) { Int::ONE << PRODUCT_BITS.get() } else { low }),
                high: both(&a.high, &b.high, |a, b| a * b).filter(|high| !is_huge(high)),
            }
        };
        self.signed(other, 0, product).expect("an interval has a member of some sign")
    }

    pub fn squared(&self) -> Interval {
        let squares = self.by_sign(0).map(|(_, side)| side.times(&side));
        squares.reduce(|a, b| a.join(&b)).expect("an interval has a member of some sign")
    }

    /// The truncated quotients by the nonzero members of `divisor`.
    pub fn quotient(&self, divisor: &Interval) -> Result<Interval, Empty> {
        let quotient = |a: &Interval, b: &Interval| Interval {
            low: both(&a.low, &b.high, |a, b| a / b).or(Some(Int::ZERO)),
            high: both(&a.high, &b.low, |a, b| a / b),
        };
        self.signed(divisor, 1, quotient).ok_or(Empty)
    }

    /// The remainders by the nonzero members of `divisor`.
    pub fn remainder(&self, divisor: &Interval) -> Result<Interval, Empty> {
        let sizes = divisor.by_sign(1).map(|(_, size)| size).reduce(|a, b| a.join(&b));
        let sizes = sizes.ok_or(Empty)?;
        let remainder = |a: &Interval, b: &Interval| {
            let below = Interval { low: Some(Int::ZERO), high: b.high.as_ref().map(|b| b - 1) };
            let quotient = a.quotient(b).expect("the divisor is positive");
            let left_over = a.plus(&quotient.times(b).negated());
            left_over.meet(&below).expect("both hold every remainder")
        };
        self.signed(&sizes, 1, remainder).ok_or(Empty)
    }
}
