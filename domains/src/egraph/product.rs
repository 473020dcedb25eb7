//! The product of two e-graphs (the paper's Fig. 3).
//!
//! In graphs that mostly agree nearly every value has one partner. That case needs flat arrays
//! only, which keeps a large join within the cache.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::graph::{Class, Graph, Id, Ids, Term, Terms, Use, Uses};

/// The pairs of a left and a right value that have been met. The id of a pair is its position.
struct Pairs {
    all: Vec<(Id, Id)>,
    /// For each left value, its first pair.
    first: Vec<Option<Id>>,
    /// The other pairs of a left value, ascending.
    later: FxHashMap<Id, Vec<Id>>,
    later_ids: FxHashMap<(Id, Id), Id>,
}

impl Pairs {
    fn get(&self, both: (Id, Id)) -> Option<Id> {
        let first = self.first[both.0.index()]?;
        if self.all[first.index()] == both {
            Some(first)
        } else {
            self.later_ids.get(&both).copied()
        }
    }

    fn add(&mut self, both: (Id, Id)) -> Id {
        self.get(both).unwrap_or_else(|| {
            let pair = Id(self.all.len() as u32);
            self.all.push(both);
            if *self.first[both.0.index()].get_or_insert(pair) != pair {
                self.later.entry(both.0).or_default().push(pair);
                self.later_ids.insert(both, pair);
            }
            pair
        })
    }

    /// How many pairs up to `last` a left value has.
    fn count(&self, left: Id, last: Id) -> usize {
        if self.first[left.index()].is_none_or(|first| first > last) {
            return 0;
        }
        1 + self.later.get(&left).map_or(0, |later| later.partition_point(|&pair| pair <= last))
    }

    fn nth(&self, left: Id, position: usize) -> Id {
        match (position, self.first[left.index()]) {
            (0, Some(first)) => first,
            _ => self.later[&left][position - 1],
        }
    }
}

/// The part of the product of two collected graphs that the client can name.
pub(super) struct Product<'a> {
    left: &'a Graph,
    right: &'a Graph,
    right_uses: OnceCell<Uses>,
    pairs: Pairs,
    /// For each left term whether it has a copy, if it may have only one.
    copied: Option<Vec<bool>>,
    /// The variables and constants, which map to pairs until [`Product::finish`].
    graph: Graph,
    /// For each term, the position of the left term that it copies, and its value.
    terms: Vec<(u32, Id)>,
    /// The arguments of those terms, end to end.
    arguments: Vec<Id>,
}

impl<'a> Product<'a> {
    pub fn new(left: &'a Graph, right: &'a Graph, copies_once: bool) -> Self {
        let mut pairs = Pairs {
            all: Vec::with_capacity(left.classes.len() * 9 / 8),
            first: vec![None; left.classes.len()],
            later: FxHashMap::default(),
            later_ids: FxHashMap::default(),
        };
        let mut graph = Graph::default();
        for (constant, own) in &left.constants {
            let pair = right.constant(constant).map(|other| pairs.add((*own, other)));
            graph.constants.extend(pair.map(|pair| (constant.clone(), pair)));
        }
        graph.variables.reserve_exact(left.variables.len());
        let mut others = right.variables.iter().peekable();
        for &(variable, own) in &left.variables {
            while others.next_if(|(other, _)| *other < variable).is_some() {}
            if let Some(&(_, other)) = others.next_if(|(other, _)| *other == variable) {
                graph.variables.push((variable, pairs.add((own, other))));
            }
        }
        Product {
            left,
            right,
            right_uses: OnceCell::new(),
            pairs,
            copied: copies_once.then(|| vec![false; left.terms.len()]),
            graph,
            terms: Vec::with_capacity(left.terms.len()),
            arguments: Vec::with_capacity(2 * left.terms.len()),
        }
    }

    fn add_term(&mut self, position: usize, arguments: &[Id], right_value: Id) {
        if self.copied.as_mut().is_none_or(|copied| !std::mem::replace(&mut copied[position], true))
        {
            let value = self.pairs.add((self.left.term(position).1, right_value));
            self.terms.push((position as u32, value));
            self.arguments.extend(arguments);
        }
    }

    /// Adds the terms that both graphs have, and says whether all were within the limit.
    pub fn explore(&mut self, term_limit: usize) -> bool {
        for (position, term) in self.left.terms.keys().enumerate() {
            if term.arguments.is_empty()
                && let Some(&other) = self.right.terms.get(term)
            {
                self.add_term(position, &[], other);
            }
        }
        let uses = Uses::new(self.left);
        let mut pair = Id(0);
        while let Some(&(left, _)) = self.pairs.all.get(pair.index()) {
            for &used in uses.of(left) {
                if self.terms.len() > term_limit {
                    return false;
                }
                self.match_term(pair, used);
            }
            pair.0 += 1;
        }
        true
    }

