//! Greedy search for a smaller program that still passes a test.

use domains::lang::Program;
use domains::lang::syntax::Module;
use rustc_hash::FxHashSet;
use system::hash::stable_hash;

use super::{edits, procedures, unused};

/// Makes the change with this number, or says that the program has no place for it. Numbers run
/// on from 0, so that after a change the search can go on from where it was.
pub(super) type Pass = fn(&mut Module, usize) -> bool;

/// Coarse changes come first.
const PASSES: [Pass; 15] = [
    procedures::make_entry,
    edits::remove_statements::<{ usize::MAX }>,
    edits::remove_statements::<64>,
    edits::remove_statements::<8>,
    edits::remove_statements::<3>,
    edits::remove_statements::<1>,
    edits::unwrap_statement,
    edits::remove_hint,
    procedures::inline_call,
    procedures::remove_parameter,
    edits::remove_statements::<2>,
    edits::propagate_assignment,
    procedures::move_declaration,
    edits::simplify_statement,
    edits::simplify_expression,
];

/// Lines that are not blank, and then characters.
pub(super) fn size(module: &Module) -> (usize, usize) {
    size_of_text(&module.to_string())
}

fn size_of_text(text: &str) -> (usize, usize) {
    (text.lines().filter(|line| !line.is_empty()).count(), text.len())
}

/// A program that no single change makes smaller. `test` sees only well-typed programs, each once,
/// and answers `None` to end the search.
pub(crate) fn shrink(mut best: Module, mut test: impl FnMut(&Module) -> Option<bool>) -> Module {
    let (mut best_size, mut tried) = (size(&best), FxHashSet::default());
    loop {
        let size_before = best_size;
        for pass in PASSES {
            let mut number = 0;
            loop {
                let mut candidate = best.clone();
                if !pass(&mut candidate, number) {
                    break;
                }
                unused::remove(&mut candidate);
                let text = candidate.to_string();
                let is_worth_testing = size_of_text(&text) < best_size
                    && tried.insert(stable_hash([&text]))
                    && Program::new(&candidate, None).is_ok();
                match if is_worth_testing { test(&candidate) } else { Some(false) } {
                    Some(true) => (best, best_size) = (candidate, size_of_text(&text)),
                    Some(false) => number += 1,
                    None => return best,
                }
            }
        }
        if best_size == size_before {
            return best;
        }
    }
}
