//! Checked hints. They guide the shape domains and never change what a program does.

use super::{
    CardinalityId, Expr, OperatorId, PartitioningId, PredicateId, ProcedureId, Type, TypeId, VarId,
};
pub use crate::lang::syntax::{Quantifier, Side};
use crate::lang::{Arithmetic, Int, Relation};

/// `predicate P(parameters) = formula;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predicate {
    /// Its name, which is unique within its scope.
    pub name: String,
    /// The procedure that it is local to.
    pub scope: Option<ProcedureId>,
    /// As written, or else numeric for a conjunction of integer comparisons, and heap otherwise.
    pub side: Side,
    /// Whether it starts as an abstraction predicate.
    pub abstraction: bool,
    /// Its parameters and formula.
    pub definition: Definition,
}

/// `function F(parameters) = card(counted) formula;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cardinality {
    /// Its name, which is unique within its scope.
    pub name: String,
    /// The procedure that it is local to.
    pub scope: Option<ProcedureId>,
    /// The variable whose values are counted. It has a reference type.
    pub counted: Binder,
    /// Its parameters and formula.
    pub definition: Definition,
}

/// `partitioning Name = predicates;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Partitioning {
    /// Its name, which is unique within its scope.
    pub name: String,
    /// The procedure that it is local to.
    pub scope: Option<ProcedureId>,
    /// Numeric predicates of one integer.
    pub predicates: Vec<PredicateId>,
}

/// A formula with its variables. Definitions never refer to one another in a cycle.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Definition {
    /// The name and type of each [`Binder`], parameters first. Each is bound once.
    pub binders: Vec<(String, Type)>,
    /// How many of them are parameters.
    pub arity: usize,
    /// The formula.
    pub formula: Formula,
}

/// A position in [`Definition::binders`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder(pub usize);

/// First-order logic with transitive closure. An atom that reads something undefined is false.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Formula {
    /// Always holds.
    #[default]
    True,
    /// An atom. Its relation is never `!=`, which is written as the negation of `=`.
    Compare(Term, Relation, Term),
    /// Another predicate.
    Predicate(PredicateId, Vec<Term>),
    /// `!formula`
    Not(Box<Formula>),
    /// `left && right`
    And(Box<[Formula; 2]>),
    /// `left || right`. An implication is written with this and [`Formula::Not`].
    Or(Box<[Formula; 2]>),
    /// `all(x: T) formula` or `ex(x: T) formula`
    Quantified(Quantifier, Binder, Box<Formula>),
    /// The reflexive, transitive closure of a relation.
    Closure {
        /// The start and the end of the path.
        ends: [Term; 2],
        /// The start and the end of one step, bound in `step`.
        binders: [Binder; 2],
        /// The relation.
        step: Box<Formula>,
    },
}

/// A value in a [`Formula`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// An integer.
    Constant(Int),
    /// The `null` of a type.
    Null(TypeId),
    /// A parameter or a quantified variable.
    Bound(Binder),
    /// A plain variable of the program.
    Variable(VarId),
    /// `map[keys]`
    Read(VarId, Vec<Term>),
    /// `operator(arguments)`
    Apply(OperatorId, Vec<Term>),
    /// `function[arguments]`
    Cardinality(CardinalityId, Vec<Term>),
    /// `left + right` and the like. `-x` is written as `0 - x`.
    Arithmetic(Arithmetic, Box<[Term; 2]>),
}

impl Formula {
    /// Visits every subformula, itself first. The predicates that it names are not entered.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Formula)) {
        visit(self);
        match self {
            Formula::True | Formula::Compare(..) | Formula::Predicate(..) => {}
            Formula::Not(inner)
            | Formula::Quantified(_, _, inner)
            | Formula::Closure { step: inner, .. } => inner.walk(visit),
            Formula::And(both) | Formula::Or(both) => both.iter().for_each(|f| f.walk(visit)),
        }
    }

    /// Visits every term and subterm of every subformula.
    pub fn walk_terms<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.walk(&mut |formula| match formula {
            Formula::Compare(left, _, right) | Formula::Closure { ends: [left, right], .. } => {
                left.walk(visit);
                right.walk(visit);
            }
            Formula::Predicate(_, arguments) => arguments.iter().for_each(|t| t.walk(visit)),
            _ => {}
        });
    }
}

impl Term {
    /// Visits every subterm, itself first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        let children: &[Term] = match self {
            Term::Constant(_) | Term::Null(_) | Term::Bound(_) | Term::Variable(_) => &[],
            Term::Read(_, terms) | Term::Apply(_, terms) | Term::Cardinality(_, terms) => terms,
            Term::Arithmetic(_, operands) => &operands[..],
        };
        children.iter().for_each(|child| child.walk(visit));
    }
}

/// A hint among the statements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Directive {
    /// `@enable(P)`
    Enable(Subject),
    /// `@disable(P)`
    Disable(Subject),
    /// `@split(Name, at)`. Nothing checks `at`, so it may be undefined.
    Split(PartitioningId, Expr),
}

/// What `@enable` and `@disable` name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// A declared predicate.
    Predicate(PredicateId),
    /// A plain reference variable.
    Variable(VarId),
}
