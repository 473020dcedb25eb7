//! The forward equations: one unknown for each node in each context.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::contexts::{Contexts, Start};
use super::meter::Meter;
use super::value::{Located, Shared};
use super::{Context, ContextPolicy, Settings, Stop};
use crate::domain::AnyDomain;
use crate::lang::{Action, Call, EdgeId, NodeId, ProcedureId, Program};
use crate::lattice::{Dynamic, Lattice};
use crate::solver::{Lookup, OutOfFuel, System, Unknown};

pub(super) struct Equations {
    pub program: Rc<Program>,
    pub shared: Rc<Shared>,
    /// The count of evaluations at which to stop.
    pub fuel: Cell<u64>,
    policy: ContextPolicy,
    contexts: RefCell<Contexts>,
    /// For each procedure, nodes from which all that cannot reach its exit is reached backwards.
    dead_ends: Vec<Vec<NodeId>>,
    /// The latest state at each call, and what it led to. A call is evaluated again whenever its
    /// callee's exit changes, mostly with the same state.
    latest_calls: RefCell<FxHashMap<(Context, EdgeId), LatestCall>>,
}

/// A call that some run may make.
#[derive(Clone)]
pub(super) struct Entered {
    /// The caller's state, past the obligations of the call.
    caller: Dynamic,
    pub callee: Context,
    /// Whether it shares that context only because the callee has too many.
    pub hit_limit: bool,
}

type LatestCall = (Dynamic, Option<Entered>);

impl Equations {
    pub fn new(program: Rc<Program>, domain: AnyDomain, settings: &Settings) -> Result<Self, Stop> {
        if settings.policy.tabulates() {
            domain.expect_tabulation();
        }
        let contexts = Contexts::new(&program, settings, domain.initial())?;
        Ok(Equations {
            dead_ends: dead_ends(&program),
            program,
            shared: Rc::new(Shared { domain, meter: Meter::default() }),
            fuel: Cell::new(settings.fuel),
            policy: settings.policy,
            contexts: RefCell::new(contexts),
            latest_calls: RefCell::default(),
        })
    }

    pub fn unknown(&self, node: NodeId, context: Context) -> Unknown {
        self.contexts.borrow().unknown(&self.program, node, context)
    }

    pub fn locate(&self, unknown: Unknown) -> (NodeId, Context) {
        self.contexts.borrow().locate(&self.program, unknown)
    }

    fn state(
        &self,
        at: NodeId,
        of: Context,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        Ok(Located::unwrap(&lookup(self.unknown(at, of))?))
    }

    pub fn past_obligations(&self, mut state: Dynamic, node: NodeId) -> Dynamic {
        for obligation in &self.program[node].obligations {
            self.shared.domain.assume_passed(&mut state, &obligation.condition, node);
        }
        state
    }

    fn call_at(&self, site: EdgeId) -> &Call {
        match &self.program[site].action {
            Action::Call(call) => call,
            _ => unreachable!("only call edges have callees"),
        }
    }

    /// Follows a call from the state at its source; `None` if no run gets into the callee.
    pub fn enter(&self, state: &Dynamic, caller: Context, site: EdgeId) -> Option<Entered> {
        if let Some((latest, entered)) = self.latest_calls.borrow().get(&(caller, site))
            && latest.is_clone_of(state)
        {
            return entered.clone();
        }
        let passed = self.past_obligations(state.clone(), self.program[site].source);
        let context = (!passed.is_bottom()).then(|| self.callee_context(&passed, caller, site));
        let entered = context.flatten().map(|(callee, hit_limit)| Entered {
            caller: passed,
            callee,
            hit_limit,
        });
        let latest = (state.clone(), entered.clone());
        self.latest_calls.borrow_mut().insert((caller, site), latest);
        entered
    }

    fn callee_context(
        &self,
        state: &Dynamic,
        caller: Context,
        site: EdgeId,
    ) -> Option<(Context, bool)> {
        let call = self.call_at(site);
        let bound = match self.policy {
            ContextPolicy::Bounded(bound) => Some(bound),
            ContextPolicy::Full => None,
            _ => return Some((self.contexts.borrow().of_call(caller, site)?, false)),
        };
        let start = self.shared.domain.enter(state, call);
        let mut contexts = self.contexts.borrow_mut();
        (!start.is_bottom())
            .then(|| contexts.tabulate(&self.program, &self.shared, call.callee, start, bound))
    }

