//! The state: a set of memories, sorted so that those which may be merged stand together.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHasher;

use super::Limit;
use super::graph::Graph;
use super::memory::Memory;
use super::merge::{Mergeable, Mode, absorb};
use crate::base::Thresholds;
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;

const MOST_CASES: SizeLimit = SizeLimit::new(8192, 24);

/// Where cases are merged, the most that agree on their variables. Each is compared with all others.
const MOST_ALIKE: SizeLimit = SizeLimit::new(128, 4);

/// Nothing bounds the shapes that a loop can make, so a state is widened only this often.
const MOST_WIDENINGS: SizeLimit = SizeLimit::new(100, 12);

/// A widening that brings a graph larger than this, and than all before, counts as several. A chain
/// that never folds grows like that, and each round costs more than the last.
const USUAL_NODES: usize = 32;
const COST_OF_GROWTH: usize = 8;

/// A memory with three hashes, each of which says more than the one before.
#[derive(Debug)]
struct Hashed {
    memory: Memory,
    /// Of its calls, and the pointers and labels in its variables.
    variables: u64,
    /// Of all its pointers and labels.
    shape: u64,
    whole: u64,
}

#[derive(Clone, Debug)]
pub struct Case(Rc<Hashed>);

impl From<Memory> for Case {
    fn from(memory: Memory) -> Case {
        let mut hasher = FxHasher::default();
        memory.calls.hash(&mut hasher);
        let variables = memory.graph.nodes[0].fields.iter();
        variables.filter(|it| it.1.is_structural()).for_each(|it| it.hash(&mut hasher));
        let variables = hasher.finish();
        hash_shape(&memory.graph, &mut hasher);
        let shape = hasher.finish();
        memory.hash(&mut hasher);
        Case(Rc::new(Hashed { memory, variables, shape, whole: hasher.finish() }))
    }
}

fn hash_shape(graph: &Graph, hasher: &mut FxHasher) {
    for node in &graph.nodes {
        node.fields.iter().filter(|it| it.1.is_structural()).for_each(|it| it.hash(hasher));
        node.segment.as_ref().map(|it| (it.links, it.least)).hash(hasher);
        node.members().iter().for_each(|member| hash_shape(member, hasher));
    }
}

impl Case {
    pub fn memory(&self) -> &Memory {
        &self.0.memory
    }

    fn rank(&self) -> (u64, u64, u64) {
        (self.0.variables, self.0.shape, self.0.whole)
    }

    fn is_like(&self, other: &Case) -> bool {
        self.0.variables == other.0.variables
    }
}

impl PartialEq for Case {
    fn eq(&self, other: &Case) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.rank() == other.rank() && self.memory() == other.memory()
    }
}

impl Eq for Case {}

impl Hash for Case {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.whole.hash(hasher);
    }
}

impl Mergeable for Case {
    fn merged(&self, other: &Case, mode: Mode<'_>) -> Option<Case> {
        self.memory().merged(other.memory(), mode).map(Case::from)
    }

    fn covers(&self, other: &Case) -> bool {
        self.memory().covers(other.memory())
    }
}

/// The state of the domain.
#[derive(Clone, Debug)]
pub enum Cases {
    /// The union of these, with what their widenings have counted so far.
    AnyOf(Rc<[Case]>, usize),
    /// What is left past a limit.
    Anything,
}

impl From<Result<Vec<Case>, Limit>> for Cases {
    fn from(list: Result<Vec<Case>, Limit>) -> Cases {
        let Ok(mut list) = list else { return Cases::Anything };
        list.sort_by_key(Case::rank);
        list.dedup();
        if list.len() > MOST_CASES.get() { Cases::Anything } else { Cases::AnyOf(list.into(), 0) }
    }
}

/// Those of a sorted list that agree with a case on the variables.
fn like<'a>(case: &Case, list: &'a [Case]) -> &'a [Case] {
    let rest = &list[list.partition_point(|it| it.0.variables < case.0.variables)..];
    &rest[..rest.partition_point(|it| it.is_like(case))]
}

