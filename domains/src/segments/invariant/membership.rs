//! Searches for a way to cut a concrete memory into the parts that a graph describes.
//!
//! It tries every length of every segment and every kind of member, and so knows nothing of the rules
//! by which the domain folds and merges.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::lang::concrete::{self, Keys, ObjectId, State};
use crate::lang::{EdgeId, Int, Type};
use crate::segments::graph::{Graph, Node, Segment};
use crate::segments::memory::Memory;
use crate::segments::value::{End, Pointer, Slot, Value};

/// The search gives up after this many steps.
const BUDGET: usize = 200_000;

/// Whether a memory describes a state; `None` if the search gave up.
pub fn describes(memory: &Memory, state: &State<'_>) -> Option<bool> {
    let action = |edge: EdgeId| &state.program()[edge].action;
    let calls = state.frames().iter().filter_map(|frame| frame.call);
    if !calls.map(action).eq(memory.calls.iter().map(|&edge| action(edge))) {
        return Some(false);
    }
    let mut first =
        Attempt { taken: FixedBitSet::with_capacity(state.objects().len()), ..Attempt::default() };
    let mut search = Search { state, attempts: Vec::new(), steps: 0 };
    if search.instantiate(&mut first, (&memory.graph, None), None).is_some() {
        search.attempts.push(first);
    }
    let (live, mut is_undecided) = (state.objects().iter().filter(|it| it.live).count(), false);
    while let Some(attempt) = search.attempts.pop().filter(|_| search.steps < BUDGET) {
        let Some(done) = search.advance(attempt) else { continue };
        let (has_further_objects, lacks_a_part) =
            (done.taken.count_ones(..) < live, done.lacks_a_part());
        // No pointer says which of the further objects make up a part that nothing has led to.
        is_undecided |= has_further_objects && done.parts.contains(&None);
        if !lacks_a_part && (memory.has_garbage || !has_further_objects) {
            return Some(true);
        }
    }
    (!is_undecided && search.steps < BUDGET).then_some(false)
}

/// What a node stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Empty,
    /// Its first object and its last.
    Ends([ObjectId; 2]),
}

/// One use of a graph: the whole memory, or one member of a segment.
#[derive(Clone, Copy)]
struct Instance<'a> {
    graph: &'a Graph,
    outer: Option<usize>,
    /// Where the parts of its nodes begin.
    first_part: usize,
}

/// A value of some instance must describe a concrete one.
#[derive(Clone)]
struct Goal<'a> {
    instance: usize,
    value: &'a Value,
    actual: &'a concrete::Value,
}

#[derive(Clone, Default)]
struct Attempt<'a> {
    instances: Vec<Instance<'a>>,
    parts: Vec<Option<Part>>,
    taken: FixedBitSet,
    goals: Vec<Goal<'a>>,
    /// The goals that need the length of a segment. Choices come last, when most mistakes are known.
    postponed: VecDeque<Goal<'a>>,
    /// The members whose kind is yet to be chosen, each with the instance that its segment lies in.
    members: Vec<(usize, &'a Segment, ObjectId)>,
}

impl<'a> Attempt<'a> {
    /// The instance that a pointer leads into, the node, and the position of its part.
    fn follow(&self, mut instance: usize, pointer: Pointer) -> (usize, &'a Node, usize) {
        for _ in 0..pointer.up {
            instance = self.instances[instance].outer.expect("no pointer leaves the memory");
        }
        let (Instance { graph, first_part, .. }, node) =
            (self.instances[instance], usize::from(pointer.node));
        (instance, &graph.nodes[node], first_part + node)
    }

    /// Whether a node that needs an object has none.
    fn lacks_a_part(&self) -> bool {
        let nodes = self.instances.iter().flat_map(|it| &it.graph.nodes);
        let may_be_empty = |node: &Node| node.segment.as_ref().is_some_and(|it| it.least == 0);
        nodes.zip(&self.parts).any(|(node, part)| part.is_none() && !may_be_empty(node))
    }
}

struct Search<'a> {
    state: &'a State<'a>,
    /// The choices that are yet to be tried.
    attempts: Vec<Attempt<'a>>,
    steps: usize,
}

