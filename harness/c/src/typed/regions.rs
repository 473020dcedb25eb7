//! What pointers may point to: Steensgaard's analysis, done by the type checker.
//!
//! Every pointer type names a region, and a conversion merges two. As a rule a region holds objects
//! of one type, so `void *` needs no special case, and what its pointers are used for decides how
//! much they have to carry. A region in which two types meet is *flat*: its objects are bytes.
//!
//! The invariant is that a pointer only ever leads into its type's region. It holds because a value
//! changes its type only by a conversion. After `int *p = &x, *q = p;` the regions of `p`, `q` and
//! `x` are one, and an `int *r` that never meets them keeps a map of its own.

use super::{RegionId, Type};

/// A set of objects that pointers do not tell apart.
#[derive(Clone, Debug, Default)]
pub struct Region {
    /// The type of its objects, unless only `void *` ever points there.
    pub content: Option<Type>,
    /// The further types of a flat region.
    pub others: Vec<Type>,
    pub uses: Uses,
}

/// What happens to a region's objects and pointers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// Its objects are arrays of the content.
    pub indexed: bool,
    /// Pointers may lead past an object's first element.
    pub shifted: bool,
    /// Some objects come from `malloc`.
    pub allocated: bool,
    /// Some objects are variables or fields.
    pub declared: bool,
    pub freed: bool,
    /// Something is written through a pointer.
    pub written: bool,
    /// Its objects are bytes.
    pub flat: bool,
    /// Some pointers are numbers, such as `(void *) -1`, or lead to functions.
    pub numbered: bool,
    /// Some pointer is given null, or is a static variable that starts so.
    pub nulled: bool,
    /// Pointers are cast to integers.
    pub exposed: bool,
    /// Pointers are subtracted, or compared by `<` and its kin.
    pub ordered: bool,
    /// Pointers are compared with others than null.
    pub equated: bool,
    /// The length of an object is asked for, as by `realloc`.
    pub measured: bool,
    /// Some pointers are to `volatile`.
    pub volatile: bool,
}

impl Uses {
    fn add(&mut self, other: Uses) {
        self.indexed |= other.indexed;
        self.shifted |= other.shifted;
        self.allocated |= other.allocated;
        self.declared |= other.declared;
        self.freed |= other.freed;
        self.written |= other.written;
        self.flat |= other.flat;
        self.numbered |= other.numbered;
        self.nulled |= other.nulled;
        self.exposed |= other.exposed;
        self.ordered |= other.ordered;
        self.equated |= other.equated;
        self.measured |= other.measured;
        self.volatile |= other.volatile;
    }
}

#[derive(Debug, Default)]
pub struct Regions {
    parents: Vec<usize>,
    ranks: Vec<u8>,
    regions: Vec<Region>,
}

impl Regions {
    pub fn add(&mut self, pointee: &Type) -> RegionId {
        let content = (*pointee != Type::Void).then(|| pointee.clone());
        self.parents.push(self.regions.len());
        self.ranks.push(0);
        self.regions.push(Region { content, ..Region::default() });
        RegionId(self.regions.len() - 1)
    }

    /// The one name that all regions merged with this one share.
    pub fn canonical(&self, RegionId(mut index): RegionId) -> RegionId {
        while self.parents[index] != index {
            index = self.parents[index];
        }
        RegionId(index)
    }

    pub fn get(&self, region: RegionId) -> &Region {
        &self.regions[self.canonical(region).0]
    }

    pub fn uses(&mut self, region: RegionId) -> &mut Uses {
        let index = self.canonical(region).0;
        &mut self.regions[index].uses
    }

    pub fn is_flat(&self, region: RegionId) -> bool {
        self.get(region).uses.flat
    }

    /// Makes a region flat, and says whether that is news.
    pub fn flatten(&mut self, region: RegionId) -> bool {
        !std::mem::replace(&mut self.uses(region).flat, true)
    }

    /// Whether a pointer of one region may lead where one of the other does.
    pub fn may_overlap(&self, first: RegionId, second: RegionId) -> bool {
        self.canonical(first) == self.canonical(second)
            || self.is_flat(first) && self.is_flat(second)
    }

    /// Each region once, by its canonical name.
    pub fn all(&self) -> Vec<RegionId> {
        (0..self.regions.len())
            .filter(|&index| self.parents[index] == index)
            .map(RegionId)
            .collect()
    }

    /// Makes two regions one, which is flat unless their contents agree.
    pub fn merge(&mut self, first: RegionId, second: RegionId) {
        let mut next = Some((first, second));
        while let Some((first, second)) = next.take() {
            let Some((kept, added)) = self.unite(first, second) else { break };
            let (mut own, mut other) = (&kept, &added);
            while let (Type::Array(a, length), Type::Array(b, same)) = (own, other)
                && length == same
            {
                (own, other) = (a, b);
            }
            next = own.region().zip(other.region());
            let are_functions = matches!((own, other), (Type::Function(_), Type::Function(_)));
            if next.is_none() && own != other && !are_functions {
                let index = self.canonical(first).0;
                self.regions[index].uses.flat = true;
                self.regions[index].others.push(added);
            }
        }
    }

    /// Returns the content that stays and the other, if they have yet to be compared.
    fn unite(&mut self, first: RegionId, second: RegionId) -> Option<(Type, Type)> {
        let (mut kept, mut gone) = (self.canonical(first).0, self.canonical(second).0);
        if kept == gone {
            return None;
        }
        if self.ranks[kept] < self.ranks[gone] {
            (kept, gone) = (gone, kept);
        }
        self.parents[gone] = kept;
        self.ranks[kept] = self.ranks[kept].max(self.ranks[gone] + 1);
        let Region { content, others, uses } = std::mem::take(&mut self.regions[gone]);
        let merged = &mut self.regions[kept];
        merged.uses.add(uses);
        merged.others.extend(others);
        let both = merged.content.clone().zip(content.clone());
        merged.content = merged.content.take().or(content);
        both
    }
}
