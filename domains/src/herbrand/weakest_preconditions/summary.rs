//! The values of the system S: weakest preconditions of the generic postconditions (§2.2).

use std::collections::{BTreeMap, BTreeSet};

use smallvec::smallvec;

use super::effect::{Effect, Precondition};
use super::model::Model;
use super::places::FIXED;
use super::value::Content;
use crate::herbrand::templates::{Conjunction, Equality, Terms, Variable};
use crate::lang::Role;

/// `A x = B y`, with `x` the lesser. It is `A x = C` when `y` is [`FIXED`].
type Postcondition = (Variable, Variable);

/// For the paths from a point to its procedure's exit, the weakest precondition of each
/// postcondition on the outputs: the globals and the result.
#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    /// The outputs that some path changes. Any other behaves as `C` does.
    changed: BTreeSet<Variable>,
    /// The preconditions on those outputs, unless they are false.
    preconditions: BTreeMap<Postcondition, Conjunction>,
}

impl Summary {
    pub fn changed(&self) -> impl Iterator<Item = Variable> {
        self.changed.iter().copied()
    }

    /// The precondition of `A left = B right`.
    pub fn precondition(&self, terms: &mut Terms, left: Variable, right: Variable) -> Precondition {
        let [first, second] =
            [left, right].map(|place| if self.changed.contains(&place) { place } else { FIXED });
        let generic = Equality { left: terms.variable(left), right: terms.variable(right) };
        if (first, second) == (FIXED, FIXED) {
            return Some(smallvec![generic]);
        }
        let stored = self.preconditions.get(&(first.min(second), first.max(second)))?;
        let adapt = |stored: Equality| {
            let oriented = if first <= second { stored } else { stored.mirrored() };
            Equality {
                left: if first == FIXED { generic.left } else { oriented.left },
                right: if second == FIXED { generic.right } else { oriented.right },
            }
        };
        Some(stored.equalities().map(adapt).collect())
    }

    /// The summary of an edge and then these paths; `None` if it is this one.
    pub fn preceded_by(&self, model: &mut Model, effect: &Effect) -> Option<Summary> {
        let is_output =
            |place: &Variable| matches!(model.role(*place), Some(Role::Global | Role::Result));
        let mut changed = self.changed.clone();
        changed.extend(effect.changed.iter().copied().filter(is_output));
        let is_affected = |terms: &Terms, stored: &Conjunction| {
            stored.equalities().flat_map(Equality::sides).any(|side| effect.changes(terms, side))
        };
        let mut all = self.preconditions.values();
        if changed == self.changed && !all.any(|stored| is_affected(&model.terms, stored)) {
            return None;
        }
        Some(self.extended(model, changed, |model, post| match self.preconditions.get(&post) {
            Some(stored) if !is_affected(&model.terms, stored) => Some(stored.clone()),
            _ => {
                let mut earlier = Conjunction::default();
                for equality in self.precondition(&mut model.terms, post.0, post.1)? {
                    let equalities = effect.before(&mut model.terms, equality)?;
                    add_all(model, &mut earlier, &equalities)?;
                }
                Some(earlier)
            }
        }))
    }

    /// A summary on more outputs. What is false in this one stays false.
    fn extended(
        &self,
        model: &mut Model,
        changed: BTreeSet<Variable>,
        mut precondition: impl FnMut(&mut Model, Postcondition) -> Option<Conjunction>,
    ) -> Summary {
        let posts = self.postconditions(model, &changed).into_iter();
        let preconditions = posts.filter_map(|p| Some((p, precondition(model, p)?))).collect();
        Summary { changed, preconditions }
    }

    /// The postconditions on `outputs` whose precondition here may be other than false. None
    /// relates two parts, because an assertion has parts on one side only.
    fn postconditions(&self, model: &Model, outputs: &BTreeSet<Variable>) -> Vec<Postcondition> {
        let mut posts: Vec<Postcondition> = self.preconditions.keys().copied().collect();
        for &new in outputs.difference(&self.changed) {
            let others = outputs.iter().copied().filter(|o| *o >= new || self.changed.contains(o));
            let others =
                others.filter(|&o| !(model.places.is_part(o) && model.places.is_part(new)));
            posts.extend(others.chain([FIXED]).map(|other| (new.min(other), new.max(other))));
        }
        posts
    }
}

/// Adds equalities, and tells whether any was new; `None` if the conjunction becomes false.
fn add_all(model: &mut Model, conjunction: &mut Conjunction, all: &[Equality]) -> Option<bool> {
    let mut grew = false;
    for &equality in all {
        // False is always a sound precondition.
        let added = conjunction.add(&mut model.terms, equality);
        model.hit_limit |= added.is_err();
        grew |= added.ok().filter(|_| !conjunction.is_false())?;
    }
    Some(grew)
}

/// More paths make a stronger precondition, and a higher value.
impl Content for Summary {
    fn leq(&self, other: &Summary, model: &mut Model) -> bool {
        let terms = &mut model.terms;
        self.changed.is_subset(&other.changed)
            && other.preconditions.iter().all(|(post, stronger)| {
                let own = self.precondition(terms, post.0, post.1);
                own.is_some_and(|own| own.into_iter().all(|e| stronger.subsumes(terms, e)))
            })
    }

    fn join(&self, other: &Summary, model: &mut Model) -> Summary {
        self.extended(model, &self.changed | &other.changed, |model, post| {
            let mut all = other.precondition(&mut model.terms, post.0, post.1)?;
            all.insert_many(0, self.precondition(&mut model.terms, post.0, post.1)?);
            let mut both = self.preconditions.get(&post).cloned().unwrap_or_default();
            // Subsumption is approximate, so what a part of the result subsumed is tried again.
            while add_all(model, &mut both, &all)? {}
            Some(both)
        })
    }
}
