//! Edits that remove a variable, or give it a plainer type or home.

use crate::integer::Integer;
use crate::syntax::{Expr, Function, Query, Statement, Type, Variable};

pub(super) fn edits(query: &Query) -> Vec<Query> {
    let mut edits = Vec::new();
    for variable in query.declared_variables().into_iter().rev() {
        edits.extend(without_parameter(query, variable));
        edits.extend(inlined(query, variable));
        edits.extend(as_input(query, variable));
        edits.extend(as_local(query, variable));
        edits.extend(as_scalars(query, variable));
        edits.extend(query.entry().parameters.iter().map(|&other| {
            let mut edited = query.clone();
            edited.undeclare(variable);
            edited.substitute(variable, &Expr::Variable(other));
            edited
        }));
    }
    edits.extend(retyped(query));
    for (at, &input) in query.inputs.iter().enumerate() {
        edits.extend([0, 1, -1, input / 2].map(|plainer| {
            let mut edited = query.clone();
            edited.inputs[at] = plainer;
            edited
        }));
    }
    edits
}

impl Query {
    pub(crate) fn declared_variables(&self) -> Vec<Variable> {
        let mut all: Vec<Variable> =
            self.functions.iter().flat_map(|it| it.parameters.clone()).collect();
        self.clone().walk_statements(|statement| {
            if let Statement::Declare(variable, _) = statement {
                all.push(*variable);
            }
        });
        all
    }

    /// Takes out a declaration, and returns its values.
    fn undeclare(&mut self, variable: Variable) -> Option<Vec<Expr>> {
        let mut found = None;
        self.walk_blocks(|block| {
            block.retain(|statement| match statement {
                Statement::Declare(it, values) if *it == variable => {
                    found = Some(values.clone());
                    false
                }
                _ => true,
            });
        });
        found
    }

    fn substitute(&mut self, variable: Variable, value: &Expr) {
        self.walk_expressions(|expr| match expr {
            Expr::Variable(it) if *it == variable => *expr = value.clone(),
            Expr::Dereference(pointer) => {
                if let Expr::Address(place) = &**pointer {
                    *expr = (**place).clone();
                }
            }
            _ => {}
        });
    }
}

/// A parameter of the entry becomes its input, as a constant or as a local. One of a helper goes.
fn without_parameter(query: &Query, variable: Variable) -> Vec<Query> {
    let position = |(function, it): (usize, &Function)| {
        Some((function, it.parameters.iter().position(|&it| it == variable)?))
    };
    let Some((function, at)) = query.functions.iter().enumerate().find_map(position) else {
        return Vec::new();
    };
    let mut edited = query.clone();
    edited.functions[function].parameters.remove(at);
    if function > 0 {
        edited.walk_expressions(|expr| match expr {
            Expr::Call(callee, arguments) if *callee == function => _ = arguments.remove(at),
            _ => {}
        });
        return vec![edited];
    }
    let input = Expr::number(edited.inputs.remove(at));
    let mut local = edited.clone();
    local.functions[0].body.insert(0, Statement::Declare(variable, vec![input.clone()]));
    edited.substitute(variable, &input);
    vec![edited, local]
}

fn inlined(query: &Query, variable: Variable) -> Option<Query> {
    let mut edited = query.clone();
    let [mut value] = edited.undeclare(variable)?.try_into().ok()?;
    let mut has_effects = false;
    value.walk(&mut |it| has_effects |= matches!(it, Expr::Call(..) | Expr::Allocate(..)));
    edited.substitute(variable, &value);
    (!has_effects).then_some(edited)
}

/// A local becomes a parameter of the entry, with the value that it started with.
fn as_input(query: &Query, variable: Variable) -> Option<Query> {
    let (mut edited, mut input) = (query.clone(), None);
    let values = edited.run(&edited.inputs).values;
    edited.walk_statements(|statement| match statement {
        Statement::Declare(it, first) if *it == variable => {
            input = values.get(&first.as_ptr()).map(|(value, _)| *value);
        }
        _ => {}
    });
    edited.inputs.push(input?);
    edited.undeclare(variable);
    edited.functions[0].parameters.push(variable);
    Some(edited)
}

