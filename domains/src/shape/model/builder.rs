//! Declares the sorts and core predicates of a program.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::indices::{IndexGroups, MOST_GROUPS};
use super::relevance::Relevance;
use super::{
    Atom, Calls, Catalogue, Core, Count, Layout, Measure, Options, Place, Quantity, Storage,
    Universe, Usage, enabling,
};
use crate::lang::{Condition, Expr, Program, Role, Type, VarId};
use crate::shape::logic::{Logic, Meaning, Predicate, Sort, Vocabulary};

/// Each type takes a node of every structure, so a program with more is not analysed.
const MOST_TYPES: usize = 24;

/// What a [`Builder`] declares itself, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The sorts, and the core predicates of variables and maps.
    Variables,
    /// The call sites.
    Sites,
    /// The program's own predicates and cardinality functions.
    Hints,
    /// The last core predicates: those that say whether a result is defined.
    Definedness,
}

pub(crate) struct Builder<'p> {
    pub program: &'p Program,
    pub usage: &'p Usage<'p>,
    pub options: &'p Options,
    /// The program whose hints are being declared.
    pub(super) hints: &'p Program,
    pub relevance: Relevance,
    pub vocabulary: Vocabulary,
    pub layout: Layout,
    pub calls: Calls,
    /// The defined predicates that are known to be [local](super::Support::is_local).
    pub local: FxHashSet<Predicate>,
    /// Whether something was left out for want of room.
    pub hit_limit: bool,
    /// Whether there is an integer side.
    pub tracks_integers: bool,
    /// Variables, each with a predicate of what it reaches in a list or a tree.
    pub reaches: Vec<(VarId, Predicate)>,
    groups: IndexGroups,
    sorts: FxHashMap<(Type, usize), Sort>,
}

