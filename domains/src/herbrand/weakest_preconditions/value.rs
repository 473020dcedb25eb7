//! Makes lattice values of things that need the model to be compared.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::model::Model;
use crate::analysis::Counters;
use crate::analysis::meter::Meter;
use crate::lang::Program;
use crate::lattice::{Dynamic, Lattice};

/// What both systems and all their values share.
pub(super) struct Shared {
    pub program: Rc<Program>,
    /// Never borrowed across a lookup, which may evaluate other unknowns.
    pub model: RefCell<Model>,
    pub meter: Meter,
    /// The count of evaluations at which to stop.
    pub fuel: Cell<u64>,
}

impl Shared {
    pub fn new(model: Model, fuel: u64) -> Rc<Shared> {
        Rc::new(Shared {
            program: model.program.clone(),
            model: RefCell::new(model),
            meter: Meter::default(),
            fuel: Cell::new(fuel),
        })
    }
}

/// What is known of a set of paths that is not empty. It has no endless ascending chain.
pub(super) trait Content: Debug + 'static {
    fn leq(&self, other: &Self, model: &mut Model) -> bool;

    fn join(&self, other: &Self, model: &mut Model) -> Self;
}

/// `None` stands for no path.
pub(super) struct Wrapped<C>(Option<(Rc<Shared>, Rc<C>)>);

impl<C: Content> Wrapped<C> {
    pub fn dynamic(shared: &Rc<Shared>, content: Option<Rc<C>>) -> Dynamic {
        Dynamic::new(Wrapped(content.map(|content| (shared.clone(), content))))
    }

    pub fn content(value: &Dynamic) -> Option<Rc<C>> {
        value.get::<Self>()?.0.as_ref().map(|(_, content)| content.clone())
    }

    fn raise(&mut self, other: &Self, counter: fn(&mut Counters) -> &mut u64) {
        match (&mut self.0, &other.0) {
            (Some((shared, own)), Some((_, other))) => {
                shared.meter.count(counter);
                if !Rc::ptr_eq(own, other) {
                    *own = Rc::new(own.join(other, &mut shared.model.borrow_mut()));
                }
            }
            (None, _) => self.clone_from(other),
            (_, None) => {}
        }
    }
}

impl<C: Content> Lattice for Wrapped<C> {
    fn bottom() -> Self {
        Wrapped(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some((shared, own)), Some((_, other))) => {
                Rc::ptr_eq(own, other) || own.leq(other, &mut shared.model.borrow_mut())
            }
            (own, _) => own.is_none(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.raise(other, |counters| &mut counters.joins);
    }

    fn widen_with(&mut self, next: &Self) {
        self.raise(next, |counters| &mut counters.widenings);
    }
}

impl<C> Clone for Wrapped<C> {
    fn clone(&self) -> Self {
        Wrapped(self.0.clone())
    }
}

impl<C: Debug> Debug for Wrapped<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map(|(_, content)| content).fmt(f)
    }
}
