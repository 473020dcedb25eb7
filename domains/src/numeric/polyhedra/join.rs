//! The convex hull, and what stands in for it past the limits.

use super::halfspace::Halfspace;
use super::polyhedron::Polyhedron;
use super::{COEFFICIENT_BITS, Factors, JOIN_LIMIT, TooLarge, pairs};
use crate::numeric::interval::{Interval, bits};
use crate::numeric::linear::{Dim, Linear};
use crate::numeric::partition::{Group, dims_of};
use crate::numeric::store::Store;

/// How many relations for each variable, and with how long coefficients, an approximation tries.
const RELATIONS_A_VARIABLE: usize = 2;
const RELATION_BITS: usize = 8;

fn hull_of(group: &Group<'_, Polyhedron>, dims: &[Dim]) -> Result<Polyhedron, TooLarge> {
    let mut hull = Polyhedron::product(&group.mine, dims)?;
    let mut other = Polyhedron::product(&group.theirs, dims)?;
    let size = |p: &Polyhedron| (p.generators.two_way.len(), p.generators.one_way.len());
    if size(&hull) < size(&other) {
        std::mem::swap(&mut hull, &mut other);
    }
    let longest = |p: &Polyhedron| p.constraints().map(|(row, _)| row.coefficient_bits()).max();
    let allowed = longest(&hull).max(longest(&other)).max(Some(COEFFICIENT_BITS.get()));
    hull.enclose(&other.generators.two_way, &other.generators.one_way)?;
    if longest(&hull) > allowed || hull.size() > JOIN_LIMIT.get() {
        Err(TooLarge)
    } else {
        Ok(hull)
    }
}

impl Factors {
    /// Becomes the hull of itself and `other`. Factors on which they agree are left alone.
    pub(super) fn hull(&mut self, other: &Factors) {
        let mut other = other.clone();
        while self.free_what_is_free_in(&other) | other.free_what_is_free_in(self) {}
        self.hit_limit |= other.hit_limit;

        let before = self.clone();
        let mut differing = Group { mine: Vec::new(), theirs: Vec::new() };
        let (mut is_below, mut is_above) = (true, true);
        for group in before.factors.groups(&other.factors) {
            let below = group.theirs.iter().all(|factor| before.lies_in(factor));
            let above = group.mine.iter().all(|factor| other.lies_in(factor));
            (is_below, is_above) = (is_below && below, is_above && above);
            if !(below && above) {
                differing.absorb(group);
            }
        }
        if is_above {
            return;
        }
        let dims = dims_of(&differing.mine);
        if is_below {
            return self.factors.replace(&dims, differing.theirs.into_iter().cloned());
        }
        match hull_of(&differing, &dims) {
            Ok(hull) => self.factors.replace(&dims, hull.split()),
            Err(TooLarge) => {
                self.factors.replace(&dims, []);
                self.cover(&[&before, &other], &dims);
            }
        }
    }

    /// Says whether there was any such variable.
    fn free_what_is_free_in(&mut self, other: &Factors) -> bool {
        let keep = |dim: Dim| other.factors.get(dim).is_some();
        let unshared = self.factors.unshared(&other.factors).mine.into_iter();
        let free =
            unshared.filter_map(|factor| factor.dims.iter().copied().find(|&dim| !keep(dim)));
        let free: Vec<Dim> = free.collect();
        free.iter().for_each(|&dim| self.project(dim, &keep));
        !free.is_empty()
    }

    /// Constrains `dims`, which are free, so that it still contains all of `sources`: by their
    /// bounds, their common equalities, their pairs and their simplest relations, each relaxed to fit them all.
    pub(super) fn cover(&mut self, sources: &[&Factors], dims: &[Dim]) {
        let factors =
            sources.iter().flat_map(|source| source.factors.touching(dims.iter().copied()));
        let all = factors.flat_map(|f| f.constraints().map(|c| Halfspace::of(&f.dims, c)));
        let simple = all.filter(|h| h.dims.len() > 1 && h.row.coefficient_bits() <= RELATION_BITS);
        let mut relations: Vec<Halfspace> =
            simple.filter(|h| h.dims.iter().all(|dim| dims.binary_search(dim).is_ok())).collect();
        relations.sort_by_key(|h| (h.row.coefficient_bits(), h.dims.len(), !h.is_equality));
        relations.truncate(dims.len());

        let range_of = |form: &Linear| {
            let ranges = sources.iter().map(|source| source.outer_range(form));
            ranges.reduce(|a, b| a.join(&b)).unwrap_or(Interval::ALL)
        };
        let bounds = dims.iter().map(|&dim| Linear::from(dim));
        let mut kept: Vec<Halfspace> =
            bounds.flat_map(|form| Halfspace::within(&form, &range_of(&form))).collect();
        self.intersect_singly(&std::mem::take(&mut kept), JOIN_LIMIT.get())
            .expect("it contains its sources");
        let paired = pairs(dims).flat_map(|form| Halfspace::within(&form, &range_of(&form)));
        let mut paired: Vec<_> =
            paired.filter(|h| !self.satisfies(&h.dims, &h.row, h.is_equality)).collect();
        // `x <= y + 1` is more often a program's intent than `x + y <= 517` is.
        paired.sort_by_cached_key(|h| {
            (bits(&h.form().constant), h.row.get(1).sign() == h.row.get(2).sign())
        });
        paired.truncate(RELATIONS_A_VARIABLE * dims.len());
        kept.extend(common_equalities(sources, dims));
        kept.extend(paired);
        for relation in relations {
            let form = relation.form();
            let range = range_of(&form);
            let range = if relation.is_equality { range } else { Interval { high: None, ..range } };
            kept.extend(Halfspace::within(&form, &range));
        }
        self.hit_limit = true;
        self.intersect_singly(&kept, JOIN_LIMIT.get()).expect("it contains its sources");
    }
}

/// The affine hull of `sources` on `dims` (Karr, 1976), unless that has too many variables.
fn common_equalities(sources: &[&Factors], dims: &[Dim]) -> Vec<Halfspace> {
    let flat = |source: &&Factors| {
        let mut flat = Factors::default();
        for factor in source.factors.touching(dims.iter().copied()) {
            let rows = factor.constraints.two_way.iter();
            let equalities = rows.map(|row| Halfspace::of(&factor.dims, (row, true)));
            flat.intersect(equalities.collect()).expect("it contains its source");
        }
        flat.retain(&|dim| dims.binary_search(&dim).is_ok());
        flat
    };
    let flats: Vec<Factors> = sources.iter().map(flat).collect();
    let is_bound = |dim: &Dim| flats.iter().any(|flat| flat.factors.get(*dim).is_some());
    let dims: Vec<Dim> = dims.iter().copied().filter(is_bound).collect();
    let products = flats.iter().map(|flat| Polyhedron::product(&flat.factors.factors(), &dims));
    let hull = products.reduce(|hull, next| {
        let (mut hull, next) = (hull?, next?.generators);
        hull.enclose(&next.two_way, &next.one_way).map(|()| hull)
    });
    let Some(Ok(hull)) = hull else { return Vec::new() };
    let short = hull
        .constraints
        .two_way
        .iter()
        .filter(|row| row.coefficient_bits() <= COEFFICIENT_BITS.get());
    short.map(|row| Halfspace::of(&dims, (row, true))).collect()
}
