//! Every solver, on random systems over a lattice so small that the lower monotonization can be
//! computed from its definition.

use std::cell::Cell;

use arbitrary::{Result, Unstructured};
use domains::lattice::{Dynamic, Lattice};
use domains::solver::{self, Lookup, OutOfFuel, Solution, Solver, System, Unknown};
use harness::{Registry, in_process};

use super::Traits;

const FUEL: u64 = 20_000;

/// The product of two chains, `0..3` each, so that some values are incomparable.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Point([u8; 2]);

const TOP: u8 = 2;
const POINTS: usize = 9;

impl Point {
    fn numbered(number: usize) -> Point {
        Point([(number / 3) as u8, (number % 3) as u8])
    }

    fn number(self) -> usize {
        usize::from(self.0[0] * 3 + self.0[1])
    }

    fn zip(self, other: Point, combine: impl Fn(u8, u8) -> u8) -> Point {
        Point([0, 1].map(|axis| combine(self.0[axis], other.0[axis])))
    }

    fn upwards(self) -> impl Iterator<Item = Point> + Clone {
        (0..POINTS).map(Point::numbered).filter(move |other| self.leq(other))
    }

    fn of(value: &Dynamic) -> Point {
        value.get().copied().unwrap_or(Point::bottom())
    }
}

impl Lattice for Point {
    fn bottom() -> Self {
        Point([0, 0])
    }
    fn is_bottom(&self) -> bool {
        self.0 == [0, 0]
    }
    fn leq(&self, other: &Self) -> bool {
        self.zip(*other, u8::max) == *other
    }
    fn join_with(&mut self, other: &Self) {
        *self = self.zip(*other, u8::max);
    }
    fn widen_with(&mut self, next: &Self) {
        *self = self.zip(*next, |old, next| if next > old { TOP } else { old });
    }
    fn narrow_with(&mut self, next: &Self) {
        *self = self.zip(*next, |old, next| if old == TOP { next } else { old });
    }
}

/// Reads one unknown, then a second that the first one's value chooses, and looks both up in a table.
#[derive(Debug)]
struct Equation {
    first: Unknown,
    second: [Unknown; POINTS],
    table: [[Point; POINTS]; POINTS],
}

impl Equation {
    fn arbitrary(u: &mut Unstructured<'_>, unknowns: usize, is_monotone: bool) -> Result<Self> {
        let unknown = |u: &mut Unstructured<'_>| Ok(Unknown(u.choose_index(unknowns)? as u32));
        let mut equation = Equation {
            first: unknown(u)?,
            second: [unknown(u)?; POINTS],
            table: [[Point::numbered(u.choose_index(POINTS)?); POINTS]; POINTS],
        };
        for _ in 0..u.int_in_range(0..=6)? {
            let [a, b, value] =
                [(); 3].map(|()| Point::numbered(u.choose_index(POINTS).unwrap_or(0)));
            for (a, b) in a.upwards().flat_map(|a| b.upwards().map(move |b| (a, b))) {
                let entry = &mut equation.table[a.number()][b.number()];
                *entry = if is_monotone { entry.zip(value, u8::max) } else { value };
            }
            if !is_monotone && u.arbitrary()? {
                equation.second[a.number()] = unknown(u)?;
            }
        }
        Ok(equation)
    }

    /// The meet of the results on all assignments above `values`.
    fn lower_monotonization(&self, values: &[Point]) -> Point {
        let mut meet = Point([TOP; 2]);
        for a in values[self.first.index()].upwards() {
            let second = self.second[a.number()];
            for b in values[second.index()].upwards().filter(|&b| second != self.first || b == a) {
                meet = meet.zip(self.table[a.number()][b.number()], u8::min);
            }
        }
        meet
    }
}

struct Tables {
    equations: Vec<Equation>,
    fuel: Cell<u64>,
}

impl System<Dynamic> for Tables {
    fn roots(&self) -> Vec<Unknown> {
        vec![Unknown(0)]
    }

    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(OutOfFuel)?);
        let equation = &self.equations[unknown.index()];
        let a = Point::of(&lookup(equation.first)?).number();
        let b = Point::of(&lookup(equation.second[a])?).number();
        Ok(Dynamic::new(equation.table[a][b]))
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        let reads =
            |equation: &Equation| [equation.first].into_iter().chain(equation.second).collect();
        Some(self.equations.iter().map(reads).collect())
    }
}