    fn at_entry(
        &self,
        context: Context,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let start = self.contexts.borrow().start(context).clone();
        let calls = match start {
            Start::State(state) => return Ok(state),
            Start::Calls(calls) => calls,
        };
        let mut joined = Dynamic::bottom();
        for (caller, site) in calls {
            let state = self.state(self.program[site].source, caller, lookup)?;
            if let Some(entered) = self.enter(&state, caller, site) {
                let start = self.shared.domain.enter(&entered.caller, self.call_at(site));
                self.shared.join(&mut joined, &start);
            }
        }
        Ok(joined)
    }

    fn along(
        &self,
        id: EdgeId,
        context: Context,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        let (edge, domain) = (&self.program[id], &self.shared.domain);
        let mut state = self.state(edge.source, context, lookup)?;
        if let Action::Call(call) = &edge.action {
            let Some(Entered { caller, callee, .. }) = self.enter(&state, context, id) else {
                return Ok(Dynamic::bottom());
            };
            state = self.state(self.program[call.callee].exit, callee, lookup)?;
            if !state.is_bottom() {
                state = domain.leave(&caller, &state, call);
            }
        } else {
            state = self.past_obligations(state, edge.source);
            domain.execute(&mut state, edge);
        }
        if !edge.dead.is_empty() {
            domain.forget(&mut state, &edge.dead);
        }
        Ok(state)
    }

    fn dead_ends_read_by(&self, node: NodeId) -> &[NodeId] {
        let procedure: ProcedureId = self.program[node].procedure;
        match node == self.program[procedure].exit {
            true => &self.dead_ends[procedure.index()],
            false => &[],
        }
    }

    fn read_by(&self, unknown: Unknown) -> Vec<Unknown> {
        let (program, contexts) = (&*self.program, self.contexts.borrow());
        let (node, context) = self.locate(unknown);
        let mut read: Vec<_> =
            self.dead_ends_read_by(node).iter().map(|&end| (end, context)).collect();
        for &edge in &program[node].incoming {
            read.push((program[edge].source, context));
            if let Some(callee) = contexts.of_call(context, edge) {
                read.push((program[contexts.procedure(callee)].exit, callee));
            }
        }
        if let Start::Calls(calls) = contexts.start(context)
            && node == program[program[node].procedure].entry
        {
            read.extend(calls.iter().map(|&(caller, site)| (program[site].source, caller)));
        }
        read.into_iter().map(|(node, context)| self.unknown(node, context)).collect()
    }
}

impl System<Dynamic> for Equations {
    fn roots(&self) -> Vec<Unknown> {
        vec![self.unknown(self.program[self.program.entry()].exit, Context::ROOT)]
    }

    fn evaluate(
        &self,
        unknown: Unknown,
        lookup: Lookup<'_, Dynamic>,
    ) -> Result<Dynamic, OutOfFuel> {
        if self.shared.meter.count(|counters| &mut counters.evaluations) > self.fuel.get() {
            return Err(OutOfFuel);
        }
        let (id, context) = self.locate(unknown);
        let node = &self.program[id];
        let mut state = match id == self.program[node.procedure].entry {
            true => self.at_entry(context, lookup)?,
            false => Dynamic::bottom(),
        };
        for &edge in &node.incoming {
            self.shared.join(&mut state, &self.along(edge, context, lookup)?);
        }
        // A local solver solves only what is looked up, and the checks there need states too.
        for &end in self.dead_ends_read_by(id) {
            self.state(end, context, lookup)?;
        }
        self.shared.domain.settle(&mut state, id);
        Ok(Located::wrap(&self.shared, id, state))
    }

    fn dependencies(&self) -> Option<Vec<Vec<Unknown>>> {
        let unknowns = (0..self.contexts.borrow().unknowns() as u32).map(Unknown);
        (!self.policy.tabulates()).then(|| unknowns.map(|unknown| self.read_by(unknown)).collect())
    }
}

fn dead_ends(program: &Program) -> Vec<Vec<NodeId>> {
    let mut covered = vec![false; program.nodes().len()];
    let mut cover = |from: NodeId| {
        let (is_new, mut pending) = (!covered[from.index()], vec![from]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut covered[node.index()], true) {
                pending.extend(program[node].incoming.iter().map(|&edge| program[edge].source));
            }
        }
        is_new
    };
    let per_procedure = program.procedures().map(|(_, procedure)| {
        cover(procedure.exit);
        // Loop heads come first, so that a local solver widens an endless loop at its head.
        let heads = procedure.nodes.iter().filter(|&&node| program[node].loop_head);
        let candidates = heads.chain(procedure.nodes.iter().rev()).copied();
        candidates.filter(|&node| cover(node)).collect()
    });
    per_procedure.collect()
}
