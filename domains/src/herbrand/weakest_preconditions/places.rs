//! What equalities speak of: variables, and the parts of them that assertions need (§2.8).
//!
//! `x = f(g(y), z)` holds when `x` has this shape, the part of `x` below `f` and `g` equals `y`, and
//! the second argument of `x` equals `z`. With such parts for variables, every equality is a
//! conjunction of two-variable ones.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::herbrand::Symbol;
use crate::herbrand::templates::Variable;
use crate::lang::{Expr, Program, VarId};
use crate::stack::grown;

/// Stands for `C` in `A x = C`: a value that no statement changes.
pub(super) const FIXED: Variable = Variable(u32::MAX);

/// One step down a term: the symbol that must be there, and which argument to take.
pub(super) type Step = (Symbol, usize);

/// A variable, or a part of its value. An equality on a part that does not exist is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub variable: VarId,
    pub path: Vec<Step>,
}

/// The places, numbered as the algebra's variables. A whole variable keeps its own number.
pub(super) struct Places {
    all: IndexSet<Place, FxBuildHasher>,
    by_variable: Vec<Vec<Variable>>,
}

pub(super) fn whole(variable: VarId) -> Variable {
    Variable(variable.index() as u32)
}

impl Places {
    pub fn new(program: &Program) -> Places {
        let by_variable = vec![Vec::new(); program.variables().len()];
        let mut places = Places { all: IndexSet::default(), by_variable };
        for (variable, _) in program.variables() {
            places.add(Place { variable, path: Vec::new() });
        }
        places
    }

    pub fn add(&mut self, place: Place) -> Variable {
        let variable = place.variable;
        let (index, is_new) = self.all.insert_full(place);
        let number = Variable(index as u32);
        self.by_variable[variable.index()].extend(is_new.then_some(number));
        number
    }

    pub fn find(&self, place: &Place) -> Option<Variable> {
        self.all.get_index_of(place).map(|index| Variable(index as u32))
    }

    /// `None` past the last place, as for [`FIXED`].
    pub fn get(&self, number: Variable) -> Option<&Place> {
        self.all.get_index(number.0 as usize)
    }

    /// A variable and its parts.
    pub fn of(&self, variable: VarId) -> &[Variable] {
        &self.by_variable[variable.index()]
    }

    pub fn is_part(&self, number: Variable) -> bool {
        self.get(number).is_some_and(|place| !place.path.is_empty())
    }
}

/// How an expression depends on the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dependence {
    Ground,
    On(VarId),
    /// On several variables, or on a map.
    Beyond,
}

pub(super) fn dependence(expr: &Expr) -> Dependence {
    let mut found = Dependence::Ground;
    expr.walk(&mut |part| {
        found = match (part, found) {
            (Expr::Variable(variable), Dependence::Ground) => Dependence::On(*variable),
            (Expr::Variable(variable), _) if found == Dependence::On(*variable) => found,
            (Expr::Variable(_) | Expr::Read(..), _) => Dependence::Beyond,
            _ => found,
        };
    });
    found
}

/// A place that must equal an expression of at most one variable.
pub(super) type Goal<'e> = (Place, &'e Expr);

/// The goals that together say `left = right`; `None` if it is no Herbrand equality.
pub(super) fn goals<'e>(left: &'e Expr, right: &'e Expr) -> Option<Vec<Goal<'e>>> {
    let (mut goals, mut pending) = (Vec::new(), vec![(left, right)]);
    while let Some(sides) = pending.pop() {
        match sides {
            (left, right) if left == right => {}
            (Expr::Variable(variable), other) | (other, Expr::Variable(variable)) => {
                descend(Place { variable: *variable, path: Vec::new() }, other, &mut goals)?;
            }
            (left, right) if Symbol::of(left)? == Symbol::of(right)? => {
                pending.extend(left.children().iter().zip(right.children()));
            }
            _ => return None,
        }
    }
    Some(goals)
}

fn descend<'e>(place: Place, expr: &'e Expr, goals: &mut Vec<Goal<'e>>) -> Option<()> {
    if dependence(expr) != Dependence::Beyond {
        goals.push((place, expr));
        return Some(());
    }
    let symbol = Symbol::of(expr)?;
    expr.children().iter().enumerate().try_for_each(|(position, argument)| {
        let mut part = place.clone();
        part.path.push((symbol.clone(), position));
        grown(|| descend(part, argument, goals))
    })
}
