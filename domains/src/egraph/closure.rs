//! Union: unifies symbolic values, and then whatever has become congruent.

use rustc_hash::FxHashMap;

use super::graph::{Class, Graph, Id, Term, Terms, Uses};

/// `lost` was replaced by `kept`.
pub(super) struct Unified {
    pub lost: Id,
    pub kept: Id,
    pub is_integer: bool,
}

impl Graph {
    /// Unifies each pair, and reports every unification that followed, in order, and whether
    /// no two literals had to be unified.
    pub fn unify(&mut self, pairs: &[(Id, Id)]) -> (Vec<Unified>, bool) {
        if let &[(first, second)] = pairs
            && let Some(unified) = self.unify_leaf(self.current(first), self.current(second))
        {
            return (vec![unified], true);
        }
        let mut closure = Closure {
            uses: Uses::new(self),
            inherited: FxHashMap::default(),
            rewritten: FxHashMap::default(),
            pending: pairs.to_vec(),
            done: Vec::new(),
            is_consistent: true,
        };
        while let Some((first, second)) = closure.pending.pop() {
            closure.unify(self, first, second);
        }
        self.relabel_values();
        if !closure.inherited.is_empty() {
            let terms = std::mem::take(&mut self.terms).into_iter();
            let terms = terms.map(|(term, value)| (term.map(|id| self.current(id)), value));
            self.terms = terms.collect::<Terms>();
        }
        (closure.done, closure.is_consistent)
    }

    /// The common case: one of the two is no term's argument, so that no congruence follows.
    fn unify_leaf(&mut self, first: Id, second: Id) -> Option<Unified> {
        let is_leaf = |id: Id| {
            !self[id].is_literal() && !self.terms.keys().any(|term| term.arguments.contains(&id))
        };
        let choices = [(first, second), (second, first)];
        let (lost, kept) =
            choices.into_iter().find(|&(lost, kept)| lost != kept && is_leaf(lost))?;
        let unified = self.replace(lost, kept);
        self.relabel_values();
        Some(unified)
    }

    fn replace(&mut self, lost: Id, kept: Id) -> Unified {
        let is_integer = self[lost].is_integer();
        self[lost] = Class::Merged(kept);
        Unified { lost, kept, is_integer }
    }

    fn relabel_values(&mut self) {
        let variables = self.variables.iter_mut().map(|(_, value)| value);
        for value in variables.chain(self.terms.values_mut()) {
            while let Class::Merged(into) = self.classes[value.index()] {
                *value = into;
            }
        }
    }
}

/// The graph's terms keep their old arguments until the closure is complete.
struct Closure {
    uses: Uses,
    /// The positions of the terms that use a value since another was replaced by it.
    inherited: FxHashMap<Id, Vec<u32>>,
    /// Those terms, with their current arguments.
    rewritten: FxHashMap<Term, Id>,
    pending: Vec<(Id, Id)>,
    done: Vec<Unified>,
    is_consistent: bool,
}

impl Closure {
    fn unify(&mut self, graph: &mut Graph, first: Id, second: Id) {
        let (first, second) = (graph.current(first), graph.current(second));
        if first == second {
            return;
        }
        // Moving the shorter list of uses keeps the whole closure within n log n.
        let weight = |id: Id| {
            let uses = self.uses.of(id).len() + self.inherited.get(&id).map_or(0, Vec::len);
            (graph[id].is_literal(), uses)
        };
        let (lost, kept) =
            if weight(first) <= weight(second) { (first, second) } else { (second, first) };
        if graph[lost].is_literal() {
            self.is_consistent = false;
            return;
        }
        self.done.push(graph.replace(lost, kept));

        let mut moved = self.inherited.remove(&lost).unwrap_or_default();
        moved.extend(self.uses.of(lost).iter().map(|used| used.term));
        for &position in &moved {
            let (term, value) = graph.term(position as usize);
            let term = term.map(|id| graph.current(id));
            if let Some(result) = graph.folded(&term) {
                self.pending.push((value, graph.add_constant(&result)));
            }
            match graph.terms.get(&term).or_else(|| self.rewritten.get(&term)) {
                Some(&congruent) => self.pending.push((value, congruent)),
                None => _ = self.rewritten.insert(term, value),
            }
        }
        if !moved.is_empty() {
            self.inherited.entry(kept).or_default().extend(moved);
        }
    }
}
