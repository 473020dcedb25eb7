//! What a run of an observed translation shows.

use std::ops::ControlFlow;

use domains::lang::concrete::{Ending, RunOptions, State, Value, follow};
use domains::lang::{Action, CheckKind, Expr, Int, NodeId, ProcedureId, Program, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::translation::global;
use crate::{Marks, Property, Translation};

/// The globals through which a translation shows a value: first its site, and then itself. An input
/// is drawn into the third.
pub(crate) const OBSERVED_SITE: &str = "observed_site";
pub(crate) const OBSERVED_VALUE: &str = "observed_value";
pub(crate) const OBSERVED_INPUT: &str = "observed_input";

/// How a run has ended, as far as native code must end with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// By returning, exiting, aborting or failing an assumption.
    Quietly,
    /// At a call that violates `unreach-call`.
    InError,
    /// It was cut short, or came to where native code need not follow it.
    Open,
}

/// The values that a run has shown, modulo 2^64, each with its site.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trace {
    pub events: Vec<(usize, u64)>,
    pub end: End,
}

/// What the step from a node means for the trace.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Plain,
    Shows,
    DrawsInput,
    /// A choice that native code makes by itself, as in a call of the library.
    ChoosesUnseen,
}

pub(super) struct Tracer<'a> {
    program: &'a Program,
    property: Property,
    marks: Marks,
    steps: Vec<Step>,
    site: Option<VarId>,
    value: Option<VarId>,
}

impl<'a> Tracer<'a> {
    pub fn new(translation: &Translation, program: &'a Program) -> Self {
        let [site, value, input] =
            [OBSERVED_SITE, OBSERVED_VALUE, OBSERVED_INPUT].map(|it| global(program, it));
        let step = |node: NodeId| {
            let edges = &program[node].outgoing;
            match edges.first().map(|&edge| &program[edge].action) {
                Some(Action::Assign(target, _)) if Some(*target) == value => Step::Shows,
                Some(Action::Havoc(target)) if Some(*target) == input => Step::DrawsInput,
                Some(Action::Havoc(_)) => Step::ChoosesUnseen,
                Some(Action::Skip) if edges.len() > 1 => Step::ChoosesUnseen,
                _ => Step::Plain,
            }
        };
        let steps = program.nodes().map(|(node, _)| step(node)).collect();
        let (property, marks) = (translation.goal.property, translation.marks(program));
        Tracer { program, property, marks, steps, site, value }
    }

    /// The sites that more than one chain of calls leads to. Two operands may both come to such a
    /// site, so the order of its values may be up to the compiler.
    pub fn shared_sites(&self) -> FxHashSet<usize> {
        let mut callers: FxHashMap<ProcedureId, Vec<ProcedureId>> = FxHashMap::default();
        let mut owners: FxHashMap<usize, FxHashSet<ProcedureId>> = FxHashMap::default();
        for (_, edge) in self.program.edges() {
            match &edge.action {
                Action::Call(call) => callers.entry(call.callee).or_default().push(call.caller),
                Action::Assign(target, Expr::Constant(site)) if Some(*target) == self.site => {
                    let site = site.try_into().expect("it is the number of a site");
                    owners.entry(site).or_default().insert(self.program[edge.source].procedure);
                }
                _ => {}
            }
        }
        let is_shared = |&start: &ProcedureId| {
            let chain = std::iter::successors(callers.get(&start), |own| callers.get(&own[0]));
            chain.take(callers.len()).any(|own| own.len() > 1)
        };
        let shared =
            owners.into_iter().filter(|(_, own)| own.len() > 1 || own.iter().any(is_shared));
        shared.map(|(site, _)| site).collect()
    }

    /// The trace of a run, and whether it drew any input.
    pub fn trace(&self, options: &RunOptions) -> (Trace, bool) {
        let (mut events, mut previous) = (Vec::new(), Step::Plain);
        let (mut has_drawn, mut is_drawing, mut is_in_model) = (false, false, false);
        let ending = follow(self.program, options, |state| {
            if self.marks.is_approximated(state) || self.marks.has_overflowed(state) {
                return ControlFlow::Break(());
            }
            if previous == Step::Shows {
                events.push((read(state, self.site) as usize, read(state, self.value)));
                is_drawing = false;
            }
            is_in_model = self.program[state.node()].span.line == 0;
            previous = self.steps[state.node().index()];
            is_drawing |= previous == Step::DrawsInput;
            has_drawn |= is_drawing;
            if previous == Step::ChoosesUnseen {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let end = match ending {
            Ending::Returned => End::Quietly,
            // An input out of its range, and an access out of bounds, block a run too.
            Ending::Blocked if !is_drawing && !is_in_model => End::Quietly,
            Ending::Failed(check) => match self.program[check].kind {
                CheckKind::Leak => End::Quietly,
                CheckKind::Assert if self.property == Property::UnreachCall => End::InError,
                _ => End::Open,
            },
            _ => End::Open,
        };
        (Trace { events, end }, has_drawn)
    }
}

fn read(state: &State<'_>, global: Option<VarId>) -> u64 {
    let value = global.and_then(|it| state.variable(it)).and_then(Value::as_int);
    let low_bits = value.expect("it has just been written") & Int::from(u64::MAX);
    low_bits.try_into().expect("it has been cut to 64 bits")
}
