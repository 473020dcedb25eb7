//! What a run is asked to do, and the record of what it did.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::state::Step;
use super::{Operators, State, Value};
use crate::lang::{CheckId, Int, NodeId, Program};

/// How to run a program.
#[derive(Clone, Debug)]
pub struct RunOptions {
    /// Decides every choice, and what the `int` operators mean.
    pub seed: u64,
    /// How many steps the run may take.
    pub steps: usize,
    /// Choices to make, in order, before the seed takes over.
    pub script: Vec<Choice>,
}

impl RunOptions {
    /// A run of at most a million steps.
    pub fn new(seed: u64) -> Self {
        RunOptions { seed, steps: 1_000_000, script: Vec::new() }
    }
}

/// One nondeterministic decision. Choices of terms are not recorded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The value of a `*`.
    Branch(bool),
    /// An `int` parameter of the entry, or the result of a `havoc`.
    Integer(Int),
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The entry returned, and nothing leaked.
    Returned,
    /// A check failed.
    Failed(CheckId),
    /// An assumption was false.
    Blocked,
    /// It used up its steps, or an integer grew past 4096 bits.
    CutShort,
}

/// The record of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The seed that repeats it.
    pub seed: u64,
    /// Why it stopped.
    pub ending: Ending,
    /// Its decisions, in order.
    pub choices: Vec<Choice>,
    /// For each check, whether the run came to it.
    pub reached: Vec<bool>,
    /// The checks of queries that it failed and went on from, each once.
    pub failed_queries: Vec<CheckId>,
    pub(super) operators: Rc<Operators>,
    pub(super) arguments: Vec<Value>,
    pub(super) steps: Vec<Step>,
}

/// Some of the states of a run.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// Those at these positions, which are in order.
    Positions(&'a [usize]),
    /// Those at this node.
    At(NodeId),
    /// This many at the start, and as many at the end.
    Ends(usize),
}

impl Run {
    /// How many states it passed through.
    pub fn states(&self) -> usize {
        self.steps.len() + 1
    }

    /// Every check that it failed: those of queries, and the one that ended it.
    pub fn failures(&self) -> impl Iterator<Item = CheckId> {
        let last = match self.ending {
            Ending::Failed(check) => Some(check),
            _ => None,
        };
        self.failed_queries.iter().copied().chain(last)
    }

    /// Shows `visit` each state in turn, as it is on arrival at a node, before the obligations.
    pub fn replay<'p, B>(
        &self,
        program: &'p Program,
        mut visit: impl FnMut(&State<'p>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut state = State::new(program, self.operators.clone(), &self.arguments);
        for step in &self.steps {
            visit(&state)?;
            state.take(step);
        }
        visit(&state)
    }

    /// [`Run::replay`] for the states that are `wanted`. It is not generic, so the loop over the
    /// others is compiled here, where it is optimised.
    #[doc(hidden)]
    pub fn replay_some<'p>(
        &self,
        program: &'p Program,
        mut wanted: Wanted<'_>,
        visit: &mut dyn FnMut(&State<'p>) -> ControlFlow<()>,
    ) {
        let mut position = 0;
        _ = self.replay(program, |state| {
            let is_wanted = match &mut wanted {
                Wanted::Positions([]) => return ControlFlow::Break(()),
                Wanted::Positions(left) if left[0] == position => {
                    *left = &left[1..];
                    true
                }
                Wanted::Positions(_) => false,
                Wanted::At(node) => state.node() == *node,
                Wanted::Ends(count) => position < *count || position + *count >= self.states(),
            };
            position += 1;
            if is_wanted { visit(state) } else { ControlFlow::Continue(()) }
        });
    }

    /// [`Run::replay`] to the end.
    pub fn for_each_state<'p>(&self, program: &'p Program, mut visit: impl FnMut(&State<'p>)) {
        let ControlFlow::Continue(()) = self.replay::<std::convert::Infallible>(program, |state| {
            visit(state);
            ControlFlow::Continue(())
        });
    }
}
