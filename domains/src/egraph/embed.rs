//! Order, narrowing and meet, which all look for one graph's terms in another.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bases::{Bases, Operator};
use super::graph::{Class, Graph, Id, Term};
use super::state::State;
use crate::base::{Expr, Symbol, Var};
use crate::lang::{Arithmetic, Relation};

/// Where the values of a collected graph lie in a state.
struct Embedding {
    images: Vec<Option<Id>>,
    /// Values of the state that the graph has as one.
    equalities: Vec<(Id, Id)>,
    /// Whether the graph has a division whose divisor the state may allow to be 0.
    divides_freely: bool,
}

impl Embedding {
    fn image(&self, id: Id) -> Id {
        self.images[id.index()].expect("a collected graph has its terms in order")
    }

    fn record(&mut self, id: Id, image: Id) {
        let known = *self.images[id.index()].get_or_insert(image);
        self.equalities.extend((known != image).then_some((image, known)));
    }
}

/// Whether the facts of an embedded graph are in question, or taken for true.
#[derive(Clone, Copy, PartialEq)]
enum Stance {
    Asking,
    Assuming,
}

impl State {
    /// The paper's `AtMost`, on collected states.
    pub fn leq(&self, other: &State) -> bool {
        if Rc::ptr_eq(&self.graph, &other.graph) {
            return self.bases.leq(&other.bases);
        }
        // A base domain at its size limit loses facts in a unification, and the state would then not
        // even lie below its own copy. So cancelling is only the second attempt.
        self.clone().lies_in(other) || self.cancelled().is_some_and(|own| own.lies_in(other))
    }

    fn lies_in(mut self, other: &State) -> bool {
        if self.is_contradictory() {
            return true;
        }
        let embedding = self.embed(&other.graph, Stance::Asking);
        if embedding.divides_freely {
            return false;
        }
        for &(first, second) in &embedding.equalities {
            if !self.relates(first, Relation::Eq, second) {
                self.share_equalities();
                if !self.relates(first, Relation::Eq, second) {
                    return self.is_contradictory();
                }
            }
            self.unify(&[(first, second)]);
        }
        let source = |id| self.graph.current(embedding.image(id));
        self.is_contradictory() || self.bases_over(&other.graph, source).leq(&other.bases)
    }

    /// Narrows the base domains of a collected state. Its graph stays, so that the chain ends.
    pub fn narrow_with(&mut self, next: &State) {
        if Rc::ptr_eq(&self.graph, &next.graph) {
            return self.bases.combine(Operator::Narrow, &next.bases);
        }
        let mut next = next.clone();
        let embedding = next.embed(&self.graph, Stance::Asking);
        next.unify(&embedding.equalities);
        let bases = next.bases_over(&self.graph, |id| next.graph.current(embedding.image(id)));
        self.bases.combine(Operator::Narrow, &bases);
    }

    /// Adds all that a collected state knows, and says where each of its values went.
    pub fn meet_with(&mut self, other: &State) -> impl Fn(Id) -> Id + use<> {
        let mut embedding = self.embed(&other.graph, Stance::Assuming);
        let mut is_taken = vec![false; self.graph.classes.len()];
        let mut renaming = Vec::new();
        for id in other.graph.ids().filter(|&id| other.graph[id].is_variable()) {
            let mut image = embedding.image(id);
            let is_shared = std::mem::replace(&mut is_taken[image.index()], true);
            if is_shared || !self.graph[image].is_variable() {
                let stand_in = self.edit().fresh(other.graph[id].general());
                embedding.equalities.push((stand_in, image));
                image = stand_in;
            }
            renaming.push((id.var(), image.var()));
        }
        let mut bases = other.bases.clone();
        rename(&mut bases, &other.graph, renaming);
        self.bases.combine(Operator::Meet, &bases);
        self.unify(&embedding.equalities);
        self.has_news = true;
        self.hit_limit |= other.hit_limit;
        move |id| embedding.image(id)
    }

    /// Finds every mapping of `other` in this state, which gains those that it lacks.
    fn embed(&mut self, other: &Graph, stance: Stance) -> Embedding {
        let images = vec![None; other.classes.len()];
        let mut embedding = Embedding { images, equalities: Vec::new(), divides_freely: false };
        for (constant, value) in &other.constants {
            embedding.record(*value, self.constant(constant));
        }
        let mut unbound = Vec::new();
        for &(variable, value) in &other.variables {
            match self.graph.variable(variable) {
                Some(own) => embedding.record(value, own),
                None => unbound.push((variable, value)),
            }
        }
        for (variable, value) in unbound {
            let assumed = embedding.images[value.index()].filter(|_| stance == Stance::Assuming);
            let own = assumed.unwrap_or_else(|| self.edit().fresh(other[value].general()));
            self.edit().bind(variable, own);
            embedding.record(value, own);
        }
        for (term, &value) in &other.terms {
            let term = term.map(|argument| embedding.image(argument));
            let own = match self.graph.terms.get(&term) {
                Some(&own) => own,
                None => self.add_missing(term, value, other, stance, &mut embedding),
            };
            embedding.record(value, own);
        }
        embedding
    }

