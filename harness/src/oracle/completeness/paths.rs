//! Runs a program along all its paths.

use std::collections::VecDeque;

use domains::lang::{Action, Edge, EdgeId, Expr, NodeId, ProcedureId, Program, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::samples::{Column, LARGEST, TooMuch, Unwritten, Value, Values};
use crate::Completeness;

/// The end of a path.
#[derive(Clone)]
struct State {
    node: NodeId,
    calls: Vec<EdgeId>,
    /// The globals, and then the locals of each frame.
    slots: Vec<Value>,
}

/// The paths that were followed past a join, and the dimension of their states.
type Join = (Vec<Vec<Value>>, usize);

pub(super) struct Paths<'p> {
    program: &'p Program,
    pub class: Completeness,
    /// How many operators and constants the program's statements have.
    size: usize,
    values: Values,
    /// For each variable, its position among the globals or among its procedure's locals.
    positions: Vec<usize>,
    /// For each node, the globals and the innermost locals of the states there.
    seen: Vec<Vec<Vec<Value>>>,
    /// Whether no recursion was cut short.
    pub is_exhaustive: bool,
}

impl<'p> Paths<'p> {
    /// Follows paths with at most `depth` unfinished calls of recursive procedures.
    pub fn enumerate(
        program: &'p Program,
        class: Completeness,
        depth: usize,
    ) -> Result<Self, TooMuch> {
        let mut positions = vec![0; program.variables().len()];
        for scope in program.procedures().map(|(_, p)| &p.locals[..]).chain([program.globals()]) {
            (0..).zip(scope).for_each(|(position, name)| positions[name.index()] = position);
        }
        let (values, seen) = (Values::default(), vec![Vec::new(); program.nodes().len()]);
        let mut paths = Paths {
            program,
            class,
            size: size(program),
            values,
            positions,
            seen,
            is_exhaustive: true,
        };
        let starts = program.procedures().map(|(id, _)| id);
        let starts = starts.filter(|&id| id == program.entry() || !follows_calls(class));
        let mut pending: VecDeque<State> = starts.map(|start| paths.start(start)).collect();
        let mut joins: FxHashMap<(NodeId, Vec<EdgeId>), Join> = FxHashMap::default();
        while let Some(state) = pending.pop_front() {
            paths.values.spend(state.slots.len() + 1)?;
            let node = &program[state.node];
            if node.incoming.len() > 1 {
                let join = joins.entry((state.node, state.calls.clone())).or_default();
                if !paths.breaks_an_equality(join, &state) {
                    continue;
                }
            }
            let frame = state.slots.len() - program[node.procedure].locals.len();
            let visible = [&state.slots[..program.globals().len()], &state.slots[frame..]];
            paths.seen[state.node.index()].push(visible.concat());
            if state.node == program[node.procedure].exit {
                pending.extend(paths.returned(state.clone()));
            }
            pending.extend(node.outgoing.iter().filter_map(|&e| paths.step(&state, e, depth)));
        }
        Ok(paths)
    }

    fn start(&mut self, procedure: ProcedureId) -> State {
        let count = self.program.globals().len() + self.program[procedure].locals.len();
        let slots = (0..count).map(|_| self.values.atom()).collect();
        State { node: self.program[procedure].entry, calls: Vec::new(), slots }
    }

    fn breaks_an_equality(&mut self, (states, dimension): &mut Join, state: &State) -> bool {
        states.push(state.slots.clone());
        let columns = (0..state.slots.len()).map(|slot| column(states, slot));
        let found = self.values.dimension(columns.collect());
        let is_new = states.len() == 1 || found > *dimension;
        match is_new {
            true => *dimension = found,
            false => _ = states.pop(),
        }
        is_new
    }

    /// Where a variable is among `slots`, whose innermost frame is its owner's.
    fn slot(&self, slots: &[Value], variable: VarId) -> usize {
        let owner = self.program[variable].owner.map(|owner| &self.program[owner]);
        owner.map_or(0, |owner| slots.len() - owner.locals.len()) + self.positions[variable.index()]
    }

    fn evaluate(&mut self, slots: &[Value], expr: &Expr) -> Value {
        let mut read = FxHashMap::default();
        expr.for_each_variable(&mut |name| _ = read.insert(name, slots[self.slot(slots, name)]));
        self.values.evaluate(expr, &|name| read[&name])
    }

    /// `None` where the class takes the expression as unknown.
    fn right_side(&mut self, state: &State, expr: &Expr) -> Option<Value> {
        let mut read = FxHashSet::default();
        expr.for_each_variable(&mut |name| _ = read.insert(name));
        let is_simple = read.len() <= 1 && read.iter().all(|&name| !self.program[name].is_map());
        (is_simple || !follows_calls(self.class)).then(|| self.evaluate(&state.slots, expr))
    }

