//! What a program does with its variables and fields, regardless of the order in which it does so.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::{Action, Edge, Expr, NodeId, ProcedureId, Program, VarId};

/// `target := value`, also for an argument and its parameter, and for a result and its receiver.
pub(crate) struct Flow {
    pub target: VarId,
    pub value: Expr,
    /// The procedure and the outermost loop where it happens.
    pub region: (ProcedureId, Option<NodeId>),
}

pub(crate) struct Usage<'p> {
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
        Usage { edges, flows, copies }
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
        self.loads(field).any(|(flow, key)| match key {
            Expr::Variable(key) => self.copies_of(flow.target).contains(key),
            _ => false,
        })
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
        let closes = |(key, value): (&Expr, &Expr)| {
            matches!(key, Expr::Read(map, keys) if *map == forth && keys[0] == *value)
                || self.stores(forth).any(|stored| stored == (value, key))
        };
        self.stores(back).any(closes)
    }

    /// Whether one loop or procedure goes on from one variable by either field, as down a tree.
    pub fn are_alternatives(&self, one: VarId, other: VarId) -> bool {
        self.loads(one).any(|(flow, key)| {
            self.loads(other).any(|(second, same)| second.region == flow.region && same == key)
        })
    }
}

/// The nodes on whose arrival a plain local may hold a value.
pub(crate) fn defined_at(program: &Program, edges: &[&Edge], local: VarId) -> BTreeSet<NodeId> {
    let survives = |edge: &&Edge| !edge.dead.contains(&local);
    let writes = edges.iter().copied().filter(|edge| edge.action.assigned() == Some(local));
    let mut pending: Vec<_> = writes.filter(survives).map(|edge| edge.target).collect();
    let owner = program[local].owner.map(|owner| &program[owner]);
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