    /// Adds the copies of a left term that have `pair` where it is `used`. Each copy is found once:
    /// from the first occurrence of its latest argument.
    ///
    /// One choice for the other arguments costs one lookup, however many terms use `pair`. Where
    /// there are more choices than such terms on the right, those are tried instead.
    fn match_term(&mut self, pair: Id, used: Use) {
        let (position, place) = (used.term as usize, used.argument as usize);
        let (term, right) = (self.left.term(position).0, self.right);
        let is_due = |arguments: &Ids| {
            arguments[..place].iter().all(|&a| a < pair) && arguments.iter().all(|&a| a <= pair)
        };
        let others = term.arguments.iter().enumerate().filter(|&(other, _)| other != place);
        let choices =
            others.map(|(_, &a)| self.pairs.count(a, pair)).fold(1, usize::saturating_mul);

        if choices > 1 {
            let uses = self.right_uses.get_or_init(|| Uses::new(right));
            let uses = uses.of(self.pairs.all[pair.index()].1);
            if uses.len() < choices {
                let alike = uses.iter().filter(|other| other.argument == used.argument);
                let found = alike.filter_map(|other| self.paired(term, other.term as usize));
                for (arguments, value) in found.filter(|(it, _)| is_due(it)).collect::<Vec<_>>() {
                    self.add_term(position, &arguments, value);
                }
                return;
            }
        }
        for choice in 0..choices {
            let copy = self.choose(term, place, pair, choice);
            if is_due(&copy.arguments)
                && let Some(&value) = right.terms.get(&copy.map(|a| self.pairs.all[a.index()].1))
            {
                self.add_term(position, &copy.arguments, value);
            }
        }
    }

    /// The pairs of the arguments of a left and a right term that match, and the latter's value.
    fn paired(&self, term: &Term, right_position: usize) -> Option<(Ids, Id)> {
        let (other, value) = self.right.term(right_position);
        if other.symbol != term.symbol || other.arguments.len() != term.arguments.len() {
            return None;
        }
        let both = term.arguments.iter().copied().zip(other.arguments.iter().copied());
        Some((both.map(|both| self.pairs.get(both)).collect::<Option<_>>()?, value))
    }

    /// A left term on pairs: `pair` at `place`, and elsewhere those that the digits of `choice` pick.
    fn choose(&self, term: &Term, place: usize, pair: Id, mut choice: usize) -> Term {
        let mut places = 0..;
        term.map(|argument| {
            if places.next() == Some(place) {
                return pair;
            }
            let count = self.pairs.count(argument, pair);
            let digit = choice % count;
            choice /= count;
            self.pairs.nth(argument, digit)
        })
    }

    /// The graph, and the two origins of each of its values.
    pub fn finish(self) -> (Graph, Vec<(Id, Id)>) {
        let names = self.names();
        let name = |pair: Id| names[pair.index()];
        let size = names.iter().max().map_or(0, |last| last.index() + 1);
        let (mut graph, mut origins) = (self.graph, vec![(Id(0), Id(0)); size]);
        graph.classes = vec![Class::Free; size];
        for (&name, (left, right)) in names.iter().zip(self.pairs.all) {
            let class = &self.left[left];
            graph[name] = if *class == self.right[right] { class.clone() } else { class.general() };
            origins[name.index()] = (left, right);
        }
        graph.variables.iter_mut().for_each(|(_, value)| *value = name(*value));
        graph.constants.iter_mut().for_each(|(_, value)| *value = name(*value));
        let mut arguments = self.arguments.into_iter().map(name);
        let copies = self.terms.into_iter().map(|(position, value)| {
            let original = self.left.term(position as usize).0;
            (original.map(|_| arguments.next().expect("one for each argument")), name(value))
        });
        graph.terms = copies.collect::<Terms>();
        graph.list_free_ids();
        (graph, origins)
    }

    /// A value that is paired with itself keeps its name, so that neither side renames it. So does
    /// the first pair of every other left value.
    fn names(&self) -> Vec<Id> {
        let pairs = &self.pairs;
        let mut unused =
            (0..).map(Id).filter(|id| pairs.first.get(id.index()).is_none_or(Option::is_none));
        let name = |(pair, &(left, _)): (u32, &(Id, Id))| match pairs
            .get((left, left))
            .or(pairs.first[left.index()])
        {
            Some(heir) if heir == Id(pair) => left,
            _ => unused.next().expect("an endless range"),
        };
        (0..).zip(&pairs.all).map(name).collect()
    }
}
