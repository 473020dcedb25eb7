//! Transitive closure: its evaluation, its differences (McCloskey, §2.3.3) and its axioms (§2.5.6).
//!
//! **Idea.** A closure is stored like any predicate, because the steps inside a summary class are ½
//! and could never give it back. After a store, a path is kept unless it may have used a step that
//! went down, and is gained only through a step that went up.
//!
//! **Example.** In `a → b → c`, `next[b] := null` puts in doubt the paths from `a` and `b` to `c`.
//! No remaining step can lead to `c`, so both become 0. The path from `a` to `b` is untouched.

use smallvec::SmallVec;

use super::{
    Class, Classes, Formula, Meaning, Predicate, Row, Sort, Structure, Transition, Var, Vocabulary,
};

/// A closure for one choice of the arguments before its two ends.
pub(super) struct Paths {
    closure: Predicate,
    step: Predicate,
    leading: Option<Class>,
    nodes: Classes,
}

impl Paths {
    pub fn of(
        closure: Predicate,
        step: Predicate,
        sorts: &[Sort],
        structure: &Structure,
    ) -> impl Iterator<Item = Paths> + use<> {
        let nodes = structure.members(sorts[sorts.len() - 1]);
        let leading = structure.keys(&sorts[..sorts.len() - 1]);
        leading.map(move |keys| Paths { closure, step, leading: keys.first().copied(), nodes })
    }

    fn keys(&self, from: Class) -> SmallVec<[Class; 2]> {
        self.leading.into_iter().chain([from]).collect()
    }

    fn rows(&self, row: impl Fn(&[Class]) -> Row) -> [Row; Class::LIMIT] {
        let mut rows = [Row::default(); Class::LIMIT];
        for from in self.nodes {
            let keys = [self.leading.unwrap_or(Class::UNDEFINED), from];
            rows[from.index()] = row(&keys).map(|set| set & self.nodes);
        }
        rows
    }

    /// Meets the stored closure with what the steps, and the paths known to exist, imply. Says
    /// whether that changed it.
    pub fn tighten(&self, structure: &mut Structure) -> bool {
        let steps = self.rows(|keys| structure.row(self.step, keys));
        let stored = self.rows(|keys| structure.row(self.closure, keys));
        let certain =
            |from: Class| self.nodes - (steps[from.index()].fails & stored[from.index()].fails);
        let mut changed = false;
        for from in self.nodes {
            let own = Classes::from(from);
            let possible = spread(own, self.nodes, |inner| steps[inner.index()].holds);
            // Only inner nodes need to be present: the ends are, or there is nothing to say.
            let sure =
                spread(certain(from), structure.present, certain) | (own - structure.summaries);
            let row = stored[from.index()].meet(Row { holds: possible, fails: !sure });
            if row != stored[from.index()] {
                structure.set_row(self.closure, &self.keys(from), row);
                changed = true;
            }
        }
        changed
    }

    /// Updates the closure after any change to its steps. A path is trusted unless it may have used
    /// a step that went down, and the new paths are stitched from trusted ones and present steps.
    pub fn follow(&self, transition: &mut Transition) {
        let old = self.rows(|keys| transition.before().row(self.closure, keys));
        let changes = self.rows(|keys| transition.changes(self.step, keys));
        let changed = self.nodes.filter(|from| changes[from.index()] != Row::default());
        let single = self.nodes - transition.before().summaries;
        let onward = |starts: Classes| union(starts, |start| old[start.index()].holds);
        let gained_through = |inner: Class| onward(changes[inner.index()].holds);
        let mut moved = [Row::default(); Class::LIMIT];
        for from in self.nodes {
            let sources = old[from.index()].holds & changed;
            // A shortest path neither returns to its start nor goes on from its end.
            let lost_through = |inner: Class| {
                onward(changes[inner.index()].fails - (single & from)) - (single & inner)
            };
            let gained = spread(union(sources, gained_through), changed, gained_through);
            moved[from.index()] = Row { holds: gained, fails: union(sources, lost_through) };
            let loosened = old[from.index()].join(moved[from.index()]);
            transition.after_mut().set_row(self.closure, &self.keys(from), loosened);
        }
        self.tighten(transition.after_mut());
        for from in self.nodes {
            transition.record(self.closure, &self.keys(from), moved[from.index()]);
        }
    }
}

fn union(nodes: Classes, each: impl Fn(Class) -> Classes) -> Classes {
    nodes.into_iter().fold(Classes::NONE, |all, node| all | each(node))
}

/// What `start` reaches by steps that leave from nodes in `through`.
fn spread(start: Classes, through: Classes, step: impl Fn(Class) -> Classes) -> Classes {
    let (mut reached, mut frontier) = (start, start);
    while frontier.meets(through) {
        frontier = union(frontier & through, &step) - reached;
        reached |= frontier;
    }
    reached
}

/// First-order theorems about a closure, by which sharpening reasons from paths back to steps.
pub(super) fn axioms(vocabulary: &Vocabulary, closure: Predicate, step: Predicate) -> Vec<Formula> {
    let parameters = vocabulary[closure].parameters();
    let [ref leading @ .., a, b] = parameters[..] else { unreachable!("a closure has two ends") };
    let c = Var::new(parameters.len(), b.sort);
    let path = |from: Var, to: Var| closure.of(leading.iter().copied().chain([from, to]));
    let edge = |from: Var, to: Var| step.of(leading.iter().copied().chain([from, to]));
    let differ = |x: Var, y: Var| !Formula::equal(x, y);
    let proper_path = || Formula::and([path(a, b), differ(a, b)]);
    let of_three = |formula| Formula::forall(&[c], formula);
    let last_step = Formula::and([path(a, c), edge(c, b), differ(c, b)]);
    let mut axioms = vec![
        edge(a, b).implies(path(a, b)),
        of_three(Formula::and([path(a, b), path(b, c)]).implies(path(a, c))),
        proper_path().implies(Formula::exists(c, last_step)),
    ];
    if vocabulary[step].meaning == Meaning::Function {
        let keys = &parameters[..parameters.len() - 1];
        axioms.push(proper_path().implies(Formula::read(c, step, keys, path(c, b))));
        let in_line = Formula::or([path(b, c), path(c, b)]);
        axioms.push(of_three(Formula::and([path(a, b), path(a, c)]).implies(in_line)));
    } else {
        let first_step = Formula::and([edge(a, c), path(c, b), differ(a, c)]);
        axioms.push(proper_path().implies(Formula::exists(c, first_step)));
    }
    axioms.into_iter().map(|axiom| Formula::forall(&parameters, axiom)).collect()
}
