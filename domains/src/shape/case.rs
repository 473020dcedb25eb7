//! One disjunct, and the operations that statements are made of.

use super::logic::{Class, ClassMap, Classes, Full, Infeasible, Predicate, Sort, Structure, Truth};
use super::model::{Core, Model, Number};
use super::naming::Naming;
use super::update::Update;
use super::{Abstraction, KeyClasses, Side};
use crate::base::Thresholds;

/// `@split` is passed over if it would take the room that the statements after it need.
const MOST_NODES_AFTER_HINT: usize = Class::LIMIT / 2;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// No run gets here.
    Infeasible,
    /// The result is too large, or cannot be expressed, so anything may have happened.
    Limit,
}

impl From<Infeasible> for Halt {
    fn from(_: Infeasible) -> Halt {
        Halt::Infeasible
    }
}

impl From<Full> for Halt {
    fn from(_: Full) -> Halt {
        Halt::Limit
    }
}

/// Gathers the cases of a case analysis, leaving out those that are infeasible.
pub(crate) fn feasible<T>(
    cases: impl IntoIterator<Item = Result<T, Halt>>,
) -> Result<Vec<T>, Halt> {
    cases.into_iter().filter(|case| !matches!(case, Err(Halt::Infeasible))).collect()
}

/// The shared facts, with what a side knows besides.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Case<S> {
    pub facts: Structure,
    pub side: S,
    /// The number of its model.
    pub scope: usize,
    /// The frames of the caller that it may return to, a bit for each.
    pub origins: u64,
}

/// The origins of a case that may return to any frame.
pub(super) const ANY_ORIGIN: u64 = !0;

impl<S: Side> Case<S> {
    /// The memory in which nothing is defined or allocated.
    pub fn empty(model: &Model) -> Result<Self, Halt> {
        let vocabulary = model.vocabulary();
        let mut facts = Structure::new(vocabulary);
        for sort in vocabulary.sorts().filter(|&sort| model.scope.keys.contains(sort)) {
            facts.add(vocabulary, sort, true)?;
        }
        let mut side = S::default();
        side.saturate(model, &mut facts, None)?;
        Ok(Case { facts, side, scope: model.number, origins: ANY_ORIGIN })
    }

