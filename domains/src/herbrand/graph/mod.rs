//! `herbrand`: Gulwani and Necula, *A Polynomial-Time Algorithm for Global Value Numbering*.
//!
//! A state is a graph of shared terms whose nodes are labelled with the variables that equal them.
//! Its join is a product of two graphs, and a few joins can make that exponential, so a variable
//! keeps its term only up to a size that is polynomial in the program's. No equality up to the
//! program's own size is lost by this.
//!
//! Beyond the paper, guards unify their sides, and a procedure's state relates its variables to
//! their values on entry, which a return instantiates. That is not complete through recursion.

mod draft;
mod state;
mod unify;

use std::hash::BuildHasher;
use std::rc::Rc;

use draft::Draft;
use rustc_hash::FxBuildHasher;
pub use state::TermGraph;
use state::TermNode;

use super::Symbol;
use super::equalities::{Equalities, Rule};
use crate::domain::{Invariant, ProgramDomain};
use crate::lang::{
    Action, Call, Comparison, Condition, Edge, Expr, NodeId, ProcedureId, Program, VarId,
};
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;

/// The size bound for what a callee is told. A start state can be a context, and each larger term
/// would be one more.
const ENTRY_BOUND: SizeLimit = SizeLimit::new(16, 1);

/// Herbrand equalities as shared term graphs.
pub struct TermGraphs {
    program: Rc<Program>,
    bound: usize,
}

impl TermGraphs {
    /// The domain for `program`.
    pub fn new(program: Rc<Program>) -> Self {
        let mut symbols = 0;
        let mut count = |expr: &Expr| expr.walk(&mut |e| symbols += Symbol::of(e).iter().len());
        program.edges().flat_map(|(_, edge)| edge.action.operands()).for_each(&mut count);
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Holds(comparison) = &obligation.condition {
                comparison.operands().into_iter().for_each(&mut count);
            }
        }
        // An equality follows from larger ones earlier on a path. Each statement adds its symbols,
        // and need be passed no more often than there are variables.
        let locals = program.procedures().map(|(_, procedure)| procedure.locals.len()).max();
        let variables = program.globals().len() + locals.unwrap_or(0);
        TermGraphs { bound: symbols * (variables + 1), program }
    }

    fn change(&self, state: &mut TermGraph, change: impl FnOnce(&mut Draft)) {
        let mut draft = Draft::of(state);
        change(&mut draft);
        *state = draft.finish(self.bound);
    }

    fn assume(&self, state: &mut TermGraph, comparison: &Comparison) {
        let mut draft = Draft::of(state);
        match draft.assume(&self.program, comparison) {
            true => *state = draft.finish(self.bound),
            false => *state = TermGraph::bottom(),
        }
    }

    fn plain<'a>(&'a self, globals: &'a [VarId]) -> impl Iterator<Item = VarId> + 'a {
        globals.iter().copied().filter(|&global| !self.program[global].is_map())
    }

    fn written_globals(&self, by: ProcedureId) -> impl Iterator<Item = VarId> {
        self.plain(&self.program[by].footprint.written)
    }

    fn initial_of(&self, variable: VarId) -> VarId {
        self.program[variable].initial.expect("a parameter or a plain global")
    }

    /// The callee's variables that keep their values throughout the call, with those values.
    fn inputs(&self, caller: &mut Draft, call: &Call) -> Vec<(VarId, usize)> {
        let callee = &self.program[call.callee];
        let arguments = callee.parameters.iter().zip(&call.arguments);
        let mut inputs: Vec<_> =
            arguments.map(|(&p, value)| (self.initial_of(p), caller.evaluate(value))).collect();
        for global in self.plain(&callee.footprint.accessed) {
            let is_written = callee.footprint.written.binary_search(&global).is_ok();
            let keeper = if is_written { self.initial_of(global) } else { global };
            inputs.push((keeper, caller.value(global)));
        }
        inputs
    }
}

impl ProgramDomain for TermGraphs {
    type State = TermGraph;

