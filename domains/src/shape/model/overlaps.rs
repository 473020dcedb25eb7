//! Several partitionings of the keys of one array (McCloskey, §4.1.2), as statements and the
//! membership oracle meet them. The integer side decides which there are.

use rustc_hash::FxHashMap;

use super::indices::line;
use super::{Layout, Place, Quantity};
use crate::lang::{Expr, VarId};
use crate::shape::logic::{Predicate, Sort};

/// The partitionings of the keys of some arrays, which all have one key.
#[derive(Clone)]
pub(crate) struct Overlap {
    /// The first is the sort in the arrays' own places.
    pub sorts: Vec<Sort>,
    /// The indices that have their lines in a further partitioning.
    pub moved: FxHashMap<VarId, Sort>,
    /// Predicates that say the same of the integers, one for each sort.
    pub copies: Vec<Vec<Predicate>>,
    /// The entries of each array of integers, and for each sort where they are defined.
    pub entries: Vec<(Quantity, Vec<Predicate>)>,
}

impl Layout {
    /// The partitioning in which a key is sought, given the sort of the place that it is a key of.
    pub fn partitioning(&self, sort: Sort, key: &Expr) -> Sort {
        let overlap = self.overlaps.iter().find(|overlap| overlap.sorts[0] == sort);
        overlap.and_then(|overlap| overlap.moved.get(&line(key)?.0?)).copied().unwrap_or(sort)
    }

    /// The view of a map through which these keys are read and written.
    pub fn view(&self, map: VarId, keys: &[Expr]) -> Option<&Place> {
        let place = self.place(map)?;
        let is_it = |view: &&Place| view.keys[0] == self.partitioning(place.keys[0], &keys[0]);
        Some(place.further.iter().find(is_it).unwrap_or(place))
    }
}
