//! The stack of frames of a recursion whose callers keep pointers into the callee's heap.
//!
//! Such a recursion has any number of cutpoints. So a caller's variables move into a frame, which is
//! an object like any other, and the stack is summarised like any list, after Rinetzky and Sagiv,
//! "Interprocedural Shape Analysis for Recursive Programs".

use std::collections::BTreeMap;

use super::{Builder, Core, Place, Storage, Universe};
use crate::lang::{Expr, ProcedureId, Type, VarId};
use crate::shape::logic::{Formula, Predicate, Sort, Var};

#[derive(Clone)]
pub(crate) struct Stack {
    /// The recursive procedures that share it.
    pub group: ProcedureId,
    pub sort: Sort,
    pub top: Predicate,
    pub below: Predicate,
    /// The locals that a frame has room for.
    pub saved: Vec<VarId>,
    /// The reference parameters that are never assigned. They tie each frame to the next.
    pub kept: Vec<VarId>,
}

impl Builder<'_> {
    pub(super) fn declare_stacks(&mut self) {
        let mut within: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (index, site) in self.calls.sites.iter().enumerate() {
            let group = self.calls.group(site.call.callee);
            if group == self.calls.group(site.call.caller) {
                within.entry(group).or_default().push(index);
            }
        }
        let mut frames = None;
        for (group, sites) in within {
            let holders = self.procedures_with_cutpoints(group, &sites);
            if !holders.is_empty() {
                let declare = || self.reference_sort("frame", Universe::Frames);
                let sort = *frames.get_or_insert_with(declare);
                self.declare_stack(group, sort, &sites, &holders);
            }
        }
    }

    /// The callers at these sites with a reference that outlasts a call which may reach its object.
    fn procedures_with_cutpoints(&self, group: ProcedureId, sites: &[usize]) -> Vec<ProcedureId> {
        let program = self.program;
        let sites = sites.iter().map(|&site| &self.calls.sites[site]);
        let is_root = |&variable: &VarId| {
            let has_objects = program[variable].keys.iter().any(|key| key.is_reference());
            (program[variable].ty.is_reference() || has_objects)
                && !super::support::is_field(program, variable)
        };
        let mut parameters = sites.clone().flat_map(|site| &program[site.call.callee].parameters);
        // A hint may speak of any object.
        let reaches_objects = parameters.any(is_root)
            || program[group].footprint.accessed.iter().any(is_root)
            || program.predicates().len() + program.cardinalities().len() > 0
            || self.options.further_hints.is_some();
        let holds_objects =
            |site: &&super::Site| reaches_objects && site.surviving.iter().any(is_root);
        // A result can be said to count what a parameter reaches only while that is kept.
        let may_count = |site: &&super::Site| {
            let caller = &program[site.call.caller];
            !self.layout.counts.is_empty()
                && caller
                    .result
                    .is_some_and(|it| program[it].ty == Type::Int && self.relevance.matters(it))
                && caller.parameters.iter().any(is_root)
        };
        sites
            .filter(|site| holds_objects(site) || may_count(site))
            .map(|site| site.call.caller)
            .collect()
    }

    fn declare_stack(
        &mut self,
        group: ProcedureId,
        sort: Sort,
        sites: &[usize],
        holders: &[ProcedureId],
    ) {
        let program = self.program;
        let is_tracked =
            |place: &Place| place.value.or(place.defined).is_some() || place.quantity.is_some();
        let surviving = sites.iter().flat_map(|&site| &self.calls.sites[site].surviving).copied();
        let mut saved: Vec<_> =
            surviving.filter(|&local| self.layout.place(local).is_some_and(is_tracked)).collect();
        let is_assigned =
            |variable| self.usage.edges.iter().any(|e| e.action.assigned() == Some(variable));
        let parameters = holders.iter().flat_map(|&holder| &program[holder].parameters).copied();
        let kept: Vec<_> =
            parameters.filter(|&it| program[it].ty.is_reference() && !is_assigned(it)).collect();
        saved.extend(&kept);
        saved.sort_unstable();
        saved.dedup();

        let top = self.core("top frame", &[sort], Core::Value(Storage::Top(group)));
        let below = self.core("below", &[sort, sort], Core::Value(Storage::Below(group)));
        let paths = self.derive_list(below);
        self.derive_reach(top, paths);
        for &index in sites {
            let name = format!("pushed@{}", self.calls.sites[index].line);
            self.calls.sites[index].mark = Some(self.core(&name, &[sort], Core::PushedAt(index)));
        }
        for &local in &saved {
            let name = format!("saved {}", program[local].name);
            self.place(Storage::Saved(local), &name, vec![sort], program[local].ty);
            if self.layout.place(local).is_some_and(|place| place.defined.is_some()) {
                self.defined(Storage::Saved(local), &name);
            }
        }
        saved.iter().for_each(|&local| self.derive_holding(local, top));
        sites.iter().for_each(|&site| self.derive_links(site, below));
        self.layout.stacks.push(Stack { group, sort, top, below, saved, kept });
    }

    fn saved_function(&self, local: VarId) -> Option<Predicate> {
        self.layout.places.get(&Storage::Saved(local))?.value
    }

    /// Keeps apart what suspended frames point to, and above all what the newest one does.
    fn derive_holding(&mut self, local: VarId, top: Predicate) {
        let Some(saved) = self.saved_function(local) else { return };
        self.derive_ownership(saved, true);
        let sort = self.vocabulary[saved].sorts[1];
        let trees =
            self.layout.trees.iter().filter(|tree| self.vocabulary[tree.paths].sorts[0] == sort);
        for paths in trees.map(|tree| tree.paths).collect::<Vec<_>>() {
            self.derive_owned_paths(saved, paths, true);
        }
        let [frames, objects] = self.vocabulary[saved].sorts[..] else { return };
        let (object, frame) = (Var::new(0, objects), Var::new(1, frames));
        let name = format!("caller's {}", self.program[local].name);
        let newest = self.derive(
            &name,
            &[objects],
            Formula::read(frame, top, &[], saved.of([frame, object])),
        );
        self.layout.abstraction.push(newest);
    }

    /// Where a call passes a saved local, or a field of one, each frame remembers that of the next.
    fn derive_links(&mut self, site: usize, below: Predicate) {
        let (program, call) = (self.program, self.calls.sites[site].call.clone());
        for (&parameter, argument) in program[call.callee].parameters.iter().zip(&call.arguments) {
            let Some(passed) = self.saved_function(parameter) else { continue };
            let flows =
                self.usage.flows.iter().filter(|flow| Expr::Variable(flow.target) == *argument);
            let loaded =
                flows.map(|flow| &flow.value).filter(|value| matches!(value, Expr::Read(..)));
            for origin in loaded.chain([argument]) {
                let (field, local) = match origin {
                    Expr::Variable(local) => (None, *local),
                    Expr::Read(field, keys) if let [Expr::Variable(local)] = keys[..] => {
                        (Some(*field), local)
                    }
                    _ => continue,
                };
                let Some(saved) = self.saved_function(local) else { continue };
                let [frames, holders] = self.vocabulary[saved].sorts[..] else { continue };
                let (frame, older) = (Var::new(0, frames), Var::new(1, frames));
                let (holder, value) =
                    (Var::new(2, holders), Var::new(3, self.vocabulary[passed].sorts[1]));
                let link = match field.map(|field| self.layout.function(field)) {
                    None => passed.of([frame, holder]),
                    Some(Some(field)) => {
                        Formula::read(value, field, &[holder], passed.of([frame, value]))
                    }
                    Some(None) => continue,
                };
                let link = Formula::read(
                    older,
                    below,
                    &[frame],
                    Formula::read(holder, saved, &[older], link),
                );
                let name = format!("{} was {}", program[parameter].name, origin.display(program));
                let link = self.derive(&name, &[frames], link);
                self.layout.abstraction.push(link);
            }
        }
    }
}
