//! The function symbols of Herbrand terms.

use std::cmp::Ordering;

use crate::lang::{Arithmetic, Expr, Int, OperatorId, Relation, TypeId};

/// What stands at the root of a term. Arithmetic is as uninterpreted as a declared operator: an
/// equality that holds whatever `+` means also holds for addition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A declared operator.
    Operator(OperatorId),
    /// A literal.
    Integer(Int),
    /// The `null` of a type.
    Null(TypeId),
    /// Unary minus.
    Negate,
    /// `+` and the like.
    Arithmetic(Arithmetic),
}

impl Symbol {
    /// The root of an expression; `None` for a variable or a map entry.
    pub fn of(expr: &Expr) -> Option<Symbol> {
        match expr {
            Expr::Variable(_) | Expr::Read(..) => None,
            Expr::Constant(value) => Some(Symbol::Integer(value.clone())),
            Expr::Null(ty) => Some(Symbol::Null(*ty)),
            Expr::Apply(operator, _) => Some(Symbol::Operator(*operator)),
            Expr::Negate(_) => Some(Symbol::Negate),
            Expr::Arithmetic(operation, _) => Some(Symbol::Arithmetic(*operation)),
        }
    }
}

/// Decides a comparison of two values that are known to be `equal`, or whose `roots` are literals.
pub(crate) fn decide(relation: Relation, equal: bool, roots: [Option<&Symbol>; 2]) -> Option<bool> {
    match roots {
        _ if equal => Some(relation.holds(Ordering::Equal)),
        [Some(Symbol::Integer(left)), Some(Symbol::Integer(right))] => {
            Some(relation.holds(left.cmp(right)))
        }
        _ => None,
    }
}
