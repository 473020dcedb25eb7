//! Random programs, and variants of any program.
//!
//! In six families the answers are known by construction. A program interleaves a few *motifs*, each a group of variables with an invariant, under random
//! control flow. Every step of a motif keeps its invariant, so its assertions hold on all runs,
//! whatever surrounds them. Near misses and faults are planted afterwards, on lines marked
//! `// fails`, and stay only if one of the suite's runs does fail there.
//!
//! Motifs yield only code whose answer is known. [`Family::Free`] and [`mutate`] yield any code, and
//! leave it to runs to say what is true. [`rewrite`] changes only a program's form.
//!
//! ```
//! use generator::{Family, from_seed};
//!
//! let generated = from_seed(Family::Numeric, 7, 40);
//! assert!(domains::lang::Program::parse(&generated.source).is_ok());
//! ```

mod cache;
mod control;
mod dice;
mod draft;
mod free;
mod integers;
mod lists;
mod mixed;
mod motif;
mod mutate;
mod near_misses;
mod numeric;
mod plant;
mod recursive;
mod rewrite;
mod routines;
mod structures;
mod terms;
#[cfg(test)]
mod tests;
pub mod tree;
mod trial;
mod writer;

use std::fmt;
use std::str::FromStr;

use arbitrary::Unstructured;
use domains::lang::{CheckKind, suggestion, syntax};

use dice::Dice;
pub use free::{SMALL_LIMITS, Swarm, Theme};
pub use mutate::mutate;
pub use rewrite::{Rewrite, rewrite};
pub use trial::runs_of;
use writer::Writer;

/// The suite runs each program on the seeds `0..RUNS`.
pub const RUNS: u64 = 8;

/// The most steps that one of the suite's runs takes.
pub const STEPS: usize = 3_000;

/// A program of this many lines stays well within the longest source text.
pub const MOST_LINES: usize = 200_000;

/// A grammar of programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Family {
    /// Nested loops, jumps, division, arrays, and constants around 2^31 and 2^63.
    Numeric,
    /// Direct and mutual recursion, with contexts that grow.
    Recursive,
    /// Uninterpreted operators, with and without procedures.
    Terms,
    /// Singly and doubly linked lists, under loops and recursion, with no hints.
    Lists,
    /// A hash table, an active list, a free list and reference counts, with hints.
    Cache,
    /// Unstructured heaps, integers, operators and recursion together.
    Mixed,
    /// The whole grammar, with no invariant in mind, and dense near misses.
    Free,
    /// Lists that objects own, sorted lists, reference counts, pools, rings and trees, with no hints.
    Structures,
}

impl Family {
    /// Every family.
    pub const ALL: [Family; 8] = {
        use Family::*;
        [Numeric, Recursive, Terms, Lists, Cache, Mixed, Free, Structures]
    };

    /// The families whose answers are known by construction. Saved results name their programs, so
    /// their text never changes.
    pub const FROM_MOTIFS: [Family; 6] = {
        use Family::*;
        [Numeric, Recursive, Terms, Lists, Cache, Mixed]
    };

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Family::Numeric => "numeric",
            Family::Recursive => "recursive",
            Family::Terms => "terms",
            Family::Lists => "lists",
            Family::Cache => "cache",
            Family::Mixed => "mixed",
            Family::Free => "free",
            Family::Structures => "structures",
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Family {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Family::ALL.into_iter().find(|family| family.name() == name).ok_or_else(|| {
            let names = Family::ALL.map(Family::name);
            let (all, nearest) = (names.join(", "), suggestion(name, names));
            format!("unknown family `{name}` (the families are {all}){nearest}")
        })
    }
}

/// A well-typed program. Each line marked `// fails` fails in one of the suite's runs, and those
/// runs fail nowhere else.
#[derive(Clone, Debug)]
pub struct Generated {
    /// Its text.
    pub source: String,
    /// What that text parses to.
    pub module: syntax::Module,
    /// Whether every check on an unmarked line holds on all runs, as it does under motifs.
    pub unmarked_checks_hold: bool,
    /// The check that its fault fails, if it has one.
    pub planted_fault: Option<CheckKind>,
    /// How many of its assertions are near misses.
    pub near_misses: usize,
    /// Whether its memory safety rests on an invariant of integers.
    pub needs_counting: bool,
    /// The share of its control-flow nodes that the suite's runs reach.
    pub coverage: f64,
}

impl Generated {
    /// Whether it is known that no run can fail.
    pub fn is_safe(&self) -> bool {
        self.unmarked_checks_hold && self.planted_fault.is_none() && self.near_misses == 0
    }
}

/// The program of about `lines` lines that `seed` stands for.
pub fn from_seed(family: Family, seed: u64, lines: usize) -> Generated {
    const BYTES_A_LINE: usize = 32;
    let mut random = random_for(family, seed);
    if family == Family::Free {
        return free::generate(Dice::seeded(&mut random), lines);
    }
    let mut bytes = vec![0; (lines + 100) * BYTES_A_LINE];
    random.fill(&mut bytes);
    generate(Dice::new(&mut Unstructured::new(&bytes)), family, lines)
}

/// The features of this seed's `free` programs. It is far cheaper than making one.
pub fn swarm_of(seed: u64) -> Swarm {
    Swarm::draw(&mut Dice::seeded(&mut random_for(Family::Free, seed)))
}

fn random_for(family: Family, seed: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(seed ^ (family as u64) << 56)
}

/// The program of about `lines` lines that a fuzzer's input stands for.
///
/// # Errors
/// If no input is left. Input that ends midway gives a plainer program.
pub fn from_unstructured(
    input: &mut Unstructured<'_>,
    family: Family,
    lines: usize,
) -> arbitrary::Result<Generated> {
    if input.is_empty() {
        return Err(arbitrary::Error::NotEnoughData);
    }
    Ok(generate(Dice::new(input), family, lines))
}

/// The mutant of `module` that a fuzzer's input stands for.
///
/// # Errors
/// As [`mutate`].
pub fn mutate_unstructured(
    input: &mut Unstructured<'_>,
    module: &syntax::Module,
) -> Result<Generated, String> {
    mutate::mutate_with(module, Dice::new(input))
}

fn generate(dice: Dice<'_>, family: Family, lines: usize) -> Generated {
    let mut writer = Writer::new(dice);
    let grammar = match family {
        Family::Numeric => numeric::grammar(&mut writer),
        Family::Recursive => recursive::grammar(),
        Family::Terms => terms::grammar(&mut writer, lines),
        Family::Lists => lists::grammar(&mut writer, lines),
        Family::Cache => cache::grammar(),
        Family::Mixed => mixed::grammar(&mut writer, lines),
        Family::Structures => structures::grammar(),
        Family::Free => return free::generate(writer.dice, lines),
    };
    routines::main(&mut writer, grammar, lines);
    let (draft, mut dice) = writer.finish();
    plant::plant(&draft, &mut dice)
}
