//! One disjunct: a structure with its integer side, and the operations that statements are made of.

use super::logic::{
    Full, Infeasible, Node, NodeMap, Nodes, Predicate, Row, Sort, Structure, Transition, Truth,
};
use super::model::{Core, Dimension, Model, Number, Place, Quantity};
use super::{Abstraction, Integers};
use crate::base::Thresholds;

/// The two sides could trade ever tighter bounds, so saturation stops after this many rounds.
const SATURATION_ROUNDS: usize = 6;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// No run gets here.
    Infeasible,
    /// The result is too large, or cannot be expressed, so anything may have happened.
    Limit,
}

impl From<Infeasible> for Halt {
    fn from(_: Infeasible) -> Halt {
        Halt::Infeasible
    }
}

impl From<Full> for Halt {
    fn from(_: Full) -> Halt {
        Halt::Limit
    }
}

/// Gathers the cases of a case analysis, leaving out those that are infeasible.
pub(crate) fn feasible<T>(
    cases: impl IntoIterator<Item = Result<T, Halt>>,
) -> Result<Vec<T>, Halt> {
    cases.into_iter().filter(|case| !matches!(case, Err(Halt::Infeasible))).collect()
}

/// What is written to a place.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A reference, which may be [`Node::UNDEFINED`].
    Reference(Node),
    /// An integer or a term, and whether it is defined.
    Plain(Number, Truth),
}

impl Value {
    pub const ARBITRARY: Value = Value::Plain(Number::Unknown, Truth::True);

