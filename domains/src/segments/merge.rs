//! The join, the widening and the order of graphs, all by one walk over two of them in step.
//!
//! **Idea.** Two objects that the same path leads to become one. A segment meets another segment, an
//! anonymous object, which counts as a list of one, or nothing at all, which counts as an empty list.
//! Where the walk finds anything else, the graphs stay apart.
//!
//! **Invariant.** Each new node has at most one *source* on each side, no node is a source twice, and
//! only a segment that may be empty lacks one. Each new value covers the two that it was made from,
//! once its pointer is read as one to the source, or past the segment that has none.
//!
//! **Why it is sound.** A memory of either side is cut into parts for the sources and their private
//! parts. By the invariant, these are parts for the new nodes. The left side covers the right one if
//! the walk never has to make more of a node or a value than the left side had.
//!
//! **Example.** `x → a → null` meets `x → b → (2+) → null`. The objects `a` and `b` pair up. Then the
//! segment meets `null`, so it may be empty, and its exit pairs with that `null`: `x → c → (0+) → null`.

use std::rc::Rc;

use super::fold::Root;
use super::graph::{Graph, Links, Node, NodeSet, Segment};
use super::value::{End, Pointer, Value};
use crate::base::Thresholds;

/// Only a pointer that stands for itself, through empty segments, leads deeper than this.
const DEEPEST: usize = 400;

const LEFT: usize = 0;
const RIGHT: usize = 1;

#[derive(Clone, Copy)]
pub enum Mode<'t> {
    /// Fails unless the left side covers the right one.
    Cover,
    Join,
    /// As a join, but a bound of the left side that has to move goes to the next threshold.
    Widen(&'t Thresholds),
}

/// What a set of alternatives is made of.
pub trait Mergeable: Sized {
    /// One that covers both, if they are alike.
    fn merged(&self, other: &Self, mode: Mode<'_>) -> Option<Self>;

    fn covers(&self, other: &Self) -> bool;
}

/// As members of a segment.
impl Mergeable for Graph {
    fn merged(&self, other: &Graph, mode: Mode<'_>) -> Option<Graph> {
        merge([self, other], Root::Member, mode)
    }

    fn covers(&self, other: &Graph) -> bool {
        self == other || self.merged(other, Mode::Cover).is_some()
    }
}

/// Adds an alternative, and merges it with all that are like it.
pub fn absorb<T: Mergeable>(alternatives: &mut Vec<T>, mut new: T, mode: Mode<'_>) {
    if alternatives.iter().any(|old| old.covers(&new)) {
        return;
    }
    let partner = |alternatives: &[T], new: &T| {
        alternatives.iter().enumerate().find_map(|(at, old)| Some((at, old.merged(new, mode)?)))
    };
    while let Some((at, merged)) = partner(alternatives, &new) {
        alternatives.remove(at);
        new = merged;
    }
    alternatives.retain(|old| !new.covers(old));
    alternatives.push(new);
}

/// A graph that covers both. Under [`Mode::Cover`] it only tells that the left one does.
pub fn merge(sides: [&Graph; 2], root: Root, mode: Mode<'_>) -> Option<Graph> {
    let mut walk = Walk {
        sides,
        root,
        mode,
        merged: Graph { nodes: Vec::new() },
        sources: Vec::new(),
        images: sides.map(|side| vec![None; side.nodes.len()]),
        depth: 0,
    };
    walk.objects([0, 0])?;
    (0..walk.sources.len()).try_for_each(|node| walk.complete(node))?;
    if !matches!(mode, Mode::Cover) {
        walk.merged.compact();
    }
    Some(walk.merged)
}

/// A node of one side, with its private part if it is an object that becomes a member.
type Source = Option<(usize, NodeSet)>;

struct Walk<'a> {
    sides: [&'a Graph; 2],
    root: Root,
    mode: Mode<'a>,
    merged: Graph,
    sources: Vec<[Source; 2]>,
    /// For each side, the new node that each of its nodes is the source of.
    images: [Vec<Option<usize>>; 2],
    depth: usize,
}

impl<'a> Walk<'a> {
    fn is_test(&self) -> bool {
        matches!(self.mode, Mode::Cover)
    }

