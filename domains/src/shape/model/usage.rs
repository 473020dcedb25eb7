//! What a program does with its variables and fields, regardless of the order in which it does so.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::{Action, Call, Edge, Expr, NodeId, ProcedureId, Program, VarId};

/// `target := value`, also for an argument and its parameter, and for a result and its receiver.
pub(crate) struct Flow {
    pub target: VarId,
    pub value: Expr,
    /// The procedure and the outermost loop where it happens.
    pub region: (ProcedureId, Option<NodeId>),
}

pub(crate) struct Usage<'p> {
    program: &'p Program,
    /// The edges of the procedures that can run.
    pub edges: Vec<&'p Edge>,
    pub flows: Vec<Flow>,
    copies: FxHashMap<VarId, Vec<VarId>>,
}

impl<'p> Usage<'p> {
    pub fn new(program: &'p Program) -> Self {
        let can_run = |edge: &&Edge| program[program[edge.source].procedure].reachable;
        let edges: Vec<_> = program.edges().map(|(_, edge)| edge).filter(can_run).collect();
        let mut flows = Vec::new();
        for edge in &edges {
            let region = (program[edge.source].procedure, program[edge.source].outer_loop);
            let mut flow = |target, value| flows.push(Flow { target, value, region });
            match &edge.action {
                Action::Assign(target, value) => flow(*target, value.clone()),
                Action::Call(call) => {
                    let callee = &program[call.callee];
                    for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
                        flow(parameter, argument.clone());
                    }
                    if let Some((target, result)) = call.result.zip(callee.result) {
                        flow(target, Expr::Variable(result));
                    }
                }
                _ => {}
            }
        }
        let mut copies: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for flow in &flows {
            if let Expr::Variable(source) = flow.value {
                copies.entry(source).or_default().push(flow.target);
            }
        }
        Usage { program, edges, flows, copies }
    }

    /// The variables that a variable's value may be copied to, itself included.
    pub fn copies_of(&self, variable: VarId) -> BTreeSet<VarId> {
        self.copies_among(variable, &|_| true)
    }

    fn copies_among(&self, variable: VarId, among: &dyn Fn(VarId) -> bool) -> BTreeSet<VarId> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![variable]);
        while let Some(variable) = pending.pop() {
            if among(variable) && reached.insert(variable) {
                pending.extend(self.copies.get(&variable).into_iter().flatten());
            }
        }
        reached
    }

    /// The flows that read `field`, each with its first key.
    pub fn loads(&self, field: VarId) -> impl Iterator<Item = (&Flow, &Expr)> {
        self.flows.iter().filter_map(move |flow| match &flow.value {
            Expr::Read(map, keys) if *map == field => Some((flow, &keys[0])),
            _ => None,
        })
    }

    /// The stores to `field`, each as its first key and its value.
    pub fn stores(&self, field: VarId) -> impl Iterator<Item = (&Expr, &Expr)> {
        self.edges.iter().filter_map(move |edge| match &edge.action {
            Action::Store(map, keys, value) if *map == field => Some((&keys[0], value)),
            _ => None,
        })
    }

    /// Whether some cursor moves along a field.
    pub fn is_traversed(&self, field: VarId) -> bool {
        let onward = |from: VarId| {
            let holders = self.copies_of(from);
            let loads = self.loads(field);
            loads
                .filter(move |(_, key)| matches!(key, Expr::Variable(key) if holders.contains(key)))
        };
        // Two cursors may take turns.
        self.loads(field).any(|(first, _)| {
            let mut twice = onward(first.target).flat_map(|(second, _)| onward(second.target));
            twice.any(|(third, _)| std::ptr::eq(third, first))
        }) || self.is_popped(field)
    }

    /// Whether a field of another type serves as the cursor, as in `top[s] := next[top[s]]`.
    fn is_popped(&self, step: VarId) -> bool {
        self.edges.iter().any(|edge| {
            let Action::Store(cursor, _, value) = &edge.action else { return false };
            let is_held = |key: &Expr| self.comes_from(key, *cursor);
            self.program[*cursor].keys != self.program[step].keys
                && match value {
                    Expr::Read(map, keys) => *map == step && is_held(&keys[0]),
                    Expr::Variable(it) => {
                        self.loads(step).any(|(flow, key)| flow.target == *it && is_held(key))
                    }
                    _ => false,
                }
        })
    }

    /// Whether an object is made to point to itself, as the header of an empty ring does.
    pub fn closes_ring(&self, field: VarId) -> bool {
        self.stores(field).any(|(key, value)| key == value)
    }

    /// Whether an object that is read from a field may be deleted, having passed only `by` these.
    pub fn is_deleted_through(&self, field: VarId, by: &dyn Fn(VarId) -> bool) -> bool {
        let holders = self.loads(field).flat_map(|(flow, _)| self.copies_among(flow.target, by));
        let holders: BTreeSet<_> = holders.collect();
        self.edges.iter().any(|edge| match &edge.action {
            Action::Delete(Expr::Variable(variable)) => holders.contains(variable),
            Action::Delete(Expr::Read(map, _)) => *map == field,
            _ => false,
        })
    }

    /// Whether the program links objects both ways, forth by one field and back by the other.
    pub fn are_inverse(&self, forth: VarId, back: VarId) -> bool {
        let forwards = self.links(forth);
        self.links(back).iter().any(|(key, value)| {
            matches!(key, Expr::Read(map, keys) if *map == forth && keys[0] == *value)
                || forwards.iter().any(|stored| (&stored.0, &stored.1) == (value, key))
        })
    }

    /// The stores to a field, also as the callers see them: a constructor that sets `parent[n] := p`
    /// and returns `n` makes `x := make(y)` a store of `y` at `x`.
    fn links(&self, field: VarId) -> BTreeSet<(Expr, Expr)> {
        let program = self.program;
        let outside = |expr: &Expr, call: &Call| {
            let Expr::Variable(variable) = expr else { return None };
            let callee = &program[call.callee];
            match callee.parameters.iter().position(|it| it == variable) {
                _ if program[*variable].owner.is_none() => Some(expr.clone()),
                Some(position) => Some(call.arguments[position].clone()),
                None => {
                    let is_returned = program[*variable].owner == Some(call.callee)
                        && self.copies_of(*variable).contains(&callee.result?);
                    call.result.filter(|_| is_returned).map(Expr::Variable)
                }
            }
        };
        let mut pending: Vec<_> =
            self.stores(field).map(|(key, value)| (key.clone(), value.clone())).collect();
        let mut links = BTreeSet::new();
        while let Some((key, value)) = pending.pop() {
            let owner = [&key, &value].into_iter().find_map(|expr| match expr {
                Expr::Variable(variable) => program[*variable].owner,
                _ => None,
            });
            if links.insert((key.clone(), value.clone())) {
                for &site in owner.iter().flat_map(|&owner| &program[owner].call_sites) {
                    let Action::Call(call) = &program[site].action else { continue };
                    // `x := f(x)` has an `x` before and another after, which is no link to itself.
                    let link = outside(&key, call).zip(outside(&value, call));
                    pending.extend(link.filter(|(key, value)| key != value));
                }
            }
        }
        links
    }

    /// Whether an expression reads a field, or is a variable that is given what one holds.
    fn comes_from(&self, expr: &Expr, field: VarId) -> bool {
        match expr {
            Expr::Read(map, _) => *map == field,
            Expr::Variable(variable) => self.loads(field).any(|(flow, _)| flow.target == *variable),
            _ => false,
        }
    }

    /// Whether `step` is read or written at what `head` holds.
    pub fn leads_on(&self, head: VarId, step: VarId) -> bool {
        self.keys().into_iter().any(|(map, _, key)| map == step && self.comes_from(key, head))
    }

    /// Whether `head` holds the first object of a structure that `step` continues: the program pushes
    /// onto it, pops from it, or puts a new object either there or behind another.
    pub fn starts(&self, head: VarId, step: VarId) -> bool {
        let (heads, steps) = (self.links(head), self.links(step));
        let is_walked = self.loads(head).any(|(flow, _)| {
            let cursor = Expr::Variable(flow.target);
            self.loads(step).any(|(next, key)| *key == cursor && next.target == flow.target)
        });
        let is_through_tail = |key: &Expr| {
            let ends = |map: VarId| (&self.program[map].keys, self.program[map].ty);
            let mut maps = self.program.globals().iter().copied();
            maps.any(|tail| tail != head && ends(tail) == ends(head) && self.comes_from(key, tail))
        };
        heads.iter().filter(|(_, first)| !matches!(first, Expr::Null(_))).any(|(_, first)| {
            steps.iter().any(|(key, rest)| key == first && self.comes_from(rest, head))
                || self.loads(step).any(|(flow, key)| {
                    Expr::Variable(flow.target) == *first && self.comes_from(key, head)
                })
                || matches!(first, Expr::Read(map, _) if *map == step)
                || steps
                    .iter()
                    .any(|(key, next)| next == first && (is_walked || is_through_tail(key)))
        })
    }

    /// Whether one loop or procedure goes on from one variable by either field, as down a tree.
    pub fn are_alternatives(&self, one: VarId, other: VarId) -> bool {
        self.loads(one).any(|(flow, key)| {
            self.loads(other).any(|(second, same)| second.region == flow.region && same == key)
        })
    }
}

/// The nodes on whose arrival a plain local may hold a value.
pub(crate) fn defined_at(program: &Program, local: VarId) -> BTreeSet<NodeId> {
    let survives = |edge: &&Edge| !edge.dead.contains(&local);
    let owner = program[local].owner.map(|owner| &program[owner]);
    let nodes = owner.into_iter().flat_map(|owner| &owner.nodes);
    let edges = nodes.flat_map(|&node| &program[node].outgoing).map(|&edge| &program[edge]);
    let writes = edges.filter(|edge| edge.action.assigned() == Some(local));
    let mut pending: Vec<_> = writes.filter(survives).map(|edge| edge.target).collect();
    pending
        .extend(owner.filter(|owner| owner.parameters.contains(&local)).map(|owner| owner.entry));
    let mut defined = BTreeSet::new();
    while let Some(node) = pending.pop() {
        if defined.insert(node) {
            let onward = program[node].outgoing.iter().map(|&edge| &program[edge]);
            pending.extend(onward.filter(survives).map(|edge| edge.target));
        }
    }
    defined
}
