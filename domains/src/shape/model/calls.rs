//! Call sites, and the stack of frames that recursion needs.
//!
//! The stack is summarised like any list, after Rinetzky and Sagiv, "Interprocedural Shape Analysis
//! for Recursive Programs".

use super::usage::defined_at;
use super::{Builder, Core, Measure, Place, Quantity, Storage, Universe};
use crate::lang::{Action, Call, EdgeId, Expr, Role, VarId};
use crate::shape::logic::{Formula, Predicate, Sort, Var};

/// A mark stays in the state of every callee below it, so tabulation meets a context for each path
/// of marked sites. A procedure that more paths lead to has none, and a return from it takes every
/// case of its context.
const MARKED_PATHS: usize = 32;

/// A call edge.
pub(crate) struct Site {
    pub call: Call,
    pub edge: EdgeId,
    /// Whether caller and callee are both recursive, so that the caller's variables must make way.
    pub pushes: bool,
    /// The caller's plain locals that may be read after the call. The others are forgotten.
    pub surviving: Vec<VarId>,
    /// [`Core::Called`] or [`Core::PushedAt`], if there is another site to tell it from.
    pub mark: Option<Predicate>,
    /// Where integer arguments, or the result, wait while variables are moved.
    pub passed: Vec<Quantity>,
}

/// It exists if some site that pushes has something to save.
pub(crate) struct Stack {
    pub sort: Sort,
    pub top: Predicate,
    pub below: Predicate,
    /// The reference parameters that are never assigned. They tie each frame to the next.
    pub kept: Vec<VarId>,
}

impl Builder<'_> {
    pub(super) fn declare_sites(&mut self) {
        let program = self.program;
        let mut passed = Vec::new();
        for (id, edge) in program.edges() {
            let Action::Call(call) = &edge.action else { continue };
            if !program[call.caller].reachable {
                continue;
            }
            while passed.len() <= call.arguments.len() {
                passed.push(self.quantity("argument", Measure::Passed));
            }
            self.layout.sites.push(Site {
                call: call.clone(),
                edge: id,
                pushes: program[call.caller].recursive && program[call.callee].recursive,
                surviving: Vec::new(),
                mark: None,
                passed: passed[..=call.arguments.len()].to_vec(),
            });
        }
        for (id, local) in program.variables().filter(|(_, variable)| !variable.is_map()) {
            let mut sites = self
                .layout
                .sites
                .iter_mut()
                .filter(|s| Some(s.call.caller) == local.owner)
                .peekable();
            if sites.peek().is_none() || matches!(local.role, Role::Initial(_)) {
                continue;
            }
            let defined = defined_at(program, &self.usage.edges, id);
            let survives = |edge: EdgeId| {
                defined.contains(&program[edge].source) && !program[edge].dead.contains(&id)
            };
            for site in sites.filter(|site| site.call.result != Some(id)) {
                site.surviving.extend(survives(site.edge).then_some(id));
            }
        }
        let paths = self.call_paths();
        for index in 0..self.layout.sites.len() {
            let Site { call, pushes, edge, .. } = &self.layout.sites[index];
            let alike = |site: &&Site| !site.pushes && site.call.callee == call.callee;
            let is_markable = !pushes && paths[call.callee.index()] <= MARKED_PATHS;
            if is_markable && self.layout.sites.iter().filter(alike).count() > 1 {
                let name = format!("called@{}", program[program[*edge].source].span.line);
                self.layout.sites[index].mark = Some(self.core(&name, &[], Core::Called(index)));
            }
        }
    }

    /// For each procedure, how many paths of sites that do not push lead to it, up to just past
    /// [`MARKED_PATHS`]. Such sites form no cycle.
    fn call_paths(&self) -> Vec<usize> {
        let mut paths = vec![1; self.program.procedures().len()];
        loop {
            let mut sums = vec![0; paths.len()];
            for Site { call, .. } in self.layout.sites.iter().filter(|site| !site.pushes) {
                sums[call.callee.index()] += paths[call.caller.index()];
            }
            sums.iter_mut().for_each(|sum| *sum = (*sum).clamp(1, MARKED_PATHS + 1));
            if sums == paths {
                return paths;
            }
            paths = sums;
        }
    }

    /// A result must be known to be defined wherever its receiver is.
    pub(super) fn pass_definedness(&mut self) {
        let is_tracked = |builder: &Self, variable| {
            builder.layout.place(variable).is_some_and(|place| place.defined.is_some())
        };
        while let Some(result) = self.layout.sites.iter().find_map(|Site { call, .. }| {
            let (target, result) = call.result.zip(self.program[call.callee].result)?;
            (is_tracked(self, target) && !is_tracked(self, result)).then_some(result)
        }) {
            self.defined(Storage::Variable(result), &self.program[result].name);
        }
    }

    pub(super) fn declare_stack(&mut self) {
        let program = self.program;
        let pushing: Vec<_> =
            (0..self.layout.sites.len()).filter(|&s| self.layout.sites[s].pushes).collect();
        let surviving = pushing.iter().flat_map(|&site| &self.layout.sites[site].surviving);
        let is_tracked =
            |place: &Place| place.value.or(place.defined).is_some() || place.quantity.is_some();
        let mut saved: Vec<_> =
            surviving.copied().filter(|&v| self.layout.place(v).is_some_and(is_tracked)).collect();
        if saved.is_empty() {
            return;
        }
        let holders = saved.iter().filter(|&&local| program[local].ty.is_reference());
        let parameters =
            holders.filter_map(|&local| program[local].owner).flat_map(|p| &program[p].parameters);
        let is_assigned = |&variable: &VarId| {
            self.usage.edges.iter().any(|e| e.action.assigned() == Some(variable))
        };
        let kept: Vec<_> = parameters
            .copied()
            .filter(|p| program[*p].ty.is_reference() && !is_assigned(p))
            .collect();
        saved.extend(&kept);
        saved.sort_unstable();
        saved.dedup();

        let sort = self.reference_sort("frame", Universe::Frames);
        let top = self.core("top frame", &[sort], Core::Value(Storage::Top));
        let below = self.core("below", &[sort, sort], Core::Value(Storage::Below));
        self.layout.stack = Some(Stack { sort, top, below, kept });
        let paths = self.derive_list(below);
        self.derive_reach(top, paths);
        for &index in &pushing {
            let line = program[program[self.layout.sites[index].edge].source].span.line;
            self.layout.sites[index].mark =
                Some(self.core(&format!("pushed@{line}"), &[sort], Core::PushedAt(index)));
        }
        for &local in &saved {
            let name = format!("saved {}", program[local].name);
            self.place(Storage::Saved(local), &name, vec![sort], program[local].ty);
            if self.layout.place(local).is_some_and(|place| place.defined.is_some()) {
                self.defined(Storage::Saved(local), &name);
            }
        }
        for &local in &saved {
            self.derive_holding(local, top);
        }
        for index in pushing {
            self.derive_links(index, below);
        }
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
        let newest = self.define(
            &name,
            &[objects],
            Formula::read(frame, top, &[], saved.of([frame, object])),
        );
        self.layout.abstraction.push(newest);
    }

    /// Where a call passes a saved local, or a field of one, each frame remembers that of the next.
    fn derive_links(&mut self, site: usize, below: Predicate) {
        let (program, call) = (self.program, self.layout.sites[site].call.clone());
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
                let link = self.define(&name, &[frames], link);
                self.layout.abstraction.push(link);
            }
        }
    }
}
