//! Splits off, before a write, the objects on which it will change a predicate.
//!
//! A write that changes a predicate on some members of a summary class leaves it ½ there for good.
//! Each split here makes cases that cover the one it is given, so all bear on precision only.

use super::case::feasible;
use super::logic::{Class, Classes, Predicate, Sort, Truth};
use super::model::{Head, Landmark, Number, Place, Tree};
use super::steps::{Cases, Steps, each};
use super::update::Value;
use super::{Case, Halt, Side};
use crate::lang::Relation;

impl Steps<'_> {
    /// The objects below `root` in a tree are split from the rest, so that a cut can be followed exactly.
    fn separate_subtree<S: Side>(self, case: Case<S>, root: Class) -> Result<Vec<Case<S>>, Halt> {
        let (vocabulary, facts) = (self.model.vocabulary(), &case.facts);
        let trees = self.model.layout.trees.iter();
        let trees: Vec<_> = trees
            .filter(|it| facts.members(vocabulary[it.paths].sorts[0]).contains(root))
            .collect();
        trees.into_iter().try_fold(vec![case], |cases, tree| {
            each(cases, |case| case.divide(self.setting(), tree.paths, &[root]))
        })
    }

    /// Does the same for each reference among `values`.
    pub fn separate_subtrees<S: Side>(
        self,
        case: Case<S>,
        values: &[Value],
    ) -> Result<Vec<Case<S>>, Halt> {
        values.iter().try_fold(vec![case], |cases, value| {
            each(cases, |case| self.separate_subtree(case, value.node()))
        })
    }

    /// Splits off the lists that hang from an object, so that a store through it knows whose list it changes.
    pub fn separate_lists<S: Side>(
        self,
        case: Case<S>,
        owner: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let (vocabulary, live) = (self.model.vocabulary(), case.live(self.model));
        let heads = self.model.layout.trees.iter().flat_map(|tree| &tree.heads);
        let is_own = |head: &&Head| {
            (case.facts.members(vocabulary[head.field].sorts[0]) & live).contains(owner)
        };
        let ends =
            heads.filter(is_own).flat_map(|head| [&head.field].into_iter().chain(&head.tails));
        let ends: Vec<_> = ends.copied().filter(|&it| vocabulary.contains(it)).collect();
        ends.into_iter().try_fold(vec![case], |cases, end| {
            let found =
                each(cases, |case| case.focus(self.setting(), end, &[owner], !Classes::NONE))?;
            each(found, |(case, first)| self.separate_subtree(case, first))
        })
    }

    /// The cases in which to point a variable at `value`. Its landmarks move with it.
    pub fn before_assignment<S: Side>(
        self,
        case: Case<S>,
        variable: &Place,
        value: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let is_object = case.live(self.model).contains(value);
        let mut moved = self
            .model
            .layout
            .landmarks
            .iter()
            .filter(|it| is_object && Some(it.variable) == variable.value);
        moved.try_fold(
            self.separate_subtree(case, value)?,
            |cases, Landmark { field, paths, .. }| {
                let found = each(cases, |case| {
                    case.focus(self.setting(), *field, &[value], !Classes::NONE)
                })?;
                each(found, |(case, landmark)| {
                    paths.iter().try_fold(vec![case], |cases, &paths| {
                        each(cases, |case| case.divide(self.setting(), paths, &[landmark]))
                    })
                })
            },
        )
    }

    /// The cases in which to store `value` at `keys`, which are classes of one `view` of a place.
    pub fn before_store<S: Side>(
        self,
        case: Case<S>,
        (place, view): (&Place, &Place),
        keys: &[Class],
        value: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let Some((field, seen)) = place.value.zip(view.value) else { return Ok(vec![case]) };
        let trees = &self.model.layout.trees;
        let is_step = |tree: &&Tree| tree.fields.contains(&field);
        let is_branch =
            trees.iter().any(|it| is_step(&it) || it.heads.iter().any(|head| head.field == field));
        let joins = self.model.layout.counts.iter().flat_map(|count| &count.joins);
        let owners: Vec<_> =
            joins.filter(|(by, _)| *by == field).map(|(_, owner)| *owner).collect();
        if !is_branch && owners.is_empty() {
            return Ok(vec![case]);
        }
        each(case.focus(self.setting(), seen, keys, !Classes::NONE)?, |(case, old)| {
            let mut cases = if is_branch { self.separate_subtree(case, old)? } else { vec![case] };
            if is_branch && self.model.is_fine() {
                cases = each(cases, |case| self.separate_subtree(case, value))?;
            }
            for tree in trees.iter().filter(is_step) {
                for head in &tree.heads {
                    cases = each(cases, |case| self.single_out_head(case, (tree, head), keys[0]))?;
                }
            }
            let mut targets = owners.iter().flat_map(|&owner| [(owner, old), (owner, value)]);
            targets.try_fold(cases, |cases, (owner, target)| {
                each(cases, |case| self.single_out_source(case, owner, !Classes::NONE, target))
            })
        })
    }

    /// `a % m` is linear in each of two cases if `0 ≤ a ≤ m`, as when an index goes round an array.
    pub fn unwrap_remainder<S: Side>(self, case: Case<S>, value: Value) -> Cases<S, Value> {
        let Value::Plain(Number::Arithmetic(_, both), _) = &value else {
            return Ok(vec![(case, value)]);
        };
        let ([dividend, divisor], zero) = (&**both, Number::Constant(0.into()));
        let assuming = |relation, bound: &Number| {
            let assume = |case: &mut Case<S>| {
                case.side.assume(&case.facts, dividend, relation, bound);
                Ok(())
            };
            case.refined(self.model, assume).map(|(case, ())| case)
        };
        let is_refuted =
            |relation, bound| matches!(assuming(relation, bound), Err(Halt::Infeasible));
        if !is_refuted(Relation::Gt, divisor) || !is_refuted(Relation::Lt, &zero) {
            return Ok(vec![(case, value)]);
        }
        let outcomes = [(Relation::Lt, dividend), (Relation::Eq, &zero)];
        feasible(outcomes.map(|(relation, it)| {
            Ok((assuming(relation, divisor)?, Value::Plain(it.clone(), Truth::True)))
        }))
    }

    /// A deletion is a store to each field of the object.
    pub fn before_delete<S: Side>(
        self,
        case: Case<S>,
        sort: Sort,
        object: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let mut fields: Vec<_> =
            self.model.layout.places.values().filter(|it| it.keys == [sort]).collect();
        fields.sort_by_key(|field| field.value);
        fields.into_iter().try_fold(vec![case], |cases, field| {
            each(cases, |case| self.before_store(case, (field, field), &[object], Class::UNDEFINED))
        })
    }

    /// What lies behind a `member` stays in its list only if a path from the head is known to.
    fn single_out_head<S: Side>(
        self,
        case: Case<S>,
        (tree, head): (&Tree, &Head),
        member: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let (facts, heads) = (&case.facts, case.facts.row(head.owned, &[]).certain());
        let is_known = (heads & facts.individuals())
            .into_iter()
            .any(|it| facts.get(tree.paths, &[it, member]) == Truth::True);
        if is_known || facts.get(head.hangs, &[member]) != Truth::True {
            return Ok(vec![case]);
        }
        self.single_out_source(case, tree.paths, heads, member)
    }

    /// One case for each summary class `among` these from which `field` may lead to `target`, with
    /// such an object taken out of it, and one in which it does from none.
    fn single_out_source<S: Side>(
        self,
        case: Case<S>,
        field: Predicate,
        among: Classes,
        target: Class,
    ) -> Result<Vec<Case<S>>, Halt> {
        let facts = &case.facts;
        let keys =
            facts.members(self.model.vocabulary()[field].sorts[0]) & facts.summaries() & among;
        let owners = keys.filter(|key| facts.get(field, &[key, target]) == Truth::Unknown);
        if owners.is_empty() || !(facts.individuals() - facts.fixed()).contains(target) {
            return Ok(vec![case]);
        }
        let choices = owners.into_iter().map(Some).chain([None]);
        let cases = feasible(choices.map(|owner| {
            case.refined(self.model, |Case { facts, side, .. }| {
                let Some(owner) = owner else {
                    owners
                        .into_iter()
                        .for_each(|key| facts.set(field, &[key, target], Truth::False));
                    return Ok(());
                };
                let single = facts.materialise(owner)?;
                side.split(facts, owner, single);
                facts.set(field, &[single, target], Truth::True);
                Ok(())
            })
        }))?;
        Ok(cases.into_iter().map(|(case, ())| case).collect())
    }
}
