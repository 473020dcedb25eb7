//! Compares and subtracts pointers.
//!
//! Within one object that is arithmetic on offsets. Between objects it depends on where they lie,
//! which we do not know, so the outcome is arbitrary and the run is marked as approximated.

use domains::lang::syntax::{self, Expr};
use domains::lang::{Int, Relation};

use super::Lowering;
use super::build::{and, compare, int, minus, not, null, or, plus, quotient, read, times, truth};
use super::integers::Number;
use super::pointers::{Pointer, region_of};
use crate::typed::{self, IntType, RegionId};

fn equal(left: &Expr, right: &Expr) -> Expr {
    compare(left.clone(), Relation::Eq, right.clone())
}

fn is_object(pointer: &Pointer) -> Expr {
    not(equal(&pointer.object, &null()))
}

impl Lowering<'_> {
    fn pointers(&mut self, left: &typed::Expr, right: &typed::Expr) -> (Pointer, Pointer) {
        let left = self.pointer(left, None);
        self.before(left, Self::held_pointer, |this| this.pointer(right, None))
    }

    pub(super) fn compare_pointers(
        &mut self,
        left: &typed::Expr,
        relation: Relation,
        right: &typed::Expr,
    ) -> Expr {
        let region = region_of(left);
        let (left, right) = self.pointers(left, right);
        if !relation.is_equality() {
            let ordered = compare(left.offset.clone(), relation, right.offset.clone());
            let are_apart = self.are_apart(region, &left, &right);
            return self.unless(are_apart, ordered, IntType::BOOL);
        }
        let are_equal = match (&left, &right) {
            (Pointer { region: None, .. }, other) | (other, Pointer { region: None, .. }) => {
                self.is_null(region, other)
            }
            _ => {
                let same =
                    and(equal(&left.object, &right.object), equal(&left.offset, &right.offset));
                let may_coincide = self.may_coincide(region, &left, &right);
                self.unless(may_coincide, same, IntType::BOOL)
            }
        };
        if relation == Relation::Eq { are_equal } else { not(are_equal) }
    }

    fn is_null(&mut self, region: RegionId, pointer: &Pointer) -> Expr {
        match self.storage.has_numbers(region) {
            _ if self.body.fresh.contains(&pointer.object.to_string()) => int(0),
            true => and(not(is_object(pointer)), equal(&pointer.offset, &int(0))),
            false => not(is_object(pointer)),
        }
    }

    /// `exact`, but any value of `ty` where there is `doubt`.
    fn unless(&mut self, doubt: Expr, exact: Expr, ty: IntType) -> Expr {
        if truth(&doubt) == Some(false) {
            return exact;
        }
        let any = self.temporary("int");
        if ty != IntType::BOOL {
            self.assign(&any, exact);
            self.when(doubt, |this| {
                this.mark_approximated();
                this.arbitrary(ty, Some(&any));
            });
            return read(&any);
        }
        // The exact test stays part of the condition, where the domains can learn from it.
        self.assign(&any, int(-1));
        self.when(doubt, |this| {
            this.mark_approximated();
            this.assign(&any, syntax::ExprKind::Choice.into());
        });
        or(
            compare(read(&any), Relation::Gt, int(0)),
            and(compare(read(&any), Relation::Lt, int(0)), exact),
        )
    }

    /// Whether the offsets of two pointers do not tell their order.
    fn are_apart(&mut self, region: RegionId, left: &Pointer, right: &Pointer) -> Expr {
        if self.storage.has_one_object(region) && left.region.and(right.region).is_some() {
            return int(0);
        }
        let differ = not(equal(&left.object, &right.object));
        if !self.storage.has_numbers(region) {
            return differ;
        }
        // A negative number is a high address, and the number of a function is not its address.
        let words = int(Int::ONE << self.unit.model.word_bits() as usize);
        let is_odd = |it: &Pointer| {
            or(
                compare(it.offset.clone(), Relation::Lt, int(0)),
                compare(it.offset.clone(), Relation::Ge, words.clone()),
            )
        };
        or(differ, and(not(is_object(left)), or(is_odd(left), is_odd(right))))
    }

    /// Whether pointers into different objects may have one address.
    fn may_coincide(&mut self, region: RegionId, left: &Pointer, right: &Pointer) -> Expr {
        let mut reasons = int(0);
        for (one, other) in [(left, right), (right, left)] {
            if self.storage.may_adjoin(region) {
                let is_at_end =
                    and(equal(&one.offset, &one.length), not(equal(&one.offset, &int(0))));
                let is_at_start = and(equal(&other.offset, &int(0)), is_object(other));
                reasons = or(reasons, and(is_at_end, is_at_start));
            }
            if self.storage.is_flat(region) {
                let words = int(Int::ONE << self.unit.model.word_bits() as usize);
                let has_address =
                    or(is_object(other), compare(other.offset.clone(), Relation::Ge, words));
                reasons = or(reasons, and(self.is_elsewhere(&one.object), has_address));
            }
            reasons = or(reasons, self.may_share_tail(region, one, other));
        }
        if truth(&reasons) == Some(false) {
            return reasons;
        }
        and(not(equal(&left.object, &right.object)), reasons)
    }

    /// A linker may keep one string literal in the end of another.
    fn may_share_tail(&mut self, region: RegionId, outer: &Pointer, inner: &Pointer) -> Expr {
        /// With more, the test would be longer than it is worth.
        const LITERALS: usize = 32;
        let (unit, mut shares) = (self.unit, int(0));
        let literals = self
            .storage
            .variables_in(region)
            .iter()
            .filter_map(|&it| Some((it, unit[it].text.as_ref()?)));
        let literals: Vec<_> = literals.filter(|_| unit.regions.get(region).uses.equated).collect();
        if literals.len() > LITERALS {
            self.assumptions.insert("no string literal is kept in the end of another");
            return shares;
        }
        for &(long, long_text) in &literals {
            for &(short, short_text) in
                literals.iter().filter(|it| it.0 != long && long_text.ends_with(it.1))
            {
                let [long_box, short_box] = [long, short].map(|it| self.box_of(it));
                let unit = if self.storage.is_flat(region) {
                    self.size_of(unit[long].ty.innermost())
                } else {
                    int(1)
                };
                let start = times(int(long_text.len() - short_text.len()), unit);
                let objects =
                    and(equal(&outer.object, &long_box), equal(&inner.object, &short_box));
                shares = or(
                    shares,
                    and(objects, equal(&outer.offset, &plus(inner.offset.clone(), start))),
                );
            }
        }
        shares
    }

    pub(super) fn distance(
        &mut self,
        left: &typed::Expr,
        right: &typed::Expr,
        ty: IntType,
    ) -> Number {
        let (region, element) = (region_of(left), left.ty.pointee().expect("it is a pointer"));
        let (left, right) = self.pointers(left, right);
        let mut elements = minus(left.offset.clone(), right.offset.clone());
        if self.storage.is_flat(region) {
            elements = quotient(elements, self.size_of(element));
        }
        let are_apart = self.are_apart(region, &left, &right);
        Number::of_type(self.unless(are_apart, elements, ty), ty)
    }
}
