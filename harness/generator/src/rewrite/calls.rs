//! Inlining and outlining. Each declines wherever an undefined value could tell the difference.

use std::collections::BTreeSet;

use domains::lang::syntax::{
    Declaration, Expr, ExprKind, Module, Name, Place, Procedure, Statement, StatementKind,
};
use domains::lang::{Condition, Program, Span};

use super::names;
use crate::dice::Dice;
use crate::tree::{self, Site};

/// Puts a copy of a callee's body, under new names, in place of one call.
pub(super) fn inline(module: &mut Module, dice: &mut Dice) -> Option<()> {
    let callees: Vec<Procedure> = module.procedures.clone();
    let callee_of = |statement: &mut Statement| {
        let (name, _) = tree::application(statement)?;
        callees.iter().position(|callee| callee.name.text == name.text)
    };
    let site = dice.pick_any(&Site::all(module, |it| callee_of(it).is_some()))?;
    let (program, prefix) = (Program::new(module, None).ok()?, names::unused(module, "inlined"));
    let caller_names: BTreeSet<_> = own_names(&callees[site.procedure]).collect();
    let locals = site.edit(module, |block, at| {
        let index = callee_of(&mut block[at])?;
        let mut callee = callees[index].clone();
        if !starts_afresh(&program, index, &callee) {
            return None;
        }
        let (own, mut is_captured) = (own_names(&callee).collect::<BTreeSet<_>>(), false);
        names::in_body(&mut callee.body, &mut |name| match own.contains(&name.text) {
            true => name.text.insert_str(0, &prefix),
            false => is_captured |= caller_names.contains(&name.text),
        });
        let (locals, body) =
            expansion(block[at].clone(), callee, &prefix).filter(|_| !is_captured)?;
        block.splice(at..=at, body);
        Some(locals)
    })?;
    module.procedures[site.procedure].locals.extend(locals);
    Some(())
}

/// Whether a procedure never reads what an earlier call left in its locals, had they been kept.
fn starts_afresh(program: &Program, index: usize, source: &Procedure) -> bool {
    let nodes = program.procedures().nth(index).into_iter().flat_map(|(_, it)| &it.nodes);
    let mut obligations = nodes.flat_map(|&node| &program[node].obligations);
    let doubts_a_local = |condition: &Condition| matches!(condition, Condition::Defined(domains::lang::Expr::Variable(it)) if program[*it].owner.is_some());
    source.hints.is_empty()
        && source.locals.iter().all(|local| local.keys.is_empty())
        && !obligations.any(|obligation| doubts_a_local(&obligation.condition))
}

/// The locals and the statements that stand for `call`. The callee's body has its new names.
fn expansion(
    mut call: Statement,
    mut callee: Procedure,
    prefix: &str,
) -> Option<(Vec<Declaration>, Vec<Statement>)> {
    let span = call.span;
    let (result, end) = (format!("{prefix}0result"), Name::from(format!("{prefix}0end")));
    let mut locals: Vec<_> = callee.parameters.iter().chain(&callee.locals).cloned().collect();
    locals.iter_mut().for_each(|local| local.name.text.insert_str(0, prefix));
    let arguments = std::mem::take(tree::application(&mut call)?.1);
    let bind = |(local, value): (&Declaration, Expr)| assignment(&local.name.text, value, span);
    let mut body: Vec<_> = locals.iter().zip(arguments).map(bind).collect();
    locals.extend(callee.result.clone().map(|ty| Declaration::variable(&result, ty)));

    let is_return = |last: &Statement| matches!(last.kind, StatementKind::Return(Some(_)));
    let mut always_has_result = callee.body.last().is_some_and(is_return);
    tree::statements(&mut callee.body, &mut |statement| {
        if let StatementKind::Label(label) | StatementKind::Goto(label) = &mut statement.kind {
            label.text.insert_str(0, prefix);
        }
    });
    tree::statements(&mut callee.body, &mut |statement| {
        let StatementKind::Return(value) = &mut statement.kind else { return };
        always_has_result &= value.is_some();
        let kept = value.take().map(|value| assignment(&result, value, statement.span));
        let jump = at(StatementKind::Goto(end.clone()), statement.span);
        statement.kind = StatementKind::Block(kept.into_iter().chain([jump]).collect());
    });
    body.extend(callee.body);
    body.push(at(StatementKind::Label(end), span));
    if let StatementKind::Assign(place, _) = call.kind {
        always_has_result.then_some(())?;
        body.push(at(StatementKind::Assign(place, Expr::variable(result)), span));
    }
    Some((locals, body))
}

