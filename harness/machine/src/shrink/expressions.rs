//! Edits that put a plainer expression in the place of one.

use crate::integer::Integer;
use crate::syntax::{Binary, Expr, Query, Statement};

pub(super) fn edits(query: &Query) -> Vec<Query> {
    let (mut walked, mut replacements) = (query.clone(), Vec::new());
    let values = walked.run(&walked.inputs).values;
    walked.walk_expressions(|expr| {
        let value = values.get(&std::ptr::from_ref(expr)).copied();
        replacements.push(plainer(query, expr, value));
    });
    let mut edits = Vec::new();
    // From the end, which takes the whole before its parts.
    for (number, replacements) in replacements.into_iter().enumerate().rev() {
        edits.extend(replacements.into_iter().map(|replacement| {
            let (mut edited, mut passed) = (query.clone(), 0);
            edited.walk_expressions(|expr| {
                if passed == number {
                    *expr = replacement.clone();
                }
                passed += 1;
            });
            edited
        }));
    }
    edits
}

/// `value` is the last that it had on the run to the marker.
fn plainer(query: &Query, expr: &mut Expr, value: Option<(i128, Integer)>) -> Vec<Expr> {
    let mut all = expr.operands().to_vec();
    let (value, ty) = value.unwrap_or((0, Integer::Int));
    all.extend([Expr::number(value), Expr::Constant(value, ty.promoted())]);
    match &*expr {
        Expr::Constant(value, ty) => {
            let limits = [128, 256, 1 << 31, 1 << 32, 1 << 63];
            let nearby = [0, 1, 2, -1, value / 256, value / 2].into_iter().chain(limits);
            let smaller = nearby.filter(|it| it.abs() < value.abs());
            all.extend(smaller.map(|it| Expr::Constant(it, *ty)));
            all.extend(ty.plainer().map(|ty| Expr::Constant(ty.convert(*value), ty.promoted())));
        }
        Expr::Binary(operator, operands) => {
            let kin = if operator.is_comparison() {
                &Binary::COMPARISONS[..4]
            } else {
                &Binary::ARITHMETIC[..4]
            };
            let plainer = kin.iter().filter(|&it| it < operator);
            all.extend(plainer.map(|&it| Expr::Binary(it, operands.clone())));
        }
        Expr::Unary(_, operand) => {
            all.push(Expr::binary(Binary::Subtract, Expr::number(0), (**operand).clone()));
        }
        Expr::Cast(ty, operand) => {
            all.extend(ty.plainer().map(|it| Expr::Cast(it, operand.clone())))
        }
        Expr::Call(function, arguments) => all.extend(inlined(query, *function, arguments)),
        _ => {}
    }
    all
}

/// The result of a helper that does nothing but return it.
fn inlined(query: &Query, function: usize, arguments: &[Expr]) -> Option<Expr> {
    let function = &query.functions[function];
    let [Statement::Return(Some(result))] = &function.body[..] else { return None };
    let mut result = result.clone();
    result.walk(&mut |expr| {
        if let Some(at) = function.parameters.iter().position(|&it| *expr == Expr::Variable(it)) {
            *expr = arguments[at].clone();
        }
    });
    Some(result)
}
