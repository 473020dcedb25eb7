//! Garbage collection: the quantifier elimination that `eliminate` puts off.

use std::borrow::Cow;

use super::graph::{Class, Graph, Id, Terms};
use super::state::{State, Tidiness};
use crate::size_limit::SizeLimit;

/// How many integers that no variable holds a pruned state keeps in the numeric domains, whose cost
/// grows at least with the square of their size.
const ANONYMOUS_INTEGERS: SizeLimit = SizeLimit::new(24, 2);

/// What is to become of a symbolic value. Later variants keep more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Swept,
    /// It stays in the graph, but leaves the numeric domains.
    Structural,
    Kept,
    /// A variable has it.
    Bound,
}

impl State {
    /// The state without garbage, and with the equalities of its base domains.
    pub fn collected(&self) -> Cow<'_, State> {
        let mut state = Cow::Borrowed(self);
        if self.has_news || self.tidiness == Tidiness::Untidy {
            state.to_mut().tidy(Tidiness::Collected);
        }
        state
    }

    pub fn tidy(&mut self, goal: Tidiness) {
        self.share_equalities();
        if self.tidiness >= goal || self.is_contradictory() {
            return;
        }
        let mut order = self.rescue().order;
        let mut fates = vec![Fate::Swept; self.graph.classes.len()];
        self.graph.variables.iter().for_each(|(_, value)| fates[value.index()] = Fate::Bound);
        if goal == Tidiness::Pruned {
            if order.len() > self.signature.term_limit {
                order = self.forget_oldest(&order);
            }
            self.prune(&mut order, &mut fates);
        } else {
            let terms = order.iter().map(|&position| self.graph.term(position).1);
            let constants = self.graph.constants.iter().map(|(_, value)| *value);
            terms.chain(constants).for_each(|value| raise(&mut fates, value, Fate::Kept));
        }
        self.sweep(&order, &fates);
        (self.tidiness, self.has_news) = (goal, false);
    }

    /// Brings the reachable terms within the limit, and returns their new order.
    fn forget_oldest(&mut self, order: &[usize]) -> Vec<usize> {
        let excess = order.len() - self.signature.term_limit;
        let terms = order.iter().map(|&position| self.graph.term(position)).enumerate();
        let kept = terms.filter(|(age, (term, _))| *age >= excess || term.arguments.is_empty());
        let kept = kept.map(|(_, (term, value))| (term.clone(), value)).collect();
        (self.edit().terms, self.hit_limit) = (kept, true);
        self.graph.reach().order
    }

    /// Keeps alien terms, and of arithmetic only what names a kept value or states an equality.
    /// Unlike the rest of a collection this loses facts, but none that a numeric domain would have
    /// on its own.
    fn prune(&mut self, order: &mut Vec<usize>, fates: &mut [Fate]) {
        let graph = &*self.graph;
        let mut spellings = vec![0u32; graph.classes.len()];
        order.iter().for_each(|&position| spellings[graph.term(position).1.index()] += 1);

        // Backwards, so that a term comes after all that use its value.
        order.reverse();
        let mut anonymous = 0;
        order.retain(|&position| {
            let (term, value) = graph.term(position);
            let Some(fate) = fate_of_parts(graph, position, fates, &spellings) else {
                return false;
            };
            for &part in [value].iter().chain(&term.arguments) {
                let is_counted = graph[part] == Class::Integer && fates[part.index()] < fate;
                anonymous += usize::from(is_counted && fate == Fate::Kept);
                let has_room = !is_counted || anonymous <= ANONYMOUS_INTEGERS.get();
                raise(fates, part, if has_room { fate } else { Fate::Structural });
            }
            true
        });
        order.reverse();
        self.hit_limit |=
            anonymous > ANONYMOUS_INTEGERS.get() && self.bases.numeric().next().is_some();
    }

    fn sweep(&mut self, order: &[usize], fates: &[Fate]) {
        let graph = &*self.graph;
        let leaves = |id: Id, below: Fate| fates[id.index()] < below && graph[id].is_variable();
        let any_left = graph.ids().any(|id| leaves(id, Fate::Structural));
        let integers_left = graph.ids().any(|id| leaves(id, Fate::Kept) && graph[id].is_integer());
        for base in self.bases.iter_mut() {
            match base.is_numeric {
                true if integers_left => base.edit().retain(&|v| fates[v.0 as usize] >= Fate::Kept),
                false if any_left => base.edit().retain(&|v| fates[v.0 as usize] > Fate::Swept),
                _ => {}
            }
        }

        let is_swept = |id: Id| fates[id.index()] == Fate::Swept;
        let terms = (!order.iter().copied().eq(0..graph.terms.len())).then(|| {
            let kept = order.iter().map(|&position| graph.term(position));
            kept.map(|(term, value)| (term.clone(), value)).collect::<Terms>()
        });
        if terms.is_none() && graph.ids().all(|id| !is_swept(id) || graph[id] == Class::Free) {
            return;
        }
        let graph = self.edit();
        if let Some(terms) = terms {
            graph.terms = terms;
        }
        graph.constants.retain(|&(_, value)| !is_swept(value));
        graph.ids().filter(|&id| is_swept(id)).for_each(|id| graph[id] = Class::Free);
        graph.list_free_ids();
    }
}

fn raise(fates: &mut [Fate], id: Id, to: Fate) {
    fates[id.index()] = fates[id.index()].max(to);
}

/// What a term asks for its value and its arguments; `None` if it is not worth keeping.
fn fate_of_parts(
    graph: &Graph,
    position: usize,
    fates: &[Fate],
    spellings: &[u32],
) -> Option<Fate> {
    let (term, value) = graph.term(position);
    let is_constant = |id: &Id| graph.integer(*id).is_some();
    let is_bound = |id: &Id| fates[id.index()] == Fate::Bound;
    let is_needed = fates[value.index()] > Fate::Swept;
    if is_constant(&value) && graph.folded(term).is_some() {
        // `0 + 1 = 1` says nothing, but can join with `x + 1 = y`.
        (is_bound(&value) && term.arguments.iter().any(is_bound)).then_some(Fate::Structural)
    } else if graph.is_linear(term) {
        let is_equation = is_constant(&value) || spellings[value.index()] > 1;
        (is_needed || is_equation).then_some(Fate::Structural)
    } else {
        let is_name = graph[value] == Class::Name(term.symbol);
        (is_needed || !is_name).then_some(Fate::Kept)
    }
}
