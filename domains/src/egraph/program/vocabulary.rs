//! How a program's variables and operations are spelled as base expressions.
//!
//! All maps live in one heap, as in the paper: `m[k]` is `select(heap, m, k)`, where `m` is a name.

use crate::base::{self, Constraint, Symbol, Var};
use crate::egraph::graph::Class;
use crate::lang::{Comparison, Expr, OperatorId, Program, Type, TypeId, VarId};

/// A variable of the e-graph.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Heap,
    Own(VarId),
    /// A second name. Under recursion caller and callee have the same variables, so values cross
    /// between them under these names.
    Twin(VarId),
    /// Has the value [`Word::True`] if the variable is known to be defined, and else none.
    Written(VarId),
    WrittenTwin(VarId),
}

impl Place {
    const KINDS: usize = 5;

    pub fn var(self) -> Var {
        let (kind, variable) = match self {
            Place::Heap => (0, VarId::default()),
            Place::Own(variable) => (1, variable),
            Place::Twin(variable) => (2, variable),
            Place::Written(variable) => (3, variable),
            Place::WrittenTwin(variable) => (4, variable),
        };
        Var((variable.index() * Place::KINDS + kind) as u32)
    }

    pub fn of(var: Var) -> Place {
        let variable = VarId::new(var.0 as usize / Place::KINDS);
        match var.0 as usize % Place::KINDS {
            0 => Place::Heap,
            1 => Place::Own(variable),
            2 => Place::Twin(variable),
            3 => Place::Written(variable),
            _ => Place::WrittenTwin(variable),
        }
    }

    pub fn expr(self) -> base::Expr {
        self.var().into()
    }
}

/// An uninterpreted symbol of the e-graph.
///
/// The last four are predicates. A graph has them only where they are [`Word::True`], so a step
/// that makes one true of more values need not touch it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Word {
    Operator(OperatorId),
    Null(TypeId),
    Map(VarId),
    True,
    /// Of a map and keys: the entry has been written.
    Defined,
    /// Of a reference: it is `null` or live.
    Undeleted,
    /// Of a reference: it was allocated since the current call began.
    Fresh,
    /// Of a reference: no map has it as a value.
    Unstored,
}

impl Word {
    const KINDS: usize = 8;

    pub fn symbol(self) -> Symbol {
        let (kind, index) = match self {
            Word::Operator(operator) => (0, operator.index()),
            Word::Null(ty) => (1, ty.index()),
            Word::Map(map) => (2, map.index()),
            Word::True => (3, 0),
            Word::Defined => (4, 0),
            Word::Undeleted => (5, 0),
            Word::Fresh => (6, 0),
            Word::Unstored => (7, 0),
        };
        Symbol::Uninterpreted((index * Word::KINDS + kind) as u32)
    }

    pub fn of(symbol: Symbol) -> Option<Word> {
        let Symbol::Uninterpreted(number) = symbol else { return None };
        let index = number as usize / Word::KINDS;
        Some(match number as usize % Word::KINDS {
            0 => Word::Operator(OperatorId::new(index)),
            1 => Word::Null(TypeId::new(index)),
            2 => Word::Map(VarId::new(index)),
            3 => Word::True,
            4 => Word::Defined,
            5 => Word::Undeleted,
            6 => Word::Fresh,
            _ => Word::Unstored,
        })
    }

    pub fn on(self, arguments: impl IntoIterator<Item = base::Expr>) -> base::Expr {
        base::Expr::Apply(self.symbol(), arguments.into_iter().collect())
    }

    pub fn expr(self) -> base::Expr {
        self.on([])
    }
}

pub(super) fn lower(expr: &Expr) -> base::Expr {
    let children = || expr.children().iter().map(lower);
    match expr {
        Expr::Constant(value) => value.clone().into(),
        Expr::Null(ty) => Word::Null(*ty).expr(),
        Expr::Variable(variable) => Place::Own(*variable).expr(),
        Expr::Read(map, _) => in_heap(Symbol::Select, *map, children()),
        Expr::Apply(operator, _) => Word::Operator(*operator).on(children()),
        Expr::Negate(operand) => base::Expr::from(0) - lower(operand),
        Expr::Arithmetic(operation, both) => {
            base::Expr::arithmetic(*operation, lower(&both[0]), lower(&both[1]))
        }
    }
}

pub(super) fn lower_comparison(comparison: &Comparison) -> Constraint {
    lower(&comparison.left).compared(comparison.relation, lower(&comparison.right))
}

/// `symbol(heap, map, rest…)`
pub(super) fn in_heap(
    symbol: Symbol,
    map: VarId,
    rest: impl IntoIterator<Item = base::Expr>,
) -> base::Expr {
    let first = [Place::Heap.expr(), Word::Map(map).expr()];
    base::Expr::Apply(symbol, first.into_iter().chain(rest).collect())
}

/// The class of the heap, and of truth values.
const INTERNAL: Class = Class::Opaque(u32::MAX);

pub(super) fn class_of_type(ty: Type) -> Class {
    match ty {
        Type::Int => Class::Integer,
        Type::Term => Class::Opaque(0),
        Type::Reference(ty) => Class::Opaque(ty.index() as u32 + 1),
    }
}

pub(super) fn class_of(program: &Program, expr: &base::Expr) -> Class {
    let ty = match expr {
        base::Expr::Var(var) => match Place::of(*var) {
            Place::Own(variable) | Place::Twin(variable) => program[variable].ty,
            _ => return INTERNAL,
        },
        base::Expr::Apply(Symbol::Select, arguments) => match map_named(&arguments[1]) {
            Some(map) => program[map].ty,
            None => unreachable!("every read names its map"),
        },
        base::Expr::Apply(symbol, _) => match Word::of(*symbol) {
            Some(Word::Operator(operator)) => program[operator].result,
            Some(Word::Null(ty)) => Type::Reference(ty),
            Some(Word::Map(_) | Word::True) => return Class::Name(*symbol),
            _ => return INTERNAL,
        },
        base::Expr::Constant(_) => Type::Int,
    };
    class_of_type(ty)
}

pub(super) fn map_named(expr: &base::Expr) -> Option<VarId> {
    let base::Expr::Apply(symbol, _) = expr else { return None };
    match Word::of(*symbol)? {
        Word::Map(map) => Some(map),
        _ => None,
    }
}
