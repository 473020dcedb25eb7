//! Decides, before any code is lowered, how each typed region is stored.
//!
//! A region is a reference type, and its objects' fields are maps. A variable or field whose address
//! is taken is *boxed*: it holds a reference to an object of its region. The exception is a region
//! that takes in one field only, as a `node **` that walks the `next` fields of a list does. It is
//! *hosted*: a pointer to the field is a reference to the struct around it, and a variable of the
//! region becomes a header node. A list then stays a chain through one map, which shape domains need.
//!
//! Hosting is exact because a struct has the field once: two pointers to the field are equal, or
//! dangling, exactly if those to the structs are. With `link = &n->next`, `*link` is `next[link]`.

use domains::lang::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{FunctionId, Host, RegionId, StructId, Type, Unit, VariableId};

/// Above this many bytes, filling an object takes a good part of a run's steps.
const LARGE_OBJECT: u64 = 1 << 14;

pub struct Storage<'a> {
    unit: &'a Unit,
    hosts: FxHashMap<RegionId, Host>,
    /// The regions with an allocation that may be too small for one object.
    undersized: FxHashSet<RegionId>,
    variables: FxHashMap<RegionId, Vec<VariableId>>,
    fields: FxHashMap<RegionId, Vec<(StructId, usize)>>,
    has_flat_constants: bool,
    /// Whether accesses are checked, or objects freed with their boxes.
    needs_lengths: bool,
}

impl<'a> Storage<'a> {
    pub fn plan(unit: &'a Unit, needs_lengths: bool) -> Self {
        let fields = unit.addressed_fields();
        let hosts =
            fields.iter().filter_map(|(&region, own)| Some((region, unit.host(region, own)?)));
        let undersized = unit.allocations.iter().filter(|(region, size)| {
            let own = unit.regions.get(*region).content.as_ref().and_then(|it| unit.size_of(it));
            own.is_some_and(|own| unit.constant(size).is_none_or(|size| size < own.into()))
        });
        let mut variables: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, variable) in unit.variables.iter().enumerate() {
            if let Some(region) = variable.region {
                variables
                    .entry(unit.regions.canonical(region))
                    .or_default()
                    .push(VariableId(index));
            }
        }
        let is_flat = |region| unit.regions.is_flat(region);
        Storage {
            unit,
            hosts: hosts.collect(),
            undersized: undersized.map(|it| unit.regions.canonical(it.0)).collect(),
            variables,
            fields,
            has_flat_constants: unit
                .variables
                .iter()
                .any(|it| it.is_read_only && it.region.is_some_and(is_flat)),
            needs_lengths,
        }
    }

    pub fn is_flat(&self, region: RegionId) -> bool {
        region == self.unit.cells || self.unit.regions.is_flat(region)
    }

    pub fn has_flat_constants(&self) -> bool {
        self.has_flat_constants
    }

    pub fn has_large_object(&self) -> bool {
        let unit = self.unit;
        let declared =
            unit.variables.iter().filter(|it| it.region.is_none_or(|it| !self.is_flat(it)));
        let allocated = unit.allocations.iter().filter(|it| !self.is_flat(it.0));
        let sizes = declared.map(|it| unit.size_of(&it.ty).map(Int::from));
        sizes
            .chain(allocated.map(|it| unit.constant(&it.1)))
            .any(|size| size > Some(LARGE_OBJECT.into()))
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
        let region = self.unit.fields(id)[position].region.filter(|&it| !self.is_flat(it))?;
        (!self.hosts.contains_key(&self.unit.regions.canonical(region))).then_some(region)
    }

    pub fn has_boxes(&self, ty: &Type) -> bool {
        let Type::Struct(id) = *ty.innermost() else { return false };
        let mut fields = self.unit.fields(id).iter().enumerate();
        fields.any(|(position, field)| {
            self.box_of(id, position).is_some() || self.has_boxes(&field.ty)
        })
    }

    /// The size of one element, in bytes.
    pub fn stride(&self, region: RegionId) -> Int {
        let content = self.unit.regions.get(region).content.as_ref();
        content.and_then(|ty| self.unit.size_of(ty)).map_or(Int::ONE, Int::from)
    }

    pub fn is_indexed(&self, region: RegionId) -> bool {
        self.unit.regions.get(region).uses.indexed
    }

    /// Whether a pointer with a null reference may be other than the null pointer.
    pub fn has_numbers(&self, region: RegionId) -> bool {
        self.is_flat(region) || self.unit.regions.get(region).uses.numbered
    }

    /// Whether pointers carry the position of the element that they point to.
    pub fn has_offsets(&self, region: RegionId) -> bool {
        self.has_numbers(region) || self.unit.regions.get(region).uses.shifted
    }

    /// Whether pointers carry the number of elements in their object.
    pub fn has_lengths(&self, region: RegionId) -> bool {
        let is_undersized = self.undersized.contains(&self.unit.regions.canonical(region));
        self.needs_lengths && (self.is_indexed(region) || is_undersized)
            || self.is_flat(region)
            || self.unit.regions.get(region).uses.measured
            || self.may_adjoin(region)
    }

    /// Whether `free` has to tell declared objects from allocated ones.
    pub fn marks_declared(&self, region: RegionId) -> bool {
        let uses = self.unit.regions.get(region).uses;
        self.needs_lengths && uses.declared && uses.freed
    }

    pub fn variables_in(&self, region: RegionId) -> &[VariableId] {
        self.variables.get(&self.unit.regions.canonical(region)).map_or(&[], Vec::as_slice)
    }

    fn field_count(&self, region: RegionId) -> usize {
        self.fields.get(&self.unit.regions.canonical(region)).map_or(0, Vec::len)
    }

    /// Whether the end of one object may be compared with the start of the next. An allocator
    /// leaves a gap between its blocks.
    pub fn may_adjoin(&self, region: RegionId) -> bool {
        let uses = self.unit.regions.get(region).uses;
        let declared = self.variables_in(region).len() + self.field_count(region);
        uses.equated && (uses.flat || uses.shifted && declared > 1)
    }

    /// Whether all its pointers that are not null lead into one object.
    pub fn has_one_object(&self, region: RegionId) -> bool {
        let exists_once =
            |&it: &VariableId| self.unit[it].owner.is_none_or(|it| it == FunctionId::MAIN);
        let is_closed = !self.has_numbers(region) && !self.unit.regions.get(region).uses.allocated;
        is_closed
            && self.field_count(region) == 0
            && matches!(self.variables_in(region), [only] if exists_once(only))
    }
}