    pub fn node(&self) -> Node {
        match self {
            Value::Reference(node) => *node,
            Value::Plain(..) => Node::UNDEFINED,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Case<N> {
    pub heap: Structure,
    pub integers: N,
}

impl<N: Integers> Case<N> {
    /// The memory in which nothing is defined or allocated.
    pub fn empty(model: &Model) -> Result<Self, Halt> {
        let vocabulary = model.vocabulary();
        let mut heap = Structure::new(vocabulary);
        for sort in vocabulary.sorts().filter(|sort| sort.null().is_none()) {
            heap.add(vocabulary, sort, true)?;
        }
        if let Some(stack) = &model.layout.stack {
            let empty = Row::exactly(heap.members(stack.sort), heap.range(vocabulary, stack.top));
            heap.set_row(stack.top, &[], empty);
        }
        model.logic.sharpen(&mut heap)?;
        let mut case = Case { heap: heap.clone(), integers: N::default() };
        case.saturate(model, heap)?;
        Ok(case)
    }

    /// Sharpens both sides, and lets them trade facts (Fig. 3.1). The heap was last `sharp`.
    pub fn saturate(&mut self, model: &Model, mut sharp: Structure) -> Result<(), Infeasible> {
        for _ in 0..SATURATION_ROUNDS {
            model.logic.sharpen_since(&mut self.heap, &sharp)?;
            if N::DERIVE.is_none() {
                break;
            }
            sharp.clone_from(&self.heap);
            self.integers.exchange(model, &mut self.heap)?;
            if self.heap == sharp {
                break;
            }
        }
        Ok(())
    }

    /// Itself with a further assumption, saturated.
    pub fn refined<T>(
        &self,
        model: &Model,
        assume: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(Self, T), Halt> {
        let mut case = self.clone();
        let outcome = assume(&mut case)?;
        case.saturate(model, self.heap.clone())?;
        Ok((case, outcome))
    }

    /// Assumes the value of an atom on single nodes.
    pub fn assuming(
        self,
        model: &Model,
        predicate: Predicate,
        at: &[Node],
        value: bool,
    ) -> Result<Self, Halt> {
        let is_single = at.iter().all(|&node| !self.heap.summaries().contains(node));
        match self.heap.get(predicate, at) {
            Truth::Unknown if is_single => {
                let assume = |case: &mut Self| {
                    case.heap.set(predicate, at, value.into());
                    Ok(())
                };
                Ok(self.refined(model, assume)?.0)
            }
            truth if truth.allows(value) => Ok(self),
            _ => Err(Halt::Infeasible),
        }
    }

    /// The cases in which a function's value is one individual, which lies `among` these nodes.
    pub fn focus(
        self,
        (model, abstraction): (&Model, Abstraction),
        function: Predicate,
        keys: &[Node],
        among: Nodes,
    ) -> Result<Vec<(Self, Node)>, Halt> {
        let row = self.heap.row(function, keys);
        if let Some(value) =
            row.holds.single().filter(|&value| self.heap.individuals().contains(value))
        {
            return Ok(among.contains(value).then_some((self, value)).into_iter().collect());
        }
        let cases = feasible((row.holds & among).into_iter().map(|candidate| {
            self.refined(model, |case| {
                let value = case.heap.focus(function, keys, candidate)?;
                if value != candidate {
                    case.integers.split(&case.heap, candidate, value);
                }
                Ok(value)
            })
        }))?;
        let mut decided = Vec::new();
        for (case, value) in cases {
            decided.extend(
                case.with_nodes_as(model, abstraction)?.into_iter().map(|case| (case, value)),
            );
        }
        Ok(decided)
    }

    /// The cases that an abstraction can express: TVLA's has no node of objects that may be empty.
    fn with_nodes_as(self, model: &Model, abstraction: Abstraction) -> Result<Vec<Self>, Halt> {
        let doubtful = (self.live(model) - self.heap.present()).into_iter().next();
        let Some(node) = doubtful.filter(|_| abstraction == Abstraction::EqualNames) else {
            return Ok(vec![self]);
        };
        let both = feasible([true, false].map(|is_present| {
            let decide = |case: &mut Self| {
                case.heap.set_present(node, is_present);
                case.heap.remove(Nodes::from(node).when(!is_present));
                Ok(())
            };
            self.refined(model, decide)?.0.with_nodes_as(model, abstraction)
        }))?;
        Ok(both.into_iter().flatten().collect())
    }

    /// Splits the summary nodes of objects on which a predicate is ½, given its single `keys`.
    pub fn divide(
        self,
        (model, abstraction): (&Model, Abstraction),
        by: Predicate,
        keys: &[Node],
    ) -> Result<Vec<Self>, Halt> {
        let mixed = self.heap.row(by, keys).unknown() & self.heap.summaries() & self.live(model);
        if mixed.is_empty() {
            return Ok(vec![self]);
        }
        let divide = |Case { heap, integers }: &mut Self| {
            for node in mixed {
                let part = heap.split(node)?;
                let row = heap.row(by, keys).forced(node.into(), false).forced(part.into(), true);
                heap.set_row(by, keys, row);
                integers.split(heap, node, part);
            }
            Ok(())
        };
        self.refined(model, divide)?.0.with_nodes_as(model, abstraction)
    }

    /// The nodes that are not classes of integers or terms.
    pub fn references(&self, model: &Model) -> Nodes {
        let sorts = model.vocabulary().sorts().filter(|sort| sort.null().is_some());
        sorts.fold(Nodes::NONE, |all, sort| all | self.heap.members(sort))
    }

    /// The nodes of live objects and of frames.
    pub fn live(&self, model: &Model) -> Nodes {
        model.layout.live_nodes(&self.heap)
    }

    /// Adds a node for an object that is about to be allocated.
    pub fn unallocated(&self, model: &Model, sort: Sort) -> Result<(Self, Node), Halt> {
        self.refined(model, |case| Ok(case.heap.add(model.vocabulary(), sort, false)?))
    }

    /// Makes some writes at once, and brings all predicates up to date.
    pub fn update(
        self,
        model: &Model,
        write: impl FnOnce(&mut Update<'_, N>),
    ) -> Result<Self, Halt> {
        let transition = Transition::new(&model.logic, self.heap);
        let mut update = Update {
            model,
            transition,
            integers: self.integers,
            assigned: Vec::new(),
            reshapes: false,
        };
        write(&mut update);
        let Update { mut transition, mut integers, mut assigned, reshapes, .. } = update;
        model.logic.propagate(&mut transition, |predicate, transition| {
            integers.follow(model, Some(predicate), transition, &mut assigned);
        });
        integers.follow(model, None, &mut transition, &mut assigned);
        let sharp = if reshapes { transition.before() } else { transition.after() }.clone();
        let mut case = Case { heap: transition.finish(), integers };
        case.collect_garbage(model);
        if reshapes || !assigned.is_empty() {
            case.saturate(model, sharp)?;
        }
        Ok(case)
    }

    /// A deleted object is an individual only while something points to it.
    fn collect_garbage(&mut self, model: &Model) {
        let dead = self.references(model) - self.heap.fixed() - self.live(model);
        if dead.is_empty() {
            return;
        }
        let (mut possibly, mut surely) = (Nodes::NONE, Nodes::NONE);
        for &(function, _) in
            model.layout.cores.iter().filter(|(_, core)| matches!(core, Core::Value(_)))
        {
            for keys in self.heap.keys(&model.vocabulary()[function].sorts) {
                let row = self.heap.row(function, &keys);
                possibly |= row.holds;
                surely |=
                    row.certain().when(keys.iter().all(|&key| self.heap.present().contains(key)));
            }
        }
        (dead - surely).into_iter().for_each(|node| self.heap.set_present(node, false));
        self.heap.remove(dead - possibly);
    }

    pub fn regrouped(&self, map: &NodeMap) -> Self {
        Case { heap: self.heap.regrouped(map), integers: self.integers.regrouped(&self.heap, map) }
    }

    /// The join, or widening, with a case whose nodes are numbered alike.
    pub fn join_with(&mut self, other: &Self, thresholds: Option<&Thresholds>) {
        let own = self.heap.clone();
        self.heap.join_with(&other.heap);
        // A structure can grow only so often, and while it does a join is enough.
        let thresholds = thresholds.filter(|_| self.heap.is_below(&own));
        self.integers.join_with(&other.integers, [&own, &other.heap], thresholds);
    }
}

/// The writes of [`Case::update`].
pub(crate) struct Update<'m, N> {
    model: &'m Model,
    transition: Transition,
    pub integers: N,
    assigned: Vec<Dimension>,
    /// Whether a map has changed, after which it pays to sharpen.
    reshapes: bool,
}

impl<N: Integers> Update<'_, N> {
    fn write(&mut self, predicate: Predicate, keys: &[Node], row: Row, is_weak: bool) {
        self.reshapes |= predicate.arity() > 1;
        match is_weak {
            true => self.transition.write_weakly(predicate, keys, row),
            false => self.transition.write(predicate, keys, row),
        }
    }

    fn includes_summary(&self, nodes: &[Node]) -> bool {
        nodes.iter().any(|&node| self.transition.before().summaries().contains(node))
    }

    /// Sets a core relation at one individual of each of these nodes.
    pub fn set(&mut self, relation: Predicate, at: &[Node], truth: Truth) {
        let (&last, keys) = at.split_last().unwrap_or((&Node::UNDEFINED, &[]));
        self.write(relation, keys, Row::uniform(truth, last.into()), self.includes_summary(at));
    }

    /// Sets a function at one individual of each key.
    pub fn point(&mut self, function: Predicate, keys: &[Node], value: Node) {
        let range = self.transition.before().range(self.model.vocabulary(), function);
        self.write(function, keys, Row::exactly(value, range), self.includes_summary(keys));
    }

    pub fn store(&mut self, place: &Place, keys: &[Node], value: &Value) {
        if let Some(function) = place.value {
            return self.point(function, keys, value.node());
        }
        let Value::Plain(number, defined) = value else { unreachable!("programs are well typed") };
        if let Some(predicate) = place.defined {
            self.set(predicate, keys, *defined);
        }
        if let Some(quantity) = place.quantity {
            self.assign(quantity.at(keys.first().copied().unwrap_or(Node::UNDEFINED)), number);
        }
    }

    pub fn assign(&mut self, target: Dimension, value: &Number) {
        self.integers.assign(self.transition.before(), target, value);
        self.assigned.push(target);
    }

    /// Makes a place undefined: wholly, or wherever `key` is one of its keys.
    pub fn clear(&mut self, place: &Place, key: Option<Node>) {
        if let Some(predicate) = place.value.or(place.defined) {
            let vocabulary = self.model.vocabulary();
            let range = self.transition.before().range(vocabulary, predicate);
            for keys in self.transition.before().keys(&vocabulary[predicate].sorts) {
                let cleared =
                    key.filter(|key| !keys.contains(key)).map_or(range, |key| range & key);
                match place.value {
                    Some(_) if cleared != range => {}
                    Some(_) => {
                        self.write(predicate, &keys, Row::exactly(Node::UNDEFINED, range), false)
                    }
                    None => {
                        self.write(predicate, &keys, Row::uniform(Truth::False, cleared), false)
                    }
                }
            }
        }
        if let Some(quantity) = place.quantity {
            self.integers.forget(&|gone| {
                gone.quantity == quantity && key.is_none_or(|key| key == gone.class)
            });
        }
    }

    pub fn allocate(&mut self, sort: Sort, object: Node) {
        self.set(self.model.layout.live(sort).expect("a reference sort"), &[object], Truth::True);
        self.assign(Quantity::SIZE.at(object), &Number::Constant(1.into()));
    }

    /// No run can read the fields of a deleted object, so they become undefined.
    pub fn delete(&mut self, sort: Sort, object: Node) {
        self.set(self.model.layout.live(sort).expect("a reference sort"), &[object], Truth::False);
        for place in self.model.layout.places.values().filter(|place| place.keys.contains(&sort)) {
            self.clear(place, Some(object));
        }
        self.integers.forget(&|gone| gone.class == object);
    }
}
