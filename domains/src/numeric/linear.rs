//! Linear forms with integer coefficients.

use dashu_int::ops::{Abs, Gcd};
use smallvec::{SmallVec, smallvec};

use crate::base::Var;
use crate::lang::Int;

/// A variable, or a temporary that lives for one operation and can clash with no variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dim(pub u64);

impl Dim {
    /// Holds the new value of an assignment while the old one is still needed.
    pub const NEW_VALUE: Dim = Dim(1 << 32);

    pub fn temporary(number: usize) -> Dim {
        Dim(Dim::NEW_VALUE.0 + 1 + number as u64)
    }

    pub fn is_variable(self) -> bool {
        self < Dim::NEW_VALUE
    }

    pub fn var(self) -> Var {
        Var(self.0.try_into().expect("no temporary outlives its operation"))
    }
}

impl From<Var> for Dim {
    fn from(variable: Var) -> Dim {
        Dim(variable.0.into())
    }
}

/// The greatest common divisor, which is 0 for two zeros.
pub fn gcd(a: &Int, b: &Int) -> Int {
    if a.is_zero() { b.abs() } else { a.gcd(b).into() }
}

/// `Σ coefficient · dim + constant`
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    /// By ascending dimension. No coefficient is 0.
    pub terms: SmallVec<[(Dim, Int); 2]>,
    pub constant: Int,
}

impl From<Dim> for Linear {
    fn from(dim: Dim) -> Linear {
        Linear { terms: smallvec![(dim, Int::ONE)], constant: Int::ZERO }
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }
}

impl Linear {
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn dims(&self) -> impl Iterator<Item = Dim> + Clone {
        self.terms.iter().map(|(dim, _)| *dim)
    }

    pub fn add_term(&mut self, dim: Dim, coefficient: Int) {
        match self.terms.binary_search_by_key(&dim, |term| term.0) {
            Ok(at) => {
                self.terms[at].1 += coefficient;
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
            Err(_) if coefficient.is_zero() => {}
            Err(at) if at == self.terms.len() => self.terms.push((dim, coefficient)),
            Err(at) => self.terms.insert(at, (dim, coefficient)),
        }
    }

    /// `self += factor · other`
    pub fn add_multiple(&mut self, factor: &Int, other: &Linear) {
        for (dim, coefficient) in &other.terms {
            self.add_term(*dim, factor * coefficient);
        }
        self.constant += factor * &other.constant;
    }

    /// `self + factor · other`
    pub fn plus_multiple(&self, factor: &Int, other: &Linear) -> Linear {
        let mut sum = self.clone();
        sum.add_multiple(factor, other);
        sum
    }

    pub fn plus(&self, other: &Linear) -> Linear {
        self.plus_multiple(&Int::ONE, other)
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus_multiple(&Int::NEG_ONE, other)
    }

    pub fn scaled(&self, factor: &Int) -> Linear {
        Linear::default().plus_multiple(factor, self)
    }

    pub fn negated(&self) -> Linear {
        let terms = self.terms.iter().map(|(dim, coefficient)| (*dim, -coefficient));
        Linear { terms: terms.collect(), constant: -&self.constant }
    }

    /// The form without the term at `position`.
    pub fn without(&self, position: usize) -> Linear {
        let mut rest = self.clone();
        rest.terms.remove(position);
        rest
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Int {
        if self.terms.iter().any(|(_, factor)| factor.is_one() || *factor == Int::NEG_ONE) {
            return Int::ONE;
        }
        self.terms.iter().fold(Int::ZERO, |so_far, (_, factor)| gcd(&so_far, factor))
    }

    /// The terms, each divided by a common divisor, without the constant.
    pub fn terms_over(&self, divisor: &Int) -> Linear {
        let over = |factor: &Int| if divisor.is_one() { factor.clone() } else { factor / divisor };
        let terms = self.terms.iter().map(|(dim, factor)| (*dim, over(factor)));
        Linear { terms: terms.collect(), constant: Int::ZERO }
    }
}
