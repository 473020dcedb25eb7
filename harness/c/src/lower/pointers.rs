//! Pointers.

use domains::lang::syntax::{Expr, Place, StatementKind};
use domains::lang::{Int, Relation};

use super::Lowering;
use super::accesses::Purpose;
use super::build::{and, arithmetic, between, compare, int, minus, null, read, times};
use super::integers::Number;
use crate::typed::{self, ExprKind, IntType, RegionId, Type};

/// A pointer. The length and the offset count elements, or bytes if it is flat, and are 0 where its
/// region needs none. With a null object, the offset is the number that the pointer is.
#[derive(Clone, Debug)]
pub struct Pointer {
    /// `None` for the literal.
    pub region: Option<RegionId>,
    pub object: Expr,
    pub length: Expr,
    pub offset: Expr,
}

impl Pointer {
    pub fn null() -> Pointer {
        Pointer { region: None, object: null(), length: int(0), offset: int(0) }
    }
}

pub(super) fn region_of(pointer: &typed::Expr) -> RegionId {
    pointer.ty.region().expect("it was checked to be a pointer")
}

impl Lowering<'_> {
    pub(super) fn pointer(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Pointer {
        let region = region_of(expr);
        match &expr.kind {
            ExprKind::Null => Pointer::null(),
            ExprKind::Sentinel(number) | ExprKind::FunctionAddress(number) => {
                Pointer { region: Some(region), offset: int(number.clone()), ..Pointer::null() }
            }
            ExprKind::Address(object) => self.address(object, region),
            ExprKind::Shift(start, direction, distance) => {
                let pointer = self.pointer(start, None);
                let (pointer, distance) =
                    self.before(pointer, Self::held_pointer, |this| this.number(distance));
                let distance = match start.ty.pointee().filter(|_| self.storage.is_flat(region)) {
                    Some(element) => times(distance.expr, self.size_of(element)),
                    None => distance.expr,
                };
                Pointer {
                    region: Some(region),
                    offset: arithmetic(*direction, pointer.offset, distance),
                    ..pointer
                }
            }
            ExprKind::Container(member, offset) => {
                let member = self.pointer(member, None);
                let (length, offset) = match self.storage.is_flat(region) {
                    true => (member.length, minus(member.offset, int(*offset))),
                    false => {
                        self.assume_not_null(*offset);
                        (int(self.storage.has_lengths(region)), int(0))
                    }
                };
                Pointer { region: Some(region), object: member.object, length, offset }
            }
            ExprKind::FromInteger(address) => {
                let address = self.number(address).expr;
                self.returned_pointer("flat_pointer", vec![address], Some(region))
            }
            ExprKind::Allocate { size, fill, on_stack } => {
                self.at(expr.span, |this| this.allocate(region, size, *fill, *on_stack, into))
            }
            _ => self.untyped_value(expr, into).into_pointer(),
        }
    }

    /// A member shares the reference of its struct, so both are null or neither is, at any offset.
    pub(super) fn assume_not_null(&mut self, member_offset: u64) {
        if member_offset > 0 {
            self.assumptions.insert("no null pointer is moved from a struct to a member, or back");
        }
    }

    pub(super) fn held_pointer(&mut self, pointer: Pointer) -> Pointer {
        let ty = pointer.region.map(|region| self.reference_type(region)).unwrap_or_default();
        Pointer {
            region: pointer.region,
            object: self.held_expr(pointer.object, &ty),
            length: self.held_expr(pointer.length, "int"),
            offset: self.held_expr(pointer.offset, "int"),
        }
    }

    fn address(&mut self, of: &typed::Expr, region: RegionId) -> Pointer {
        if self.storage.is_flat(region) {
            let at = self.location_for(of, Purpose::Address);
            let (length, mut keys) =
                (at.extent.expect("what lies in flat memory is flat").length, at.keys);
            return Pointer {
                region: Some(region),
                length,
                offset: keys.remove(1),
                object: keys.remove(0),
            };
        }
        let object = match &of.kind {
            // A hosted field has the address of the struct around it, which need not be valid.
            ExprKind::Member(container, position) if matches!(container.ty, Type::Struct(id) if self.storage.box_of(id, *position).is_none()) => {
                match &container.kind {
                    ExprKind::Deref(pointer, _) => {
                        if let Type::Struct(id) = container.ty {
                            self.assume_not_null(self.unit.fields(id)[*position].placement.offset);
                        }
                        self.pointer(pointer, None).object
                    }
                    _ => self.location(container).keys.remove(0),
                }
            }
            _ => self.location_for(of, Purpose::Address).keys.remove(0),
        };
        // Within its own initializer, an array does not yet know its length.
        let ty = if let ExprKind::Variable(variable) = of.kind {
            &self.unit[variable].ty
        } else {
            &of.ty
        };
        let length = if self.storage.has_lengths(region) { self.length(ty) } else { int(0) };
        Pointer { region: Some(region), object, length, offset: int(0) }
    }

    /// A number that is congruent to a pointer's address.
    pub(super) fn address_as_number(&mut self, expr: &typed::Expr) -> Number {
        let (region, word) = (region_of(expr), self.unit.model.size_type());
        let Pointer { object, offset, .. } = self.pointer(expr, None);
        if self.storage.is_flat(region) {
            let address = self.runtime_result("flat_address", vec![object, offset], "int");
            return self.bounded(address, Int::ZERO, word.max());
        }
        let address = self.temporary("int");
        let is_number = compare(offset.clone(), Relation::Lt, int(word.modulus()));
        let is_number = and(compare(object, Relation::Eq, null()), is_number);
        let stride =
            if self.storage.has_numbers(region) { Int::ONE } else { self.storage.stride(region) };
        self.assign(&address, times(offset, int(stride)));
        self.when(super::build::not(is_number), |this| {
            this.mark_approximated();
            let is_possible = between(4096.into(), &read(&address), word.modulus() - 4096);
            this.emit(StatementKind::Havoc(address.clone(), Some(is_possible)));
        });
        Number { expr: read(&address), low: IntType::signed(word.bits).min(), high: word.max() }
    }
}