/// A global becomes a local of the entry.
fn as_local(query: &Query, variable: Variable) -> Option<Query> {
    let declares = |it: &Statement| matches!(it, Statement::Declare(it, _) if *it == variable);
    let at = query.globals.iter().position(declares)?;
    let mut edited = query.clone();
    edited.functions[0].body.insert(0, edited.globals.remove(at));
    Some(edited)
}

/// An array, a struct or an allocation becomes one of its cells.
fn as_scalars(query: &Query, variable: Variable) -> Vec<Query> {
    let cells = match query.variables[variable] {
        Type::Integer(_) => Vec::new(),
        Type::Pointer(element) => vec![Type::Integer(element)],
        Type::StructPointer => query.cells_of(Type::Struct),
        aggregate => query.cells_of(aggregate),
    };
    let whole = Expr::Variable(variable);
    let as_cell = |(at, ty)| {
        let mut edited = query.clone();
        edited.variables[variable] = ty;
        edited.walk_blocks(|block| {
            block.retain(|it| !matches!(it, Statement::Free(pointer) if *pointer == whole));
        });
        edited.walk_statements(|statement| match statement {
            Statement::Declare(it, values) if *it == variable => {
                let value = values.get(at).filter(|it| !matches!(it, Expr::Allocate(..)));
                *values = vec![value.cloned().unwrap_or(Expr::number(0))];
            }
            _ => {}
        });
        edited.walk_expressions(|expr| {
            let is_access = matches!(expr, Expr::Index(_) | Expr::Field(..) | Expr::Dereference(_));
            if is_access && expr.operands()[0] == whole {
                *expr = whole.clone();
            }
        });
        edited
    };
    cells.into_iter().enumerate().map(as_cell).collect()
}

/// A plainer type for one variable or result, or for all that have some type.
fn retyped(query: &Query) -> Vec<Query> {
    let replaced = |ty: Type, from: Integer, to: Integer| match ty {
        Type::Integer(it) if it == from => Type::Integer(to),
        Type::Pointer(it) if it == from => Type::Pointer(to),
        Type::Array(it, length) if it == from => Type::Array(to, length),
        other => other,
    };
    let (mut edits, declared) = (Vec::new(), query.declared_variables());
    for from in Integer::ALL {
        for to in from.plainer() {
            let mut all = query.clone();
            all.variables.iter_mut().for_each(|ty| *ty = replaced(*ty, from, to));
            all.fields.iter_mut().filter(|it| **it == from).for_each(|it| *it = to);
            all.walk_expressions(|expr| match expr {
                Expr::Allocate(ty, _) => *ty = replaced(*ty, from, to),
                Expr::Cast(ty, _) if *ty == from => *ty = to,
                Expr::Constant(value, ty) if *ty == from => {
                    *expr = Expr::Constant(to.convert(*value), to.promoted());
                }
                _ => {}
            });
            edits.extend((all != *query).then_some(all));
            for &variable in
                declared.iter().filter(|&&it| query.variables[it] == Type::Integer(from))
            {
                let mut edited = query.clone();
                edited.variables[variable] = Type::Integer(to);
                edits.push(edited);
            }
            for function in
                (0..query.functions.len()).filter(|&it| query.functions[it].result == Some(from))
            {
                let mut edited = query.clone();
                edited.functions[function].result = Some(to);
                edits.push(edited);
            }
        }
    }
    edits
}

impl Integer {
    /// The types that are worth trying in its place: one of each width and sign.
    pub(super) fn plainer(self) -> impl Iterator<Item = Integer> {
        Integer::ALL.into_iter().take_while(move |&it| it < self && it <= Integer::UnsignedLong)
    }
}
