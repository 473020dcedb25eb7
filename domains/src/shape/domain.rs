//! The program domain: applies each step to every case, and chooses where to abstract.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::calls::Calls;
use super::case::ANY_ORIGIN;
use super::disjunction::{Cases, Disjunction};
use super::memo::{Memoised, Step};
use super::model::{Catalogue, Models, Options};
use super::naming::{Coarseness, Naming};
use super::steps::Steps;
use super::update::Value;
use super::{Abstraction, Case, Halt, Side};
use crate::domain::{Invariant, ProgramDomain, ProgramThresholds};
use crate::lang::hints::{Directive, Subject};
use crate::lang::{Action, Call, Condition, Edge, EdgeId, NodeId, Program, VarId};
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;

/// Outside loop heads, cases are merged where paths meet only if there are more than this many.
const CASES_AT_A_JOIN: SizeLimit = SizeLimit::new(6, 1);

/// And anywhere else only if there are more than this many.
const CASES_KEPT_APART: SizeLimit = SizeLimit::new(24, 2);

/// A fine analysis has this limit for both.
const FINE_CASES_KEPT_APART: SizeLimit = SizeLimit::new(200, 4);

/// Outside loop heads, a structure is blurred only if it has more nodes than this, besides nulls.
const NODES_KEPT_APART: SizeLimit = SizeLimit::new(28, 5);

/// The most cases that one step may make of a whole state. All of them are remembered.
const MOST_RESULTS: SizeLimit = SizeLimit::new(1024, 48);

/// When loops are unrolled, this many turns are joined before the first is widened.
const TURNS_UNROLLED: u32 = 12;

pub(crate) struct ShapeDomain<S> {
    program: Rc<Program>,
    /// `None` if the program has too many types.
    calls: Option<Calls<S>>,
    abstraction: Abstraction,
    options: Options,
    thresholds: ProgramThresholds,
}

pub(super) fn catalogue_for<S: Side>(program: Rc<Program>, options: &Options) -> Option<Catalogue> {
    Catalogue::new(program, options, S::TRACKS_INTEGERS, S::declare)
}

impl<S: Side> ShapeDomain<S> {
    pub fn new(program: Rc<Program>, abstraction: Abstraction) -> Self {
        ShapeDomain::with(program, abstraction, Options::default())
    }

    pub fn with(program: Rc<Program>, abstraction: Abstraction, options: Options) -> Self {
        ShapeDomain {
            calls: catalogue_for::<S>(program.clone(), &options).map(Models::new).map(Calls::new),
            thresholds: ProgramThresholds::new(&program),
            program,
            abstraction,
            options,
        }
    }

    /// Applies a step to every case. One that is not the program's own has no name to be remembered by.
    fn apply(
        &self,
        state: &mut Disjunction<S>,
        step: Option<Step>,
        take: impl Fn(Steps<'_>, Case<S>) -> Result<Vec<Case<S>>, Halt>,
    ) {
        state.change(|Cases { model, list, .. }| {
            let steps = Steps { model, abstraction: self.abstraction };
            let mut results = Vec::with_capacity(list.len());
            for case in list.iter() {
                if let Some(case) = case.saturated(model)? {
                    results.extend(case.after(step.as_ref(), |case| take(steps, case))?);
                }
                if results.len() > MOST_RESULTS.get() {
                    return Err(Halt::Limit);
                }
            }
            *list = results;
            Ok(())
        });
    }

    fn decide(&self, state: &mut Disjunction<S>, condition: &Condition, at: NodeId, holds: bool) {
        let position =
            self.program[at].obligations.iter().position(|own| own.condition == *condition);
        let step = position.map(|position| Step::Decide(at, position, holds));
        self.apply(state, step, |steps, case| steps.decide(case, condition, holds));
    }

    fn site(&self, call: &Call) -> Option<(&Calls<S>, usize)> {
        let calls = self.calls.as_ref()?;
        Some((calls, calls.models.catalogue.calls.site(call)?))
    }

    fn catalogue(&self) -> Option<&Catalogue> {
        self.calls.as_ref().map(|calls| &*calls.models.catalogue)
    }
}

impl<S: Side> ProgramDomain for ShapeDomain<S> {
    type State = Disjunction<S>;

