//! What every analysis takes and gives, whatever its method.

use std::rc::Rc;

use super::ContextPolicy;
use crate::domain::Invariant;
use crate::lang::{EdgeId, NodeId, Program};
use crate::lattice::Dynamic;
use crate::lattice::laws::Violation;
use crate::solver::{OutOfFuel, Solver};

/// A way to analyse programs.
///
/// Nearly all are [`Forward`](super::Forward) analyses with a
/// [`ProgramDomain`](crate::domain::ProgramDomain). Implement this directly for a method with
/// equation systems of its own.
pub trait Analyzer {
    /// Analyses a program.
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop>;
}

/// The rest of a configuration.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// Solves the equations.
    pub solver: Rc<dyn Solver<Dynamic>>,
    /// Tells calls apart.
    pub policy: ContextPolicy,
    /// How many right-hand sides may be evaluated.
    pub fuel: u64,
}

impl Settings {
    /// A solver and a policy, with this much fuel.
    pub fn new(solver: Rc<dyn Solver<Dynamic>>, policy: ContextPolicy, fuel: u64) -> Settings {
        Settings { solver, policy, fuel }
    }
}

/// Why an analysis has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// It did not end within its fuel.
    #[error("out of fuel")]
    Diverged,
    /// The configuration cannot work on this program, for this reason.
    #[error("{0}")]
    Inapplicable(String),
}

impl From<OutOfFuel> for Stop {
    fn from(_: OutOfFuel) -> Self {
        Stop::Diverged
    }
}

/// One of the analyses of a procedure that an [`Analysis`] keeps apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Context(pub u32);

impl Context {
    /// The context of the entry procedure.
    pub const ROOT: Context = Context(0);
}

/// What an analysis says of a check. Later variants say less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// No run comes to it.
    Unreachable,
    /// No run fails it.
    Proved,
    /// The analysis cannot tell.
    Unknown,
}

/// Work done, which is the same on every machine. Count up from the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Right-hand sides evaluated.
    pub evaluations: u64,
    /// Joins of two values that are not bottom.
    pub joins: u64,
    /// Widenings of two values that are not bottom.
    pub widenings: u64,
}

/// The result of an analysis, with what the oracles need to test it.
pub trait Analysis {
    /// A verdict for each check, by [`CheckId`](crate::lang::CheckId).
    fn verdicts(&self) -> &[Verdict];

    /// The work that it took.
    fn counters(&self) -> Counters;

    /// The context that covers a call made in `caller`; `None` if the call is held unreachable.
    fn callee_context(&self, caller: Context, call: EdgeId) -> Option<Context>;

    /// The contexts of a node's procedure that a chain of calls leads to.
    fn contexts(&self, node: NodeId) -> Vec<Context>;

    /// What holds on arrival at a node; `None` if it is held unreachable.
    fn invariant(&self, node: NodeId, context: Context) -> Option<Box<dyn Invariant>>;

    /// Checks the solution for what its solver promises, and says what is wrong.
    fn check_fixpoint(&self) -> Result<(), String>;

    /// Checks the laws on a sample of the values that the analysis met.
    fn check_laws(&self) -> Result<(), Violation>;

    /// Whether a size limit made the result coarser than it could be.
    fn hit_limit(&self) -> bool {
        false
    }

    /// The hints that it found and used, as declarations that can be pasted into the program.
    fn hints(&self) -> Vec<String> {
        Vec::new()
    }

    /// How many cases the invariant at a node keeps apart; 0 if it is unreachable.
    fn disjuncts(&self, node: NodeId, context: Context) -> usize {
        usize::from(self.invariant(node, context).is_some())
    }
}
