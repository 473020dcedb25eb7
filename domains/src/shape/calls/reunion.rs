//! Puts a case of the callee's exit beside a frame of the caller.

use super::boundary::Crossing;
use super::{copy, set_aside};
use crate::shape::logic::{ClassMap, Classes, Structure};
use crate::shape::model::{Measure, Site, Sorts, Universe};
use crate::shape::steps::{Cases, Steps, each};
use crate::shape::update::{Update, Value};
use crate::shape::{Abstraction, Case, Halt, Side};

impl Steps<'_> {
    /// The cases of an exit that return to a site outside their recursion, if they are in one.
    pub(super) fn take_result<S: Side>(
        self,
        case: Case<S>,
        site: &Site,
    ) -> Cases<S, Option<Value>> {
        let Some(stack) = self.model.layout.stack(self.model.scope.group) else {
            return self.set_outputs_aside(case, site);
        };
        let null = stack.sort.null().expect("a reference sort");
        let outermost = case.focus(self.setting(), stack.top, &[], null.into())?;
        each(outermost, |(case, _)| self.set_outputs_aside(case, site))
    }

    /// Focuses on the result, and moves it and the initial values to where the caller knows them.
    pub(super) fn set_outputs_aside<S: Side>(
        self,
        mut case: Case<S>,
        site: &Site,
    ) -> Cases<S, Option<Value>> {
        let calls = &self.model.catalogue.calls;
        calls.inputs(site.call.callee).iter().for_each(|it| copy(&mut case, it.passed, it.initial));
        let Some(result) = site.call.result.and(self.model.program[site.call.callee].result) else {
            return Ok(vec![(case, None)]);
        };
        let loaded = self.load(case, self.plain(result), &[], !Classes::NONE)?.into_iter();
        let aside = |(mut case, mut result)| {
            set_aside(&mut case, &mut result, calls.result());
            (case, Some(result))
        };
        Ok(loaded.map(aside).collect())
    }
}

impl Crossing<'_> {
    pub fn reunite<S: Side>(
        &self,
        mut exit: Case<S>,
        result: Option<Value>,
        frame: &Case<S>,
        (site, abstraction): (&Site, Abstraction),
    ) -> Result<Vec<Case<S>>, Halt> {
        let (model, vocabulary) = (self.caller, self.caller.vocabulary());
        let is_passed = |quantity| matches!(model.layout.measure(quantity), Measure::Passed);
        let gone = self.sorts_that_end().classes(vocabulary, &exit.facts);
        exit.facts.remove(gone);
        exit.side.forget(&|it| {
            let is_carried = self.carries_dimension(it, &frame.facts, frame.facts.proper());
            !exit.facts.nodes().contains(it.class) || !(is_carried || is_passed(it.quantity))
        });
        let (mut apart, mut unused) = (ClassMap::identity(), (!exit.facts.nodes()).into_iter());
        for class in frame.facts.proper() {
            apart.send(class, unused.next().ok_or(Halt::Limit)?);
        }
        let frame = frame.regrouped(&apart);
        let sharp = exit.facts.recast(vocabulary, |predicate| self.carries(predicate));
        let facts = self.side_by_side(&sharp, &frame.facts);
        let mut case = Case { facts, side: exit.side, ..frame };
        case.side.meet_with(&frame.side, &case.facts);
        case.side
            .forget(&|it| is_passed(it.quantity) && it.quantity != model.catalogue.calls.result());
        case.side.saturate(model, &mut case.facts, Some(&sharp))?;

        let Some((target, result)) = site.call.result.zip(result) else {
            case.collect_garbage(model);
            return Ok(vec![case]);
        };
        let steps = Steps { model, abstraction };
        let assign = |update: &mut Update<'_, S>| {
            update.store(steps.plain(target), &[], &result);
            update.side.forget(&|it| is_passed(it.quantity));
        };
        let cases = steps.separate_subtrees(case, std::slice::from_ref(&result))?;
        each(cases, |case| Ok(vec![case.update(model, assign)?]))
    }

    /// The sorts of which the caller gets no individual back: indices of the callee's own arrays, and
    /// frames once no stack is left.
    fn sorts_that_end(&self) -> Sorts {
        let Self { caller, callee } = self;
        let has_stack = callee.layout.stacks.iter().any(|stack| stack.group != callee.scope.group);
        let ends = |sort: &crate::shape::logic::Sort| {
            let is_frames = caller.layout.universes[sort.index()].0 == Universe::Frames;
            !caller.scope.has_sort(*sort) || is_frames && !has_stack
        };
        caller.vocabulary().sorts().filter(ends).collect()
    }

    /// Each part keeps its values. On a tuple with a class of each, no pointer holds, and the rest is ½.
    fn side_by_side(&self, exit: &Structure, frame: &Structure) -> Structure {
        let (vocabulary, catalogue) = (self.caller.vocabulary(), &self.caller.catalogue);
        let (inner, outer, fixed) = (exit.proper(), frame.proper(), exit.fixed());
        let framed = Sorts::of(vocabulary, frame, outer);
        let mut both = exit.clone();
        both.adopt_classes(frame);
        for (predicate, declaration) in vocabulary.predicates() {
            let blank = declaration.meaning.blank(both.range(vocabulary, predicate));
            let is_carried = self.carries(predicate);
            // On `null`, which lies in both parts, a formula may depend on either.
            let saw_all =
                declaration.meaning.is_core() || !catalogue.support(predicate).sorts.meets(framed);
            for keys in both.keys(&declaration.sorts) {
                let (keyed, mut row) = (keys.iter().copied().collect::<Classes>(), blank);
                if !keyed.meets(inner) {
                    row = row.overwritten(outer | fixed, frame.row(predicate, &keys));
                }
                if is_carried && !keyed.meets(outer) {
                    let returned = exit.row(predicate, &keys);
                    row = match keyed.meets(inner) {
                        true => row.overwritten(inner | fixed, returned),
                        false => row
                            .overwritten(fixed.when(saw_all), row.meet(returned))
                            .overwritten(inner, returned),
                    };
                }
                both.set_row(predicate, &keys, row);
            }
        }
        both
    }
}
