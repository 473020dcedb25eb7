//! Names for what a query is made of. Once a query is reduced, each is needed for its fault, so
//! together they tell one fault from another.

use std::collections::BTreeSet;

use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Query, Statement, Type, Unary};

impl Query {
    /// Its constructs, and the ways in which the run to its marker leaves the mathematical integers.
    /// What nearly every query has, such as `if`, `+` and `==`, gets no name.
    pub fn constructs(&self) -> BTreeSet<&'static str> {
        let mut found = self.run(&self.inputs).surprises;
        let mut query = self.clone();
        query.walk_statements(|statement| {
            found.extend(self.name_of_statement(statement));
            if let Statement::Assign(_, Some(operator), _) = statement {
                found.extend(name_of_operator(*operator));
            }
        });
        query.walk_expressions(|expr| found.extend(name_of_expression(expr)));
        found.extend((!self.globals.is_empty()).then_some("global"));
        let has_type = |ty| {
            self.declared_variables().iter().any(|&it| self.variables[it] == Type::Integer(ty))
        };
        found.extend(has_type(Integer::Char).then_some("plain char"));
        found
    }

    fn name_of_statement(&self, statement: &Statement) -> Option<&'static str> {
        Some(match statement {
            Statement::Declare(variable, _) => match self.variables[*variable] {
                Type::Integer(_) => return None,
                Type::Array(..) => "array",
                Type::Struct => "struct",
                Type::Pointer(_) | Type::StructPointer => "pointer",
            },
            Statement::Assign(_, Some(_), _) => "compound assignment",
            Statement::Step(..) => "increment",
            Statement::Loop(_) => "loop",
            Statement::Switch(..) => "switch",
            Statement::Goto(_) => "goto",
            _ => return None,
        })
    }
}

fn name_of_expression(expr: &Expr) -> Option<&'static str> {
    Some(match expr {
        Expr::Constant(value, _) if *value > i64::MAX.into() => "constant above 2^63",
        Expr::Unary(Unary::Negate, _) => "negation",
        Expr::Unary(Unary::Complement, _) => "complement",
        Expr::Binary(operator, _) => return name_of_operator(*operator),
        Expr::Conditional(_) => "conditional",
        Expr::Cast(..) => "cast",
        Expr::Address(_) => "pointer",
        Expr::Call(..) => "call",
        Expr::Allocate(..) => "heap",
        _ => return None,
    })
}

fn name_of_operator(operator: Binary) -> Option<&'static str> {
    Some(match operator {
        Binary::Subtract => "subtraction",
        Binary::Multiply => "multiplication",
        Binary::Divide => "division",
        Binary::Remainder => "remainder",
        Binary::And => "bitwise and",
        Binary::Or => "bitwise or",
        Binary::Xor => "bitwise xor",
        Binary::ShiftLeft => "left shift",
        Binary::ShiftRight => "right shift",
        Binary::Both => "logical and",
        Binary::Either => "logical or",
        _ => return None,
    })
}
