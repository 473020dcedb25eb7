//! Where an object of C lies. Each scalar in it is a variable or a map of its own.

use domains::lang::syntax::{Expr, Place};

use super::Lowering;
use super::build::{int, plus, read, times};
use super::flat::Extent;
use super::pointers::Pointer;
use crate::typed::{FunctionId, Length, RegionId, StructId, Type, VariableId};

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
    /// See [`Storage::has_tags`](super::storage::Storage::has_tags).
    Tag,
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
        let home = self.storage.family(region);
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
            Part::Tag => (Some("tag"), "int".to_owned()),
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
        let host = of.region().filter(|_| of.fields.is_empty());
        if let Some(guest) = host.and_then(|host| self.storage.guest(host, position)) {
            let (home, fields) = self.storage.home(guest);
            (slot.root, slot.fields) = (Root::Region(home), fields);
        }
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
}
