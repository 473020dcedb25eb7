//! Forward analysis with a program domain: solves the equations and reads off the verdicts.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::calls_in;
use super::equations::{Entered, Equations};
use super::value::Located;
use super::{Analysis, Analyzer, Context, Counters, Settings, Stop, Verdict, laws};
use crate::domain::{AnyDomain, Invariant, ProgramDomain, erase};
use crate::lang::{EdgeId, NodeId, Program};
use crate::lattice::laws::Violation;
use crate::lattice::{Dynamic, Lattice};
use crate::solver::{self, Solution};

/// The [`Analyzer`] that pushes the states of a [`ProgramDomain`] forward from the entry.
pub struct Forward(Box<dyn Fn(Rc<Program>) -> AnyDomain>);

impl Forward {
    /// An analyzer with the domain that `build` makes for each program.
    pub fn new<D: ProgramDomain>(build: impl Fn(Rc<Program>) -> D + 'static) -> Self {
        Forward(Box::new(move |program| erase(build(program))))
    }
}

impl Analyzer for Forward {
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop> {
        if let Some(reason) = settings.policy.conflict_with(settings.solver.promises()) {
            return Err(Stop::Inapplicable(reason));
        }
        let equations = Equations::new(program.clone(), self.0(program.clone()), settings)?;
        let solution = settings.solver.solve(&equations)?;
        let mut solved = Solved {
            counters: equations.shared.meter.counters(),
            equations,
            solution,
            settings: settings.clone(),
            contexts: vec![Vec::new(); program.procedures().len()],
            callees: FxHashMap::default(),
            ran_out_of_contexts: false,
            verdicts: Vec::new(),
        };
        solved.follow_calls();
        solved.verdicts = solved.decide_checks();
        Ok(Box::new(solved))
    }
}

pub(super) struct Solved {
    pub equations: Equations,
    solution: Solution<Dynamic>,
    settings: Settings,
    counters: Counters,
    /// For each procedure, the contexts that the final states lead to. Those that the solver met
    /// on its way and left behind say nothing about the program.
    contexts: Vec<Vec<Context>>,
    callees: FxHashMap<(Context, EdgeId), Context>,
    ran_out_of_contexts: bool,
    verdicts: Vec<Verdict>,
}

impl Solved {
    pub fn state(&self, node: NodeId, context: Context) -> Dynamic {
        Located::unwrap(&self.solution.value(self.equations.unknown(node, context)))
    }

    fn follow_calls(&mut self) {
        let program = self.equations.program.clone();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(program.entry(), Context::ROOT)];
        while let Some((procedure, context)) = pending.pop() {
            self.contexts[procedure.index()].push(context);
            for (site, callee) in calls_in(&program, procedure) {
                let state = self.state(program[site].source, context);
                if let Some(Entered { callee: entered, hit_limit, .. }) =
                    self.equations.enter(&state, context, site)
                {
                    self.ran_out_of_contexts |= hit_limit;
                    self.callees.insert((context, site), entered);
                    pending.extend(seen.insert(entered).then_some((callee, entered)));
                }
            }
        }
    }

    /// Every reachable node in every context.
    pub fn points(&self) -> impl Iterator<Item = (NodeId, Context, Dynamic)> {
        let nodes = self.equations.program.nodes();
        let all = nodes.flat_map(move |(id, node)| {
            let contexts = self.contexts[node.procedure.index()].iter();
            contexts.map(move |&context| (id, context, self.state(id, context)))
        });
        all.filter(|(_, _, state)| !state.is_bottom())
    }

    fn decide_checks(&self) -> Vec<Verdict> {
        let (program, domain) = (&self.equations.program, &self.equations.shared.domain);
        let mut verdicts = vec![Verdict::Unreachable; program.checks().len()];
        for (node, _, mut state) in self.points() {
            let mut obligations = program[node].obligations.iter().peekable();
            while let Some(obligation) = obligations.next().filter(|_| !state.is_bottom()) {
                let verdict = &mut verdicts[obligation.check.index()];
                let open = *verdict == Verdict::Unknown
                    || domain.may_fail(&state, &obligation.condition, node);
                *verdict = if open { Verdict::Unknown } else { Verdict::Proved };
                if obligations.peek().is_some() {
                    domain.assume_passed(&mut state, &obligation.condition, node);
                }
            }
        }
        verdicts
    }
}

impl Analysis for Solved {
    fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    fn counters(&self) -> Counters {
        self.counters
    }

    fn callee_context(&self, caller: Context, call: EdgeId) -> Option<Context> {
        self.callees.get(&(caller, call)).copied()
    }

    fn contexts(&self, node: NodeId) -> Vec<Context> {
        self.contexts[self.equations.program[node].procedure.index()].clone()
    }

    fn invariant(&self, node: NodeId, context: Context) -> Option<Box<dyn Invariant>> {
        let state = self.state(node, context);
        (!state.is_bottom()).then(|| self.equations.shared.domain.invariant(&state, node))
    }

    fn check_fixpoint(&self) -> Result<(), String> {
        self.equations.fuel.set(u64::MAX);
        let checked = solver::check(&*self.settings.solver, &self.equations, &self.solution);
        checked.map_err(|flaw| {
            let (node, context) = self.equations.locate(flaw.unknown);
            let line = self.equations.program[node].span.line;
            format!("the state at line {line}, in context {}, {}", context.0, flaw.reason)
        })
    }

    fn check_laws(&self) -> Result<(), Violation> {
        laws::check(self)
    }

    fn hit_limit(&self) -> bool {
        self.ran_out_of_contexts
            || self.points().any(|(_, _, state)| self.equations.shared.domain.hit_limit(&state))
    }

    fn disjuncts(&self, node: NodeId, context: Context) -> usize {
        match self.state(node, context) {
            state if state.is_bottom() => 0,
            state => self.equations.shared.domain.disjuncts(&state),
        }
    }
}