impl<'a> Search<'a> {
    /// What a slot of an object holds, or a variable or an entry of an array.
    fn read(&self, object: Option<ObjectId>, slot: Slot) -> Option<&'a concrete::Value> {
        let (state, program) = (self.state, self.state.program());
        let declared = &program[slot.map];
        let indices = declared.keys.iter().filter(|&&it| it == Type::Int).zip(slot.indices);
        let indices = indices.map(|(_, index)| concrete::Value::Int(index.into()));
        let keys: Keys = object.map(concrete::Value::Object).into_iter().chain(indices).collect();
        let frame = |owner| state.frames().iter().find(|it| program[it.node].procedure == owner);
        match (declared.owner, declared.is_map()) {
            (None, false) => state.variable(slot.map),
            (None, true) => state.entries(slot.map)?.get(&keys),
            (Some(owner), false) => frame(owner)?.local(program, slot.map),
            (Some(owner), true) => frame(owner)?.local_entries(program, slot.map)?.get(&keys),
        }
    }

    fn free_object(&self, attempt: &Attempt<'_>, value: &concrete::Value) -> Option<ObjectId> {
        value.as_object().filter(|it| self.state.is_live(value) && !attempt.taken[it.0 as usize])
    }

    /// Takes a graph to describe the variables, or a member.
    fn instantiate(
        &self,
        attempt: &mut Attempt<'a>,
        (graph, outer): (&'a Graph, Option<usize>),
        root: Option<ObjectId>,
    ) -> Option<()> {
        let first_part = attempt.parts.len();
        attempt.instances.push(Instance { graph, outer, first_part });
        attempt.parts.resize(first_part + graph.nodes.len(), None);
        attempt.parts[first_part] = Some(root.map_or(Part::Empty, |it| Part::Ends([it; 2])));
        self.expect_fields(attempt, (attempt.instances.len() - 1, &graph.nodes[0]), |_| root)
    }

    /// Sets a goal for each field of a node, on the object that it is a field `of`.
    fn expect_fields(
        &self,
        attempt: &mut Attempt<'a>,
        (instance, node): (usize, &'a Node),
        of: impl Fn(Slot) -> Option<ObjectId>,
    ) -> Option<()> {
        for (slot, value) in &node.fields {
            attempt.goals.push(Goal { instance, value, actual: self.read(of(*slot), *slot)? });
        }
        Some(())
    }

    /// Meets goals until it has to choose, and leaves an attempt for each choice. If nothing is left to
    /// do, it gives the attempt back.
    fn advance(&mut self, mut attempt: Attempt<'a>) -> Option<Attempt<'a>> {
        loop {
            self.steps += 1;
            (self.steps < BUDGET).then_some(())?;
            if let Some(goal) = attempt.goals.pop() {
                self.meet(&mut attempt, goal)?;
            } else if let Some(goal) = attempt.postponed.pop_front() {
                let pointer = goal.value.pointer().expect("only pointers are postponed");
                if attempt.parts[attempt.follow(goal.instance, pointer).2].is_none() {
                    self.choose_length(attempt, goal, pointer);
                    return None;
                }
                attempt.goals.push(goal);
            } else if let Some((instance, segment, object)) = attempt.members.pop() {
                let (first, others) = segment.members.split_first()?;
                for member in others {
                    let mut other = self.copy(&attempt);
                    let fits = self.instantiate(&mut other, (member, Some(instance)), Some(object));
                    self.attempts.extend(fits.map(|()| other));
                }
                self.instantiate(&mut attempt, (first, Some(instance)), Some(object))?;
            } else {
                return Some(attempt);
            }
        }
    }

    fn copy(&mut self, attempt: &Attempt<'a>) -> Attempt<'a> {
        self.steps += attempt.parts.len() + attempt.members.len();
        attempt.clone()
    }

    fn meet(&self, attempt: &mut Attempt<'a>, goal: Goal<'a>) -> Option<()> {
        let (actual, number) = (goal.actual, goal.actual.as_int());
        let is_null = *actual == concrete::Value::Null;
        let dangles = actual.as_object().is_some() && !self.state.is_live(actual);
        let is_met = match goal.value {
            Value::Defined => true,
            Value::Label(label) => *number? == Int::from(*label),
            Value::Number(range) => {
                range.low.iter().all(|low| Some(low) <= number)
                    && range.high.iter().all(|high| number <= Some(high))
            }
            Value::Null => is_null,
            Value::Dangling => dangles,
            Value::Wild => is_null || dangles,
            Value::Pointer(pointer) => {
                let (instance, node, part) = attempt.follow(goal.instance, *pointer);
                match attempt.parts[part] {
                    Some(Part::Ends(ends)) => {
                        return (actual.as_object()?
                            == ends[usize::from(pointer.end == End::Last)])
                        .then_some(());
                    }
                    Some(Part::Empty) => attempt.goals.push(Goal {
                        instance,
                        value: node.beyond(pointer.end),
                        actual,
                    }),
                    None if node.segment.is_some() => attempt.postponed.push_back(goal),
                    None => {
                        let object = self.free_object(attempt, actual)?;
                        attempt.taken.insert(object.0 as usize);
                        attempt.parts[part] = Some(Part::Ends([object; 2]));
                        self.expect_fields(attempt, (instance, node), |_| Some(object))?;
                    }
                }
                true
            }
        };
        is_met.then_some(())
    }

    /// Leaves an attempt for each length that a segment can have from here on, the longest on top.
    fn choose_length(&mut self, mut attempt: Attempt<'a>, goal: Goal<'a>, pointer: Pointer) {
        let (instance, node, part) = attempt.follow(goal.instance, pointer);
        let segment = node.segment.as_deref().expect("only segments are postponed");
        let [onward, back] =
            [pointer.end, pointer.end.opposite()].map(|end| segment.links.from(end));
        if segment.least == 0 {
            let mut empty = self.copy(&attempt);
            empty.parts[part] = Some(Part::Empty);
            empty.goals.push(goal.clone());
            self.attempts.push(empty);
        }
        let (mut chain, mut next) = (Vec::new(), Some(goal.actual));
        while let Some(object) = next.and_then(|it| self.free_object(&attempt, it)) {
            let is_linked_back = |(slot, &before)| {
                self.read(Some(object), slot) == Some(&concrete::Value::Object(before))
            };
            if !back.zip(chain.last()).is_none_or(is_linked_back) {
                return;
            }
            chain.push(object);
            attempt.taken.insert(object.0 as usize);
            attempt.members.push((instance, segment, object));
            next = onward.and_then(|slot| self.read(Some(object), slot));
            // A shorter chain must lead on to an object, which saves a copy for each member of most lists.
            let may_end = node.beyond(pointer.end).pointer().is_some()
                || *node.beyond(pointer.end) == Value::Defined
                || next.is_none_or(|it| !self.state.is_live(it));
            if chain.len() >= segment.least.into() && may_end {
                let ends =
                    if pointer.end == End::First { [chain[0], object] } else { [object, chain[0]] };
                let mut ended = self.copy(&attempt);
                ended.parts[part] = Some(Part::Ends(ends));
                let owner = |slot| Some(ends[usize::from(slot == segment.links.next)]);
                let fits = self.expect_fields(&mut ended, (instance, node), owner);
                self.attempts.extend(fits.map(|()| ended));
            }
        }
    }
}
