//! The integer side with linear equations among any number of quantities.
//!
//! **Idea.** Zones know the inequalities and the summary classes, but no relation of three unknowns.
//! An affine space knows `used + spare = total`, and that a count is the sum of some sizes, but no
//! inequality. Each saturation hands the equations of one to the other.
//!
//! **Invariant.** An equation has only dimensions of one value: scalars, sizes, and the fields of
//! classes that have exactly one member. So it holds under the embedding that satisfies the zones.
//!
//! **Example.** With `length = #a + #b`, focus takes `c` out of `b`, which gives
//! `length = #a + #b + #c` and `#c = 1`. When blur merges `c` into `a`, the sum is whole again.

mod affine;
mod side;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use super::zones::QuantifiedZones;
use crate::lang::{Arithmetic, Relation};
use crate::shape::OnSplit;
use crate::shape::logic::{Classes, Infeasible, Structure};
use crate::shape::model::{Dimension, Model, Number, Quantity};
use affine::{Row, Space};

/// Holds a new value while the old one is forgotten.
const NEXT: Quantity = Quantity(u32::MAX);

/// The two parts could trade ever tighter bounds.
const ROUNDS: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Integers {
    zones: QuantifiedZones,
    /// `None` unless the model asks for equations.
    space: Option<Rc<Space>>,
}

fn has_one_value(facts: &Structure, dimension: Dimension) -> bool {
    let classes =
        if dimension.quantity == Quantity::SIZE { facts.nodes() } else { facts.individuals() };
    classes.contains(dimension.class)
}

/// Says that the classes which `facts` lacks are empty, as far as `sizes` speaks of them.
fn assume_absent(space: &mut Space, facts: &Structure, sizes: impl Iterator<Item = Dimension>) {
    let absent =
        sizes.filter(|it| it.quantity == Quantity::SIZE && !facts.nodes().contains(it.class));
    absent.for_each(|size| space.add(&Row::of([(size, 1)])));
}

/// A number as a row, if it is linear.
fn exactly(facts: &Structure, number: &Number) -> Option<Row> {
    let (operation, operands) = match number {
        Number::Constant(value) => {
            return i64::try_from(value).ok().filter(|&it| it != i64::MIN).map(Row::constant);
        }
        &Number::Dimension(it) => return has_one_value(facts, it).then(|| Row::of([(it, 1)])),
        Number::Unknown => return None,
        Number::Arithmetic(operation, operands) => (operation, &**operands),
    };
    let [left, right] = crate::stack::grown(|| operands.each_ref().map(|it| exactly(facts, it)));
    let (left, right) = left.zip(right)?;
    let times = |factor: &Row, other: &Row| other.combined(factor.value()?, &Row::default(), 0);
    match operation {
        Arithmetic::Add => left.combined(1, &right, 1),
        Arithmetic::Subtract => left.combined(1, &right, -1),
        Arithmetic::Multiply => times(&left, &right).or_else(|| times(&right, &left)),
        Arithmetic::Divide | Arithmetic::Remainder => None,
    }
}

impl Integers {
    fn change(&mut self, change: impl FnOnce(&mut Space)) {
        if let Some(space) = &mut self.space {
            change(Rc::make_mut(space));
        }
    }

    fn forget_equations(&mut self, gone: impl Fn(Dimension) -> bool) {
        if self.space.as_ref().is_some_and(|space| space.dimensions().any(&gone)) {
            self.change(|space| space.forget(gone));
        }
    }

    /// Catches up with the classes that were dropped, and learns what the zones know.
    fn learn(&mut self, model: &Model, facts: &Structure) -> Result<Rc<Space>, Infeasible> {
        let mut space = self.space.as_deref().cloned().unwrap_or_default();
        let mentioned: Vec<_> = space.dimensions().collect();
        assume_absent(&mut space, facts, mentioned.into_iter());
        space.forget(|it| !has_one_value(facts, it));
        self.zones.known_equations(model, facts).iter().for_each(|it| space.add(&it.into()));
        if self.space.as_deref() != Some(&space) {
            self.space = Some(Rc::new(space));
        }
        self.space.clone().filter(|space| !space.is_empty()).ok_or(Infeasible)
    }

    /// Tells the zones each equation, and each difference of two in which something cancels.
    fn teach(&mut self, facts: &Structure, space: &Space) {
        for (at, row) in space.rows().iter().enumerate() {
            self.zones.assume_sum(facts, &row.into(), Relation::Eq);
            let shares = |other: &&Row| other.dimensions().any(|it| row.weight(it) != 0);
            for other in space.rows()[..at].iter().filter(shares) {
                let difference = row.combined(1, other, -1);
                difference.inspect(|it| self.zones.assume_sum(facts, &it.into(), Relation::Eq));
            }
        }
    }

    /// Lets the zones split classes of indices, whose members then no longer have one value.
    fn splitting<T>(
        &mut self,
        on_split: OnSplit<'_>,
        split: impl FnOnce(&mut QuantifiedZones, OnSplit<'_>) -> T,
    ) -> T {
        let mut parts = Classes::NONE;
        let outcome = split(&mut self.zones, &mut |facts, class, part| {
            parts |= Classes::from(class) | part;
            on_split(facts, class, part);
        });
        self.forget_equations(|it| parts.contains(it.class));
        outcome
    }
}
