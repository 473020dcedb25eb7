//! Passes that change statements, expressions and hints. A change need not keep the program's
//! meaning or even its types: the search drops what does not check, or loses the finding.

use std::mem;

use domains::lang::syntax::{Expr, ExprKind, Module, Statement, StatementKind};

use super::visit::{self, Countdown};

/// Shows each block to `edit`, until the countdown has ended.
fn in_blocks(
    module: &mut Module,
    number: usize,
    edit: impl Fn(&mut Vec<Statement>, &mut Countdown),
) -> bool {
    let mut countdown = Countdown::to(number);
    for procedure in &mut module.procedures {
        visit::blocks(&mut procedure.body, &mut |block| {
            if !countdown.has_ended() {
                edit(block, &mut countdown);
            }
        });
    }
    countdown.has_ended()
}

/// Replaces one statement by one of the sequences that `options` offers for it.
fn replace_statement(
    module: &mut Module,
    number: usize,
    options: fn(&Statement) -> Vec<Vec<Statement>>,
) -> bool {
    in_blocks(module, number, |block, countdown| {
        for position in 0..block.len() {
            let mut options = options(&block[position]);
            if let Some(chosen) = countdown.among(options.len()) {
                block.splice(position..=position, options.swap_remove(chosen));
                return;
            }
        }
    })
}

/// Removes up to `LENGTH` neighbours, the last first, since later statements need earlier ones.
pub(super) fn remove_statements<const LENGTH: usize>(module: &mut Module, number: usize) -> bool {
    // Pairs overlap, because two statements that keep an invariant together may stand anywhere.
    let stride = if LENGTH == 2 { 1 } else { LENGTH };
    in_blocks(module, number, |block, countdown| {
        if let Some(chunk) = countdown.among(block.len().div_ceil(stride)) {
            let end = block.len() - chunk * stride;
            block.drain(end.saturating_sub(LENGTH)..end);
        }
    })
}

/// Puts the body of a branch or a loop in its place.
pub(super) fn unwrap_statement(module: &mut Module, number: usize) -> bool {
    use StatementKind::{Assume, Block, If, While};
    replace_statement(module, number, |statement| {
        let guarded = |test: Expr, body: &[Statement]| [&[Assume(test).into()], body].concat();
        match &statement.kind {
            If(test, then, otherwise) => vec![
                then.clone(),
                otherwise.clone(),
                guarded(test.clone(), then),
                guarded(ExprKind::Not(Box::new(test.clone())).into(), otherwise),
                [&then[..], otherwise].concat(),
            ],
            While(test, body) => vec![body.clone(), guarded(test.clone(), body)],
            Block(body) => vec![body.clone()],
            _ => Vec::new(),
        }
    })
}

/// Makes a value arbitrary, or an arbitrary value fixed.
pub(super) fn simplify_statement(module: &mut Module, number: usize) -> bool {
    use StatementKind::{Assign, Assume, Call, Havoc, Return};
    replace_statement(module, number, |statement| {
        let kinds = match &statement.kind {
            Havoc(place, Some(condition)) => {
                let mut kinds = vec![Havoc(place.clone(), None), Assume(condition.clone())];
                visit::subexpressions(&mut condition.clone(), &mut |part| {
                    if matches!(part.kind, ExprKind::Integer(_) | ExprKind::Negate(_)) {
                        kinds.push(Assign(place.clone(), part.clone()));
                    }
                });
                kinds
            }
            Assign(place, Expr { kind: ExprKind::Apply(name, arguments), .. }) => {
                vec![Call(name.clone(), arguments.clone()), Havoc(place.clone(), None)]
            }
            Assign(place, _) => vec![Havoc(place.clone(), None)],
            Return(Some(_)) => vec![Return(None)],
            _ => Vec::new(),
        };
        kinds.into_iter().map(|kind| vec![kind.into()]).collect()
    })
}

/// Replaces an expression by one of its parts, or by the simplest of some type.
pub(super) fn simplify_expression(module: &mut Module, number: usize) -> bool {
    let mut countdown = Countdown::to(number);
    for procedure in &mut module.procedures {
        visit::expressions(&mut procedure.body, &mut |expr| {
            let simplest = [
                Expr::integer(0),
                Expr::integer(1),
                ExprKind::Choice.into(),
                ExprKind::Null.into(),
            ];
            let mut children = visit::children(expr);
            if let Some(chosen) = countdown.among(children.len() + simplest.len()) {
                *expr = match chosen.checked_sub(children.len()) {
                    Some(index) => simplest[index].clone(),
                    None => mem::replace(children[chosen], Expr::integer(0)),
                };
            }
        });
    }
    countdown.has_ended()
}

/// Removes `x := value`, and puts the value where later statements of the block read `x`.
pub(super) fn propagate_assignment(module: &mut Module, number: usize) -> bool {
    in_blocks(module, number, |block, countdown| {
        let Some(position) = countdown.among(block.len()) else { return };
        let StatementKind::Assign(target, value) = block[position].kind.clone() else { return };
        let mut rest = block.split_off(position + 1);
        visit::statements(&mut rest, &mut |statement| {
            for operand in visit::operands(statement) {
                substitute(operand, &target.to_string(), &value);
            }
        });
        block.pop();
        block.append(&mut rest);
    })
}

pub(super) fn substitute(expr: &mut Expr, place: &str, value: &Expr) {
    match &expr.kind {
        ExprKind::Read(read) if read.to_string() == place => *expr = value.clone(),
        _ => visit::children(expr).into_iter().for_each(|child| substitute(child, place, value)),
    }
}

/// Removes all hints of one scope, or else one hint.
pub(super) fn remove_hint(module: &mut Module, number: usize) -> bool {
    let mut countdown = Countdown::to(number);
    let local = module.procedures.iter_mut().map(|procedure| &mut procedure.hints);
    for hints in local.chain([&mut module.hints]) {
        match countdown.among(hints.len() + 1) {
            Some(0) => hints.clear(),
            Some(from_end) => _ = hints.remove(hints.len() - from_end),
            None => {}
        }
    }
    countdown.has_ended()
}
