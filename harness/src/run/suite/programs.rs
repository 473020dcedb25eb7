//! The generated programs of a suite, and the variants of each program.

use generator::Family;
use system::hash::stable_hash;

use super::selection::distinct;
use crate::program::{AnyFamily, Change, Source};

/// How many programs `--family` generates, and how many the default suite takes from motifs.
pub(super) const USUAL_COUNT: usize = 60;

/// How many programs the default suite generates. Those after the first 60 are `free`.
pub(crate) const DEFAULT_GENERATED: usize = USUAL_COUNT + 340;

/// The sizes that generated programs take in turn.
const LINES: [usize; 5] = [30, 50, 40, 70, 100];

/// A domain loses track of a long `free` program, and one that knows nothing shows no fault.
const FREE_LINES: [usize; 5] = [30, 40, 25, 50, 35];

/// The endless sequence of programs for a seed, going round the families.
pub(crate) fn generated_programs(
    families: &[impl Copy + PartialEq + Into<AnyFamily>],
    seed: u64,
    size: Option<usize>,
) -> impl Iterator<Item = Source> {
    let rounds = (first_seed(seed)..).zip(LINES.into_iter().zip(FREE_LINES).cycle());
    rounds.flat_map(move |(seed, (lines, free_lines))| {
        distinct(families).map(move |&family| {
            let family: AnyFamily = family.into();
            let lines = if family == Family::Free.into() { free_lines } else { lines };
            Source::generated(family, seed, size.unwrap_or(lines))
        })
    })
}

/// The endless sequence from which the default suite takes the first [`DEFAULT_GENERATED`].
pub(crate) fn default_programs(seed: u64, size: Option<usize>) -> impl Iterator<Item = Source> {
    let from_motifs = generated_programs(&Family::FROM_MOTIFS, seed, size).take(USUAL_COUNT);
    from_motifs.chain(generated_programs(&[Family::Free], seed, size))
}

/// They are few and short, since bit operations are costly for the relational domains.
pub(super) fn default_machine_programs(
    seed: u64,
    size: Option<usize>,
) -> impl Iterator<Item = Source> {
    generated_programs(&[AnyFamily::Machine], seed, size.or(Some(LINES[0]))).take(3)
}

/// `count` variants of a program. Each program starts at its own seed, so that even one variant of
/// each covers every kind of change.
pub(super) fn variants(
    of: &Source,
    change: Change,
    count: usize,
    seed: u64,
) -> impl Iterator<Item = Source> {
    let first = first_seed(seed ^ stable_hash([&of.name]));
    (first..).take(count).map(move |seed| of.variant(change, seed))
}

/// Far apart, so that the suites of neighbouring seeds share no program.
fn first_seed(seed: u64) -> u64 {
    stable_hash([seed.to_le_bytes()]) % 1_000_000_000
}
