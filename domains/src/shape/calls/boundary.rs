//! Where a call cuts the memory: which classes are local, and which variables the callee holds.
//!
//! The scope is chosen for all cases of the caller at once, so that the callee can merge them.

use std::rc::Rc;

use super::Calling;
use crate::lang::VarId;
use crate::shape::logic::{Class, Classes, Predicate, Structure};
use crate::shape::model::{
    Core, Dimension, Holder, Input, Measure, Model, Models, Scope, Site, Sorts, Universe,
};
use crate::shape::{Halt, Side};
use crate::size_limit::SizeLimit;

/// Under call strings, a procedure with more sites than this has their cases merged.
const MARKED_SITES: SizeLimit = SizeLimit::new(32, 1);

/// The models on the two sides of a call.
#[derive(Clone, Copy)]
pub(super) struct Crossing<'a> {
    pub caller: &'a Model,
    pub callee: &'a Model,
}

impl<'a> Crossing<'a> {
    pub fn new(caller: &'a Model, callee: &'a Model) -> Self {
        Crossing { caller, callee }
    }

    /// Whether the callee has a holder of the caller's. In a recursion its own are other ones.
    pub fn shares(&self, holder: Holder) -> bool {
        let Model { scope, catalogue, .. } = self.callee;
        scope.holders.contains(&holder) && catalogue.owner(holder) != Some(scope.group)
    }

    /// Whether a predicate means the same on both sides.
    pub fn carries(&self, predicate: Predicate) -> bool {
        self.caller.vocabulary().contains(predicate)
            && self.callee.vocabulary().contains(predicate)
            && self.caller.catalogue.support(predicate).holders.iter().all(|&it| self.shares(it))
    }

    /// Whether a dimension means the same on both sides, if the `frame` has these classes.
    pub fn carries_dimension(
        &self,
        dimension: Dimension,
        facts: &Structure,
        frame: Classes,
    ) -> bool {
        match self.caller.layout.measure(dimension.quantity) {
            Measure::Zero | Measure::Size | Measure::Value => true,
            Measure::Stored(storage) => {
                self.caller.catalogue.holder(storage).is_none_or(|it| self.shares(it))
            }
            Measure::Count(counted) => {
                self.carries(counted)
                    && (counted.arity() > 1 || !facts.row(counted, &[]).holds.meets(frame))
            }
            Measure::Initial(_) | Measure::Passed => false,
        }
    }
}

pub(super) struct Boundary<'a> {
    pub caller: &'a Model,
    pub callee: Rc<Model>,
    pub site: &'a Site,
    /// For each case of the caller.
    pub local: Vec<Classes>,
    /// The inputs whose initial values the callee is to keep.
    pub tied: Vec<Input>,
    /// The sorts of which the callee has individuals, or may come to have some.
    open: Sorts,
}

/// How the classes of one case hang together.
struct Links {
    /// Sets of classes that entries of fields may connect.
    fields: Vec<Classes>,
    /// What each holder may point to, or have entries for.
    holders: Vec<(Holder, Classes)>,
}

impl Links {
    fn of(model: &Model, facts: &Structure) -> Links {
        let (mut fields, mut holders) = (Vec::new(), Vec::new());
        for &(predicate, core) in &model.layout.cores {
            let (Core::Value(storage) | Core::Defined(storage)) = core else { continue };
            let holder = model.catalogue.holder(storage);
            for keys in facts.keys(&model.vocabulary()[predicate].sorts) {
                let values = facts.row(predicate, &keys).holds - Class::UNDEFINED;
                let linked = (values | keys.iter().copied().collect::<Classes>()) - facts.fixed();
                match holder {
                    _ if values.is_empty() || linked.is_empty() => {}
                    Some(holder) => holders.push((holder, linked)),
                    None if predicate.arity() > 1 => fields.push(linked),
                    None => {}
                }
            }
        }
        // An array goes with its indices, even where it has no entry.
        for (&storage, place) in &model.layout.places {
            let keys: Sorts = place.views().flat_map(|view| view.keys.iter().copied()).collect();
            let indices = keys.keys(model.vocabulary()).classes(model.vocabulary(), facts);
            let array = model.catalogue.holder(storage).filter(|_| !indices.is_empty());
            holders.extend(array.map(|array| (array, indices)));
        }
        Links { fields, holders }
    }

    fn close(&self, mut classes: Classes) -> Classes {
        loop {
            let add = |all: Classes, &link: &Classes| all | link.when(link.meets(all));
            let more = self.fields.iter().fold(classes, add);
            if more == std::mem::replace(&mut classes, more) {
                return classes;
            }
        }
    }
}

