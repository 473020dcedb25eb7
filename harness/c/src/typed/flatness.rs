//! Decides which regions are flat.
//!
//! A typed region has a map for each scalar field, which is what the domains can reason about. That
//! is exact only while every access to its objects is at their own type, and no pointer leaves the
//! member or the array that it was taken from. Wherever that cannot be seen from the program's
//! text, the region is made flat, and its objects become bytes.
//!
//! Three invariants make a typed and a flat object never overlap:
//!
//! 1. A member or a row whose address is taken is flat exactly if the objects around it are.
//! 2. A pointer that is stored in flat memory leads into flat memory, for it may be read back at any
//!    type.
//! 3. If there is flat memory, so is all whose address becomes an integer, for an integer may become
//!    a flat pointer.
//!
//! After `struct s v; char *c = (char *) &v;` the region of `v` is flat, and by 2 so is whatever the
//! pointers in a `struct s` lead to. A list elsewhere in the program stays typed.

use domains::lang::{Arithmetic, Int};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expr, ExprKind, Length, Operation, RegionId, Type, Unit, VariableId};
use crate::Property;

impl Unit {
    /// Flattens all that has to be. More knowledge only ever flattens more, so it may be repeated.
    pub fn settle_flatness(&mut self, property: Property) {
        self.flatten_variables();
        self.flatten_ranges();
        self.flatten_regions();
        self.flatten_members(property);
        if property == Property::ValidMemsafety {
            self.flatten_written_constants();
        }
        self.spread_flatness();
    }

    /// Flattens whatever would be filled element by element, and says whether there is any.
    pub fn flatten_for_laziness(&mut self, does_it: bool) -> bool {
        let is_typed = |unit: &Unit, region| !unit.regions.is_flat(region);
        let variables: Vec<_> = (0..self.variables.len())
            .map(VariableId)
            .filter(|&it| !self[it].ty.is_scalar() && self[it].text.is_none())
            .filter(|&it| self.has_known_size(&self[it].ty))
            .filter(|&it| self[it].region.is_none_or(|region| is_typed(self, region)))
            .collect();
        let mut regions: Vec<_> = self.allocations.iter().map(|it| it.0).collect();
        regions.retain(|&region| is_typed(self, region));
        let has_any = !variables.is_empty() || !regions.is_empty();
        if does_it {
            regions.extend(variables.into_iter().map(|variable| self.region_of(variable)));
            regions.into_iter().for_each(|region| _ = self.regions.flatten(region));
            self.spread_flatness();
        }
        has_any
    }

    pub fn has_known_size(&self, ty: &Type) -> bool {
        self.layout(ty.innermost()).is_some()
    }

