//! From an expression to the object that it designates, with the checks on the way.

use domains::lang::Relation;
use domains::lang::syntax::Expr;

use super::Lowering;
use super::build::{and, compare, int, not, null, or, plus, read, times, truth};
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
                let whole = match &of.kind {
                    ExprKind::Deref(pointer, None) if is_common(pointer) => {
                        self.pointed_to(pointer, None, of, purpose)
                    }
                    _ => self.location_for(of, purpose),
                };
                let is_indirect = matches!(of.root().kind, ExprKind::Deref(..));
                match purpose == Purpose::Address && is_indirect && whole.extent.is_none() {
                    true => self.member_without_access(whole, *position),
                    false => self.member(&whole, *position),
                }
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

    /// The box of a member is read from its struct, which C does not touch to take the address. So
    /// null gives null, and since the struct may have ended, the lazy translation decides the runs.
    fn member_without_access(&mut self, whole: Location, position: usize) -> Location {
        let Type::Struct(id) = whole.ty else { unreachable!("only structs have members") };
        self.assume_not_null(self.unit.fields(id)[position].placement.offset);
        // The test of a guess has read the struct already, and such runs start with the lazy one.
        let is_guess = whole.region().is_some_and(|it| self.storage.guess(it).is_some());
        let Some(region) = self.storage.box_of(id, position).filter(|_| !is_guess) else {
            return self.member(&whole, position);
        };
        let whole = self.held_location(whole);
        let mut member = self.member(&whole, position);
        let ty = self.reference_type(region);
        let object = self.temporary(&ty);
        self.assign(&object, null());
        self.when(compare(whole.keys[0].clone(), Relation::Ne, null()), |this| {
            if this.property == Property::ValidMemsafety && !this.variant.is_observed {
                this.mark_approximated();
            }
            this.assign(&object, member.keys[0].clone());
        });
        if self.property != Property::ValidMemsafety {
            self.assumptions.insert("no address is taken of a member of a struct that has ended");
        }
        self.checks_addresses = true;
        member.keys[0] = read(&object);
        member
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
