//! Removes the procedures, declarations and labels that a change has left without a use.

use std::fmt::Display;

use domains::lang::syntax::{Module, Procedure, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{procedures, visit};

/// The words in how some items print. A name that is not among them is not used there.
fn words(items: impl IntoIterator<Item: Display>) -> FxHashSet<String> {
    let mut words = FxHashSet::default();
    for text in items.into_iter().map(|item| item.to_string()) {
        let split = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        words.extend(split.filter(|word| !word.is_empty()).map(str::to_owned));
    }
    words
}

pub(super) fn remove(module: &mut Module) {
    let mut used = words(&module.hints);
    let mut pending = vec![module.procedures[procedures::entry(module)].name.text.clone()];
    let mut called = FxHashSet::default();
    let by_name = module.procedures.iter_mut().map(|it| (it.name.text.clone(), it));
    let mut uncalled: FxHashMap<String, &mut Procedure> = by_name.collect();
    while let Some(name) = pending.pop() {
        if let Some(procedure) = uncalled.remove(&name) {
            remove_within(procedure);
            let mentioned = words([&*procedure]);
            pending.extend(mentioned.iter().cloned());
            used.extend(mentioned);
            called.insert(name);
        }
    }
    module.procedures.retain(|procedure| called.contains(&procedure.name.text));
    module.operators.retain(|operator| used.contains(&operator.name.text));
    module.globals.retain(|global| used.contains(&global.name.text));
    used.extend(words(&module.globals));
    used.extend(words(
        module.operators.iter().flat_map(|it| it.parameters.iter().chain([&it.result])),
    ));
    module.types.retain(|ty| used.contains(&ty.text));
}

fn remove_within(procedure: &mut Procedure) {
    let mut targets = FxHashSet::default();
    visit::statements(&mut procedure.body, &mut |statement| {
        if let StatementKind::Goto(label) = &statement.kind {
            targets.insert(label.text.clone());
        }
    });
    visit::blocks(&mut procedure.body, &mut |block| {
        block.retain(
            |it| !matches!(&it.kind, StatementKind::Label(name) if !targets.contains(&name.text)),
        );
    });
    let mut used = words(&procedure.body);
    used.extend(words(&procedure.hints));
    procedure.locals.retain(|local| used.contains(&local.name.text));
}
