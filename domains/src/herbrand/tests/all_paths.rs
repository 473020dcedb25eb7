//! The meet over all paths, by enumerating them. It shares nothing with the domains.

use std::collections::BTreeMap;

use crate::lang::{Action, Expr, NodeId, Program, VarId};

/// What each variable that a path has written holds, as text. Any other holds its own name.
type Store = BTreeMap<VarId, String>;

/// The ends of all paths from the entry that have at most some number of edges.
pub(super) struct AllPaths<'p> {
    program: &'p Program,
    length: usize,
    ends: Vec<(NodeId, Store)>,
    /// Where the ends of the longest paths begin.
    longest: usize,
}

impl<'p> AllPaths<'p> {
    /// The path without edges.
    pub fn new(program: &'p Program) -> Self {
        let ends = vec![(program[program.entry()].entry, Store::new())];
        AllPaths { program, length: 0, ends, longest: 0 }
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Adds the paths that are one edge longer.
    pub fn lengthen(&mut self) {
        self.length += 1;
        let longest = std::mem::replace(&mut self.longest, self.ends.len());
        for path in longest..self.longest {
            let (node, store) = self.ends[path].clone();
            for edge in self.program[node].outgoing.iter().map(|&edge| &self.program[edge]) {
                let mut next = store.clone();
                next.extend(match &edge.action {
                    Action::Assign(target, value) => Some((*target, self.value(&store, value))),
                    Action::Havoc(target) => Some((*target, format!("?{}", self.length))),
                    _ => None,
                });
                self.ends.push((edge.target, next));
            }
        }
    }

    fn value(&self, store: &Store, expr: &Expr) -> String {
        match expr {
            Expr::Variable(variable) if store.contains_key(variable) => store[variable].clone(),
            Expr::Apply(operator, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|a| self.value(store, a)).collect();
                format!("{}({})", self.program[*operator].name, arguments.join(","))
            }
            _ => expr.display(self.program).to_string(),
        }
    }

    /// A term's value at the end of each path to a node. Terms are congruent if these are the same.
    pub fn values(&self, at: NodeId, term: &Expr) -> Vec<String> {
        let stores = self.ends.iter().filter(|(node, _)| *node == at);
        stores.map(|(_, store)| self.value(store, term)).collect()
    }
}
