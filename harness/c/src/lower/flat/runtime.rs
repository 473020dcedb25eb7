//! Brings into a translation those procedures of `memory.pbj` that it calls.

use std::sync::OnceLock;

use domains::lang::syntax::{self, Expr, ExprKind, Module, Place, Statement, StatementKind};
use domains::lang::{Int, Span};
use rustc_hash::FxHashSet;

use crate::lower::Lowering;
use crate::lower::build::{int, read, walk};

/// The type of a block.
pub const BLOCK: &str = "block";

fn runtime() -> &'static Module {
    static PARSED: OnceLock<Module> = OnceLock::new();
    PARSED.get_or_init(|| {
        let mut module = syntax::parse(include_str!("memory.pbj")).expect("it is a valid module");
        for procedure in &mut module.procedures {
            (procedure.name.span, procedure.end) = Default::default();
            procedure.body.iter_mut().for_each(unplace);
        }
        module
    })
}

/// The names of its globals and procedures.
pub fn reserved_names() -> impl Iterator<Item = &'static str> {
    let globals = runtime().globals.iter().map(|it| &it.name);
    globals.chain(runtime().procedures.iter().map(|it| &it.name)).map(|name| name.text.as_str())
}

/// Its lines are not those of the C program.
fn unplace(statement: &mut Statement) {
    (statement.span, statement.comment) = Default::default();
    match &mut statement.kind {
        StatementKind::Assign(place, value) | StatementKind::Havoc(place, Some(value)) => {
            place.name.span = Span::default();
            place.keys.iter_mut().chain([value]).for_each(unplace_expr);
        }
        StatementKind::Call(_, arguments) => arguments.iter_mut().for_each(unplace_expr),
        StatementKind::Delete(value)
        | StatementKind::Return(Some(value))
        | StatementKind::Assume(value) => {
            unplace_expr(value);
        }
        StatementKind::If(test, then, otherwise) => {
            unplace_expr(test);
            then.iter_mut().chain(otherwise).for_each(unplace);
        }
        StatementKind::While(test, body) => {
            unplace_expr(test);
            body.iter_mut().for_each(unplace);
        }
        _ => {}
    }
}

fn unplace_expr(expr: &mut Expr) {
    expr.span = Span::default();
    match &mut expr.kind {
        ExprKind::Read(Place { name, keys: all }) | ExprKind::Apply(name, all) => {
            name.span = Span::default();
            all.iter_mut().for_each(unplace_expr);
        }
        ExprKind::Negate(operand) | ExprKind::Not(operand) => unplace_expr(operand),
        ExprKind::Binary(_, left, right) => {
            [left, right].into_iter().for_each(|it| unplace_expr(it))
        }
        _ => {}
    }
}

impl Lowering<'_> {
    pub(in crate::lower) fn block_type(&mut self) -> String {
        self.runtime_calls.insert("flat_start".to_owned());
        BLOCK.to_owned()
    }

    pub(in crate::lower) fn runtime_variable(&mut self, name: &str, block: Option<Expr>) -> Expr {
        self.block_type();
        read(&Place::entry(name, Vec::from_iter(block)))
    }

    pub(super) fn runtime_call(&mut self, procedure: &str, arguments: Vec<Expr>) -> Expr {
        self.block_type();
        self.runtime_calls.insert(procedure.to_owned());
        ExprKind::Apply(procedure.into(), arguments).into()
    }

    pub(in crate::lower) fn runtime_statement(&mut self, procedure: &str, arguments: Vec<Expr>) {
        self.runtime_call(procedure, Vec::new());
        self.emit(StatementKind::Call(procedure.into(), arguments));
    }

    /// Adds what has been used, and returns the call that must come before all others.
    pub(in crate::lower) fn link_runtime(&mut self) -> Option<StatementKind> {
        let mut pending: Vec<String> = self.runtime_calls.iter().cloned().collect();
        let mut needed = FxHashSet::default();
        while let Some(name) = pending.pop() {
            let procedure = runtime().procedures.iter().find(|it| it.name.text == name);
            if let Some(procedure) = procedure.filter(|_| needed.insert(name.clone())) {
                walk(&procedure.body, &mut |statement| {
                    if let StatementKind::Call(callee, _)
                    | StatementKind::Assign(_, Expr { kind: ExprKind::Apply(callee, _), .. }) =
                        &statement.kind
                    {
                        pending.push(callee.text.clone());
                    }
                });
            }
        }
        if needed.is_empty() {
            return None;
        }
        self.approximation_mark();
        self.module.types.extend(runtime().types.iter().cloned());
        self.module.globals.extend(runtime().globals.iter().cloned());
        let procedures = runtime().procedures.iter().filter(|it| needed.contains(&it.name.text));
        self.module.procedures.extend(procedures.cloned());
        let (bytes, bits) = (self.unit.model.word_bytes(), self.unit.model.word_bits());
        Some(StatementKind::Call(
            "flat_start".into(),
            vec![int(bytes), int(Int::ONE << bits as usize)],
        ))
    }
}
