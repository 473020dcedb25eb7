//! Cuts a case of the caller into the callee's entry and the frame.

use super::boundary::Boundary;
use super::{Calling, copy, renumbered};
use crate::shape::logic::{Classes, Row, Truth};
use crate::shape::model::{Measure, Number, Sorts};
use crate::shape::naming::Naming;
use crate::shape::{Case, Halt, Side};

pub(super) struct Division<S> {
    pub entry: Case<S>,
    /// It has the caller's predicates, and says only what still holds after the call.
    pub frame: Case<S>,
    /// The frame without what the callee knows too.
    pub private: Case<S>,
}

impl Boundary<'_> {
    pub fn divide<S: Side>(
        &self,
        calling: &Calling<S>,
        local: Classes,
        naming: &Naming,
    ) -> Result<Division<S>, Halt> {
        let entry = self.entry(calling, local)?;
        let frame = renumbered(&self.frame(calling.case.clone(), local), naming);
        let (crossing, vocabulary) = (self.crossing(), self.caller.vocabulary());
        let mut private = frame.clone();
        for (predicate, _) in vocabulary.predicates().filter(|&(it, _)| crossing.carries(it)) {
            private.facts.doubt_on_fixed(vocabulary, predicate);
        }
        private.side.project(&frame.facts, &|it| {
            matches!(self.caller.layout.measure(it.quantity), Measure::Zero)
                || !self.enters(it, &frame.facts, Classes::NONE)
        });
        Ok(Division { entry, frame, private })
    }

    fn entry<S: Side>(
        &self,
        Calling { case, arguments }: &Calling<S>,
        local: Classes,
    ) -> Result<Case<S>, Halt> {
        let (model, crossing) = (&*self.callee, self.crossing());
        let (vocabulary, framed) = (model.vocabulary(), case.facts.proper() - local);
        let sharp = case.facts.recast(vocabulary, |predicate| crossing.carries(predicate));
        let mut entry =
            Case { facts: sharp.clone(), side: case.side.clone(), scope: model.number, origins: 0 };
        let Case { facts, side, .. } = &mut entry;
        facts.remove(framed);
        let thinned = Sorts::of(vocabulary, &case.facts, framed);
        for (predicate, declaration) in vocabulary.predicates() {
            if !crossing.carries(predicate) {
                facts.reset(vocabulary, predicate);
            } else if !declaration.meaning.is_core()
                && model.catalogue.support(predicate).sorts.meets(thinned)
            {
                facts.doubt_on_fixed(vocabulary, predicate);
            }
        }
        let is_passed = |quantity| matches!(model.layout.measure(quantity), Measure::Passed);
        side.forget(&|it| !self.enters(it, &case.facts, local) && !is_passed(it.quantity));
        for sort in vocabulary
            .sorts()
            .filter(|&it| model.scope.has_sort(it) && !self.caller.scope.has_sort(it))
        {
            facts.add(vocabulary, sort, true)?;
        }

        let mut point = |function, to| {
            facts.set_row(function, &[], Row::exactly(to, facts.range(vocabulary, function)))
        };
        if let Some(stack) = model.layout.stack(model.scope.group) {
            point(stack.top, stack.sort.null().expect("a reference sort"));
        }
        let parameters = model.program[self.site.call.callee].parameters.iter();
        let places =
            parameters.map(|&it| model.layout.place(it).expect("plain variables are tracked"));
        for (place, argument) in places.clone().zip(arguments) {
            place.value.inspect(|&function| point(function, argument.node()));
        }
        places.filter_map(|place| place.defined).for_each(|it| facts.set(it, &[], Truth::True));
        for input in model.catalogue.calls.inputs(self.site.call.callee) {
            let is_tied = self.tied.iter().any(|tied| tied.variable == input.variable);
            if model.program[input.variable].owner.is_some() {
                let targets = [input.quantity].into_iter().chain(is_tied.then_some(input.initial));
                let value = Number::Dimension(input.passed.scalar());
                targets.for_each(|target| entry.side.assign(&entry.facts, target.scalar(), &value));
            } else if is_tied {
                copy(&mut entry, input.initial, input.quantity);
            }
        }
        entry.side.project(&entry.facts, &|it| !is_passed(it.quantity));
        entry.collect_garbage(model);
        entry.side.saturate(model, &mut entry.facts, Some(&sharp))?;
        Ok(entry)
    }

    fn frame<S: Side>(&self, mut case: Case<S>, local: Classes) -> Case<S> {
        let (program, vocabulary) = (&self.caller.program, self.caller.vocabulary());
        for input in self.tied.iter().filter(|input| program[input.variable].owner.is_none()) {
            copy(&mut case, input.passed, input.quantity);
        }
        case.facts.remove(local);
        for (predicate, declaration) in vocabulary.predicates() {
            let holders = &self.caller.catalogue.support(predicate).holders;
            let may_change = match declaration.meaning.is_core() {
                true => holders.iter().any(|&holder| self.writes(holder)),
                false => self.disturbs(predicate),
            };
            if !self.outlives(predicate) {
                case.facts.reset(vocabulary, predicate);
            } else if may_change {
                case.facts.doubt_on_fixed(vocabulary, predicate);
            }
        }
        case.side.project(&case.facts, &|dimension| self.stays(dimension, local));
        case
    }
}
