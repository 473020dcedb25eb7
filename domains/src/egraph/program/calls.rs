//! Calls and returns.
//!
//! A callee keeps the initial values of its parameters and of the globals that it writes. Its exit
//! state is therefore a relation between input and output, which a return meets with what the
//! caller knows and the callee cannot have changed.

use super::vocabulary::{Place, Word, in_heap, lower};
use super::{EGraphDomain, memory};
use crate::base::{Expr, Symbol, Var};
use crate::egraph::state::{State, Tidiness};
use crate::lang::{Call, Role, Type, VarId};

impl EGraphDomain {
    fn parameters(&self, call: &Call) -> impl Iterator<Item = VarId> {
        self.program[call.callee].parameters.iter().copied()
    }

    fn written(&self, call: &Call, maps: bool) -> impl Iterator<Item = VarId> {
        let written = self.program[call.callee].footprint.written.iter().copied();
        written.filter(move |&global| self.program[global].is_map() == maps)
    }

    /// The variables whose initial values the callee keeps, each with the place that does.
    fn inputs(&self, call: &Call) -> impl Iterator<Item = (VarId, Place)> {
        self.parameters(call).chain(self.written(call, false)).map(|input| {
            let initial = self.program[input].initial.expect("a parameter or a plain global");
            (input, Place::Own(initial))
        })
    }

    fn bind_arguments(&self, state: &mut State, call: &Call) {
        for (parameter, argument) in self.parameters(call).zip(&call.arguments) {
            state.assign(Place::Twin(parameter).var(), &lower(argument));
        }
    }

    /// Turns the caller's state into the callee's first.
    pub(super) fn pass_arguments(&self, state: &mut State, call: &Call) {
        let accessed = &self.program[call.callee].footprint.accessed;
        let is_accessed = |global| accessed.binary_search(&global).is_ok();
        self.bind_arguments(state, call);
        state.retain(|var| match Place::of(var) {
            Place::Own(variable) | Place::Written(variable) => is_accessed(variable),
            _ => true,
        });
        state.retain_terms(|_, term| match Word::of(term.symbol) {
            Some(Word::Map(map)) => is_accessed(map),
            word => word != Some(Word::Fresh),
        });
        state.rename(&renaming(self.parameters(call).map(|p| (Place::Twin(p), Place::Own(p)))));
        for (input, initial) in self.inputs(call) {
            state.assign(initial.var(), &Place::Own(input).expr());
        }
        self.parameters(call).for_each(|parameter| self.memory.define_variable(state, parameter));
        state.tidy(Tidiness::Pruned);
        state.widenings = 0;
    }

    /// Cuts an exit state down to globals, with the inputs and the result under their twins.
    pub(super) fn keep_effect(&self, exit: &mut State, call: &Call) {
        let is_global = |variable: VarId| self.program[variable].role == Role::Global;
        let inputs = self.inputs(call).map(|(input, initial)| (initial, Place::Twin(input)));
        let result = call.result.and(self.program[call.callee].result).into_iter().flat_map(|r| {
            [(Place::Own(r), Place::Twin(r)), (Place::Written(r), Place::WrittenTwin(r))]
        });
        exit.rename(&renaming(inputs.chain(result)));
        exit.retain(|var| match Place::of(var) {
            Place::Own(variable) | Place::Written(variable) => is_global(variable),
            _ => true,
        });
        exit.retain_terms(|_, term| match Word::of(term.symbol) {
            Some(Word::Map(map)) => is_global(map),
            _ => true,
        });
        exit.tidy(Tidiness::Pruned);
    }

    /// Turns the caller's state into the one after the call.
    pub(super) fn apply_effect(&self, state: &mut State, effect: &State, call: &Call) {
        self.bind_arguments(state, call);
        self.forget_footprint(state, call);

        let older = memory::objects(state);
        let image = state.meet_with(effect);
        for fresh in memory::subjects(effect, Word::Fresh) {
            memory::separate(state, image(fresh), &older);
        }
        if call.caller == self.program.entry() {
            state.retain_terms(|_, term| term.symbol != Word::Fresh.symbol());
        }

        if let Some((target, result)) = call.result.zip(self.program[call.callee].result) {
            state.rename(&renaming([
                (Place::Twin(result), Place::Own(target)),
                (Place::WrittenTwin(result), Place::Written(target)),
            ]));
        }
        state.retain(|var| !matches!(Place::of(var), Place::Twin(_) | Place::WrittenTwin(_)));
    }

    /// Forgets what the callee may change. The old values of globals stay, under their twins.
    fn forget_footprint(&self, state: &mut State, call: &Call) {
        let footprint = &self.program[call.callee].footprint;
        let globals = self.written(call, false);
        state.rename(&renaming(globals.map(|g| (Place::Own(g), Place::Twin(g)))));
        state.retain(
            |var| !matches!(Place::of(var), Place::Written(v) if footprint.written.contains(&v)),
        );
        for &ty in &footprint.deleted {
            memory::revoke_all(state, Word::Undeleted, Type::Reference(ty));
        }
        self.memory.note_nulls(state);

        // A write without keys replaces a whole map. Succession moves the reads of all others.
        let mut heaps = self.written(call, true).peekable();
        if heaps.peek().is_some() {
            for map in heaps {
                memory::revoke_all(state, Word::Unstored, self.program[map].ty);
                state.assign(Place::Heap.var(), &in_heap(Symbol::Store, map, [Expr::UNKNOWN]));
            }
            state.tidy(Tidiness::Collected);
        }
    }
}

fn renaming(pairs: impl IntoIterator<Item = (Place, Place)>) -> Vec<(Var, Var)> {
    pairs.into_iter().map(|(from, to)| (from.var(), to.var())).collect()
}
