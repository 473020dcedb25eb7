//! The e-graph proper: which variables, integers and terms have which symbolic value.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::base::{Expr, Symbol, Var};
use crate::lang::{Arithmetic, Int};
use crate::size_limit::SizeLimit;

/// A symbolic value: the name of a class of equal terms. It means nothing outside its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable as which the base domains know it.
    pub fn var(self) -> Var {
        Var(self.0)
    }
}

impl From<Var> for Id {
    fn from(variable: Var) -> Id {
        Id(variable.0)
    }
}

/// What a symbolic value stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Integer,
    /// A known integer. The base domains see the integer itself, which saves them a variable.
    Constant(Rc<Int>),
    /// Not an integer, but a value of the client's type with this number.
    Opaque(u32),
    /// The value of this nullary symbol, which differs from that of every other name.
    Name(Symbol),
    /// It was unified with this one.
    Merged(Id),
    Free,
}

impl Class {
    /// The class of values of the same type, of which nothing is known.
    pub fn general(&self) -> Class {
        match self {
            Class::Constant(_) => Class::Integer,
            Class::Name(_) => Class::Opaque(u32::MAX),
            other => other.clone(),
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Class::Integer | Class::Constant(_))
    }

    /// Whether it differs from every other literal.
    pub fn is_literal(&self) -> bool {
        matches!(self, Class::Constant(_) | Class::Name(_))
    }

    /// Whether a base domain may have it as a variable.
    pub fn is_variable(&self) -> bool {
        matches!(self, Class::Integer | Class::Opaque(_) | Class::Name(_))
    }
}

pub(super) type Ids = SmallVec<[Id; 4]>;

/// A symbol applied to symbolic values.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub symbol: Symbol,
    pub arguments: Ids,
}

impl Clone for Term {
    /// `SmallVec` clones element by element, which showed in profiles.
    fn clone(&self) -> Term {
        Term { symbol: self.symbol, arguments: Ids::from_slice(&self.arguments) }
    }
}

impl Term {
    /// The same symbol on the images of the arguments.
    pub fn map(&self, mut image: impl FnMut(Id) -> Id) -> Term {
        let mut term = self.clone();
        term.arguments.iter_mut().for_each(|argument| *argument = image(*argument));
        term
    }
}

pub(super) type Terms = IndexMap<Term, Id, FxBuildHasher>;

/// A congruence-closed set of mappings to symbolic values.
#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    /// Sorted.
    pub variables: Vec<(Var, Id)>,
    /// Sorted.
    pub constants: Vec<(Int, Id)>,
    /// After a collection, each argument is the value of a variable, a constant or an earlier term.
    pub terms: Terms,
    pub classes: Vec<Class>,
    /// The ids that are [`Class::Free`], descending.
    pub free: Vec<Id>,
}

impl Index<Id> for Graph {
    type Output = Class;

    fn index(&self, id: Id) -> &Class {
        &self.classes[id.index()]
    }
}

impl IndexMut<Id> for Graph {
    fn index_mut(&mut self, id: Id) -> &mut Class {
        &mut self.classes[id.index()]
    }
}

/// Repeated squaring would otherwise fill the memory within a few dozen statements.
const FOLDED_WORDS: SizeLimit = SizeLimit::new(64, 1);

/// The result of arithmetic on two integers, unless it has none or they are huge.
pub(super) fn fold(operation: Arithmetic, left: &Int, right: &Int) -> Option<Int> {
    let is_small = |value: &Int| value.as_sign_words().1.len() <= FOLDED_WORDS.get();
    (is_small(left) && is_small(right)).then(|| operation.apply(left, right))?
}

