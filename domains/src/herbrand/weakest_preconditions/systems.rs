//! The constraint systems S and R (§2.2). Each has one unknown for each node.

use std::rc::Rc;

use super::effect::Effect;
use super::facts::Facts;
use super::model::Model;
use super::summary::Summary;
use super::value::{Content, Shared, Wrapped};
use crate::herbrand::templates::Variable;
use crate::lang::{Action, Edge, EdgeId, NodeId, Program, Role};
use crate::lattice::laws::{self, Violation};
use crate::lattice::{Dynamic, Lattice};
use crate::solver::{self, Lookup, OutOfFuel, Solution, Solver, System, Unknown};

/// At how many nodes of each system the laws are checked.
const LAW_SAMPLES: usize = 3;

pub(super) fn unknown(node: NodeId) -> Unknown {
    Unknown(node.index() as u32)
}

/// A system with one constraint on a node for each of some edges.
pub(super) trait Rules {
    type Value: Content + Default;

    /// What a report calls a value.
    const NAME: &'static str;

    /// The nodes whose values are wanted.
    fn roots(&self, program: &Program) -> Vec<NodeId>;

    /// The edges that constrain a node; `None` where paths start, with the default value.
    fn edges<'p>(&self, program: &'p Program, node: NodeId) -> Option<&'p [EdgeId]>;

    /// The nodes whose values an edge's constraint reads.
    fn operands(&self, program: &Program, edge: &Edge) -> Vec<NodeId>;

    /// What an edge contributes to `node`, from the values of its operands.
    fn along(
        &self,
        model: &mut Model,
        node: NodeId,
        edge: EdgeId,
        operands: &[Rc<Self::Value>],
    ) -> Option<Rc<Self::Value>>;
}

/// S, which goes backwards from each procedure's exit.
pub(super) struct Summaries;

impl Rules for Summaries {
    type Value = Summary;
    const NAME: &'static str = "the summary";

    fn roots(&self, program: &Program) -> Vec<NodeId> {
        let called = program.procedures().filter(|&(id, p)| p.reachable && id != program.entry());
        called.map(|(_, procedure)| procedure.entry).collect()
    }

    fn edges<'p>(&self, program: &'p Program, node: NodeId) -> Option<&'p [EdgeId]> {
        let procedure = program[node].procedure;
        match procedure == program.entry() {
            true => Some(&[]),
            false => (node != program[procedure].exit).then_some(&program[node].outgoing),
        }
    }

    fn operands(&self, program: &Program, edge: &Edge) -> Vec<NodeId> {
        match &edge.action {
            Action::Call(call) => vec![edge.target, program[call.callee].entry],
            _ => vec![edge.target],
        }
    }

    fn along(
        &self,
        model: &mut Model,
        _node: NodeId,
        edge: EdgeId,
        operands: &[Rc<Summary>],
    ) -> Option<Rc<Summary>> {
        let effect = match &model.program[edge].action {
            Action::Call(call) => Effect::of_call(model, edge, call, operands[1].clone()),
            Action::Assign(..) | Action::Havoc(_) | Action::New(_) => {
                Effect::of_assignments(model, edge)
            }
            _ => return Some(operands[0].clone()),
        };
        Some(operands[0].preceded_by(model, &effect).map_or(operands[0].clone(), Rc::new))
    }
}

/// R, which goes forwards from the program's start.
pub(super) struct Reaching {
    /// The solution of S.
    pub summaries: Solution<Dynamic>,
}

impl Rules for Reaching {
    type Value = Facts;
    const NAME: &'static str = "the state";

    fn roots(&self, program: &Program) -> Vec<NodeId> {
        let reachable = program.procedures().filter(|(_, procedure)| procedure.reachable);
        reachable.flat_map(|(_, procedure)| &procedure.nodes).copied().collect()
    }

