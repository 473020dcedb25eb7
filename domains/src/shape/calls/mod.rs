//! Calls and returns over the local heap, after Rinetzky, Sagiv and Yahav (SAS 2005).
//!
//! **Idea.** A call cuts each case in two. The *local heap* is all that pointers connect, in either
//! direction, to the arguments and to the globals that the callee can touch. The callee starts from
//! that alone, so calls that agree on it share one analysis. The rest is the *frame*: it waits in
//! the caller, and is put beside each case of the callee's exit. A variable that the callee cannot
//! name, but that points into the local heap, is a *cutpoint*. It is *held*: it joins the callee's
//! scope, and is kept up to date there like any other.
//!
//! **Invariant.** A case of a callee stands for a part of the memory that no pointer enters or
//! leaves, and that no variable outside its scope points into.
//!
//! **Why it is sound.** The callee can reach nothing outside that part, so the frame is unchanged.
//! A [local](super::model::Support::is_local) predicate has the same value on an object in either
//! part as in the whole. Any other predicate that the call could disturb takes all objects of its
//! sorts into the local heap. What is left, such as a value on `null`, becomes ½ and is worked out
//! again. An integer that the callee changes is tied to the frame through its initial value.
//!
//! **Example.** `main` has the lists `a` and `b`, with `last` at the end of `a`, and calls
//! `reverse(a)`. The callee gets the objects of `a` and holds `last`. It never sees `b`, so it is
//! not analysed again when `b` grows. On return `last` is at the head of the result, and `b` is as
//! it was.
//!
//! If the cases of the caller have different frames, each entry case is marked with its *origins*,
//! and what is computed from it returns to those frames only.
//!
//! All this needs an exit that answers the very entry which was cut out, so it is done under
//! tabulation. Under call strings the local heap is the whole memory.

mod boundary;
mod division;
mod reunion;
mod stack;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::case::ANY_ORIGIN;
use super::disjunction::{Cases, Disjunction};
use super::memo::{Pool, Shared, Step};
use super::model::{Model, Models, Number, Quantity, Site};
use super::naming::{Coarseness, Naming};
use super::steps::{Steps, each};
use super::update::Value;
use super::{Case, Halt, Side};
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;
use boundary::{Boundary, Crossing};
use division::Division;

/// Each frame may multiply the cases of a return, so past this many those that look alike are joined.
const FRAMES_KEPT_APART: SizeLimit = SizeLimit::new(4, 1);

/// An older departure would keep alive all that was computed from its cases.
const DEPARTURES_REMEMBERED: usize = 3;

/// A case of the caller, with the values of the arguments.
struct Calling<S> {
    case: Case<S>,
    arguments: Vec<Value>,
}

/// What a call makes of the cases of one scope.
struct Departure<S> {
    caller: Cases<S>,
    entry: Cases<S>,
    /// Each with its number in the pool. A frame's position is its bit among the origins.
    frames: Vec<(usize, Shared<S>)>,
}

/// The calls of one analysis.
pub(super) struct Calls<S> {
    pub models: Models,
    pub are_tabulated: Cell<bool>,
    pool: Pool<S>,
    /// By site. A return needs the departure again, and comes whenever the callee's exit changes.
    departures: RefCell<FxHashMap<usize, Vec<Rc<Departure<S>>>>>,
}

impl<S: Side> Calls<S> {
    pub fn new(models: Models) -> Self {
        Calls {
            models,
            are_tabulated: Cell::new(false),
            pool: Pool::new(),
            departures: RefCell::default(),
        }
    }

    pub fn enter(&self, caller: &Disjunction<S>, site: usize) -> Disjunction<S> {
        gather(caller, |cases| Ok(self.departure(cases, site)?.entry.clone()))
    }

    pub fn leave(
        &self,
        caller: &Disjunction<S>,
        exit: &Disjunction<S>,
        site: usize,
    ) -> Disjunction<S> {
        if let Disjunction::Anything = exit {
            return Disjunction::Anything;
        }
        gather(caller, |cases| {
            let departure = self.departure(cases, site)?;
            let exit = exit.in_scope(&departure.entry.model).ok_or(Halt::Infeasible)?;
            self.arrive(&departure, exit, site)
        })
    }

    fn site(&self, site: usize) -> &Site {
        &self.models.catalogue.calls.sites[site]
    }

    fn departure(&self, caller: &Cases<S>, site: usize) -> Result<Rc<Departure<S>>, Halt> {
        let is_same = |known: &&Rc<Departure<S>>| {
            let (known, own) = (&known.caller, &caller.list);
            known.list.len() == own.len()
                && known.list.iter().zip(own).all(|(one, other)| Rc::ptr_eq(one, other))
                && known.naming == caller.naming
        };
        let mut departures = self.departures.borrow_mut();
        let known = departures.entry(site).or_default();
        if let Some(departure) = known.iter().rfind(is_same) {
            return Ok(departure.clone());
        }
        let departure = Rc::new(self.depart(caller, site)?);
        known.drain(..known.len().saturating_sub(DEPARTURES_REMEMBERED - 1));
        known.push(departure.clone());
        Ok(departure)
    }

