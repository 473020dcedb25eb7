//! Decides, before any code is lowered, how each region is stored.
//!
//! A region is a reference type, and its objects' fields are maps. A variable or field whose address
//! is taken is *boxed*: it holds a reference to an object of its region. The exception is a region
//! that takes in one field only, as a `node **` that walks the `next` fields of a list does. It is
//! *hosted*: a pointer to the field is a reference to the struct around it, and a variable of the
//! region becomes a header node. A list then stays a chain through one map, which shape domains need.

use domains::lang::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{Expr, Length, RegionId, StructId, Type, Unit};
use crate::{Checked, Property, Refusal};

pub struct Storage<'a> {
    unit: &'a Unit,
    /// For a hosted region, the region of the struct around it, and its field.
    hosts: FxHashMap<RegionId, (RegionId, StructId, usize)>,
    /// The regions with an allocation that may be too small for one object.
    undersized: FxHashSet<RegionId>,
    checks_bounds: bool,
}

impl<'a> Storage<'a> {
    pub fn plan(unit: &'a Unit, property: Property) -> Checked<Self> {
        let mut fields_in: FxHashMap<RegionId, Vec<(StructId, usize)>> = FxHashMap::default();
        for id in (0..unit.structs.len()).map(StructId) {
            for (position, field) in unit.fields(id).iter().enumerate() {
                let Some(region) = field.region else { continue };
                let uses = unit.regions.get(region).uses;
                if position == 0 && uses.freed && !uses.allocated {
                    let construct = "`free` of a pointer to a struct's first member";
                    return Err(Refusal::unsupported(field.address_taken_at, construct));
                }
                fields_in.entry(unit.regions.canonical(region)).or_default().push((id, position));
            }
        }
        let hosts = fields_in.into_iter().filter_map(|(region, fields)| match fields[..] {
            [(id, position)] => Some((region, (host(unit, region, id, position)?, id, position))),
            _ => None,
        });
        let mut storage = Storage {
            unit,
            hosts: hosts.collect(),
            undersized: FxHashSet::default(),
            checks_bounds: property == Property::ValidMemsafety,
        };
        for (region, size) in &unit.allocations {
            if !storage.holds_an_object(*region, size)? {
                storage.undersized.insert(unit.regions.canonical(*region));
            }
        }
        for variable in unit.variables.iter().filter(|it| varies_in_length(&it.ty)) {
            if storage.has_boxes(&variable.ty) {
                let construct = "pointers to fields within a variable-length array";
                let function = variable.owner.map(|owner| unit[owner].span);
                return Err(Refusal::unsupported(function.unwrap_or_default(), construct));
            }
        }
        Ok(storage)
    }

    fn holds_an_object(&self, region: RegionId, size: &Expr) -> Checked<bool> {
        let Some(content) = &self.unit.regions.get(region).content else { return Ok(true) };
        match self.unit.layout(content).filter(|layout| layout.size > 0) {
            Some(layout) => Ok(self.unit.constant(size).is_some_and(|it| it >= layout.size.into())),
            None => Err(Refusal::unsupported(size.span, "allocating a type of unknown size")),
        }
    }

    /// The region whose reference type this one uses, and the fields that lead from it to this one.
    pub fn home(&self, region: RegionId) -> (RegionId, Vec<(StructId, usize)>) {
        let (mut region, mut path) = (self.unit.regions.canonical(region), Vec::new());
        while let Some(&(host, id, position)) = self.hosts.get(&region) {
            path.insert(0, (id, position));
            region = host;
        }
        (region, path)
    }

    /// The region of a field that is boxed.
    pub fn box_of(&self, id: StructId, position: usize) -> Option<RegionId> {
        let region = self.unit.fields(id)[position].region?;
        (!self.hosts.contains_key(&self.unit.regions.canonical(region))).then_some(region)
    }

    pub fn has_boxes(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element, _) => self.has_boxes(element),
            Type::Struct(id) => {
                self.unit.fields(*id).iter().enumerate().any(|(position, field)| {
                    self.box_of(*id, position).is_some() || self.has_boxes(&field.ty)
                })
            }
            _ => false,
        }
    }

    /// The size of one element, in bytes.
    pub fn stride(&self, region: RegionId) -> Int {
        let content = self.unit.regions.get(region).content.as_ref();
        content.and_then(|ty| self.unit.layout(ty)).map_or(Int::ONE, |layout| layout.size.into())
    }

    pub fn is_indexed(&self, region: RegionId) -> bool {
        self.unit.regions.get(region).uses.indexed
    }

    /// Whether pointers carry the position of the element that they point to.
    pub fn has_offsets(&self, region: RegionId) -> bool {
        self.unit.regions.get(region).uses.shifted
    }

    /// Whether pointers carry the number of elements in their object.
    pub fn has_lengths(&self, region: RegionId) -> bool {
        let is_undersized = self.undersized.contains(&self.unit.regions.canonical(region));
        self.checks_bounds && (self.is_indexed(region) || is_undersized)
    }

    /// Whether `free` has to tell declared objects from allocated ones.
    pub fn marks_declared(&self, region: RegionId) -> bool {
        let uses = self.unit.regions.get(region).uses;
        self.checks_bounds && uses.declared && uses.freed
    }
}

fn host(unit: &Unit, region: RegionId, id: StructId, position: usize) -> Option<RegionId> {
    let (field, uses) = (&unit.fields(id)[position], unit.regions.get(region).uses);
    let containers: Option<Vec<RegionId>> = field.containers.iter().copied().collect();
    let host = unit.regions.canonical(*containers?.first()?);
    let fits = uses.indexed == matches!(field.ty, Type::Array(..));
    (fits && !uses.allocated && !uses.freed && !unit.regions.get(host).uses.indexed).then_some(host)
}

fn varies_in_length(ty: &Type) -> bool {
    match ty {
        Type::Array(element, length) => {
            matches!(length, Length::Variable(_)) || varies_in_length(element)
        }
        _ => false,
    }
}
