//! The counts of objects that a program's counters may stand for (McCloskey, §4.2.5).

use crate::lang::Expr;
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
        let is_index = keys.iter().any(|(.., key)| **key == Expr::Variable(flow.target));
        matches!(line(&flow.value), Some((Some(_), 1 | -1))) && !is_index
    })
}
