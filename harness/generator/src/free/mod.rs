//! The `free` family: programs drawn from the whole grammar, with no invariant in mind.
//!
//! Nothing is known of such a program but what its runs show, and it is made in three steps:
//!
//! 1. A [`Drawer`] writes well-typed text at random. Each program has its own [`Swarm`] of features.
//! 2. Most runs of that text would fail at once, so [`repair`] runs it and mends what stops them.
//! 3. [`near_misses`] adds queries that those runs only just fail.

mod control;
mod declarations;
mod drawer;
mod heap;
mod hints;
mod remedy;
mod repair;
mod statements;
mod swarm;
mod values;

use domains::lang::syntax::{self, Module};
pub(crate) use drawer::Drawer;
pub use swarm::{SMALL_LIMITS, Swarm, Theme};

use crate::dice::Dice;
use crate::{Generated, near_misses, tree};

/// A longer program is made of parts that are drawn and repaired one by one.
const LINES_A_PART: usize = 100;

/// Repair and the first values of the globals add about this many lines to each part.
const ADDED_TO_A_PART: usize = 35;

/// A longer program has shorter constants, so that it stays within the longest source text.
const LINES_WITH_ANY_CONSTANTS: usize = 5_000;

/// How often a part is drawn, if repair cannot make its runs end.
const DRAWS_A_PART: usize = 3;

pub(crate) fn generate(mut dice: Dice<'_>, lines: usize) -> Generated {
    let mut swarm = Swarm::draw(&mut dice);
    if lines > LINES_WITH_ANY_CONSTANTS {
        swarm.magnitudes = swarm.magnitudes.map(|bits| bits.min(64));
        swarm.large_share = swarm.large_share.min(10);
    }
    let mut drawer = Drawer::new(dice, swarm);
    let declarations = drawer.declare_globals();
    let parts = lines.div_ceil(LINES_A_PART + ADDED_TO_A_PART).max(1);
    let lines = lines.saturating_sub(declarations.matches(';').count());
    let lines = (lines / parts).min(LINES_A_PART);
    let (globals, hints) = (drawer.variables.clone(), drawer.partitionings.clone());
    let mut part = |suffix: &str| {
        let mut attempts = 1..DRAWS_A_PART;
        loop {
            (drawer.variables, drawer.partitionings) = (globals.clone(), hints.clone());
            let text = format!("{declarations}\n{}", drawer.procedures(suffix, lines));
            match repair::repair(parse(&text), &mut drawer) {
                Err(_) if attempts.next().is_some() => {}
                Ok(module) => return module,
                Err(module) => return *module,
            }
        }
    };
    let mut module = match parts {
        1 => part(""),
        _ => joined((0..parts).map(|number| part(&format!("_{number}"))).collect()),
    };
    module.header.extend(drawer.swarm.small_limits.then(|| SMALL_LIMITS.to_owned()));
    near_misses::add(module, drawer.swarm.density, &mut drawer.dice)
}

fn parse(text: &str) -> Module {
    syntax::parse(text).unwrap_or_else(|error| panic!("drew a bad program: {error}\n{text}"))
}

/// Each part sets every global before it starts, so any part can follow any other.
fn joined(parts: Vec<Module>) -> Module {
    fn dispatch(entries: &[String]) -> String {
        if entries.len() <= 2 {
            return entries.iter().map(|entry| format!("{entry}();")).collect();
        }
        let (first, second) = entries.split_at(entries.len() / 2);
        format!("if (*) {{ {} }} else {{ {} }}", dispatch(first), dispatch(second))
    }
    let entries: Vec<_> = parts.iter().map(|part| part.procedures[0].name.text.clone()).collect();
    let mut whole =
        Module { procedures: parse("procedure main() {}").procedures, ..parts[0].clone() };
    whole.procedures[0].body = tree::parse_statements(&dispatch(&entries));
    whole.procedures.extend(parts.into_iter().flat_map(|part| part.procedures));
    whole
}