    fn add_missing(
        &mut self,
        term: Term,
        value: Id,
        other: &Graph,
        stance: Stance,
        embedding: &mut Embedding,
    ) -> Id {
        let is_name = other[value] == Class::Name(term.symbol);
        let class = if is_name { other[value].clone() } else { other[value].general() };
        match (stance, embedding.images[value.index()]) {
            (Stance::Assuming, Some(image)) if !is_name && self.graph.folded(&term).is_none() => {
                self.edit().terms.insert(term, image);
                image
            }
            (Stance::Assuming, _) => self.add_term(term, class).0,
            // To define a division would be to assume that its divisor is not 0.
            (Stance::Asking, _) if self.may_divide_by_zero(&term) => {
                embedding.divides_freely = true;
                self.add_term(term, class).0
            }
            (Stance::Asking, _) if self.graph.folded(&term).is_some() => self.apply(term, class),
            (Stance::Asking, _) => self.undone(&term).unwrap_or_else(|| self.apply(term, class)),
        }
    }

    /// Itself with `x` and `z` unified where `x + y = z + y` and the like, so that [`State::undone`]
    /// has only one answer; `None` if there are none.
    fn cancelled(&self) -> Option<State> {
        let (mut solutions, mut equal) = (FxHashMap::default(), Vec::new());
        for (term, &value) in &self.graph.terms {
            let (Symbol::Arithmetic(operation), &[x, y]) = (term.symbol, &term.arguments[..])
            else {
                continue;
            };
            if !operation.is_additive() {
                continue;
            }
            for (solved, other, is_subtracted) in
                [(x, y, false), (y, x, operation == Arithmetic::Subtract)]
            {
                let known =
                    *solutions.entry((operation, is_subtracted, other, value)).or_insert(solved);
                equal.extend((known != solved).then_some((known, solved)));
            }
        }
        (!equal.is_empty()).then(|| {
            let mut cancelled = self.clone();
            cancelled.unify(&equal);
            cancelled
        })
    }

    /// The `x` of `(x + y) - y` and the like. A collection writes garbage so, and must not thereby
    /// seem to have learnt anything.
    fn undone(&self, term: &Term) -> Option<Id> {
        use Arithmetic::{Add, Subtract};
        let (Symbol::Arithmetic(outer @ (Add | Subtract)), &[first, second]) =
            (term.symbol, &term.arguments[..])
        else {
            return None;
        };
        self.graph.terms.iter().find_map(|(known, &value)| {
            let (Symbol::Arithmetic(inner), &[x, y]) = (known.symbol, &known.arguments[..]) else {
                return None;
            };
            match (outer, inner) {
                (Subtract, Add) | (Add, Subtract) if (value, y) == (first, second) => Some(x),
                (Subtract, Add) if (value, x) == (first, second) => Some(y),
                (Subtract, Subtract) if (x, value) == (first, second) => Some(y),
                _ => None,
            }
        })
    }

    fn may_divide_by_zero(&self, term: &Term) -> bool {
        let divisor = term.arguments.last().and_then(|&divisor| self.graph.integer(divisor));
        matches!(term.symbol, Symbol::Arithmetic(operation) if operation.divides())
            && divisor.is_none_or(|divisor| divisor.is_zero())
    }

    /// The base domains in terms of another graph's values, each of which equals its `source` here.
    ///
    /// A value is renamed to one of those that come from it, and only the rest cost an equality.
    pub fn bases_over(&self, target: &Graph, source: impl Fn(Id) -> Id) -> Bases {
        let own = &*self.graph;
        let targets = || target.ids().filter(|&id| target[id].is_variable());
        let mut heirs: Vec<Option<Id>> = vec![None; own.classes.len()];
        for (id, from) in targets().map(|id| (id, source(id))) {
            if own[from].is_variable() && (id == from || heirs[from.index()].is_none()) {
                heirs[from.index()] = Some(id);
            }
        }

        let mut bases = self.bases.clone();
        let dropped =
            || own.ids().filter(|&id| own[id].is_variable() && heirs[id.index()].is_none());
        if dropped().next().is_some() {
            for base in bases.hearing(dropped().any(|id| own[id].is_integer())) {
                base.retain(&|value| heirs[value.0 as usize].is_some());
            }
        }
        let inherited = own.ids().filter_map(|id| Some((id.var(), heirs[id.index()]?.var())));
        rename(&mut bases, own, inherited.filter(|(from, to)| from != to).collect());
        for (id, from) in targets().map(|id| (id, source(id))) {
            let original = match heirs[from.index()] {
                Some(heir) if heir == id => continue,
                Some(heir) => Expr::from(heir.var()),
                None => own.atom(from),
            };
            bases.hearing(own[from].is_integer()).for_each(|base| base.assign(id.var(), &original));
        }
        bases
    }
}

/// Renames values of `graph`, and spares the numeric domains those that they never saw.
fn rename(bases: &mut Bases, graph: &Graph, mut pairs: Vec<(Var, Var)>) {
    pairs.retain(|(from, to)| from != to);
    if !pairs.is_empty() {
        bases.hearing(false).for_each(|base| base.rename(&pairs));
    }
    pairs.retain(|&(from, _)| graph[Id::from(from)].is_integer());
    if !pairs.is_empty() {
        bases.numeric_mut().for_each(|base| base.rename(&pairs));
    }
}
