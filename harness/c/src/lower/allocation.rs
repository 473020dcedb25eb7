//! Allocates and frees, and copies or fills a range of what a pointer leads to.

use domains::lang::syntax::{Expr, Place, StatementKind};
use domains::lang::{Arithmetic, Int, Relation};

use super::Lowering;
use super::build::{
    and, compare, int, minus, not, null, plus, quotient, read, reads_a_map, remainder, times,
};
use super::flat::{Access, Kind};
use super::locations::{Location, Part};
use super::pointers::{Pointer, region_of};
use crate::Property;
use crate::typed::{self, ExprKind, Fill, Operation, RegionId, Type};

impl Lowering<'_> {
    /// Remembers what has just been allocated, so that the usual test for `NULL` can be left out.
    pub(super) fn note_store(&mut self, target: &Location, source: &typed::Expr) {
        let is_allocation = matches!(source.kind, ExprKind::Allocate { .. });
        self.body.fresh.retain(|known| is_allocation && !known.contains('['));
        if is_allocation && target.extent.is_none() && !target.keys.iter().any(reads_a_map) {
            let place = self.place(target, Part::Value);
            self.body.fresh.push(place.to_string());
        }
    }

    pub(super) fn allocate(
        &mut self,
        region: RegionId,
        size: &typed::Expr,
        fill: Fill,
        on_stack: bool,
        into: Option<&Place>,
    ) -> Pointer {
        let ty = self.reference_type(region);
        if self.storage.is_flat(region) {
            let size = self.number(size).expr;
            let (length, target) = (self.held_expr(size, "int"), self.destination(into, &ty));
            let kind = if on_stack { Kind::Declared } else { Kind::Allocated };
            self.new_block(&target, length.clone(), self.as_observed(fill), kind);
            return Pointer { region: Some(region), object: read(&target), length, offset: int(0) };
        }
        let is_indexed = self.storage.is_indexed(region);
        let count = match is_indexed || self.storage.has_lengths(region) {
            true if self.unit.regions.get(region).uses.measured => {
                self.resizable_count(size, region)
            }
            true => self.count(size, &self.storage.stride(region)),
            false => {
                self.discard(size);
                int(1)
            }
        };
        let target = self.destination(into, &ty);
        self.new_object(&target, region, if on_stack { read(&target) } else { null() });
        self.each_index(if is_indexed { count.clone() } else { int(1) }, |this, index| {
            let element = this.element_of(region, read(&target), index);
            this.create(element.clone(), None);
            this.fill(&element, this.as_observed(fill));
        });
        let length = if self.storage.has_lengths(region) { count } else { int(0) };
        Pointer { region: Some(region), object: read(&target), length, offset: int(0) }
    }

    /// The length of an object that `realloc` copies. That forgets the bytes of a part of an element.
    fn resizable_count(&mut self, size: &typed::Expr, region: RegionId) -> Expr {
        let stride = self.storage.stride(region);
        if self.unit.is_multiple(size, &stride) {
            return self.count(size, &stride);
        }
        let bytes = self.number(size).expr;
        let bytes = self.atom(bytes);
        let part = remainder(bytes.clone(), int(stride.clone()));
        self.when(compare(part, Relation::Ne, int(0)), Self::mark_approximated);
        self.held_expr(quotient(bytes, int(stride)), "int")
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
        self.frees.insert(self.body.span);
        // `null` needs a type, even if the program has no object.
        self.reference_type(region);
        let Pointer { object, offset, .. } = pointer.clone();
        let is_flat = self.storage.is_flat(region);
        let is_elsewhere = if is_flat { self.is_elsewhere(&object) } else { int(0) };
        self.when(is_elsewhere.clone(), Self::mark_approximated);
        self.reject_free(compare(offset, Relation::Ne, int(0)));
        self.when(and(compare(object.clone(), Relation::Ne, null()), not(is_elsewhere)), |this| {
            this.test_guess(region, &object);
            let is_declared = match is_flat {
                true => Some(compare(
                    this.runtime_variable("flat_kind", Some(object)),
                    Relation::Ne,
                    int(0),
                )),
                false => this
                    .declared_mark(region, object)
                    .map(|mark| compare(read(&mark), Relation::Ne, null())),
            };
            is_declared.into_iter().for_each(|it| this.reject_free(it));
            this.delete(region, pointer);
        });
    }

    fn reject_free(&mut self, reason: Expr) {
        if self.property == Property::ValidMemsafety {
            self.when(reason, |this| {
                this.emit_noted(StatementKind::Delete(null()), "not what `malloc` gave")
            });
        }
    }

    pub(super) fn release(&mut self, pointer: &typed::Expr) {
        let (region, pointer) = (region_of(pointer), self.pointer(pointer, None));
        self.when(compare(pointer.object.clone(), Relation::Ne, null()), |this| {
            this.delete(region, pointer)
        });
    }

    /// The boxes within the object go too, unless their leak would not matter.
    fn delete(&mut self, region: RegionId, Pointer { object, length, .. }: Pointer) {
        if self.property != Property::UnreachCall && !self.storage.is_flat(region) {
            let count = if self.storage.is_indexed(region) { length } else { int(1) };
            self.each_index(count, |this, index| {
                this.destroy(this.element_of(region, object.clone(), index), None)
            });
        }
        self.emit(StatementKind::Delete(object));
    }

    /// Evaluates the pointers to ranges of one size, and then `work` unless they are empty. It is
    /// given that size in the unit of the pointers' offsets.
    fn with_ranges(
        &mut self,
        starts: &[&typed::Expr],
        size: Option<&typed::Expr>,
        work: impl FnOnce(&mut Self, RegionId, &[Pointer], Expr),
    ) {
        let region = region_of(starts[0]);
        let mut pointers = Vec::new();
        for start in starts {
            let pointer = self.pointer(start, None);
            pointers.push(self.held_pointer(pointer));
        }
        let stride =
            if self.storage.is_flat(region) { Int::ONE } else { self.storage.stride(region) };
        let count = match size {
            Some(size) => self.count(size, &stride),
            None => self.least_length(&pointers),
        };
        self.effects += 1;
        self.when(compare(count.clone(), Relation::Gt, int(0)), |this| {
            work(this, region, &pointers, count)
        });
    }

    fn least_length(&mut self, pointers: &[Pointer]) -> Expr {
        let least = self.temporary("int");
        self.assign(&least, pointers[0].length.clone());
        for Pointer { length, .. } in &pointers[1..] {
            self.when(compare(length.clone(), Relation::Lt, read(&least)), |this| {
                this.assign(&least, length.clone())
            });
        }
        read(&least)
    }

    /// Checks a typed range.
    fn check_range(&mut self, region: RegionId, start: &Pointer, count: &Expr, access: Access) {
        self.test_guess(region, &start.object);
        if self.storage.has_lengths(region) {
            let above = compare(int(0), Relation::Le, start.offset.clone());
            let below = compare(
                plus(start.offset.clone(), count.clone()),
                Relation::Le,
                start.length.clone(),
            );
            self.require_in_bounds(and(above, below));
        }
        if access == Access::Write {
            self.check_writable(region, &self.element_in(region, start, int(0)));
        }
    }

    fn element_in(&self, region: RegionId, start: &Pointer, index: Expr) -> Location {
        self.element_of(region, start.object.clone(), plus(start.offset.clone(), index))
    }

    pub(super) fn fill_range(&mut self, start: &typed::Expr, size: &typed::Expr, fill: Fill) {
        self.with_ranges(&[start], Some(size), |this, region, start, count| {
            if this.storage.is_flat(region) {
                return this.fill_flat(&Location::flat(start[0].clone(), Type::Void), count, fill);
            }
            this.check_range(region, &start[0], &count, Access::Write);
            this.each_index(count, |this, index| {
                this.fill(&this.element_in(region, &start[0], index), fill)
            });
        });
    }

    pub(super) fn read_range(&mut self, start: &typed::Expr, size: &typed::Expr) {
        self.with_ranges(&[start], Some(size), |this, region, start, count| {
            if this.storage.is_flat(region) {
                return drop(this.checked(
                    &Location::flat(start[0].clone(), Type::Void),
                    count,
                    Access::Read,
                ));
            }
            this.check_range(region, &start[0], &count, Access::Read);
            let first = this.load(&this.element_in(region, &start[0], int(0)));
            this.held(first);
        });
    }

    pub(super) fn copy_range(
        &mut self,
        to: &typed::Expr,
        from: &typed::Expr,
        size: Option<&typed::Expr>,
    ) {
        self.with_ranges(&[to, from], size, |this, region, starts, count| {
            let (to, from) = (&starts[0], &starts[1]);
            if this.storage.is_flat(region) {
                let [to, from] = [to, from].map(|it| Location::flat(it.clone(), Type::Void));
                return this.copy_flat(&to, &from, count);
            }
            this.check_range(region, from, &count, Access::Read);
            this.check_range(region, to, &count, Access::Write);
            // Backwards is right whatever the objects, and needed only if they are one.
            let is_backwards = compare(to.offset.clone(), Relation::Gt, from.offset.clone());
            for (applies, backwards) in [(not(is_backwards.clone()), false), (is_backwards, true)] {
                this.when(applies, |this| {
                    this.each_index(count.clone(), |this, index| {
                        let index = if backwards {
                            minus(minus(count.clone(), int(1)), index)
                        } else {
                            index
                        };
                        this.copy(
                            &this.element_in(region, to, index.clone()),
                            &this.element_in(region, from, index),
                        );
                    });
                });
            }
        });
    }
}