impl<'a> Boundary<'a> {
    /// The boundary around as little as these cases allow. Unless calls are tabulated, it is instead
    /// one that no state bears on: there an exit may stem from an earlier state of the caller.
    pub fn new<S: Side>(
        models: &Models,
        (caller, number): (&'a Model, usize),
        cases: &[Calling<S>],
        is_tabulated: bool,
    ) -> Result<Self, Halt> {
        let site = &caller.catalogue.calls.sites[number];
        let mut scope = models.least_scope(site.call.callee, Some(&caller.scope));
        let allocated = &caller.program[site.call.callee].footprint.allocated;
        let open = caller.vocabulary().sorts().filter(|sort| {
            matches!(caller.layout.universes[sort.index()].0, Universe::Objects(ty) if allocated.contains(&ty))
        });
        let roots = |it: &Calling<S>| {
            it.arguments.iter().map(|value| value.node()).collect::<Classes>()
                - it.case.facts.fixed()
        };
        let mut boundary = Boundary {
            caller,
            callee: models.of(&scope)?,
            site,
            local: cases.iter().map(roots).collect(),
            tied: Vec::new(),
            open: open.collect(),
        };
        if is_tabulated {
            boundary.close(&mut scope, Sorts::default(), cases)?;
            boundary.callee = models.of(&scope)?;
            boundary.hold_related_integers(&mut scope, cases);
        } else {
            boundary.take_everything(&mut scope, cases)?;
            scope.site = Some(number).filter(|_| {
                caller.program[site.call.callee].call_sites.len() <= MARKED_SITES.get()
            });
        }
        boundary.callee = models.of(&scope)?;
        boundary.tie_inputs(cases);
        Ok(boundary)
    }

    pub fn crossing(&self) -> Crossing<'_> {
        Crossing::new(self.caller, &self.callee)
    }

    /// Gives the callee the whole memory. In a recursion without a stack, the caller's references
    /// could not be held; but then the callee can reach no object, and is given none.
    fn take_everything<S: Side>(
        &mut self,
        scope: &mut Scope,
        cases: &[Calling<S>],
    ) -> Result<(), Halt> {
        let Model { program, catalogue, .. } = self.caller;
        let holds_objects = self.site.surviving.iter().any(|&it| program[it].ty.is_reference());
        if holds_objects && scope.group == self.caller.scope.group {
            self.close(scope, Sorts::default(), cases)?;
            let takes_objects = |(it, local): (&Calling<S>, &Classes)| {
                it.case.references(self.caller).meets(*local)
            };
            return if cases.iter().zip(&self.local).any(takes_objects) {
                Err(Halt::Limit)
            } else {
                Ok(())
            };
        }
        for &holder in self.caller.scope.holders.iter().filter(|&&it| self.survives(it)) {
            scope.hold(catalogue, holder);
        }
        scope.keys |= self.caller.scope.keys;
        self.close(scope, self.caller.vocabulary().sorts().collect(), cases)
    }

    /// Grows the local heaps and the scope until nothing connects them to the frames. They take
    /// the `whole` of some sorts.
    fn close<S: Side>(
        &mut self,
        scope: &mut Scope,
        mut whole: Sorts,
        cases: &[Calling<S>],
    ) -> Result<(), Halt> {
        let (catalogue, vocabulary) = (&*self.caller.catalogue, self.caller.vocabulary());
        let links: Vec<_> = cases.iter().map(|it| Links::of(self.caller, &it.case.facts)).collect();
        let predicates = vocabulary.predicates().map(|(predicate, _)| predicate);
        let mut global: Vec<_> =
            predicates.filter(|&it| !catalogue.support(it).is_local && self.outlives(it)).collect();
        let group = scope.group;
        let is_foreign = |holder| catalogue.owner(holder) != Some(group);
        loop {
            let before = (scope.holders.len(), scope.keys, global.len());
            self.open |= scope.keys;
            for (at, (Calling { case, .. }, links)) in cases.iter().zip(&links).enumerate() {
                let roots = links
                    .holders
                    .iter()
                    .filter(|(it, _)| is_foreign(*it) && scope.holders.contains(it));
                let local = self.local[at] | (whole | scope.keys).classes(vocabulary, &case.facts);
                let local = links.close(roots.fold(local, |all, (_, classes)| all | *classes));
                self.local[at] = local;
                self.open |= Sorts::of(vocabulary, &case.facts, local);
                for &(holder, _) in
                    links.holders.iter().filter(|(it, to)| to.meets(local) && self.survives(*it))
                {
                    // A recursion that can come to this has a stack, unless an array drew the objects in.
                    is_foreign(holder).then(|| scope.hold(catalogue, holder)).ok_or(Halt::Limit)?;
                }
            }
            for predicate in global.extract_if(.., |it| self.disturbs(*it)) {
                let support = catalogue.support(predicate);
                whole |= support.sorts;
                scope.keys |= support.sorts.keys(vocabulary);
                support.holders.iter().for_each(|&holder| _ = scope.hold(catalogue, holder));
            }
            if before == (scope.holders.len(), scope.keys, global.len()) {
                return Ok(());
            }
        }
    }

