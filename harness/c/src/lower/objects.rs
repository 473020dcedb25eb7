//! Whole objects: their beginning, their contents and their end.

use domains::lang::Relation;
use domains::lang::syntax::{self, Expr, Place, StatementKind};

use super::Lowering;
use super::build::{between, compare, int, literal, null, plus, read};
use super::flat::{Access, Kind, blank};
use super::locations::{Location, Part, Root, Volatility};
use super::pointers::Pointer;
use super::values::Value;
use crate::typed::{Fill, IntType, RegionId, Type};

/// Handles the scalars at one position in several objects of one type.
type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Lowering<'a>, &[Location]);

impl<'a> Lowering<'a> {
    /// A loop over `0..count`.
    pub(super) fn each_index(&mut self, count: Expr, body: impl FnOnce(&mut Self, Expr)) {
        if literal(&count).is_some_and(|count| count.is_one()) {
            return body(self, int(0));
        }
        let index = self.temporary("int");
        let ((), mut code) = self.captured(|this| body(this, read(&index)));
        if !code.is_empty() {
            self.assign(&index, int(0));
            code.extend(self.captured(|this| this.assign(&index, plus(read(&index), int(1)))).1);
            self.emit(StatementKind::While(compare(read(&index), Relation::Lt, count), code));
        }
    }

    /// Calls `visit` with the elements or the members of aggregates of one type.
    fn each_component(&mut self, wholes: &[Location], visit: Visitor<'_, 'a>) {
        match &wholes[0].ty {
            array @ Type::Array(..) => {
                let length = self.length(array);
                self.each_index(length, |this, index| {
                    let elements: Vec<_> =
                        wholes.iter().map(|it| this.element(it, index.clone())).collect();
                    visit(this, &elements);
                });
            }
            // Of the objects in a copy, the first is the target.
            union @ Type::Struct(id) if self.unit[*id].is_union => {
                let (size, cell) =
                    (self.size_of(union), Type::Pointer(Type::Void.into(), self.unit.cells));
                for (position, whole) in
                    wholes.iter().enumerate().filter(|it| it.1.extent.is_some())
                {
                    self.isolate(
                        whole,
                        size.clone(),
                        if position == 0 { Access::Write } else { Access::Read },
                    );
                }
                self.each_index(size, |this, index| {
                    visit(
                        this,
                        &wholes
                            .iter()
                            .map(|it| it.component(&cell, index.clone()))
                            .collect::<Vec<_>>(),
                    );
                });
            }
            Type::Struct(id) => {
                for position in 0..self.unit.fields(*id).len() {
                    let members: Vec<_> =
                        wholes.iter().map(|it| self.member(it, position)).collect();
                    visit(self, &members);
                }
            }
            _ => {}
        }
    }

    pub(super) fn each_scalar(&mut self, objects: &[Location], visit: Visitor<'_, 'a>) {
        match objects[0].ty.is_scalar() {
            true => self.with_temporaries(|this| visit(this, objects)),
            false => {
                self.each_component(objects, &mut |this, parts| this.each_scalar(parts, visit))
            }
        }
    }

    /// Visits the outermost boxed fields within an object.
    pub(super) fn each_box(
        &mut self,
        object: &Location,
        visit: &mut dyn FnMut(&mut Self, Location, RegionId),
    ) {
        match object.ty {
            _ if object.extent.is_some() || !self.storage.has_boxes(&object.ty) => {}
            Type::Struct(id) => {
                for position in 0..self.unit.fields(id).len() {
                    match self.field_slot(object, position) {
                        (slot, Some(region)) => visit(self, slot, region),
                        (field, None) => self.each_box(&field, visit),
                    }
                }
            }
            _ => self.each_component(std::slice::from_ref(object), &mut |this, element| {
                this.each_box(&element[0], visit);
            }),
        }
    }

    /// Allocates the box of a slot, if it has a region, and the boxes of its fields.
    pub(super) fn create(&mut self, slot: Location, region: Option<RegionId>) {
        if let Some(region) = region {
            let holder = self.place(&slot, Part::Box(region));
            match (self.storage.is_flat(region), slot.root()) {
                (true, Root::Variable(variable)) => {
                    let (declared, size) = (&self.unit[variable], self.size_of(&slot.ty));
                    let fill =
                        if declared.owner.is_some() { Fill::Indeterminate } else { Fill::Zero };
                    let kind = if declared.is_read_only { Kind::ReadOnly } else { Kind::Declared };
                    self.new_block(&holder, size, self.as_observed(fill), kind);
                }
                _ => self.new_object(&holder, region, read(&holder)),
            }
        }
        let object = self.unboxed(slot, region);
        self.each_box(&object, &mut |this, slot, region| {
            // What may follow is a leak or an invalid `free` that the C does not have.
            if this.storage.is_detached(region) {
                this.mark_approximated();
            }
            this.create(slot, Some(region));
        });
    }

    /// `mark` is `null` for an object that may be freed.
    pub(super) fn new_object(&mut self, target: &Place, region: RegionId, mark: Expr) {
        let ty = self.reference_type(region);
        self.emit(StatementKind::New(target.clone(), ty.into()));
        if let Some(declared) = self.declared_mark(region, read(target)) {
            self.assign(&declared, mark);
        }
        if self.storage.has_tags(region) {
            let tag = self.tag(region, read(target));
            self.assign(&tag, int(self.storage.guess(region).map_or(0, |(tag, _)| tag)));
        }
    }

