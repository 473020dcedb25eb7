//! What the choices of runs are drawn from. None of it depends on what a program's queries say, so
//! queries can be fitted to runs without changing those runs.

use crate::lang::{Action, Condition, Expr, Int, Node, Program};

pub(super) fn prepare(program: &mut Program) {
    program.literals = literals(program);
    let has_queries = program.nodes.iter().any(|node| node.aside);
    let mut stars = 0;
    for index in 0..program.nodes.len() {
        stars += usize::from(is_star(program, &program.nodes[index]));
        program.nodes[index].bias = if has_queries { stars } else { index };
    }
}

fn is_star(program: &Program, node: &Node) -> bool {
    let is_free = matches!(node.outgoing[..], [first, _] if program[first].action == Action::Skip);
    is_free && !node.aside && node.queries.is_empty()
}

fn literals(program: &Program) -> Vec<Int> {
    let mut operands: Vec<&Expr> = Vec::new();
    for node in program.nodes.iter().filter(|node| !node.aside) {
        operands.extend(node.outgoing.iter().flat_map(|&edge| program[edge].action.operands()));
        for obligation in &node.obligations {
            if let Condition::Holds(comparison) = &obligation.condition {
                operands.extend(comparison.operands());
            }
        }
    }
    let mut literals = Vec::new();
    for operand in operands {
        operand.walk(&mut |expr| {
            if let Expr::Constant(value) = expr {
                literals.push(value.clone());
            }
        });
    }
    literals.sort();
    literals.dedup();
    literals
}
