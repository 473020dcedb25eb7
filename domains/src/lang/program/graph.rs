//! Control-flow graphs, and the checks on their nodes.

use std::fmt;

use super::hints::Directive;
use super::{CheckId, Comparison, EdgeId, Expr, NodeId, ProcedureId, VarId};
use crate::lang::Span;

/// A program point. A run passes its obligations in order, then takes one outgoing edge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// The procedure that it belongs to.
    pub procedure: ProcedureId,
    /// The statement that it belongs to.
    pub span: Span,
    /// What must hold before a run goes on.
    pub obligations: Vec<Obligation>,
    /// The edges that end here.
    pub incoming: Vec<EdgeId>,
    /// None, one, or the "true" and then the "false" edge of a branch. Those two are opposite
    /// [`Action::Assume`]s, or both [`Action::Skip`] for `*`.
    pub outgoing: Vec<EdgeId>,
    /// Whether a back edge ends here. Every cycle within a procedure has such a node.
    pub loop_head: bool,
    /// The outermost loop that it lies in, named by that loop's first node.
    pub outer_loop: Option<NodeId>,
    /// Where each query starts, if this is a `*` whose "true" edge leads to a row of them.
    pub queries: Vec<NodeId>,
    /// Whether it belongs to a query. No path leads back from there.
    pub aside: bool,
    /// With a run's seed, decides which way a `*` here leans.
    pub(in crate::lang) bias: usize,
    /// Whether it only picks one of a row of queries.
    pub(in crate::lang) picks_query: bool,
}

impl Node {
    /// How many `*`s of the text a run decides at this branch, stopping at the first that is true.
    /// The branch to a row of queries decides those of the whole row.
    #[doc(hidden)]
    pub fn stars(&self) -> usize {
        if self.picks_query { 0 } else { self.queries.len().max(1) }
    }
}

/// One step of a procedure.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Where it starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// What it does.
    pub action: Action,
    /// The plain locals that nothing reads again. They become undefined after the action.
    pub dead: Vec<VarId>,
    /// Whether it closes a cycle in a depth-first walk from the procedure's entry.
    pub back: bool,
}

/// What an [`Edge`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Nothing.
    Skip,
    /// Goes on only if the comparison holds.
    Assume(Comparison),
    /// `variable := value`
    Assign(VarId, Expr),
    /// `map[keys] := value`
    Store(VarId, Vec<Expr>, Expr),
    /// Gives an `int` or `term` variable an arbitrary value.
    Havoc(VarId),
    /// Points a variable at a fresh object of its type.
    New(VarId),
    /// Deletes a live object.
    Delete(Expr),
    /// Runs a procedure to its exit.
    Call(Call),
    /// Advice to the shape domains; a run takes it as [`Action::Skip`].
    Hint(Directive),
}

impl Action {
    /// The expressions that a run evaluates for it.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Action::Skip | Action::Havoc(_) | Action::New(_) | Action::Hint(_) => Vec::new(),
            Action::Assume(comparison) => comparison.operands().into(),
            Action::Assign(_, value) | Action::Delete(value) => vec![value],
            Action::Store(_, keys, value) => keys.iter().chain([value]).collect(),
            Action::Call(call) => call.arguments.iter().collect(),
        }
    }

    /// The plain variable that it overwrites, not counting what a callee does.
    pub fn assigned(&self) -> Option<VarId> {
        match self {
            Action::Assign(variable, _) | Action::Havoc(variable) | Action::New(variable) => {
                Some(*variable)
            }
            Action::Call(call) => call.result,
            _ => None,
        }
    }
}

/// `result := callee(arguments)`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The procedure that makes the call.
    pub caller: ProcedureId,
    /// The procedure that is called.
    pub callee: ProcedureId,
    /// One for each parameter.
    pub arguments: Vec<Expr>,
    /// The caller's variable that receives the result, and is undefined if that is missing.
    pub result: Option<VarId>,
}

/// A condition that must hold at a node, or else its check fails. A check may have several.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obligation {
    /// The check that fails with it.
    pub check: CheckId,
    /// What must hold.
    pub condition: Condition,
}

/// What an [`Obligation`] demands. Earlier obligations have made its expressions defined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The comparison holds: part of an assertion, a divisor that is not 0, a key that is not `null`.
    Holds(Comparison),
    /// This reference, which is not `null`, has not been deleted.
    Live(Expr),
    /// This [`Expr::Variable`] or [`Expr::Read`] has been written.
    Defined(Expr),
    /// Every live object is reachable from a global, or from this variable with the entry's result.
    NoLeak(Option<VarId>),
}

/// Something that can go wrong at a place in the source.
///
/// What cannot go wrong on the face of it is no check: the read of a definitely assigned variable,
/// a division by a literal other than 0, a leak in a program that allocates nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Check {
    /// Where it is reported.
    pub span: Span,
    /// What goes wrong.
    pub kind: CheckKind,
}

/// The seven ways in which a run fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckKind {
    /// An assertion is false.
    Assert,
    /// A map is read or written at `null`.
    NullDereference,
    /// A map is read or written at a deleted object.
    UseAfterFree,
    /// A variable, entry or result is read before it was written.
    UndefinedRead,
    /// `delete` of `null` or of a deleted object.
    InvalidDelete,
    /// The right operand of `/` or `%` is 0.
    DivisionByZero,
    /// The entry returns while a live object is unreachable.
    Leak,
}

impl CheckKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Assert => "assert",
            CheckKind::NullDereference => "null-dereference",
            CheckKind::UseAfterFree => "use-after-free",
            CheckKind::UndefinedRead => "undefined-read",
            CheckKind::InvalidDelete => "invalid-delete",
            CheckKind::DivisionByZero => "division-by-zero",
            CheckKind::Leak => "leak",
        }
    }
}

impl fmt::Display for CheckKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
