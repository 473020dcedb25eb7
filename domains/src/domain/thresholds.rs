//! Which widening thresholds apply where.

use rustc_hash::FxHashMap;

use crate::base::Thresholds;
use crate::lang::{Action, Condition, Expr, Int, Node, NodeId, ProcedureId, Program};

/// Each threshold can cost a round of iteration, so a long loop keeps only its first literals.
const LITERALS_A_REGION: usize = 8;

/// Thresholds taken from the literals that a program compares with.
///
/// A node has those of its outermost loop, or outside loops those of its procedure, so that the
/// work on one loop does not grow with the rest of the program.
#[derive(Debug)]
pub struct ProgramThresholds {
    regions: FxHashMap<Region, Thresholds>,
    region_of: Vec<Region>,
}

type Region = (ProcedureId, Option<NodeId>);

impl ProgramThresholds {
    /// Collects them.
    pub fn new(program: &Program) -> Self {
        let region = |node: &Node| (node.procedure, node.outer_loop);
        let mut literals: FxHashMap<Region, Vec<&Int>> = FxHashMap::default();
        for (_, node) in program.nodes() {
            let found = literals.entry(region(node)).or_default();
            for operand in compared(program, node) {
                if let Expr::Constant(value) = operand
                    && found.len() < LITERALS_A_REGION
                    && !found.contains(&value)
                {
                    found.push(value);
                }
            }
        }
        let around = |literals: Vec<&Int>| {
            let neighbours = literals.into_iter().flat_map(|c| [c - 1, c.clone(), c + 1]);
            neighbours.chain([Int::ZERO]).collect()
        };
        ProgramThresholds {
            regions: literals.into_iter().map(|(at, all)| (at, around(all))).collect(),
            region_of: program.nodes().map(|(_, node)| region(node)).collect(),
        }
    }

    /// The thresholds for widening at `node`.
    pub fn at(&self, node: NodeId) -> &Thresholds {
        &self.regions[&self.region_of[node.index()]]
    }
}

fn compared<'a>(program: &'a Program, node: &'a Node) -> impl Iterator<Item = &'a Expr> {
    let guards = node.outgoing.iter().filter_map(|&edge| match &program[edge].action {
        Action::Assume(comparison) => Some(comparison),
        _ => None,
    });
    let demands = node.obligations.iter().filter_map(|o| match &o.condition {
        Condition::Holds(comparison) => Some(comparison),
        _ => None,
    });
    guards.chain(demands).flat_map(|comparison| comparison.operands())
}