/// Makes a procedure of up to four statements. It takes the locals that they name, and returns the
/// one that they write.
pub(super) fn outline(module: &mut Module, dice: &mut Dice) -> Option<()> {
    let (site, name) = (Site::draw(module, dice)?, names::unused(module, "outlined"));
    let mut host = module.procedures[site.procedure].clone();
    let has_labels = any(&mut host.body, |kind| matches!(kind, StatementKind::Label(_)));
    // The plain statements at the top run before every nested one.
    let plain =
        host.body.iter_mut().map_while(|it| tree::inner_blocks(it).is_empty().then_some(()));
    let prologue = plain.count();
    let prologue = if site.is_outermost(&host) { 0 } else { prologue };
    let procedure = site.edit(module, |block, start| {
        let range = start..block.len().min(start + 1 + dice.below(4));
        let (mut body, span) = (block[range.clone()].to_vec(), block[start].span);
        use StatementKind::*;
        if !host.hints.is_empty()
            || any(&mut body, |it| matches!(it, Return(_) | Label(_) | Goto(_)))
        {
            return None;
        }
        let mut named = BTreeSet::new();
        names::in_body(&mut body, &mut |name| _ = named.insert(name.text.clone()));
        let own = host.parameters.iter().chain(&host.locals);
        let parameters: Vec<_> = own.filter(|it| named.contains(&it.name.text)).cloned().collect();
        let is_defined = |local: &Declaration| {
            let is_set = |before: &[Statement]| before.iter().any(|it| writes(&it.kind, local));
            host.parameters.iter().any(|it| it.name.text == local.name.text)
                || !has_labels && (is_set(&block[..start]) || is_set(&host.body[..prologue]))
        };
        let mut written = parameters.iter().filter(|local| any(&mut body, |it| writes(it, local)));
        let (result, second) = (written.next().cloned(), written.next());
        if second.is_some() || !parameters.iter().all(|it| it.keys.is_empty() && is_defined(it)) {
            return None;
        }
        let arguments = parameters.iter().map(|it| Expr::variable(&it.name.text)).collect();
        let call = match &result {
            Some(local) => {
                body.push(at(Return(Some(Expr::variable(&local.name.text))), span));
                assignment(
                    &local.name.text,
                    ExprKind::Apply((&name).into(), arguments).into(),
                    span,
                )
            }
            None => at(Call((&name).into(), arguments), span),
        };
        block.splice(range, [call]);
        let (name, result) = (Name { text: name, span }, result.map(|local| local.ty));
        Some(Procedure { name, parameters, result, locals: vec![], hints: vec![], body, end: span })
    })?;
    module.procedures.push(procedure);
    Some(())
}

fn writes(statement: &StatementKind, variable: &Declaration) -> bool {
    use StatementKind::*;
    matches!(statement, Assign(place, _) | New(place, _) | Havoc(place, _) if place.name.text == variable.name.text)
}

fn any(body: &mut Vec<Statement>, test: impl Fn(&StatementKind) -> bool) -> bool {
    let mut found = false;
    tree::statements(body, &mut |statement| found |= test(&statement.kind));
    found
}

fn own_names(procedure: &Procedure) -> impl Iterator<Item = String> {
    procedure.parameters.iter().chain(&procedure.locals).map(|it| it.name.text.clone())
}

fn assignment(variable: &str, value: Expr, span: Span) -> Statement {
    at(StatementKind::Assign(Place::variable(variable), value), span)
}

fn at(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, span, comment: None }
}
