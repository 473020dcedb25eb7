//! How a program's memory is spelled in predicates, and the predicates that instrument it.
//!
//! Objects are individuals, and a deleted one stays for as long as something points to it. A
//! procedure's variables are those of its newest activation. A call from one recursive procedure to
//! another moves the caller's variables into a frame, which is an object like any other.

mod builder;
mod calls;
mod derive;
mod enabling;
mod hints;
mod indices;
mod numbers;
mod overlaps;
mod usage;

pub(crate) use builder::{Builder, Stage};
pub(crate) use calls::{Site, Stack};
pub(crate) use indices::{Line, dividing_lines, line};
pub(crate) use numbers::{Atom, Bound, Count, Cut, Dimension, Measure, Number, Quantity};
pub(crate) use overlaps::Overlap;
pub(crate) use usage::{Usage, defined_at};

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::logic::{Classes, Logic, Predicate, Sort, Structure, Vocabulary};
use crate::lang::{
    Action, Call, EdgeId, NodeId, PartitioningId, PredicateId, Program, Type, TypeId, VarId,
};

/// Something that holds values in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Storage {
    /// A variable or a map.
    Variable(VarId),
    /// A map from frames to the value that a local had when they were suspended.
    Saved(VarId),
    /// The newest frame.
    Top,
    /// A map from each frame to the next older one.
    Below,
}

/// What a core predicate says of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Core {
    /// The storage holds this reference at these keys.
    Value(Storage),
    /// It holds an integer or a term at these keys.
    Defined(Storage),
    /// This is an object that has not been deleted, or a frame.
    Live,
    /// The call at this site, which pushes no frame, has not returned.
    Called(usize),
    /// This frame was pushed at this site.
    PushedAt(usize),
}

/// What a sort's individuals are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Universe {
    Objects(TypeId),
    Frames,
    /// A copy of the integers or the terms, which serves as the keys of some maps.
    Keys(Type),
}

/// How a [`Storage`] is tracked.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub keys: Vec<Sort>,
    /// The function that holds its references.
    pub value: Option<Predicate>,
    /// Where it holds an integer or a term, if a check or a predicate asks.
    pub defined: Option<Predicate>,
    /// Its integers.
    pub quantity: Option<Quantity>,
    /// The same entries, under the further partitionings of its keys.
    pub further: Vec<Place>,
}

impl Place {
    /// Itself under each partitioning of its keys.
    pub fn views(&self) -> impl Iterator<Item = &Place> {
        std::iter::once(self).chain(&self.further)
    }
}

/// Fields that lead from a node to its children, and the paths along them.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub fields: Vec<Predicate>,
    pub paths: Predicate,
}

/// The tables of a [`Model`], which a [`Builder`] fills.
#[derive(Default)]
pub(crate) struct Layout {
    /// By sort, with each reference sort's [`Core::Live`].
    pub universes: Vec<(Universe, Option<Predicate>)>,
    pub places: FxHashMap<Storage, Place>,
    pub cores: Vec<(Predicate, Core)>,
    pub sites: Vec<Site>,
    pub stack: Option<Stack>,
    /// The abstraction predicates that a run starts with.
    pub abstraction: Vec<Predicate>,

    pub trees: Vec<Tree>,
    /// The hinted predicates that could be expressed.
    pub hinted: FxHashMap<PredicateId, Predicate>,
    pub quantities: Vec<(String, Measure)>,
    pub atoms: Vec<Atom>,
    pub counts: Vec<Count>,
    pub cuts: Vec<Cut>,
    pub overlaps: Vec<Overlap>,
    /// The sorts that each hinted partitioning divides.
    pub partitioned: FxHashMap<PartitioningId, Vec<Sort>>,
}

/// All that the shape domains derive from a program.
pub(crate) struct Model {
    pub program: Rc<Program>,
    pub logic: Logic,
    pub layout: Layout,
    /// Where states are merged, the variables whose being `null` keeps two cases apart.
    pub decisive: FxHashMap<NodeId, Vec<Predicate>>,
    /// The predicates of all plain reference variables.
    pub variables: Vec<Predicate>,
}

impl Model {
    pub fn vocabulary(&self) -> &Vocabulary {
        self.logic.vocabulary()
    }

    /// The site of a call, which is told from its like by being the program's own.
    pub fn site(&self, call: &Call) -> Option<usize> {
        let sites = self.layout.sites.iter().enumerate();
        let mut alike = sites.filter(|(_, site)| site.call == *call);
        let is_it = |(_, site): &(usize, &Site)| matches!(&self.program[site.edge].action, Action::Call(own) if std::ptr::eq(own, call));
        let only = alike.clone().next().filter(|_| alike.clone().count() == 1);
        only.or_else(|| alike.find(is_it)).map(|(index, _)| index)
    }

    pub fn site_of_edge(&self, edge: EdgeId) -> Option<usize> {
        self.layout.sites.binary_search_by_key(&edge, |site| site.edge).ok()
    }

    /// The sort of a function's values.
    pub fn range_of(&self, function: Predicate) -> Sort {
        self.vocabulary()[function].sorts[function.arity() - 1]
    }
}

impl Layout {
    /// `None` for a map that is not tracked.
    pub fn place(&self, variable: VarId) -> Option<&Place> {
        self.places.get(&Storage::Variable(variable))
    }

    /// The function of a reference variable or map.
    pub fn function(&self, variable: VarId) -> Option<Predicate> {
        self.place(variable)?.value
    }

    /// What a core predicate says.
    pub fn core(&self, predicate: Predicate) -> Core {
        let position = self.cores.binary_search_by_key(&predicate, |(core, _)| *core);
        self.cores[position.expect("a core predicate")].1
    }

    /// The definition of a foreign predicate.
    pub fn atom(&self, predicate: Predicate) -> &Atom {
        let position = self.atoms.binary_search_by_key(&predicate, |atom| atom.predicate);
        &self.atoms[position.expect("a foreign predicate")]
    }

    pub fn live(&self, sort: Sort) -> Option<Predicate> {
        self.universes[sort.index()].1
    }

    /// Whether a sort is a partitioning of the integers.
    pub fn is_index(&self, sort: Sort) -> bool {
        self.universes[sort.index()].0 == Universe::Keys(Type::Int)
    }

    /// The nodes of live objects and of frames.
    pub fn live_nodes(&self, heap: &Structure) -> Classes {
        let predicates = self.universes.iter().filter_map(|(_, live)| *live);
        predicates.fold(Classes::NONE, |all, live| all | heap.row(live, &[]).holds)
    }

    /// Whether a local keeps the value that it had on entry, even after its last use.
    pub fn is_kept(&self, variable: VarId) -> bool {
        self.stack.as_ref().is_some_and(|stack| stack.kept.contains(&variable))
    }
}
