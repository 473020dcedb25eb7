//! Chooses the terms that partitions speak of.
//!
//! The program's own expressions are not enough: where `y` is `g(f(z))` on two paths that join, and
//! no variable holds `f(z)`, only that term can carry the fact. So the working set also holds what
//! the sides of each asserted equality stood for at earlier points.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::herbrand::Symbol;
use crate::lang::{Action, Condition, Expr, NodeId, Procedure, Program, Relation, Role, VarId};
use crate::stack::grown;

pub(super) type Arguments = SmallVec<[usize; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Member {
    Variable(VarId),
    Apply(Symbol, Arguments),
}

#[derive(Debug, Default)]
pub(super) struct WorkingSet {
    /// The variables first, and each term after its arguments.
    pub members: IndexSet<Member, FxBuildHasher>,
    /// Whether the limit kept terms out.
    pub hit_limit: bool,
}

/// A term whose class is wanted at a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Demand {
    node: NodeId,
    term: usize,
    /// Whether it has been round a loop. Going round again and again would never end.
    looped: bool,
}

impl WorkingSet {
    pub fn new(program: &Program, procedure: &Procedure, limit: usize) -> WorkingSet {
        let mut set = WorkingSet::default();
        let variables = procedure.footprint.accessed.iter().chain(&procedure.locals).copied();
        let is_plain = |v: &VarId| !program[*v].is_map();
        let is_assignable = |v: &VarId| !matches!(program[*v].role, Role::Initial(_));
        set.members.extend(variables.filter(is_plain).filter(is_assignable).map(Member::Variable));
        let mut demands = VecDeque::new();
        for &node in &procedure.nodes {
            let actions = program[node].outgoing.iter().map(|&edge| &program[edge].action);
            actions.flat_map(Action::operands).for_each(|operand| _ = set.add(operand));
            for obligation in &program[node].obligations {
                if let Condition::Holds(comparison) = &obligation.condition
                    && comparison.relation == Relation::Eq
                {
                    let sides = comparison.operands().into_iter().filter_map(|side| set.add(side));
                    demands.extend(sides.map(|term| Demand { node, term, looped: false }));
                }
            }
        }
        set.trace_back(program, demands, set.members.len().saturating_add(limit));
        set
    }

    /// Adds an expression with its parts, as far as they read no map.
    fn add(&mut self, expr: &Expr) -> Option<usize> {
        let parts: Vec<_> = expr.children().iter().map(|part| grown(|| self.add(part))).collect();
        let member = match expr {
            Expr::Variable(variable) => Member::Variable(*variable),
            _ => Member::Apply(Symbol::of(expr)?, parts.into_iter().collect::<Option<_>>()?),
        };
        Some(self.members.insert_full(member).0)
    }

    fn trace_back(&mut self, program: &Program, mut pending: VecDeque<Demand>, capacity: usize) {
        let mut seen: FxHashSet<Demand> = pending.iter().copied().collect();
        while let Some(Demand { node, term, looped }) = pending.pop_front() {
            let edges = program[node].incoming.iter().map(|&edge| &program[edge]);
            for edge in edges.filter(|edge| !(edge.back && looped)) {
                let mut earlier = Demand { node: edge.source, term, looped: looped || edge.back };
                if let Action::Assign(target, value) = &edge.action
                    && let Some(value) = self.add(value)
                    && let Some(target) = self.members.get_index_of(&Member::Variable(*target))
                {
                    let mut replaced = FxHashMap::from_iter([(target, value)]);
                    earlier.term = self.replace(term, &mut replaced);
                }
                if self.members.len() > capacity {
                    self.members.truncate(capacity);
                    self.hit_limit = true;
                    return;
                }
                pending.extend(seen.insert(earlier).then_some(earlier));
            }
        }
    }

    fn replace(&mut self, term: usize, replaced: &mut FxHashMap<usize, usize>) -> usize {
        if let Some(&known) = replaced.get(&term) {
            return known;
        }
        let Member::Apply(symbol, mut arguments) = self.members[term].clone() else {
            return term;
        };
        arguments.iter_mut().for_each(|a| *a = grown(|| self.replace(*a, replaced)));
        let result = self.members.insert_full(Member::Apply(symbol, arguments)).0;
        replaced.insert(term, result);
        result
    }
}