fn is_covered(case: &Case, by: &[Case]) -> bool {
    by.contains(case) || by.iter().any(|it| it.covers(case))
}

fn most_nodes(list: &[Case]) -> usize {
    list.iter().map(|case| case.memory().graph.nodes.len()).max().unwrap_or(0)
}

/// Adds cases to some that are like them.
fn absorb_all(own: &[Case], new: &[Case], mode: Mode<'_>) -> Result<Vec<Case>, Limit> {
    let mut merged = own.to_vec();
    for case in new.iter().filter(|it| !own.contains(it)) {
        absorb(&mut merged, case.clone(), mode);
        if merged.len() > MOST_ALIKE.get() {
            return Err(Limit);
        }
    }
    Ok(merged)
}

impl Cases {
    pub fn list(&self) -> Result<&[Case], Limit> {
        if let Cases::AnyOf(list, _) = self { Ok(list) } else { Err(Limit) }
    }

    /// Replaces each run of cases that `belong` together.
    pub fn regroup(
        &mut self,
        belong: fn(&Case, &Case) -> bool,
        mut replace: impl FnMut(&[Case]) -> Result<Vec<Case>, Limit>,
    ) {
        let regrouped = self.list().and_then(|list| {
            let mut all = Vec::with_capacity(list.len());
            for group in list.chunk_by(belong) {
                match group {
                    [only] => all.push(only.clone()),
                    _ => all.extend(replace(group)?),
                }
            }
            Ok(all)
        });
        *self = regrouped.into();
    }

    pub fn have_one_shape(one: &Case, other: &Case) -> bool {
        one.is_like(other) && one.0.shape == other.0.shape
    }

    pub fn are_alike(one: &Case, other: &Case) -> bool {
        one.is_like(other)
    }

    /// Cases that cover a group, as few as merging makes them.
    pub fn merged(group: &[Case]) -> Result<Vec<Case>, Limit> {
        absorb_all(&[], group, Mode::Join)
    }

    pub fn widen(&mut self, next: &Cases, thresholds: &Thresholds) {
        let (Cases::AnyOf(own, widenings), Ok(next)) = (&*self, next.list()) else {
            return *self = Cases::Anything;
        };
        let mut all: Vec<_> = own.iter().filter(|it| like(it, next).is_empty()).cloned().collect();
        for new in next.chunk_by(Case::is_like) {
            let old = like(&new[0], own);
            let Ok(mut merged) = absorb_all(old, new, Mode::Widen(thresholds)) else {
                return *self = Cases::Anything;
            };
            // The order does not see every inclusion, and a solver relies on its seeing these.
            let unseen = old.iter().chain(new).filter(|it| !is_covered(it, &merged));
            merged.extend(unseen.cloned().collect::<Vec<_>>());
            all.extend(merged);
        }
        *self = match Cases::from(Ok(all)) {
            Cases::AnyOf(list, _) if list == *own => return,
            Cases::AnyOf(list, _) if *widenings < MOST_WIDENINGS.get() => {
                let has_grown = most_nodes(&list) > most_nodes(own).max(USUAL_NODES);
                Cases::AnyOf(list, widenings + if has_grown { COST_OF_GROWTH } else { 1 })
            }
            _ => Cases::Anything,
        };
    }
}

impl Lattice for Cases {
    fn bottom() -> Self {
        Cases::AnyOf(Rc::default(), 0)
    }

    fn is_bottom(&self) -> bool {
        self.list().is_ok_and(<[Case]>::is_empty)
    }

    fn leq(&self, other: &Self) -> bool {
        match (self.list(), other.list()) {
            (Ok(own), Ok(other)) => own.iter().all(|case| is_covered(case, like(case, other))),
            (_, other) => other.is_err(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        *self = self.list().and_then(|own| Ok([own, other.list()?].concat())).into();
    }

    fn widen_with(&mut self, next: &Self) {
        self.widen(next, &Thresholds::NONE);
    }
}
