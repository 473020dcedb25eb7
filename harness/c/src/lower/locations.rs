//! Where an object of C lies. Each scalar in it is a variable or a map of its own.

use domains::lang::Relation;
use domains::lang::syntax::{Expr, Place, StatementKind};

use super::Lowering;
use super::build::{and, compare, int, plus, read, truth};
use crate::Property;
use crate::typed::{self, ExprKind, FunctionId, Length, RegionId, StructId, Type, VariableId};

/// What the variables and maps of a location belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Variable(VariableId),
    Region(RegionId),
    /// The argument for a parameter that is boxed, or is a struct.
    Argument(VariableId),
    /// As much of a function's result as one value cannot hold.
    Result(FunctionId),
    /// An intermediate value that is a struct.
    Temporary(usize),
}

/// Which of the variables or maps of one scalar is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The integer, or the object that a pointer leads into.
    Value,
    Length,
    Offset,
    /// The reference that stands in for what is boxed.
    Box(RegionId),
    /// See [`Storage::marks_declared`](super::storage::Storage::marks_declared).
    Declared(RegionId),
}

pub type PlaceKey = (Root, Vec<(StructId, usize)>, Part);

#[derive(Clone, Debug)]
pub struct Location {
    root: Root,
    fields: Vec<(StructId, usize)>,
    /// For a region the object, and then an index for each array on the way.
    pub keys: Vec<Expr>,
    pub ty: Type,
}

impl Location {
    pub fn new(root: Root, ty: &Type) -> Location {
        Location { root, fields: Vec::new(), keys: Vec::new(), ty: ty.clone() }
    }

    /// The region whose object is the first key.
    pub fn region(&self) -> Option<RegionId> {
        if let Root::Region(region) = self.root { Some(region) } else { None }
    }

    pub fn element(&self, index: Expr) -> Location {
        let Type::Array(element, _) = &self.ty else { unreachable!("only arrays have elements") };
        let mut location = Location { ty: Type::clone(element), ..self.clone() };
        location.keys.push(index);
        location
    }
}

