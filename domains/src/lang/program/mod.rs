//! Checked programs: resolved names, control-flow graphs and explicit checks.
//!
//! Lowering leaves a domain little to know. `&&`, `||`, `!` and `*` have become branches, so a
//! guard is one [`Comparison`]. Whatever can go wrong in an expression has become a [`Condition`]
//! on the node before it, so on an [`Edge`] every expression is defined.

mod declarations;
mod expr;
mod graph;
pub mod hints;

use std::ops::Index;

pub use declarations::*;
pub use expr::*;
pub use graph::*;

use super::{Error, Int, Span, flow, lower, syntax};
use hints::{Cardinality, Partitioning, Predicate};

/// A well-typed program. Index it with any of its ids: `program[node]`, `program[variable]`.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) types: Vec<ReferenceType>,
    pub(super) variables: Vec<Variable>,
    pub(super) operators: Vec<Operator>,
    pub(super) procedures: Vec<Procedure>,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) checks: Vec<Check>,
    pub(super) predicates: Vec<Predicate>,
    pub(super) cardinalities: Vec<Cardinality>,
    pub(super) partitionings: Vec<Partitioning>,
    pub(super) globals: Vec<VarId>,
    pub(super) entry: ProcedureId,
    /// Those outside queries, sorted. Runs favour them.
    pub(super) literals: Vec<Int>,
}

macro_rules! arenas {
    ($($id:ident => $field:ident: $item:ty;)*) => {$(
        #[doc = concat!("Names one of a program's ", stringify!($field), ". Ids count up from 0.")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl $id {
            /// The id at this position.
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the size limit keeps ids within 32 bits"))
            }

            /// Its position, for tables kept beside the program.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Program {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl Program {
            #[doc = concat!("All ", stringify!($field), ", with their ids.")]
            pub fn $field(
                &self,
            ) -> impl ExactSizeIterator<Item = ($id, &$item)> + DoubleEndedIterator + Clone {
                self.$field.iter().enumerate().map(|(index, item)| ($id::new(index), item))
            }
        }
    )*};
}

arenas! {
    TypeId => types: ReferenceType;
    VarId => variables: Variable;
    OperatorId => operators: Operator;
    ProcedureId => procedures: Procedure;
    NodeId => nodes: Node;
    EdgeId => edges: Edge;
    CheckId => checks: Check;
    PredicateId => predicates: Predicate;
    CardinalityId => cardinalities: Cardinality;
    PartitioningId => partitionings: Partitioning;
}

impl Program {
    /// What lowering starts from. It has no entry yet, so it must not leave `lang`.
    pub(super) fn empty() -> Program {
        Program {
            types: Vec::new(),
            variables: Vec::new(),
            operators: Vec::new(),
            procedures: Vec::new(),
            nodes: Vec::new(),
            edges: Vec::new(),
            checks: Vec::new(),
            predicates: Vec::new(),
            cardinalities: Vec::new(),
            partitionings: Vec::new(),
            globals: Vec::new(),
            entry: ProcedureId::default(),
            literals: Vec::new(),
        }
    }

    /// Parses and checks a text, with the default entry.
    pub fn parse(text: &str) -> Result<Program, Error> {
        Program::new(&syntax::parse(text)?, None)
    }

    /// Checks a syntax tree. Runs start at `entry`, else at `main`, else at the first procedure.
    pub fn new(module: &syntax::Module, entry: Option<&str>) -> Result<Program, Error> {
        if module.procedures.is_empty() {
            return Err(Error::new(Span::default(), "the program has no procedure"));
        }
        let mut program = lower::lower(module, entry)?;
        flow::annotate(&mut program);
        Ok(program)
    }

    /// Where runs start. Nothing calls it: an entry that is called gets a wrapper.
    pub fn entry(&self) -> ProcedureId {
        self.entry
    }

    /// The global variables and maps.
    pub fn globals(&self) -> &[VarId] {
        &self.globals
    }

    /// Whether a procedure that the entry can reach is recursive.
    pub fn is_recursive(&self) -> bool {
        self.procedures.iter().any(|p| p.reachable && p.recursive)
    }

    /// The same program, but with `int` and `term` locals kept after their last use, so that
    /// invariants still speak of them.
    #[doc(hidden)]
    pub fn keeping_dead_values(mut self) -> Program {
        for edge in &mut self.edges {
            edge.dead.retain(|dead| {
                let variable = &self.variables[dead.index()];
                variable.ty.is_reference() || variable.role == Role::Temporary
            });
        }
        self
    }
}
