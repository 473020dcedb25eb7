//! Everything in the C file but the procedures.

use domains::lang::{Action, OperatorId, ProcedureId, Program, Type};

use super::layout::{Layout, TABLE_SIZE, holder, parameter_list, prefixed};

const HEADER: &str = "\
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void reach_error(void) { __assert_fail(\"0\", \"program.c\", 5, \"reach_error\"); }

/* A run ends silently when a variable leaves this range, so no arithmetic overflows. */
enum { LEAST = -2147483647 - 1, MOST = 2147483647 };
";

const ALLOCATORS: &str = "
extern void *calloc(unsigned long, unsigned long);
extern void free(void *);
";

const TERMS: &str = "
/* Terms are numbered from 1. An arbitrary one is an earlier one, or a new atom. */
static long long terms;
static long long choose_term(void) {
  long long term = __VERIFIER_nondet_int();
  if (term >= 1 && term <= terms) return term;
  if (terms == MOST) abort();
  terms = terms + 1;
  return terms;
}
";

pub(super) fn preamble(layout: &Layout<'_>) -> String {
    let program = layout.program;
    let mut text = HEADER.to_owned();
    if program.types().len() > 0 {
        text += ALLOCATORS;
    }
    for (ty, _) in program.types() {
        let mut members: Vec<String> = layout.fields(ty).flat_map(|f| layout.storage(f)).collect();
        if members.is_empty() || layout.numbered.contains(&ty) {
            members.push("long long serial".to_owned());
        }
        text += &format!("\n{} {{\n  {};\n}};\n", layout.structure(ty), members.join(";\n  "));
    }
    text += "\n";
    for declaration in globals(layout) {
        text += &format!("static {declaration};\n");
    }
    let values = program.variables().map(|(_, variable)| variable.ty);
    if values.chain(program.operators().map(|(_, op)| op.result)).any(|ty| ty == Type::Term) {
        text += TERMS;
    }
    for (id, _) in program.operators() {
        text += &operator(program, id);
    }
    for (id, procedure) in program.procedures() {
        if !procedure.call_sites.is_empty() {
            text += &format!("{};\n", layout.signature(id));
        }
    }
    text.trim_end().to_owned()
}

fn globals(layout: &Layout<'_>) -> Vec<String> {
    let program = layout.program;
    let own = program.globals().iter().filter(|&&global| holder(&program[global]).is_none());
    let mut globals: Vec<String> = own.flat_map(|&global| layout.storage(global)).collect();
    for (id, _) in program.procedures().filter(|(id, _)| layout.may_omit_result.contains(id)) {
        globals.push(format!("_Bool {}", layout.returned(id)));
    }
    if !layout.numbered.is_empty() {
        globals.push("long long serials".to_owned());
    }
    globals.extend(kept_result(program).map(|ty| layout.declare(ty, "main_result")));
    globals
}

pub(super) fn operator_name(program: &Program, id: OperatorId) -> String {
    prefixed("op", &program[id].name, id.index())
}

/// An operator remembers its answers. A new answer is an arbitrary integer, or a new term.
fn operator(program: &Program, id: OperatorId) -> String {
    let (name, arity) = (operator_name(program, id), program[id].parameters.len());
    // The index keeps the table of `f` apart from an operator that is called `f_table`.
    let table = format!("op_{}_table", id.index());
    let rows = format!("op_{}_rows", id.index());
    let parameters = parameter_list((0..arity).map(|k| format!("long long a{k}")));
    let same: Vec<String> = (0..arity).map(|k| format!("{table}[row][{k}] == a{k}")).collect();
    let same = if arity == 0 { "1".to_owned() } else { same.join(" && ") };
    let record: String = (0..arity).map(|k| format!("  {table}[row][{k}] = a{k};\n")).collect();
    let (prepare, answer) = match program[id].result {
        Type::Term => ("  if (terms == MOST) abort();\n  terms = terms + 1;\n", "terms"),
        _ => ("", "__VERIFIER_nondet_int()"),
    };
    let columns = arity + 1;
    format!(
        "
static long long {table}[{TABLE_SIZE}][{columns}];
static int {rows};
static long long {name}({parameters}) {{
  int row = 0;
  for (; row < {rows}; row = row + 1) {{
    if ({same}) return {table}[row][{arity}];
  }}
  if (row >= {TABLE_SIZE}) abort();
  {rows} = row + 1;
{record}{prepare}  {table}[row][{arity}] = {answer};
  return {table}[row][{arity}];
}}
"
    )
}

/// Draws the entry's arguments one statement at a time, since C leaves the order of arguments open.
pub(super) fn main(layout: &Layout<'_>) -> String {
    let program = layout.program;
    let entry = written_entry(program);
    let mut text = "\nint main(void) {\n".to_owned();
    let mut arguments = Vec::new();
    for &parameter in &program[entry].parameters {
        let (name, ty) = (layout.name(parameter), program[parameter].ty);
        text += &format!("  {} = {};\n", layout.declare(ty, name), arbitrary(ty));
        arguments.push(name);
    }
    let keep = if kept_result(program).is_some() { "main_result = " } else { "" };
    let call = format!("{}({})", layout.procedure(entry), arguments.join(", "));
    text + &format!("  {keep}{call};\n  return 0;\n}}\n")
}

/// An arbitrary `int` or `term`.
pub(super) fn arbitrary(ty: Type) -> &'static str {
    if ty == Type::Term { "choose_term()" } else { "__VERIFIER_nondet_int()" }
}

/// What the entry returns has not leaked, so a global keeps it.
fn kept_result(program: &Program) -> Option<Type> {
    let result = program[program.entry()].result?;
    Some(program[result].ty).filter(|ty| ty.is_reference())
}

/// Lowering wraps an entry that is called in a procedure whose name no text can spell.
fn is_wrapper(program: &Program, id: ProcedureId) -> bool {
    id == program.entry() && program[id].name.starts_with('$')
}

fn written_entry(program: &Program) -> ProcedureId {
    let entry = program.entry();
    let mut edges = program[entry].nodes.iter().flat_map(|&node| &program[node].outgoing);
    let wrapped = edges.find_map(|&edge| match &program[edge].action {
        Action::Call(call) if is_wrapper(program, entry) => Some(call.callee),
        _ => None,
    });
    wrapped.unwrap_or(entry)
}
