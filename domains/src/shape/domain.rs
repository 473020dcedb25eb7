//! The program domain: applies each step to every case, and chooses where to abstract.

use std::marker::PhantomData;
use std::rc::Rc;

use super::disjunction::{Cases, Disjunction};
use super::memo::{Memoised, Step};
use super::model::Model;
use super::naming::{Coarseness, Naming};
use super::steps::Steps;
use super::update::Value;
use super::{Abstraction, Case, Halt, Side};
use crate::domain::{Invariant, ProgramDomain, ProgramThresholds};
use crate::lang::hints::{Directive, Subject};
use crate::lang::{Action, Call, Condition, Edge, EdgeId, NodeId, Program, VarId};
use crate::lattice::Lattice;

/// Outside loop heads, cases are merged where paths meet only if there are more than this many.
const CASES_AT_A_JOIN: usize = 6;

/// And anywhere else only if there are more than this many.
const CASES_KEPT_APART: usize = 24;

/// Outside loop heads, a structure is blurred only if it has more nodes than this, besides nulls.
const NODES_KEPT_APART: usize = 28;

pub(crate) struct ShapeDomain<S> {
    program: Rc<Program>,
    /// `None` if the program has too many types.
    model: Option<Rc<Model>>,
    abstraction: Abstraction,
    thresholds: ProgramThresholds,
    side: PhantomData<S>,
}

pub(super) fn model_for<S: Side>(program: Rc<Program>) -> Option<Model> {
    Model::new(program, S::TRACKS_INTEGERS, S::declare)
}

impl<S: Side> ShapeDomain<S> {
    pub fn new(program: Rc<Program>, abstraction: Abstraction) -> Self {
        ShapeDomain {
            model: model_for::<S>(program.clone()).map(Rc::new),
            thresholds: ProgramThresholds::new(&program),
            program,
            abstraction,
            side: PhantomData,
        }
    }

    /// Applies a step to every case. One that is not the program's own has no name to be remembered by.
    fn apply(
        &self,
        state: &mut Disjunction<S>,
        step: Option<Step>,
        take: impl Fn(Steps<'_>, Case<S>) -> Result<Vec<Case<S>>, Halt>,
    ) {
        state.replace(|Cases { model, list, .. }| {
            let steps = Steps { model, abstraction: self.abstraction };
            let saturate = |case: Case<S>| Ok(vec![case.refined(model, |_| Ok(()))?.0]);
            let mut results = Vec::with_capacity(list.len());
            for case in list.iter() {
                let saturated = match case.case.side.is_widened() {
                    true => case.after(Some(&Step::Saturate), saturate)?.pop(),
                    false => Some(case.clone()),
                };
                if let Some(case) = saturated {
                    results.extend(case.after(step.as_ref(), |case| take(steps, case))?);
                }
            }
            Ok(results)
        });
    }

    fn decide(&self, state: &mut Disjunction<S>, condition: &Condition, at: NodeId, holds: bool) {
        let position =
            self.program[at].obligations.iter().position(|own| own.condition == *condition);
        let step = position.map(|position| Step::Decide(at, position, holds));
        self.apply(state, step, |steps, case| steps.decide(case, condition, holds));
    }

    fn cross(&self, state: &Disjunction<S>, call: &Call, entering: bool) -> Disjunction<S> {
        let Some(site) = self.model.as_ref().and_then(|model| model.site(call)) else {
            return Disjunction::Anything;
        };
        let mut state = state.clone();
        let step = if entering { Step::Enter(site) } else { Step::Leave(site) };
        self.apply(&mut state, Some(step), |steps, case| match entering {
            true => steps.enter(case, &steps.model.layout.sites[site]),
            false => steps.leave(case, &steps.model.layout.sites[site]),
        });
        state
    }
}

impl<S: Side> ProgramDomain for ShapeDomain<S> {
    type State = Disjunction<S>;

