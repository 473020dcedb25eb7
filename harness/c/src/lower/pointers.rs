//! Pointers, and the allocation of what they point to.

use domains::lang::syntax::{Expr, Place, StatementKind};
use domains::lang::{Arithmetic, Int, Relation};

use super::Lowering;
use super::build::{
    and, arithmetic, compare, int, not, null, quotient, read, reads_a_map, remainder, times,
};
use super::locations::{Location, Part};
use crate::Property;
use crate::typed::{self, ExprKind, Fill, Operation, RegionId};

/// A pointer. The length and the offset count elements, and are 0 where its region needs none.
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

fn region_of(pointer: &typed::Expr) -> RegionId {
    pointer.ty.region().expect("it was checked to be a pointer")
}

impl Lowering<'_> {
    pub(super) fn pointer(&mut self, expr: &typed::Expr, into: Option<&Place>) -> Pointer {
        match &expr.kind {
            ExprKind::Null => Pointer::null(),
            ExprKind::Address(object) => self.address(object, region_of(expr)),
            ExprKind::Shift(pointer, direction, distance) => {
                let pointer = self.pointer(pointer, None);
                let (pointer, distance) =
                    self.before(pointer, Self::held_pointer, |this| this.number(distance));
                Pointer { offset: arithmetic(*direction, pointer.offset, distance.expr), ..pointer }
            }
            ExprKind::Allocate(size, fill) => {
                self.at(expr.span, |this| this.allocate(region_of(expr), size, *fill, into))
            }
            _ => self.untyped_value(expr, into).into_pointer(),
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

    pub(super) fn pointers(
        &mut self,
        left: &typed::Expr,
        right: &typed::Expr,
    ) -> (Pointer, Pointer) {
        let left = self.pointer(left, None);
        self.before(left, Self::held_pointer, |this| this.pointer(right, None))
    }

    fn address(&mut self, of: &typed::Expr, region: RegionId) -> Pointer {
        let object = match &of.kind {
            // A hosted field has the address of the struct around it, which need not be valid.
            ExprKind::Member(container, _) if !self.storage.home(region).1.is_empty() => {
                match &container.kind {
                    ExprKind::Deref(pointer, _) => self.pointer(pointer, None).object,
                    _ => self.location(container).keys.remove(0),
                }
            }
            _ => self.location(of).keys.remove(0),
        };
        let length = if self.storage.has_lengths(region) { self.length(&of.ty) } else { int(0) };
        Pointer { region: Some(region), object, length, offset: int(0) }
    }

    pub(super) fn compare_pointers(
        &mut self,
        left: &typed::Expr,
        relation: Relation,
        right: &typed::Expr,
    ) -> Expr {
        let (left, right) = self.pointers(left, right);
        if !relation.is_equality() {
            return compare(left.offset, relation, right.offset);
        }
        let is_fresh = |it: &Pointer| self.body.fresh.contains(&it.object.to_string());
        let equal = match (&left, &right) {
            (Pointer { region: None, .. }, other) | (other, Pointer { region: None, .. }) => {
                if is_fresh(other) {
                    int(0)
                } else {
                    compare(other.object.clone(), Relation::Eq, null())
                }
            }
            _ => {
                let same_object = compare(left.object, Relation::Eq, right.object);
                and(same_object, compare(left.offset, Relation::Eq, right.offset))
            }
        };
        if relation == Relation::Eq { equal } else { not(equal) }
    }

    /// Remembers what has just been allocated, so that the usual test for `NULL` can be left out.
    pub(super) fn note_store(&mut self, target: &Location, source: &typed::Expr) {
        let is_allocation = matches!(source.kind, ExprKind::Allocate(..));
        self.body.fresh.retain(|known| is_allocation && !known.contains('['));
        if is_allocation && !target.keys.iter().any(reads_a_map) {
            let place = self.place(target, Part::Value);
            self.body.fresh.push(place.to_string());
        }
    }

    fn allocate(
        &mut self,
        region: RegionId,
        size: &typed::Expr,
        fill: Fill,
        into: Option<&Place>,
    ) -> Pointer {
        let is_indexed = self.storage.is_indexed(region);
        let count = match is_indexed || self.storage.has_lengths(region) {
            true => self.count(size, &self.storage.stride(region)),
            false => {
                self.discard(size);
                int(1)
            }
        };
        let ty = self.reference_type(region);
        let target = self.destination(into, &ty);
        self.new_object(&target, region, null());
        self.each_index(if is_indexed { count.clone() } else { int(1) }, |this, index| {
            let element = this.element_of(region, read(&target), index);
            this.create(element.clone(), None);
            this.fill(&element, fill);
        });
        let length = if self.storage.has_lengths(region) { count } else { int(0) };
        Pointer { region: Some(region), object: read(&target), length, offset: int(0) }
    }

    /// How many elements fit in `size` bytes. For `n * sizeof(T)` that is `n`, unless it wraps.
    fn count(&mut self, size: &typed::Expr, stride: &Int) -> Expr {
        let is_stride = |factor| self.unit.constant(factor).as_ref() == Some(stride);
        let factor = match &size.kind {
            ExprKind::Binary(Operation::Arithmetic(Arithmetic::Multiply), left, right) => {
                [(left, right), (right, left)].into_iter().find(|(_, other)| is_stride(other))
            }
            _ => None,
        };
        let (Some((factor, _)), Some(ty)) = (factor, size.ty.as_int()) else {
            let bytes = self.number(size).expr;
            return self.held_expr(quotient(bytes, int(stride.clone())), "int");
        };
        let (factor, most) = (self.number(factor), ty.max() / stride);
        if factor.high <= most {
            return self.held_expr(factor.expr, "int");
        }
        let count = self.temporary("int");
        self.assign(&count, factor.expr);
        self.when(compare(read(&count), Relation::Gt, int(most)), |this| {
            let bytes = remainder(times(read(&count), int(stride.clone())), int(ty.modulus()));
            this.assign(&count, quotient(bytes, int(stride.clone())));
        });
        read(&count)
    }

    pub(super) fn free(&mut self, pointer: &typed::Expr) {
        let (region, pointer) = (region_of(pointer), self.pointer(pointer, None));
        if pointer.region.is_none() {
            return;
        }
        self.effects += 1;
        let Pointer { object, length, offset, .. } = pointer;
        self.when(compare(object.clone(), Relation::Ne, null()), |this| {
            if this.property == Property::ValidMemsafety {
                let mut is_invalid = vec![compare(offset, Relation::Ne, int(0))];
                let mark = this.declared_mark(region, object.clone());
                is_invalid.extend(mark.map(|mark| compare(read(&mark), Relation::Ne, null())));
                for reason in is_invalid {
                    this.when(reason, |this| {
                        this.emit_noted(StatementKind::Delete(null()), "not what `malloc` gave");
                    });
                }
                let count = if this.storage.is_indexed(region) { length } else { int(1) };
                this.each_index(count, |this, index| {
                    this.destroy(this.element_of(region, object.clone(), index), None);
                });
            }
            this.emit(StatementKind::Delete(object));
        });
    }
}
