//! Scopes: the variables that a state speaks of, and with them its predicates.
//!
//! A scope has a procedure's own variables, the globals that it can touch, and those variables of
//! its callers that point into its heap. So the cost of a step does not grow with the program.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Catalogue, Holder, Layout, Model, Overlap, Place, Sorts, Storage, Tree};
use crate::lang::ProcedureId;
use crate::shape::logic::{Full, Predicate, Sort, Vocabulary};
use crate::size_limit::SizeLimit;

/// Each chain of calls can hold other variables, and each level of calls can double the chains.
const MOST_SCOPES: SizeLimit = SizeLimit::new(512, 6);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    /// The procedure whose states have it, or its group if that is recursive.
    pub group: ProcedureId,
    pub holders: BTreeSet<Holder>,
    /// The sorts of integers and terms that it has classes of.
    pub keys: Sorts,
    /// Under call strings, the site that it was entered from, so that a return can pick out its own cases.
    pub site: Option<usize>,
}

impl Scope {
    /// Adds a holder, with the sorts of its keys. Says whether it is new.
    pub fn hold(&mut self, catalogue: &Catalogue, holder: Holder) -> bool {
        if let Holder::Variable(variable) = holder {
            let views = catalogue.layout.place(variable).into_iter().flat_map(Place::views);
            let keys = views.flat_map(|view| &view.keys).copied();
            self.keys |= keys.filter(|sort| sort.null().is_none()).collect();
        }
        self.holders.insert(holder)
    }

    pub fn has_sort(&self, sort: Sort) -> bool {
        sort.null().is_some() || self.keys.contains(sort)
    }
}

/// The models of the scopes that an analysis has met.
pub(crate) struct Models {
    pub catalogue: Rc<Catalogue>,
    /// By group, its own holders and the globals that it or its hints speak of.
    wanted: FxHashMap<ProcedureId, BTreeSet<Holder>>,
    known: RefCell<FxHashMap<Scope, Rc<Model>>>,
}

impl Models {
    pub fn new(catalogue: Catalogue) -> Models {
        let program = &catalogue.program;
        let mut wanted: FxHashMap<_, BTreeSet<_>> = FxHashMap::default();
        for (id, procedure) in program.procedures().filter(|(_, it)| it.reachable) {
            let is_entry = id == program.entry();
            let globals = if is_entry { program.globals() } else { &procedure.footprint.accessed };
            let variables = procedure.locals.iter().chain(globals);
            let tracked = variables.filter(|&&it| catalogue.layout.place(it).is_some());
            let holders = tracked.filter_map(|&it| catalogue.holder(Storage::Variable(it)));
            wanted.entry(catalogue.calls.group(id)).or_default().extend(holders);
        }
        for holders in catalogue.supports.iter().map(|support| &support.holders) {
            if let Some(group) = holders.iter().find_map(|&holder| catalogue.owner(holder)) {
                wanted.entry(group).or_default().extend(holders);
            }
        }
        Models { catalogue: Rc::new(catalogue), wanted, known: RefCell::default() }
    }

    /// The least scope of a procedure. It has no global that its caller lacks.
    pub fn least_scope(&self, procedure: ProcedureId, caller: Option<&Scope>) -> Scope {
        let group = self.catalogue.calls.group(procedure);
        let mut scope =
            Scope { group, holders: BTreeSet::new(), keys: Sorts::default(), site: None };
        for &holder in &self.wanted[&group] {
            if self.catalogue.owner(holder) == Some(group)
                || caller.is_none_or(|caller| caller.holders.contains(&holder))
            {
                scope.hold(&self.catalogue, holder);
            }
        }
        scope
    }

    pub fn of_entry(&self) -> Result<Rc<Model>, Full> {
        self.of(&self.least_scope(self.catalogue.program.entry(), None))
    }

