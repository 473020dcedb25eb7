//! What a state says: as text, and of a concrete memory.

mod membership;
mod show;

use std::rc::Rc;

use super::cases::Cases;
use crate::domain::{Invariant, Membership};
use crate::lang::Program;
use crate::lang::concrete::State;

pub struct Described {
    pub program: Rc<Program>,
    pub cases: Cases,
}

impl Invariant for Described {
    fn admits(&self, state: &State<'_>) -> Membership {
        let Ok(cases) = self.cases.list() else { return Membership::Inside };
        let mut has_given_up = false;
        for case in cases {
            match membership::describes(case.memory(), state) {
                Some(true) => return Membership::Inside,
                Some(false) => {}
                None => has_given_up = true,
            }
        }
        if has_given_up { Membership::GaveUp } else { Membership::Outside(self.to_string()) }
    }
}