    /// An integer that counts or bounds something in the local heap would lose that tie in the frame.
    fn hold_related_integers<S: Side>(&self, scope: &mut Scope, cases: &[Calling<S>]) {
        let (layout, catalogue) = (&self.caller.layout, &*self.caller.catalogue);
        for (Calling { case, .. }, &local) in cases.iter().zip(&self.local) {
            let is_local = |it: Dimension| {
                let is_count = matches!(layout.measure(it.quantity), Measure::Count(_));
                local.contains(it.class) || is_count && !self.stays(it, local)
            };
            for related in case
                .side
                .related_to(&is_local)
                .into_iter()
                .filter(|it| it.class == Class::UNDEFINED)
            {
                if let Measure::Stored(storage) = layout.measure(related.quantity)
                    && let Some(holder) = catalogue.holder(storage).filter(|&it| self.survives(it))
                {
                    scope.hold(catalogue, holder);
                }
            }
        }
    }

    /// An initial value is worth its dimension if the frame alone knows something that is related to
    /// it. In a recursion it always is, since contexts there are soon widened.
    fn tie_inputs<S: Side>(&mut self, cases: &[Calling<S>]) {
        let (program, callee) = (&self.caller.program, self.site.call.callee);
        let inputs = self.caller.catalogue.calls.inputs(callee);
        let mut related = Vec::new();
        for (Calling { case, .. }, &local) in
            cases.iter().zip(&self.local).filter(|_| !inputs.is_empty())
        {
            related.extend(
                case.side.related_to(&|it| {
                    self.stays(it, local) && !self.enters(it, &case.facts, local)
                }),
            );
        }
        let is_needed = |input: &&Input| {
            let is_global = program[input.variable].owner.is_none();
            program[callee].recursive
                || related.contains(&if is_global { input.quantity } else { input.passed }.scalar())
        };
        self.tied = inputs.iter().filter(is_needed).copied().collect();
    }

    /// Whether the caller may use a holder after the call.
    pub fn survives(&self, holder: Holder) -> bool {
        let Holder::Variable(variable) = holder else { return true };
        self.caller.catalogue.owner(holder) != Some(self.caller.scope.group)
            || self.caller.program[variable].is_map()
            || self.site.surviving.contains(&variable)
            || self.caller.layout.is_kept(variable)
    }

    /// Whether all holders of a predicate survive.
    pub fn outlives(&self, predicate: Predicate) -> bool {
        self.caller.catalogue.support(predicate).holders.iter().all(|&holder| self.survives(holder))
    }

    pub fn writes(&self, holder: Holder) -> bool {
        let written: &[VarId] = &self.caller.program[self.site.call.callee].footprint.written;
        matches!(holder, Holder::Variable(variable) if written.binary_search(&variable).is_ok())
    }

    /// Whether the call may change anything that a predicate mentions.
    pub fn disturbs(&self, predicate: Predicate) -> bool {
        let support = self.caller.catalogue.support(predicate);
        support.sorts.meets(self.open) || support.holders.iter().any(|&holder| self.writes(holder))
    }

    /// Whether the callee starts with a dimension of the caller's.
    pub fn enters(&self, dimension: Dimension, facts: &Structure, local: Classes) -> bool {
        (local | Class::UNDEFINED).contains(dimension.class)
            && self.crossing().carries_dimension(dimension, facts, facts.proper() - local)
    }

    /// Whether a dimension has the same value after the call.
    pub fn stays(&self, dimension: Dimension, local: Classes) -> bool {
        let catalogue = &self.caller.catalogue;
        !local.contains(dimension.class)
            && match self.caller.layout.measure(dimension.quantity) {
                Measure::Zero | Measure::Size | Measure::Value | Measure::Initial(_) => true,
                Measure::Passed => self.tied.iter().any(|input| input.passed == dimension.quantity),
                Measure::Stored(storage) => {
                    catalogue.holder(storage).is_none_or(|it| self.survives(it) && !self.writes(it))
                }
                Measure::Count(counted) => {
                    // What a variable of the frame reaches lies in the frame.
                    let support = catalogue.support(counted);
                    let is_framed = support.is_local
                        && support.holders.iter().any(|&it| !self.crossing().shares(it));
                    self.outlives(counted)
                        && (counted.arity() > 1 || is_framed || !self.disturbs(counted))
                }
            }
    }
}