    /// The model of a scope, unless its procedure has too many.
    pub fn of(&self, scope: &Scope) -> Result<Rc<Model>, Full> {
        let mut known = self.known.borrow_mut();
        if let Some(model) = known.get(scope) {
            return Ok(model.clone());
        }
        if known.keys().filter(|it| it.group == scope.group).count() >= MOST_SCOPES.get() {
            return Err(Full);
        }
        let model = Rc::new(self.restrict(scope, known.len()));
        known.insert(scope.clone(), model.clone());
        Ok(model)
    }

    fn restrict(&self, scope: &Scope, number: usize) -> Model {
        let catalogue = &self.catalogue;
        let sorts = catalogue.logic.vocabulary().sorts();
        let missing: Sorts = sorts.filter(|&sort| !scope.has_sort(sort)).collect();
        let logic = catalogue.logic.restricted(|predicate| {
            let support = catalogue.support(predicate);
            !support.sorts.meets(missing)
                && support.holders.iter().all(|it| scope.holders.contains(it))
        });
        let layout = restricted_layout(catalogue, scope, logic.vocabulary());
        let variables = scope.holders.iter().filter_map(|&holder| match holder {
            Holder::Variable(id) if !catalogue.program[id].is_map() => layout.function(id),
            _ => None,
        });
        Model {
            variables: variables.collect(),
            program: catalogue.program.clone(),
            catalogue: catalogue.clone(),
            scope: scope.clone(),
            number,
            logic,
            layout,
        }
    }
}

fn restricted_layout(catalogue: &Catalogue, scope: &Scope, vocabulary: &Vocabulary) -> Layout {
    fn those<T: Clone>(all: &[T], keep: impl Fn(&T) -> bool) -> Vec<T> {
        all.iter().filter(|it| keep(it)).cloned().collect()
    }
    let (whole, has) = (&catalogue.layout, |predicate: Predicate| vocabulary.contains(predicate));
    let holds = |storage| catalogue.holder(storage).is_none_or(|it| scope.holders.contains(&it));
    let places = whole.places.iter().filter(|(storage, _)| holds(**storage));
    let hinted = whole.hinted.iter().filter(|(_, predicate)| has(**predicate));
    let overlaps = whole.overlaps.iter().filter(|it| it.sorts.iter().all(|&it| scope.has_sort(it)));
    let overlaps = overlaps.map(|overlap| Overlap {
        copies: those(&overlap.copies, |copies| copies.iter().copied().all(has)),
        entries: those(&overlap.entries, |(_, defined)| defined.iter().copied().all(has)),
        sorts: overlap.sorts.clone(),
        moved: overlap.moved.clone(),
    });
    let trees = whole.trees.iter().filter(|tree| has(tree.paths));
    let partitioned = whole.partitioned.iter().filter(|_| scope.keys != Sorts::default());
    Layout {
        universes: whole.universes.clone(),
        places: places.map(|(storage, place)| (*storage, place.clone())).collect(),
        cores: those(&whole.cores, |&(predicate, _)| has(predicate)),
        stacks: those(&whole.stacks, |stack| has(stack.top)),
        abstraction: those(&whole.abstraction, |&predicate| has(predicate)),
        landmarks: those(&whole.landmarks, |it| {
            it.paths.iter().chain([&it.variable, &it.field]).all(|&it| has(it))
        }),
        distinguishing: those(&whole.distinguishing, |&predicate| has(predicate)),
        trees: trees
            .map(|it| Tree { heads: those(&it.heads, |it| has(it.hangs)), ..it.clone() })
            .collect(),
        hinted: hinted.map(|(id, predicate)| (*id, *predicate)).collect(),
        quantities: whole.quantities.clone(),
        atoms: those(&whole.atoms, |atom| has(atom.predicate)),
        counts: those(&whole.counts, |count| has(count.counted)),
        cuts: those(&whole.cuts, |cut| has(cut.predicate)),
        overlaps: overlaps.collect(),
        partitioned: partitioned
            .map(|(id, all)| (*id, those(all, |&it| scope.has_sort(it))))
            .collect(),
    }
}
