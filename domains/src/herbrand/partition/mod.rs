//! `herbrand-partition`: Babu, Krishnan and Paleri, *A Fix-Point Characterization of Herbrand
//! Equivalence of Expressions in Data Flow Frameworks*.
//!
//! A state is a partition of a fixed working set of terms. It is the method as the theory states it:
//! simple, and exact only if the working set holds every term that a proof passes through, which
//! can take exponentially many. Guards add nothing, and a call forgets what it may write.

mod state;
mod working_set;

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashSet};
pub use state::Partition;
use state::Values;
use working_set::{Member, WorkingSet};

use super::equalities::{Equalities, Rule};
use crate::domain::{Invariant, ProgramDomain};
use crate::lang::{Action, Call, Condition, Edge, NodeId, Program, VarId};
use crate::size_limit::SizeLimit;

/// How many terms that the program does not spell a procedure's working set may hold.
const DEFAULT_LIMIT: SizeLimit = SizeLimit::new(256, 4);

/// Herbrand equalities as partitions of a working set.
pub struct Partitions {
    program: Rc<Program>,
    /// One for each procedure.
    working_sets: Vec<Rc<WorkingSet>>,
}

impl Partitions {
    /// The domain for `program`, with working sets of a moderate size.
    pub fn new(program: Rc<Program>) -> Self {
        Partitions::with_limit(program, DEFAULT_LIMIT.get())
    }

    /// The domain whose working sets stop growing at `limit` terms beyond the program's own.
    pub fn with_limit(program: Rc<Program>, limit: usize) -> Self {
        let build = |(_, procedure)| Rc::new(WorkingSet::new(&program, procedure, limit));
        Partitions { working_sets: program.procedures().map(build).collect(), program }
    }
}

impl ProgramDomain for Partitions {
    type State = Partition;

    fn initial(&self) -> Partition {
        let terms = &self.working_sets[self.program.entry().index()];
        Partition::by_keys(terms, 0..terms.members.len())
    }

    fn execute(&self, state: &mut Partition, edge: &Edge) {
        match &edge.action {
            Action::Assume(comparison) => state.assume(comparison),
            Action::Assign(target, value) => state.assign(*target, value),
            Action::Havoc(target) | Action::New(target) => self.forget(state, &[*target]),
            _ => {}
        }
    }

    fn forget(&self, state: &mut Partition, dead: &[VarId]) {
        state.havoc(|variable| dead.contains(&variable));
    }

    fn may_fail(&self, state: &Partition, condition: &Condition, _: NodeId) -> bool {
        !matches!(condition, Condition::Holds(holds) if state.decide(holds) == Some(true))
    }

    fn assume_passed(&self, state: &mut Partition, condition: &Condition, _: NodeId) {
        if let Condition::Holds(comparison) = condition {
            state.assume(comparison);
        }
    }

    fn enter(&self, caller: &Partition, call: &Call) -> Partition {
        let mut values = Values::of(caller);
        let arguments: Vec<usize> = call.arguments.iter().map(|a| values.evaluate(a)).collect();
        let parameters = &self.program[call.callee].parameters;
        values.partition(&self.working_sets[call.callee.index()], |values, variable| {
            match parameters.iter().position(|&parameter| parameter == variable) {
                Some(position) => arguments[position],
                None if self.program[variable].owner.is_some() => values.fresh(),
                None => values.variable(variable),
            }
        })
    }

    fn leave(&self, caller: &Partition, _exit: &Partition, call: &Call) -> Partition {
        let written = &self.program[call.callee].footprint.written;
        let mut state = caller.clone();
        state.havoc(|variable| call.result == Some(variable) || written.contains(&variable));
        state
    }

    /// Equal applications have equal arguments, so the classes with a variable say it all.
    fn invariant(&self, state: &Partition, _: NodeId) -> Box<dyn Invariant> {
        let partition = state.clone();
        let mut equalities = Equalities::new(self.program.clone(), move |left, right| {
            let mut values = Values::of(&partition);
            values.evaluate(left) == values.evaluate(right)
        });
        let (members, classes) = (&state.terms.members, state.classes());
        let (mut rules, mut defined) = (Vec::new(), FxHashSet::default());
        for (term, member) in members.iter().enumerate() {
            let first = classes[term];
            let rule = equalities.rule(match member {
                Member::Variable(variable) => Rule::Variable(*variable),
                Member::Apply(symbol, all) => {
                    Rule::Apply(symbol.clone(), all.iter().map(|&a| rules[classes[a]]).collect())
                }
            });
            rules.push(rule);
            match (member, &members[first]) {
                (Member::Variable(other), _) if first != term => {
                    equalities.state(*other, rules[first]);
                }
                (Member::Apply(..), Member::Variable(name)) if defined.insert(first) => {
                    equalities.state(*name, rule);
                }
                _ => {}
            }
        }
        Box::new(equalities)
    }

    fn fingerprint(&self, state: &Partition) -> u64 {
        FxBuildHasher.hash_one(state.classes())
    }

    fn hit_limit(&self, state: &Partition) -> bool {
        state.terms.hit_limit
    }
}