    fn initial(&self) -> TermGraph {
        Draft::default().finish(self.bound)
    }

    fn execute(&self, state: &mut TermGraph, edge: &Edge) {
        match &edge.action {
            Action::Assume(comparison) => self.assume(state, comparison),
            Action::Assign(target, value) => self.change(state, |draft| {
                let value = draft.evaluate(value);
                draft.values.insert(*target, value);
            }),
            other => self.forget(state, other.assigned().as_slice()),
        }
    }

    fn forget(&self, state: &mut TermGraph, dead: &[VarId]) {
        if dead.iter().any(|&variable| state.value(variable).is_some()) {
            self.change(state, |draft| draft.values.retain(|known, _| !dead.contains(known)));
        }
    }

    fn may_fail(&self, state: &TermGraph, condition: &Condition, _: NodeId) -> bool {
        match condition {
            Condition::Holds(holds) => Draft::of(state).assume(&self.program, &holds.negated()),
            _ => true,
        }
    }

    fn assume_passed(&self, state: &mut TermGraph, condition: &Condition, _: NodeId) {
        if let Condition::Holds(comparison) = condition {
            self.assume(state, comparison);
        }
    }

    fn enter(&self, caller: &TermGraph, call: &Call) -> TermGraph {
        let mut draft = Draft::of(caller);
        draft.values = self.inputs(&mut draft, call).into_iter().collect();
        let parameters = self.program[call.callee].parameters.iter().copied();
        for variable in parameters.chain(self.written_globals(call.callee)) {
            draft.values.insert(variable, draft.values[&self.initial_of(variable)]);
        }
        TermGraph { bound: self.bound, ..draft.finish(ENTRY_BOUND.get()) }
    }

    fn leave(&self, caller: &TermGraph, exit: &TermGraph, call: &Call) -> TermGraph {
        let mut draft = Draft::of(caller);
        draft.hit_limit |= exit.hit_limit;
        let mut copies = vec![None; exit.nodes.len()];
        for (input, value) in self.inputs(&mut draft, call) {
            if let Some(node) = exit.value(input) {
                copies[node].get_or_insert(value);
            }
        }
        let globals = self.written_globals(call.callee).map(|global| (global, global));
        for (target, output) in globals.chain(call.result.zip(self.program[call.callee].result)) {
            let value = match exit.value(output) {
                Some(node) => draft.copy(&exit.nodes, node, &mut copies),
                None => draft.unknown(),
            };
            draft.values.insert(target, value);
        }
        draft.finish(self.bound)
    }

    fn invariant(&self, state: &TermGraph, _: NodeId) -> Box<dyn Invariant> {
        let graph = state.clone();
        let mut equalities = Equalities::new(self.program.clone(), move |left, right| {
            let mut draft = Draft::of(&graph);
            draft.evaluate(left) == draft.evaluate(right)
        });
        let mut names = vec![Vec::new(); state.nodes.len()];
        state.values.iter().for_each(|&(variable, node)| names[node].push(variable));
        let mut rules = Vec::new();
        for (node, names) in state.nodes.iter().zip(names) {
            let term = match node {
                TermNode::Apply(symbol, children) => {
                    let children = children.iter().map(|&child| rules[child]).collect();
                    Some(equalities.rule(Rule::Apply(symbol.clone(), children)))
                }
                TermNode::Unknown(_) => None,
            };
            let Some((&first, others)) = names.split_first() else {
                rules.extend(term);
                continue;
            };
            let name = equalities.rule(Rule::Variable(first));
            term.into_iter().for_each(|term| equalities.state(first, term));
            others.iter().for_each(|&other| equalities.state(other, name));
            rules.push(name);
        }
        Box::new(equalities)
    }

    fn fingerprint(&self, state: &TermGraph) -> u64 {
        FxBuildHasher.hash_one((&state.nodes, &state.values))
    }

    fn hit_limit(&self, state: &TermGraph) -> bool {
        state.hit_limit
    }
}
