//! The counts of objects that a program's counters may stand for (McCloskey, §4.2.5).

use crate::lang::{Arithmetic, Expr, VarId};
use crate::shape::model::Usage;
use crate::shape::model::{Builder, line};

pub(super) fn infer(builder: &mut Builder<'_>) {
    if !has_counter(builder) {
        return;
    }
    for (variable, reach) in builder.reaches.clone() {
        let name = format!("count({})", builder.vocabulary[reach].name);
        builder.count(&name, reach, builder.layout.function(variable));
        // It stays put while a list is taken apart and put together again.
        let sort = builder.vocabulary[reach].sorts[0];
        let name = format!("count({})", builder.vocabulary.sort_name(sort));
        builder.count(&name, builder.layout.live(sort).expect("a reference sort"), None);
    }
}

/// Whether some integer that is no index goes up or down by one, as a count of objects would.
fn has_counter(builder: &Builder<'_>) -> bool {
    let keys = builder.usage.keys();
    builder.usage.flows.iter().any(|flow| {
        let is_index = || keys.iter().any(|(.., key)| **key == Expr::Variable(flow.target));
        let moves = matches!(line(&flow.value), Some((Some(_), 1 | -1)))
            || is_step(builder.usage, &Expr::Variable(flow.target), &flow.value);
        moves && builder.relevance.matters(flow.target) && !is_index()
    })
}

/// Whether `value` is `place` plus or minus one, be that a literal or a variable that is given one.
pub(in crate::combined) fn is_step(usage: &Usage<'_>, place: &Expr, value: &Expr) -> bool {
    let is_literal = |expr: &Expr| match expr {
        Expr::Negate(operand) => line(operand) == Some((None, 1)),
        _ => matches!(line(expr), Some((None, 1 | -1))),
    };
    let is_given_one = |variable: VarId| {
        let mut ones = usage.flows.iter().filter(|flow| is_literal(&flow.value));
        ones.any(|flow| usage.copies_of(flow.target).contains(&variable))
    };
    let is_one =
        |expr: &Expr| is_literal(expr) || matches!(expr, Expr::Variable(it) if is_given_one(*it));
    // The old value may have been read into a variable first.
    let is_place = |expr: &Expr| {
        expr == place
            || usage.flows.iter().any(|it| Expr::Variable(it.target) == *expr && it.value == *place)
    };
    match value {
        Expr::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, both) => {
            is_place(&both[0]) && is_one(&both[1]) || is_place(&both[1]) && is_one(&both[0])
        }
        Expr::Variable(copy) => {
            let mut sums = usage
                .flows
                .iter()
                .filter(|it| it.target == *copy && matches!(it.value, Expr::Arithmetic(..)));
            sums.any(|flow| is_step(usage, place, &flow.value))
        }
        _ => false,
    }
}