/// Each solver ends if it promises to, and its result is closed, is a post-solution of the lower
/// monotonization, and passes the fixpoint oracle, which in turn refuses a value that is too low.
pub fn check(u: &mut Unstructured<'_>) -> Result<Traits> {
    let (unknowns, is_monotone) = (u.int_in_range(1..=6)?, u.ratio(1, 4)?);
    let equations = (0..unknowns).map(|_| Equation::arbitrary(u, unknowns, is_monotone));
    let system = Tables { equations: equations.collect::<Result<_>>()?, fuel: Cell::new(0) };
    let mut traits = Traits::from_iter(is_monotone.then_some("monotone"));
    for (name, solver) in in_process::solvers(&Registry::builtin()) {
        let solver = &*solver;
        system.fuel.set(FUEL);
        let Ok(solution) = solver.solve(&system) else {
            assert!(!solver.promises().terminates, "{name} diverges on {:?}", system.equations);
            traits.push("a solver that may diverge did");
            continue;
        };
        system.fuel.set(u64::MAX);
        if !is_post_solution(name, &system, &solution) {
            assert!(
                !is_monotone && !solver.promises().post_solution,
                "{name} gives no post-solution"
            );
            traits.push("sound, but no post-solution");
        }
        solver::check(solver, &system, &solution).unwrap_or_else(|flaw| panic!("{name}: {flaw}"));
        check_lowered(solver, &system, &solution, Point::numbered(u.choose_index(POINTS)?));
    }
    traits.sort_unstable();
    traits.dedup();
    Ok(traits)
}

/// The solution, with the top for each unknown that it leaves out.
fn completed(system: &Tables, solution: &Solution<Dynamic>) -> Vec<Point> {
    let unknowns = (0..system.equations.len() as u32).map(Unknown);
    unknowns.map(|unknown| solution.get(unknown).map_or(Point([TOP; 2]), Point::of)).collect()
}

/// Asserts what every solver promises on the way.
fn is_post_solution(name: &str, system: &Tables, solution: &Solution<Dynamic>) -> bool {
    let values = completed(system, solution);
    for (unknown, _) in solution.iter() {
        let least = system.equations[unknown.index()].lower_monotonization(&values);
        assert!(
            least.leq(&values[unknown.index()]),
            "{name} gives {values:?}, but {unknown:?} needs {least:?}"
        );
    }
    let (mut needed, mut covers_all) = (vec![Unknown(0)], true);
    for position in 0..values.len() {
        let Some(&unknown) = needed.get(position) else { break };
        assert!(solution.get(unknown).is_some(), "{name} leaves out {unknown:?}");
        let equation = &system.equations[unknown.index()];
        let a = values[equation.first.index()].number();
        let b = values[equation.second[a].index()].number();
        covers_all &= equation.table[a][b].leq(&values[unknown.index()]);
        for read in [equation.first, equation.second[a]] {
            needed.extend((!needed.contains(&read)).then_some(read));
        }
    }
    covers_all
}

fn check_lowered(
    solver: &dyn Solver<Dynamic>,
    system: &Tables,
    solution: &Solution<Dynamic>,
    root: Point,
) {
    let mut lowered = solution.clone();
    lowered.set(Unknown(0), Dynamic::new(root));
    if !system.equations[0].lower_monotonization(&completed(system, &lowered)).leq(&root) {
        assert!(solver::check(solver, system, &lowered).is_err(), "an unsound root is accepted");
    }
}

#[cfg(test)]
mod tests {
    use arbitrary::Unstructured;

    #[test]
    fn solvers_are_sound_on_random_systems() {
        const INPUTS: u64 = 4000;
        let mut seen = Vec::new();
        for seed in 0..INPUTS {
            let mut bytes = [0; 400];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            seen.extend(super::check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for wanted in ["monotone", "sound, but no post-solution", "a solver that may diverge did"] {
            let count = seen.iter().filter(|&&name| name == wanted).count() as u64;
            assert!(count > INPUTS / 50, "{wanted}: {count}");
        }
    }
}
