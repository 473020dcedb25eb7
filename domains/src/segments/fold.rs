//! Folds chains of objects into segments, and unfolds a segment's end.
//!
//! **Idea.** An object can become a member of a segment if it is *anonymous*: no variable holds it,
//! and no more pointers lead to it than a list's own would be. Its *private part*, which can be
//! reached only through its other fields, goes with it.
//!
//! **Why it is sound.** Two neighbours fold only if the link between them is the only pointer to the
//! ends that meet. So each remaining pointer leads to the first or the last member of the new
//! segment, and none into a private part, except from within that part.
//!
//! The header of a ring has one pointer more than its members, and so is never folded into them.

use std::rc::Rc;

use super::Limit;
use super::graph::{Graph, Links, Node, NodeSet, Segment, each_of};
use super::merge::{Mode, absorb};
use super::value::{End, Pointer, Slot, Value};

/// A longer list is only known to have this many members.
const LONGEST_KNOWN: u8 = 2;

/// Its owner and the two ends of its ring point to a header. A node with more pointers is shared.
const POINTERS_TO_A_HEADER: usize = 3;

/// Whether a graph's root holds the variables, whose objects stay single.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Root {
    Variables,
    Member,
}

impl Graph {
    /// The private part of an object, if it is anonymous in a list with these links.
    pub fn private_part(&self, object: usize, links: Links, root: Root) -> Option<NodeSet> {
        let is_it = |value: &Value| value.local().is_some_and(|it| it.local() == Some(object));
        let is_linked = |slot| self.nodes[object].get(slot).is_some_and(|it| !is_it(it));
        let is_held = root == Root::Variables && self.nodes[0].fields.iter().any(|it| is_it(&it.1));
        if object == 0 || is_held || !links.slots().all(is_linked) {
            return None;
        }
        let (others, public) = self.reachable(Some((object, links)));
        let (mut pointers, mut is_shared) = (0, false);
        for node in others.into_iter().filter(|&it| it != object).map(|it| &self.nodes[it]) {
            pointers += node.fields.iter().filter(|it| is_it(&it.1)).count();
            node.each_shared_pointer(0, &mut |it| is_shared |= it.local() == Some(object));
        }
        (!is_shared && pointers <= links.slots().count()).then(|| self.all() & !public)
    }

    /// An object with its private part, as a member of a segment that stands in its place.
    pub fn member(&self, object: usize, links: Links, private: NodeSet) -> Graph {
        let taken: Vec<_> = [object].into_iter().chain(each_of(private)).collect();
        let mut member = Graph { nodes: taken.iter().map(|&it| self.nodes[it].clone()).collect() };
        member.node_mut(0).fields.retain(|(slot, _)| !links.contains(*slot));
        member.relink(&|it| match taken.iter().position(|&node| it.local() == Some(node)) {
            Some(node) => Pointer::to(node, it.end).into(),
            None => Pointer { up: it.up + 1, ..it }.into(),
        });
        member.compact();
        member
    }

    /// Folds until no two neighbours can be.
    pub fn fold(&mut self, root: Root) {
        while let Some((pair, links, parts)) = self.next_fold(root) {
            let (mut least, mut members) = (0, Vec::new());
            for (node, private) in pair.into_iter().zip(parts) {
                let segment = self.nodes[node].segment.as_ref();
                least += segment.map_or(1, |it| it.least);
                let own = segment.map(|it| it.members.clone()).unwrap_or_else(|| {
                    let mut member = self.member(node, links, private);
                    member.fold(Root::Member);
                    vec![member]
                });
                own.into_iter().for_each(|member| absorb(&mut members, member, Mode::Join));
            }
            let [first, last] = pair;
            let segment = Segment { links, least: least.min(LONGEST_KNOWN), members };
            let mut folded = Node { fields: Vec::new(), segment: Some(Rc::new(segment)) };
            for (slot, from) in links.slots().zip([last, first]) {
                folded.set(slot, self.nodes[from].get(slot).cloned());
            }
            self.nodes[first] = Rc::new(folded);
            self.redirect(last, |_| Pointer::to(first, End::Last).into());
            self.compact();
        }
    }

    /// Two neighbours that can be folded, with their links and private parts.
    fn next_fold(&self, root: Root) -> Option<([usize; 2], Links, [NodeSet; 2])> {
        let edges = self.nodes.iter().enumerate().skip(1).flat_map(|(first, node)| {
            let fields = node.fields.iter();
            fields.filter_map(move |(next, value)| Some((first, *next, value.local()?)))
        });
        let mut forwards =
            edges.filter(|(first, _, to)| to.end == End::First && to.local() != Some(*first));
        forwards.find_map(|(first, next, to)| {
            let pair = [first, to.node.into()];
            let end = if self.nodes[first].segment.is_some() { End::Last } else { End::First };
            let returns = |(slot, value): &&(Slot, Value)| {
                *slot > next && *value == Pointer::to(first, end).into()
            };
            let backs = self.nodes[pair[1]].fields.iter().filter(returns).map(|it| Some(it.0));
            backs.chain([None]).find_map(|back| {
                let links = Links { next, back };
                let part = |node: usize, inner| self.part_if_foldable(node, inner, links, root);
                let [one, other] = pair.map(|node| self.nodes[node].kind(links));
                one.eq(other).then_some(())?;
                let parts = [part(first, End::Last)?, part(pair[1], End::First)?];
                // An object that hangs from the other, and points back to it, is not its neighbour.
                let are_neighbours = parts[1] & 1 << first == 0;
                (are_neighbours && self.share_alike(pair, links, parts))
                    .then_some((pair, links, parts))
            })
        })
    }

