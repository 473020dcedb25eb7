//! The names of variables: finding them, changing them, and making new ones.

use std::collections::BTreeMap;

use domains::lang::syntax::{
    ClosureStep, Expr, ExprKind, Hint, HintKind, Module, Name, Statement, StatementKind,
};

use crate::dice::Dice;
use crate::tree;

/// A name that is no part of any name in `module`.
pub(super) fn unused(module: &Module, stem: &str) -> String {
    let text = module.to_string();
    let mut names = (1..).map(|number| format!("{stem}{number}_"));
    names.find(|name| !text.contains(name)).expect("a text is finite")
}

/// Every name in `body` that stands for a variable or a map, and those of `@enable` and `@disable`.
pub(super) fn in_body(body: &mut Vec<Statement>, visit: &mut dyn FnMut(&mut Name)) {
    tree::statements(body, &mut |statement| {
        use StatementKind::*;
        match &mut statement.kind {
            Assign(place, _) | New(place, _) | Havoc(place, _) => visit(&mut place.name),
            Enable(name) | Disable(name) => visit(name),
            _ => {}
        }
        tree::operands(statement).into_iter().for_each(|operand| in_expression(operand, visit));
    });
}

fn in_expression(expr: &mut Expr, visit: &mut dyn FnMut(&mut Name)) {
    tree::subexpressions(expr, &mut |part| match &mut part.kind {
        ExprKind::Read(place) => visit(&mut place.name),
        ExprKind::Quantified(_, binder, _) => visit(&mut binder.name),
        ExprKind::Closure(_, _, step) => match &mut **step {
            ClosureStep::Field(field) => visit(field),
            ClosureStep::Formula(from, to, _) => [from, to].into_iter().for_each(&mut *visit),
        },
        _ => {}
    });
}

fn in_hint(hint: &mut Hint, visit: &mut dyn FnMut(&mut Name)) {
    let (parameters, body) = match &mut hint.kind {
        HintKind::Predicate { parameters, body, .. } => (parameters, body),
        HintKind::Cardinality { parameters, counted, body } => {
            visit(&mut counted.name);
            (parameters, body)
        }
        HintKind::Partitioning(_) => return,
    };
    parameters.iter_mut().for_each(|parameter| visit(&mut parameter.name));
    in_expression(body, visit);
}

/// One spelling gets one new spelling wherever it stands, so every scope stays as it was. The new
/// ones sort in another order.
pub(super) fn rename_all(module: &mut Module, dice: &mut Dice) {
    let hints = module.procedures.iter().flat_map(|it| &it.hints).chain(&module.hints);
    let mut spellings: BTreeMap<String, String> =
        hints.map(|hint| (hint.name.text.clone(), hint.name.text.clone())).collect();
    let stem = unused(module, "v");
    let mut rename = |name: &mut Name| {
        let count = spellings.len();
        let fresh = || format!("{stem}{}_{count}", dice.below(100));
        name.text = spellings.entry(name.text.clone()).or_insert_with(fresh).clone();
    };
    module.globals.iter_mut().for_each(|global| rename(&mut global.name));
    module.hints.iter_mut().for_each(|hint| in_hint(hint, &mut rename));
    for procedure in &mut module.procedures {
        let own = procedure.parameters.iter_mut().chain(&mut procedure.locals);
        own.for_each(|variable| rename(&mut variable.name));
        procedure.hints.iter_mut().for_each(|hint| in_hint(hint, &mut rename));
        in_body(&mut procedure.body, &mut rename);
    }
}
