//! Where an object of C lies. Each scalar in it is a variable or a map of its own.

use domains::lang::Relation;
use domains::lang::syntax::{Expr, Place};

use super::Lowering;
use super::build::{and, compare, int, null, or, plus, read, times, truth};
use super::flat::Extent;
use super::pointers::Pointer;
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
    /// It has no variables or maps of its own; its keys are a block and an offset.
    Flat,
}

/// Whether an object may change by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Volatility {
    None,
    Private,
    /// Another file can name it.
    Visible,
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
    /// Present exactly if it is flat.
    pub extent: Option<Extent>,
    pub volatility: Volatility,
}

impl Location {
    pub fn new(root: Root, ty: &Type) -> Location {
        let (fields, keys, volatility) = (Vec::new(), Vec::new(), Volatility::None);
        Location { root, fields, keys, ty: ty.clone(), extent: None, volatility }
    }

    /// What a flat pointer leads to.
    pub fn flat(Pointer { object, length, offset, .. }: Pointer, ty: Type) -> Location {
        let extent = Some(Extent { length, is_named: false, is_in_bounds: false, shift: None });
        Location { keys: vec![object, offset], extent, ..Location::new(Root::Flat, &ty) }
    }

    /// The component of type `ty` at an index, or in flat memory this many bytes further on.
    pub fn component(&self, ty: &Type, position: Expr) -> Location {
        let mut location = Location { ty: ty.clone(), ..self.clone() };
        let start = if self.extent.is_some() { location.keys.pop() } else { None };
        location.keys.push(plus(start.unwrap_or(int(0)), position));
        location
    }

    pub fn root(&self) -> Root {
        self.root
    }

    /// The region whose object is the first key.
    pub fn region(&self) -> Option<RegionId> {
        if let Root::Region(region) = self.root { Some(region) } else { None }
    }
}

impl Lowering<'_> {
    /// The name of a region's reference type.
    pub(super) fn reference_type(&mut self, region: RegionId) -> String {
        if self.storage.is_flat(region) {
            return self.block_type();
        }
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
            Root::Flat => unreachable!("flat memory is reached through procedures"),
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
        let location = match slot.ty {
            _ if self.storage.is_flat(region) => {
                let length = self.size_of(&slot.ty);
                let mut whole =
                    Location::flat(Pointer { object, length, ..Pointer::null() }, slot.ty);
                whole
                    .extent
                    .iter_mut()
                    .for_each(|it| (it.is_named, it.is_in_bounds) = (true, true));
                whole
            }
            Type::Array(..) => Location { ty: slot.ty, ..self.object(region, object) },
            _ => self.element_of(region, object, int(0)),
        };
        Location { volatility: slot.volatility, ..location }
    }

    /// The reference to a variable that has a region.
    pub(super) fn box_of(&mut self, variable: VariableId) -> Expr {
        let region = self.unit[variable].region.expect("its address is taken");
        read(&self.place(&self.slot(variable), Part::Box(region)))
    }

    pub(super) fn variable_location(&mut self, variable: VariableId) -> Location {
        let declared = &self.unit[variable];
        let volatility = match (declared.is_volatile, declared.is_visible) {
            (false, _) => Volatility::None,
            (true, false) => Volatility::Private,
            (true, true) => Volatility::Visible,
        };
        self.unboxed(Location { volatility, ..self.slot(variable) }, declared.region)
    }

    pub(super) fn member(&mut self, of: &Location, position: usize) -> Location {
        let Type::Struct(id) = of.ty else { unreachable!("only structs have members") };
        let field = &self.unit.fields(id)[position];
        let mut member = if of.extent.is_some() {
            // This refuses a struct whose offsets are not known.
            self.size_of(&of.ty);
            let mut member = of.component(&field.ty, int(field.placement.offset));
            member.extent.iter_mut().for_each(|it| it.shift = field.placement.shift);
            member
        } else {
            let (slot, region) = self.field_slot(of, position);
            self.unboxed(slot, region)
        };
        if field.is_volatile {
            member.volatility = member.volatility.max(Volatility::Private);
        }
        member
    }

    pub(super) fn element(&mut self, array: &Location, index: Expr) -> Location {
        let Type::Array(element, _) = &array.ty else { unreachable!("only arrays have elements") };
        let position =
            if array.extent.is_some() { times(index, self.size_of(element)) } else { index };
        array.component(element, position)
    }

    /// A whole object of a region.
    pub(super) fn object(&self, region: RegionId, object: Expr) -> Location {
        let (home, fields) = self.storage.home(region);
        let ty = self.unit.regions.get(region).content.clone().unwrap_or(Type::Void);
        Location { fields, keys: vec![object], ..Location::new(Root::Region(home), &ty) }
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
                let mut element = self.element(&array, index.expr.clone());
                match (&mut element.extent, &array.ty) {
                    // It may stand for a flexible array member, which reaches to the block's end.
                    (Some(extent), Type::Array(_, Length::Fixed(0 | 1) | Length::Unknown)) => {
                        extent.is_in_bounds = false
                    }
                    _ => {
                        let length = self.length(&array.ty);
                        self.at(expr.span, |this| {
                            this.require_in_bounds(is_inside(&index.expr, length))
                        });
                    }
                }
                element
            }
            ExprKind::Deref(pointer, index) => self.pointed_to(pointer, index.as_deref(), expr),
            ExprKind::Sequence(None, statements, Some(object)) => {
                self.statements(statements);
                self.location(object)
            }
            _ => self.value(expr, None).into_struct(),
        }
    }

    fn pointed_to(
        &mut self,
        start: &typed::Expr,
        index: Option<&typed::Expr>,
        access: &typed::Expr,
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
                self.at(access.span, |this| this.require_in_bounds(inside));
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
        let is_own_object = target.region() == Some(self.storage.home(region).0);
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
