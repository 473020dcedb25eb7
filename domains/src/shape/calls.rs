//! Calls and returns. The callee's state describes the whole memory, its callers' locals included,
//! so a return needs only to pick out the cases that came from its own site.

use super::case::feasible;
use super::logic::{Class, Classes, Truth};
use super::model::{Number, Place, Quantity, Site, Stack, Storage};
use super::steps::{Cases, Steps, each};
use super::update::{Update, Value};
use super::{Case, Halt, Side};
use crate::lang::{ProcedureId, VarId};

/// The newest frame, the one below it, and the values that it saved.
struct Popped {
    frame: Class,
    older: Class,
    saved: Vec<Value>,
}

impl<'m> Steps<'m> {
    fn locals(self, of: ProcedureId) -> impl Iterator<Item = (VarId, &'m Place)> {
        let locals = self.model.program[of].locals.iter();
        locals.filter_map(|&local| Some((local, self.model.layout.place(local)?)))
    }

    /// The caller's locals that a frame holds, each as its own place and the frame's.
    fn saved(self, site: &'m Site) -> impl Iterator<Item = (&'m Place, &'m Place)> {
        let layout = &self.model.layout;
        let needed =
            |(local, _): &(VarId, _)| site.surviving.contains(local) || layout.is_kept(*local);
        let locals = self.locals(site.call.caller).filter(needed);
        locals
            .filter_map(|(local, place)| Some((place, layout.places.get(&Storage::Saved(local))?)))
    }