    fn set(&mut self, state: &mut State, variable: VarId, value: Option<Value>) {
        let slot = self.slot(&state.slots, variable);
        state.slots[slot] = value.unwrap_or_else(|| self.values.atom());
    }

    fn step(&mut self, from: &State, id: EdgeId, depth: usize) -> Option<State> {
        let (program, mut state) = (self.program, from.clone());
        let value = match &program[id].action {
            Action::Call(call) if follows_calls(self.class) => {
                let callers =
                    from.calls.iter().map(|&site| program[site].source).chain([from.node]);
                let open = callers.filter(|&node| program[program[node].procedure].recursive);
                let callee = &program[call.callee];
                if callee.recursive && open.count() >= depth {
                    self.is_exhaustive = false;
                    return None;
                }
                state.slots.extend(callee.locals.iter().map(|_| self.values.atom()));
                for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
                    let value = self.right_side(from, argument);
                    self.set(&mut state, parameter, value);
                }
                state.calls.push(id);
                return Some(State { node: callee.entry, ..state });
            }
            Action::Call(call) => {
                let written = &program[call.callee].footprint.written;
                written.iter().for_each(|&global| self.set(&mut state, global, None));
                None
            }
            Action::Assign(_, value) => self.right_side(from, value),
            _ => None,
        };
        Some(self.finish(state, &program[id], value))
    }

    fn returned(&mut self, mut state: State) -> Option<State> {
        let site = &self.program[state.calls.pop()?];
        let callee = &self.program[self.program[state.node].procedure];
        let result = callee.result.map(|result| state.slots[self.slot(&state.slots, result)]);
        state.slots.truncate(state.slots.len() - callee.locals.len());
        Some(self.finish(state, site, result))
    }

    fn finish(&mut self, mut state: State, edge: &Edge, value: Option<Value>) -> State {
        if let Some(target) = edge.action.assigned() {
            self.set(&mut state, target, value);
        }
        edge.dead.iter().for_each(|&dead| self.set(&mut state, dead, None));
        State { node: edge.target, ..state }
    }

    /// Whether two expressions are equal at the end of every path to a node.
    pub fn equates(&mut self, node: NodeId, left: &Expr, right: &Expr) -> bool {
        let states = self.seen[node.index()].clone();
        states.iter().all(|slots| self.evaluate(slots, left) == self.evaluate(slots, right))
    }

    /// Equalities from which all of the class that hold at a node follow; `None` if no path gets there.
    pub fn equalities(&mut self, node: NodeId) -> Result<Option<Vec<(VarId, Expr)>>, TooMuch> {
        let (program, states) = (self.program, &self.seen[node.index()]);
        if states.is_empty() {
            return Ok(None);
        }
        let names = program.globals().iter().chain(&program[program[node].procedure].locals);
        let mut equalities = Vec::new();
        let mut distinct: Vec<(VarId, Column)> = Vec::new();
        for (slot, &name) in names.enumerate() {
            let column = column(states, slot);
            match distinct.iter().find(|(_, known)| *known == column) {
                Some(&(equal, _)) => equalities.push((name, Expr::Variable(equal))),
                None => distinct.push((name, column)),
            }
        }
        let (choices, largest): (Vec<&[_]>, _) = match self.class {
            Completeness::WithinProcedures => (vec![&distinct], self.size.min(LARGEST)),
            Completeness::OneVariableRightSides => (distinct.chunks(1).collect(), LARGEST),
        };
        for (name, column) in &distinct {
            for variables in &choices {
                match self.values.write(column, variables, &mut largest.clone()) {
                    Ok(value) if equalities.iter().all(|(_, known)| *known != value) => {
                        equalities.push((*name, value));
                    }
                    Err(Unwritten::TooLong) if largest == LARGEST => return Err(TooMuch),
                    _ => {}
                }
                self.values.spend(1)?;
            }
        }
        Ok(Some(equalities))
    }
}

fn follows_calls(class: Completeness) -> bool {
    class == Completeness::OneVariableRightSides
}

fn column(states: &[Vec<Value>], slot: usize) -> Column {
    states.iter().map(|slots| slots[slot]).collect()
}

fn size(program: &Program) -> usize {
    let mut symbols = 0;
    for operand in program.edges().flat_map(|(_, edge)| edge.action.operands()) {
        operand.walk(&mut |e| {
            symbols += usize::from(!matches!(e, Expr::Variable(_) | Expr::Read(..)))
        });
    }
    symbols
}
