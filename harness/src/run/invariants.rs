//! Picks the invariants that `analyze` shows.

use std::rc::Rc;

use domains::analysis::{Analysis, Settings, Verdict};
use domains::lang::{CheckKind, NodeId, Program};
use serde::{Deserialize, Serialize};

use crate::Registry;
use crate::results::Cell;

/// An analysis that allocates more often than this, which takes some milliseconds, is not repeated
/// for show: that might use up the time in which it had its answer.
const QUICK_ALLOCATIONS: u64 = 20_000;

/// What an analysis should report beside its verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    pub invariants: bool,
    pub pictures: bool,
}

/// What holds at a loop head, an exit or a check, in one context.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PointInvariant {
    pub procedure: String,
    pub line: u32,
    pub column: u32,
    /// `entry`, `loop`, `assertion`, `unproved` or `exit`.
    pub point: String,
    pub context: u32,
    pub disjuncts: usize,
    pub invariant: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<String>,
}

/// A quick cell's analysis again, with `int` and `term` locals kept after their last use, if that
/// proves the same. It is only ever shown, since more variables can cost a proof.
pub(crate) fn with_dead_values(
    registry: &Registry,
    program: &Program,
    cell: &Cell,
) -> Option<Box<dyn Analysis>> {
    if cell.counters.allocations > QUICK_ALLOCATIONS {
        return None;
    }
    let of = &cell.configuration;
    let solver = registry.solver(&of.solver).ok()?.solver.clone();
    let settings = Settings::new(solver, of.context.parse().ok()?, 10 * cell.counters.evaluations);
    let fuller = Rc::new(program.clone().keeping_dead_values());
    let analysis = registry.domain(&of.domain).ok()?.analyzer.analyze(&fuller, &settings).ok()?;
    (analysis.verdicts() == cell.verdicts.0).then_some(analysis)
}

/// The invariants at the points that matter to a reader, in the order of the source.
pub(crate) fn collect(
    program: &Program,
    analysis: &dyn Analysis,
    detail: Detail,
) -> Vec<PointInvariant> {
    let mut shown = Vec::new();
    if detail == Detail::default() {
        return shown;
    }
    for (id, node) in program.nodes() {
        let Some(point) = describe(program, analysis, id) else { continue };
        let is_drawn = detail.pictures && matches!(point, "loop" | "unproved");
        for context in analysis.contexts(id).into_iter().filter(|_| is_drawn || detail.invariants) {
            let Some(invariant) = analysis.invariant(id, context) else { continue };
            shown.push(PointInvariant {
                procedure: program[node.procedure].name.clone(),
                line: node.span.line,
                column: node.span.column,
                point: point.to_owned(),
                context: context.0,
                disjuncts: analysis.disjuncts(id, context),
                invariant: invariant.to_string(),
                picture: is_drawn.then(|| invariant.picture()).flatten(),
            });
        }
    }
    shown.sort_by_key(|point| (point.line, point.column, point.context));
    shown
}

fn describe(program: &Program, analysis: &dyn Analysis, id: NodeId) -> Option<&'static str> {
    let (node, procedure) = (&program[id], &program[program[id].procedure]);
    let checks = || node.obligations.iter().map(|obligation| obligation.check);
    [
        (node.loop_head, "loop"),
        (checks().any(|check| analysis.verdicts()[check.index()] == Verdict::Unknown), "unproved"),
        (checks().any(|check| program[check].kind == CheckKind::Assert), "assertion"),
        (id == procedure.exit, "exit"),
        (id == procedure.entry && !procedure.call_sites.is_empty(), "entry"),
    ]
    .into_iter()
    .find_map(|(applies, point)| applies.then_some(point))
}
