//! Helper functions, and the globals that they share with the entry.

use super::memory::Region;
use super::term::{Range, Term};
use super::{Role, Scope, Writer};
use crate::integer::Integer;
use crate::syntax::{Binary, Block, Expr, Function, Statement, Type, Variable};

/// A recursive helper calls itself at most this many times.
const DEEPEST_RECURSION: i128 = 3;

impl Writer<'_> {
    /// Declares a global, and calls a helper that may change it.
    pub(super) fn global(&mut self) -> Option<Block> {
        (!self.scope.is_in_helper).then_some(())?;
        let ty = self.ty();
        let value = self.constant_of(ty).expr;
        let variable = self.add_scalar(ty, Range::of(ty), Role::Free);
        self.query.globals.push(Statement::Declare(variable, vec![value]));
        Some(vec![self.assignment(), self.call()?])
    }

    fn is_global(&self, term: &Term) -> bool {
        let declares = |it: &Statement| matches!(it, Statement::Declare(it, _) if term.expr == Expr::Variable(*it));
        self.query.globals.iter().any(declares)
    }

    /// Writes a new helper, and a call of it that declares a variable for the result.
    pub(super) fn call(&mut self) -> Option<Statement> {
        (!self.scope.is_in_helper).then_some(())?;
        let shared = if self.chance(45) { self.free_place() } else { None };
        let count = self.random.usize(1..=2);
        let mut arguments: Vec<Expr> = (0..count).map(|_| self.operand(1).expr).collect();
        arguments.extend(shared.clone().map(|place| Expr::Address(Box::new(place.expr))));
        let is_recursive = self.chance(15);
        if is_recursive {
            arguments.push(self.operand(0).at_most(DEEPEST_RECURSION).expr);
        }

        let mut globals = self.scope.scalars.clone();
        globals.retain(|scalar| self.is_global(&scalar.term));
        let has_effects = shared.is_some() || !globals.is_empty();
        let inner = Scope { scalars: globals, is_in_helper: true, depth: 1, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, inner);
        let result = (!has_effects || self.chance(40)).then(|| self.ty());
        let helper = self.helper(count, shared.map(|place| place.ty), is_recursive, result);
        self.scope = outer;
        self.query.functions.push(helper);

        let call = Expr::Call(self.query.functions.len() - 1, arguments);
        Some(match result {
            None => Statement::Call(call),
            Some(result) => {
                let ty = if self.chance(50) { result } else { self.ty() };
                Statement::Declare(self.add_scalar(ty, Range::of(ty), Role::Free), vec![call])
            }
        })
    }

    /// It takes `count` integers, then a pointer if it has a `pointee`, then the depth of recursion.
    fn helper(
        &mut self,
        count: usize,
        pointee: Option<Integer>,
        is_recursive: bool,
        result: Option<Integer>,
    ) -> Function {
        let types: Vec<Integer> = (0..count).map(|_| self.ty()).collect();
        let mut parameters: Vec<Variable> =
            types.into_iter().map(|ty| self.add_scalar(ty, Range::of(ty), Role::Free)).collect();
        if let Some(element) = pointee {
            let pointer = self.query.add_variable(Type::Pointer(element));
            self.scope.regions.push(Region::single(pointer, element));
            parameters.push(pointer);
        }
        let mut body = if result.is_none() || self.chance(50) { self.block() } else { Vec::new() };
        if is_recursive {
            let left = self.add_scalar(Integer::Int, Range(0, DEEPEST_RECURSION), Role::Fixed);
            let mut arguments: Vec<Expr> =
                parameters.iter().map(|&it| Expr::Variable(it)).collect();
            arguments[0] = self.term(1).expr;
            arguments.push(Expr::binary(Binary::Subtract, Expr::Variable(left), Expr::number(1)));
            parameters.push(left);
            let call = Expr::Call(self.query.functions.len(), arguments);
            let again = if result.is_some() {
                Statement::Return(Some(call))
            } else {
                Statement::Call(call)
            };
            body.push(Statement::If(Expr::Variable(left), vec![again], Vec::new()));
        }
        if result.is_some() {
            if self.chance(25) {
                let early = Statement::Return(Some(self.operand(1).expr));
                body.push(Statement::If(self.condition(), vec![early], Vec::new()));
            }
            body.push(Statement::Return(Some(self.smaller_term(3).expr)));
        }
        Function { result, parameters, body }
    }
}
