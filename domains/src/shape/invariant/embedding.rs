//! The search for an embedding (McCloskey, Definition 3) that also meets the integer side's bounds.
//!
//! It is a constraint search. Each individual starts with the classes that its unary predicates
//! allow; placing one narrows the others by the binary predicates; what is left is checked once all
//! are placed. Narrowing removes only placements that no embedding has, so a failure is a real one
//! unless the search says that it gave up.

use super::Numbers;
use super::memory::Memory;
use crate::lang::Int;
use crate::shape::logic::{Class, Classes, Meaning, Predicate, Sort, Structure};
use crate::shape::model::{Bound, Dimension, Equation, Quantity};

/// How many placements the search may take back.
const BACKTRACKS: usize = 300;

pub(super) enum Failure {
    /// The value of a nullary predicate is wrong.
    Fact(Predicate),
    /// This individual fits no node, and the last to go was refused by this predicate.
    Homeless(Sort, usize, Option<Predicate>),
    Empty(Class),
    Bound(Bound),
    Equation(Equation),
    GaveUp,
}

impl Failure {
    pub fn describe(&self, memory: &Memory<'_>) -> String {
        let name = |predicate: Predicate| &memory.model.vocabulary()[predicate].name;
        match *self {
            Failure::Equation(ref equation) => super::show::equation(memory.model, equation),
            Failure::Fact(predicate) => format!("the value of {}", name(predicate)),
            Failure::Homeless(sort, individual, by) => {
                let by = by.map(|predicate| format!(" (see {})", name(predicate)));
                format!("no node for {}{}", memory.show(sort, individual), by.unwrap_or_default())
            }
            Failure::Empty(node) => format!("{node} is not empty"),
            Failure::Bound(bound) => super::show::bound(memory.model, bound),
            Failure::GaveUp => "the search gave up".to_owned(),
        }
    }
}

/// For each sort and individual, the nodes that it may still go to.
type Options = Vec<Vec<Classes>>;

struct Search<'a> {
    memory: &'a Memory<'a>,
    heap: &'a Structure,
    bounds: &'a [Bound],
    equations: &'a [Equation],
    /// The nodes to which some individual must go.
    inhabited: Classes,
    backtracks: usize,
}

pub(super) fn search(
    memory: &Memory<'_>,
    heap: &Structure,
    Numbers { bounds, equations }: &Numbers,
) -> Result<(), Failure> {
    let vocabulary = memory.model.vocabulary();
    let mut options: Options = Vec::new();
    for sort in vocabulary.sorts() {
        options.push(vec![heap.members(sort) - heap.fixed(); memory.size(sort)]);
        if let Some(null) = sort.null() {
            options[sort.index()][0] = null.into();
        }
    }
    let mut search =
        Search { memory, heap, bounds, equations, inhabited: Classes::NONE, backtracks: 0 };
    search.inhabited = heap.present().filter(|node| search.is_fully_sampled(node));
    for (predicate, declaration) in vocabulary.predicates() {
        let is_function = declaration.meaning == Meaning::Function;
        match declaration.sorts[..] {
            [] if !heap.get(predicate, &[]).allows(memory.holds(predicate, &[])) => {
                return Err(Failure::Fact(predicate));
            }
            [_] if is_function && !search.agrees_on_definedness(predicate, &[], &[]) => {
                return Err(Failure::Fact(predicate));
            }
            [sort] => search.narrow(&mut options, sort, Some(predicate), |individual, nodes| {
                nodes & heap.row(predicate, &[]).may_be(memory.holds(predicate, &[individual]))
            })?,
            [sort, _] if is_function => {
                search.narrow(&mut options, sort, Some(predicate), |individual, nodes| {
                    nodes.filter(|node| {
                        search.agrees_on_definedness(predicate, &[individual], &[node])
                    })
                })?
            }
            _ => {}
        }
    }
    search.bound_by_scalars(&mut options)?;
    let everyone =
        vocabulary.sorts().flat_map(|sort| (0..memory.size(sort)).map(move |at| (sort, at)));
    search.place(options, everyone.collect())
}

