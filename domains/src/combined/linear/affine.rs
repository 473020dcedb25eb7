//! Affine spaces, after Karr, "Affine Relationships Among Variables of a Program" (1976).
//!
//! **Invariant.** The rows are in reduced echelon form: each has a *pivot*, its last dimension, that
//! occurs in no other. So equal spaces have equal rows. A row whose weights would overflow is
//! dropped, which only makes the space larger.
//!
//! **Example.** `x = 0, y = 0, n = 0` joined with `x = 1, y = 0, n = 1` and `x = 0, y = 1, n = 1`
//! leaves `n = x + y`. Each join that changes a space loses a row, so no widening is needed.

use smallvec::SmallVec;

use crate::shape::model::{Dimension, Equation, Quantity};

/// The dimension whose weight is the constant. It is the least, so it is the pivot only of `1 = 0`.
const ONE: Dimension = Quantity::ZERO.scalar();

/// A weighted sum, sorted by dimension and without a weight of 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Row(SmallVec<[(Dimension, i64); 4]>);

impl Row {
    pub fn constant(value: i64) -> Row {
        Row::of([(ONE, value)])
    }

    /// The dimensions must differ.
    pub fn of(terms: impl IntoIterator<Item = (Dimension, i64)>) -> Row {
        let mut terms: SmallVec<_> = terms.into_iter().filter(|&(_, weight)| weight != 0).collect();
        terms.sort_unstable();
        Row(terms)
    }

    pub fn dimensions(&self) -> impl Iterator<Item = Dimension> + Clone {
        self.0.iter().map(|&(dimension, _)| dimension).filter(|&it| it != ONE)
    }

    pub fn weight(&self, dimension: Dimension) -> i64 {
        self.0.iter().find(|(own, _)| *own == dimension).map_or(0, |&(_, weight)| weight)
    }

    /// Its value, if it has no dimension.
    pub fn value(&self) -> Option<i64> {
        self.dimensions().next().is_none().then(|| self.weight(ONE))
    }

    fn pivot(&self) -> Option<(Dimension, i64)> {
        self.0.last().copied()
    }

    /// `own * self + theirs * other`, unless that overflows.
    pub fn combined(&self, own: i64, other: &Row, theirs: i64) -> Option<Row> {
        let (mut sum, mut left, mut right) = (SmallVec::new(), &self.0[..], &other.0[..]);
        while let Some(dimension) =
            left.first().into_iter().chain(right.first()).map(|it| it.0).min()
        {
            let take = |terms: &mut &[(Dimension, i64)], factor: i64| match terms.split_first() {
                Some((&(first, weight), rest)) if first == dimension => {
                    *terms = rest;
                    i128::from(weight) * i128::from(factor)
                }
                _ => 0,
            };
            let weight = take(&mut left, own).checked_add(take(&mut right, theirs))?;
            let weight = i64::try_from(weight).ok().filter(|&it| it != i64::MIN)?;
            sum.extend((weight != 0).then_some((dimension, weight)));
        }
        Some(Row(sum))
    }

    /// A positive multiple of itself plus one of `other`, without a dimension that `other` has.
    fn without(&self, dimension: Dimension, other: &Row) -> Option<Row> {
        let (own, theirs) = (self.weight(dimension), other.weight(dimension));
        let mut row = self.combined(theirs.abs(), other, -own * theirs.signum())?;
        let divisor = row.divisor(0);
        row.divide(divisor);
        Some(row)
    }

    fn divisor(&self, start: i64) -> i64 {
        self.0.iter().fold(start, |mut a, &(_, mut b)| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a.abs()
        })
    }

    fn divide(&mut self, by: i64) {
        self.0.iter_mut().for_each(|(_, weight)| *weight /= by);
    }
}

impl From<&Row> for Equation {
    fn from(row: &Row) -> Equation {
        let terms = row.0.iter().filter(|(it, _)| *it != ONE).map(|&(it, weight)| (weight, it));
        Equation { terms: terms.collect(), constant: row.weight(ONE) }
    }
}

impl From<&Equation> for Row {
    fn from(Equation { terms, constant }: &Equation) -> Row {
        Row::of(terms.iter().map(|&(weight, it)| (it, weight)).chain([(ONE, *constant)]))
    }
}