impl Graph {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.classes.len() as u32).map(Id)
    }

    pub fn fresh(&mut self, class: Class) -> Id {
        let id = self.free.pop().unwrap_or_else(|| {
            self.classes.push(Class::Free);
            Id(self.classes.len() as u32 - 1)
        });
        self[id] = class;
        id
    }

    /// Makes the free ids available again.
    pub fn list_free_ids(&mut self) {
        while self.classes.pop_if(|class| *class == Class::Free).is_some() {}
        self.free.clear();
        let classes = &self.classes;
        self.free.extend(self.ids().rev().filter(|id| classes[id.index()] == Class::Free));
    }

    /// What an id has become through the unifications since the last collection.
    pub fn current(&self, mut id: Id) -> Id {
        while let Class::Merged(into) = self[id] {
            id = into;
        }
        id
    }

    pub fn variable(&self, variable: Var) -> Option<Id> {
        let position = self.variables.binary_search_by_key(&variable, |&(known, _)| known);
        position.ok().map(|position| self.variables[position].1)
    }

    pub fn bind(&mut self, variable: Var, value: Id) {
        match self.variables.binary_search_by_key(&variable, |&(known, _)| known) {
            Ok(position) => self.variables[position].1 = value,
            Err(position) => self.variables.insert(position, (variable, value)),
        }
    }

    pub fn constant(&self, value: &Int) -> Option<Id> {
        let position = self.constants.binary_search_by(|(known, _)| known.cmp(value));
        position.ok().map(|position| self.constants[position].1)
    }

    pub fn add_constant(&mut self, value: &Int) -> Id {
        self.constant(value).unwrap_or_else(|| {
            let id = self.fresh(Class::Constant(Rc::new(value.clone())));
            let position = self.constants.partition_point(|(known, _)| known < value);
            self.constants.insert(position, (value.clone(), id));
            id
        })
    }

    pub fn integer(&self, id: Id) -> Option<&Int> {
        match &self[id] {
            Class::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The value of arithmetic on constants.
    pub fn folded(&self, term: &Term) -> Option<Int> {
        match (term.symbol, term.arguments.as_slice()) {
            (Symbol::Arithmetic(operation), &[left, right]) => {
                fold(operation, self.integer(left)?, self.integer(right)?)
            }
            _ => None,
        }
    }

    /// Whether a term is a sum, a difference or a multiple.
    pub fn is_linear(&self, term: &Term) -> bool {
        match term.symbol {
            Symbol::Arithmetic(Arithmetic::Multiply) => {
                term.arguments.iter().any(|&factor| self.integer(factor).is_some())
            }
            Symbol::Arithmetic(operation) => operation.is_additive(),
            _ => false,
        }
    }

    /// A symbolic value as the base domains see it.
    pub fn atom(&self, id: Id) -> Expr {
        self.integer(id).map_or(id.var().into(), |value| value.clone().into())
    }

    pub fn atoms(&self, ids: &[Id]) -> Vec<Expr> {
        ids.iter().map(|&id| self.atom(id)).collect()
    }

    pub fn term(&self, position: usize) -> (&Term, Id) {
        let (term, &value) = self.terms.get_index(position).expect("the position of a term");
        (term, value)
    }

    /// Marks what the client can name.
    pub fn reach(&self) -> Reach {
        let mut reached = vec![false; self.classes.len()];
        self.variables.iter().for_each(|(_, value)| reached[value.index()] = true);
        self.constants.iter().for_each(|(_, value)| reached[value.index()] = true);
        let mut reach = Reach { order: Vec::with_capacity(self.terms.len()), reached };

        // Terms are nearly always in order already, and then one pass does it.
        let mut waiting = Vec::new();
        for (position, (term, &value)) in self.terms.iter().enumerate() {
            match reach.has_arguments(term) {
                true => reach.add(position, value),
                false => waiting.push(position),
            }
        }
        if waiting.iter().any(|&position| reach.has_arguments(self.term(position).0)) {
            self.reach_out_of_order(&mut reach, waiting);
        }
        reach
    }

    fn reach_out_of_order(&self, reach: &mut Reach, mut candidates: Vec<usize>) {
        let uses = Uses::new(self);
        let mut is_waiting = vec![false; self.terms.len()];
        candidates.iter().for_each(|&position| is_waiting[position] = true);
        candidates.reverse();
        while let Some(position) = candidates.pop() {
            let (term, value) = self.term(position);
            if is_waiting[position] && reach.has_arguments(term) {
                is_waiting[position] = false;
                if !reach.has(value) {
                    candidates.extend(uses.of(value).iter().map(|used| used.term as usize));
                }
                reach.add(position, value);
            }
        }
    }
}

/// The part of a graph that can be written with the client's variables.
pub(super) struct Reach {
    /// The positions of those terms, each after one that gives it each argument.
    pub order: Vec<usize>,
    reached: Vec<bool>,
}

impl Reach {
    /// Values that were made after the marking count as reached.
    pub fn has(&self, id: Id) -> bool {
        self.reached.get(id.index()).is_none_or(|&reached| reached)
    }

    pub fn has_arguments(&self, term: &Term) -> bool {
        term.arguments.iter().all(|&argument| self.has(argument))
    }

    fn add(&mut self, position: usize, value: Id) {
        self.order.push(position);
        self.reached[value.index()] = true;
    }
}

/// An occurrence of a symbolic value as an argument.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    pub term: u32,
    pub argument: u32,
}

/// The occurrences of every symbolic value, in one array.
pub(super) struct Uses {
    starts: Vec<u32>,
    uses: Vec<Use>,
}

impl Uses {
    pub fn new(graph: &Graph) -> Uses {
        let mut starts = vec![0; graph.classes.len() + 1];
        let arguments = graph.terms.keys().flat_map(|term| &term.arguments);
        arguments.for_each(|argument| starts[argument.index()] += 1);
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut uses = vec![Use::default(); total as usize];
        for (position, term) in graph.terms.keys().enumerate().rev() {
            for (place, argument) in term.arguments.iter().enumerate() {
                let start = &mut starts[argument.index()];
                *start -= 1;
                uses[*start as usize] = Use { term: position as u32, argument: place as u32 };
            }
        }
        Uses { starts, uses }
    }

    pub fn of(&self, id: Id) -> &[Use] {
        match self.starts.get(id.index()..id.index() + 2) {
            Some(&[start, end]) => &self.uses[start as usize..end as usize],
            _ => &[],
        }
    }
}
