//! Calls within a recursion that has a [`Stack`]. The callee gets the caller's whole local heap, with
//! the caller's variables in a new frame object, so a return has only to pop that.

use super::{Calling, copy};
use crate::lang::{ProcedureId, VarId};
use crate::shape::case::feasible;
use crate::shape::logic::{Class, Classes, Structure, Truth};
use crate::shape::model::{Dimension, Measure, Number, Place, Site, Stack, Storage};
use crate::shape::steps::{Cases, Steps, each};
use crate::shape::update::{Update, Value};
use crate::shape::{Case, Halt, Side};

/// The newest frame, the one below it, and the values that it saved.
struct Popped {
    frame: Class,
    older: Class,
    saved: Vec<Value>,
}

impl<'m> Steps<'m> {
    fn stack(self) -> &'m Stack {
        self.model.layout.stack(self.model.scope.group).expect("a site that pushes has a stack")
    }

    fn locals(self, of: ProcedureId) -> impl Iterator<Item = &'m Place> {
        self.model.program[of].locals.iter().filter_map(|&local| self.model.layout.place(local))
    }

    /// The caller's locals that a frame holds, each as its own place and the frame's.
    fn saved(self, site: &'m Site) -> impl Iterator<Item = (&'m Place, &'m Place)> {
        let (program, layout) = (&self.model.program, &self.model.layout);
        let is_needed = move |&&local: &&VarId| {
            program[local].owner == Some(site.call.caller)
                && (site.surviving.contains(&local) || layout.is_kept(local))
        };
        let locals = self.stack().saved.iter().filter(is_needed);
        locals.map(move |&local| (self.plain(local), &layout.places[&Storage::Saved(local)]))
    }

    fn measure(self, dimension: Dimension) -> Measure {
        self.model.layout.measure(dimension.quantity)
    }

    /// What the caller knows of the integers that the call leaves alone, and of the inputs. A stack
    /// blurs that, as it merges the frames of all depths.
    pub(super) fn suspended_integers<S: Side>(
        self,
        cases: &[Calling<S>],
        site: &Site,
    ) -> Option<Case<S>> {
        let (program, callee) = (&self.model.program, site.call.callee);
        let stays = |dimension: Dimension| match self.measure(dimension) {
            Measure::Zero | Measure::Initial(_) | Measure::Passed => true,
            Measure::Stored(Storage::Variable(variable)) if !program[variable].is_map() => {
                let is_own = program[variable].owner.is_some_and(|it| {
                    self.model.catalogue.calls.group(it) == self.model.scope.group
                });
                let is_written = program[callee].footprint.written.contains(&variable);
                (!is_own || site.surviving.contains(&variable))
                    && !is_written
                    && site.call.result != Some(variable)
            }
            _ => false,
        };
        let frames = cases.iter().map(|Calling { case, .. }| {
            let mut frame = case.clone();
            for input in self.model.catalogue.calls.inputs(callee) {
                if program[input.variable].owner.is_none() {
                    copy(&mut frame, input.passed, input.quantity);
                }
            }
            (frame.facts, frame.origins) = (Structure::new(self.model.vocabulary()), 0);
            frame.side.project(&frame.facts, &stays);
            frame
        });
        frames.reduce(|mut all, frame| {
            all.join_with(&frame, None);
            all
        })
    }

    pub(super) fn push<S: Side>(
        self,
        Calling { case, arguments }: Calling<S>,
        site: &'m Site,
    ) -> Result<Vec<Case<S>>, Halt> {
        let (program, callee) = (&self.model.program, site.call.callee);
        let bind = |update: &mut Update<'_, S>| {
            self.locals(site.call.caller).for_each(|place| update.clear(place, None));
            for (&parameter, argument) in program[callee].parameters.iter().zip(&arguments) {
                update.store(self.plain(parameter), &[], argument);
            }
            update
                .side
                .forget(&|it| matches!(self.measure(it), Measure::Passed | Measure::Initial(_)));
        };
        each(self.suspend(case, site)?, |case| {
            let mut case = case.update(self.model, bind)?;
            for input in self.model.catalogue.calls.inputs(callee) {
                match program[input.variable].owner {
                    Some(_) => {
                        let value = Number::Dimension(input.quantity.scalar());
                        case.side.assign(&case.facts, input.initial.scalar(), &value);
                    }
                    None => copy(&mut case, input.initial, input.quantity),
                }
            }
            Ok(vec![case])
        })
    }

    /// Copies the caller's locals into a new frame.
    fn suspend<S: Side>(self, case: Case<S>, site: &'m Site) -> Result<Vec<Case<S>>, Halt> {
        let (stack, locals) = (self.stack(), self.saved(site).map(|it| it.0).collect::<Vec<_>>());
        each(case.focus(self.setting(), stack.top, &[], !Classes::NONE)?, |(case, older)| {
            feasible(self.load_all(case, &locals, &[])?.into_iter().map(|(case, values)| {
                let (case, frame) = case.unallocated(self.model, stack.sort)?;
                case.update(self.model, |update| {
                    update.allocate(stack.sort, frame);
                    site.mark.inspect(|&mark| update.set(mark, &[frame], Truth::True));
                    update.point(stack.below, &[frame], older);
                    update.point(stack.top, &[], frame);
                    for ((_, saved), value) in self.saved(site).zip(&values) {
                        update.store(saved, &[frame], value);
                    }
                })
            }))
        })
    }

    /// Focuses on what these places hold, be it undefined.
    fn load_all<S: Side>(
        self,
        case: Case<S>,
        places: &[&Place],
        keys: &[Class],
    ) -> Cases<S, Vec<Value>> {
        places.iter().try_fold(vec![(case, Vec::new())], |cases, place| {
            each(cases, |(case, earlier)| {
                let loaded = self.load(case, place, keys, !Classes::NONE)?.into_iter();
                Ok(loaded.map(|(case, value)| (case, [&earlier[..], &[value]].concat())).collect())
            })
        })
    }

    /// The return from an exit. `integers` are the caller's [suspended](Self::suspended_integers) ones.
    pub(super) fn pop<S: Side>(
        self,
        case: Case<S>,
        site: &'m Site,
        integers: &S,
    ) -> Result<Vec<Case<S>>, Halt> {
        each(self.called_from(case, site)?, |(case, frame)| {
            each(self.set_outputs_aside(case, site)?, |(case, result)| {
                each(self.open_frame(case, site, frame)?, |(case, popped)| {
                    let values: Vec<_> = popped.saved.iter().chain(&result).cloned().collect();
                    each(self.separate_subtrees(case, &values)?, |case| {
                        let restore = |update: &mut Update<'_, S>| {
                            self.restore(update, site, &popped, result.as_ref())
                        };
                        let recall = |Case { facts, side, .. }: &mut Case<S>| {
                            side.meet_with(integers, facts);
                            side.forget(&|it| matches!(self.measure(it), Measure::Passed));
                            Ok(())
                        };
                        Ok(vec![case.update(self.model, restore)?.refined(self.model, recall)?.0])
                    })
                })
            })
        })
    }

    /// Replaces the callee's variables by the caller's.
    fn restore<S: Side>(
        self,
        update: &mut Update<'_, S>,
        site: &'m Site,
        popped: &Popped,
        result: Option<&Value>,
    ) {
        let (stack, Popped { frame, older, saved }) = (self.stack(), popped);
        self.locals(site.call.callee).for_each(|place| update.clear(place, None));
        update.side.forget(&|it| matches!(self.measure(it), Measure::Initial(_)));
        site.mark.inspect(|&mark| update.set(mark, &[*frame], Truth::False));
        for ((local, _), value) in self.saved(site).zip(saved) {
            update.store(local, &[], value);
        }
        update.point(stack.top, &[], *older);
        update.point(stack.below, &[*frame], Class::UNDEFINED);
        update.delete(stack.sort, *frame);
        if let Some((target, result)) = site.call.result.zip(result) {
            update.store(self.plain(target), &[], result);
        }
    }

    /// The cases at a callee's exit that return to `site`, each with the newest frame.
    fn called_from<S: Side>(self, case: Case<S>, site: &Site) -> Cases<S, Class> {
        let sites = self.model.catalogue.calls.sites.iter();
        let marks = sites.filter(|it| it.call.callee == site.call.callee).filter_map(|it| it.mark);
        let live = case.live(self.model);
        let cases = case.focus(self.setting(), self.stack().top, &[], live)?;
        feasible(cases.into_iter().map(|(case, frame)| {
            let decide = |case: Case<S>, mark| {
                case.assuming(self.model, mark, &[frame], Some(mark) == site.mark)
            };
            Ok((marks.clone().try_fold(case, decide)?, frame))
        }))
    }

    /// Focuses on the frame that a site pushed.
    fn open_frame<S: Side>(self, case: Case<S>, site: &'m Site, frame: Class) -> Cases<S, Popped> {
        let places: Vec<_> = self.saved(site).map(|(_, saved)| saved).collect();
        let references: Vec<_> =
            places.iter().copied().filter(|place| place.value.is_some()).collect();
        let defined = !Classes::from(Class::UNDEFINED);
        each(case.focus(self.setting(), self.stack().below, &[frame], defined)?, |(case, older)| {
            // What ties the two frames is known only while the newer one exists.
            each(self.load_all(case, &references, &[older])?, |(case, _)| {
                let cases = self.load_all(case, &places, &[frame])?.into_iter();
                Ok(cases.map(|(case, saved)| (case, Popped { frame, older, saved })).collect())
            })
        })
    }
}
