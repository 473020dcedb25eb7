//! Plain terms, and the equalities that hold in each of some states.

use domains::lang::{Expr, VarId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use system::stack::grown;

/// How many values one enumeration may look at.
const BUDGET: usize = 400_000;

/// The most symbols in an equality that is put to an analysis.
pub(super) const LARGEST: usize = 500;

/// The program is too large to enumerate.
pub(super) struct TooMuch;

/// A term. Equal terms have equal numbers.
pub(super) type Value = u32;

/// What one variable or term is in each of some states.
pub(super) type Column = Vec<Value>;

/// Why a column is not written as an expression.
pub(super) enum Unwritten {
    /// No expression has these values.
    Impossible,
    TooLong,
}

#[derive(PartialEq, Eq, Hash)]
enum Root {
    /// An unknown value, with its own number.
    Atom(usize),
    /// A position among the shapes, and the arguments.
    Apply(usize, Vec<Value>),
}

#[derive(Default)]
pub(super) struct Values {
    roots: IndexSet<Root, FxBuildHasher>,
    /// Expressions whose operands are all 0.
    shapes: IndexSet<Expr, FxBuildHasher>,
    spent: usize,
}

fn with_operands(expr: &Expr, mut operands: Vec<Expr>) -> Expr {
    match expr {
        Expr::Apply(operator, _) => Expr::Apply(*operator, operands),
        Expr::Negate(_) => Expr::Negate(Box::new(operands.remove(0))),
        Expr::Arithmetic(sign, _) => {
            Expr::arithmetic(*sign, operands.remove(0), operands.remove(0))
        }
        leaf => leaf.clone(),
    }
}

impl Values {
    pub fn spend(&mut self, amount: usize) -> Result<(), TooMuch> {
        self.spent += amount;
        if self.spent > BUDGET { Err(TooMuch) } else { Ok(()) }
    }

    pub fn atom(&mut self) -> Value {
        self.roots.insert_full(Root::Atom(self.roots.len())).0 as Value
    }

    /// Each read of a map is a new atom.
    pub fn evaluate(&mut self, expr: &Expr, variable: &impl Fn(VarId) -> Value) -> Value {
        match expr {
            Expr::Variable(name) => variable(*name),
            Expr::Read(..) => self.atom(),
            _ => {
                let blanks = vec![Expr::Constant(0.into()); expr.children().len()];
                let shape = self.shapes.insert_full(with_operands(expr, blanks)).0;
                let arguments = expr.children().iter().map(|e| self.evaluate(e, variable));
                let root = Root::Apply(shape, arguments.collect());
                self.roots.insert_full(root).0 as Value
            }
        }
    }

    /// The shape that all of a column's values have, and the columns of its arguments.
    fn unfold(&mut self, column: &[Value]) -> Option<(usize, Vec<Column>)> {
        self.spent += column.len();
        let Root::Apply(shape, first) = &self.roots[column[0] as usize] else { return None };
        let argument = |position: usize| {
            let of = |&value: &Value| match &self.roots[value as usize] {
                Root::Apply(own, arguments) if own == shape => Some(arguments[position]),
                _ => None,
            };
            column.iter().map(of).collect::<Option<Column>>()
        };
        let arguments = (0..first.len()).map(argument).collect::<Option<Vec<_>>>()?;
        (!first.is_empty() || column.iter().all(|&value| value == column[0]))
            .then_some((*shape, arguments))
    }

    /// How many of the columns are not terms of the others. It grows exactly when a further state
    /// breaks an equality.
    pub fn dimension(&mut self, columns: Vec<Column>) -> usize {
        let named: FxHashSet<Column> = columns.into_iter().collect();
        let mut is_term = named.iter().map(|column| (column.clone(), true)).collect();
        named.iter().filter(|column| !self.is_application(column, &mut is_term)).count()
    }

    fn is_application(&mut self, column: &[Value], is_term: &mut FxHashMap<Column, bool>) -> bool {
        let Some((_, arguments)) = self.unfold(column) else { return false };
        arguments.into_iter().all(|argument| match is_term.get(&argument) {
            Some(&known) => known,
            None => {
                let found = grown(|| self.is_application(&argument, is_term));
                is_term.insert(argument, found);
                found
            }
        })
    }

    /// Writes a column as an application, in at most `room` symbols, with these variables inside.
    pub fn write(
        &mut self,
        column: &[Value],
        variables: &[(VarId, Column)],
        room: &mut usize,
    ) -> Result<Expr, Unwritten> {
        let (shape, arguments) = self.unfold(column).ok_or(Unwritten::Impossible)?;
        *room = room.checked_sub(1).ok_or(Unwritten::TooLong)?;
        let operand = |argument: Column| match variables.iter().find(|(_, own)| *own == argument) {
            Some((name, _)) => Ok(Expr::Variable(*name)),
            None => self.write(&argument, variables, room),
        };
        let operands = arguments.into_iter().map(operand).collect::<Result<_, _>>()?;
        Ok(with_operands(&self.shapes[shape], operands))
    }
}
