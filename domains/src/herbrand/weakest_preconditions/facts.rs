//! The values of the system R, in solved form.
//!
//! R takes each postcondition at a point to its precondition at the start of the program, where all
//! variables are quantified. So each is kept as the solution of its ground equalities (§2.2).

use std::collections::BTreeMap;

use super::effect::Effect;
use super::model::Model;
use super::places::{Dependence, Goal, dependence, goals, whole};
use super::value::Content;
use crate::herbrand::Symbol;
use crate::herbrand::symbol::decide;
use crate::herbrand::templates::{Equality, Ratio, Solutions, Term, Terms, Variable};
use crate::lang::{Comparison, Expr};

/// All equalities of one or two places that hold at a point.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// The places that have one value.
    pub constants: BTreeMap<Variable, Term>,
    /// For two other places `x < y`, the templates with `A x = B y`.
    pub ratios: BTreeMap<(Variable, Variable), Ratio>,
}

impl Facts {
    pub fn mentions(&self, is_wanted: impl Fn(Variable) -> bool) -> bool {
        let related = self.ratios.keys().flat_map(|&(left, right)| [left, right]);
        self.constants.keys().copied().chain(related).any(is_wanted)
    }

    pub fn retain(&mut self, keep: impl Fn(Variable) -> bool) {
        self.constants.retain(|&place, _| keep(place));
        self.ratios.retain(|&(left, right), _| keep(left) && keep(right));
    }

    /// An equality holds after an effect when its weakest precondition holds before.
    pub fn after(&self, model: &mut Model, effect: &Effect) -> Facts {
        let is_changed = |place| effect.changed.binary_search(&place).is_ok();
        let mut after = self.clone();
        after.retain(|place| !is_changed(place));
        let (mut varying, mut pairs) = (Vec::new(), Vec::new());
        for &place in &effect.changed {
            let generic = Equality { left: model.terms.variable(place), right: model.fixed() };
            let sources = effect.before(&mut model.terms, generic).unwrap_or_default();
            let values: Vec<Term> =
                sources.iter().map(|source| self.resolve(&mut model.terms, source.left)).collect();
            match values.first().map(|&first| (first, model.terms.variable_of(first))) {
                Some((first, None)) if values.iter().all(|&value| value == first) => {
                    after.constants.insert(place, first);
                    continue;
                }
                Some((_, Some(source))) => {
                    let unchanged = self.relatives(source).filter(|&other| !is_changed(other));
                    pairs.extend(unchanged.map(|other| (place.min(other), place.max(other))));
                }
                _ => {}
            }
            pairs.extend(varying.iter().map(|&earlier| (earlier, place)));
            varying.push(place);
        }
        pairs.retain(|&(left, right)| !(model.places.is_part(left) && model.places.is_part(right)));
        for (left, right) in pairs {
            let [x, y] = [left, right].map(|place| model.terms.variable(place));
            let Some(needed) = effect.before(&mut model.terms, Equality { left: x, right: y })
            else {
                continue;
            };
            let each: Vec<_> = needed.iter().map(|&e| self.solve(&mut model.terms, e)).collect();
            after.ratios.extend(unique(model, each).map(|ratio| ((left, right), ratio)));
        }
        after
    }

    /// A place, and those that have a ratio to it.
    fn relatives(&self, place: Variable) -> impl Iterator<Item = Variable> {
        let both_ways =
            self.ratios.keys().flat_map(|&(left, right)| [(left, right), (right, left)]);
        both_ways.filter(move |&(own, _)| own == place).map(|(_, other)| other).chain([place])
    }

    fn resolve(&self, terms: &mut Terms, side: Term) -> Term {
        let constant = terms.variable_of(side).and_then(|place| self.constants.get(&place));
        constant.map_or(side, |&value| terms.wrap(side.word(), value))
    }

    fn ratio(&self, left: Variable, right: Variable) -> Option<Ratio> {
        match left.cmp(&right) {
            std::cmp::Ordering::Less => self.ratios.get(&(left, right)).copied(),
            std::cmp::Ordering::Equal => Some(Ratio::EQUAL),
            std::cmp::Ordering::Greater => self.ratio(right, left).map(Ratio::mirrored),
        }
    }