impl Catalogue {
    /// The catalogue of a program, unless it has too many types. The sides `declare` after each stage.
    pub fn new(
        program: Rc<Program>,
        options: &Options,
        tracks_integers: bool,
        declare: fn(&mut Builder<'_>, Stage),
    ) -> Option<Catalogue> {
        if program.types().len() > MOST_TYPES {
            return None;
        }
        let usage = Usage::new(&program);
        let own = (!options.ignores_own_hints).then_some(&*program);
        let hints: Vec<_> = options.further_hints.as_deref().into_iter().chain(own).collect();
        let groups = IndexGroups::new(&program, &usage, &hints);
        let mut builder = Builder {
            program: &program,
            usage: &usage,
            options,
            hints: &program,
            relevance: Relevance::new(&program, &usage),
            vocabulary: Vocabulary::default(),
            layout: Layout::default(),
            calls: Calls::default(),
            tracks_integers,
            reaches: Vec::new(),
            local: FxHashSet::default(),
            hit_limit: tracks_integers && groups.are_crowded,
            groups,
            sorts: FxHashMap::default(),
        };
        for (name, measure) in [("0", Measure::Zero), ("#", Measure::Size), ("", Measure::Value)] {
            builder.quantity(name, measure);
        }
        builder.declare_variables();
        declare(&mut builder, Stage::Variables);
        builder.declare_sites();
        declare(&mut builder, Stage::Sites);
        hints.iter().for_each(|hints| builder.declare_hints(hints));
        declare(&mut builder, Stage::Hints);
        builder.pass_definedness();
        declare(&mut builder, Stage::Definedness);
        builder.declare_stacks();
        let supports = builder.supports();
        let Builder { vocabulary, mut layout, calls, hit_limit, .. } = builder;
        layout.abstraction.sort_unstable();
        layout.abstraction.dedup();
        Some(Catalogue {
            decisive: enabling::decisive_variables(&program, &layout),
            logic: Logic::new(vocabulary),
            layout,
            calls,
            has_equations: options.has_equations,
            is_fine: options.is_fine,
            supports,
            hit_limit: hit_limit.into(),
            program: program.clone(),
        })
    }
}

impl Builder<'_> {
    fn declare_variables(&mut self) {
        let program = self.program;
        for (id, _) in program.types() {
            self.sort(Type::Reference(id), 0);
        }
        for (id, variable) in program.variables() {
            let owner = variable.owner.map(|owner| &program[owner]);
            if matches!(variable.role, Role::Initial(_)) || owner.is_some_and(|it| !it.reachable) {
                continue;
            }
            if variable.keys.len() >= Predicate::MAX_ARITY
                || variable.is_map() && owner.is_some_and(|owner| owner.recursive)
            {
                self.hit_limit |= self.relevance.is_read(id);
            } else {
                let keys = variable.keys.iter().enumerate().map(|(at, &ty)| match ty {
                    Type::Int => self.sort(ty, self.groups.of(id, at)),
                    _ => self.sort(ty, 0),
                });
                let keys = keys.collect();
                self.place(Storage::Variable(id), &variable.name, keys, variable.ty);
            }
        }
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Defined(Expr::Variable(id) | Expr::Read(id, _)) = obligation.condition
            {
                self.defined(Storage::Variable(id), &program[id].name);
            }
        }
    }

    pub(super) fn sort(&mut self, ty: Type, group: usize) -> Sort {
        if let Some(&known) = self.sorts.get(&(ty, group)) {
            return known;
        }
        let sort = match ty {
            Type::Reference(id) => {
                self.reference_sort(&self.program[id].name, Universe::Objects(id))
            }
            _ => {
                self.layout.universes.push((Universe::Keys(ty), None));
                self.vocabulary.value_sort(if ty == Type::Int { "int" } else { "term" })
            }
        };
        self.sorts.insert((ty, group), sort);
        sort
    }

    /// How many sorts are left once the types, the groups of arrays, terms and frames have theirs.
    pub fn spare_sorts(&self) -> usize {
        Vocabulary::MAX_SORTS - self.program.types().len() - MOST_GROUPS - 2
    }

    /// The sort of the `int` variables of hints.
    pub(super) fn hinted_integers(&mut self) -> Sort {
        self.sort(Type::Int, self.groups.hinted)
    }

    pub(super) fn reference_sort(&mut self, name: &str, universe: Universe) -> Sort {
        let sort = self.vocabulary.reference_sort(name);
        let live = self.core("live", &[sort], Core::Live);
        self.layout.universes.push((universe, Some(live)));
        sort
    }

    /// Declares a core predicate. Unary ones are abstraction predicates.
    pub fn core(&mut self, name: &str, sorts: &[Sort], core: Core) -> Predicate {
        let meaning =
            if matches!(core, Core::Value(_)) { Meaning::Function } else { Meaning::Relation };
        let predicate = self.vocabulary.declare(name, sorts, meaning);
        self.layout.cores.push((predicate, core));
        self.layout.abstraction.extend((sorts.len() == 1).then_some(predicate));
        predicate
    }

    pub(super) fn place(&mut self, storage: Storage, name: &str, keys: Vec<Sort>, ty: Type) {
        let value = ty.is_reference().then(|| {
            let sorts = [&keys[..], &[self.sort(ty, 0)]].concat();
            self.core(name, &sorts, Core::Value(storage))
        });
        let has_classes =
            |key: &Sort| self.layout.universes[key.index()].0 != Universe::Keys(Type::Term);
        let matters = match storage {
            Storage::Variable(variable) => self.relevance.matters(variable),
            _ => true,
        };
        let is_measured =
            self.tracks_integers && matters && keys.len() <= 1 && keys.iter().all(has_classes);
        let quantity =
            (ty == Type::Int && is_measured).then(|| self.quantity(name, Measure::Stored(storage)));
        self.layout
            .places
            .insert(storage, Place { keys, value, defined: None, quantity, further: Vec::new() });
    }

    /// Tracks where a storage of integers or terms is defined.
    pub fn defined(&mut self, storage: Storage, name: &str) -> Option<Predicate> {
        let place = self.layout.places.get(&storage).filter(|place| place.value.is_none())?.clone();
        let declare =
            || self.core(&format!("defined({name})"), &place.keys, Core::Defined(storage));
        let defined = Some(place.defined.unwrap_or_else(declare));
        self.layout.places.insert(storage, Place { defined, ..place });
        defined
    }

    pub(super) fn quantity(&mut self, name: &str, measure: Measure) -> Quantity {
        Rc::make_mut(&mut self.layout.quantities).push((name.to_owned(), measure));
        Quantity(self.layout.quantities.len() as u32 - 1)
    }

    /// The cardinality function that counts the last argument of a predicate.
    pub fn count(
        &mut self,
        name: &str,
        counted: Predicate,
        variable: Option<Predicate>,
    ) -> Quantity {
        if let Some(known) = self.layout.counts.iter_mut().find(|count| count.counted == counted) {
            known.variable = known.variable.and(variable);
            return known.quantity;
        }
        let quantity = self.quantity(name, Measure::Count(counted));
        let joins = self.joins(counted);
        self.layout.counts.push(Count { quantity, counted, variable, joins });
        quantity
    }

    fn joins(&self, counted: Predicate) -> Vec<(Predicate, Predicate)> {
        let [key, member] = self.vocabulary[counted].sorts[..] else { return Vec::new() };
        let (mut fields, mut pending) = (Vec::new(), vec![counted]);
        while let Some(predicate) = pending.pop() {
            match (&self.vocabulary[predicate].meaning, &self.vocabulary[predicate].sorts[..]) {
                (Meaning::Defined(formula), _) => pending.extend(formula.predicates()),
                (Meaning::Function, &[from, to]) => fields.push((predicate, from, to)),
                _ => {}
            }
        }
        let mut joins = Vec::new();
        for &(by, _, target) in fields.iter().filter(|(_, from, _)| *from == member) {
            let owners = fields
                .iter()
                .filter(|&&(field, from, to)| field != by && (from, to) == (key, target));
            joins.extend(owners.map(|&(owner, ..)| (by, owner)));
        }
        joins.sort_unstable();
        joins.dedup();
        joins
    }

    /// The position among the atoms of `sum ≤ bound`, or of `sum = bound`.
    pub fn atom(
        &mut self,
        name: &str,
        sorts: &[Sort],
        terms: Vec<(i64, Quantity, Option<usize>)>,
        (bound, is_equation): (i64, bool),
    ) -> usize {
        let same = |atom: &Atom| {
            (&atom.terms, atom.bound, atom.is_equation) == (&terms, bound, is_equation)
                && self.vocabulary[atom.predicate].sorts == sorts
        };
        if let Some(known) = self.layout.atoms.iter().position(same) {
            return known;
        }
        let mut guards = Vec::new();
        for &(_, quantity, key) in &terms {
            let guard = match self.layout.quantities[quantity.0 as usize].clone() {
                (name, Measure::Stored(storage)) => self.defined(storage, &name),
                (_, Measure::Count(_)) => key.and_then(|key| self.layout.live(sorts[key])),
                _ => None,
            };
            guards.extend(guard.map(|guard| (guard, key)));
        }
        let predicate = self.vocabulary.declare(name, sorts, Meaning::Foreign);
        self.layout.atoms.push(Atom { predicate, terms, bound, is_equation, guards });
        self.layout.atoms.len() - 1
    }
}