    fn tag(&mut self, region: RegionId, object: Expr) -> Place {
        self.place(&self.object(self.storage.family(region), object), Part::Tag)
    }

    /// What a wrong guess reaches is other memory, which only the lazy translation has. So anything
    /// may follow: the run fails, and is no counterexample.
    pub(super) fn test_guess(&mut self, region: RegionId, object: &Expr) {
        let Some((own, _)) = self.storage.guess(region) else { return };
        let tag = self.tag(region, object.clone());
        self.when(compare(read(&tag), Relation::Ne, int(own)), |this| {
            this.mark_approximated();
            this.emit_noted(StatementKind::Assert(int(0)), "the member lies in such a struct");
        });
    }

    pub(super) fn declared_mark(&mut self, region: RegionId, object: Expr) -> Option<Place> {
        let (object, part) = (self.object(region, object), self.unit.regions.canonical(region));
        self.storage.marks_declared(region).then(|| self.place(&object, Part::Declared(part)))
    }

    /// Undoes [`Self::create`].
    pub(super) fn destroy(&mut self, slot: Location, region: Option<RegionId>) {
        let object = self.unboxed(slot.clone(), region);
        self.each_box(&object, &mut |this, slot, region| this.destroy(slot, Some(region)));
        if let Some(region) = region {
            let holder = self.place(&slot, Part::Box(region));
            self.emit(StatementKind::Delete(read(&holder)));
        }
    }

    pub(super) fn copy(&mut self, target: &Location, source: &Location) {
        let (mut target, mut source) = (target.clone(), source.clone());
        if !target.ty.is_scalar() && (target.extent.is_some() || source.extent.is_some()) {
            let size = self.size_of(&target.ty);
            let is_steady =
                source.volatility == Volatility::None && !self.has_volatile_field(&source.ty);
            if target.extent.is_some() && source.extent.is_some() && is_steady {
                return self.copy_flat(&target, &source, size);
            }
            for (location, access) in [(&mut source, Access::Read), (&mut target, Access::Write)] {
                if location.extent.is_some() {
                    *location = self.checked(location, size.clone(), access);
                }
            }
        }
        self.each_scalar(&[target, source], &mut |this, pair| {
            let value = this.load(&pair[1]);
            this.store(&pair[0], value);
        });
    }

    fn has_volatile_field(&self, ty: &Type) -> bool {
        let Type::Struct(id) = *ty.innermost() else { return false };
        self.unit
            .fields(id)
            .iter()
            .any(|field| field.is_volatile || self.has_volatile_field(&field.ty))
    }

    pub(super) fn fill(&mut self, object: &Location, fill: Fill) {
        if object.extent.is_some() {
            let size = self.size_of(&object.ty);
            return self.fill_flat(object, size, fill);
        }
        self.each_scalar(std::slice::from_ref(object), &mut |this, scalar| {
            let scalar = &scalar[0];
            match (fill, &scalar.ty) {
                (_, cell) if this.is_cell(cell) => this.store(scalar, this.blank_cell(blank(fill))),
                (Fill::Zero, Type::Pointer(..)) => {
                    this.store(scalar, Value::Pointer(Pointer::null()))
                }
                (Fill::Zero, _) => {
                    let place = this.place(scalar, Part::Value);
                    this.assign(&place, int(0));
                }
                (Fill::Indeterminate | Fill::Unknown, _) => this.make_indeterminate(scalar),
            }
        });
    }

    pub(super) fn blank_cell(&self, shape: Expr) -> Value {
        Value::Pointer(Pointer { region: Some(self.unit.cells), length: shape, ..Pointer::null() })
    }

    /// Each write goes in a block that ends with it, so that it can be dropped if nothing sees it.
    fn make_indeterminate(&mut self, scalar: &Location) {
        for part in self.parts(&scalar.ty) {
            let place = self.place(scalar, part);
            let ((), code) = self.captured(|this| {
                let value = match (part, scalar.ty.as_number(), scalar.ty.region()) {
                    (Part::Value, Some(ty), _) => this.arbitrary(ty, Some(&place)),
                    (Part::Value, _, Some(region)) => this.wild_reference(region),
                    _ => int(0),
                };
                this.assign(&place, value);
            });
            self.emit(StatementKind::Block(code));
        }
    }

    /// Null or dangling: no use of either is valid, and a test may go both ways.
    fn wild_reference(&mut self, region: RegionId) -> Expr {
        let ty = self.reference_type(region);
        let wild = self.temporary(&ty);
        self.assign(&wild, null());
        self.when(syntax::ExprKind::Choice.into(), |this| {
            this.emit(StatementKind::New(wild.clone(), ty.into()));
            this.emit(StatementKind::Delete(read(&wild)));
        });
        read(&wild)
    }

    pub(super) fn arbitrary(&mut self, ty: IntType, into: Option<&Place>) -> Expr {
        let target = self.destination(into, "int");
        let in_range = between(ty.min(), &read(&target), ty.max());
        self.emit(StatementKind::Havoc(target.clone(), Some(in_range)));
        self.effects += 1;
        read(&target)
    }
}
