//! The abstraction in force: which predicates name nodes, and which keep disjuncts apart.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::logic::{Classes, Meaning, Names, Predicate, Structure};
use super::model::Model;

/// How far a state had to be coarsened to stay within its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coarseness {
    /// Not at all.
    Full,
    /// Only core predicates name nodes, and there is one structure for each scope.
    CoreOnly,
    /// There is one structure, with a node for the live and one for the deleted objects of a type.
    Single,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Naming {
    /// Sorted.
    abstraction: Vec<Predicate>,
    /// Those of `abstraction` that speak of a global which nothing reads.
    unread: Vec<Predicate>,
    /// If there are such, the variables and derived predicates that say what else holds an object.
    holding: Vec<Predicate>,
    /// A hash of `abstraction`.
    digest: u64,
    /// The variables whose being `null` keeps disjuncts apart.
    pub decisive: Vec<Predicate>,
    pub coarseness: Coarseness,
}

impl Naming {
    pub fn new(model: &Model) -> Naming {
        let is_enabled = |predicate| model.layout.abstraction.binary_search(&predicate).is_ok();
        Naming::with(model, Coarseness::Full, is_enabled)
    }

    /// The abstraction by the predicates that are enabled, as far as the coarseness allows.
    pub fn with(
        model: &Model,
        coarseness: Coarseness,
        is_enabled: impl Fn(Predicate) -> bool,
    ) -> Naming {
        let (vocabulary, catalogue) = (model.vocabulary(), &model.catalogue);
        let unary = vocabulary.predicates().map(|(it, _)| it).filter(|it| it.arity() == 1);
        let is_allowed = |&predicate: &Predicate| match coarseness {
            Coarseness::Full => true,
            Coarseness::CoreOnly => vocabulary[predicate].meaning.is_core(),
            Coarseness::Single => model.layout.universes.iter().any(|it| it.1 == Some(predicate)),
        };
        let (unread, read): (Vec<_>, Vec<_>) =
            unary.clone().partition(|&it| catalogue.support(it).is_unread);
        let holds = |&predicate: &Predicate| {
            let is_pointer =
                matches!(vocabulary[predicate].meaning, Meaning::Function | Meaning::Defined(_));
            let is_default = model.layout.abstraction.binary_search(&predicate).is_ok();
            !unread.is_empty() && is_pointer && is_default && catalogue.support(predicate).is_local
        };
        let holding = read.into_iter().filter(holds).collect();
        let (abstraction, decisive) = Default::default();
        let mut naming = Naming { abstraction, unread, holding, digest: 0, decisive, coarseness };
        naming.set(unary.filter(is_allowed).filter(|&it| is_enabled(it)).collect());
        naming
    }

    /// A global that nothing reads matters only to the leak check. So it names just the classes
    /// that nothing else is known to hold.
    pub fn names(&self, facts: &Structure) -> Names {
        let holding = self.holding.iter().filter(|&&predicate| self.is_enabled(predicate));
        let held = holding.fold(Classes::NONE, |all, &it| all | facts.row(it, &[]).certain());
        let among = |predicate| !held.when(self.unread.contains(&predicate));
        Names::by(facts, self.abstraction.iter().map(|&predicate| (predicate, among(predicate))))
    }

    pub fn is_enabled(&self, predicate: Predicate) -> bool {
        self.abstraction.binary_search(&predicate).is_ok()
    }

    pub fn abstraction(&self) -> &[Predicate] {
        &self.abstraction
    }

    pub fn digest(&self) -> u64 {
        self.digest
    }

    fn set(&mut self, abstraction: Vec<Predicate>) {
        self.digest = FxBuildHasher.hash_one(&abstraction);
        self.abstraction = abstraction;
    }

    fn retain(&mut self, keep: impl Fn(&Predicate) -> bool) {
        self.set(self.abstraction.iter().copied().filter(keep).collect());
    }

    /// `@enable` or `@disable`.
    pub fn switch(&mut self, predicate: Predicate, enabled: bool) {
        self.retain(|&other| other != predicate);
        if enabled && self.coarseness == Coarseness::Full {
            let mut abstraction = [&self.abstraction[..], &[predicate]].concat();
            abstraction.sort_unstable();
            self.set(abstraction);
        }
    }

    /// Becomes as coarse as both. So it changes only finitely often at a loop head.
    pub fn join_with(&mut self, other: &Naming) {
        self.retain(|predicate| other.is_enabled(*predicate));
        self.decisive.retain(|variable| other.decisive.contains(variable));
        self.coarseness = self.coarseness.max(other.coarseness);
    }

    /// Goes to the next coarser abstraction, if there is one.
    pub fn coarsen(&mut self, model: &Model) -> bool {
        let coarseness = match self.coarseness {
            Coarseness::Full => Coarseness::CoreOnly,
            Coarseness::CoreOnly => Coarseness::Single,
            Coarseness::Single => return false,
        };
        let coarser = Naming::with(model, coarseness, |predicate| self.is_enabled(predicate));
        *self = Naming { decisive: std::mem::take(&mut self.decisive), ..coarser };
        true
    }

    /// A hash of the fields that surely lead from what a variable holds to `null`, or to what another holds.
    fn links(&self, model: &Model, facts: &Structure) -> u64 {
        let variables = model.variables.iter().filter(|&&it| self.is_enabled(it));
        let held: Vec<_> =
            variables.filter_map(|&it| Some((it, facts.row(it, &[]).holds.single()?))).collect();
        let fields = model.layout.cores.iter().map(|&(it, _)| (it, &model.vocabulary()[it]));
        let mut links = Vec::new();
        for (field, declaration) in
            fields.filter(|it| it.0.arity() == 2 && it.1.meaning == Meaning::Function)
        {
            let keys = facts.members(declaration.sorts[0]) - facts.fixed();
            for &(variable, object) in held.iter().filter(|it| keys.contains(it.1)) {
                let Some(target) = facts.row(field, &[object]).holds.single() else { continue };
                if facts.fixed().contains(target) {
                    links.push((variable, field, None));
                }
                links.extend(
                    held.iter().filter(|it| it.1 == target).map(|it| (variable, field, Some(it.0))),
                );
            }
        }
        FxBuildHasher.hash_one(links)
    }

    /// A hash of what two structures must agree on to be merged, besides their nodes.
    pub fn signature(&self, model: &Model, facts: &Structure, every_variable: bool) -> u64 {
        let variables = match self.coarseness {
            Coarseness::Full if every_variable || model.is_fine() => &model.variables[..],
            Coarseness::Full => &self.decisive[..],
            Coarseness::CoreOnly => &[],
            Coarseness::Single => return 0,
        };
        let enabled = variables
            .iter()
            .filter(|&&variable| self.is_enabled(variable) && !self.unread.contains(&variable));
        let hinted =
            model.layout.distinguishing.iter().filter(|_| self.coarseness == Coarseness::Full);
        let top = model.layout.stacks.iter().map(|stack| stack.top);
        let is_fine = model.is_fine() && self.coarseness == Coarseness::Full;
        let links = if is_fine { self.links(model, facts) } else { 0 };
        enabled.chain(hinted).copied().chain(top).fold(links, |hash, predicate| {
            let row = facts.row(predicate, &[]);
            FxBuildHasher.hash_one((hash, row.holds & facts.fixed(), row.fails & facts.fixed()))
        })
    }
}