    /// The templates for which an equality holds here.
    fn solve(&self, terms: &mut Terms, equality: Equality) -> Solutions {
        let [left, right] = equality.sides().map(|side| self.resolve(terms, side));
        let inner = match (terms.variable_of(left), terms.variable_of(right)) {
            (Some(left), Some(right)) => self.ratio(left, right),
            (None, None) if left.core() == Term::HOLE => Some(Ratio::EQUAL),
            (None, None) => return Solutions::Of(Equality { left, right }),
            _ => None,
        };
        // Both sides are templates around a place that has several values, so they are one template.
        let ratio = inner.and_then(|inner| {
            let left = terms.wrap(left.word(), inner.right);
            let right = terms.wrap(right.word(), inner.left);
            Ratio::of_templates(terms, left, right)
        });
        ratio.map_or(Solutions::None, Solutions::Unique)
    }

    fn solve_places(&self, (left, right): (Variable, Variable)) -> Solutions {
        match (self.constants.get(&left), self.constants.get(&right)) {
            (Some(&left), Some(&right)) => Solutions::Of(Equality { left, right }),
            _ => self.ratio(left, right).map_or(Solutions::None, Solutions::Unique),
        }
    }

    /// Whether two expressions are equal. With more than two variables it can tell only if the
    /// program asserts something of that shape.
    pub fn equates(&self, model: &mut Model, left: &Expr, right: &Expr) -> bool {
        goals(left, right).is_some_and(|all| all.iter().all(|goal| self.meets(model, goal)))
    }

    fn meets(&self, model: &mut Model, (place, expr): &Goal<'_>) -> bool {
        let Some(place) = model.places.find(place) else { return false };
        let wanted = model.template(expr);
        let Dependence::On(other) = dependence(expr) else {
            return self.constants.get(&place) == Some(&wanted);
        };
        self.relates(
            &mut model.terms,
            (place, whole(other)),
            Ratio { right: wanted, ..Ratio::EQUAL },
        )
    }

    fn relates(&self, terms: &mut Terms, places: (Variable, Variable), ratio: Ratio) -> bool {
        match self.solve_places(places) {
            Solutions::Of(constants) => ratio.solves(terms, constants),
            found => found == Solutions::Unique(ratio),
        }
    }

    /// Whether a comparison holds, if that is known.
    pub fn decide(&self, model: &mut Model, comparison: &Comparison) -> Option<bool> {
        let equal = self.equates(model, &comparison.left, &comparison.right);
        let roots = comparison.operands().map(Symbol::of);
        decide(comparison.relation, equal, roots.each_ref().map(Option::as_ref))
    }
}

/// The one solution that all have in common. Losing one that is too large is sound.
fn unique(model: &mut Model, each: impl IntoIterator<Item = Solutions>) -> Option<Ratio> {
    let common = each.into_iter().try_fold(Solutions::All, |all, s| all.and(&mut model.terms, s));
    model.hit_limit |= common.is_err();
    match common {
        Ok(Solutions::Unique(ratio)) => Some(ratio),
        _ => None,
    }
}

impl Content for Facts {
    fn leq(&self, other: &Facts, model: &mut Model) -> bool {
        other.constants.iter().all(|(place, value)| self.constants.get(place) == Some(value))
            && other.ratios.iter().all(|(&pair, &r)| self.relates(&mut model.terms, pair, r))
    }

    fn join(&self, other: &Facts, model: &mut Model) -> Facts {
        let (mut joined, mut varying) = (Facts::default(), Vec::new());
        let mut pairs: Vec<_> = self.ratios.keys().chain(other.ratios.keys()).copied().collect();
        for (&place, &value) in &self.constants {
            match other.constants.get(&place) {
                Some(&same) if same == value => _ = joined.constants.insert(place, value),
                Some(_) => {
                    pairs.extend(varying.iter().map(|&earlier| (earlier, place)));
                    varying.push(place);
                }
                None => {}
            }
        }
        pairs.retain(|&(left, right)| !(model.places.is_part(left) && model.places.is_part(right)));
        for pair in pairs {
            let each = [self, other].map(|facts| facts.solve_places(pair));
            joined.ratios.extend(unique(model, each).map(|ratio| (pair, ratio)));
        }
        joined
    }
}
