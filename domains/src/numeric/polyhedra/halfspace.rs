//! A constraint that stands apart from any factor.

use super::polyhedron::Columns;
use super::row::Row;
use crate::lang::Int;
use crate::numeric::interval::{Interval, ceil_div};
use crate::numeric::linear::{Dim, Linear};
use crate::numeric::partition::Few;
use crate::numeric::store::Fact;

/// `row >= 0` or `row = 0`, over the variables that occur in it.
pub struct Halfspace {
    pub dims: Few<Dim>,
    pub row: Row,
    pub is_equality: bool,
}

impl Halfspace {
    /// `form >= 0` or `form = 0`.
    pub fn new(form: &Linear, is_equality: bool) -> Halfspace {
        let entries = [&form.constant].into_iter().chain(form.terms.iter().map(|term| &term.1));
        Halfspace { dims: form.dims().collect(), row: entries.cloned().collect(), is_equality }
    }

    /// The constraint of a factor over `dims`.
    pub fn of(dims: &[Dim], (row, is_equality): (&Row, bool)) -> Halfspace {
        let columns: Columns = [0].into_iter().chain(row.support()).collect();
        let dims = columns[1..].iter().map(|column| dims[column - 1]).collect();
        Halfspace { dims, row: row.gather(&columns), is_equality }
    }

    /// The one or two constraints that say `form ∈ range`.
    pub fn within(form: &Linear, range: &Interval) -> Vec<Halfspace> {
        let is_equality = range.as_point().is_some();
        let side = |bound: &Int, is_upper: bool| {
            let mut side = Halfspace::new(form, is_equality);
            side.row.set(0, &(&form.constant - bound).into());
            if is_upper {
                side.row = side.row.negated();
            }
            side
        };
        let upper = range.high.iter().filter(|_| !is_equality).map(|high| side(high, true));
        range.low.iter().map(|low| side(low, false)).chain(upper).collect()
    }

    pub fn form(&self) -> Linear {
        let entries = self.row.entries();
        let terms = self.dims.iter().copied().zip(entries[1..].iter().cloned()).collect();
        Linear { terms, constant: entries[0].clone() }
    }

    /// Whether it is an equality that no integer point satisfies.
    pub fn misses_the_integers(&self) -> bool {
        let form = self.form();
        self.is_equality && !(&form.constant % form.content()).is_zero()
    }

    pub fn to_fact(&self) -> Fact {
        let form = self.form();
        let content = if self.is_equality { Int::ONE } else { form.content() };
        let low = ceil_div(&-&form.constant, &content);
        let range = if self.is_equality { Interval::point(low) } else { Interval::at_least(low) };
        Fact::Range(form.terms_over(&content), range)
    }
}