impl Lowering<'_> {
    /// The name of a region's reference type.
    pub(super) fn reference_type(&mut self, region: RegionId) -> String {
        let (home, _) = self.storage.home(region);
        if let Some(name) = self.reference_types.get(&home) {
            return name.clone();
        }
        let wanted = match &self.unit.regions.get(home).content {
            Some(Type::Struct(id)) if !self.unit[*id].name.is_empty() => &self.unit[*id].name,
            _ if self.storage.is_indexed(home) => "array",
            _ => "cell",
        };
        let name = self.type_names.claim(wanted);
        self.module.types.push(name.as_str().into());
        self.reference_types.insert(home, name.clone());
        name
    }

    /// The type in our language of an integer, or of the object that a pointer leads into.
    pub(super) fn value_type(&mut self, ty: &Type) -> String {
        ty.region().map_or("int".to_owned(), |region| self.reference_type(region))
    }

    /// The variable or map entry, which is declared when it is first needed.
    pub(super) fn place(&mut self, location: &Location, part: Part) -> Place {
        let key = (location.root, location.fields.clone(), part);
        let name = self.places.get(&key).cloned().unwrap_or_else(|| self.declare(location, part));
        Place::entry(self.places.entry(key).or_insert(name).as_str(), location.keys.clone())
    }

    fn declare(&mut self, location: &Location, part: Part) -> String {
        let unit = self.unit;
        let mut keys = vec!["int".to_owned(); location.keys.len()];
        let (mut words, is_local) = match location.root {
            Root::Variable(it) => (vec![unit[it].name.as_str()], unit[it].owner.is_some()),
            Root::Argument(it) => {
                (vec![unit[it].name.as_str(), "argument"], unit[it].ty.is_scalar())
            }
            Root::Result(function) => (vec![unit[function].name.as_str(), "result"], false),
            Root::Temporary(_) => (vec!["tmp"], true),
            Root::Region(region) => {
                keys[0] = self.reference_type(region);
                (Vec::new(), false)
            }
        };
        let fields = location.fields.iter().map(|&(id, position)| &*unit.fields(id)[position].name);
        words.extend(fields.filter(|name| !name.is_empty()));
        let (suffix, ty) = match part {
            Part::Value => (words.is_empty().then_some("value"), self.value_type(&location.ty)),
            Part::Length => (Some("length"), "int".to_owned()),
            Part::Offset => (Some("offset"), "int".to_owned()),
            Part::Box(region) => (Some("box"), self.reference_type(region)),
            Part::Declared(region) => (Some("declared"), self.reference_type(region)),
        };
        words.extend(suffix);
        match is_local {
            true => self.add_local(&words.join("_"), &keys, &ty),
            false => self.add_global(&words.join("_"), &keys, &ty),
        }
    }

    /// Where a variable would lie if it were not boxed, which is where its box lies if it is.
    pub(super) fn slot(&self, variable: VariableId) -> Location {
        Location::new(Root::Variable(variable), &self.unit[variable].ty)
    }

    /// The same for a field.
    pub(super) fn field_slot(
        &self,
        of: &Location,
        position: usize,
    ) -> (Location, Option<RegionId>) {
        let Type::Struct(id) = of.ty else { unreachable!("only structs have members") };
        let mut slot = Location { ty: self.unit.fields(id)[position].ty.clone(), ..of.clone() };
        slot.fields.push((id, position));
        // What only carries a value from one object to another has no address.
        let is_object = matches!(of.root, Root::Variable(_) | Root::Region(_));
        (slot, self.storage.box_of(id, position).filter(|_| is_object))
    }

    /// What a slot stands for.
    pub(super) fn unboxed(&mut self, slot: Location, region: Option<RegionId>) -> Location {
        let Some(region) = region else { return slot };
        let object = read(&self.place(&slot, Part::Box(region)));
        match slot.ty {
            Type::Array(..) => Location { ty: slot.ty, ..self.object(region, object) },
            _ => self.element_of(region, object, int(0)),
        }
    }

    pub(super) fn variable_location(&mut self, variable: VariableId) -> Location {
        self.unboxed(self.slot(variable), self.unit[variable].region)
    }

    pub(super) fn member(&mut self, of: &Location, position: usize) -> Location {
        let (slot, region) = self.field_slot(of, position);
        self.unboxed(slot, region)
    }

    /// A whole object of a region.
    pub(super) fn object(&self, region: RegionId, object: Expr) -> Location {
        let (home, fields) = self.storage.home(region);
        let ty = self.unit.regions.get(region).content.clone().unwrap_or(Type::Void);
        Location { root: Root::Region(home), fields, keys: vec![object], ty }
    }

    pub(super) fn element_of(&self, region: RegionId, object: Expr, index: Expr) -> Location {
        let mut location = self.object(region, object);
        location.keys.extend(self.storage.is_indexed(region).then_some(index));
        location
    }

    /// The number of elements of an array.
    pub(super) fn length(&mut self, array: &Type) -> Expr {
        match array {
            Type::Array(_, Length::Fixed(length)) => int(*length),
            Type::Array(_, Length::Variable(length)) => {
                read(&self.place(&self.slot(*length), Part::Value))
            }
            _ => int(1),
        }
    }

    /// The object that an expression designates, or a copy of the struct that it yields.
    pub(super) fn location(&mut self, expr: &typed::Expr) -> Location {
        match &expr.kind {
            ExprKind::Variable(variable) => self.variable_location(*variable),
            ExprKind::Member(of, position) => {
                let of = self.location(of);
                self.member(&of, *position)
            }
            ExprKind::Element(array, index) => {
                let array = self.location(array);
                let (array, index) = self.before(array, Self::held_location, |it| it.number(index));
                let length = self.length(&array.ty);
                self.check_bounds(&index.expr, length, expr);
                array.element(index.expr)
            }
            ExprKind::Deref(pointer, index) => {
                let region = pointer.ty.region().expect("only pointers are dereferenced");
                let pointer = self.pointer(pointer, None);
                let (pointer, index) = self.before(pointer, Self::held_pointer, |this| {
                    index.as_ref().map_or(int(0), |index| this.number(index).expr)
                });
                let index = plus(pointer.offset, index);
                if self.storage.has_lengths(region) {
                    self.check_bounds(&index, pointer.length, expr);
                }
                self.element_of(region, Expr { span: expr.span, ..pointer.object }, index)
            }
            ExprKind::Sequence(None, statements, Some(object)) => {
                self.statements(statements);
                self.location(object)
            }
            _ => self.value(expr, None).into_struct(),
        }
    }

    fn check_bounds(&mut self, index: &Expr, length: Expr, access: &typed::Expr) {
        let above = compare(int(0), Relation::Le, index.clone());
        let inside = and(above, compare(index.clone(), Relation::Lt, length));
        if self.property == Property::ValidMemsafety && truth(&inside) != Some(true) {
            self.at(access.span, |this| {
                this.emit_noted(StatementKind::Assert(inside), "the access is within bounds");
            });
        }
    }
}
