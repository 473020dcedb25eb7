//! Call sites, and the integers that travel with a call.

use std::collections::BTreeSet;

use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::defined_at;
use super::{Builder, Measure, Quantity, Storage};
use crate::lang::{Action, Call, Edge, ProcedureId, Role, VarId};
use crate::shape::logic::Predicate;

/// The edges of a procedure that make the same call.
pub(crate) struct Site {
    pub call: Call,
    /// That of its first edge.
    pub line: u32,
    /// The caller's plain locals that may be read after the call. The others are forgotten.
    pub surviving: BTreeSet<VarId>,
    /// If the caller's variables move into a frame, the predicate of the frames that it pushed.
    pub mark: Option<Predicate>,
}

/// An integer that a callee starts with: a parameter, or a global that it writes.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub variable: VarId,
    pub quantity: Quantity,
    /// Where the callee keeps the value that it started with.
    pub initial: Quantity,
    /// Where the caller keeps that same value.
    pub passed: Quantity,
}

#[derive(Default)]
pub(crate) struct Calls {
    pub sites: Vec<Site>,
    /// The locals that survive at some site.
    pub survivors: FxHashSet<VarId>,
    /// Where integers wait while variables are moved: the result first, and then the inputs.
    passed: Vec<Quantity>,
    /// By procedure.
    inputs: Vec<Vec<Input>>,
    /// By procedure, the first of those that it calls and is called by.
    groups: Vec<ProcedureId>,
    by_ends: FxHashMap<(ProcedureId, ProcedureId), Vec<usize>>,
}

impl Calls {
    /// The position of a call's site; `None` if the program makes no such call.
    pub fn site(&self, call: &Call) -> Option<usize> {
        let alike = self.by_ends.get(&(call.caller, call.callee))?;
        alike.iter().copied().find(|&site| self.sites[site].call == *call)
    }

    /// Names the procedures that call each other, or the one that is not recursive.
    pub fn group(&self, procedure: ProcedureId) -> ProcedureId {
        self.groups[procedure.index()]
    }

    pub fn inputs(&self, callee: ProcedureId) -> &[Input] {
        &self.inputs[callee.index()]
    }

    /// Where an integer result waits.
    pub fn result(&self) -> Quantity {
        self.passed[0]
    }
}

impl Builder<'_> {
    pub(super) fn declare_sites(&mut self) {
        let program = self.program;
        let mut lifetimes = FxHashMap::default();
        for Edge { action, source, dead, .. } in &self.usage.edges {
            let Action::Call(call) = action else { continue };
            let calls = &mut self.calls;
            let site = calls.site(call).unwrap_or_else(|| {
                let (line, surviving) = (program[*source].span.line, BTreeSet::new());
                calls
                    .by_ends
                    .entry((call.caller, call.callee))
                    .or_default()
                    .push(calls.sites.len());
                calls.sites.push(Site { call: call.clone(), line, surviving, mark: None });
                calls.sites.len() - 1
            });
            for &local in &program[call.caller].locals {
                if !program[local].is_map()
                    && !matches!(program[local].role, Role::Initial(_))
                    && call.result != Some(local)
                    && !dead.contains(&local)
                    && lifetimes
                        .entry(local)
                        .or_insert_with(|| defined_at(program, local))
                        .contains(source)
                {
                    calls.sites[site].surviving.insert(local);
                    calls.survivors.insert(local);
                }
            }
        }
        self.group_procedures();
        self.declare_inputs();
    }

    fn group_procedures(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        self.program.procedures().for_each(|_| _ = graph.add_node(()));
        let ends = self.calls.sites.iter().map(|site| (site.call.caller, site.call.callee));
        graph.extend_with_edges(ends.map(|(from, to)| (from.index() as u32, to.index() as u32)));
        self.calls.groups = vec![ProcedureId::default(); graph.node_count()];
        for members in petgraph::algo::kosaraju_scc(&graph) {
            let first = members.iter().min().expect("a component has a member").index();
            members.iter().for_each(|it| self.calls.groups[it.index()] = ProcedureId::new(first));
        }
    }

    fn declare_inputs(&mut self) {
        let program = self.program;
        let mut initials = FxHashMap::default();
        self.passed(0);
        for (_, procedure) in program.procedures() {
            let mut inputs = Vec::new();
            for &variable in procedure.parameters.iter().chain(&procedure.footprint.written) {
                let quantity = self.layout.place(variable).and_then(|place| place.quantity);
                let Some((quantity, old)) = quantity.zip(program[variable].initial) else {
                    continue;
                };
                let declare = || self.quantity(&program[old].name, Measure::Initial(old));
                let initial = *initials.entry(old).or_insert_with(declare);
                inputs.push(Input {
                    variable,
                    quantity,
                    initial,
                    passed: self.passed(inputs.len() + 1),
                });
            }
            self.calls.inputs.push(inputs);
        }
    }

    fn passed(&mut self, position: usize) -> Quantity {
        while self.calls.passed.len() <= position {
            let quantity = self.quantity("argument", Measure::Passed);
            self.calls.passed.push(quantity);
        }
        self.calls.passed[position]
    }

    /// A result must be known to be defined wherever its receiver is.
    pub(super) fn pass_definedness(&mut self) {
        let is_tracked = |builder: &Self, variable| {
            builder.layout.place(variable).is_some_and(|place| place.defined.is_some())
        };
        while let Some(result) = self.calls.sites.iter().find_map(|Site { call, .. }| {
            let (target, result) = call.result.zip(self.program[call.callee].result)?;
            (is_tracked(self, target) && !is_tracked(self, result)).then_some(result)
        }) {
            self.defined(Storage::Variable(result), &self.program[result].name);
        }
    }
}