    fn depart(&self, caller: &Cases<S>, number: usize) -> Result<Departure<S>, Halt> {
        let (site, is_tabulated) = (self.site(number), self.are_tabulated.get());
        let steps = Steps { model: &caller.model, abstraction: caller.abstraction };
        let mut calling = Vec::new();
        for case in &caller.list {
            if let Some(case) = case.saturated(&caller.model)? {
                calling.extend(each([case.case.clone()], |case| steps.pass_arguments(case, site))?);
            }
        }
        if site.mark.is_some() {
            let frame = steps.suspended_integers(&calling, site).ok_or(Halt::Infeasible)?;
            let entries = each(calling, |calling| steps.push(calling, site))?;
            let list =
                entries.into_iter().map(|case| self.stored(case, &caller.naming).1).collect();
            let (entry, frames) = (Cases { list, ..caller.clone() }, vec![self.pool.intern(frame)]);
            return Ok(Departure { caller: caller.clone(), entry, frames });
        }
        let boundary =
            Boundary::new(&self.models, (&caller.model, number), &calling, is_tabulated)?;
        let naming = boundary.callee_naming(&caller.naming);
        let parts = calling.iter().zip(&boundary.local);
        let divisions =
            parts.map(|(calling, &local)| boundary.divide(calling, local, &caller.naming));
        let (frames, mut entries) =
            sort_by_frame(super::case::feasible(divisions)?, &caller.naming);
        entries.iter_mut().for_each(|entry| *entry = renumbered(entry, &naming));
        let mut distinct: Vec<Case<S>> = Vec::new();
        for entry in entries {
            match distinct.iter_mut().find(|it| it.facts == entry.facts && it.side == entry.side) {
                Some(same) => same.origins |= entry.origins,
                None => distinct.push(entry),
            }
        }
        // A case that goes with every frame is spelled alike in all calls. Under call strings the
        // frames may be numbered otherwise by the time of the return.
        let every = (0..frames.len()).fold(0, |all, position| all | origin(position));
        distinct
            .iter_mut()
            .filter(|it| it.origins == every || !is_tabulated)
            .for_each(|it| it.origins = ANY_ORIGIN);
        let entry = Cases {
            model: boundary.callee.clone(),
            abstraction: caller.abstraction,
            naming: Rc::new(naming),
            list: distinct.into_iter().map(|case| self.pool.intern(case).1).collect(),
        };
        let frames = frames.into_iter().map(|frame| self.pool.intern(frame)).collect();
        Ok(Departure { caller: caller.clone(), entry, frames })
    }

    fn stored(&self, case: Case<S>, naming: &Naming) -> (usize, Shared<S>) {
        self.pool.intern(renumbered(&case, naming))
    }

    fn arrive(
        &self,
        departure: &Departure<S>,
        exit: &Cases<S>,
        number: usize,
    ) -> Result<Cases<S>, Halt> {
        let (caller, site) = (&departure.caller, self.site(number));
        let crossing = Crossing::new(&caller.model, &exit.model);
        let steps = Steps { model: &exit.model, abstraction: exit.abstraction };
        // The numbering must not depend on the abstraction in force, since results are remembered.
        let usual = std::cell::LazyCell::new(|| Naming::new(&caller.model));
        let mut list: Vec<Shared<S>> = Vec::new();
        for case in &exit.list {
            let Some(case) = case.saturated(&exit.model)? else { continue };
            for (position, (id, frame)) in departure.frames.iter().enumerate() {
                if site.mark.is_none() && case.case.origins & origin(position) == 0 {
                    continue;
                }
                let returned =
                    case.after_pooled(&Step::Return(number, *id), &self.pool, |case| {
                        let cases = match site.mark {
                            Some(_) => steps.pop(case, site, &frame.case.side)?,
                            None => each(steps.take_result(case, site)?, |(case, result)| {
                                crossing.reunite(
                                    case,
                                    result,
                                    &frame.case,
                                    (site, exit.abstraction),
                                )
                            })?,
                        };
                        Ok(cases.iter().map(|case| renumbered(case, &usual)).collect())
                    })?;
                for case in returned {
                    if !list.iter().any(|known| Rc::ptr_eq(known, &case)) {
                        list.push(case);
                    }
                }
            }
        }
        let naming = match site.mark {
            Some(_) => exit.naming.clone(),
            None => Rc::new(crossing.naming_on_return(&caller.naming, &exit.naming)),
        };
        Ok(Cases { model: caller.model.clone(), abstraction: caller.abstraction, naming, list })
    }
}

