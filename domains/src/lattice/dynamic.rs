//! Lattice values whose type is chosen at run time.

use std::any::Any;
use std::fmt::{self, Debug};
use std::rc::Rc;

use super::Lattice;

/// A value of any [`Lattice`], so that a solver compiled once serves every domain.
///
/// Clones share their value until one is changed. Combining values of two different lattices is a
/// bug, and panics.
#[derive(Clone)]
pub struct Dynamic(Option<Rc<dyn Erased>>);

#[derive(Clone, Copy)]
enum Operator {
    Join,
    Widen,
    Narrow,
}

trait Erased: Any + Debug {
    fn erased_leq(&self, other: &dyn Erased) -> bool;
    fn combined(&self, operator: Operator, other: &dyn Erased) -> Dynamic;
}

fn downcast<L: Lattice>(value: &dyn Erased) -> &L {
    let value: &dyn Any = value;
    value.downcast_ref().expect("values of one lattice")
}

impl<L: Lattice> Erased for L {
    fn erased_leq(&self, other: &dyn Erased) -> bool {
        self.leq(downcast(other))
    }

    fn combined(&self, operator: Operator, other: &dyn Erased) -> Dynamic {
        let (mut result, other) = (self.clone(), downcast(other));
        match operator {
            Operator::Join => result.join_with(other),
            Operator::Widen => result.widen_with(other),
            Operator::Narrow => result.narrow_with(other),
        }
        Dynamic::new(result)
    }
}

impl Dynamic {
    /// Wraps a value.
    pub fn new<L: Lattice>(value: L) -> Self {
        match value.is_bottom() {
            true => Dynamic(None),
            false => Dynamic(Some(Rc::new(value))),
        }
    }

    /// The wrapped value; `None` for bottom.
    pub fn get<L: Lattice>(&self) -> Option<&L> {
        self.0.as_deref().map(downcast)
    }

    /// Changes the wrapped value, unless it is bottom.
    pub fn update<L: Lattice>(&mut self, change: impl FnOnce(&mut L)) {
        let Some(shared) = self.0.take() else { return };
        let shared: Rc<dyn Any> = shared;
        let mut value: Rc<L> = shared.downcast().expect("values of one lattice");
        change(Rc::make_mut(&mut value));
        if !value.is_bottom() {
            self.0 = Some(value);
        }
    }

    /// Whether both are clones of one value, which is cheap to tell and implies equivalence.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(own), Some(other)) => Rc::ptr_eq(own, other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }

    fn raise(&mut self, operator: Operator, other: &Self) {
        match (&self.0, &other.0) {
            (None, _) => self.clone_from(other),
            (Some(own), Some(other)) if !Rc::ptr_eq(own, other) => {
                *self = own.combined(operator, &**other);
            }
            _ => {}
        }
    }
}

impl Lattice for Dynamic {
    fn bottom() -> Self {
        Dynamic(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(own), Some(other)) => Rc::ptr_eq(own, other) || own.erased_leq(&**other),
            (own, _) => own.is_none(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        self.raise(Operator::Join, other);
    }

    fn widen_with(&mut self, next: &Self) {
        self.raise(Operator::Widen, next);
    }

    fn narrow_with(&mut self, next: &Self) {
        *self = match (&self.0, &next.0) {
            (Some(own), Some(next)) if Rc::ptr_eq(own, next) => return,
            (Some(own), Some(next)) => own.combined(Operator::Narrow, &**next),
            _ => Dynamic(None),
        };
    }
}

impl Debug for Dynamic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str("bottom"),
        }
    }
}