    /// Whether two neighbours point to the same nodes outside their parts. A node that only one of them
    /// points to is most likely its own, and not private just now because a cursor is in it.
    fn share_alike(&self, pair: [usize; 2], links: Links, parts: [NodeSet; 2]) -> bool {
        let [one, other] = [0, 1].map(|side| {
            let (own, mut targets): (_, NodeSet) = (&self.nodes[pair[side]], 0);
            let mut note = |it: Pointer| targets |= it.local().map_or(0, |node| 1 << node);
            let fields = own.fields.iter().filter(|(slot, _)| !links.contains(*slot));
            fields.filter_map(|(_, value)| value.pointer()).for_each(&mut note);
            own.each_shared_pointer(0, &mut note);
            each_of(parts[side]).for_each(|node| self.nodes[node].each_pointer(0, &mut note));
            targets & !parts[side]
        });
        let is_widely_shared = |target: usize| {
            let (mut pointers, mut from_members) = (0, false);
            for node in &self.nodes[1..] {
                node.each_pointer(0, &mut |it| pointers += usize::from(it.local() == Some(target)));
                node.each_shared_pointer(0, &mut |it| from_members |= it.local() == Some(target));
            }
            from_members || pointers > POINTERS_TO_A_HEADER
        };
        each_of(one ^ other).all(|it| it == 0 || pair.contains(&it) || is_widely_shared(it))
    }

    /// The private part of a node whose `inner` end may vanish in a fold; a segment has none.
    fn part_if_foldable(
        &self,
        node: usize,
        inner: End,
        links: Links,
        root: Root,
    ) -> Option<NodeSet> {
        let Some(segment) = &self.nodes[node].segment else {
            return self.private_part(node, links, root);
        };
        let mut pointers = 0;
        for from in &self.nodes {
            from.each_pointer(0, &mut |it| pointers += usize::from(it == Pointer::to(node, inner)));
        }
        (segment.links == links && pointers <= 1).then_some(0)
    }

    /// The graphs in which a pointer to a segment leads to a single object, or past the segment.
    /// Each comes with the nodes that are gone for being empty.
    pub fn unfold(&self, at: Pointer) -> Result<Vec<(Graph, NodeSet)>, Limit> {
        let node = usize::from(at.node);
        let segment = self.nodes[node].segment.as_ref().expect("it points to a segment");
        let without = (segment.least == 0).then(|| self.without(node));
        let with = segment.members.iter().map(|member| Ok((self.with_member_at(at, member)?, 0)));
        without.map(|graph| Ok((graph, 1 << node))).into_iter().chain(with).collect()
    }

    /// Itself with a segment taken to be empty.
    fn without(&self, node: usize) -> Graph {
        let segment = &self.nodes[node];
        let own_end = |value: &Value| value.local().filter(|it| it.local() == Some(node));
        let mut graph = self.clone();
        graph.redirect(node, |end| {
            let once = segment.beyond(end);
            let twice = own_end(once).map_or(once, |it| segment.beyond(it.end));
            if own_end(twice).is_some() { Value::Defined } else { twice.clone() }
        });
        graph
    }

    fn with_member_at(&self, at: Pointer, member: &Graph) -> Result<Graph, Limit> {
        let (mut graph, mut member, object) = (self.clone(), member.clone(), self.nodes.len());
        member.relink(&|it| match it.local() {
            Some(node) => Pointer::to(object + node, it.end).into(),
            None => Pointer { up: it.up - 1, ..it }.into(),
        });
        member.nodes.into_iter().try_for_each(|node| graph.add(node).map(drop))?;
        let single = Value::from(Pointer::to(object, End::First));
        graph.relink(&|it| if it == at { single.clone() } else { it.into() });

        let rest = graph.node_mut(at.node.into());
        let segment = Rc::make_mut(rest.segment.as_mut().expect("it points to a segment"));
        segment.least = segment.least.saturating_sub(1);
        let [onward, back] = [at.end, at.end.opposite()].map(|end| segment.links.from(end));
        let behind = back.map(|slot| (slot, rest.get(slot).cloned()));
        back.inspect(|&slot| rest.set(slot, Some(single)));
        let links = onward.map(|slot| (slot, Some(at.into()))).into_iter().chain(behind);
        links.for_each(|(slot, value)| graph.node_mut(object).set(slot, value));
        Ok(graph)
    }
}

impl Node {
    /// Its references besides the links, or those of its members. Objects that differ in these are
    /// most likely different structs, and no neighbours in one list.
    pub fn kind(&self, links: Links) -> impl Iterator<Item = Slot> {
        let object = self.members().first().map_or(self, |member| &member.nodes[0]);
        let references =
            object.fields.iter().filter(|(_, it)| it.is_inert() || it.pointer().is_some());
        references.map(|field| field.0).filter(move |&slot| !links.contains(slot))
    }
}
