//! What the uninterpreted operators mean in one run.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hash};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{TermId, Value};
use crate::lang::{Int, OperatorId, Program, Type};

/// The root of a ground term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GroundTerm {
    /// A constant that no operator builds. Arbitrary terms are made of these too.
    Atom(u64),
    /// `operator(arguments)`
    Apply(OperatorId, Vec<Value>),
}

/// One interpretation of all operators: terms are built, and integers are drawn from the seed.
#[derive(Debug)]
pub struct Operators {
    seed: u64,
    /// Each term with a digest of its structure, which unlike its id does not depend on what
    /// else has been built.
    terms: RefCell<(IndexSet<GroundTerm, FxBuildHasher>, Vec<u64>)>,
}

impl Operators {
    pub(super) fn new(seed: u64) -> Self {
        Operators { seed, terms: RefCell::default() }
    }

    /// The value of `operator(arguments)`.
    pub fn apply(&self, program: &Program, operator: OperatorId, arguments: Vec<Value>) -> Value {
        if program[operator].result == Type::Term {
            return Value::Term(self.intern(GroundTerm::Apply(operator, arguments)));
        }
        let mut random = fastrand::Rng::with_seed(self.digest((self.seed, operator), &arguments));
        // A narrow range makes different arguments collide, a wide one keeps them apart.
        let bound = [2, 8, 100, 1 << 40][(self.seed % 4) as usize];
        Value::Int(Int::from(random.i64(-bound..=bound)))
    }

    /// The id of a term.
    #[doc(hidden)]
    pub fn intern(&self, term: GroundTerm) -> TermId {
        let digest = match &term {
            GroundTerm::Atom(atom) => self.digest(atom, &[]),
            GroundTerm::Apply(operator, arguments) => self.digest((operator, 0u8), arguments),
        };
        let (terms, digests) = &mut *self.terms.borrow_mut();
        let (index, is_new) = terms.insert_full(term);
        digests.extend(is_new.then_some(digest));
        TermId(index as u32)
    }

    /// The root of a term.
    pub fn root(&self, term: TermId) -> GroundTerm {
        self.terms.borrow().0[term.0 as usize].clone()
    }

    /// A hash that is the same whenever the run is repeated.
    pub(super) fn digest(&self, head: impl Hash, values: &[Value]) -> u64 {
        let digests = &self.terms.borrow().1;
        let mix = |sum: u64, value: &Value| match value {
            Value::Term(term) => FxBuildHasher.hash_one((sum, digests[term.0 as usize])),
            other => FxBuildHasher.hash_one((sum, other)),
        };
        let sum = values.iter().fold(FxBuildHasher.hash_one((1u8, head)), mix);
        fastrand::Rng::with_seed(sum).u64(..)
    }

    /// Forgets all but the first `count` terms.
    pub(super) fn truncate(&self, count: u32) {
        let (terms, digests) = &mut *self.terms.borrow_mut();
        if digests.len() > count as usize {
            terms.truncate(count as usize);
            digests.truncate(count as usize);
        }
    }

    pub(super) fn count(&self) -> u32 {
        self.terms.borrow().0.len() as u32
    }
}
