//! The program domain: applies each step to every case, and chooses where to fold and merge.

use std::cell::{Cell, RefCell};
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Limit;
use super::cases::{Case, Cases};
use super::invariant::Described;
use super::memory::Memory;
use super::steps::{Memories, Steps};
use super::value::Value;
use crate::domain::{Invariant, ProgramDomain, ProgramThresholds};
use crate::lang::{Action, Call, Condition, Edge, EdgeId, NodeId, Program, VarId};
use crate::size_limit::SizeLimit;

/// When this many results are remembered, all are forgotten.
const MOST_REMEMBERED: SizeLimit = SizeLimit::new(200_000, 16);

#[derive(PartialEq, Eq, Hash)]
enum Step {
    Execute(EdgeId),
    Pass(NodeId, usize),
    Forget(Vec<VarId>),
    Enter(EdgeId),
    Leave(EdgeId),
    Fold,
}

type Results<K> = FxHashMap<K, Result<Vec<Case>, Limit>>;

pub struct Segments {
    program: Rc<Program>,
    steps: Steps,
    thresholds: ProgramThresholds,
    /// A solver evaluates a statement again and again, mostly on cases that it has seen.
    stepped: RefCell<FxHashMap<Step, Results<Case>>>,
    merged: RefCell<Results<Vec<Case>>>,
    remembered: Cell<usize>,
}

impl Segments {
    pub fn new(program: Rc<Program>) -> Segments {
        Segments {
            steps: Steps::new(program.clone()),
            thresholds: ProgramThresholds::new(&program),
            program,
            stepped: RefCell::default(),
            merged: RefCell::default(),
            remembered: Cell::new(0),
        }
    }

    fn recall<K: Eq + Hash>(
        &self,
        results: &mut Results<K>,
        key: K,
        work: impl FnOnce() -> Result<Vec<Case>, Limit>,
    ) -> Result<Vec<Case>, Limit> {
        let counted = || {
            self.remembered.update(|count| count + 1);
            work()
        };
        results.entry(key).or_insert_with(counted).clone()
    }

    /// Applies a step to every case. One that is not the program's own has no name to be remembered by.
    fn apply(
        &self,
        state: &Cases,
        step: Option<Step>,
        take: impl Fn(&Memory) -> Memories,
    ) -> Cases {
        let (mut stepped, mut nameless) = (self.stepped.borrow_mut(), Results::default());
        if self.remembered.get() > MOST_REMEMBERED.get() {
            self.remembered.set(0);
            stepped.clear();
            self.merged.borrow_mut().clear();
        }
        let results = step.map_or(&mut nameless, |step| stepped.entry(step).or_default());
        let all = state.list().and_then(|list| {
            let mut all = Vec::with_capacity(list.len());
            for case in list {
                let stored =
                    |it: Memory| if it == *case.memory() { case.clone() } else { it.into() };
                let work = || Ok(take(case.memory())?.into_iter().map(stored).collect());
                all.extend(self.recall(results, case.clone(), work)?);
            }
            Ok(all)
        });
        all.into()
    }

    /// The edges that make this call; `None` if it is recursive, or not the program's own.
    fn sites(&self, call: &Call) -> Option<Vec<EdgeId>> {
        let callee = &self.program[call.callee];
        let makes_it =
            |&site: &EdgeId| matches!(&self.program[site].action, Action::Call(it) if it == call);
        let sites: Vec<_> = callee.call_sites.iter().copied().filter(makes_it).collect();
        (!callee.recursive && !sites.is_empty()).then_some(sites)
    }
}

impl ProgramDomain for Segments {
    type State = Cases;

    fn initial(&self) -> Cases {
        let mut memory = Memory::empty();
        for &parameter in &self.program[self.program.entry()].parameters {
            memory.set(0, parameter.into(), Some(Value::Defined));
        }
        Ok(vec![memory.into()]).into()
    }

    fn execute(&self, state: &mut Cases, edge: &Edge) {
        if edge.action == Action::Skip {
            return;
        }
        let is_it = |&id: &EdgeId| self.program[id].action == edge.action;
        let id = self.program[edge.source].outgoing.iter().copied().find(is_it);
        *state =
            self.apply(state, id.map(Step::Execute), |it| self.steps.execute(it, &edge.action));
    }

    fn forget(&self, state: &mut Cases, dead: &[VarId]) {
        *state = self.apply(state, Some(Step::Forget(dead.to_vec())), |memory| {
            Ok(vec![self.steps.forget(memory.clone(), |it| dead.contains(&it))])
        });
    }

    fn may_fail(&self, state: &Cases, condition: &Condition, _: NodeId) -> bool {
        let holds = |case: &Case| {
            self.steps.decide(case.memory(), condition, false).is_ok_and(|it| it.is_empty())
        };
        !state.list().is_ok_and(|list| list.iter().all(holds))
    }

    fn assume_passed(&self, state: &mut Cases, condition: &Condition, at: NodeId) {
        let position =
            self.program[at].obligations.iter().position(|it| it.condition == *condition);
        let step = position.map(|position| Step::Pass(at, position));
        *state = self.apply(state, step, |memory| self.steps.decide(memory, condition, true));
    }

    fn enter(&self, caller: &Cases, call: &Call) -> Cases {
        let Some(sites) = self.sites(call) else { return Cases::Anything };
        self.apply(caller, Some(Step::Enter(sites[0])), |it| self.steps.enter(it, call, &sites))
    }

    /// The exit has the caller's frame in it, so the caller's own state adds nothing.
    fn leave(&self, _: &Cases, exit: &Cases, call: &Call) -> Cases {
        let Some(sites) = self.sites(call) else { return Cases::Anything };
        self.apply(exit, Some(Step::Leave(sites[0])), |memory| {
            Ok(self.steps.leave(memory, call, sites[0]).into_iter().collect())
        })
    }

    /// Where paths meet, cases that differ only in numbers are merged. Loop heads abstract in full.
    fn settle(&self, state: &mut Cases, at: NodeId) {
        let node = &self.program[at];
        if node.loop_head {
            *state = self.apply(state, Some(Step::Fold), |it| Ok(vec![it.clone().folded()?]));
        } else if node.incoming.len() < 2 {
            return;
        }
        let belong = if node.loop_head { Cases::are_alike } else { Cases::have_one_shape };
        state.regroup(belong, |group| {
            self.recall(&mut self.merged.borrow_mut(), group.to_vec(), || Cases::merged(group))
        });
    }

    fn widen(&self, state: &mut Cases, next: &Cases, at: NodeId) {
        state.widen(next, self.thresholds.at(at));
    }

    fn invariant(&self, state: &Cases, _: NodeId) -> Box<dyn Invariant> {
        Box::new(Described { program: self.program.clone(), cases: state.clone() })
    }

    fn order_is_complete(&self) -> bool {
        false
    }

    fn hit_limit(&self, state: &Cases) -> bool {
        state.list().is_err()
    }

    fn disjuncts(&self, state: &Cases) -> usize {
        state.list().map_or(1, <[Case]>::len)
    }
}
