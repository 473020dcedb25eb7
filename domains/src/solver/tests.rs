//! The thesis's examples, and systems that tell the solvers apart. Random systems are the harness's
//! `solvers` property.

use std::cell::Cell;

use super::*;
use crate::lattice::{Dynamic, laws};

const INFINITY: u64 = u64::MAX;

/// The naturals with infinity, under the operators of the thesis's Example 3.6.1.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Natural(u64);

impl Lattice for Natural {
    fn bottom() -> Self {
        Natural(0)
    }
    fn is_bottom(&self) -> bool {
        self.0 == 0
    }
    fn leq(&self, other: &Self) -> bool {
        self.0 <= other.0
    }
    fn join_with(&mut self, other: &Self) {
        self.0 = self.0.max(other.0);
    }
    fn widen_with(&mut self, next: &Self) {
        if self.0 < next.0 {
            self.0 = INFINITY;
        }
    }
    fn narrow_with(&mut self, next: &Self) {
        if self.0 == INFINITY {
            self.0 = next.0;
        }
    }
}

/// What an unknown reads, and what it makes of those values.
type Equation = (Vec<u32>, fn(&[u64]) -> u64);

struct Listed {
    equations: Vec<Equation>,
    fuel: Cell<u64>,
}

fn system(equations: Vec<Equation>) -> Listed {
    Listed { fuel: Cell::new(1000 + 10 * equations.len() as u64), equations }
}

impl Listed {
    fn apply(&self, unknown: Unknown, lookup: Lookup<'_, u64>) -> Result<Natural, OutOfFuel> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(OutOfFuel)?);
        let (reads, function) = &self.equations[unknown.index()];
        let values: Result<Vec<_>, _> = reads.iter().map(|&read| lookup(Unknown(read))).collect();
        Ok(Natural(function(&values?)))
    }

    fn reads(&self) -> Vec<Vec<Unknown>> {
        self.equations
            .iter()
            .map(|(reads, _)| reads.iter().copied().map(Unknown).collect())
            .collect()
    }
}

impl System<Natural> for Listed {
    fn roots(&self) -> Vec<Unknown> {
        vec![Unknown(0)]
    }
    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Natural>,
    ) -> Result<Natural, OutOfFuel> {
        self.apply(unknown, &mut |read| Ok(lookup(read)?.0))
    }
    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        Some(self.reads())
    }
}

impl System<Dynamic> for Listed {
    fn roots(&self) -> Vec<Unknown> {
        vec![Unknown(0)]
    }
    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let mut number = |read| Ok(lookup(read)?.get().map_or(0, |value: &Natural| value.0));
        self.apply(unknown, &mut number).map(Dynamic::new)
    }
    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        Some(self.reads())
    }
}

fn solve(solver: &dyn Solver<Natural>, equations: Vec<Equation>) -> Result<Vec<u64>, OutOfFuel> {
    Ok(solver.solve(&system(equations))?.iter().map(|(_, value)| value.0).collect())
}

const TERMINATING: [&dyn Solver<Natural>; 6] = [&Worklist, &Wto, &Tsrr, &Tstp, &Tsmp, &TsmpRestart];

fn successor(value: u64) -> u64 {
    value.saturating_add(1)
}

fn example_3_6_1() -> Vec<Equation> {
    vec![
        (vec![0, 1], |v| v[0].max(v[1])),
        (vec![2], |v| v[0].min(2)),
        (vec![1], |v| successor(v[0])),
    ]
}

#[test]
fn the_test_lattice_is_lawful() {
    laws::check(&[0, 1, 5, INFINITY].map(Natural)).unwrap();
}

#[test]
fn mixing_the_phases_keeps_an_overshoot_from_spreading() {
    assert_eq!(solve(&Tsmp, example_3_6_1()), Ok(vec![2, 2, 3]));
    assert_eq!(solve(&Tstp, example_3_6_1()), Ok(vec![INFINITY, 2, 3]));
}

#[test]
fn warrowing_oscillates_where_the_others_finish() {
    let flip = || -> Vec<Equation> { vec![(vec![0], |v| v[0].checked_add(1).unwrap_or(0))] };
    assert_eq!(solve(&Slr3, flip()), Err(OutOfFuel));
    for solver in TERMINATING {
        assert_eq!(solve(solver, flip()), Ok(vec![0]));
    }
}

#[test]
fn a_restart_keeps_an_outer_overshoot_out_of_an_inner_loop() {
    let nested = || -> Vec<Equation> {
        vec![
            (vec![1], |v| successor(v[0]).min(10)),
            (vec![0, 2], |v| v[0].max(v[1]).max(1)),
            (vec![1], |v| v[0]),
        ]
    };
    assert_eq!(solve(&Tsmp, nested()), Ok(vec![10, INFINITY, INFINITY]));
    assert_eq!(solve(&TsmpRestart, nested()), Ok(vec![10, 10, 10]));
}

/// Once the first unknown is narrowed to 3, the second one's equation gives 9. The thesis would
/// store that, and leave the first below its own monotone equation.
fn rises_while_narrowing() -> Vec<Equation> {
    vec![(vec![1], |v| v[0]), (vec![0], |v| [1, 2, 2, 9].get(v[0] as usize).copied().unwrap_or(3))]
}

#[test]
fn no_value_rises_while_narrowing() {
    assert_eq!(solve(&Tsmp, rises_while_narrowing()), Ok(vec![3, 3]));
    assert_eq!(solve(&Tstp, rises_while_narrowing()), Ok(vec![3, 3]));
}

#[test]
fn the_checker_accepts_a_witnessed_value_and_no_lower_one() {
    let system = system(rises_while_narrowing());
    let mut solution: Solution<Dynamic> = Tsmp.solve(&system).unwrap();
    assert_eq!(check(&Tsmp, &system, &solution), Ok(()));
    assert!(check(&Slr3, &system, &solution).is_err(), "it is no post-solution");
    solution.set(Unknown(1), Dynamic::new(Natural(2)));
    assert_eq!(check(&Tsmp, &system, &solution).unwrap_err().unknown, Unknown(1));
}

#[test]
fn the_checker_rejects_a_solution_that_is_not_closed() {
    let mut solution = Solution::default();
    solution.set(Unknown(0), Dynamic::new(Natural(INFINITY)));
    let flaw = check(&Tsmp, &system(example_3_6_1()), &solution).unwrap_err();
    assert_eq!(flaw.to_string(), "unknown 1 was never solved");
}

#[test]
fn a_long_chain_overflows_no_stack() {
    const LENGTH: u32 = 100_000;
    let mut chain: Vec<Equation> = Vec::new();
    (1..LENGTH).for_each(|next| chain.push((vec![next], |v| v[0])));
    chain.push((vec![], |_| INFINITY));
    for solver in TERMINATING.into_iter().chain([&Slr3 as &dyn Solver<Natural>]) {
        assert_eq!(solve(solver, chain.clone()).unwrap()[0], INFINITY);
    }
}
