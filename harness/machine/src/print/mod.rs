//! Queries as a C file, without preprocessor directives and in SV-COMP's conventions.

mod expressions;
mod statements;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::integer::Integer;
use crate::syntax::{Expr, Query};
use statements::Printer;

/// A C file, and where each query is in it.
#[derive(Clone, Debug)]
pub struct File {
    /// The C.
    pub text: String,
    /// In the order in which they were given.
    pub queries: Vec<Placed>,
}

/// A query in a [`File`].
#[derive(Clone, Debug)]
pub struct Placed {
    /// Its lines, counted from 1.
    pub lines: RangeInclusive<u32>,
    /// The line of its marker.
    pub marker: u32,
    /// What the `__VERIFIER_nondet_*` calls of `main` return on the run that reaches the marker.
    pub inputs: Vec<i128>,
    /// The call of its function that reaches the marker, in C.
    pub call: String,
}

impl File {
    /// A whole program, whose first input chooses the query if there are several.
    pub fn new(queries: &[Query]) -> File {
        File::write(queries, true)
    }

    /// The functions alone, for an analyzer that starts in each of them.
    pub fn without_main(queries: &[Query]) -> File {
        File::write(queries, false)
    }

    fn write(queries: &[Query], has_main: bool) -> File {
        let mut lines = vec![declarations(queries, has_main)];
        let (mut placed, mut cases) = (Vec::new(), Vec::new());
        for (number, query) in (1..).zip(queries) {
            let choice = (queries.len() > 1).then_some(number as i128);
            let inputs: Vec<i128> =
                choice.into_iter().chain(query.inputs.iter().copied()).collect();
            let mut printer = Printer::of(query, number);
            if has_main && !inputs.is_empty() {
                printer.lines[printer.marker] += &format!(" // inputs: {}", list(&inputs));
            }
            let arguments = query.inputs.iter().map(|&it| printer.expr(&Expr::number(it)));
            let call = format!("query{number}({})", list(arguments.collect::<Vec<_>>()));
            cases.push(printer.call_from_main());
            lines.extend(choice.map(|_| String::new()));
            let first = lines.len() as u32 + 1;
            lines.append(&mut printer.lines);
            let marker = first + printer.marker as u32;
            placed.push(Placed { lines: first..=lines.len() as u32, marker, inputs, call });
        }
        match &cases[..] {
            _ if !has_main => {}
            [only] => lines.push(format!("int main(void) {{ {only} return 0; }}")),
            _ => {
                lines.push("\nint main(void) {\n  switch (__VERIFIER_nondet_int()) {".to_owned());
                let case = |(number, call)| format!("  case {number}: {{ {call} break; }}");
                lines.extend((1..).zip(&cases).map(case));
                lines.push("  }\n  return 0;\n}".to_owned());
            }
        }
        File { text: lines.join("\n") + "\n", queries: placed }
    }
}

impl Query {
    /// How many lines of C it takes.
    pub fn lines(&self) -> usize {
        Printer::of(self, 1).lines.len()
    }
}

fn list(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// One line that declares the outside functions that the queries call.
fn declarations(queries: &[Query], has_main: bool) -> String {
    let mut declared = vec!["void reach_error(void);".to_owned()];
    let (mut uses_heap, mut inputs) = (false, BTreeSet::new());
    inputs.extend((queries.len() != 1).then(|| Integer::Int.nondet()));
    for query in queries {
        query.clone().walk_expressions(|it| uses_heap |= matches!(it, Expr::Allocate(..)));
        let types = query.entry().parameters.iter().filter_map(|&it| query.variables[it].integer());
        inputs.extend(types.map(Integer::nondet));
    }
    if uses_heap {
        declared.push("void *calloc(unsigned long, unsigned long); void free(void *);".to_owned());
    }
    for (ty, name) in inputs.into_iter().filter(|_| has_main) {
        declared.push(format!("{} __VERIFIER_nondet_{name}(void);", ty.name()));
    }
    declared.join(" ")
}
