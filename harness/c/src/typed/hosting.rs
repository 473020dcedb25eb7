//! Decides which pointers to members can be references to the structs around them.
//!
//! A region of fields is *hosted* if no object has two of them. Two pointers to the field are then
//! equal, or dangling, exactly if those to the structs are. With `link = &n->next`, `*link` is
//! `next[link]`, and a variable of the region becomes a header node. If the fields lie in several
//! structs, as when `link` starts at `&list->first`, those share one reference type, and one map.
//!
//! `container_of` gives the same reference back. Where it may lead to a header or into another struct,
//! as at the end of a list of the Linux kernel's kind, its result is a *guess*. A guess is exact for
//! the member that it came from, so only an access to the rest tests what the object really is.

use std::collections::BTreeMap;

use super::{Field, RegionId, StructId, Type, Unit};

/// A struct around a hosted region.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub region: RegionId,
    pub id: StructId,
    pub position: usize,
}

/// For each region, the fields in it.
pub type AddressedFields = BTreeMap<RegionId, Vec<(StructId, usize)>>;

impl Unit {
    pub fn addressed_fields(&self) -> AddressedFields {
        let mut found = AddressedFields::new();
        for id in (0..self.structs.len()).map(StructId) {
            for (position, field) in self.fields(id).iter().enumerate() {
                if let Some(region) = field.region {
                    found.entry(self.regions.canonical(region)).or_default().push((id, position));
                }
            }
        }
        found
    }

    /// The structs that the pointers of a region may stand for, if it is hosted.
    pub fn hosts(&self, region: RegionId, fields: &AddressedFields) -> Option<Vec<Host>> {
        let uses = self.regions.get(region).uses;
        let host = |&(id, position): &(StructId, usize)| {
            let field = &self.fields(id)[position];
            let containers: Option<Vec<RegionId>> = field.containers.iter().copied().collect();
            let region = self.regions.canonical(*containers?.first()?);
            let around = self.regions.get(region).uses;
            let fits = uses.indexed == matches!(field.ty, Type::Array(..)) && !around.indexed;
            (fits && !around.numbered).then_some(Host { region, id, position })
        };
        let unboxed = fields[&region].iter().filter(|&&it| !self.is_further_member(it));
        let hosts: Vec<_> = unboxed.map(host).collect::<Option<_>>()?;
        // A host that is itself a member could lie in another host.
        let stands_alone = |host: &Host| {
            !fields.contains_key(&host.region)
                && hosts.iter().filter(|other| other.region == host.region).count() == 1
        };
        let can_share = hosts.len() == 1 || !uses.indexed && hosts.iter().all(stands_alone);
        (can_share && !uses.allocated && !uses.freed && !uses.flat).then_some(hosts)
    }

    /// Whether a field lies beside another of its region, from which the struct is found. It is then a
    /// header of its own, as the list of children is beside the link to the siblings.
    pub fn is_further_member(&self, (id, position): (StructId, usize)) -> bool {
        let region = |field: &Field| field.region.map(|it| self.regions.canonical(it));
        let own = &self.fields(id)[position];
        !own.is_recast && self.fields(id).iter().any(|it| it.is_recast && region(it) == region(own))
    }

    /// Whether a pointer to a member that is an object of its own may stand for more than that: it
    /// may be all that keeps its struct from leaking, or be what the struct is freed by.
    pub fn may_stand_for_struct(
        &self,
        (id, position): (StructId, usize),
        seeks_leaks: bool,
    ) -> bool {
        let (field, canonical) = (&self.fields(id)[position], |it| self.regions.canonical(it));
        let Some(region) = field.region.map(canonical) else { return false };
        let statics = self.variables.iter().filter(|it| it.owner.is_none()).map(|it| &it.ty);
        let stored = self.structs.iter().flat_map(|it| it.fields.iter().flatten()).map(|it| &it.ty);
        let mut lasting = statics.chain(stored).filter_map(|ty| ty.innermost().region());
        let mut around = self.nests.iter().filter(|nest| canonical(nest.0) == region);
        self.regions.get(region).uses.freed && field.placement.offset == 0
            || seeks_leaks
                && around.any(|nest| self.regions.get(nest.1).uses.allocated)
                && lasting.any(|it| canonical(it) == region)
    }

    /// Whether a pointer of the region may lead elsewhere than into one given host.
    pub fn has_other_objects(&self, region: RegionId, hosts: &[Host]) -> bool {
        let mut homes = self.variables.iter().filter_map(|it| it.region);
        let has_header = |host: &Host| {
            (0..self.fields(host.id).len())
                .any(|position| self.is_further_member((host.id, position)))
        };
        hosts.len() > 1
            || hosts.iter().any(has_header)
            || homes.any(|it| self.regions.canonical(it) == region)
    }

    /// The hosts of a region whose pointers may be guesses.
    pub fn guessed(&self, region: RegionId, hosts: &[Host]) -> Vec<Host> {
        let recast = hosts.iter().filter(|it| self.fields(it.id)[it.position].is_recast);
        recast.filter(|_| self.has_other_objects(region, hosts)).copied().collect()
    }

    /// Whether a wrong guess at a host cannot get past the test. To take the address of another
    /// member is no access, so it could not be tested, and nor could a write to a constant header.
    pub fn can_test_guess(&self, region: RegionId, host: Host, fields: &AddressedFields) -> bool {
        let canonical = |it| self.regions.canonical(it);
        let mut members = self.nests.iter().filter(|nest| canonical(nest.1) == host.region);
        let may_be_reached = |home| {
            let mut around = self.nests.iter().filter(|nest| canonical(nest.0) == region);
            home == region || around.any(|nest| canonical(nest.1) == home)
        };
        let constants = self.variables.iter().filter(|it| it.is_read_only);
        !fields.contains_key(&host.region)
            && members.all(|nest| canonical(nest.0) == region)
            && !constants.filter_map(|it| it.region).map(canonical).any(may_be_reached)
    }
}
