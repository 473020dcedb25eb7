//! How a program's memory is spelled in predicates, and the predicates that instrument it.
//!
//! Objects are individuals, and a deleted one stays for as long as something points to it. A
//! procedure's variables are those of its newest activation. The predicates are declared once, in a
//! [`Catalogue`]. A state has only those of its [`Scope`], which make up its [`Model`].

mod builder;
mod calls;
mod derive;
mod enabling;
mod hints;
mod indices;
mod numbers;
mod overlaps;
mod owned;
mod relevance;
mod scope;
mod stack;
mod support;
mod usage;

pub(crate) use builder::{Builder, Stage};
pub(crate) use calls::{Calls, Input, Site};
pub(crate) use indices::{Line, dividing_lines, line};
pub(crate) use numbers::{Atom, Bound, Count, Cut, Dimension, Equation, Measure, Number, Quantity};
pub(crate) use overlaps::Overlap;
pub(crate) use relevance::Relevance;
pub(crate) use scope::{Models, Scope};
pub(crate) use stack::Stack;
pub(crate) use support::{Holder, Sorts, Support};
pub(crate) use usage::{Flow, Usage, defined_at};

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::logic::{Classes, Logic, Predicate, Sort, Structure, Vocabulary};
use crate::lang::{NodeId, PartitioningId, PredicateId, ProcedureId, Program, Type, TypeId, VarId};

/// Something that holds values in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Storage {
    /// A variable or a map.
    Variable(VarId),
    /// A map from frames to the value that a local had when they were suspended.
    Saved(VarId),
    /// The newest frame of a group of recursive procedures.
    Top(ProcedureId),
    /// A map from each frame of a group to the next older one.
    Below(ProcedureId),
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

/// A tree, or a list among many: the fields that lead to children, and the paths along them.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub fields: Vec<Predicate>,
    pub paths: Predicate,
    pub heads: Vec<Head>,
}

/// A field or an array from which a [`Tree`] hangs.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub field: Predicate,
    /// Holds of what it points to.
    pub owned: Predicate,
    /// Holds of all that hangs from it.
    pub hangs: Predicate,
    /// The owner's other fields into the same list.
    pub tails: Vec<Predicate>,
}

/// `field[variable]`, which names objects as a variable does, with the paths along which it reaches some.
#[derive(Clone, Debug)]
pub(crate) struct Landmark {
    pub variable: Predicate,
    pub field: Predicate,
    pub paths: Vec<Predicate>,
}

/// The tables of a [`Model`], which a [`Builder`] fills.
#[derive(Default)]
pub(crate) struct Layout {
    /// By sort, with each reference sort's [`Core::Live`].
    pub universes: Vec<(Universe, Option<Predicate>)>,
    pub places: FxHashMap<Storage, Place>,
    pub cores: Vec<(Predicate, Core)>,
    pub stacks: Vec<Stack>,
    /// The abstraction predicates that a run starts with.
    pub abstraction: Vec<Predicate>,
    /// The abstraction predicates without arguments. Cases that differ on one are kept apart.
    pub distinguishing: Vec<Predicate>,
    pub trees: Vec<Tree>,
    pub landmarks: Vec<Landmark>,
    /// The hinted predicates that could be expressed.
    pub hinted: FxHashMap<PredicateId, Predicate>,
    pub quantities: Rc<Vec<(String, Measure)>>,
    pub atoms: Vec<Atom>,
    pub counts: Vec<Count>,
    pub cuts: Vec<Cut>,
    pub overlaps: Vec<Overlap>,
    /// The sorts that each hinted partitioning divides.
    pub partitioned: FxHashMap<PartitioningId, Vec<Sort>>,
}

/// What may be added to the usual analysis of a program, at a cost.
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// A program with the same types and globals, whose hints are to be used as well.
    pub further_hints: Option<Rc<Program>>,
    pub ignores_own_hints: bool,
    /// Whether the integer side keeps linear equations.
    pub has_equations: bool,
    /// Whether the first turns of a loop are kept apart, and nothing is merged in them.
    pub unrolls: bool,
    /// Whether more predicates name nodes, and far more cases are kept apart.
    pub is_fine: bool,
}

/// All that the shape domains derive from a program.
pub(crate) struct Catalogue {
    pub program: Rc<Program>,
    pub logic: Logic,
    pub layout: Layout,
    pub calls: Calls,
    pub has_equations: bool,
    pub is_fine: bool,
    /// By predicate.
    supports: Vec<Support>,
    /// Where states are merged, the variables whose being `null` keeps two cases apart.
    pub decisive: FxHashMap<NodeId, Vec<Predicate>>,
    /// Whether a limit has cost precision in a way that no state records.
    pub hit_limit: Cell<bool>,
}

/// The part of the catalogue that the states of one scope have.
pub(crate) struct Model {
    pub program: Rc<Program>,
    pub catalogue: Rc<Catalogue>,
    pub scope: Scope,
    /// Scopes are numbered as the analysis meets them.
    pub number: usize,
    pub logic: Logic,
    pub layout: Layout,
    /// The predicates of its plain reference variables.
    pub variables: Vec<Predicate>,
}

impl Model {
    pub fn vocabulary(&self) -> &Vocabulary {
        self.logic.vocabulary()
    }

    /// See [`Options::is_fine`].
    pub fn is_fine(&self) -> bool {
        self.catalogue.is_fine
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

    pub fn measure(&self, quantity: Quantity) -> Measure {
        self.quantities[quantity.0 as usize].1
    }

    /// The stack of a group of recursive procedures, if it needs one.
    pub fn stack(&self, group: ProcedureId) -> Option<&Stack> {
        self.stacks.iter().find(|stack| stack.group == group)
    }

    /// Whether a local keeps the value that it had on entry, even after its last use.
    pub fn is_kept(&self, variable: VarId) -> bool {
        self.stacks.iter().any(|stack| stack.kept.contains(&variable))
    }
}
