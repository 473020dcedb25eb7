//! Passes that change procedures and declarations.

use domains::lang::syntax::{Module, Place, Procedure, Statement, StatementKind};

use super::visit::{self, Countdown};

/// The position of the procedure in which runs start.
pub(super) fn entry(module: &Module) -> usize {
    module.procedures.iter().position(|procedure| procedure.name.text == "main").unwrap_or(0)
}

/// Starts runs in another procedure. Without a `main`, that is the first.
pub(super) fn make_entry(module: &mut Module, number: usize) -> bool {
    if number + 1 >= module.procedures.len() {
        return false;
    }
    module.procedures.remove(entry(module));
    module.procedures[..=number].rotate_right(1);
    true
}

/// Puts a callee's body in place of a call. Variables of one name become one.
pub(super) fn inline_call(module: &mut Module, number: usize) -> bool {
    let (callees, mut countdown) = (module.procedures.clone(), Countdown::to(number));
    for caller in &mut module.procedures {
        let mut inlined = None;
        visit::blocks(&mut caller.body, &mut |block| {
            for position in 0..block.len() {
                let Some((name, _)) = visit::application(&mut block[position]) else { continue };
                let callee = callees.iter().find(|callee| callee.name.text == name.text);
                if let Some(callee) = callee.filter(|_| countdown.among(1).is_some()) {
                    let body = body_for_call(callee, &mut block[position]);
                    block.splice(position..=position, body);
                    inlined = Some(callee);
                    return;
                }
            }
        });
        if let Some(callee) = inlined {
            for variable in callee.parameters.iter().chain(&callee.locals) {
                let mut known = caller.parameters.iter().chain(&caller.locals);
                if known.all(|known| known.name.text != variable.name.text) {
                    caller.locals.push(variable.clone());
                }
            }
            caller.hints.extend_from_slice(&callee.hints);
        }
    }
    countdown.has_ended()
}

fn body_for_call(callee: &Procedure, call: &mut Statement) -> Vec<Statement> {
    let arguments = visit::application(call).map(|(_, all)| all.clone()).unwrap_or_default();
    let mut body = callee.body.clone();
    visit::statements(&mut body, &mut |statement| {
        if let (StatementKind::Return(Some(value)), StatementKind::Assign(target, _)) =
            (&statement.kind, &call.kind)
        {
            statement.kind = StatementKind::Assign(target.clone(), value.clone());
        }
    });
    visit::blocks(&mut body, &mut |block| {
        block.retain(|statement| !matches!(statement.kind, StatementKind::Return(_)));
    });
    let bindings = callee.parameters.iter().zip(arguments).map(|(parameter, argument)| {
        StatementKind::Assign(Place::variable(parameter.name.clone()), argument).into()
    });
    bindings.chain(body).collect()
}

/// Makes a parameter a local, which goes if it is unused, or removes a result's type.
pub(super) fn remove_parameter(module: &mut Module, number: usize) -> bool {
    let mut countdown = Countdown::to(number);
    let chosen = module
        .procedures
        .iter_mut()
        .find_map(|procedure| Some((countdown.among(procedure.parameters.len() + 1)?, procedure)));
    let Some((position, procedure)) = chosen else { return false };
    if position == procedure.parameters.len() {
        procedure.result = None;
        return true;
    }
    procedure.locals.push(procedure.parameters.remove(position));
    let callee = procedure.name.text.clone();
    for caller in &mut module.procedures {
        visit::statements(&mut caller.body, &mut |statement| {
            if let Some((name, arguments)) = visit::application(statement)
                && name.text == callee
            {
                arguments.remove(position);
            }
        });
    }
    true
}

/// Makes a global or a local of the entry its parameter, which has a value and takes no line.
pub(super) fn move_declaration(module: &mut Module, number: usize) -> bool {
    let (mut countdown, entry) = (Countdown::to(number), entry(module));
    let Procedure { parameters, locals, .. } = &mut module.procedures[entry];
    for declarations in [locals, &mut module.globals] {
        match countdown.among(declarations.len() + 1) {
            Some(0) => {
                let is_plain = |ty: &str| matches!(ty, "int" | "term");
                let movable =
                    declarations.extract_if(.., |it| it.keys.is_empty() && is_plain(&it.ty.text));
                parameters.extend(movable);
            }
            Some(position) => parameters.push(declarations.remove(position - 1)),
            None => {}
        }
    }
    countdown.has_ended()
}
