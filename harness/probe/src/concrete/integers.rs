//! The operations on unbounded integers.

use domains::base::Var;
use domains::lang::{Int, Relation};

use crate::fact::{Point, evaluate, signed, unsigned, variables_of};
use crate::operation::{Direction, Operation, Update};

/// A distance that no guard is likely to allow by chance.
const FAR: i64 = 1_000_003;

pub(super) fn image(operation: &Operation, points: &[Point]) -> Vec<Point> {
    let mut image = Vec::with_capacity(points.len());
    for point in points {
        let at = |variable: &Var| &point[variable.0 as usize];
        match operation {
            Operation::Assume(facts) => {
                let is_kept = facts.iter().all(|fact| fact.holds(point) == Some(true));
                image.extend(is_kept.then(|| point.clone()));
            }
            Operation::Update(direction, update) => update.follow(*direction, point, &mut image),
            Operation::Wrap { variable, width, is_signed } => {
                let wrap = if *is_signed { signed } else { unsigned };
                image.push(with(point, *variable, wrap(at(variable), *width)));
            }
            Operation::Forget(variable) => {
                image.extend(any_values(at(variable)).map(|value| with(point, *variable, value)));
            }
            Operation::Rename(targets) => {
                let mut moved = point.clone();
                targets
                    .iter()
                    .zip(point)
                    .for_each(|(to, value)| moved[to.0 as usize] = value.clone());
                image.push(moved);
            }
            Operation::Expand(original, copy) => {
                let is_free = |at: usize| at == original.0 as usize || at == copy.0 as usize;
                let agrees =
                    |other: &&Point| (0..point.len()).all(|i| is_free(i) || point[i] == other[i]);
                let values =
                    points.iter().filter(agrees).map(|other| other[original.0 as usize].clone());
                image.extend(values.map(|value| with(point, *copy, value)));
            }
            Operation::Fold(kept, folded) => {
                image.push(with(point, *folded, at(folded) + FAR));
                image.push(with(point, *kept, at(folded).clone()));
            }
            _ => {}
        }
    }
    image
}

fn with(point: &Point, variable: Var, value: Int) -> Point {
    let mut changed = point.clone();
    changed[variable.0 as usize] = value;
    changed
}

fn any_values(old: &Int) -> impl Iterator<Item = Int> + use<> {
    [old.clone(), old + FAR, -old - (FAR + 1)].into_iter()
}

impl Update {
    /// Whether the step can lead from `before` to `after`, which differ only in its variables.
    pub fn relates(&self, before: &Point, after: &Point) -> bool {
        let Some(left) = evaluate(&self.left, after) else { return false };
        let scaled = left * &self.denominator;
        self.bounds.iter().all(|(relation, right)| {
            let Some(right) = evaluate(right, before) else { return false };
            let order = scaled.cmp(&right);
            relation.holds(if self.denominator < Int::ZERO { order.reverse() } else { order })
        })
    }

    /// Adds points that the step relates to `known`: for each bound, those at which it is just met,
    /// and some far away. Each is tested against the definition, so a bad guess costs nothing.
    fn follow(&self, direction: Direction, known: &Point, found: &mut Vec<Point>) {
        let is_equation = matches!(self.bounds.as_slice(), [(Relation::Eq, _)]);
        for variable in variables_of(&self.left) {
            let old = &known[variable.0 as usize];
            let mut guesses = Vec::new();
            for (_, right) in &self.bounds {
                let slack = |value: Int| {
                    let other = with(known, variable, value);
                    let (before, after) = if direction == Direction::Image {
                        (known, &other)
                    } else {
                        (&other, known)
                    };
                    Some(
                        evaluate(&self.left, after)? * &self.denominator - evaluate(right, before)?,
                    )
                };
                let Some((at_zero, at_one)) = slack(Int::ZERO).zip(slack(Int::ONE)) else {
                    continue;
                };
                if at_zero != at_one {
                    let root = &at_zero / (&at_zero - at_one);
                    guesses.extend(
                        (!is_equation).then(|| [&root - 1, &root + 1]).into_iter().flatten(),
                    );
                    guesses.push(root);
                }
            }
            if !is_equation || direction == Direction::Preimage {
                guesses.extend(any_values(old));
            }
            let others = guesses.into_iter().map(|it| with(known, variable, it));
            let is_related = |other: &Point| match direction {
                Direction::Image => self.relates(known, other),
                Direction::Preimage => self.relates(other, known),
            };
            found.extend(others.filter(is_related));
        }
    }
}
