//! What a program declares.

use super::{EdgeId, NodeId, ProcedureId, TypeId, VarId};
use crate::lang::Span;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// Unbounded integers.
    Int,
    /// Ground terms.
    Term,
    /// The objects of a declared type, and its `null`.
    Reference(TypeId),
}

impl Type {
    /// Whether it is a declared type.
    pub fn is_reference(self) -> bool {
        matches!(self, Type::Reference(_))
    }
}

/// `type Name;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReferenceType {
    /// Its name.
    pub name: String,
}

/// A plain variable or a map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Its name. Those that lowering adds have names that no source text can spell.
    pub name: String,
    /// The types of a map's keys; empty for a plain variable.
    pub keys: Vec<Type>,
    /// The type of its values.
    pub ty: Type,
    /// What it is for.
    pub role: Role,
    /// The procedure whose frames hold it. Globals and their initial values have none.
    pub owner: Option<ProcedureId>,
    /// For a parameter or a plain global, the variable that keeps its [initial](Role::Initial) value.
    pub initial: Option<VarId>,
    /// Its position among the globals, or among its owner's locals.
    pub(in crate::lang) slot: usize,
}

impl Variable {
    /// Whether it has keys.
    pub fn is_map(&self) -> bool {
        !self.keys.is_empty()
    }
}

/// What a [`Variable`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declared with `global`.
    Global,
    /// A parameter.
    Parameter,
    /// Declared between a procedure's header and its body.
    Local,
    /// Holds what the procedure returns.
    Result,
    /// Holds an intermediate value within one statement.
    Temporary,
    /// The value that this parameter or global had when the current call began. No action mentions
    /// it; it lets an invariant relate a procedure's result to its input.
    Initial(VarId),
}

/// A total, pure, uninterpreted function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operator {
    /// Its name.
    pub name: String,
    /// The types of its arguments.
    pub parameters: Vec<Type>,
    /// `int` or `term`.
    pub result: Type,
}

/// A procedure and its control-flow graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Procedure {
    /// Its name.
    pub name: String,
    /// Where its name is written.
    pub span: Span,
    /// Its parameters.
    pub parameters: Vec<VarId>,
    /// What it returns. It may still be undefined at the exit.
    pub result: Option<VarId>,
    /// Everything that it owns: the above, the parameters' initial values, locals and temporaries.
    pub locals: Vec<VarId>,
    /// Its first node, which no edge enters.
    pub entry: NodeId,
    /// Its last node, which no edge leaves.
    pub exit: NodeId,
    /// All its nodes. Their ids are consecutive.
    pub nodes: Vec<NodeId>,
    /// The edges that call it.
    pub call_sites: Vec<EdgeId>,
    /// Whether it can call itself, directly or through others.
    pub recursive: bool,
    /// Whether a chain of calls leads to it from the entry.
    pub reachable: bool,
    /// What it and its callees can touch.
    pub footprint: Footprint,
}

/// What a call can touch. Hints are not counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Footprint {
    /// The global variables and maps that it reads or writes, sorted.
    pub accessed: Vec<VarId>,
    /// Those that it writes, sorted.
    pub written: Vec<VarId>,
    /// The types that it allocates, sorted.
    pub allocated: Vec<TypeId>,
    /// The types that it deletes, sorted.
    pub deleted: Vec<TypeId>,
}
