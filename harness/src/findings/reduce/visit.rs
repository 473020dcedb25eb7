//! Walks over a syntax tree, outer parts first. A visitor may change what it is shown.

use domains::lang::syntax::Module;
pub(super) use generator::tree::{
    application, blocks, children, expressions, operands, statements, subexpressions,
};

pub(crate) fn without_comments(mut module: Module) -> Module {
    for procedure in &mut module.procedures {
        statements(&mut procedure.body, &mut |statement| statement.comment = None);
    }
    module
}

/// Counts down to one of the changes that a pass could make.
pub(super) struct Countdown(Option<usize>);

impl Countdown {
    pub fn to(number: usize) -> Self {
        Countdown(Some(number))
    }

    /// Passes `count` changes, and tells which of them is the one, if it is among them.
    pub fn among(&mut self, count: usize) -> Option<usize> {
        let left = self.0?;
        self.0 = left.checked_sub(count);
        self.0.is_none().then_some(left)
    }

    pub fn has_ended(&self) -> bool {
        self.0.is_none()
    }
}
