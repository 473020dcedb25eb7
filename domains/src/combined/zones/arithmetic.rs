//! Linear sums, and the bounds that a matrix gives them.

use smallvec::SmallVec;

use super::QuantifiedZones;
use super::matrix::{Matrix, UNBOUNDED, clamped};
use crate::lang::{Arithmetic, Int, Relation};
use crate::shape::logic::{Classes, Structure};
use crate::shape::model::{Dimension, Number, Quantity};

/// A weight beyond this makes a sum unknown, so that no product overflows.
const LARGEST_WEIGHT: i64 = 1 << 32;

/// A sum of more terms than this bounds only the differences with its first term.
const FEW_TERMS: usize = 4;

/// A weighted sum of dimensions, plus a number between `-below` and `above`.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub terms: SmallVec<[(i64, Dimension); 4]>,
    pub above: i64,
    pub below: i64,
}

fn plus(a: i64, b: i64) -> i64 {
    if a.max(b) == UNBOUNDED { UNBOUNDED } else { clamped(a + b) }
}

/// `factor` is not negative.
fn times(factor: i64, bound: i64) -> i64 {
    if bound == UNBOUNDED && factor > 0 {
        UNBOUNDED
    } else {
        clamped(i128::from(factor) * i128::from(bound))
    }
}

/// Whether a number has a constant that a matrix cannot hold.
pub(super) fn has_huge_constant(number: &Number) -> bool {
    match number {
        Number::Constant(value) => {
            !i64::try_from(value).is_ok_and(|it| clamped(it) == it && it != UNBOUNDED)
        }
        Number::Arithmetic(_, both) => crate::stack::grown(|| both.iter().any(has_huge_constant)),
        Number::Dimension(_) | Number::Unknown => false,
    }
}

impl Sum {
    pub fn within(below: i64, above: i64) -> Sum {
        Sum { terms: SmallVec::new(), above, below }
    }

    pub fn constant(value: i64) -> Sum {
        Sum::within(clamped(-value), clamped(value))
    }

    fn unknown() -> Sum {
        Sum::within(UNBOUNDED, UNBOUNDED)
    }

    pub fn of(dimension: Dimension) -> Sum {
        Sum::default().with(1, dimension)
    }

    pub fn with(mut self, weight: i64, dimension: Dimension) -> Sum {
        match self.terms.iter().position(|(_, known)| *known == dimension) {
            Some(at) if self.terms[at].0 == -weight => _ = self.terms.remove(at),
            Some(at) => self.terms[at].0 += weight,
            None => self.terms.extend((weight != 0).then_some((weight, dimension))),
        }
        self
    }

    pub fn plus(mut self, other: &Sum) -> Sum {
        (self.above, self.below) = (plus(self.above, other.above), plus(self.below, other.below));
        other.terms.iter().fold(self, |sum, &(weight, dimension)| sum.with(weight, dimension))
    }

    pub fn offset(self, by: i64) -> Sum {
        self.plus(&Sum::constant(by))
    }

    pub fn minus(self, other: &Sum) -> Sum {
        self.plus(&other.negated())
    }

    pub fn negated(&self) -> Sum {
        let terms = self.terms.iter().map(|&(weight, dimension)| (-weight, dimension)).collect();
        Sum { terms, above: self.below, below: self.above }
    }

    fn scaled(&self, factor: i64) -> Sum {
        let mut sum = if factor < 0 { self.negated() } else { self.clone() };
        sum.terms.iter_mut().for_each(|(weight, _)| *weight = weight.saturating_mul(factor.abs()));
        sum.terms.retain(|(weight, _)| *weight != 0);
        (sum.above, sum.below) = (times(factor.abs(), sum.above), times(factor.abs(), sum.below));
        let fits =
            sum.terms.iter().all(|(weight, _)| weight.unsigned_abs() <= LARGEST_WEIGHT as u64);
        if fits { sum } else { Sum::unknown() }
    }
}

impl Matrix {
    /// An upper bound on a sum, for all members of its classes.
    pub fn most(&self, sum: &Sum) -> i64 {
        plus(self.most_of_all(sum.terms.iter().copied()), sum.above)
    }

