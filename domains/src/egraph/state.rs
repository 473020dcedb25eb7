//! An e-graph with its base domains, and the flow of facts between them.

use std::rc::Rc;

use super::bases::Bases;
use super::closure::Unified;
use super::graph::{Class, Graph, Id, Term};
use crate::base::{Constraint, Expr, Var};
use crate::lang::Relation;

/// What all states of one client share.
pub(super) struct Signature {
    /// The class of a new value for a variable or an application.
    pub class_of: Box<dyn Fn(&Expr) -> Class>,
    /// How many terms a join or a pruning keeps.
    pub term_limit: usize,
}

/// How much is known to be gone from a graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tidiness {
    Untidy,
    /// There is no garbage, and the terms are in order.
    Collected,
    /// Nor is there a term that only repeats what the numeric domains know.
    Pruned,
}

/// An element other than bottom, unless [`State::is_contradictory`].
///
/// A *client* expression mentions the client's variables, and a *symbolic* one symbolic values.
#[derive(Clone)]
pub(super) struct State {
    pub signature: Rc<Signature>,
    pub graph: Rc<Graph>,
    pub bases: Bases,
    pub tidiness: Tidiness,
    /// Whether the base domains may know of equalities that the graph could use.
    pub has_news: bool,
    pub hit_limit: bool,
    /// How many widenings in a row made this state.
    pub widenings: u8,
    contradicted: bool,
}

impl State {
    pub fn new(signature: Signature, bases: Bases) -> State {
        State {
            signature: Rc::new(signature),
            graph: Rc::default(),
            bases,
            tidiness: Tidiness::Pruned,
            has_news: false,
            hit_limit: false,
            widenings: 0,
            contradicted: false,
        }
    }

    pub fn is_contradictory(&self) -> bool {
        self.contradicted || self.bases.iter().any(|base| base.is_bottom())
    }

    /// The graph, unshared.
    pub fn edit(&mut self) -> &mut Graph {
        self.tidiness = Tidiness::Untidy;
        Rc::make_mut(&mut self.graph)
    }

    pub fn assign(&mut self, target: Var, value: &Expr) {
        let value = self.find(value);
        self.edit().bind(target, value);
    }