    pub fn enter<S: Side>(self, case: Case<S>, site: &'m Site) -> Result<Vec<Case<S>>, Halt> {
        let (layout, parameters) =
            (&self.model.layout, &self.model.program[site.call.callee].parameters);
        each(self.values(case, &site.call.arguments)?, |(mut case, mut arguments)| {
            for (argument, &passed) in arguments.iter_mut().zip(&site.passed) {
                set_aside(&mut case, argument, passed);
            }
            let mut cases = self.separate_subtrees(case, &arguments)?;
            if let Some(stack) = layout.stack.as_ref().filter(|_| site.pushes) {
                cases = each(cases, |case| self.push(case, site, stack))?;
            }
            let stays = |local: VarId, place: &Place| {
                !site.pushes
                    && (site.surviving.contains(&local)
                        || layout.is_kept(local)
                        || !place.keys.is_empty())
            };
            let bind = |update: &mut Update<'_, S>| {
                for (_, place) in
                    self.locals(site.call.caller).filter(|&(local, place)| !stays(local, place))
                {
                    update.clear(place, None);
                }
                if let Some(mark) = site.mark.filter(|_| !site.pushes) {
                    update.set(mark, &[], Truth::True);
                }
                for (&parameter, argument) in parameters.iter().zip(&arguments) {
                    update.store(self.plain(parameter), &[], argument);
                }
                update.side.forget(&|gone| site.passed.contains(&gone.quantity));
            };
            feasible(cases.into_iter().map(|case| case.update(self.model, bind)))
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

    fn push<S: Side>(
        self,
        case: Case<S>,
        site: &'m Site,
        stack: &Stack,
    ) -> Result<Vec<Case<S>>, Halt> {
        let locals: Vec<_> = self.saved(site).map(|(local, _)| local).collect();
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

    pub fn leave<S: Side>(self, case: Case<S>, site: &'m Site) -> Result<Vec<Case<S>>, Halt> {
        let returned = site.call.result.and(self.model.program[site.call.callee].result);
        let returned: Vec<_> = returned.map(|result| self.plain(result)).into_iter().collect();
        each(self.called_from(case, site)?, |(case, frame)| {
            each(self.load_all(case, &returned, &[])?, |(mut case, mut result)| {
                result.iter_mut().for_each(|result| set_aside(&mut case, result, site.passed[0]));
                each(self.open_frame(case, site, frame)?, |(case, popped)| {
                    let restored = popped.iter().flat_map(|popped| &popped.saved);
                    let cases = self.separate_subtrees(
                        case,
                        &restored.chain(&result).cloned().collect::<Vec<_>>(),
                    )?;
                    let restore = |update: &mut Update<'_, S>| {
                        self.restore(update, site, popped.as_ref(), result.first())
                    };
                    feasible(cases.into_iter().map(|case| case.update(self.model, restore)))
                })
            })
        })
    }

    /// Replaces the callee's variables by the caller's.
    fn restore<S: Side>(
        self,
        update: &mut Update<'_, S>,
        site: &'m Site,
        popped: Option<&Popped>,
        result: Option<&Value>,
    ) {
        self.locals(site.call.callee).for_each(|(_, place)| update.clear(place, None));
        if let Some(mark) = site.mark {
            update.set(mark, popped.map(|popped| popped.frame).as_slice(), Truth::False);
        }
        if let Some((stack, Popped { frame, older, saved })) =
            self.model.layout.stack.as_ref().zip(popped)
        {
            for ((local, _), value) in self.saved(site).zip(saved) {
                update.store(local, &[], value);
            }
            update.point(stack.top, &[], *older);
            update.point(stack.below, &[*frame], Class::UNDEFINED);
            update.delete(stack.sort, *frame);
        }
        if let Some((target, result)) = site.call.result.zip(result) {
            update.store(self.plain(target), &[], result);
        }
        update.side.forget(&|gone| gone.quantity == site.passed[0]);
    }

    /// The cases at a callee's exit that return to `site`, each with the newest frame.
    fn called_from<S: Side>(self, mut case: Case<S>, site: &Site) -> Cases<S, Class> {
        if let Some(mark) = site.mark.filter(|_| !site.pushes) {
            case = case.assuming(self.model, mark, &[], true)?;
        }
        let is_recursive = self.model.program[site.call.callee].recursive;
        let Some(stack) = self.model.layout.stack.as_ref().filter(|_| is_recursive) else {
            return Ok(vec![(case, Class::UNDEFINED)]);
        };
        let among = if site.pushes { case.live(self.model) } else { !Classes::NONE };
        let pushing = self
            .model
            .layout
            .sites
            .iter()
            .filter(|s| s.pushes && s.call.callee == site.call.callee);
        feasible(case.focus(self.setting(), stack.top, &[], among)?.into_iter().map(
            |(case, frame)| {
                let mut marks = pushing.clone().filter_map(|other| other.mark);
                let decide = |case: Case<S>, mark| {
                    case.assuming(self.model, mark, &[frame], Some(mark) == site.mark)
                };
                Ok((marks.try_fold(case, decide)?, frame))
            },
        ))
    }

    /// Focuses on the frame that a site pushed, if it did.
    fn open_frame<S: Side>(
        self,
        case: Case<S>,
        site: &'m Site,
        frame: Class,
    ) -> Cases<S, Option<Popped>> {
        let Some(stack) = self.model.layout.stack.as_ref().filter(|_| site.pushes) else {
            return Ok(vec![(case, None)]);
        };
        let places: Vec<_> = self.saved(site).map(|(_, saved)| saved).collect();
        let references: Vec<_> =
            places.iter().copied().filter(|place| place.value.is_some()).collect();
        let cases =
            case.focus(self.setting(), stack.below, &[frame], !Classes::from(Class::UNDEFINED))?;
        each(cases, |(case, older)| {
            // What ties the two frames is known only while the newer one exists.
            each(self.load_all(case, &references, &[older])?, |(case, _)| {
                let cases = self.load_all(case, &places, &[frame])?.into_iter();
                Ok(cases
                    .map(|(case, saved)| (case, Some(Popped { frame, older, saved })))
                    .collect())
            })
        })
    }
}

/// Moves an integer out of the way of the variables that a call overwrites.
fn set_aside<S: Side>(case: &mut Case<S>, value: &mut Value, passed: Quantity) {
    if let Value::Plain(number, _) = value {
        case.side.assign(&case.facts, passed.scalar(), number);
        *number = Number::Dimension(passed.scalar());
    }
}