/// Joins what `step` makes of the cases of each scope.
fn gather<S: Side>(
    state: &Disjunction<S>,
    step: impl Fn(&Cases<S>) -> Result<Cases<S>, Halt>,
) -> Disjunction<S> {
    let Disjunction::Scopes(scopes) = state else { return Disjunction::Anything };
    let mut all = Disjunction::bottom();
    for cases in scopes {
        match step(cases) {
            Ok(cases) => all.join_with(&cases.into()),
            Err(Halt::Infeasible) => {}
            Err(Halt::Limit) => return Disjunction::Anything,
        }
    }
    all
}

/// The bit of the frame at a position. Frames that share one are merely not told apart.
fn origin(position: usize) -> u64 {
    1 << (position % 64)
}

fn renumbered<S: Side>(case: &Case<S>, naming: &Naming) -> Case<S> {
    case.regrouped(&naming.names(&case.facts).renumbering(&case.facts))
}

/// The distinct frames, and the entry cases with their origins among those.
fn sort_by_frame<S: Side>(
    divisions: Vec<Division<S>>,
    naming: &Naming,
) -> (Vec<Case<S>>, Vec<Case<S>>) {
    let number = |are_alike: &dyn Fn(&Division<S>, &Division<S>) -> bool| {
        let mut firsts: Vec<&Division<S>> = Vec::new();
        let positions = divisions.iter().map(|own| {
            firsts.iter().position(|first| are_alike(first, own)).unwrap_or_else(|| {
                firsts.push(own);
                firsts.len() - 1
            })
        });
        positions.collect::<Vec<_>>()
    };
    let mut positions = number(&|one, other| one.private == other.private);
    if positions.contains(&FRAMES_KEPT_APART.get()) {
        positions = number(&|one, other| {
            naming.names(&one.frame.facts) == naming.names(&other.frame.facts)
        });
    }
    let (mut frames, mut entries): (Vec<Case<S>>, _) = (Vec::new(), Vec::new());
    for (Division { entry, frame, .. }, position) in divisions.into_iter().zip(positions) {
        entries.push(Case { origins: origin(position), ..entry });
        match frames.get_mut(position) {
            Some(known) if *known == frame => {}
            Some(known) => known.join_with(&frame, None),
            None => frames.push(frame),
        }
    }
    (frames, entries)
}

impl Boundary<'_> {
    /// `@enable` and `@disable` reach into the callee, and so does a coarser abstraction of its heap.
    fn callee_naming(&self, caller: &Naming) -> Naming {
        let (crossing, usual) = (self.crossing(), &self.callee.layout.abstraction);
        let has_heap = self.local.iter().any(|local| !local.is_empty());
        let coarseness = if has_heap { caller.coarseness } else { Coarseness::Full };
        Naming::with(&self.callee, coarseness, |predicate| {
            match coarseness == caller.coarseness && crossing.carries(predicate) {
                true => caller.is_enabled(predicate),
                false => usual.binary_search(&predicate).is_ok(),
            }
        })
    }
}

impl Crossing<'_> {
    fn naming_on_return(&self, caller: &Naming, exit: &Naming) -> Naming {
        let mut naming = Naming::with(self.caller, caller.coarseness.max(exit.coarseness), |it| {
            if self.carries(it) { exit.is_enabled(it) } else { caller.is_enabled(it) }
        });
        naming.decisive.clone_from(&caller.decisive);
        naming
    }
}

impl Steps<'_> {
    /// Evaluates the arguments, and moves the integers among them out of the way of the variables
    /// that the call overwrites.
    fn pass_arguments<S: Side>(self, case: Case<S>, site: &Site) -> Result<Vec<Calling<S>>, Halt> {
        let Model { program, catalogue, .. } = self.model;
        let (parameters, inputs) =
            (&program[site.call.callee].parameters, catalogue.calls.inputs(site.call.callee));
        each(self.values(case, &site.call.arguments)?, |(mut case, mut arguments)| {
            for (argument, &parameter) in arguments.iter_mut().zip(parameters) {
                if let Some(input) = inputs.iter().find(|input| input.variable == parameter) {
                    set_aside(&mut case, argument, input.passed);
                }
            }
            let cases = self.separate_subtrees(case, &arguments)?.into_iter();
            Ok(cases.map(|case| Calling { case, arguments: arguments.clone() }).collect())
        })
    }
}

fn set_aside<S: Side>(case: &mut Case<S>, value: &mut Value, passed: Quantity) {
    if let Value::Plain(number, _) = value {
        case.side.assign(&case.facts, passed.scalar(), number);
        *number = Number::Dimension(passed.scalar());
    }
}

/// `target := source`, if anything is known of `source`. An undefined value must get no bounds.
fn copy<S: Side>(case: &mut Case<S>, target: Quantity, source: Quantity) {
    if case.side.constrains(source.scalar()) {
        case.side.assign(&case.facts, target.scalar(), &Number::Dimension(source.scalar()));
    }
}
