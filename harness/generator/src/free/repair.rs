//! Keeps the runs of a random program alive and deep.
//!
//! A round runs the program, and mends each statement that stopped a run or hid code from all of
//! them: it guards a division, writes an entry before it is read, moves a comparison to the values
//! that reach it. Every version is a program, so nothing here bears on what is true of it.

use std::collections::BTreeMap;

use domains::lang::concrete::{Ending, Run, State};
use domains::lang::syntax::{self, Binary, ExprKind, Module, Statement, StatementKind};
use domains::lang::{Action, CheckKind, Comparison, Condition, Expr, Int, Program, Relation, Type};

use super::Drawer;
use super::drawer::TERM;
use super::remedy::{Remedy, apply};
use super::values::FILLED_KEYS;
use crate::tree::parse_statements;
use crate::trial::{Trial, spelled};

const ROUNDS: usize = 12;

/// From this round on, a statement that fails is taken out.
const IMPATIENT: usize = 9;

/// Short runs cost the oracles little, and show as much.
const STEPS: usize = 500;

/// This many runs may end early, so that programs also fail in earnest.
const TOLERATED: usize = 1;

/// The error is the last version, if several of its runs still do not end.
pub(super) fn repair(mut module: Module, drawer: &mut Drawer) -> Result<Module, Box<Module>> {
    // Runs are made differently once there is a query, and there will be some.
    module.procedures[0].body.splice(0..0, parse_statements("@query assert(1);"));
    for round in 0..ROUNDS {
        let trial = Trial::of(&module, STEPS);
        let remedies = Diagnosis::of(&trial, drawer.swarm.is_tidy).remedies(drawer, round);
        module = trial.module;
        if remedies.is_empty() {
            return Ok(module);
        }
        apply(&mut module, remedies);
    }
    if Trial::of(&module, STEPS).endless_runs() > TOLERATED {
        Err(module.into())
    } else {
        Ok(module)
    }
}

/// What the runs of one version did.
struct Diagnosis<'t> {
    trial: &'t Trial,
    /// How often each line was come to.
    visits: BTreeMap<u32, usize>,
    /// For each node, whether a run got past it.
    passed: Vec<bool>,
    /// For each line, its first comparison of integers and the values of `left - right` there.
    guards: BTreeMap<u32, (&'t Comparison, Vec<Int>)>,
    /// The runs that ended early, each with its last state and the line that it was at most often.
    stopped: Vec<(&'t Run, State<'t>, Option<u32>)>,
    /// The lines that lost a run's first object.
    leaking: Vec<u32>,
}

impl<'t> Diagnosis<'t> {
    fn of(trial: &'t Trial, watches_leaks: bool) -> Self {
        let mut diagnosis = Diagnosis {
            trial,
            visits: BTreeMap::new(),
            passed: vec![false; trial.program.nodes().len()],
            guards: BTreeMap::new(),
            stopped: Vec::new(),
            leaking: Vec::new(),
        };
        trial.runs.iter().for_each(|run| diagnosis.follow(run, watches_leaks));
        diagnosis
    }

    fn follow(&mut self, run: &'t Run, mut watches_leaks: bool) {
        let program = &self.trial.program;
        let is_early = match run.ending {
            Ending::Failed(check) => program[check].kind != CheckKind::Leak,
            ending => ending != Ending::Returned,
        };
        let (mut left, mut previous, mut turns) = (run.states(), 0, BTreeMap::<u32, usize>::new());
        run.for_each_state(program, |state| {
            let (node, line) = (&program[state.node()], program[state.node()].span.line);
            *self.visits.entry(line).or_default() += 1;
            if let Some(guard) = guard_at(state)
                && let Some(difference) = difference(state, guard)
            {
                let known = self.guards.entry(line).or_insert((guard, Vec::new()));
                known.1.extend(std::ptr::eq(known.0, guard).then_some(difference));
            }
            if state.frames().len() == 1 && line != previous {
                if watches_leaks && state.has_leak() {
                    self.leaking.push(previous);
                    watches_leaks = false;
                }
                previous = line;
            }
            if node.outgoing.len() > 1 && node.queries.is_empty() {
                *turns.entry(line).or_default() += if node.loop_head { 3 } else { 1 };
            }
            left -= 1;
            self.passed[state.node().index()] |= left > 0;
            if left == 0 && is_early {
                let busiest = turns.iter().max_by_key(|(_, count)| **count);
                self.stopped.push((run, state.clone(), busiest.map(|(line, _)| *line)));
            }
        });
    }

