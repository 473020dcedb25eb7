//! The abstraction in force: which predicates name nodes, and which keep disjuncts apart.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::logic::{Predicate, Structure};
use super::model::{Core, Model};

/// How far a state had to be coarsened to stay within its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coarseness {
    /// Not at all.
    Full,
    /// Only core predicates name nodes, and there is one structure for each chain of calls.
    CoreOnly,
    /// There is one structure, with a node for the live and one for the deleted objects of a type.
    Single,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Naming {
    /// Sorted.
    abstraction: Vec<Predicate>,
    /// A hash of `abstraction`.
    digest: u64,
    /// The variables whose being `null` keeps disjuncts apart.
    pub decisive: Vec<Predicate>,
    pub coarseness: Coarseness,
}

impl Naming {
    pub fn new(model: &Model) -> Naming {
        let mut naming = Naming {
            abstraction: Vec::new(),
            digest: 0,
            decisive: Vec::new(),
            coarseness: Coarseness::Full,
        };
        naming.set(model.layout.abstraction.clone());
        naming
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
        self.retain(|predicate| other.abstraction.binary_search(predicate).is_ok());
        self.decisive.retain(|variable| other.decisive.contains(variable));
        self.coarseness = self.coarseness.max(other.coarseness);
    }

    /// Goes to the next coarser abstraction, if there is one.
    pub fn coarsen(&mut self, model: &Model) -> bool {
        self.coarseness = match self.coarseness {
            Coarseness::Full => Coarseness::CoreOnly,
            Coarseness::CoreOnly => Coarseness::Single,
            Coarseness::Single => return false,
        };
        let keeps_all = self.coarseness == Coarseness::CoreOnly;
        let cores =
            model.layout.cores.iter().filter(|(_, core)| keeps_all || matches!(core, Core::Live));
        self.retain(|predicate| cores.clone().any(|(core, _)| core == predicate));
        true
    }

    /// A hash of what two structures must agree on to be merged, besides their nodes.
    pub fn signature(&self, model: &Model, facts: &Structure, every_variable: bool) -> u64 {
        let variables = match self.coarseness {
            Coarseness::Full if every_variable => &model.variables[..],
            Coarseness::Full => &self.decisive[..],
            Coarseness::CoreOnly => &[],
            Coarseness::Single => return 0,
        };
        let enabled =
            variables.iter().filter(|variable| self.abstraction.binary_search(variable).is_ok());
        let calls =
            model.layout.sites.iter().filter(|site| !site.pushes).filter_map(|site| site.mark);
        let top = model.layout.stack.iter().map(|stack| stack.top);
        enabled.copied().chain(calls).chain(top).fold(0, |hash, predicate| {
            let row = facts.row(predicate, &[]);
            FxBuildHasher.hash_one((hash, row.holds & facts.fixed(), row.fails & facts.fixed()))
        })
    }
}
