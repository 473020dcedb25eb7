//! The list of base domains, behind trait objects so that the e-graph is compiled once.

use std::any::Any;
use std::fmt::Debug;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::base::{BaseDomain, Constraint, Expr, Symbol, Thresholds, Var};
use crate::lang::{Arithmetic, Int};

/// The base domains of an e-graph: `Bases::default().with::<Succession>().with::<Zones>()`.
///
/// One that understands addition is *numeric*, and hears only of integers.
#[derive(Clone, Debug, Default)]
pub struct Bases(SmallVec<[Slot; 3]>);

#[derive(Clone, Debug)]
pub(super) struct Slot {
    value: Rc<dyn Base>,
    pub is_numeric: bool,
}

/// How two elements become one.
#[derive(Clone, Copy)]
pub(super) enum Operator<'a> {
    Join,
    Widen(&'a Thresholds),
    Narrow,
    Meet,
}

impl Bases {
    /// The list with one more domain, which constrains nothing yet.
    pub fn with<B: BaseDomain>(mut self) -> Self {
        let sum = Symbol::Arithmetic(Arithmetic::Add);
        let is_numeric = B::understands(sum, &[Var(0).into(), 1.into()]);
        self.0.push(Slot { value: Rc::new(Erased(B::top())), is_numeric });
        self
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Slot> {
        self.0.iter()
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.0.iter_mut()
    }

    pub(super) fn numeric(&self) -> impl Iterator<Item = &Slot> {
        self.iter().filter(|base| base.is_numeric)
    }

    pub(super) fn numeric_mut(&mut self) -> impl Iterator<Item = &mut dyn Base> {
        self.iter_mut().filter(|base| base.is_numeric).map(Slot::edit)
    }

    /// Those that are told of integers, or of other values.
    pub(super) fn hearing(&mut self, of_integers: bool) -> impl Iterator<Item = &mut dyn Base> {
        self.iter_mut().filter(move |base| of_integers || !base.is_numeric).map(Slot::edit)
    }

    pub(super) fn to_predicate(&self) -> Vec<Constraint> {
        self.iter().flat_map(|base| base.to_predicate()).collect()
    }

    pub(super) fn leq(&self, other: &Bases) -> bool {
        let mut pairs = self.paired_with(other);
        pairs.all(|(own, other)| Rc::ptr_eq(&own.value, &other.value) || own.leq(&**other))
    }

    pub(super) fn combine(&mut self, operator: Operator<'_>, other: &Bases) {
        assert_eq!(self.0.len(), other.0.len(), "{MISMATCH}");
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            if !Rc::ptr_eq(&own.value, &other.value) {
                own.edit().combine(operator, &**other);
            }
        }
    }

    fn paired_with<'a>(&'a self, other: &'a Bases) -> impl Iterator<Item = (&'a Slot, &'a Slot)> {
        assert_eq!(self.0.len(), other.0.len(), "{MISMATCH}");
        self.0.iter().zip(&other.0)
    }
}

const MISMATCH: &str = "e-graphs that are combined must have the same list of base domains";

impl Slot {
    /// The element, unshared.
    pub fn edit(&mut self) -> &mut dyn Base {
        if Rc::strong_count(&self.value) > 1 {
            self.value = self.value.duplicate();
        }
        Rc::get_mut(&mut self.value).expect("it was just made unique")
    }
}

impl std::ops::Deref for Slot {
    type Target = dyn Base;

    fn deref(&self) -> &Self::Target {
        &*self.value
    }
}

/// [`BaseDomain`] as a trait object.
pub(super) trait Base: Any + Debug {
    fn duplicate(&self) -> Rc<dyn Base>;
    fn is_bottom(&self) -> bool;
    fn leq(&self, other: &dyn Base) -> bool;
    fn combine(&mut self, operator: Operator<'_>, other: &dyn Base);
    fn constrain(&mut self, constraint: &Constraint);
    fn assign(&mut self, target: Var, value: &Expr);
    fn eliminate(&mut self, variable: Var);
    fn retain(&mut self, keep: &dyn Fn(Var) -> bool);
    fn rename(&mut self, pairs: &[(Var, Var)]);
    fn to_predicate(&self) -> Vec<Constraint>;
    fn entails(&self, constraint: &Constraint) -> bool;
    fn bounds(&self, expr: &Expr) -> (Option<Int>, Option<Int>);
    fn equalities(&self) -> Vec<(Var, Var)>;
    fn understands(&self, symbol: Symbol, arguments: &[Expr]) -> bool;
    fn equivalent_expr(&self, expr: &Expr, without: Var, holds: Query<'_>) -> Option<Expr>;
    fn widening_delay(&self) -> u32;
    fn hit_limit(&self) -> bool;
}

type Query<'a> = &'a dyn Fn(&Constraint) -> bool;

struct Erased<B>(B);

impl<B: Debug> Debug for Erased<B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

fn typed<B: BaseDomain>(base: &dyn Base) -> &B {
    let base: &dyn Any = base;
    &base.downcast_ref::<Erased<B>>().expect(MISMATCH).0
}

impl<B: BaseDomain> Base for Erased<B> {
    fn duplicate(&self) -> Rc<dyn Base> {
        Rc::new(Erased(self.0.clone()))
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &dyn Base) -> bool {
        self.0.leq(typed(other))
    }

    fn combine(&mut self, operator: Operator<'_>, other: &dyn Base) {
        let other = typed(other);
        match operator {
            Operator::Join => self.0.join_with(other),
            Operator::Widen(thresholds) => self.0.widen_with_thresholds(other, thresholds),
            Operator::Narrow => self.0.narrow_with(other),
            Operator::Meet => self.0.meet_with(other),
        }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        self.0.constrain(constraint);
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.0.assign(target, value);
    }

    fn eliminate(&mut self, variable: Var) {
        self.0.eliminate(variable);
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(keep);
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        self.0.rename(pairs);
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        self.0.to_predicate()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.0.entails(constraint)
    }

    fn bounds(&self, expr: &Expr) -> (Option<Int>, Option<Int>) {
        self.0.bounds(expr)
    }

    fn equalities(&self) -> Vec<(Var, Var)> {
        self.0.equalities()
    }

    fn understands(&self, symbol: Symbol, arguments: &[Expr]) -> bool {
        B::understands(symbol, arguments)
    }

    fn equivalent_expr(&self, expr: &Expr, without: Var, holds: Query<'_>) -> Option<Expr> {
        self.0.equivalent_expr(expr, without, holds)
    }

    fn widening_delay(&self) -> u32 {
        B::WIDENING_DELAY
    }

    fn hit_limit(&self) -> bool {
        self.0.hit_limit()
    }
}
