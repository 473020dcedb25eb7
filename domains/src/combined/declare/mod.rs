//! What the integer side adds to a program's model. None of it bears on soundness: every predicate
//! and count is kept true to its definition, whichever are chosen.

mod counts;
mod lines;
mod overlaps;

pub(super) use counts::is_step;

use crate::shape::model::{Builder, Stage};

pub(super) fn declare(builder: &mut Builder<'_>, after: Stage) {
    match after {
        Stage::Variables => builder.declare_overlaps(),
        Stage::Sites => {}
        Stage::Hints => {
            if !builder.options.ignores_own_hints {
                builder.declare_hinted_lines();
            }
            lines::infer(builder);
            counts::infer(builder);
        }
        Stage::Definedness => builder.copy_predicates(),
    }
}
