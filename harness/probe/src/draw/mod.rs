//! Random scripts, and all those of a small width.

mod dice;
pub mod enumeration;
mod integers;
mod machine;
mod terms;

pub use dice::Dice;
pub use terms::Terms;

use crate::concrete::Trace;
use crate::operation::{Kind, Operation};
use crate::script::Step;
use crate::subject::Profile;

/// How many operations follow those that make the first values.
const STEPS: usize = 14;

/// Where a script is drawn from.
pub struct Menu<'a> {
    pub profile: &'a Profile,
    /// Kinds that are known to go wrong. Nothing is built on their results.
    pub faulty: &'a [Kind],
}

impl Menu<'_> {
    /// A script over the integers or over machine integers, as the subject has them.
    pub fn draw(&self, dice: &mut Dice<'_>) -> Trace {
        let has_both = self.profile.has_integers() && self.profile.has_machine_integers();
        match self.profile.has_integers() && !(has_both && dice.one_in(2)) {
            true => integers::draw(self, dice),
            false => machine::draw(self, dice),
        }
    }

    /// Adds a step if the subject has it, and its value to `pool` if that is worth building on.
    fn add(&self, trace: &mut Trace, pool: &mut Vec<usize>, step: Step, keeps_empty: bool) {
        if self.profile.lacks(&step.operation).is_some() {
            return;
        }
        let is_trusted =
            step.operation.makes_value() && !self.faulty.contains(&step.operation.kind());
        let made = trace.push(step);
        if is_trusted && (keeps_empty || !trace.witnesses[made].is_empty()) {
            pool.push(made);
        }
    }
}

/// One of the latest few values, so that operations build on each other.
fn recent(dice: &mut Dice<'_>, pool: &[usize]) -> usize {
    *dice.pick(&pool[pool.len().saturating_sub(3)..])
}

/// An operation that both sorts have, with no more to choose.
fn plain(kind: Kind) -> Operation {
    if kind == Kind::Widen { Operation::Widen(Vec::new()) } else { Operation::Plain(kind) }
}