    fn edges<'p>(&self, program: &'p Program, node: NodeId) -> Option<&'p [EdgeId]> {
        let procedure = program[node].procedure;
        match node == program[procedure].entry {
            true => (procedure != program.entry()).then_some(&program[procedure].call_sites),
            false => Some(&program[node].incoming),
        }
    }

    fn operands(&self, _program: &Program, edge: &Edge) -> Vec<NodeId> {
        vec![edge.source]
    }

    fn along(
        &self,
        model: &mut Model,
        node: NodeId,
        id: EdgeId,
        operands: &[Rc<Facts>],
    ) -> Option<Rc<Facts>> {
        let (program, before) = (model.program.clone(), &operands[0]);
        let edge = &program[id];
        let mut after = match &edge.action {
            Action::Call(call) if node != edge.target => {
                let mut start = before.after(model, &Effect::of_assignments(model, id));
                start.retain(|place| {
                    let variable = model.places.get(place).map(|place| &program[place.variable]);
                    variable.is_some_and(|v| v.role == Role::Global || v.owner == Some(call.callee))
                });
                return Some(Rc::new(start));
            }
            Action::Call(call) => {
                let summary = self.summaries.get(unknown(program[call.callee].entry))?;
                let effect = Effect::of_call(model, id, call, Wrapped::content(summary)?);
                Rc::new(before.after(model, &effect))
            }
            Action::Assign(..) | Action::Havoc(_) | Action::New(_) => {
                Rc::new(before.after(model, &Effect::of_assignments(model, id)))
            }
            Action::Assume(guard) if before.decide(model, guard) == Some(false) => return None,
            _ => before.clone(),
        };
        let is_dead =
            |place: Variable| edge.dead.iter().any(|&dead| model.places.of(dead).contains(&place));
        if !edge.dead.is_empty() && after.mentions(is_dead) {
            Rc::make_mut(&mut after).retain(|place| !is_dead(place));
        }
        Some(after)
    }
}

/// Rules as a system for the solvers.
pub(super) struct Constraints<R> {
    shared: Rc<Shared>,
    pub rules: R,
}

impl<R: Rules> Constraints<R> {
    pub fn new(shared: &Rc<Shared>, rules: R) -> Self {
        Constraints { shared: shared.clone(), rules }
    }

    fn along(
        &self,
        node: NodeId,
        edge: EdgeId,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let program = &self.shared.program;
        let mut operands = Vec::new();
        for operand in self.rules.operands(program, &program[edge]) {
            match Wrapped::content(&lookup(unknown(operand))?) {
                Some(value) => operands.push(value),
                None => return Ok(Dynamic::bottom()),
            }
        }
        let value = self.rules.along(&mut self.shared.model.borrow_mut(), node, edge, &operands);
        Ok(Wrapped::dynamic(&self.shared, value))
    }

    pub fn check_fixpoint(
        &self,
        solver: &dyn Solver<Dynamic>,
        solution: &Solution<Dynamic>,
    ) -> Result<(), String> {
        solver::check(solver, self, solution).map_err(|flaw| {
            let line = self.shared.program[NodeId::new(flaw.unknown.index())].span.line;
            format!("{} at line {line} {}", R::NAME, flaw.reason)
        })
    }

    /// Checks the laws on what meets at some nodes: each edge's share, and the node's value.
    pub fn check_laws(&self, solution: &Solution<Dynamic>) -> Result<(), Violation> {
        let merges = solution.iter().filter_map(|(unknown, value)| {
            let node = NodeId::new(unknown.index());
            let edges = self.rules.edges(&self.shared.program, node)?;
            (edges.len() > 1 && !value.is_bottom()).then_some((node, edges, value))
        });
        let merges: Vec<_> = merges.collect();
        for &(node, edges, value) in merges.iter().step_by(merges.len() / LAW_SAMPLES + 1) {
            let share = |&edge| self.along(node, edge, &mut |read| Ok(solution.value(read))).ok();
            let sample: Vec<_> =
                edges[..2].iter().filter_map(share).chain([value.clone()]).collect();
            laws::check(&sample)?;
        }
        Ok(())
    }
}

impl<R: Rules> System<Dynamic> for Constraints<R> {
    fn roots(&self) -> Vec<Unknown> {
        self.rules.roots(&self.shared.program).into_iter().map(unknown).collect()
    }

    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        if self.shared.meter.count(|counters| &mut counters.evaluations) > self.shared.fuel.get() {
            return Err(OutOfFuel);
        }
        let node = NodeId::new(unknown.index());
        let Some(edges) = self.rules.edges(&self.shared.program, node) else {
            return Ok(Wrapped::dynamic(&self.shared, Some(Rc::new(R::Value::default()))));
        };
        let mut value = Dynamic::bottom();
        for &edge in edges {
            value.join_with(&self.along(node, edge, lookup)?);
        }
        Ok(value)
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        let program = &*self.shared.program;
        let read_by = |(node, _)| {
            let edges = self.rules.edges(program, node).unwrap_or_default().iter();
            let operands = edges.flat_map(|&edge| self.rules.operands(program, &program[edge]));
            operands.map(unknown).collect()
        };
        Some(program.nodes().map(read_by).collect())
    }
}
