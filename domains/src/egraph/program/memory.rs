//! What the memory checks need: which places are defined, and which objects are live and distinct.

use rustc_hash::FxHashSet;

use super::vocabulary::{Place, Word, class_of_type, lower};
use crate::base;
use crate::egraph::graph::{Class, Id, Term};
use crate::egraph::state::State;
use crate::lang::{Action, Condition, Expr, Program, Relation, Type, TypeId, VarId};

/// Facts are recorded only where a check of the program could use them.
pub(super) struct Memory {
    /// The variables and maps whose definedness is in question.
    doubted: FxHashSet<VarId>,
    /// The types that are ever deleted, sorted.
    mortal: Vec<TypeId>,
}

impl Memory {
    pub fn new(program: &Program) -> Memory {
        let mut doubted = FxHashSet::default();
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Defined(Expr::Variable(read) | Expr::Read(read, _)) =
                obligation.condition
            {
                doubted.insert(read);
            }
        }
        for (_, edge) in program.edges() {
            if let Action::Call(call) = &edge.action
                && call.result.is_some_and(|target| doubted.contains(&target))
            {
                doubted.extend(program[call.callee].result);
            }
        }
        Memory { doubted, mortal: program[program.entry()].footprint.deleted.clone() }
    }

    fn is_mortal(&self, ty: Type) -> bool {
        matches!(ty, Type::Reference(ty) if self.mortal.contains(&ty))
    }

    pub fn define_variable(&self, state: &mut State, variable: VarId) {
        let written = Place::Written(variable).var();
        if self.doubted.contains(&variable) && state.graph.variable(written).is_none() {
            state.assign(written, &Word::True.expr());
        }
    }

    pub fn define_entry(&self, state: &mut State, map: VarId, keys: &[Expr]) {
        if self.doubted.contains(&map) {
            record(state, Word::Defined, entry(map, keys));
        }
    }

    pub fn assume_defined(&self, state: &mut State, read: &Expr) {
        match read {
            Expr::Variable(variable) => self.define_variable(state, *variable),
            Expr::Read(map, keys) => self.define_entry(state, *map, keys),
            _ => {}
        }
    }

    pub fn is_live(&self, state: &State, object: &Expr, ty: Type) -> bool {
        !self.is_mortal(ty) || is_recorded(state, Word::Undeleted.on([lower(object)]))
    }

    pub fn assume_live(&self, state: &mut State, object: &base::Expr, ty: Type) {
        if self.is_mortal(ty) {
            record(state, Word::Undeleted, [object.clone()]);
        }
    }

    /// With these facts, a reference that is `null` on one path and live on another stays undeleted.
    pub fn note_nulls(&self, state: &mut State) {
        self.mortal.iter().for_each(|&ty| record(state, Word::Undeleted, [Word::Null(ty).expr()]));
    }

    /// `target := new`. Only a procedure that `is_called` has anyone to tell that it is fresh.
    pub fn allocate(&self, state: &mut State, target: VarId, ty: Type, is_called: bool) {
        if let Type::Reference(ty) = ty {
            state.find(&Word::Null(ty).expr());
        }
        let older = objects(state);
        let object = state.edit().fresh(class_of_type(ty));
        state.edit().bind(Place::Own(target).var(), object);
        separate(state, object, &older);
        self.assume_live(state, &Place::Own(target).expr(), ty);
        if is_called {
            record(state, Word::Fresh, [Place::Own(target).expr()]);
        }
    }

    pub fn delete(&self, state: &mut State, object: &Expr) {
        let deleted = state.find(&lower(object));
        forget_lives(state, |state, other| {
            state.graph[other] == state.graph[deleted]
                && !state.relates(other, Relation::Ne, deleted)
        });
    }

    /// Forgets what a call that deletes objects of these types may change.
    pub fn delete_any(&self, state: &mut State, types: &[TypeId]) {
        for &ty in types {
            let class = class_of_type(Type::Reference(ty));
            forget_lives(state, |state, object| state.graph[object] == class);
        }
        self.note_nulls(state);
    }
}

fn forget_lives(state: &mut State, may_die: impl Fn(&State, Id) -> bool) {
    let undeleted = Word::Undeleted.symbol();
    state
        .retain_terms(|state, term| term.symbol != undeleted || !may_die(state, term.arguments[0]));
}

pub(super) fn is_defined(state: &State, read: &Expr) -> bool {
    match read {
        Expr::Variable(variable) => state.graph.variable(Place::Written(*variable).var()).is_some(),
        Expr::Read(map, keys) => is_recorded(state, Word::Defined.on(entry(*map, keys))),
        _ => true,
    }
}

fn entry(map: VarId, keys: &[Expr]) -> impl Iterator<Item = base::Expr> {
    [Word::Map(map).expr()].into_iter().chain(keys.iter().map(lower))
}

fn record(state: &mut State, predicate: Word, arguments: impl IntoIterator<Item = base::Expr>) {
    let arguments = arguments.into_iter().map(|argument| state.find(&argument)).collect();
    let term = Term { symbol: predicate.symbol(), arguments };
    if !state.graph.terms.contains_key(&term) {
        let truth = state.find(&Word::True.expr());
        state.edit().terms.insert(term, truth);
    }
}

fn is_recorded(state: &State, fact: base::Expr) -> bool {
    state.entails(&fact.compared(Relation::Eq, Word::True.expr()))
}

/// Every value that may be a reference.
pub(super) fn objects(state: &State) -> Vec<Id> {
    state.graph.ids().filter(|&id| matches!(state.graph[id], Class::Opaque(_))).collect()
}

/// Says that an object is none of the `older` values of its type.
pub(super) fn separate(state: &mut State, object: Id, older: &[Id]) {
    let object = state.graph.current(object);
    for &old in older {
        let old = state.graph.current(old);
        if state.graph[old] == state.graph[object] {
            state.constrain_atoms(&state.graph.atom(object).compared(Relation::Ne, old.var()));
        }
    }
}