    fn most_of_all(&self, terms: impl Iterator<Item = (i64, Dimension)>) -> i64 {
        let mut found = SmallVec::<[_; 8]>::new();
        for (weight, dimension) in terms {
            let Some(position) = self.find(dimension) else { return UNBOUNDED };
            found.push((weight, position));
        }
        self.most_of(&found)
    }

    /// Tries each way to bound one pair of terms by their difference, and the rest one by one.
    fn most_of(&self, terms: &[(i64, usize)]) -> i64 {
        match *terms {
            [(1, only)] => return self.at(only, 0),
            [(-1, only)] => return self.at(0, only),
            [(1, raised), (-1, lowered)] | [(-1, lowered), (1, raised)] if raised != lowered => {
                return self.at(raised, lowered).min(plus(self.at(raised, 0), self.at(0, lowered)));
            }
            _ => {}
        }
        let with_pair = |raised: usize, lowered: usize, shared: i64| {
            let alone = |&(weight, at): &(i64, usize)| {
                let rest = weight.abs() - if at == raised || at == lowered { shared } else { 0 };
                times(rest, if weight > 0 { self.at(at, 0) } else { self.at(0, at) })
            };
            terms.iter().map(alone).fold(times(shared, self.at(raised, lowered)), plus)
        };
        let mut best = with_pair(0, 0, 0);
        for &(up, raised) in terms.iter().filter(|(weight, _)| *weight > 0) {
            for &(down, lowered) in terms.iter().filter(|(weight, _)| *weight < 0) {
                if self.at(raised, lowered) < UNBOUNDED {
                    best = best.min(with_pair(raised, lowered, up.min(-down)));
                }
            }
        }
        best
    }

    /// `target := value`. No dimension of the value is quantified over a class that may be empty.
    pub fn assign(&mut self, target: Dimension, value: &Sum) {
        value.terms.iter().for_each(|&(_, dimension)| _ = self.insert(dimension));
        let target = self.insert(target);
        let terms: SmallVec<[_; 4]> =
            value.terms.iter().map(|&(weight, d)| (weight, self.insert(d))).collect();
        self.overwrite(target, |matrix, other| {
            let mut difference = terms.clone();
            match difference.iter_mut().find(|(_, at)| *at == other) {
                Some((weight, _)) => *weight -= 1,
                None => difference.push((-1, other)),
            }
            let above = matrix.most_of(&difference);
            difference.iter_mut().for_each(|(weight, _)| *weight = -*weight);
            [plus(above, value.above), plus(matrix.most_of(&difference), value.below)]
        });
    }
}

impl QuantifiedZones {
    /// Whether `sum ≤ 0` for all members of its classes.
    pub(super) fn entails(&self, sum: &Sum) -> bool {
        self.matrix().most(sum) <= 0
    }

    /// Assumes `sum ≤ 0` for each choice of one member from each class in `over`.
    ///
    /// The matrix chooses members for the two sides of a difference independently. So it cannot take
    /// a fact that relates two quantities of one member of a summary class (McCloskey, Example 52).
    pub(super) fn constrain(&mut self, facts: &Structure, sum: &Sum, over: Classes) {
        let negated = sum.terms.iter().map(|&(weight, dimension)| (-weight, dimension));
        let (zero, doubtful) = ((0, Quantity::ZERO.scalar()), over - facts.present());
        let is_paired = |one: Dimension, other: Dimension| {
            sum.terms.len() <= FEW_TERMS
                || [one, other].iter().any(|&side| side == zero.1 || side == sum.terms[0].1)
        };
        for (up, left) in sum.terms.iter().copied().filter(|(weight, _)| *weight > 0).chain([zero])
        {
            for (down, right) in negated.clone().filter(|(weight, _)| *weight > 0).chain([zero]) {
                let is_expressible = (up == down || up.min(down) == 0)
                    && (doubtful - left.quantifies() - right.quantifies()).is_empty()
                    && !(left.quantifies() & right.quantifies()).meets(facts.summaries());
                if is_expressible && is_paired(left, right) {
                    let others =
                        negated.clone().filter(|(_, other)| *other != left && *other != right);
                    let rest = plus(self.matrix().most_of_all(others), sum.below);
                    if rest < UNBOUNDED {
                        self.tighten(facts, left, right, rest.div_euclid(up.max(down).max(1)));
                    }
                }
            }
        }
    }

