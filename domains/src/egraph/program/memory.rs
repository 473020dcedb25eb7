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
    /// The reference types that maps have as values.
    storable: FxHashSet<Type>,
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
        let maps = program.variables().filter(|(_, it)| it.is_map() && it.ty.is_reference());
        Memory {
            doubted,
            mortal: program[program.entry()].footprint.deleted.clone(),
            storable: maps.map(|(_, map)| map.ty).collect(),
        }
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

    /// Every read of an entry is checked, so this is also where its value is told from new objects.
    pub fn assume_defined(&self, state: &mut State, read: &Expr, ty: Type) {
        match read {
            Expr::Variable(variable) => self.define_variable(state, *variable),
            Expr::Read(map, keys) => {
                self.define_entry(state, *map, keys);
                if ty.is_reference() {
                    let value = state.find(&lower(read));
                    separate(state, value, &subjects(state, Word::Unstored));
                }
            }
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
        if self.storable.contains(&ty) {
            record(state, Word::Unstored, [Place::Own(target).expr()]);
        }
        if is_called {
            record(state, Word::Fresh, [Place::Own(target).expr()]);
        }
    }
}

/// Stops a predicate from holding of whatever may be this object.
pub(super) fn revoke(state: &mut State, predicate: Word, object: &Expr) {
    let object = state.find(&lower(object));
    revoke_where(state, predicate, |state, other| {
        state.graph[other] == state.graph[object] && !state.relates(other, Relation::Ne, object)
    });
}

/// Stops a predicate from holding of any value of a type.
pub(super) fn revoke_all(state: &mut State, predicate: Word, ty: Type) {
    revoke_where(state, predicate, |state, object| state.graph[object] == class_of_type(ty));
}

fn revoke_where(state: &mut State, predicate: Word, test: impl Fn(&State, Id) -> bool) {
    let symbol = predicate.symbol();
    state.retain_terms(|state, term| term.symbol != symbol || !test(state, term.arguments[0]));
}

/// The values of which a predicate holds.
pub(super) fn subjects(state: &State, predicate: Word) -> Vec<Id> {
    let facts = state.graph.terms.keys().filter(|term| term.symbol == predicate.symbol());
    facts.map(|fact| fact.arguments[0]).collect()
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

/// Says that an object is none of the `others` of its type.
pub(super) fn separate(state: &mut State, object: Id, others: &[Id]) {
    let object = state.graph.current(object);
    for &other in others {
        let other = state.graph.current(other);
        if state.graph[other] == state.graph[object] {
            state.constrain_atoms(&state.graph.atom(object).compared(Relation::Ne, other.var()));
        }
    }
}
