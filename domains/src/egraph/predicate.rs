//! `ToPredicate`: what a state knows, in the client's own terms.

use super::graph::{Class, Graph, Id, Term};
use crate::base::{Constraint, Expr, Var};
use crate::lang::Relation;

/// The most symbols that stand for one value. Written out, a term can be exponentially larger than
/// its graph, and deeper than any stack.
const SPELLING_LIMIT: usize = 256;

/// The shortest way to write a value that was found, with its length.
#[derive(Clone, Copy)]
enum Spelling<'a> {
    Constant,
    Variable(Var),
    Term(&'a Term, usize),
}

/// Writes the values of a collected graph as client expressions.
pub(super) struct Speller<'a> {
    graph: &'a Graph,
    spellings: Vec<Option<Spelling<'a>>>,
}

impl<'a> Speller<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut speller = Speller { graph, spellings: vec![None; graph.classes.len()] };
        for (_, value) in &graph.constants {
            speller.spellings[value.index()] = Some(Spelling::Constant);
        }
        for &(variable, value) in &graph.variables {
            speller.spellings[value.index()].get_or_insert(Spelling::Variable(variable));
        }
        for (term, &value) in &graph.terms {
            let length = speller.term_length(term);
            let is_name = graph[value] == Class::Name(term.symbol);
            if length < speller.length(value) || is_name {
                speller.spellings[value.index()] = Some(Spelling::Term(term, length));
            }
        }
        speller
    }

    fn length(&self, value: Id) -> usize {
        match self.spellings[value.index()] {
            Some(Spelling::Term(_, length)) => length,
            Some(_) => 1,
            None => SPELLING_LIMIT + 1,
        }
    }

    fn term_length(&self, term: &Term) -> usize {
        1 + term.arguments.iter().map(|&argument| self.length(argument)).sum::<usize>()
    }

    fn value(&self, value: Id) -> Option<Expr> {
        match self.spellings[value.index()]? {
            Spelling::Constant => Some(self.graph.atom(value)),
            Spelling::Variable(variable) => Some(variable.into()),
            Spelling::Term(term, _) => self.term(term),
        }
    }

    fn term(&self, term: &Term) -> Option<Expr> {
        let arguments = term.arguments.iter().map(|&argument| self.value(argument));
        Some(Expr::Apply(term.symbol, arguments.collect::<Option<_>>()?))
    }

    fn symbolic(&self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Constant(_) => Some(expr.clone()),
            Expr::Var(value) => self.value(Id::from(*value)),
            Expr::Apply(symbol, arguments) => {
                let arguments = arguments.iter().map(|argument| self.symbolic(argument));
                Some(Expr::Apply(*symbol, arguments.collect::<Option<_>>()?))
            }
        }
    }

    /// A fact of a base domain, unless it is too long to write.
    pub fn constraint(&self, fact: &Constraint) -> Option<Constraint> {
        Some(self.symbolic(&fact.left)?.compared(fact.relation, self.symbolic(&fact.right)?))
    }

    /// That a variable has its value, unless that goes without saying.
    pub fn binding(&self, variable: Var, value: Id) -> Option<Constraint> {
        let spelled = self.value(value).filter(|spelled| *spelled != variable.into())?;
        Some(Expr::from(variable).compared(Relation::Eq, spelled))
    }

    /// That a term has its value, unless that goes without saying or is too long to write.
    pub fn mapping(&self, term: &Term, value: Id) -> Option<Constraint> {
        let spelling = self.spellings[value.index()]?;
        let is_definition = matches!(spelling, Spelling::Term(own, _) if own == term);
        let is_folded =
            self.graph.folded(term).is_some_and(|c| Some(&c) == self.graph.integer(value));
        if is_definition || is_folded {
            return None;
        }
        Some(self.term(term)?.compared(Relation::Eq, self.value(value)?))
    }

    /// The equalities of the graph, and the given facts of its base domains.
    pub fn facts(&self, symbolic: &[Constraint]) -> Vec<Constraint> {
        let bindings = self.graph.variables.iter().map(|&(name, value)| self.binding(name, value));
        let mappings = self.graph.terms.iter().map(|(term, &value)| self.mapping(term, value));
        let constraints =
            symbolic.iter().map(|fact| self.constraint(fact).filter(|f| f.left != f.right));
        bindings.chain(mappings).chain(constraints).flatten().collect()
    }
}
