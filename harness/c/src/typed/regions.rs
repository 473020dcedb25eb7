//! What pointers may point to: Steensgaard's analysis, done by the type checker.
//!
//! Every pointer type names a region, and a conversion merges two. A region holds objects of one
//! type, so `void *` needs no special case, and what its pointers are used for decides how much
//! they have to carry.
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
        self.regions.push(Region { content, uses: Uses::default() });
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

    /// Makes two regions one, and says whether their contents agree.
    #[must_use]
    pub fn merge(&mut self, first: RegionId, second: RegionId) -> bool {
        let mut next = Some((first, second));
        while let Some((first, second)) = next.take() {
            let Some((mut own, mut other)) = self.unite(first, second) else { break };
            while let (Type::Array(a, length), Type::Array(b, same)) = (&own, &other)
                && length == same
            {
                (own, other) = (Type::clone(a), Type::clone(b));
            }
            next = own.region().zip(other.region());
            if next.is_none() && own != other {
                return false;
            }
        }
        true
    }

    /// Returns the two contents, if they have yet to be compared.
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
        let Region { content, uses } = std::mem::take(&mut self.regions[gone]);
        let merged = &mut self.regions[kept];
        merged.uses.indexed |= uses.indexed;
        merged.uses.shifted |= uses.shifted;
        merged.uses.allocated |= uses.allocated;
        merged.uses.declared |= uses.declared;
        merged.uses.freed |= uses.freed;
        let both = merged.content.clone().zip(content.clone());
        merged.content = merged.content.take().or(content);
        both
    }
}