    fn remedies(&self, drawer: &mut Drawer, round: usize) -> BTreeMap<u32, Remedy> {
        let mut remedies = BTreeMap::new();
        if self.stopped.len() > TOLERATED {
            for (run, state, busiest) in &self.stopped {
                let (line, remedy) = self.for_stopped(run, state, *busiest, drawer);
                remedies.insert(line, if round < IMPATIENT { remedy } else { Remedy::Remove });
            }
        }
        // A later round would have to mend the code that this one opens.
        if round < IMPATIENT {
            for procedure in &self.trial.module.procedures {
                self.open_branches(&procedure.body, drawer, &mut remedies);
            }
            remedies.extend(self.leaking.iter().map(|&line| (line, Remedy::Remove)));
        }
        remedies
    }

    fn for_stopped(
        &self,
        run: &Run,
        state: &State<'_>,
        busiest: Option<u32>,
        drawer: &mut Drawer,
    ) -> (u32, Remedy) {
        let (program, node) = (state.program(), &state.program()[state.node()]);
        let failed = match (run.ending, busiest) {
            (Ending::CutShort, Some(line)) if run.states() > STEPS => {
                return (line, Remedy::Loosen(Binary::And));
            }
            (Ending::Failed(check), _) if program[check].kind != CheckKind::Assert => {
                node.obligations.iter().rfind(|it| it.check == check)
            }
            _ => None,
        };
        let remedy = match failed.map(|obligation| &obligation.condition) {
            Some(Condition::Holds(needed)) if self.passed[state.node().index()] => {
                spelled(needed.display(program)).map(Remedy::Guard)
            }
            Some(Condition::Holds(needed)) => self.allocation(&needed.left, state, drawer),
            Some(Condition::Defined(read)) => self.for_undefined(read, state, drawer),
            Some(Condition::Live(object)) if drawer.dice.chance(50) => {
                self.allocation(object, state, drawer)
            }
            None => self.bound_that_holds(node.span.line, program).map(Remedy::Condition),
            _ => None,
        };
        (node.span.line, remedy.unwrap_or(Remedy::Remove))
    }

    /// Puts a new object where a run found none.
    fn allocation(&self, place: &Expr, state: &State<'_>, drawer: &mut Drawer) -> Option<Remedy> {
        let program = state.program();
        let Type::Reference(ty) = place.ty(program) else { return None };
        let place = spelled(place.display(program)).filter(|place| place != "null")?;
        self.enter(state, drawer);
        Some(Remedy::Precede(drawer.allocation(&place, &program[ty].name)))
    }

    fn for_undefined(&self, read: &Expr, state: &State<'_>, drawer: &mut Drawer) -> Option<Remedy> {
        let program = state.program();
        if let Expr::Read(_, keys) = read
            && let [key] = &keys[..]
            && let Some(value) = state.evaluate(key).as_ref().and_then(|key| key.as_int())
            && !(Int::ZERO..Int::from(FILLED_KEYS)).contains(value)
            && drawer.dice.chance(40)
        {
            let key = spelled(key.display(program))?;
            return Some(Remedy::Guard(format!("0 <= {key} && {key} < {FILLED_KEYS}")));
        }
        let place = spelled(read.display(program))?;
        self.enter(state, drawer);
        Some(Remedy::Precede(match read.ty(program) {
            Type::Reference(_) => format!("{place} := null;"),
            Type::Int if drawer.dice.chance(60) => format!("{place} := {};", drawer.constant()),
            Type::Term if let Some(value) = drawer.source(TERM) => format!("{place} := {value};"),
            _ => format!("havoc {place};"),
        }))
    }

