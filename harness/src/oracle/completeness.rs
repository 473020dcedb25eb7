//! Checks that a complete analysis infers every valid equality.
//!
//! Paths are run on plain terms, with every condition taken both ways and a new atom for each
//! unknown value. An equality is valid at a node if it holds at the end of every path there.
//!
//! Loops have endless paths, but a path need not be followed past a join where it breaks none of
//! the equalities that earlier paths left standing: assignments distribute over joins, so it will
//! break none later. That makes the enumeration exact without recursion. Recursion is unrolled to
//! some depth, which can leave false equalities standing. So there an analysis that infers all that
//! stands is shown complete, and one that does not is not convicted.

mod paths;
mod samples;
#[cfg(test)]
mod tests;

use domains::analysis::{Analysis, Verdict};
use domains::lang::{Comparison, Condition, Expr, NodeId, Program, Relation};

use crate::Completeness;
use paths::Paths;
use samples::TooMuch;

/// The depths to which recursion is unrolled, one after the other.
const DEPTHS: [usize; 4] = [2, 3, 5, 8];

/// Whether the analysis is shown to be complete on this program. The error is a valid equality that
/// it misses.
pub(crate) fn check(
    program: &Program,
    analysis: &dyn Analysis,
    class: Completeness,
) -> Result<bool, String> {
    for depth in DEPTHS {
        let Ok(mut paths) = Paths::enumerate(program, class, depth) else { break };
        match first_miss(program, analysis, &mut paths) {
            Ok(None) => return Ok(true),
            Ok(Some(miss)) if paths.is_exhaustive => return Err(miss),
            Ok(Some(_)) => {}
            Err(TooMuch) => break,
        }
    }
    Ok(false)
}

fn first_miss(
    program: &Program,
    analysis: &dyn Analysis,
    paths: &mut Paths<'_>,
) -> Result<Option<String>, TooMuch> {
    let mut is_valid = vec![true; program.checks().len()];
    for (id, node) in program.nodes() {
        for obligation in &node.obligations {
            is_valid[obligation.check.index()] &= match &obligation.condition {
                Condition::Holds(Comparison { left, relation: Relation::Eq, right }) => {
                    paths.equates(id, left, right)
                }
                _ => false,
            };
        }
        if let Some(miss) = miss_at(program, analysis, paths, id)? {
            return Ok(Some(format!("{miss} on every path to line {}", node.span.line)));
        }
    }
    let mut valid = program.checks().filter(|(id, _)| is_valid[id.index()]);
    let unproved = valid.find(|(id, _)| analysis.verdicts()[id.index()] == Verdict::Unknown);
    Ok(unproved.map(|(_, check)| {
        format!("the assertion at line {} is not proved, but holds on every path", check.span.line)
    }))
}

fn miss_at(
    program: &Program,
    analysis: &dyn Analysis,
    paths: &mut Paths<'_>,
    node: NodeId,
) -> Result<Option<String>, TooMuch> {
    let contexts = analysis.contexts(node).into_iter();
    let mut invariants = contexts.filter_map(|context| analysis.invariant(node, context));
    let Some(valid) = paths.equalities(node)? else {
        return Ok(invariants.next().map(|_| "it misses that false holds".to_owned()));
    };
    if valid.is_empty() {
        return Ok(None);
    }
    Ok(invariants.find_map(|invariant| {
        let mut equalities = valid.iter().map(|(name, value)| (Expr::Variable(*name), value));
        let (name, value) = equalities.find(|(name, value)| !invariant.equates(name, value))?;
        Some(format!("it misses that {} = {} holds", name.display(program), value.display(program)))
    }))
}