    fn initial(&self) -> Self::State {
        let Some(Ok(model)) = self.calls.as_ref().map(|calls| calls.models.of_entry()) else {
            return Disjunction::Anything;
        };
        let parameters = self.program[self.program.entry()].parameters.iter();
        let places = parameters.filter_map(|&parameter| model.layout.place(parameter));
        let start = Case::empty(&model).and_then(|case| {
            case.update(&model, |update| {
                places.for_each(|p| update.store(p, &[], &Value::ARBITRARY))
            })
        });
        start.map_or(Disjunction::Anything, |case| {
            let (naming, list) = (Rc::new(Naming::new(&model)), vec![Memoised::new(case)]);
            Cases { model, abstraction: self.abstraction, naming, list }.into()
        })
    }

    fn execute(&self, state: &mut Self::State, edge: &Edge) {
        let is_ignored = self.options.ignores_own_hints && matches!(edge.action, Action::Hint(_));
        if edge.action == Action::Skip || is_ignored {
            return self.apply(state, Some(Step::Skip), |_, case| Ok(vec![case]));
        }
        let is_it = |&id: &EdgeId| self.program[id].action == edge.action;
        let id = self.program[edge.source].outgoing.iter().copied().find(is_it);
        self.apply(state, id.map(Step::Execute), |steps, case| steps.execute(case, &edge.action));
        let Action::Hint(directive @ (Directive::Enable(subject) | Directive::Disable(subject))) =
            &edge.action
        else {
            return;
        };
        state.change(|Cases { model, naming, .. }| {
            let predicate = match subject {
                Subject::Variable(variable) => model.layout.function(*variable),
                Subject::Predicate(id) => {
                    model.layout.hinted.get(id).copied().filter(|it| it.arity() == 1)
                }
            };
            if let Some(predicate) = predicate {
                Rc::make_mut(naming).switch(predicate, matches!(directive, Directive::Enable(_)));
            }
            Ok(())
        });
    }

    fn forget(&self, state: &mut Self::State, dead: &[VarId]) {
        self.apply(state, Some(Step::Forget(dead.to_vec())), |steps, case| {
            steps.forget(case, dead)
        });
    }

    fn may_fail(&self, state: &Self::State, condition: &Condition, at: NodeId) -> bool {
        let mut failing = state.clone();
        self.decide(&mut failing, condition, at, false);
        if let (Disjunction::Anything, Some(catalogue)) = (&failing, self.catalogue()) {
            catalogue.hit_limit.set(true);
        }
        !failing.is_bottom()
    }

    fn assume_passed(&self, state: &mut Self::State, condition: &Condition, at: NodeId) {
        self.decide(state, condition, at, true);
    }

    fn enter(&self, caller: &Self::State, call: &Call) -> Self::State {
        let Some((calls, site)) = self.site(call) else { return Disjunction::Anything };
        let mut state = calls.enter(caller, site);
        self.settle(&mut state, self.program[call.callee].entry);
        state
    }

    fn leave(&self, caller: &Self::State, exit: &Self::State, call: &Call) -> Self::State {
        self.site(call)
            .map_or(Disjunction::Anything, |(calls, site)| calls.leave(caller, exit, site))
    }

