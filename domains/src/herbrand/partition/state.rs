//! Partitions, with Krishnan's transfer functions and meet.

use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::working_set::{Arguments, Member, WorkingSet};
use crate::herbrand::Symbol;
use crate::herbrand::symbol::decide;
use crate::lang::{Comparison, Expr, VarId};
use crate::lattice::Lattice;
use crate::stack::grown;

/// A congruence on a working set.
#[derive(Clone, Default)]
pub struct Partition {
    pub(super) terms: Rc<WorkingSet>,
    /// For each term, the first term of its class. `None` is the congruence of no path.
    classes: Option<Rc<[usize]>>,
}

impl Partition {
    /// The partition in which terms with the same key are equal.
    pub(super) fn by_keys<K: std::hash::Hash + Eq>(
        terms: &Rc<WorkingSet>,
        keys: impl Iterator<Item = K>,
    ) -> Partition {
        let mut first = FxHashMap::with_capacity_and_hasher(terms.members.len(), FxBuildHasher);
        let classes = keys.enumerate().map(|(term, key)| *first.entry(key).or_insert(term));
        Partition { terms: terms.clone(), classes: Some(classes.collect()) }
    }

    pub(super) fn classes(&self) -> &[usize] {
        self.classes.as_deref().unwrap_or_default()
    }

    /// Krishnan's `y := t` gives each term the old class of that term with `t` for `y`. The term
    /// need not be in the working set for this, and `t` may mention `y`.
    pub(super) fn assign(&mut self, target: VarId, value: &Expr) {
        let mut values = Values::of(self);
        let value = values.evaluate(value);
        *self = values.partition(&self.terms, |values, variable| match variable == target {
            true => value,
            false => values.variable(variable),
        });
    }

    /// The meet of `y := t` over all `t`, which is the assignment of a value that no term has.
    pub(super) fn havoc(&mut self, is_target: impl Fn(VarId) -> bool) {
        *self = Values::of(self).partition(&self.terms, |values, v| match is_target(v) {
            true => values.fresh(),
            false => values.variable(v),
        });
    }

    pub(super) fn decide(&self, comparison: &Comparison) -> Option<bool> {
        let mut values = Values::of(self);
        let equal = values.evaluate(&comparison.left) == values.evaluate(&comparison.right);
        let roots = comparison.operands().map(Symbol::of);
        decide(comparison.relation, equal, roots.each_ref().map(Option::as_ref))
    }

    pub(super) fn assume(&mut self, comparison: &Comparison) {
        if self.decide(comparison) == Some(false) {
            self.classes = None;
        }
    }
}

impl std::fmt::Debug for Partition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.classes.fmt(f)
    }
}

/// The order is the reverse of Krishnan's: that top is bottom here, and that meet is the join.
impl Lattice for Partition {
    fn bottom() -> Self {
        Partition::default()
    }

    fn is_bottom(&self) -> bool {
        self.classes.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.classes, &other.classes) {
            (Some(own), Some(other)) => {
                own.iter().zip(&**other).all(|(&c, &first)| c == own[first])
            }
            (own, _) => own.is_none(),
        }
    }

    fn join_with(&mut self, other: &Self) {
        if self.leq(other) {
            self.clone_from(other);
        } else if !other.leq(self) {
            *self = Partition::by_keys(&self.terms, self.classes().iter().zip(other.classes()));
        }
    }

    fn widen_with(&mut self, next: &Self) {
        self.join_with(next);
    }
}

/// Numbers the values of all terms, in the working set or not, under one partition.
pub(super) struct Values<'a> {
    partition: &'a Partition,
    applications: FxHashMap<(Symbol, Arguments), usize>,
    count: usize,
}

impl<'a> Values<'a> {
    pub fn of(partition: &'a Partition) -> Self {
        let classes = partition.classes();
        let mut applications = FxHashMap::with_capacity_and_hasher(classes.len(), FxBuildHasher);
        for (member, &class) in partition.terms.members.iter().zip(classes) {
            if let Member::Apply(symbol, arguments) = member {
                let arguments = arguments.iter().map(|&argument| classes[argument]).collect();
                applications.insert((symbol.clone(), arguments), class);
            }
        }
        Values { partition, applications, count: classes.len() }
    }

    pub fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    /// A variable that the procedure never touches equals itself alone.
    pub fn variable(&self, variable: VarId) -> usize {
        let term = self.partition.terms.members.get_index_of(&Member::Variable(variable));
        term.map_or(usize::MAX - variable.index(), |term| self.partition.classes()[term])
    }

    fn apply(&mut self, symbol: Symbol, arguments: Arguments) -> usize {
        let fresh = self.fresh();
        *self.applications.entry((symbol, arguments)).or_insert(fresh)
    }

    pub fn evaluate(&mut self, expr: &Expr) -> usize {
        match (expr, Symbol::of(expr)) {
            (Expr::Variable(variable), _) => self.variable(*variable),
            (_, None) => self.fresh(),
            (_, Some(symbol)) => {
                let arguments = expr.children().iter().map(|e| grown(|| self.evaluate(e)));
                let arguments = arguments.collect();
                self.apply(symbol, arguments)
            }
        }
    }

    /// The partition of `terms` when the variables have new values.
    pub fn partition(
        mut self,
        terms: &Rc<WorkingSet>,
        value_of: impl Fn(&mut Self, VarId) -> usize,
    ) -> Partition {
        let mut values: Vec<usize> = Vec::with_capacity(terms.members.len());
        for member in &terms.members {
            values.push(match member {
                Member::Variable(variable) => value_of(&mut self, *variable),
                Member::Apply(symbol, arguments) => {
                    self.apply(symbol.clone(), arguments.iter().map(|&a| values[a]).collect())
                }
            });
        }
        Partition::by_keys(terms, values.into_iter())
    }
}
