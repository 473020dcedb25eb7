//! Points, and the facts that hold or fail at one.

use domains::base::{Constraint, Expr, Var};
use domains::lang::{Arithmetic, Int};
use smallvec::SmallVec;

/// A value for each variable, by its number. A machine integer is one unsigned coordinate.
pub type Point = SmallVec<[Int; 4]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Compare(Constraint),
    /// The expression is a multiple of the modulus, which is positive.
    Divides(Int, Expr),
    /// Of a machine integer.
    Range(Range),
    /// Of a machine integer.
    Pattern(Pattern),
}

/// `low`, `low + stride`, … up to `high`, which wraps around if it is below `low`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub width: usize,
    pub low: Int,
    pub high: Int,
    pub stride: Int,
}

/// The machine integers that agree with `bits` wherever `known` has a one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub width: usize,
    pub known: Int,
    pub bits: Int,
}

/// What a domain says that a value stands for: the points that satisfy all facts of some case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(pub Vec<Vec<Fact>>);

/// There is no value after a division by zero.
pub fn evaluate(expr: &Expr, point: &[Int]) -> Option<Int> {
    match expr {
        Expr::Constant(value) => Some(value.clone()),
        Expr::Var(variable) => point.get(variable.0 as usize).cloned(),
        Expr::Apply(..) => {
            let (operation, left, right) = expr.as_arithmetic()?;
            operation.apply(&evaluate(left, point)?, &evaluate(right, point)?)
        }
    }
}

/// Whether it has only sums, differences and products with a constant on the left.
pub fn is_linear(expr: &Expr) -> bool {
    match expr.as_arithmetic() {
        Some((Arithmetic::Add | Arithmetic::Subtract, left, right)) => {
            is_linear(left) && is_linear(right)
        }
        Some((Arithmetic::Multiply, Expr::Constant(_), right)) => is_linear(right),
        Some(_) => false,
        None => !matches!(expr, Expr::Apply(..)),
    }
}

/// The expression with each variable replaced.
pub fn renamed(expr: &Expr, name: &impl Fn(Var) -> Var) -> Expr {
    match expr {
        Expr::Constant(_) => expr.clone(),
        Expr::Var(variable) => name(*variable).into(),
        Expr::Apply(symbol, arguments) => {
            Expr::Apply(*symbol, arguments.iter().map(|it| renamed(it, name)).collect())
        }
    }
}

/// The variables of an expression, ascending.
pub fn variables_of(expr: &Expr) -> Vec<Var> {
    let mut variables = Vec::new();
    expr.for_each_var(&mut |variable| variables.push(variable));
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// The low `width` bits, without a sign.
pub fn unsigned(value: &Int, width: usize) -> Int {
    value & ((Int::ONE << width) - 1)
}

/// The low `width` bits, in two's complement.
pub fn signed(value: &Int, width: usize) -> Int {
    let half = Int::ONE << (width - 1);
    unsigned(&(value + &half), width) - half
}

impl Fact {
    /// `None` after a division by zero.
    pub fn holds(&self, point: &[Int]) -> Option<bool> {
        Some(match self {
            Fact::Compare(Constraint { left, relation, right }) => {
                relation.holds(evaluate(left, point)?.cmp(&evaluate(right, point)?))
            }
            Fact::Divides(modulus, expr) => (evaluate(expr, point)? % modulus).is_zero(),
            Fact::Range(range) => range.contains(&point[0]),
            Fact::Pattern(pattern) => (&point[0] & &pattern.known) == pattern.bits,
        })
    }

    /// Its expressions.
    pub fn sides(&self) -> impl Iterator<Item = &Expr> {
        let sides = match self {
            Fact::Compare(Constraint { left, right, .. }) => [Some(left), Some(right)],
            Fact::Divides(_, expr) => [Some(expr), None],
            Fact::Range(_) | Fact::Pattern(_) => [None, None],
        };
        sides.into_iter().flatten()
    }

    pub fn renamed(&self, name: &impl Fn(Var) -> Var) -> Fact {
        match self {
            Fact::Compare(Constraint { left, relation, right }) => {
                Fact::Compare(renamed(left, name).compared(*relation, renamed(right, name)))
            }
            Fact::Divides(modulus, expr) => Fact::Divides(modulus.clone(), renamed(expr, name)),
            Fact::Range(_) | Fact::Pattern(_) => self.clone(),
        }
    }

    /// As base domains write it; `None` for a fact of machine integers.
    pub fn to_constraint(&self) -> Option<Constraint> {
        match self {
            Fact::Compare(constraint) => Some(constraint.clone()),
            Fact::Divides(modulus, expr) => {
                Some((expr.clone() % modulus.clone()).compared(domains::lang::Relation::Eq, 0))
            }
            Fact::Range(_) | Fact::Pattern(_) => None,
        }
    }
}

impl Range {
    /// The `steps + 1` values from `low` on. They must not go all the way round.
    pub fn stepping(width: usize, low: Int, stride: Int, steps: Int) -> Range {
        let high = unsigned(&(&low + &stride * &steps), width);
        let stride = if steps.is_zero() { Int::ZERO } else { stride };
        Range { width, low, high, stride }
    }

    /// The distance from `low` to `high`.
    pub fn span(&self) -> Int {
        unsigned(&(&self.high - &self.low), self.width)
    }

    /// How many whole strides fit between its ends.
    pub fn steps(&self) -> Int {
        if self.stride.is_zero() { Int::ZERO } else { self.span() / &self.stride }
    }

    /// Whether its ends fit the width and lie whole strides apart, as in every range that is sent.
    pub fn is_well_formed(&self) -> bool {
        unsigned(&self.low, self.width) == self.low
            && self.stride >= Int::ZERO
            && *self
                == Range::stepping(self.width, self.low.clone(), self.stride.clone(), self.steps())
    }

    /// A stride of 0 between different ends is read as 1, which is the kinder reading.
    pub fn contains(&self, value: &Int) -> bool {
        let offset = unsigned(&(value - &self.low), self.width);
        offset <= self.span() && (self.stride.is_zero() || (offset % &self.stride).is_zero())
    }
}

impl Facts {
    pub fn contains(&self, point: &[Int]) -> bool {
        self.0.iter().any(|case| case.iter().all(|fact| fact.holds(point) != Some(false)))
    }
}
