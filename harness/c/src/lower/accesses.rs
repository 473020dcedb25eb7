//! From an expression to the object that it designates, with the checks on the way.

use domains::lang::Relation;
use domains::lang::syntax::Expr;

use super::Lowering;
use super::build::{and, compare, int, not, null, or, plus, times, truth};
use super::locations::{Location, Volatility};
use super::pointers::region_of;
use crate::Property;
use crate::typed::{self, ExprKind, Length, RegionId, Type};

/// Why an object is located. To take an address is no access, so that may lie out of bounds.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Access,
    Address,
}

impl Lowering<'_> {
    /// The object that an expression designates, or a copy of the struct that it yields.
    pub(super) fn location(&mut self, expr: &typed::Expr) -> Location {
        self.location_for(expr, Purpose::Access)
    }

    pub(super) fn location_for(&mut self, expr: &typed::Expr, purpose: Purpose) -> Location {
        match &expr.kind {
            ExprKind::Variable(variable) => self.variable_location(*variable),
            ExprKind::Member(of, position) => {
                let is_common = |pointer| {
                    self.storage.guess(region_of(pointer)).is_some_and(|it| it.1 == *position)
                };
                let of = match &of.kind {
                    ExprKind::Deref(pointer, None) if is_common(pointer) => {
                        self.pointed_to(pointer, None, of, purpose)
                    }
                    _ => self.location_for(of, purpose),
                };
                self.member(&of, *position)
            }
            ExprKind::Element(array, index) => {
                let array = self.location_for(array, purpose);
                let (array, index) = self.before(array, Self::held_location, |it| it.number(index));
                let mut element = self.element(&array, index.expr.clone());
                match (&mut element.extent, &array.ty) {
                    (Some(_), _) if purpose == Purpose::Address => {}
                    // It may stand for a flexible array member, which reaches to the block's end.
                    (Some(extent), Type::Array(_, Length::Fixed(0 | 1) | Length::Unknown)) => {
                        extent.is_in_bounds = false
                    }
                    _ => {
                        let length = self.length(&array.ty);
                        self.at(expr.span, |this| {
                            this.require_element(is_inside(&index.expr, length), purpose)
                        });
                    }
                }
                element
            }
            ExprKind::Deref(pointer, index) => {
                let whole = self.pointed_to(pointer, index.as_deref(), expr, purpose);
                self.at(expr.span, |this| this.test_guess(region_of(pointer), &whole.keys[0]));
                whole
            }
            ExprKind::Sequence(None, statements, Some(object)) => {
                self.statements(statements);
                self.location_for(object, purpose)
            }
            _ => self.value(expr, None).into_struct(),
        }
    }

    /// A typed member has no address unless its element is there. Flat memory has no such need, so
    /// the lazy translation decides the runs that fail for that reason alone.
    fn require_element(&mut self, inside: Expr, purpose: Purpose) {
        let is_checked = self.property == Property::ValidMemsafety && truth(&inside) != Some(true);
        if is_checked && purpose == Purpose::Address {
            self.checks_addresses = true;
            self.when(not(inside.clone()), Self::mark_approximated);
        }
        self.require_in_bounds(inside);
    }

    fn pointed_to(
        &mut self,
        start: &typed::Expr,
        index: Option<&typed::Expr>,
        access: &typed::Expr,
        purpose: Purpose,
    ) -> Location {
        let Type::Pointer(pointee, region) = &start.ty else {
            unreachable!("only pointers lead anywhere")
        };
        let pointer = self.pointer(start, None);
        let (mut pointer, index) = self.before(pointer, Self::held_pointer, |this| {
            index.map_or(int(0), |index| this.number(index).expr)
        });
        pointer.object.span = access.span;
        let mut location = if self.storage.is_flat(*region) {
            let bytes = if truth(&index) == Some(false) {
                index
            } else {
                times(index, self.size_of(pointee))
            };
            Location::flat(pointer, Type::Void).component(pointee, bytes)
        } else {
            let index = plus(pointer.offset, index);
            if self.storage.has_lengths(*region) {
                // The access itself reports a null pointer, which is more to the point.
                let is_null = compare(pointer.object.clone(), Relation::Eq, null());
                let inside = or(is_inside(&index, pointer.length), is_null);
                self.at(access.span, |this| this.require_element(inside, purpose));
            }
            self.element_of(*region, pointer.object, index)
        };
        if self.unit.regions.get(*region).uses.volatile {
            location.volatility = Volatility::Private;
        }
        location
    }

    /// Checks that what a typed pointer of `region` has led to is no string literal or constant.
    pub(super) fn check_writable(&mut self, region: RegionId, target: &Location) {
        let is_own_object = target
            .region()
            .is_some_and(|it| self.storage.family(it) == self.storage.family(region));
        if self.property != Property::ValidMemsafety || !is_own_object {
            return;
        }
        let mut is_writable = int(1);
        for &constant in
            self.storage.variables_in(region).iter().filter(|&&it| self.unit[it].is_read_only)
        {
            let object = self.box_of(constant);
            is_writable = and(is_writable, compare(target.keys[0].clone(), Relation::Ne, object));
        }
        if truth(&is_writable) != Some(true) {
            self.require_writable(is_writable);
        }
    }
}

fn is_inside(index: &Expr, length: Expr) -> Expr {
    and(compare(int(0), Relation::Le, index.clone()), compare(index.clone(), Relation::Lt, length))
}