    /// Assumes `sum relation 0`, as [`Self::constrain`] does.
    pub(super) fn relate(
        &mut self,
        facts: &Structure,
        sum: &Sum,
        relation: Relation,
        over: Classes,
    ) {
        let relation = match relation {
            Relation::Ne if self.entails(sum) => Relation::Lt,
            Relation::Ne if self.entails(&sum.negated()) => Relation::Gt,
            other => other,
        };
        let margin = i64::from(matches!(relation, Relation::Lt | Relation::Gt));
        if matches!(relation, Relation::Lt | Relation::Le | Relation::Eq) {
            self.constrain(facts, &sum.clone().offset(margin), over);
        }
        if matches!(relation, Relation::Gt | Relation::Ge | Relation::Eq) {
            self.constrain(facts, &sum.negated().offset(margin), over);
        }
    }

    /// A sum that covers a number.
    pub(super) fn linearise(&self, number: &Number) -> Sum {
        let (operation, operands) = match number {
            Number::Constant(value) => {
                let bound = |value: Int| {
                    clamped(i128::try_from(&value).unwrap_or(if value > Int::ZERO {
                        i128::MAX
                    } else {
                        i128::MIN
                    }))
                };
                return Sum::within(bound(-value), bound(value.clone()));
            }
            Number::Dimension(dimension) => return Sum::of(*dimension),
            Number::Unknown => return Sum::unknown(),
            Number::Arithmetic(operation, operands) => (operation, &**operands),
        };
        let [left, right] =
            crate::stack::grown(|| operands.each_ref().map(|operand| self.linearise(operand)));
        let range = |sum: &Sum| (self.matrix().most(&sum.negated()), self.matrix().most(sum));
        let exact = |(below, above): (i64, i64)| (above == -below).then_some(above);
        match operation {
            Arithmetic::Add => left.plus(&right),
            Arithmetic::Subtract => left.minus(&right),
            Arithmetic::Multiply => match (range(&left), range(&right)) {
                (_, factor) if let Some(factor) = exact(factor) => left.scaled(factor),
                (factor, _) if let Some(factor) = exact(factor) => right.scaled(factor),
                ((below, above), (other_below, other_above)) if below <= 0 && other_below <= 0 => {
                    let most =
                        if above == UNBOUNDED { above } else { times(above.max(0), other_above) };
                    Sum::within(times(-below, other_below), most)
                }
                _ => Sum::unknown(),
            },
            Arithmetic::Divide => {
                let (below, above) = range(&left);
                let divided =
                    |bound: i64, by: i64| if bound == UNBOUNDED { bound } else { bound / by };
                match range(&right) {
                    divisor if let Some(by @ 1..) = exact(divisor) => {
                        Sum::within(divided(below, by), divided(above, by))
                    }
                    (..=0, _) => Sum::within(below.max(0), above.max(0)),
                    _ => Sum::within(below.max(above), below.max(above)),
                }
            }
            Arithmetic::Remainder
                if self.entails(&left.negated())
                    && self.entails(&left.clone().minus(&right).offset(1)) =>
            {
                left
            }
            Arithmetic::Remainder => {
                let ((below, above), divisor) = (range(&left), range(&right));
                let largest = plus(divisor.0.max(divisor.1), -1).max(0);
                Sum::within(below.clamp(0, largest), above.clamp(0, largest))
            }
        }
    }

    /// A sum that lies above a number and that [`Self::linearise`] cannot state along with its own:
    /// a remainder is less than its divisor, and a quotient no more than its dividend.
    pub(super) fn ceiling(&self, number: &Number) -> Option<Sum> {
        let Number::Arithmetic(operation @ (Arithmetic::Remainder | Arithmetic::Divide), operands) =
            number
        else {
            return None;
        };
        let [dividend, divisor] = operands.each_ref().map(|operand| self.linearise(operand));
        if *operation == Arithmetic::Remainder {
            return self.entails(&divisor.negated()).then(|| divisor.offset(-1));
        }
        let shrinks = self.entails(&dividend.negated().offset(1))
            && self.entails(&divisor.negated().offset(2));
        self.entails(&dividend.negated()).then(|| dividend.offset(-i64::from(shrinks)))
    }
}