    fn node(&self, side: usize, node: usize) -> &'a Node {
        &self.sides[side].nodes[node]
    }

    fn add(&mut self, sources: [Source; 2], segment: Option<Segment>) -> Option<usize> {
        let node = Node { fields: Vec::new(), segment: segment.map(Rc::new) };
        let node = self.merged.add(Rc::new(node)).ok()?;
        for (images, source) in self.images.iter_mut().zip(sources) {
            source.inspect(|&(source, _)| images[source] = Some(node));
        }
        self.sources.push(sources);
        Some(node)
    }

    fn pair(&mut self, values: [&'a Value; 2]) -> Option<Value> {
        self.depth += 1;
        let paired = (self.depth < DEEPEST).then(|| self.values(values))?;
        self.depth -= 1;
        paired
    }

    fn values(&mut self, values: [&'a Value; 2]) -> Option<Value> {
        let pointers = values.map(Value::local);
        let images = [LEFT, RIGHT].map(|side| self.images[side][pointers[side]?.local()?]);
        for side in [LEFT, RIGHT] {
            if let Some(node) = images[side].filter(|&it| self.sources[it][1 - side].is_none()) {
                return self.pass(node, side, values);
            }
        }
        let unmet = [LEFT, RIGHT].map(|side| pointers[side].filter(|_| images[side].is_none()));
        for side in [LEFT, RIGHT] {
            let Some(pointer) = unmet[side] else { continue };
            if let Some(segment) = &self.node(side, pointer.node.into()).segment {
                return self.segment((side, pointer, segment), unmet[1 - side], values);
            }
        }
        let (left, right) = match pointers {
            [None, None] => return self.scalars(values),
            [left, right] => (left?, right?),
        };
        match images {
            [None, None] => self.objects([left, right].map(|it| it.node.into())),
            [Some(node), Some(same)] if node == same => {
                // A single object is both ends of its list.
                let is_single =
                    |side, it: Pointer| self.node(side, it.node.into()).segment.is_none();
                let end = if is_single(LEFT, left) { right.end } else { left.end };
                (is_single(RIGHT, right) || right.end == end).then(|| Pointer::to(node, end).into())
            }
            _ => None,
        }
    }

    fn scalars(&self, [left, right]: [&Value; 2]) -> Option<Value> {
        let is_number = |value: &Value| matches!(value, Value::Number(_) | Value::Label(_));
        let covers = match left {
            Value::Defined => right.pointer().is_none(),
            Value::Wild => right.is_inert(),
            Value::Number(range) => is_number(right) && right.range().is_within(range),
            _ => left == right,
        };
        match (self.mode, left, right) {
            _ if left == right => Some(left.clone()),
            (Mode::Cover, ..) => covers.then(|| left.clone()),
            _ if left.is_structural() || right.is_structural() => None,
            (Mode::Widen(stops), Value::Number(old), Value::Number(new)) => {
                Some(old.widen(new, stops).into())
            }
            (_, Value::Number(one), Value::Number(other)) => Some(one.join(other).into()),
            _ if left.is_inert() && right.is_inert() => Some(Value::Wild),
            _ => Some(Value::Defined),
        }
    }

    fn objects(&mut self, objects: [usize; 2]) -> Option<Value> {
        let node = self.add(objects.map(|it| Some((it, 0))), None)?;
        let [left, right] = [LEFT, RIGHT].map(|side| self.node(side, objects[side]));
        let mut further = right.fields.iter().filter(|(slot, _)| left.get(*slot).is_none());
        further.all(|(_, value)| value.pointer().is_none()).then_some(())?;
        let mut fields = Vec::with_capacity(left.fields.len());
        for (slot, value) in &left.fields {
            match right.get(*slot) {
                Some(other) => fields.push((*slot, self.pair([value, other])?)),
                None if self.is_test() || value.pointer().is_some() => return None,
                None => {}
            }
        }
        self.merged.node_mut(node).fields = fields;
        Some(Pointer::to(node, End::First).into())
    }

    /// One side points to a segment that has not been met, and the other perhaps to such a node.
    fn segment(
        &mut self,
        (side, pointer, segment): (usize, Pointer, &Segment),
        other: Option<Pointer>,
        values: [&'a Value; 2],
    ) -> Option<Value> {
        let (links, own) = (segment.links, usize::from(pointer.node));
        let (mut sources, mut least) = ([None; 2], 0);
        sources[side] = Some((own, 0));
        if let Some(other) = other {
            let (graph, position) = (self.sides[1 - side], usize::from(other.node));
            let node = &graph.nodes[position];
            let private = match &node.segment {
                Some(it) if it.links == links && other.end == pointer.end => Some(0),
                Some(_) => return None,
                None if !node.kind(links).eq(self.node(side, own).kind(links)) => None,
                None => graph.private_part(position, links, self.root),
            };
            sources[1 - side] = private.map(|private| (position, private));
            least = private.map_or(0, |_| node.segment.as_ref().map_or(1, |it| it.least));
        }
        if self.is_test() && (side == RIGHT || least < segment.least) {
            return None;
        }
        let merged = Segment { links, least: least.min(segment.least), members: Vec::new() };
        let node = self.add(sources, Some(merged))?;
        let [Some((left, _)), Some((right, _))] = sources else {
            return self.pass(node, side, values);
        };
        for slot in links.slots() {
            let ends = [self.node(LEFT, left).get(slot)?, self.node(RIGHT, right).get(slot)?];
            let value = self.pair(ends)?;
            self.merged.node_mut(node).set(slot, Some(value));
        }
        Some(Pointer::to(node, pointer.end).into())
    }

    /// The segment that one side points to is empty on the other, whose value must lie beyond it.
    fn pass(&mut self, node: usize, side: usize, mut values: [&'a Value; 2]) -> Option<Value> {
        let pointer = values[side].local()?;
        let source = self.node(side, pointer.node.into());
        values[side] = source.beyond(pointer.end);
        let (slot, beyond) =
            (source.segment.as_ref()?.links.from(pointer.end)?, self.pair(values)?);
        let merged = self.merged.node_mut(node);
        merged.get(slot).is_none_or(|known| *known == beyond).then_some(())?;
        merged.set(slot, Some(beyond));
        Some(Pointer::to(node, pointer.end).into())
    }

    /// Gives a segment its members, which may point to any node, and the ends that no pointer led to.
    fn complete(&mut self, node: usize) -> Option<()> {
        let Some(links) = self.merged.nodes[node].segment.as_ref().map(|it| it.links) else {
            return Some(());
        };
        let mut members = [Vec::new(), Vec::new()];
        for side in [LEFT, RIGHT] {
            let Some(source) = self.sources[node][side] else { continue };
            members[side] = self.members(side, source, links)?;
            for slot in links.slots() {
                let value = self.node(side, source.0).get(slot)?;
                if self.merged.nodes[node].get(slot).is_none() {
                    let image =
                        value.local().map_or(Some(value.clone()), |it| self.image(side, it));
                    self.merged.node_mut(node).set(slot, Some(image?));
                }
            }
        }
        let [mut own, further] = members;
        if self.is_test() {
            return further.iter().all(|it| own.iter().any(|old| old.covers(it))).then_some(());
        }
        further.into_iter().for_each(|member| absorb(&mut own, member, self.mode));
        Rc::make_mut(self.merged.node_mut(node).segment.as_mut()?).members = own;
        Some(())
    }

    fn image(&self, side: usize, pointer: Pointer) -> Option<Value> {
        Some(Pointer::to(self.images[side][usize::from(pointer.node)]?, pointer.end).into())
    }

    /// The members of a source, pointing to the new nodes; `None` if they alone lead to some node.
    fn members(
        &self,
        side: usize,
        (node, private): (usize, NodeSet),
        links: Links,
    ) -> Option<Vec<Graph>> {
        let mut members = match &self.node(side, node).segment {
            Some(segment) => segment.members.clone(),
            None => vec![self.sides[side].member(node, links, private)],
        };
        let is_stranded = std::cell::Cell::new(false);
        for member in &mut members {
            member.relink(&|it| match (it.up, self.images[side].get(usize::from(it.node))) {
                (1, Some(&Some(image))) => Pointer { up: 1, ..Pointer::to(image, it.end) }.into(),
                _ => {
                    is_stranded.set(is_stranded.get() || it.up == 1);
                    it.into()
                }
            });
        }
        (!is_stranded.get()).then_some(members)
    }
}