impl Search<'_> {
    fn narrow(
        &self,
        options: &mut Options,
        sort: Sort,
        by: Option<Predicate>,
        keep: impl Fn(usize, Classes) -> Classes,
    ) -> Result<(), Failure> {
        for (individual, nodes) in options[sort.index()].iter_mut().enumerate() {
            *nodes = keep(individual, *nodes);
            if nodes.is_empty() {
                return Err(Failure::Homeless(sort, individual, by));
            }
        }
        Ok(())
    }

    fn agrees_on_definedness(&self, function: Predicate, keys: &[usize], nodes: &[Class]) -> bool {
        self.heap
            .row(function, nodes)
            .at(Class::UNDEFINED)
            .allows(self.memory.row(function, keys) == 0)
    }

    fn sort_of(&self, node: Class) -> Option<Sort> {
        self.memory.model.vocabulary().sorts().find(|&sort| self.heap.members(sort).contains(node))
    }

    /// Keeps each individual out of the classes whose bounds against plain variables it breaks.
    fn bound_by_scalars(&self, options: &mut Options) -> Result<(), Failure> {
        for bound in self.bounds {
            let (member, scalar) = match (bound.left.class, bound.right.class) {
                (_, Class::UNDEFINED) => (bound.left, bound.right),
                (Class::UNDEFINED, _) => (bound.right, bound.left),
                _ => continue,
            };
            let Some(sort) =
                self.sort_of(member.class).filter(|_| member.quantity != Quantity::SIZE)
            else {
                continue;
            };
            let scalar = self.memory.measure(scalar.quantity, None);
            for (individual, nodes) in options[sort.index()].iter_mut().enumerate() {
                if nodes.contains(member.class) {
                    let own = self.memory.measure(member.quantity, Some((sort, individual)));
                    let excess = own.zip(scalar.as_ref()).map(|(own, scalar)| {
                        if member == bound.left { own - scalar } else { scalar - own }
                    });
                    *nodes -= Classes::from(member.class)
                        .when(excess.is_none_or(|excess| excess > bound.most.into()));
                    if nodes.is_empty() {
                        return Err(Failure::Bound(*bound));
                    }
                }
            }
        }
        Ok(())
    }

    /// Places the individuals that are `open`, those with the fewest options first.
    fn place(&mut self, mut options: Options, mut open: Vec<(Sort, usize)>) -> Result<(), Failure> {
        loop {
            let choices = |&(sort, individual): &(Sort, usize)| options[sort.index()][individual];
            let Some(next) = (0..open.len()).min_by_key(|&at| choices(&open[at]).len()) else {
                return self.verify(&options);
            };
            let (sort, individual) = open.swap_remove(next);
            let nodes = choices(&(sort, individual));
            if let Some(node) = nodes.single() {
                self.fix(&mut options, sort, individual, node)?;
                continue;
            }
            self.require_presence(&options)?;
            let mut failure = Failure::GaveUp;
            let single = nodes - self.heap.summaries();
            for node in single.into_iter().chain(nodes - single) {
                let mut chosen = options.clone();
                chosen[sort.index()][individual] = node.into();
                match self
                    .fix(&mut chosen, sort, individual, node)
                    .and_then(|()| self.place(chosen, open.clone()))
                {
                    Err(Failure::GaveUp) => return Err(Failure::GaveUp),
                    Err(_) if self.backtracks == BACKTRACKS => return Err(Failure::GaveUp),
                    Err(reason) => (failure, self.backtracks) = (reason, self.backtracks + 1),
                    Ok(()) => return Ok(()),
                }
            }
            return Err(failure);
        }
    }

    /// Narrows everyone's options to those that agree with one individual's being in `node`.
    fn fix(
        &self,
        options: &mut Options,
        sort: Sort,
        own: usize,
        node: Class,
    ) -> Result<(), Failure> {
        let (memory, heap) = (self.memory, self.heap);
        if !heap.summaries().contains(node) {
            self.narrow(options, sort, None, |other, nodes| {
                nodes - Classes::from(node).when(other != own)
            })?;
        }
        for (predicate, declaration) in memory.model.vocabulary().predicates() {
            let [from, to] = declaration.sorts[..] else { continue };
            if from == sort {
                let (row, concrete) = (heap.row(predicate, &[node]), memory.row(predicate, &[own]));
                self.narrow(options, to, Some(predicate), |other, nodes| {
                    nodes & row.may_be(concrete >> other & 1 == 1)
                })?;
            }
            if to == sort {
                let column = [false, true].map(|value| {
                    heap.members(from).filter(|key| heap.get(predicate, &[key, node]).allows(value))
                });
                self.narrow(options, from, Some(predicate), |other, nodes| {
                    nodes & column[usize::from(memory.holds(predicate, &[other, own]))]
                })?;
            }
        }
        Ok(())
    }

    /// Whether all that could be a member of a node is an individual here. Only some integers are,
    /// so a class of them may rightly seem empty, unless its bounds leave room for no others.
    fn is_fully_sampled(&self, node: Class) -> bool {
        let Some(sort) = self.sort_of(node) else { return false };
        let own = Quantity::VALUE.at(node);
        let scalar = |other: Dimension| {
            self.memory.measure(other.quantity, None).filter(|_| other.class == Class::UNDEFINED)
        };
        let above = self.bounds.iter().filter(|bound| bound.left == own);
        let below = self.bounds.iter().filter(|bound| bound.right == own);
        let most = || above.filter_map(|bound| Some(scalar(bound.right)? + bound.most)).min();
        let least = || below.filter_map(|bound| Some(scalar(bound.left)? - bound.most)).max();
        sort.null().is_some()
            || least()
                .zip(most())
                .is_some_and(|(least, most)| self.memory.has_all_between(sort, &least, &most))
    }

    fn require_presence(&self, options: &Options) -> Result<(), Failure> {
        let unfilled = options.iter().flatten().fold(self.inhabited, |left, &nodes| left - nodes);
        unfilled.into_iter().next().map_or(Ok(()), |node| Err(Failure::Empty(node)))
    }

    /// Checks what [`Search::fix`] does not, once every individual has its node.
    fn verify(&self, options: &Options) -> Result<(), Failure> {
        self.require_presence(options)?;
        let (memory, heap) = (self.memory, self.heap);
        let node = |sort: Sort, individual: usize| {
            options[sort.index()][individual].single().expect("it was placed")
        };
        for (predicate, declaration) in memory.model.vocabulary().predicates() {
            let [first, second, last] = declaration.sorts[..] else { continue };
            let agrees = |keys: [usize; 2]| {
                let nodes = [node(first, keys[0]), node(second, keys[1])];
                let (row, concrete) = (heap.row(predicate, &nodes), memory.row(predicate, &keys));
                (declaration.meaning != Meaning::Function
                    || self.agrees_on_definedness(predicate, &keys, &nodes))
                    && (0..memory.size(last))
                        .all(|at| row.at(node(last, at)).allows(concrete >> at & 1 == 1))
            };
            if !memory.tuples(&[first, second]).all(agrees) {
                return Err(Failure::Fact(predicate));
            }
        }
        let mut ranges = rustc_hash::FxHashMap::default();
        for &bound in self.bounds {
            for dimension in [bound.left, bound.right] {
                ranges.entry(dimension).or_insert_with(|| self.range(options, dimension));
            }
            let holds = match (&ranges[&bound.left], &ranges[&bound.right]) {
                (Range::Between(_, most), Range::Between(least, _)) => {
                    most - least <= bound.most.into()
                }
                (Range::Empty, _) | (_, Range::Empty) => true,
                _ => false,
            };
            if !holds {
                return Err(Failure::Bound(bound));
            }
        }
        let broken = self.equations.iter().find(|equation| !self.satisfies(options, equation));
        broken.map_or(Ok(()), |equation| Err(Failure::Equation(equation.clone())))
    }

    fn satisfies(&self, options: &Options, equation: &Equation) -> bool {
        let mut sum = Int::from(equation.constant);
        for &(weight, dimension) in &equation.terms {
            match self.range(options, dimension) {
                Range::Between(least, most) if least == most => sum += least * weight,
                // The one member of a class of integers need not be among those that were sampled.
                Range::Empty
                    if self.sort_of(dimension.class).is_some_and(|it| it.null().is_none()) =>
                {
                    return true;
                }
                _ => return false,
            }
        }
        sum == Int::ZERO
    }

    fn range(&self, options: &Options, Dimension { quantity, class }: Dimension) -> Range {
        let keys: Vec<_> = match self.sort_of(class) {
            None if class == Class::UNDEFINED => vec![None],
            None => Vec::new(),
            Some(sort) => {
                let placed = options[sort.index()]
                    .iter()
                    .enumerate()
                    .filter(|(_, nodes)| nodes.contains(class));
                placed.map(|(individual, _)| Some((sort, individual))).collect()
            }
        };
        if quantity == Quantity::SIZE {
            return Range::Between(keys.len().into(), keys.len().into());
        }
        let values: Option<Vec<Int>> =
            keys.into_iter().map(|key| self.memory.measure(quantity, key)).collect();
        match values.as_ref().map(|values| values.iter().min().zip(values.iter().max())) {
            None => Range::Undefined,
            Some(None) => Range::Empty,
            Some(Some((least, most))) => Range::Between(least.clone(), most.clone()),
        }
    }
}

/// The values of a dimension on the members of its class.
enum Range {
    Empty,
    /// On some member it is undefined, and so could be anything.
    Undefined,
    Between(Int, Int),
}