    /// Itself with a further assumption, saturated.
    pub fn refined<T>(
        &self,
        model: &Model,
        assume: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(Self, T), Halt> {
        let mut case = self.clone();
        let outcome = assume(&mut case)?;
        case.side.saturate(model, &mut case.facts, Some(&self.facts))?;
        Ok((case, outcome))
    }

    /// Assumes the value of an atom on single nodes.
    pub fn assuming(
        self,
        model: &Model,
        predicate: Predicate,
        at: &[Class],
        value: bool,
    ) -> Result<Self, Halt> {
        let is_single = at.iter().all(|&node| !self.facts.summaries().contains(node));
        match self.facts.get(predicate, at) {
            Truth::Unknown if is_single => {
                let assume = |case: &mut Self| {
                    case.facts.set(predicate, at, value.into());
                    Ok(())
                };
                Ok(self.refined(model, assume)?.0)
            }
            truth if truth.allows(value) => Ok(self),
            _ => Err(Halt::Infeasible),
        }
    }

    /// The cases in which a function's value is one individual, which lies `among` these nodes.
    pub fn focus(
        self,
        (model, abstraction): (&Model, Abstraction),
        function: Predicate,
        keys: &[Class],
        among: Classes,
    ) -> Result<Vec<(Self, Class)>, Halt> {
        let row = self.facts.row(function, keys);
        if let Some(value) =
            row.holds.single().filter(|&value| self.facts.individuals().contains(value))
        {
            return Ok(among.contains(value).then_some((self, value)).into_iter().collect());
        }
        let cases = feasible((row.holds & among).into_iter().map(|candidate| {
            self.refined(model, |case| {
                let value = case.facts.focus(function, keys, candidate)?;
                if value != candidate {
                    case.side.split(&case.facts, candidate, value);
                }
                Ok(value)
            })
        }))?;
        let mut decided = Vec::new();
        for (case, value) in cases {
            decided.extend(
                case.with_nodes_as(model, abstraction)?.into_iter().map(|case| (case, value)),
            );
        }
        Ok(decided)
    }

    /// One case for each class of `sort` that may hold `key`, with the smallest class around it.
    pub fn locate(
        self,
        model: &Model,
        sort: Sort,
        key: &Number,
    ) -> Result<Vec<(Self, Class)>, Halt> {
        match self.side.translate(model, &self.facts, sort, key) {
            KeyClasses::Exactly(class) => Ok(vec![(self, class)]),
            KeyClasses::Among(classes) => feasible(classes.into_iter().map(|class| {
                self.refined(model, |Case { facts, side, .. }| {
                    side.single_out(model, facts, (sort, class), key, &mut |_, _, _| {})
                })
            })),
        }
    }

    /// Splits each class of `sort` that has room for more than the integer `at`.
    pub fn split_at(self, model: &Model, sort: Sort, at: &Number) -> Result<Self, Halt> {
        let KeyClasses::Among(classes) = self.side.translate(model, &self.facts, sort, at) else {
            return Ok(self);
        };
        let classes = classes & self.facts.summaries();
        if self.facts.nodes().len() + 2 * classes.len() > MOST_NODES_AFTER_HINT {
            model.catalogue.hit_limit.set(true);
            return Ok(self);
        }
        let split = |Case { facts, side, .. }: &mut Self| {
            classes
                .into_iter()
                .try_for_each(|class| side.split_at(facts, class, at, &mut |_, _, _| {}))
        };
        Ok(self.refined(model, split)?.0)
    }

    /// Its canonical abstraction.
    pub(super) fn blurred(&self, model: &Model, naming: &Naming) -> Result<Self, Halt> {
        let abstraction = naming.abstraction();
        let merged = |case: &Self| case.regrouped(&naming.names(&case.facts).blur());
        let split = match self.repartitioned(model, abstraction) {
            // Lines that have moved leave classes behind, and each new line would split them all.
            Err(Halt::Limit) => merged(self).repartitioned(model, abstraction),
            split => split,
        };
        Ok(merged(&split?))
    }

    /// Splits the classes of indices that lie across one of the lines among `abstraction`.
    fn repartitioned(&self, model: &Model, abstraction: &[Predicate]) -> Result<Self, Halt> {
        let Case { mut facts, mut side, .. } = self.clone();
        side.repartition(model, &mut facts, abstraction, &mut |_, _, _| {})?;
        if facts != self.facts {
            side.saturate(model, &mut facts, Some(&self.facts))?;
        }
        Ok(Case { facts, side, ..*self })
    }

    /// The cases that an abstraction can express: TVLA's has no node of objects that may be empty.
    fn with_nodes_as(self, model: &Model, abstraction: Abstraction) -> Result<Vec<Self>, Halt> {
        let doubtful = (self.live(model) - self.facts.present()).into_iter().next();
        let Some(node) = doubtful.filter(|_| abstraction == Abstraction::EqualNames) else {
            return Ok(vec![self]);
        };
        let both = feasible([true, false].map(|is_present| {
            let decide = |case: &mut Self| {
                case.facts.set_present(node, is_present);
                case.facts.remove(Classes::from(node).when(!is_present));
                Ok(())
            };
            self.refined(model, decide)?.0.with_nodes_as(model, abstraction)
        }))?;
        Ok(both.into_iter().flatten().collect())
    }

    /// Splits the summary nodes of objects on which a predicate is ½, given its single `keys`.
    pub fn divide(
        self,
        (model, abstraction): (&Model, Abstraction),
        by: Predicate,
        keys: &[Class],
    ) -> Result<Vec<Self>, Halt> {
        let undecided = self.facts.row(by, keys).unknown() & self.live(model);
        let mixed = undecided & self.facts.summaries();
        if let Some(single) = (undecided - mixed).into_iter().next().filter(|_| model.is_fine()) {
            let at = [keys, &[single]].concat();
            let both = [true, false].map(|value| self.clone().assuming(model, by, &at, value));
            return super::steps::each(feasible(both)?, |case| {
                case.divide((model, abstraction), by, keys)
            });
        }
        if mixed.is_empty() {
            return Ok(vec![self]);
        }
        let divide = |Case { facts, side, .. }: &mut Self| {
            for node in mixed {
                let part = facts.split(node)?;
                let row = facts.row(by, keys).forced(node.into(), false).forced(part.into(), true);
                facts.set_row(by, keys, row);
                side.split(facts, node, part);
            }
            Ok(())
        };
        self.refined(model, divide)?.0.with_nodes_as(model, abstraction)
    }

    /// The nodes that are not classes of integers or terms.
    pub fn references(&self, model: &Model) -> Classes {
        let sorts = model.vocabulary().sorts().filter(|sort| sort.null().is_some());
        sorts.fold(Classes::NONE, |all, sort| all | self.facts.members(sort))
    }

    /// The nodes of live objects and of frames.
    pub fn live(&self, model: &Model) -> Classes {
        model.layout.live_nodes(&self.facts)
    }

    /// Adds a node for an object that is about to be allocated.
    pub fn unallocated(&self, model: &Model, sort: Sort) -> Result<(Self, Class), Halt> {
        self.refined(model, |case| Ok(case.facts.add(model.vocabulary(), sort, false)?))
    }

    /// Makes some writes at once, and brings all predicates up to date.
    pub fn update(
        self,
        model: &Model,
        write: impl FnOnce(&mut Update<'_, S>),
    ) -> Result<Self, Halt> {
        let mut update = Update::new(model, self.facts, self.side);
        write(&mut update);
        let (facts, side, since) = update.finish();
        let mut case = Case { facts, side, scope: self.scope, origins: self.origins };
        case.collect_garbage(model);
        if let Some(sharp) = since {
            case.side.saturate(model, &mut case.facts, Some(&sharp))?;
        }
        Ok(case)
    }

    /// A deleted object is an individual only while something points to it.
    pub fn collect_garbage(&mut self, model: &Model) {
        let dead = self.references(model) - self.facts.fixed() - self.live(model);
        if dead.is_empty() {
            return;
        }
        let (mut possibly, mut surely) = (Classes::NONE, Classes::NONE);
        for &(function, _) in
            model.layout.cores.iter().filter(|(_, core)| matches!(core, Core::Value(_)))
        {
            for keys in self.facts.keys(&model.vocabulary()[function].sorts) {
                let row = self.facts.row(function, &keys);
                possibly |= row.holds;
                surely |=
                    row.certain().when(keys.iter().all(|&key| self.facts.present().contains(key)));
            }
        }
        (dead - surely).into_iter().for_each(|node| self.facts.set_present(node, false));
        self.facts.remove(dead - possibly);
    }

    pub fn regrouped(&self, map: &ClassMap) -> Self {
        Case {
            facts: self.facts.regrouped(map),
            side: self.side.regrouped(&self.facts, map),
            ..*self
        }
    }

    /// The join, or widening, with a case whose nodes are numbered alike.
    pub fn join_with(&mut self, other: &Self, thresholds: Option<&Thresholds>) {
        let own = self.facts.clone();
        self.facts.join_with(&other.facts);
        self.origins |= other.origins;
        // A structure can grow only so often, and while it does a join is enough.
        let thresholds = thresholds.filter(|_| self.facts.is_below(&own));
        self.side.join_with(&other.side, [&own, &other.facts], thresholds);
    }
}
