//! The contexts of each procedure, and the unknowns that they own.

use rustc_hash::FxHashMap;

use super::table::Table;
use super::value::Shared;
use super::{Context, ContextPolicy, Settings, Stop};
use crate::lang::{Action, EdgeId, NodeId, ProcedureId, Program};
use crate::lattice::Dynamic;
use crate::solver::Unknown;

/// Call strings can multiply at every level of calls. They are refused if they leave less fuel than
/// this for each unknown that they add, since running out would then be no sign of divergence.
const FUEL_AN_UNKNOWN: u64 = 25;

/// Where the states come from in which a context starts.
#[derive(Clone)]
pub(super) enum Start {
    /// It is this state: the entry's, or a tabulated one.
    State(Dynamic),
    /// It is the join over these calls.
    Calls(Vec<(Context, EdgeId)>),
}

struct Record {
    procedure: ProcedureId,
    /// The unknown of the procedure's first node; the other nodes' follow.
    first: u32,
    start: Start,
}

#[derive(Default)]
pub(super) struct Contexts {
    records: Vec<Record>,
    unknowns: u32,
    /// Under call strings, the context of every call.
    callees: FxHashMap<(Context, EdgeId), Context>,
    /// Under tabulation, the contexts met so far.
    tables: FxHashMap<ProcedureId, Table>,
}

impl Contexts {
    pub fn new(program: &Program, settings: &Settings, initial: Dynamic) -> Result<Self, Stop> {
        let mut contexts = Contexts::default();
        contexts.add(program, program.entry(), Start::State(initial));
        let room = (settings.fuel / FUEL_AN_UNKNOWN).min(1 << 22) as usize;
        match settings.policy {
            ContextPolicy::None => contexts.enumerate(program, 0, room)?,
            ContextPolicy::Calls(depth) => contexts.enumerate(program, depth as usize, room)?,
            ContextPolicy::Inline if program.is_recursive() => {
                return Err(Stop::Inapplicable("`inline` cannot unfold recursion".to_owned()));
            }
            ContextPolicy::Inline => contexts.enumerate(program, usize::MAX, room)?,
            ContextPolicy::Full | ContextPolicy::Bounded(_) => {}
        }
        Ok(contexts)
    }

    fn add(&mut self, program: &Program, procedure: ProcedureId, start: Start) -> Context {
        self.records.push(Record { procedure, first: self.unknowns, start });
        self.unknowns += program[procedure].nodes.len() as u32;
        Context(self.records.len() as u32 - 1)
    }

    /// Makes a context for each string of the last `depth` call sites that the call graph allows.
    fn enumerate(&mut self, program: &Program, depth: usize, room: usize) -> Result<(), Stop> {
        let mut known: FxHashMap<(ProcedureId, Vec<EdgeId>), Context> = FxHashMap::default();
        let mut pending = vec![(Context::ROOT, Vec::new())];
        let mut sites_stored = 0;
        while let Some((caller, string)) = pending.pop() {
            for (site, callee) in calls_in(program, self.procedure(caller)) {
                let longer = [site].into_iter().chain(string.iter().copied());
                let key = (callee, longer.take(depth).collect());
                let context = *known.entry(key).or_insert_with_key(|(_, string)| {
                    let context = self.add(program, callee, Start::Calls(Vec::new()));
                    pending.push((context, string.clone()));
                    sites_stored += string.len();
                    context
                });
                self.callees.insert((caller, site), context);
                if let Start::Calls(calls) = &mut self.records[context.0 as usize].start {
                    calls.push((caller, site));
                }
            }
            if self.unknowns().max(sites_stored / 32) > program.nodes().len() + room {
                let reason =
                    format!("its call strings add over {room} unknowns, too many for the fuel");
                return Err(Stop::Inapplicable(reason));
            }
        }
        Ok(())
    }

    /// The context of a call under call strings.
    pub fn of_call(&self, caller: Context, site: EdgeId) -> Option<Context> {
        self.callees.get(&(caller, site)).copied()
    }

    /// The tabulated context for a callee that starts in `state`, and whether a limit that the
    /// policy does not name has made it start in more. `bound` is that of `bounded`.
    pub fn tabulate(
        &mut self,
        program: &Program,
        shared: &Shared,
        callee: ProcedureId,
        state: Dynamic,
        bound: Option<u32>,
    ) -> (Context, bool) {
        let next = Context(self.records.len() as u32);
        let found = self.tables.entry(callee).or_default().find(
            shared,
            (program, &program[callee]),
            state,
            bound,
            next,
        );
        if let Some(start) = found.new_start {
            self.add(program, callee, Start::State(start));
        }
        (found.context, found.hit_limit)
    }

    pub fn procedure(&self, context: Context) -> ProcedureId {
        self.records[context.0 as usize].procedure
    }

    pub fn start(&self, context: Context) -> &Start {
        &self.records[context.0 as usize].start
    }

    pub fn unknowns(&self) -> usize {
        self.unknowns as usize
    }

    pub fn unknown(&self, program: &Program, node: NodeId, context: Context) -> Unknown {
        let record = &self.records[context.0 as usize];
        let offset = node.index() - program[record.procedure].nodes[0].index();
        Unknown(record.first + offset as u32)
    }

    pub fn locate(&self, program: &Program, unknown: Unknown) -> (NodeId, Context) {
        let index = self.records.partition_point(|record| record.first <= unknown.0) - 1;
        let record = &self.records[index];
        let node = program[record.procedure].nodes[(unknown.0 - record.first) as usize];
        (node, Context(index as u32))
    }
}

/// The call edges of a procedure, with their callees.
pub(super) fn calls_in(
    program: &Program,
    procedure: ProcedureId,
) -> impl Iterator<Item = (EdgeId, ProcedureId)> {
    let nodes = program[procedure].nodes.iter();
    let edges = nodes.flat_map(|&node| &program[node].outgoing);
    edges.filter_map(|&edge| match &program[edge].action {
        Action::Call(call) => Some((edge, call.callee)),
        _ => None,
    })
}
