//! Arithmetic on residue classes.

use dashu_int::ops::{Abs, ExtendedGcd, RemEuclid};

use super::interval::{Interval, is_huge};
use super::linear::gcd;
use super::store::Empty;
use crate::lang::Int;

/// The integers `offset + k · modulus`. With modulus 0 that is a single one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Residue {
    pub modulus: Int,
    /// Below a positive modulus, and then not negative.
    pub offset: Int,
}

fn divides(divisor: &Int, value: &Int) -> bool {
    if divisor.is_zero() { value.is_zero() } else { (value % divisor).is_zero() }
}

impl Residue {
    pub const ALL: Residue = Residue { modulus: Int::ONE, offset: Int::ZERO };

    pub fn new(offset: Int, modulus: Int) -> Residue {
        match modulus.is_zero() {
            true => Residue { modulus, offset },
            false => Residue { offset: offset.rem_euclid(&modulus).into(), modulus: modulus.abs() },
        }
    }

    pub fn point(value: Int) -> Residue {
        Residue { modulus: Int::ZERO, offset: value }
    }

    pub fn is_all(&self) -> bool {
        self.modulus.is_one()
    }

    pub fn contains(&self, value: &Int) -> bool {
        divides(&self.modulus, &(value - &self.offset))
    }

    pub fn is_within(&self, other: &Residue) -> bool {
        divides(&other.modulus, &self.modulus) && other.contains(&self.offset)
    }

    /// The greatest number that divides every member.
    pub fn common_divisor(&self) -> Int {
        gcd(&self.modulus, &self.offset)
    }

    pub fn join(&self, other: &Residue) -> Residue {
        let modulus = gcd(&gcd(&self.modulus, &other.modulus), &(&self.offset - &other.offset));
        Residue::new(self.offset.clone(), modulus)
    }

    pub fn meet(&self, other: &Residue) -> Result<Residue, Empty> {
        if self.modulus.is_zero() {
            return if other.contains(&self.offset) { Ok(self.clone()) } else { Err(Empty) };
        }
        let start = Residue::point(self.offset.clone());
        let steps = other.plus(&start.scaled(&Int::NEG_ONE)).unscaled(&self.modulus)?;
        Ok(start.plus(&steps.scaled(&self.modulus)))
    }

    pub fn plus(&self, other: &Residue) -> Residue {
        Residue::new(&self.offset + &other.offset, gcd(&self.modulus, &other.modulus))
    }

    pub fn scaled(&self, factor: &Int) -> Residue {
        Residue::new(&self.offset * factor, &self.modulus * factor)
    }

    /// The integers whose product with a nonzero `factor` is a member.
    pub fn unscaled(&self, factor: &Int) -> Result<Residue, Empty> {
        let (common, inverse) = match self.modulus.is_zero() {
            true => (factor.abs(), factor.signum()),
            false => {
                let (common, inverse, _) = factor.gcd_ext(&self.modulus);
                (common.into(), inverse)
            }
        };
        match divides(&common, &self.offset) {
            true => Ok(Residue::new(&self.offset / &common * inverse, &self.modulus / &common)),
            false => Err(Empty),
        }
    }

    pub fn times(&self, other: &Residue) -> Residue {
        let mixed = gcd(&(&self.modulus * &other.offset), &(&self.offset * &other.modulus));
        let modulus = gcd(&mixed, &(&self.modulus * &other.modulus));
        let product = Residue::new(&self.offset * &other.offset, modulus);
        if is_huge(&product.modulus) || is_huge(&product.offset) { Residue::ALL } else { product }
    }

    /// Moves the ends of `range` inward to the nearest members.
    pub fn trim(&self, range: &Interval) -> Result<Interval, Empty> {
        if self.modulus.is_zero() {
            return range.meet(&Interval::point(self.offset.clone()));
        }
        let gap = |distance: Int| Int::from(distance.rem_euclid(&self.modulus));
        let low = range.low.as_ref().map(|low| low + gap(&self.offset - low));
        Interval::new(low, range.high.as_ref().map(|high| high - gap(high - &self.offset)))
    }
}
