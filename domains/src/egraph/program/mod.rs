//! The e-graph as a program domain.

mod calls;
mod fingerprint;
mod invariant;
mod memory;
#[cfg(test)]
mod tests;
mod vocabulary;
mod wording;

use std::rc::Rc;

use super::disequalities::Disequalities;
use super::state::{Signature, State, Tidiness};
use super::{Bases, EGraph};
use crate::base::Symbol;
use crate::domain::{Conjunction, Invariant, ProgramDomain, ProgramThresholds};
use crate::lang::{Action, Call, Comparison, Condition, Edge, NodeId, Program, VarId};
use crate::size_limit::SizeLimit;
use invariant::Facts;
use memory::Memory;
use vocabulary::{Place, Word, class_of, in_heap, lower, lower_comparison};

/// A join can square the size of a graph, and every program point has a graph of its own. This is
/// room for the deepest expression that a program can have.
const TERM_LIMIT: SizeLimit = SizeLimit::new(1024, 14);

/// Runs a program on an [`EGraph`], in which variables of every type, operators and map entries
/// are terms.
///
/// Beside the given bases it always has one for values that differ. It also tracks which entries
/// are defined and which objects live. It does not look for leaks.
pub struct EGraphDomain {
    program: Rc<Program>,
    thresholds: ProgramThresholds,
    memory: Memory,
    top: State,
}

impl EGraphDomain {
    /// The domain for `program`.
    pub fn new(program: Rc<Program>, bases: Bases) -> Self {
        let typed = program.clone();
        let class_of = Box::new(move |expr: &_| class_of(&typed, expr));
        let signature = Signature { class_of, term_limit: TERM_LIMIT.get() };
        EGraphDomain {
            thresholds: ProgramThresholds::new(&program),
            memory: Memory::new(&program),
            top: State::new(signature, bases.with::<Disequalities>()),
            program,
        }
    }

    fn act(&self, state: &mut State, edge: &Edge) {
        match &edge.action {
            Action::Skip | Action::Hint(_) | Action::Call(_) => {}
            Action::Assume(comparison) => state.constrain(&lower_comparison(comparison)),
            Action::Assign(target, value) => state.assign(Place::Own(*target).var(), &lower(value)),
            Action::Havoc(target) => state.retain(|var| var != Place::Own(*target).var()),
            Action::Store(map, keys, value) => {
                self.memory.define_entry(state, *map, keys);
                if self.program[*map].ty.is_reference() {
                    memory::revoke(state, Word::Unstored, value);
                }
                let written = in_heap(Symbol::Store, *map, keys.iter().chain([value]).map(lower));
                state.assign(Place::Heap.var(), &written);
            }
            Action::New(target) => {
                let is_called = self.program[edge.source].procedure != self.program.entry();
                self.memory.allocate(state, *target, self.program[*target].ty, is_called);
            }
            Action::Delete(object) => memory::revoke(state, Word::Undeleted, object),
        }
        if let Some(target) = edge.action.assigned() {
            self.memory.define_variable(state, target);
        }
    }
}

impl ProgramDomain for EGraphDomain {
    type State = EGraph;

    fn initial(&self) -> EGraph {
        let mut state = self.top.clone();
        self.memory.note_nulls(&mut state);
        for &parameter in &self.program[self.program.entry()].parameters {
            self.memory.define_variable(&mut state, parameter);
        }
        EGraph(Some(state))
    }

    fn execute(&self, state: &mut EGraph, edge: &Edge) {
        state.update(|state| self.act(state, edge));
    }

    fn forget(&self, state: &mut EGraph, dead: &[VarId]) {
        let is_dead =
            |var| matches!(Place::of(var), Place::Own(v) | Place::Written(v) if dead.contains(&v));
        state.update(|state| state.retain(|var| !is_dead(var)));
    }

    fn may_fail(&self, state: &EGraph, condition: &Condition, _: NodeId) -> bool {
        state.collected().is_some_and(|state| match condition {
            Condition::Holds(comparison) => !state.entails(&lower_comparison(comparison)),
            Condition::Live(object) => {
                !self.memory.is_live(&state, object, object.ty(&self.program))
            }
            Condition::Defined(read) => !memory::is_defined(&state, read),
            Condition::NoLeak(_) => true,
        })
    }

    fn assume_passed(&self, state: &mut EGraph, condition: &Condition, _: NodeId) {
        state.update(|state| match condition {
            Condition::Holds(comparison) => state.constrain(&lower_comparison(comparison)),
            Condition::Live(object) => {
                self.memory.assume_live(state, &lower(object), object.ty(&self.program));
            }
            Condition::Defined(read) => {
                self.memory.assume_defined(state, read, read.ty(&self.program))
            }
            Condition::NoLeak(_) => {}
        });
    }

    fn enter(&self, caller: &EGraph, call: &Call) -> EGraph {
        let mut state = caller.clone();
        state.update(|state| self.pass_arguments(state, call));
        state
    }

    fn leave(&self, caller: &EGraph, exit: &EGraph, call: &Call) -> EGraph {
        let mut effect = exit.clone();
        effect.update(|effect| self.keep_effect(effect, call));
        let Some(effect) = &effect.0 else { return effect };
        let mut state = caller.clone();
        state.update(|state| self.apply_effect(state, effect, call));
        state
    }

    fn settle(&self, state: &mut EGraph, _: NodeId) {
        state.update(|state| {
            state.tidy(Tidiness::Pruned);
            state.widenings = 0;
        });
    }

    fn widen(&self, state: &mut EGraph, next: &EGraph, at: NodeId) {
        state.widen_with_thresholds(next, self.thresholds.at(at));
    }

    fn widening_delay(&self) -> u32 {
        self.top.bases.iter().map(|base| base.widening_delay()).max().unwrap_or(0)
    }

    fn invariant(&self, state: &EGraph, _: NodeId) -> Box<dyn Invariant> {
        let program = self.program.clone();
        match state.collected() {
            Some(state) => Box::new(Facts::new(program, &state)),
            None => Box::new(Conjunction::new(program, vec![Comparison::constant(false)])),
        }
    }

    fn fingerprint(&self, state: &EGraph) -> u64 {
        state.collected().map_or(0, |state| fingerprint::of(&state))
    }

    /// Base domains are compared one by one, and so miss what they imply only together.
    fn order_is_complete(&self) -> bool {
        false
    }

    fn hit_limit(&self, state: &EGraph) -> bool {
        state.0.as_ref().is_some_and(|s| s.hit_limit || s.bases.iter().any(|b| b.hit_limit()))
    }
}