    /// Unbinds variables. What that leaves unreachable waits for the next collection.
    pub fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        if self.graph.variables.iter().any(|&(variable, _)| !keep(variable)) {
            self.edit().variables.retain(|&(variable, _)| keep(variable));
        }
    }

    /// Forgets terms, whose symbols may then change their meaning on those arguments.
    pub fn retain_terms(&mut self, keep: impl Fn(&State, &Term) -> bool) {
        let kept: Vec<bool> = self.graph.terms.keys().map(|term| keep(self, term)).collect();
        if kept.contains(&false) {
            let mut kept = kept.into_iter();
            self.edit().terms.retain(|_, _| kept.next() == Some(true));
        }
    }

    /// Renames all at once. A variable that is a target and no source is forgotten.
    pub fn rename(&mut self, pairs: &[(Var, Var)]) {
        let value = |&(from, to): &(Var, Var)| Some((to, self.graph.variable(from)?));
        let moved: Vec<_> = pairs.iter().filter_map(value).collect();
        self.retain(|variable| pairs.iter().all(|&(from, to)| variable != from && variable != to));
        moved.into_iter().for_each(|(to, value)| self.edit().bind(to, value));
    }

    pub fn constrain(&mut self, client: &Constraint) {
        let symbolic = self.purify_constraint(client);
        let Constraint { left, relation, right } = &symbolic;
        if [left, right].iter().any(|side| matches!(side, Expr::Apply(..))) {
            self.bases.numeric_mut().for_each(|base| base.constrain(&symbolic));
            self.has_news = true;
        }
        if *relation == Relation::Eq {
            let pair = (self.name(left), self.name(right));
            return self.unify(&[pair]);
        }
        for side in [left, right] {
            // Few numeric domains can say anything of a quotient or remainder that has no name.
            if side.as_arithmetic().is_some_and(|(operation, ..)| operation.divides()) {
                self.name(side);
            }
        }
        if let (Some(left), Some(right)) = (self.as_atom(left), self.as_atom(right)) {
            self.constrain_atoms(&left.compared(*relation, right));
        }
    }

    pub fn constrain_atoms(&mut self, atoms: &Constraint) {
        if let Some(holds) = self.decide(atoms) {
            self.contradicted |= !holds;
            return;
        }
        let of_integers = self.is_integer(&atoms.left);
        self.bases.hearing(of_integers).for_each(|base| base.constrain(atoms));
        self.has_news |= of_integers;
    }

    /// The paper's `Union`, for several pairs at once.
    pub fn unify(&mut self, pairs: &[(Id, Id)]) {
        if pairs.iter().all(|&(a, b)| self.graph.current(a) == self.graph.current(b)) {
            return;
        }
        let (unified, is_consistent) = self.edit().unify(pairs);
        self.contradicted |= !is_consistent;
        for Unified { lost, kept, is_integer } in unified {
            let equality = Expr::from(lost.var()).compared(Relation::Eq, self.graph.atom(kept));
            for base in self.bases.hearing(is_integer) {
                base.constrain(&equality);
                base.eliminate(lost.var());
            }
            self.has_news |= is_integer;
        }
    }

    /// Unifies the values that a base domain knows to be equal, until none knows of more.
    pub fn share_equalities(&mut self) {
        while std::mem::take(&mut self.has_news) && !self.is_contradictory() {
            let arguments = self.alien_integer_arguments();
            if arguments.is_empty() {
                return;
            }
            let found = self.bases.iter().flat_map(|base| base.equalities());
            let mut pairs: Vec<(Id, Id)> = found.map(|(a, b)| (a.into(), b.into())).collect();
            for argument in arguments {
                let atom = argument.var().into();
                let fixed = self.bases.numeric().find_map(|base| match base.bounds(&atom) {
                    (Some(low), Some(high)) if low == high => Some(low),
                    _ => None,
                });
                pairs.extend(fixed.map(|value| (argument, self.constant(&value))));
            }
            self.unify(&pairs);
        }
    }

    /// Without any of these, an equality between integers leads to no congruence that matters.
    fn alien_integer_arguments(&self) -> Vec<Id> {
        let graph = &*self.graph;
        let aliens = graph.terms.keys().filter(|term| !graph.is_linear(term));
        let arguments = aliens.flat_map(|term| term.arguments.iter().copied());
        let mut integers: Vec<Id> = arguments.filter(|&id| graph[id] == Class::Integer).collect();
        integers.sort_unstable();
        integers.dedup();
        integers
    }

    pub fn entails(&self, client: &Constraint) -> bool {
        let mut state = self.clone();
        let mut symbolic = state.purify_constraint(client);
        if state.holds(&symbolic) {
            return true;
        }
        state.has_news = true;
        state.share_equalities();
        symbolic = state.purify_constraint(client);
        if state.is_contradictory() || state.holds(&symbolic) {
            return true;
        }
        let (left, right) = (state.with_names(&symbolic.left), state.with_names(&symbolic.right));
        if state.holds(&left.compared(symbolic.relation, right)) {
            return true;
        }
        // The domains may refute together what none can alone.
        state.constrain(&client.negated());
        state.share_equalities();
        state.is_contradictory()
    }

    /// Whether the graph or any base domain knows a symbolic constraint: the paper's `Queryable`.
    pub fn holds(&self, symbolic: &Constraint) -> bool {
        let Constraint { left, relation, right } = symbolic;
        if let (Some(left), Some(right)) = (self.as_atom(left), self.as_atom(right)) {
            let atoms = left.compared(*relation, right);
            if let Some(holds) = self.decide(&atoms) {
                return holds;
            }
            let of_integers = self.is_integer(&atoms.left);
            let mut asked = self.bases.iter().filter(|base| of_integers || !base.is_numeric);
            if asked.any(|base| base.entails(&atoms)) {
                return true;
            }
        }
        [left, right].iter().any(|side| side.as_arithmetic().is_some())
            && (left == right && relation.holds(std::cmp::Ordering::Equal)
                || self.bases.numeric().any(|base| base.entails(symbolic)))
    }

    pub fn relates(&self, left: Id, relation: Relation, right: Id) -> bool {
        let [left, right] = [left, right].map(|id| self.graph.atom(self.graph.current(id)));
        self.holds(&left.compared(relation, right))
    }

    /// The truth of a comparison of atoms, where the graph alone settles it.
    fn decide(&self, atoms: &Constraint) -> Option<bool> {
        let is_name = |value: &Var| matches!(self.graph[Id::from(*value)], Class::Name(_));
        match (&atoms.left, &atoms.right) {
            (Expr::Constant(left), Expr::Constant(right)) => {
                Some(atoms.relation.holds(left.cmp(right)))
            }
            (Expr::Var(left), Expr::Var(right))
                if left == right || is_name(left) && is_name(right) =>
            {
                Some(atoms.relation.holds(left.cmp(right)))
            }
            _ => None,
        }
    }

    fn is_integer(&self, atom: &Expr) -> bool {
        match atom {
            Expr::Var(value) => self.graph[Id::from(*value)].is_integer(),
            _ => true,
        }
    }
}
