//! Join and widening: the product of two e-graphs (the paper's Fig. 3).

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::bases::Operator;
use super::graph::{Class, Graph, Id, Ids, Term, Use, Uses};
use super::state::{State, Tidiness};

/// How many widenings in a row may give the graph more terms.
///
/// After them, each term of the left graph has one copy at most. Terms and variables then only get
/// fewer, and while they do not, classes only split; so the graph comes to rest. From then on the
/// left base domains are not even renamed, and their own widenings end the chain.
const GROWING_WIDENINGS: u8 = 2;

impl State {
    /// The join or widening of two collected states.
    pub fn raised(&self, operator: Operator<'_>, other: &State) -> State {
        let is_widening = matches!(operator, Operator::Widen(_));
        let mut result = self.clone();
        result.widenings = if is_widening { self.widenings.saturating_add(1) } else { 0 };
        result.hit_limit |= other.hit_limit;
        if Rc::ptr_eq(&self.graph, &other.graph) {
            result.bases.combine(operator, &other.bases);
            return result;
        }

        let copies_once = is_widening && self.widenings >= GROWING_WIDENINGS;
        let own =
            if copies_once { Cow::Borrowed(self) } else { self.with_offsets_of(&other.graph) };
        let other = other.with_offsets_of(&self.graph);
        let mut product = Product::new(&own.graph, &other.graph, copies_once);
        result.hit_limit |= !product.explore(self.signature.term_limit);
        let (graph, origins) = product.finish();
        result.bases = own.bases_over(&graph, |id| origins[id.index()].0);
        result.bases.combine(operator, &other.bases_over(&graph, |id| origins[id.index()].1));
        (result.graph, result.tidiness) = (Rc::new(graph), Tidiness::Collected);
        result
    }
}

/// The part of the product of two graphs that the client can name. Until [`Product::finish`], the
/// id of a pair is its position in `pairs`.
struct Product<'a> {
    left: &'a Graph,
    right: &'a Graph,
    pairs: IndexSet<(Id, Id), FxBuildHasher>,
    /// For each left value, its pairs that have been explored.
    partners: Vec<SmallVec<[Id; 2]>>,
    /// For each left term whether it has a copy, if it may have only one.
    copied: Option<Vec<bool>>,
    graph: Graph,
    terms: Vec<(Term, Id)>,
}

impl<'a> Product<'a> {
    fn new(left: &'a Graph, right: &'a Graph, copies_once: bool) -> Self {
        let mut product = Product {
            left,
            right,
            pairs: IndexSet::with_capacity_and_hasher(left.classes.len(), FxBuildHasher),
            partners: vec![SmallVec::new(); left.classes.len()],
            copied: copies_once.then(|| vec![false; left.terms.len()]),
            graph: Graph::default(),
            terms: Vec::with_capacity(left.terms.len()),
        };
        for (constant, own) in &left.constants {
            if let Some(other) = right.constant(constant) {
                let pair = product.pair(*own, other);
                product.graph.constants.push((constant.clone(), pair));
            }
        }
        let mut others = right.variables.iter().peekable();
        for &(variable, own) in &left.variables {
            while others.next_if(|(other, _)| *other < variable).is_some() {}
            if let Some(&(_, other)) = others.next_if(|(other, _)| *other == variable) {
                let pair = product.pair(own, other);
                product.graph.variables.push((variable, pair));
            }
        }
        for (position, term) in left.terms.keys().enumerate() {
            if term.arguments.is_empty()
                && let Some(&other) = right.terms.get(term)
            {
                product.add_term(position, Ids::new(), other);
            }
        }
        product
    }

    fn pair(&mut self, left: Id, right: Id) -> Id {
        Id(self.pairs.insert_full((left, right)).0 as u32)
    }

    fn add_term(&mut self, position: usize, arguments: Ids, right_value: Id) {
        if self.copied.as_mut().is_some_and(|copied| std::mem::replace(&mut copied[position], true))
        {
            return;
        }
        let (term, left_value) = self.left.term(position);
        let value = self.pair(left_value, right_value);
        self.terms.push((Term { symbol: term.symbol, arguments }, value));
    }

    /// Adds the terms that both graphs have, and says whether all were within the limit.
    fn explore(&mut self, term_limit: usize) -> bool {
        let (left_uses, right_uses) = (Uses::new(self.left), Uses::new(self.right));
        let mut pair = Id(0);
        while let Some(&(left, right)) = self.pairs.get_index(pair.index()) {
            self.partners[left.index()].push(pair);
            for &used in left_uses.of(left) {
                if self.terms.len() > term_limit {
                    return false;
                }
                self.match_term(pair, used, right_uses.of(right));
            }
            pair.0 += 1;
        }
        true
    }

