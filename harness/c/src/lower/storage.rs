//! Decides, before any code is lowered, how each typed region is stored.
//!
//! A region is a reference type, and its objects' fields are maps. A variable or field whose address
//! is taken is *boxed*: it holds a reference to an object of its region. The exception is a field of a
//! hosted region, such as a `node **` that walks the `next` fields of a list. A pointer to it is a
//! reference to the struct around it. A list then stays a chain through one map, which shape domains need.

use domains::lang::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{AddressedFields, FunctionId, Host, RegionId, StructId, Type, Unit, VariableId};

/// Above this many bytes, filling an object takes a good part of a run's steps.
const LARGE_OBJECT: u64 = 1 << 14;

pub struct Storage<'a> {
    unit: &'a Unit,
    /// For each hosted region, the host whose maps it uses.
    hosts: FxHashMap<RegionId, Host>,
    /// For a field of a further host, the hosted region.
    guests: FxHashMap<(RegionId, usize), RegionId>,
    /// Leads from a further host towards the region whose reference type it uses.
    kin: FxHashMap<RegionId, RegionId>,
    /// The hosts whose pointers may be guesses.
    guessed: Vec<Host>,
    /// The regions with a box that [may stand for](Unit::may_stand_for_struct) the struct around it.
    detached: FxHashSet<RegionId>,
    /// The regions with an allocation that may be too small for one object.
    undersized: FxHashSet<RegionId>,
    variables: FxHashMap<RegionId, Vec<VariableId>>,
    fields: AddressedFields,
    has_flat_constants: bool,
    /// Whether accesses are checked, or objects freed with their boxes.
    needs_lengths: bool,
}

impl<'a> Storage<'a> {
    pub fn plan(unit: &'a Unit, needs_lengths: bool, seeks_leaks: bool) -> Self {
        let fields = unit.addressed_fields();
        let hosted: Vec<_> =
            fields.keys().filter_map(|&it| Some((it, unit.hosts(it, &fields)?))).collect();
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
        let mut storage = Storage {
            unit,
            hosts: hosted.iter().map(|(region, hosts)| (*region, hosts[0])).collect(),
            guests: FxHashMap::default(),
            kin: FxHashMap::default(),
            detached: FxHashSet::default(),
            guessed: hosted
                .iter()
                .flat_map(|(region, hosts)| unit.guessed(*region, hosts))
                .collect(),
            undersized: undersized.map(|it| unit.regions.canonical(it.0)).collect(),
            variables,
            fields,
            has_flat_constants: unit
                .variables
                .iter()
                .any(|it| it.is_read_only && it.region.is_some_and(is_flat)),
            needs_lengths,
        };
        for (region, hosts) in &hosted {
            for further in &hosts[1..] {
                storage.guests.insert((further.region, further.position), *region);
                let [own, first] = [further.region, *region].map(|it| storage.family(it));
                storage.kin.extend((own != first).then_some((own, first)));
            }
        }
        let boxed = storage.fields.iter().filter(|(_, fields)| {
            let is_detached = |&(id, position): &(StructId, usize)| {
                storage.box_of(id, position).is_some()
                    && unit.may_stand_for_struct((id, position), seeks_leaks)
            };
            fields.iter().any(is_detached)
        });
        storage.detached = boxed.map(|(&region, _)| region).collect();
        storage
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

    /// The region whose reference type this one uses.
    pub fn family(&self, region: RegionId) -> RegionId {
        let kin = std::iter::successors(Some(self.home(region).0), |it| self.kin.get(it).copied());
        kin.last().expect("it has a first")
    }

    /// The hosted region that holds a field of these objects in another host's maps.
    pub fn guest(&self, host: RegionId, position: usize) -> Option<RegionId> {
        self.guests.get(&(host, position)).copied()
    }

    /// Whether a run may fail here that would not in flat memory.
    pub fn is_cautious(&self) -> bool {
        !self.guessed.is_empty() || !self.detached.is_empty()
    }

    /// Whether a box of the region should keep the struct around it alive, or free it, and does not.
    pub fn is_detached(&self, region: RegionId) -> bool {
        self.detached.contains(&self.unit.regions.canonical(region))
    }

    /// If a region's pointers may be guesses, the tag of its own objects, and the member that all have.
    pub fn guess(&self, region: RegionId) -> Option<(usize, usize)> {
        let region = self.unit.regions.canonical(region);
        let index = self.guessed.iter().position(|it| it.region == region)?;
        Some((index + 1, self.guessed[index].position))
    }

    /// Whether a region's objects say what they are, since a guess may lead to them.
    pub fn has_tags(&self, region: RegionId) -> bool {
        self.guessed.iter().any(|it| self.family(it.region) == self.family(region))
    }

    /// The region whose maps this one uses, and the fields that lead from it to this one.
    pub fn home(&self, region: RegionId) -> (RegionId, Vec<(StructId, usize)>) {
        let (mut region, mut path) = (self.unit.regions.canonical(region), Vec::new());
        while let Some(host) = self.hosts.get(&region) {
            path.insert(0, (host.id, host.position));
            region = host.region;
        }
        (region, path)
    }

    /// The region of a field that is boxed.
    pub fn box_of(&self, id: StructId, position: usize) -> Option<RegionId> {
        let region = self.unit.fields(id)[position].region.filter(|&it| !self.is_flat(it))?;
        (!self.is_hosted(region) || self.unit.is_further_member((id, position))).then_some(region)
    }

    fn is_hosted(&self, region: RegionId) -> bool {
        self.hosts.contains_key(&self.unit.regions.canonical(region))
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

    /// Whether all its pointers lead into one object, as far as the text of the program shows.
    pub fn has_one_object(&self, region: RegionId) -> bool {
        let exists_once =
            |&it: &VariableId| self.unit[it].owner.is_none_or(|it| it == FunctionId::MAIN);
        let uses = self.unit.regions.get(region).uses;
        let is_closed = !self.has_numbers(region) && !uses.allocated && !uses.nulled;
        is_closed
            && self.field_count(region) == 0
            && self.guess(region).is_none()
            && matches!(self.variables_in(region), [only] if exists_once(only))
    }
}
