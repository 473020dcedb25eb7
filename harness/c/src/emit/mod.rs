//! Writes programs as self-contained C, in the conventions of SV-COMP.
//!
//! C's integers and arrays are bounded and ours are not, so the C program calls `abort()` where a
//! run would leave those bounds. Each of its runs is therefore a run of the original, or the start
//! of one, and `Witness::of` tells which of the original's runs it can repeat in full.
//!
//! A failed assertion, a division by zero, an undefined read and `delete null` call `reach_error()`.
//! Other faults of memory stay what they are in C, and are the only undefined behaviour.

mod body;
mod declarations;
mod expressions;
mod layout;
pub mod marked;
mod operand;
mod statements;
mod task;
#[cfg(test)]
mod tests;
mod witness;

use domains::lang::{Check, Error, Program, Span, syntax::Module};

pub use task::{write_task, write_unsafe_task};
pub use witness::{Violation, Witness};

/// The C text of a program, or why the tree is not a program.
pub fn c(module: &Module) -> Result<String, Error> {
    Ok(CProgram::new(module, &Program::new(module, None)?).text())
}

/// A C program whose lines know where they come from.
pub struct CProgram {
    /// In order.
    pub lines: Vec<Line>,
}

/// One line of C.
#[derive(Clone, Default)]
pub struct Line {
    /// Without its line end.
    pub text: String,
    /// The statement that it belongs to.
    pub statement: Option<Span>,
    /// The check whose failure it reports with `reach_error()`.
    pub check: Option<Check>,
}

impl CProgram {
    /// `program` is what `module` lowers to.
    pub fn new(module: &Module, program: &Program) -> Self {
        let layout = layout::Layout::new(program);
        let plain = |text: String| {
            let lines = text.lines().map(|line| Line { text: line.to_owned(), ..Line::default() });
            lines.collect::<Vec<_>>()
        };
        let mut lines = plain(declarations::preamble(&layout));
        for (source, (id, _)) in module.procedures.iter().zip(program.procedures()) {
            lines.extend(body::Body::translate(&layout, id, source));
        }
        lines.extend(plain(declarations::main(&layout)));
        CProgram { lines }
    }

    /// The whole file.
    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [&line.text, "\n"]).collect()
    }
}