    /// Gives the drawer the scope of `state`.
    fn enter(&self, state: &State<'_>, drawer: &mut Drawer) {
        let procedure = state.program()[state.node()].procedure;
        let module = &self.trial.module;
        drawer.enter(module, &module.procedures[procedure.index()]);
    }

    /// The comparison of an assumption or an assertion, moved until every run passes it.
    fn bound_that_holds(&self, line: u32, program: &Program) -> Option<String> {
        let (guard, seen) = self.guards.get(&line)?;
        match guard.relation {
            Relation::Gt | Relation::Ge => {
                shifted(guard, Relation::Ge, seen.iter().min()?, program)
            }
            _ => shifted(guard, Relation::Le, seen.iter().max()?, program),
        }
    }

    fn open_branches(
        &self,
        block: &[Statement],
        drawer: &mut Drawer,
        remedies: &mut BTreeMap<u32, Remedy>,
    ) {
        let is_hidden = |arm: &[Statement]| {
            arm.first().is_some_and(|first| !self.visits.contains_key(&first.span.line))
        };
        for (position, statement) in block.iter().enumerate() {
            let (test, then, otherwise) = match &statement.kind {
                StatementKind::If(test, then, otherwise) => (test, then, &otherwise[..]),
                StatementKind::While(test, body) => (test, body, &[][..]),
                _ => continue,
            };
            let line = statement.span.line;
            let jumps = then.last().is_some_and(|last| {
                matches!(last.kind, StatementKind::Return(_) | StatementKind::Goto(_))
            });
            let joint = match is_hidden(then) {
                true => Some(Binary::Or),
                false if is_hidden(otherwise) => Some(Binary::And),
                false => (jumps && is_hidden(&block[position + 1..])).then_some(Binary::And),
            };
            // Where a `*` decides, only chance has kept the runs out.
            let is_steerable = self.visits.contains_key(&line) && !ends_in_star(test);
            if let Some(joint) = joint.filter(|_| is_steerable) {
                let remedy = self.even_guard(line, drawer).map(Remedy::Condition);
                remedies.entry(line).or_insert(remedy.unwrap_or(Remedy::Loosen(joint)));
            }
            self.open_branches(then, drawer, remedies);
            self.open_branches(otherwise, drawer, remedies);
        }
    }

    /// The comparison on `line`, moved to a value that it met, so that it goes both ways.
    fn even_guard(&self, line: u32, drawer: &mut Drawer) -> Option<String> {
        let (guard, seen) = self.guards.get(&line)?;
        let splits = |at: &&Int| {
            let holds = |value: &Int| guard.relation.holds(value.cmp(at));
            seen.iter().any(holds) && !seen.iter().all(holds)
        };
        let offsets: Vec<&Int> = seen.iter().take(24).filter(splits).collect();
        shifted(guard, guard.relation, drawer.dice.pick_any(&offsets)?, &self.trial.program)
    }
}

fn ends_in_star(test: &syntax::Expr) -> bool {
    match &test.kind {
        ExprKind::Binary(Binary::Or, _, right) => ends_in_star(right),
        other => matches!(other, ExprKind::Choice),
    }
}

/// The comparison that the node of `state` branches on, assumes or asserts.
fn guard_at<'p>(state: &State<'p>) -> Option<&'p Comparison> {
    let (program, node) = (state.program(), &state.program()[state.node()]);
    let asserted = node.obligations.last().filter(|it| program[it.check].kind == CheckKind::Assert);
    match (asserted.map(|it| &it.condition), &program[*node.outgoing.first()?].action) {
        (Some(Condition::Holds(guard)), _) | (_, Action::Assume(guard)) => Some(guard),
        _ => None,
    }
}

fn difference(state: &State<'_>, guard: &Comparison) -> Option<Int> {
    Some(state.evaluate(&guard.left)?.as_int()? - state.evaluate(&guard.right)?.as_int()?)
}

/// `left relation right + offset`
fn shifted(guard: &Comparison, by: Relation, offset: &Int, program: &Program) -> Option<String> {
    let right = match &guard.right {
        Expr::Constant(constant) => (constant + offset).to_string(),
        other => format!("({}) + {offset}", other.display(program)),
    };
    spelled(format!("({}) {by} {right}", guard.left.display(program)))
}
