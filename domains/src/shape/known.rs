//! Cases that remember what was computed from them.
//!
//! A solver evaluates a statement again whenever any disjunct before it changes. The others are the
//! same objects as before, and answer from memory.

use std::cell::RefCell;
use std::rc::Rc;

use super::logic::{Names, Nodes};
use super::model::Model;
use super::naming::Naming;
use super::{Case, Halt, Integers};
use crate::lang::{EdgeId, NodeId, VarId};

/// Something that is done to a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Execute(EdgeId),
    /// The obligation at this position has this outcome.
    Decide(NodeId, usize, bool),
    Forget(Vec<VarId>),
    Enter(usize),
    Leave(usize),
    Saturate,
    /// With the abstraction predicates of this digest.
    Blur(u64),
}

pub(super) type Shared<N> = Rc<Known<N>>;

/// `None` stands for the case itself, which it cannot own.
type Successors<N> = Result<Vec<Option<Shared<N>>>, Halt>;

pub(super) struct Known<N> {
    pub case: Case<N>,
    successors: RefCell<Vec<(Step, Successors<N>)>>,
    names: RefCell<Option<(u64, Rc<Names>)>>,
}

impl<N> Drop for Known<N> {
    /// The chain of successors is as long as the program.
    fn drop(&mut self) {
        let successors = self.successors.take();
        if !successors.is_empty() {
            crate::stack::grown(|| drop(successors));
        }
    }
}

impl<N: Integers> Known<N> {
    pub fn new(case: Case<N>) -> Shared<N> {
        Rc::new(Known { case, successors: RefCell::default(), names: RefCell::default() })
    }

    /// The cases that `take` makes of this one. It is called once for each `step`.
    pub fn after(
        self: &Shared<N>,
        step: Option<&Step>,
        take: impl FnOnce(Case<N>) -> Result<Vec<Case<N>>, Halt>,
    ) -> Result<Vec<Shared<N>>, Halt> {
        let owned = |successors: &Successors<N>| {
            let cases = successors.as_ref().map_err(|halt| *halt)?.iter();
            Ok(cases.map(|case| case.as_ref().unwrap_or(self).clone()).collect())
        };
        if let Some((_, known)) =
            self.successors.borrow().iter().find(|(done, _)| Some(done) == step)
        {
            return owned(known);
        }
        let share = |case: Case<N>| (case != self.case).then(|| Known::new(case));
        let successors = match take(self.case.clone()) {
            Err(Halt::Infeasible) => Ok(Vec::new()),
            outcome => outcome.map(|cases| cases.into_iter().map(share).collect()),
        };
        let result = owned(&successors);
        self.successors.borrow_mut().extend(step.map(|step| (step.clone(), successors)));
        result
    }

    pub fn names(&self, naming: &Naming) -> Rc<Names> {
        let mut cached = self.names.borrow_mut();
        cached.take_if(|(digest, _)| *digest != naming.digest());
        let compute =
            || (naming.digest(), Rc::new(Names::new(&self.case.heap, naming.abstraction())));
        cached.get_or_insert_with(compute).1.clone()
    }

    /// Its canonical abstraction, unless that shows it to be infeasible.
    pub fn blurred(
        self: &Shared<N>,
        model: &Model,
        naming: &Naming,
    ) -> Result<Option<Shared<N>>, Halt> {
        let blur = |mut case: Case<N>| {
            N::repartition(&mut case, model, naming.abstraction())?;
            Ok(vec![case.regrouped(&Names::new(&case.heap, naming.abstraction()).blur())])
        };
        Ok(self.after(Some(&Step::Blur(naming.digest())), blur)?.pop())
    }

    /// Whether it embeds in `other`, with each node going to the node of the same name.
    pub fn embeds_by_name(&self, other: &Known<N>, naming: &Naming) -> bool {
        let (own, theirs) = (self.names(naming), other.names(naming));
        if own.missing_from(&theirs) != Nodes::NONE
            || theirs.missing_from(&own).meets(other.case.heap.present())
        {
            return false;
        }
        own.onto(&theirs, &other.case.heap).is_ok_and(|map| {
            let heap = self.case.heap.regrouped(&map);
            heap.is_below(&other.case.heap)
                && self
                    .case
                    .integers
                    .regrouped(&self.case.heap, &map)
                    .is_below(&heap, &other.case.integers)
        })
    }

    /// Whether it embeds in `other` in any way.
    pub fn embeds(&self, other: &Known<N>) -> bool {
        let (own, other) = (&self.case, &other.case);
        own.heap.embeds_in(&other.heap, |map| {
            let own = own.regrouped(map);
            own.integers.is_below(&own.heap, &other.integers)
        })
    }

    /// Whether it embeds in `other`, with each node going to the node of the same number.
    pub fn embeds_by_number(&self, other: &Known<N>) -> bool {
        let (own, other) = (&self.case, &other.case);
        own.heap.is_below(&other.heap) && own.integers.is_below(&own.heap, &other.integers)
    }
}
