//! Random queries that are defined on every input.
//!
//! Each variable has a range that holds wherever it is in scope, and an operation is written only if
//! it is defined on the ranges of its operands (see `term`). The ranges hold because of how a
//! variable may be written:
//!
//! | variable | its range | written by |
//! | --- | --- | --- |
//! | fixed | its initialiser's, or what the function's first lines let through | nothing |
//! | free, and all memory | its type's | anything |
//! | tally | ±2^28 | small steps, of which bounded loops allow too few to leave it |
//! | a loop's counter | from its start to its limit | the loop |
//!
//! Pointers have ranges of indices in the same way, and point only to what outlives them. All
//! objects are initialised, and no jump passes a declaration that is used after it, or a `free`.
//!
//! The marker's condition is written last. The interpreter tries inputs until some come to the
//! marker, and the condition is then made to hold of a value that was seen there.
//!
//! Each query draws on only a few types, operators and kinds of statement, so that they meet often.

mod calls;
mod control;
mod expressions;
mod memory;
mod statements;
mod term;

use fastrand::Rng;

use crate::integer::Integer;
use crate::run::Stop;
use crate::syntax::{Binary, Expr, Function, Label, Query, Type, Variable};
use memory::Region;
use statements::Kind;
use term::{Range, Term};

/// How many inputs are tried on a draft.
const TRIALS: usize = 12;

pub(crate) fn query(random: &mut Rng) -> Query {
    loop {
        if let Some(query) = Writer::new(random).finish() {
            return query;
        }
    }
}

struct Writer<'r> {
    random: &'r mut Rng,
    query: Query,
    types: Vec<Integer>,
    operators: Vec<Binary>,
    kinds: Vec<Kind>,
    /// The constants so far. Later ones, and inputs, are often next to them.
    constants: Vec<i128>,
    labels: usize,
    scope: Scope,
}

/// What the statement that is being written may use.
#[derive(Clone, Default)]
struct Scope {
    scalars: Vec<Scalar>,
    regions: Vec<Region>,
    /// Structs, and pointers to structs.
    structs: Vec<Variable>,
    /// The labels ahead.
    labels: Vec<Label>,
    /// How many blocks and how many loops are around it.
    depth: usize,
    loops: usize,
    is_in_helper: bool,
    /// Whether a `free` is still to come, which no jump may pass.
    holds_heap: bool,
}

/// An integer variable.
#[derive(Clone)]
struct Scalar {
    term: Term,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Fixed,
    Free,
    Tally,
}

impl<'r> Writer<'r> {
    fn new(random: &'r mut Rng) -> Self {
        let mut types = some_of(random, &Integer::ALL, 1..=3);
        types.extend(random.bool().then_some(Integer::Int));
        Writer {
            types,
            operators: some_of(random, &Binary::ARITHMETIC, 1..=4),
            kinds: some_of(random, &Kind::SPECIAL, 0..=3),
            random,
            query: Query { functions: vec![Function::default()], ..Query::default() },
            constants: Vec::new(),
            labels: 0,
            scope: Scope::default(),
        }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.random.choice(items).cloned()
    }

    /// Favours the last, so that statements build on one another.
    fn pick_recent<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        let recent = if self.chance(50) { items.len().saturating_sub(2) } else { 0 };
        self.pick(&items[recent..])
    }

    fn ty(&mut self) -> Integer {
        self.types[self.random.usize(..self.types.len())]
    }

    fn add_scalar(&mut self, ty: Integer, range: Range, role: Role) -> Variable {
        let variable = self.query.add_variable(Type::Integer(ty));
        let term = Term { expr: Expr::Variable(variable), ty, range };
        self.scope.scalars.push(Scalar { term, role });
        variable
    }

    /// Whatever `write` declares is out of scope afterwards.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.depth += 1;
        let written = write(self);
        self.scope = outer;
        written
    }

    /// `None` if no input that was tried comes to the marker.
    fn finish(mut self) -> Option<Query> {
        self.query.functions[0] = self.entry();
        let types = self.query.entry().parameters.iter().map(|&it| self.query.variables[it]);
        let types: Vec<Integer> = types.filter_map(Type::integer).collect();
        let mut arrivals = Vec::new();
        for _ in 0..if types.is_empty() { 1 } else { TRIALS } {
            let inputs: Vec<i128> = types.iter().map(|&ty| self.value(ty)).collect();
            let run = self.query.run(&inputs);
            assert_ne!(run.stop, Some(Stop::Undefined), "{:?} on {inputs:?}", self.query);
            arrivals
                .extend(self.pick(&run.compared).map(|seen| (run.surprises.len(), seen, inputs)));
        }
        // Analyzers go wrong at the ends of ranges, and where machine integers surprise.
        let (_, (value, ty), inputs) = match self.random.u8(..4) {
            0 => arrivals.into_iter().min_by_key(|(_, seen, _)| *seen),
            1 => arrivals.into_iter().max_by_key(|(_, seen, _)| *seen),
            _ => arrivals.into_iter().max_by_key(|(surprises, ..)| *surprises),
        }?;
        self.query.inputs = inputs;
        self.aim_marker(value, ty);
        (self.query.run(&self.query.inputs).stop == Some(Stop::Reached)).then_some(self.query)
    }

    /// Makes the marker's condition hold when its left side has this value.
    fn aim_marker(&mut self, value: i128, ty: Integer) {
        let (operator, bound) = match self.random.u8(..10) {
            0 => (Binary::AtMost, value),
            1 => (Binary::AtLeast, value),
            2 if value < ty.most() => (Binary::Less, value + 1),
            3 if value > ty.least() => (Binary::Greater, value - 1),
            _ => (Binary::Equal, value),
        };
        let bound = Term::constant(bound, ty).expr;
        self.query.edit_marker(|condition| {
            *condition = Expr::binary(operator, condition.operands()[0].clone(), bound.clone());
        });
    }
}

fn some_of<T: Copy>(random: &mut Rng, all: &[T], count: std::ops::RangeInclusive<usize>) -> Vec<T> {
    (0..random.usize(count)).map(|_| all[random.usize(..all.len())]).collect()
}