/// The points at which every row is 0. The rows are sorted by their pivots.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Space(Vec<Row>);

impl Space {
    pub fn rows(&self) -> &[Row] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.first().is_some_and(|row| row.value().is_some())
    }

    pub fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        self.0.iter().flat_map(Row::dimensions)
    }

    fn pivoting_on(&self, dimension: Dimension) -> Result<usize, usize> {
        self.0.binary_search_by_key(&Some(dimension), |row| row.pivot().map(|pivot| pivot.0))
    }

    /// A row without pivots that has the sign of `row` at every point.
    pub fn reduced(&self, row: &Row) -> Option<Row> {
        row.0.iter().try_fold(row.clone(), |row, &(dimension, _)| {
            match self.pivoting_on(dimension) {
                Ok(at) => row.without(dimension, &self.0[at]),
                Err(_) => Some(row),
            }
        })
    }

    pub fn implies(&self, row: &Row) -> bool {
        self.reduced(row).is_some_and(|rest| rest.0.is_empty())
    }

    /// Assumes that a row is 0.
    pub fn add(&mut self, row: &Row) {
        let Some(mut row) = self.reduced(row) else { return };
        let Some((pivot, weight)) = row.pivot() else { return };
        row.divide(row.divisor(0) * weight.signum());
        self.0.retain_mut(|other| {
            other.weight(pivot) == 0 || other.without(pivot, &row).map(|it| *other = it).is_some()
        });
        let at = self.pivoting_on(pivot).expect_err("a reduced row has no other row's pivot");
        self.0.insert(at, row);
    }

    /// Keeps what follows for the other dimensions.
    pub fn forget(&mut self, gone: impl Fn(Dimension) -> bool) {
        if !self.dimensions().any(&gone) {
            return;
        }
        let (mut pending, kept): (Vec<_>, _) =
            self.0.drain(..).partition(|row| row.dimensions().any(&gone));
        self.0 = kept;
        while let Some(row) = pending.pop() {
            let Some(dimension) = row.dimensions().filter(|&it| gone(it)).last() else {
                self.add(&row);
                continue;
            };
            pending.retain_mut(|other| {
                other.weight(dimension) == 0
                    || other.without(dimension, &row).map(|it| *other = it).is_some()
            });
        }
    }

    /// Replaces each dimension by the sum of its images. No two may have an image in common.
    pub fn substitute<I: IntoIterator<Item = Dimension>>(
        &mut self,
        images: impl Fn(Dimension) -> I,
    ) {
        for row in std::mem::take(&mut self.0) {
            let terms = row
                .dimensions()
                .flat_map(|it| std::iter::zip(images(it), std::iter::repeat(row.weight(it))));
            self.add(&Row::of(terms.chain([(ONE, row.weight(ONE))])));
        }
    }

    /// The least space that holds both: the rows that are combinations of the rows of each.
    pub fn joined(&self, other: &Space) -> Space {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        // Each pair is a combination of all rows, and the part of it that comes from `self`. Where
        // the whole is 0, that part is a combination of the rows of `other` too.
        let mut pairs: Vec<_> = other.0.iter().map(|row| (row.clone(), Row::default())).collect();
        let mut common = Space::default();
        for row in &self.0 {
            match eliminated((row.clone(), row.clone()), &pairs) {
                Some((whole, own)) if whole.0.is_empty() => common.add(&own),
                pair => pairs.extend(pair),
            }
        }
        common
    }
}

/// Subtracts other pairs until the pivot of the first row is none of theirs.
fn eliminated((mut whole, mut own): (Row, Row), others: &[(Row, Row)]) -> Option<(Row, Row)> {
    while let Some((pivot, weight)) = whole.pivot()
        && let Some((other, its_own)) =
            others.iter().find(|(row, _)| row.pivot().is_some_and(|it| it.0 == pivot))
    {
        let factor = other.weight(pivot);
        (whole, own) =
            (whole.combined(factor, other, -weight)?, own.combined(factor, its_own, -weight)?);
        let divisor = whole.divisor(own.divisor(0)).max(1);
        whole.divide(divisor);
        own.divide(divisor);
    }
    Some((whole, own))
}