    fn settle(&self, state: &mut Self::State, at: NodeId) {
        let decisive = self.catalogue().and_then(|catalogue| catalogue.decisive.get(&at));
        let node = &self.program[at];
        let paths_meet = node.incoming.len() > 1 || at == self.program[node.procedure].exit;
        let room = match decisive {
            _ if self.options.unrolls => CASES_KEPT_APART.get(),
            Some(_) => 0,
            None if self.options.is_fine => FINE_CASES_KEPT_APART.get(),
            None if paths_meet => CASES_AT_A_JOIN.get(),
            None => CASES_KEPT_APART.get(),
        };
        state.change(|cases| {
            if let Some(decisive) = decisive.filter(|&it| *it != cases.naming.decisive) {
                Rc::make_mut(&mut cases.naming).decisive.clone_from(decisive);
            }
            let is_large =
                cases.list.iter().any(|it| it.case.facts.proper().len() > NODES_KEPT_APART.get());
            if cases.list.len() > room || is_large {
                cases.distinguish()?;
                cases.normalise()?;
            }
            Ok(())
        });
    }

    fn widening_delay(&self) -> u32 {
        if self.options.unrolls { TURNS_UNROLLED } else { 0 }
    }

    fn widen(&self, state: &mut Self::State, next: &Self::State, at: NodeId) {
        let is_entry = at == self.program[self.program[at].procedure].entry;
        let merges = is_entry || self.catalogue().is_none_or(|it| it.decisive.contains_key(&at));
        // A solver may widen in the middle of an edit, where blurring loses what the edit restores.
        if self.options.is_fine && !merges {
            return state.widen_sides(next, self.thresholds.at(at));
        }
        state.widen(next, self.thresholds.at(at));
        // A context that is widened serves many calls, each of which numbers its frames anew.
        if is_entry {
            state.change(|Cases { list, .. }| {
                for stored in list.iter_mut().filter(|it| it.case.origins != ANY_ORIGIN) {
                    *stored = Memoised::new(Case { origins: ANY_ORIGIN, ..stored.case.clone() });
                }
                Ok(())
            });
        }
    }

    fn invariant(&self, state: &Self::State, _: NodeId) -> Box<dyn Invariant> {
        state.invariant()
    }

    fn fingerprint(&self, state: &Self::State) -> u64 {
        let names = state.scopes().iter().flat_map(|Cases { naming, list, .. }| {
            list.iter().map(|case| case.names(naming).digest())
        });
        names.max().unwrap_or(0)
    }

    fn expect_tabulation(&self) {
        self.calls.iter().for_each(|calls| calls.are_tabulated.set(true));
    }

    /// Calls are alike if they have one scope and the same constant arguments.
    fn context_family(&self, state: &Self::State) -> Option<u64> {
        let family = state.scopes().iter().map(|Cases { model, list, .. }| {
            let callee = &self.program[model.scope.group];
            let parameters = callee.parameters.iter().filter(|_| !callee.recursive);
            let constants =
                parameters.filter_map(|&it| model.layout.place(it)?.quantity).map(|it| {
                    let mut values =
                        list.iter().map(|stored| stored.case.side.constant(it.scalar()));
                    values
                        .next()
                        .flatten()
                        .filter(|first| values.all(|other| other == Some(*first)))
                });
            (model.number, constants.collect::<Vec<_>>())
        });
        let keeps_calls_apart = self.options.unrolls || self.options.is_fine;
        (!keeps_calls_apart).then(|| FxBuildHasher.hash_one(family.collect::<Vec<_>>()))
    }

    fn order_is_complete(&self) -> bool {
        false
    }

    fn hit_limit(&self, state: &Self::State) -> bool {
        let is_coarse = |cases: &Cases<S>| {
            cases.naming.coarseness > Coarseness::Full
                || cases.list.iter().any(|it| it.case.side.hit_limit())
        };
        matches!(state, Disjunction::Anything)
            || self.catalogue().is_some_and(|catalogue| catalogue.hit_limit.get())
            || state.scopes().iter().any(is_coarse)
    }

    fn disjuncts(&self, state: &Self::State) -> usize {
        match state {
            Disjunction::Scopes(scopes) => scopes.iter().map(|cases| cases.list.len()).sum(),
            Disjunction::Anything => 1,
        }
    }
}
