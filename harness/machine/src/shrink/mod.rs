//! Simpler queries, for a reducer to try.
//!
//! The edits are blind. One is kept if the result is valid C, weighs less, and still reaches its
//! marker without undefined behaviour, if need be after the marker is aimed at the new value. So a
//! simplified query is defined on its own inputs, but no longer on all.
//!
//! Types, operators and constants are simplified as well as removed, so that queries with the same
//! fault tend to end as the same query.

mod expressions;
mod statements;
mod variables;

use std::collections::HashSet;

use crate::run::Stop;
use crate::syntax::{Binary, Expr, Query, Statement, Type};

impl Query {
    /// Simpler queries that also reach their markers, roughly the boldest first. No chain of them
    /// is endless.
    ///
    /// Each comes with the position of its edit, and the edits before `from` are passed over. A
    /// reducer that has taken one can so go on from about the same place in the new query.
    pub fn simplifications(&self, from: usize) -> impl Iterator<Item = (usize, Query)> + use<> {
        let (weight, mut seen) = (self.weight(), HashSet::new());
        let edits = [statements::edits(self), variables::edits(self), expressions::edits(self)];
        let edits = edits.into_iter().flatten().enumerate().skip(from);
        let edited = edits.filter_map(|(at, it)| Some((at, it.tidied().aimed()?)));
        edited.filter(move |(_, it)| it.weight() < weight && seen.insert(it.clone()))
    }

    /// What a reducer makes smaller.
    pub fn weight(&self) -> usize {
        const NODE: usize = 100;
        let bits = |value: i128| {
            (128 - value.unsigned_abs().leading_zeros()) as usize + usize::from(value < 0)
        };
        let of_variable = |variable: usize| match self.variables[variable] {
            Type::Integer(ty) | Type::Pointer(ty) | Type::Array(ty, _) => NODE + 4 * ty as usize,
            Type::Struct | Type::StructPointer => NODE,
        };
        let mut weight = 3 * NODE * self.constructs().len() + NODE * self.fields.len();
        for function in &self.functions {
            weight += NODE + function.result.map_or(0, |ty| 4 * ty as usize);
            weight += function.parameters.iter().map(|&it| of_variable(it)).sum::<usize>();
        }
        let mut query = self.clone();
        query.walk_statements(|statement| {
            weight += match statement {
                Statement::Declare(variable, _) => NODE + of_variable(*variable),
                Statement::Assign(_, Some(operator), _) => 2 * NODE + *operator as usize,
                Statement::Step(_, operator) => 4 * NODE + *operator as usize,
                Statement::Loop(it) => 3 * NODE + usize::from(it.tests_last),
                Statement::Switch(_, cases) => NODE + NODE * cases.len(),
                _ => 2 * NODE,
            };
        });
        query.walk_expressions(|expr| {
            weight += match expr {
                Expr::Constant(value, ty) => NODE / 2 + bits(*value) + *ty as usize,
                Expr::Binary(operator, _) => NODE + *operator as usize,
                Expr::Cast(ty, _) => NODE + 4 * *ty as usize,
                _ => NODE,
            };
        });
        // Inputs count least, so that no edit is refused for the input that it needs.
        weight * 256 + self.inputs.iter().map(|&it| bits(it)).sum::<usize>().min(255)
    }

    /// Without the helpers and the struct type that nothing uses.
    fn tidied(mut self) -> Query {
        for helper in (1..self.functions.len()).rev() {
            let (mut rest, mut is_called) = (self.clone(), false);
            rest.functions.remove(helper);
            rest.walk_expressions(|expr| {
                if let Expr::Call(callee, _) = expr {
                    is_called |= *callee == helper;
                    *callee -= usize::from(*callee > helper);
                }
            });
            if !is_called {
                self = rest;
            }
        }
        let is_struct =
            |&it: &usize| matches!(self.variables[it], Type::Struct | Type::StructPointer);
        if !self.declared_variables().iter().any(is_struct) {
            self.fields.clear();
        }
        self
    }

    /// `None` unless it is valid and reaches its marker.
    fn aimed(mut self) -> Option<Query> {
        self.is_valid().then_some(())?;
        let types = self.entry().parameters.iter().map(|&it| self.variables[it].integer());
        let inputs = types.zip(&self.inputs).map(|(ty, &input)| Some(ty?.convert(input)));
        self.inputs = inputs.collect::<Option<_>>()?;
        let run = self.run(&self.inputs);
        if run.stop == Some(Stop::Reached) {
            return Some(self);
        }
        let &(value, ty) = run.compared.last()?;
        self.edit_marker(|condition| {
            let left = condition.operands()[0].clone();
            *condition = Expr::binary(Binary::Equal, left, Expr::Constant(value, ty.promoted()));
        });
        (self.run(&self.inputs).stop == Some(Stop::Reached)).then_some(self)
    }
}
