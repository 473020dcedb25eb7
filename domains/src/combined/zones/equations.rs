//! What the matrix trades with the linear equations.

use super::QuantifiedZones;
use super::arithmetic::Sum;
use crate::lang::Relation;
use crate::shape::logic::{Classes, Structure};
use crate::shape::model::{Dimension, Equation, Model, Quantity};

/// A larger weight or constant could overflow a sum.
const LARGEST: u64 = 1 << 32;

impl QuantifiedZones {
    /// Equations that imply all that it knows among the dimensions of one value.
    pub fn known_equations(&self, model: &Model, facts: &Structure) -> Vec<Equation> {
        let matrix = self.matrix();
        let has_one_value = |it: Dimension| (it.quantifies() - facts.individuals()).is_empty();
        let (mut equations, mut leaders) = (Vec::new(), vec![0]);
        for (own, &dimension) in matrix.dimensions().iter().enumerate().skip(1) {
            if !has_one_value(dimension) {
                continue;
            }
            let Some(&leader) =
                leaders.iter().find(|&&it| matrix.at(own, it) == -matrix.at(it, own))
            else {
                leaders.push(own);
                continue;
            };
            let other = (leader > 0).then(|| (-1, matrix.dimensions()[leader]));
            let terms = [(1, dimension)].into_iter().chain(other).collect();
            equations.push(Equation { terms, constant: matrix.at(leader, own) });
        }
        for (count, row) in model.layout.counts.iter().flat_map(|count| count.rows(model, facts)) {
            if row.unknown().is_empty() && has_one_value(count) {
                let sizes = row.holds.into_iter().map(|class| (-1, Quantity::SIZE.at(class)));
                equations
                    .push(Equation { terms: sizes.chain([(1, count)]).collect(), constant: 0 });
            }
        }
        equations
    }

    /// Assumes that the left side of an equation stands in another relation to 0.
    pub fn assume_sum(
        &mut self,
        facts: &Structure,
        Equation { terms, constant }: &Equation,
        relation: Relation,
    ) {
        if terms.iter().map(|term| term.0).chain([*constant]).all(|it| it.unsigned_abs() <= LARGEST)
        {
            let sum = Sum { terms: terms.iter().copied().collect(), ..Sum::constant(*constant) };
            self.relate(facts, &sum, relation, Classes::NONE);
        }
    }
}