    /// Adds the copies of a left term that have `pair` where it is `used`. Each copy is found once:
    /// from the first occurrence of its latest argument.
    ///
    /// Graphs that mostly agree leave one choice for the other arguments, which costs one lookup
    /// however many terms use `pair`. Where there are more choices than such terms, those are tried.
    fn match_term(&mut self, pair: Id, used: Use, right_uses: &[Use]) {
        let (position, place) = (used.term as usize, used.argument as usize);
        let (term, right) = (self.left.term(position).0, self.right);
        let is_due = |arguments: &Ids| {
            arguments[..place].iter().all(|&a| a < pair) && arguments.iter().all(|&a| a <= pair)
        };
        let others = term.arguments.iter().enumerate().filter(|&(other, _)| other != place);
        let counts = others.map(|(_, argument)| self.partners[argument.index()].len());
        let choices = counts.fold(1, usize::saturating_mul);

        if choices <= right_uses.len() {
            for choice in 0..choices {
                let arguments = self.choose(term, place, pair, choice);
                let copy = Term { symbol: term.symbol, arguments };
                if is_due(&copy.arguments)
                    && let Some(&value) = right.terms.get(&copy.map(|a| self.pairs[a.index()].1))
                {
                    self.add_term(position, copy.arguments, value);
                }
            }
            return;
        }
        for candidate in right_uses.iter().filter(|other| other.argument == used.argument) {
            let (other, value) = right.term(candidate.term as usize);
            if other.symbol != term.symbol || other.arguments.len() != term.arguments.len() {
                continue;
            }
            let both = term.arguments.iter().copied().zip(other.arguments.iter().copied());
            let paired = both.map(|both| self.pairs.get_index_of(&both).map(|at| Id(at as u32)));
            if let Some(arguments) = paired.collect::<Option<Ids>>().filter(is_due) {
                self.add_term(position, arguments, value);
            }
        }
    }

    /// Pairs for the arguments of a left term: `pair` at `place`, and elsewhere by the digits of
    /// `choice`.
    fn choose(&self, term: &Term, place: usize, pair: Id, mut choice: usize) -> Ids {
        let pick = |(other, argument): (usize, &Id)| {
            if other == place {
                return pair;
            }
            let partners = &self.partners[argument.index()];
            let digit = choice % partners.len();
            choice /= partners.len();
            partners[digit]
        };
        term.arguments.iter().enumerate().map(pick).collect()
    }

    /// The graph, and the two origins of each of its values.
    fn finish(mut self) -> (Graph, Vec<(Id, Id)>) {
        let names = self.names();
        let size = names.iter().max().map_or(0, |last| last.index() + 1);
        let mut origins = vec![(Id(0), Id(0)); size];
        self.graph.classes = vec![Class::Free; size];
        for (&name, &(left, right)) in names.iter().zip(&self.pairs) {
            let class = &self.left[left];
            self.graph[name] =
                if *class == self.right[right] { class.clone() } else { class.general() };
            origins[name.index()] = (left, right);
        }
        let name = |pair: Id| names[pair.index()];
        self.graph.variables.iter_mut().for_each(|(_, value)| *value = name(*value));
        self.graph.constants.iter_mut().for_each(|(_, value)| *value = name(*value));
        self.graph.terms =
            self.terms.iter().map(|(t, value)| (t.map(name), name(*value))).collect();
        self.graph.list_free_ids();
        (self.graph, origins)
    }

    /// A value that is paired with itself keeps its name, so that neither side renames it. So does
    /// one pair of every other left value.
    fn names(&self) -> Vec<Id> {
        let mut heirs = vec![None; self.left.classes.len()];
        for (position, &(left, right)) in self.pairs.iter().enumerate() {
            if left == right || heirs[left.index()].is_none() {
                heirs[left.index()] = Some(position);
            }
        }
        let mut unused =
            (0..).map(Id).filter(|id| heirs.get(id.index()).is_none_or(Option::is_none));
        let name = |(position, &(left, _)): (usize, &(Id, Id))| match heirs[left.index()] {
            Some(heir) if heir == position => left,
            _ => unused.next().expect("an endless range"),
        };
        self.pairs.iter().enumerate().map(name).collect()
    }
}
