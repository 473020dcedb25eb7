//! The variables whose values can decide a branch or a check. The others need no precision.

use fixedbitset::FixedBitSet;

use super::Usage;
use crate::lang::hints::{Directive, Subject, Term};
use crate::lang::{Action, Condition, Expr, Program, VarId};

pub(crate) struct Relevance {
    read: FixedBitSet,
    matters: FixedBitSet,
}

impl Relevance {
    pub fn new(program: &Program, usage: &Usage<'_>) -> Relevance {
        let mut pending: Vec<_> = program[program.entry()].result.into_iter().collect();
        let mut need = |expr: &Expr| expr.for_each_variable(&mut |it| pending.push(it));
        // By variable, those that flow into it.
        let mut sources = vec![Vec::new(); program.variables().len()];
        let mut flow = |target: VarId, value: &Expr| {
            value.for_each_variable(&mut |source| sources[target.index()].push(source));
        };
        usage.flows.iter().for_each(|it| flow(it.target, &it.value));
        usage.keys().into_iter().for_each(|(.., key)| need(key));
        for edge in &usage.edges {
            match &edge.action {
                Action::Store(map, _, value) => flow(*map, value),
                Action::Assume(comparison) => comparison.operands().into_iter().for_each(&mut need),
                Action::Delete(expr) | Action::Hint(Directive::Split(_, expr)) => need(expr),
                Action::Hint(Directive::Enable(Subject::Variable(it))) => {
                    need(&Expr::Variable(*it))
                }
                _ => {}
            }
        }
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Holds(comparison) = &obligation.condition {
                comparison.operands().into_iter().for_each(&mut need);
            }
        }
        let predicates = program.predicates().map(|(_, predicate)| &predicate.definition);
        for definition in predicates.chain(program.cardinalities().map(|(_, it)| &it.definition)) {
            definition.formula.walk_terms(&mut |term| {
                if let Term::Variable(variable) | Term::Read(variable, _) = term {
                    pending.push(*variable);
                }
            });
        }
        let mut matters = FixedBitSet::with_capacity(sources.len());
        let mut read = matters.clone();
        read.extend(sources.iter().flatten().chain(&pending).map(|it| it.index()));
        while let Some(variable) = pending.pop() {
            if !matters.put(variable.index()) {
                pending.extend(&sources[variable.index()]);
            }
        }
        Relevance { read, matters }
    }

    /// Whether anything reads a variable.
    pub fn is_read(&self, variable: VarId) -> bool {
        self.read.contains(variable.index())
    }

    /// Whether its value may flow into a guard, a key, a check or a hint.
    pub fn matters(&self, variable: VarId) -> bool {
        self.matters.contains(variable.index())
    }
}