    pub fn is_irregular(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element, length) => {
                *length == Length::Fixed(0) || self.is_irregular(element)
            }
            Type::Struct(id) => self[*id].is_irregular,
            _ => false,
        }
    }

    fn flatten_all(&mut self, regions: Vec<RegionId>) -> bool {
        regions.into_iter().fold(false, |news, region| self.regions.flatten(region) | news)
    }

    /// A `volatile` pointer may come to point anywhere.
    fn flatten_variables(&mut self) {
        for variable in (0..self.variables.len()).map(VariableId) {
            let ty = self[variable].ty.clone();
            if self.is_irregular(&ty) || ty.varies_in_length() && self.has_addressed_field(&ty) {
                let region = self.region_of(variable);
                self.regions.flatten(region);
            }
            if self[variable].is_volatile {
                self.flatten_all(self.pointers_in(&ty));
            }
        }
        let fields = self.structs.iter().flat_map(|it| it.fields.iter().flatten());
        let volatile = fields.filter(|it| it.is_volatile).flat_map(|it| self.pointers_in(&it.ty));
        self.flatten_all(volatile.collect());
    }

    fn has_addressed_field(&self, ty: &Type) -> bool {
        let Type::Struct(id) = ty.innermost() else { return false };
        self.fields(*id).iter().any(|it| it.region.is_some() || self.has_addressed_field(&it.ty))
    }

    /// A typed object is allocated, copied and filled in whole elements.
    fn flatten_ranges(&mut self) {
        for (region, size) in self.allocations.clone() {
            let Some(content) = self.regions.get(region).content.clone() else { continue };
            let stride = self.size_of(&content).unwrap_or(0);
            // The length of a typed object drops a part of an element, which `realloc` must keep.
            let loses_part = (!content.is_scalar() || self.constant(&size).is_some())
                && self.regions.get(region).uses.measured
                && !self.is_multiple(&size, &stride.into());
            let size = self.constant(&size);
            let is_partial = !content.is_scalar()
                && size.is_some_and(|size| !(size % Int::from(stride.max(1))).is_zero());
            if stride == 0 || is_partial || loses_part || self.ends_in_short_array(&content) {
                self.regions.flatten(region);
            }
        }
        let members = self.addressed_fields();
        for (region, size) in self.ranges.clone() {
            let content = self.regions.get(region).content.as_ref();
            let stride = Int::from(content.and_then(|it| self.size_of(it)).unwrap_or(0));
            let bytes = self.constant(&size);
            let fields = members.get(&self.regions.canonical(region)).into_iter().flatten();
            let mut sizes =
                fields.map(|&(id, position)| self.size_of(&self.fields(id)[position].ty));
            let outgrows_field = sizes.any(|own| bytes > own.map(Int::from));
            if outgrows_field || !self.is_multiple(&size, &stride) {
                self.regions.flatten(region);
            }
            self.regions.uses(region).indexed |= bytes != Some(stride);
        }
    }

    /// Before there were flexible array members, `char data[1]` was written for one.
    fn ends_in_short_array(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(_, length) => *length == Length::Fixed(1),
            Type::Struct(id) => {
                self.fields(*id).last().is_some_and(|it| self.ends_in_short_array(&it.ty))
            }
            _ => false,
        }
    }

    /// Wrapping keeps a multiple of a power of two one; for others it takes a size that cannot be.
    pub fn is_multiple(&self, size: &Expr, of: &Int) -> bool {
        match (self.constant(size), &size.kind) {
            _ if *of <= Int::ONE => *of == Int::ONE,
            (Some(size), _) => (size % of).is_zero(),
            (_, ExprKind::Binary(Operation::Arithmetic(Arithmetic::Multiply), left, right)) => {
                self.is_multiple(left, of) || self.is_multiple(right, of)
            }
            _ => false,
        }
    }

    fn flatten_regions(&mut self) {
        for region in self.regions.all() {
            let Some(content) = self.regions.get(region).content.clone() else { continue };
            let uses = self.regions.get(region).uses;
            // The offset of a typed pointer counts elements, and that of a number bytes.
            let mixes_units = uses.numbered && uses.shifted && self.size_of(&content) != Some(1);
            let stands_still = uses.shifted && self.size_of(&content) == Some(0);
            if mixes_units
                || stands_still
                || content.varies_in_length()
                || self.is_irregular(&content)
            {
                self.regions.flatten(region);
            }
            if uses.volatile {
                self.flatten_all(self.pointers_in(&content));
            }
        }
    }

    /// A typed pointer to a member knows nothing of the member's place among the others.
    fn flatten_members(&mut self, property: Property) {
        let canonical = |region| self.regions.canonical(region);
        let first: FxHashSet<_> = self.first_members.iter().copied().map(canonical).collect();

        let (addressed, mut flat) = (self.addressed_fields(), Vec::new());
        for (&region, fields) in &addressed {
            let (uses, hosts) = (self.regions.get(region).uses, self.hosts(region, &addressed));
            let (is_hosted, hosts) = (hosts.is_some(), hosts.unwrap_or_default());
            // A wrong guess fails an assertion, and those do not decide `valid-memcleanup`.
            let can_test = |host| {
                property != Property::ValidMemcleanup
                    && self.can_test_guess(region, host, &addressed)
            };
            let each = || fields.iter().map(|&(id, position)| &self.fields(id)[position]);
            let has_single = each().any(|field| !matches!(field.ty, Type::Array(..)));
            let reasons = [
                uses.indexed && has_single,
                uses.ordered && fields.len() > 1,
                uses.exposed,
                (first.contains(&region) || each().any(|field| field.is_recast))
                    && (!is_hosted || uses.numbered),
                first.contains(&region) && self.has_other_objects(region, &hosts),
                !self.guessed(region, &hosts).into_iter().all(can_test),
            ];
            flat.extend(reasons.contains(&true).then_some(region));
        }
        self.flatten_all(flat);
    }

    /// A typed pointer to a member does not tell whether that lies in a constant.
    fn flatten_written_constants(&mut self) {
        let canonical = |region| self.regions.canonical(region);
        let mut members: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(inner, outer) in &self.nests {
            members.entry(canonical(outer)).or_default().push(canonical(inner));
        }
        let may_be_written = |&whole: &RegionId| {
            let (mut seen, mut open) = (FxHashSet::from_iter([whole]), vec![whole]);
            while let Some(region) = open.pop() {
                open.extend(
                    members.get(&region).into_iter().flatten().filter(|&&it| seen.insert(it)),
                );
            }
            members.contains_key(&whole) && seen.iter().any(|&it| self.regions.get(it).uses.written)
        };
        let constants = self.variables.iter().filter(|it| it.is_read_only);
        let flat =
            constants.filter_map(|it| it.region).map(canonical).filter(may_be_written).collect();
        self.flatten_all(flat);
    }

    fn spread_flatness(&mut self) {
        let mut followed = FxHashSet::default();
        loop {
            let (regions, mut flat) = (self.regions.all(), Vec::new());
            for &(inner, outer) in &self.nests {
                if self.regions.is_flat(inner) != self.regions.is_flat(outer) {
                    flat.extend([inner, outer]);
                }
            }
            for &region in &regions {
                let region_data = self.regions.get(region);
                if region_data.uses.flat && followed.insert(region) {
                    let types = region_data.content.iter().chain(&region_data.others);
                    flat.extend(types.flat_map(|ty| self.pointers_in(ty)));
                }
            }
            if !followed.is_empty() {
                flat.extend(regions.iter().filter(|&&it| self.regions.get(it).uses.exposed));
            }
            if !self.flatten_all(flat) {
                return;
            }
        }
    }
}
