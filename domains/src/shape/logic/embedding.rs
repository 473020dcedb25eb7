//! The search for an embedding between two structures whose nodes have no matching names.

use super::{Class, ClassMap, Classes, Structure};

/// How many nodes the search may place, after which it answers no.
const PLACEMENTS: usize = 400;

struct Search<'a, F> {
    source: &'a Structure,
    target: &'a Structure,
    accept: F,
    map: ClassMap,
    placed: Classes,
    budget: usize,
}

impl Structure {
    /// Whether `other` allows what it says of the fixed nodes, as any embedding requires.
    pub fn may_embed_in(&self, other: &Structure) -> bool {
        let mut rows = self.values.rows.iter().zip(&other.values.rows);
        rows.all(|(own, &other)| own.map(|set| set & self.fixed).join(other) == other)
    }

    /// Whether it embeds in `other` by a map that `accept` agrees to. A long search answers no.
    pub fn embeds_in(&self, other: &Structure, accept: impl Fn(&ClassMap) -> bool) -> bool {
        let rows = || self.values.rows.iter().zip(&other.values.rows);
        if !self.may_embed_in(other) {
            return false;
        }
        let (mut choices, mut unfilled) = (Vec::new(), other.present - other.fixed);
        for (&own, &theirs) in self.members.iter().zip(&other.members) {
            for node in own - self.fixed {
                let large_enough =
                    other.summaries | (!Classes::NONE).when(!self.summaries.contains(node));
                let mut images = (theirs - other.fixed) & large_enough;
                for (own, other) in rows() {
                    images -= (!other.holds).when(own.holds.contains(node));
                    images -= (!other.fails).when(own.fails.contains(node));
                }
                if images.is_empty() {
                    return false;
                }
                choices.push((node, images));
                unfilled -= images.when(self.present.contains(node));
            }
        }
        if !unfilled.is_empty() {
            return false;
        }
        choices.sort_by_key(|(_, images)| images.len());
        let (map, placed) = (ClassMap::identity(), self.fixed);
        Search { source: self, target: other, accept, map, placed, budget: PLACEMENTS }
            .place(&choices)
    }
}

impl<F: Fn(&ClassMap) -> bool> Search<'_, F> {
    fn place(&mut self, choices: &[(Class, Classes)]) -> bool {
        let Some((&(node, images), rest)) = choices.split_first() else {
            return self.source.regrouped(&self.map).is_below(self.target)
                && (self.accept)(&self.map);
        };
        let taken = self.map.image(self.placed) - self.target.summaries;
        self.placed |= node;
        let is_found = (images - taken).into_iter().any(|image| {
            self.budget = self.budget.saturating_sub(1);
            self.map.send(node, image);
            self.budget > 0 && self.agrees(node) && self.place(rest)
        });
        self.placed -= node;
        is_found
    }

    /// Whether the binary predicates allow a node's place, given those of the nodes before it.
    fn agrees(&self, node: Class) -> bool {
        let matrices = self.source.values.matrices.iter().zip(&self.target.values.matrices);
        matrices.filter(|(own, _)| !own.has_two_keys).all(|(own, other)| {
            self.placed.into_iter().all(|key| {
                let lasts = if key == node { self.placed } else { node.into() };
                let image = own.get(key.index()).map(|set| self.map.image(set & lasts));
                let allowed = other.get(self.map.get(key).index());
                image.join(allowed) == allowed
            })
        })
    }
}