    fn initial(&self) -> Self::State {
        let Some(model) = self.model.clone() else { return Disjunction::Anything };
        let parameters = self.program[self.program.entry()].parameters.iter();
        let places = parameters.filter_map(|&parameter| model.layout.place(parameter));
        let start = Case::empty(&model).and_then(|case| {
            case.update(&model, |update| {
                places.for_each(|p| update.store(p, &[], &Value::ARBITRARY))
            })
        });
        start.map_or(Disjunction::Anything, |case| {
            let (naming, list) = (Rc::new(Naming::new(&model)), vec![Memoised::new(case)]);
            Disjunction::Cases(Cases { model, abstraction: self.abstraction, naming, list })
        })
    }

    fn execute(&self, state: &mut Self::State, edge: &Edge) {
        let is_it = |&id: &EdgeId| self.program[id].action == edge.action;
        let id = self.program[edge.source].outgoing.iter().copied().find(is_it);
        self.apply(state, id.map(Step::Execute), |steps, case| steps.execute(case, &edge.action));
        if let Action::Hint(directive @ (Directive::Enable(subject) | Directive::Disable(subject))) =
            &edge.action
            && let Disjunction::Cases(Cases { model, naming, .. }) = state
            && let Some(predicate) = match subject {
                Subject::Variable(variable) => model.layout.function(*variable),
                Subject::Predicate(id) => {
                    model.layout.hinted.get(id).copied().filter(|p| p.arity() == 1)
                }
            }
        {
            Rc::make_mut(naming).switch(predicate, matches!(directive, Directive::Enable(_)));
        }
    }

    fn forget(&self, state: &mut Self::State, dead: &[VarId]) {
        self.apply(state, Some(Step::Forget(dead.to_vec())), |steps, case| {
            steps.forget(case, dead)
        });
    }

    fn may_fail(&self, state: &Self::State, condition: &Condition, at: NodeId) -> bool {
        let mut failing = state.clone();
        self.decide(&mut failing, condition, at, false);
        !failing.is_bottom()
    }

    fn assume_passed(&self, state: &mut Self::State, condition: &Condition, at: NodeId) {
        self.decide(state, condition, at, true);
    }

    fn enter(&self, caller: &Self::State, call: &Call) -> Self::State {
        let mut state = self.cross(caller, call, true);
        self.settle(&mut state, self.program[call.callee].entry);
        state
    }

    fn leave(&self, _: &Self::State, exit: &Self::State, call: &Call) -> Self::State {
        self.cross(exit, call, false)
    }

    fn settle(&self, state: &mut Self::State, at: NodeId) {
        let Disjunction::Cases(Cases { model, naming, list, .. }) = state else { return };
        let decisive = model.decisive.get(&at);
        if let Some(decisive) = decisive.filter(|&decisive| *decisive != naming.decisive) {
            Rc::make_mut(naming).decisive.clone_from(decisive);
        }
        let room =
            if self.program[at].incoming.len() > 1 { CASES_AT_A_JOIN } else { CASES_KEPT_APART };
        let mut structures = list.iter().map(|stored| &stored.case.facts);
        if decisive.is_some()
            || list.len() > room
            || structures.any(|facts| (facts.nodes() - facts.fixed()).len() > NODES_KEPT_APART)
        {
            state.normalise();
        }
    }

    fn widen(&self, state: &mut Self::State, next: &Self::State, at: NodeId) {
        state.widen(next, self.thresholds.at(at));
    }

    fn invariant(&self, state: &Self::State, _: NodeId) -> Box<dyn Invariant> {
        state.invariant()
    }

    fn fingerprint(&self, state: &Self::State) -> u64 {
        let Disjunction::Cases(Cases { naming, list, .. }) = state else { return 0 };
        list.iter().map(|case| case.names(naming).digest()).max().unwrap_or(0)
    }

    fn order_is_complete(&self) -> bool {
        false
    }

    fn hit_limit(&self, state: &Self::State) -> bool {
        match state {
            Disjunction::Cases(cases) => cases.naming.coarseness > Coarseness::Full,
            other => !other.is_bottom(),
        }
    }

    fn disjuncts(&self, state: &Self::State) -> usize {
        match state {
            Disjunction::Cases(cases) => cases.list.len(),
            other => usize::from(!other.is_bottom()),
        }
    }
}
