//! Drops the indeterminate values that nothing can see.
//!
//! In our language it is an error to read what was never written, and an analysis assumes that no
//! error happens. So lowering writes an arbitrary value to every new object, each write in a block of
//! its own. Most are overwritten before they are read, and would only cost time and choices.

use domains::lang::syntax::{Expr, ExprKind, Module, Place, Procedure, Statement, StatementKind};
use domains::lang::{self, Condition, Program};
use rustc_hash::FxHashSet;

use super::build::{contains, operands, variable, walk};

/// How far ahead the write that hides an indeterminate field is looked for.
const LOOKAHEAD: usize = 64;

/// Removes the blocks, and with them the writes that are not needed.
pub fn resolve(module: &mut Module) -> Result<(), lang::Error> {
    let read_too_early = read_too_early(module)?;
    let globals: FxHashSet<_> = module.globals.iter().map(|it| &it.name.text).collect();
    for procedure in &mut module.procedures {
        filter(&mut procedure.body, &|Place { name, keys }, rest| match keys.as_slice() {
            [] if globals.contains(&name.text) => true,
            [] => read_too_early.contains(&(procedure.name.text.clone(), name.text.clone())),
            [key] => !variable(key).is_some_and(|object| is_overwritten(&name.text, object, rest)),
            _ => true,
        });
        drop_unused_locals(procedure);
    }
    Ok(())
}

/// The variables that could be read undefined if there were no blocks, with their procedures.
fn read_too_early(module: &Module) -> Result<FxHashSet<(String, String)>, lang::Error> {
    let (mut found, mut has_blocks) = (FxHashSet::default(), false);
    for procedure in &module.procedures {
        walk(&procedure.body, &mut |it| has_blocks |= matches!(it.kind, StatementKind::Block(_)));
    }
    if !has_blocks {
        return Ok(found);
    }
    let mut bare = module.clone();
    bare.procedures.iter_mut().for_each(|it| filter(&mut it.body, &|_, _| false));
    let program = Program::new(&bare, None)?;
    for (_, node) in program.nodes() {
        for obligation in &node.obligations {
            if let Condition::Defined(lang::Expr::Variable(read)) = obligation.condition {
                found.insert((program[node.procedure].name.clone(), program[read].name.clone()));
            }
        }
    }
    Ok(found)
}

fn written(statement: &Statement) -> Option<&Place> {
    match &statement.kind {
        StatementKind::Assign(place, _)
        | StatementKind::Havoc(place, _)
        | StatementKind::New(place, _) => Some(place),
        StatementKind::Block(inner) => written(inner.last()?),
        _ => None,
    }
}

/// A dropped block may have had temporaries of its own.
fn drop_unused_locals(procedure: &mut Procedure) {
    let mut used = FxHashSet::default();
    walk(&procedure.body, &mut |statement| {
        used.extend(written(statement).map(|place| place.name.text.as_str()));
        for operand in operands(&statement.kind) {
            contains(operand, &mut |kind| {
                if let ExprKind::Read(place) = kind {
                    used.insert(&place.name.text);
                }
                false
            });
        }
    });
    procedure.locals.retain(|local| used.contains(local.name.text.as_str()));
}

/// Keeps the blocks that are `needed`, given their place and the statements after them.
fn filter(statements: &mut Vec<Statement>, needed: &dyn Fn(&Place, &[Statement]) -> bool) {
    let mut rest = std::mem::take(statements).into_iter();
    while let Some(mut statement) = rest.next() {
        match &mut statement.kind {
            StatementKind::Block(inner) => {
                if inner.last().and_then(written).is_some_and(|it| needed(it, rest.as_slice())) {
                    inner.last_mut().expect("it has a write").comment =
                        Some("indeterminate".into());
                    statements.append(inner);
                }
                continue;
            }
            StatementKind::If(_, then, otherwise) => {
                filter(then, needed);
                filter(otherwise, needed);
            }
            StatementKind::While(_, body) => filter(body, needed),
            _ => {}
        }
        statements.push(statement);
    }
}

/// Whether the field of a new object is written before it can be read.
fn is_overwritten(field: &str, object: &str, rest: &[Statement]) -> bool {
    // At first `object` is the only way to the object, so a variable that is not assigned is not.
    let (mut aliases, mut assigned) = (vec![object], vec![object]);
    for statement in rest.iter().take(LOOKAHEAD) {
        let may_read = |expr: &Expr| {
            contains(expr, &mut |kind| match kind {
                ExprKind::Read(place) if place.name.text == field => {
                    variable(&place.keys[0]).is_none_or(|key| assigned.contains(&key))
                }
                other => matches!(other, ExprKind::Apply(..)),
            })
        };
        let source = match &statement.kind {
            StatementKind::Block(_) => continue,
            StatementKind::Assign(_, value)
            | StatementKind::Assume(value)
            | StatementKind::Assert(value) => Some(value),
            StatementKind::Havoc(..) | StatementKind::New(..) => None,
            _ => return false,
        };
        let target = written(statement);
        if source.into_iter().chain(target.iter().flat_map(|it| &it.keys)).any(may_read) {
            return false;
        }
        let is_alias = |expr: &Expr| variable(expr).is_some_and(|name| aliases.contains(&name));
        match target.map(|place| (place.name.text.as_str(), place.keys.as_slice())) {
            Some((map, [key])) if map == field && is_alias(key) => return true,
            Some((name, [])) => {
                let is_copy = source.is_some_and(is_alias);
                aliases.retain(|&alias| alias != name);
                aliases.extend(is_copy.then_some(name));
                assigned.push(name);
            }
            _ => {}
        }
    }
    false
}
