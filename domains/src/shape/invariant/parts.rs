//! Which objects of a run make up the local heap, worked out from the run alone.
//!
//! Pointers, followed either way, divide the objects into parts. A part is local if a variable in
//! scope points into it, or the current call made one of its objects. It is not if another variable
//! does, and both at once is a cutpoint that the domain missed. A part that no variable points into
//! is garbage, and may lie on either side.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::contents::{Contents, is_in_scope};
use super::memory::Individual;
use crate::lang::concrete::{ObjectId, State};
use crate::shape::model::{Model, Storage};

/// With more parts of garbage than this, only all and none of them are tried.
const FEW_PARTS: usize = 4;

pub(super) struct Parts {
    local: BTreeSet<ObjectId>,
    garbage: Vec<Vec<ObjectId>>,
}

impl Parts {
    pub fn of(model: &Model, state: &State<'_>, contents: &Contents) -> Result<Parts, String> {
        let (catalogue, objects) = (&model.catalogue, state.objects());
        let mut parts = UnionFind::<u32>::new(objects.len());
        let made = state.frame().older_objects..objects.len();
        let mut inside: Vec<_> = made.filter(|&id| objects[id].live).map(|id| id as u32).collect();
        let hidden =
            contents.hidden.iter().filter_map(|(local, it)| Some((it.as_object()?.0, *local)));
        let mut outside: Vec<_> = hidden.collect();
        for (&storage, entries) in &contents.entries {
            // The domain cannot see the entries of a map of integers that no check reads.
            if catalogue
                .layout
                .places
                .get(&storage)
                .is_some_and(|it| it.value.or(it.defined).is_none())
            {
                continue;
            }
            for (keys, value) in entries {
                let linked =
                    keys.iter().chain([value]).filter_map(Individual::object).map(|id| id.0);
                match storage {
                    _ if catalogue.holder(storage).is_none() => {
                        linked
                            .clone()
                            .zip(linked.skip(1))
                            .for_each(|(one, other)| _ = parts.union(one, other));
                    }
                    _ if is_in_scope(model, storage) => inside.extend(linked),
                    Storage::Variable(it) | Storage::Saved(it) => {
                        outside.extend(linked.map(|id| (id, it)))
                    }
                    Storage::Top(_) | Storage::Below(_) => {}
                }
            }
        }
        let inside: BTreeSet<_> = inside.into_iter().map(|id| parts.find_mut(id)).collect();
        let outside: BTreeSet<_> =
            outside.into_iter().map(|(id, by)| (parts.find_mut(id), by)).collect();
        if let Some((_, by)) = outside.iter().find(|(part, _)| inside.contains(part)) {
            return Err(format!(
                "{} points into the local heap, and is not held",
                model.program[*by].name
            ));
        }
        let outside: BTreeSet<_> = outside.into_iter().map(|(part, _)| part).collect();
        let (mut local, mut garbage) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
        for id in (0..objects.len() as u32).filter(|&id| objects[id as usize].live) {
            match parts.find_mut(id) {
                part if inside.contains(&part) => _ = local.insert(ObjectId(id)),
                part if outside.contains(&part) => {}
                part => garbage.entry(part).or_default().push(ObjectId(id)),
            }
        }
        Ok(Parts { local, garbage: garbage.into_values().collect() })
    }

    pub fn are_all_tried(&self) -> bool {
        self.garbage.len() <= FEW_PARTS
    }

    /// The sets of live objects that may be the local heap, the smallest first.
    pub fn local_heaps(&self) -> impl Iterator<Item = BTreeSet<ObjectId>> {
        // Past a few parts, one bit stands for all.
        let bits = if self.are_all_tried() { self.garbage.len() } else { 1 };
        (0..1usize << bits).map(move |choice| {
            let chosen =
                self.garbage.iter().enumerate().filter(|(at, _)| choice >> (at % bits) & 1 == 1);
            self.local.iter().chain(chosen.flat_map(|(_, part)| part)).copied().collect()
        })
    }
}
