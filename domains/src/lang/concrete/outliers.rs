//! The few states of many further runs that are worth testing.
//!
//! An invariant that is slightly too small leaves out only states at its edge, which eight runs
//! seldom reach. A run is cheap and serves every cell, but a test is paid for in each. So many more
//! runs are made, and at each node only these states are kept:
//!
//! - those with the greatest or least `x`, `x + y` or `x - y`, for its integer variables;
//! - the first few in which variables and entries are equal, null, deleted or odd in a new way.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Queries, Run, RunOptions, State, Value, run_with};
use crate::lang::{EdgeId, Int, NodeId, Program, Role, Type, VarId};

/// Runs are made until there are this many, or they have passed this many states.
const MOST_RUNS: u64 = 120;
const MOST_STATES: usize = 12_000;
const STEPS_A_RUN: usize = 600;

const MOST_VARIABLES: usize = 10;
const PATTERNS_A_NODE: usize = 12;

/// A run, with the positions of its outliers in order.
#[doc(hidden)]
pub struct Outliers {
    pub run: Run,
    pub positions: Vec<usize>,
}

/// What the runs of later seeds add to the `standard` ones, which have the seeds from 0.
#[doc(hidden)]
pub fn outliers(program: &Program, standard: &[Run]) -> Vec<Outliers> {
    let mut survey = Survey { nodes: FxHashMap::default(), values: Vec::new() };
    standard.iter().for_each(|run| survey.add(program, run, None));
    let (mut runs, mut states) = (Vec::new(), 0);
    for seed in standard.len() as u64..MOST_RUNS {
        let options = RunOptions { steps: STEPS_A_RUN, ..RunOptions::new(seed) };
        let run = run_with(program, &options, Queries::Skipped);
        survey.add(program, &run, Some(runs.len()));
        states += run.states();
        runs.push(run);
        if states > MOST_STATES {
            break;
        }
    }
    let mut positions: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for seen in survey.nodes.values() {
        let holders = seen.records.iter().map(|it| it.1).chain(seen.patterns.iter().map(|it| it.1));
        holders
            .flatten()
            .for_each(|(run, position)| positions.entry(run).or_default().push(position));
    }
    let outliers = runs.into_iter().enumerate().filter_map(|(index, run)| {
        let mut positions = positions.remove(&index)?;
        positions.sort_unstable();
        positions.dedup();
        Some(Outliers { run, positions })
    });
    outliers.collect()
}

/// A further run and a position in it; `None` for a state of a standard run.
type Holder = Option<(usize, usize)>;

struct Survey {
    /// By node, and by the call that led there.
    nodes: FxHashMap<(NodeId, Option<EdgeId>), Seen>,
    values: Vec<Option<i128>>,
}

struct Seen {
    variables: Vec<VarId>,
    maps: Vec<VarId>,
    /// For each direction, the furthest that a state went.
    records: Vec<(i128, Holder)>,
    patterns: Vec<(u64, Holder)>,
}

impl Survey {
    fn add(&mut self, program: &Program, run: &Run, index: Option<usize>) {
        let (mut position, mut follows_queries) = (0, false);
        run.for_each_state(program, |state| {
            // Passing queries changes nothing, so the state before them stands for both.
            if !follows_queries || program[state.node()].incoming.len() > 1 {
                let seen = self.nodes.entry((state.node(), state.frame().call));
                let seen = seen.or_insert_with(|| Seen::at(state));
                seen.add(state, index.map(|index| (index, position)), &mut self.values);
            }
            follows_queries = !program[state.node()].queries.is_empty();
            position += 1;
        });
    }
}

impl Seen {
    fn at(state: &State<'_>) -> Seen {
        let program = state.program();
        let own = program[program[state.node()].procedure].locals.iter();
        let all = own
            .chain(program.globals())
            .filter(|&&it| !matches!(program[it].role, Role::Initial(_)));
        let (mut maps, mut variables): (Vec<VarId>, Vec<VarId>) =
            all.partition(|&&it| program[it].is_map());
        variables.retain(|&it| state.variable(it).is_some());
        variables.truncate(MOST_VARIABLES);
        maps.retain(|&map| program[map].keys.len() == 1);
        maps.truncate(MOST_VARIABLES / 2);
        Seen { variables, maps, records: Vec::new(), patterns: Vec::new() }
    }

    fn add(&mut self, state: &State<'_>, holder: Holder, integers: &mut Vec<Option<i128>>) {
        let program = state.program();
        let numeric = self.variables.iter().filter(|&&it| program[it].ty == Type::Int);
        integers.clear();
        integers.extend(numeric.map(|&it| state.variable(it).and_then(Value::as_int).map(clamped)));
        self.records.resize(2 * integers.len() * integers.len(), (i128::MIN, None));
        let mut records = self.records.iter_mut();
        let mut note = |value: Option<i128>| {
            for (sign, record) in [1, -1].into_iter().zip(&mut records) {
                if let Some(value) = value.map(|value| sign * value).filter(|it| *it > record.0) {
                    *record = (value, holder);
                }
            }
        };
        for (at, &x) in integers.iter().enumerate() {
            note(x);
            for &y in &integers[..at] {
                note(x.zip(y).map(|(x, y)| x + y));
                note(x.zip(y).map(|(x, y)| x - y));
            }
        }
        if self.patterns.len() < PATTERNS_A_NODE {
            let pattern = self.pattern(state);
            if self.patterns.iter().all(|(known, _)| *known != pattern) {
                self.patterns.push((pattern, holder));
            }
        }
    }

    /// A digest of how the variables, and the entries at them, relate.
    fn pattern(&self, state: &State<'_>) -> u64 {
        let mut values: Vec<Option<&Value>> =
            self.variables.iter().map(|&it| state.variable(it)).collect();
        for entries in self.maps.iter().filter_map(|&map| state.entries(map)) {
            let keys = self.variables.iter().filter_map(|&it| state.variable(it));
            values.extend(keys.map(|key| entries.get(std::slice::from_ref(key))));
        }
        values.iter().fold(0, |digest, value| {
            let kind = match value {
                None => 0,
                Some(Value::Int(value)) => 1 + u8::from(clamped(value) % 2 == 0),
                Some(Value::Null) => 3,
                Some(other) => 4 + u8::from(state.is_live(other)),
            };
            FxBuildHasher.hash_one((digest, kind, values.iter().position(|other| other == value)))
        })
    }
}

/// Small enough that the sum of two does not overflow.
fn clamped(value: &Int) -> i128 {
    const MOST: i128 = 1 << 125;
    let beyond = || if *value < Int::ZERO { -MOST } else { MOST };
    i128::try_from(value).map_or_else(|_| beyond(), |value| value.clamp(-MOST, MOST))
}
