//! A persistent map whose versions can be compared in time proportional to their difference.
//!
//! It is a big-endian Patricia tree (Okasaki and Gill, 1998). The shape of such a tree depends only
//! on its keys, so two versions line up, and a subtree that they share is skipped.

use std::rc::Rc;

use super::linear::Dim;

#[derive(Clone)]
pub struct DimMap<T>(Option<Rc<Trie<T>>>);

#[derive(Clone)]
enum Trie<T> {
    Leaf(Dim, T),
    /// The keys agree with `prefix` above `bit`, and `bit` tells the children apart.
    Branch {
        prefix: u64,
        bit: u64,
        children: [Rc<Trie<T>>; 2],
    },
}

fn above(key: u64, bit: u64) -> u64 {
    key & !(bit | (bit - 1))
}

fn side(key: u64, bit: u64) -> usize {
    usize::from(key & bit != 0)
}

impl<T> Trie<T> {
    /// The prefix and the branching bit. A leaf branches below every bit.
    fn span(&self) -> (u64, u64) {
        match self {
            Trie::Leaf(key, _) => (key.0, 0),
            Trie::Branch { prefix, bit, .. } => (*prefix, *bit),
        }
    }

    fn covers(&self, key: u64) -> bool {
        match self {
            Trie::Leaf(own, _) => own.0 == key,
            Trie::Branch { prefix, bit, .. } => above(key, *bit) == *prefix,
        }
    }

    fn for_each<'a>(&'a self, visit: &mut impl FnMut(Dim, &'a T)) {
        match self {
            Trie::Leaf(key, value) => visit(*key, value),
            Trie::Branch { children, .. } => children.iter().for_each(|c| c.for_each(visit)),
        }
    }
}

impl<T> Default for DimMap<T> {
    fn default() -> Self {
        DimMap(None)
    }
}

/// A key with its values in two maps.
pub type Difference<'a, T> = (Dim, Option<&'a T>, Option<&'a T>);

impl<T: Clone> DimMap<T> {
    pub fn get(&self, key: Dim) -> Option<&T> {
        let mut node = self.0.as_deref()?;
        loop {
            match node {
                Trie::Leaf(own, value) => return (*own == key).then_some(value),
                Trie::Branch { bit, children, .. } => node = &children[side(key.0, *bit)],
            }
        }
    }

    /// Unshares the path to `key`, so look first if it may be absent.
    pub fn get_mut(&mut self, key: Dim) -> Option<&mut T> {
        let mut node = self.0.as_mut()?;
        loop {
            match Rc::make_mut(node) {
                Trie::Leaf(own, value) => return (*own == key).then_some(value),
                Trie::Branch { bit, children, .. } => node = &mut children[side(key.0, *bit)],
            }
        }
    }

    pub fn insert(&mut self, key: Dim, value: T) {
        let leaf = Rc::new(Trie::Leaf(key, value));
        match &mut self.0 {
            Some(root) => insert(root, key.0, leaf),
            None => self.0 = Some(leaf),
        }
    }

    pub fn remove(&mut self, key: Dim) -> Option<T> {
        let value = self.get(key)?.clone();
        match self.0.as_mut() {
            Some(root) if matches!(**root, Trie::Branch { .. }) => remove(root, key.0),
            _ => self.0 = None,
        }
        Some(value)
    }

    /// Visits the entries by ascending key.
    pub fn for_each<'a>(&'a self, mut visit: impl FnMut(Dim, &'a T)) {
        if let Some(root) = &self.0 {
            root.for_each(&mut visit);
        }
    }

    pub fn retain(&mut self, keep: &dyn Fn(Dim) -> bool) {
        let mut rejected = Vec::new();
        self.for_each(|key, _| rejected.extend((!keep(key)).then_some(key)));
        for key in rejected {
            self.remove(key);
        }
    }

    /// Moves each `(from, to)` at once.
    pub fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        let moved = pairs.iter().filter(|(from, to)| from != to);
        let moved: Vec<_> =
            moved.filter_map(|&(from, to)| Some((to, self.remove(from)?))).collect();
        for (key, value) in moved {
            self.insert(key, value);
        }
    }

    /// The entries that the two maps do not share. Their values may still be equal.
    pub fn differences<'a>(&'a self, other: &'a Self) -> Vec<Difference<'a, T>> {
        let mut found = Vec::new();
        compare(self.0.as_deref(), other.0.as_deref(), &mut found);
        found
    }
}

fn insert<T: Clone>(node: &mut Rc<Trie<T>>, key: u64, leaf: Rc<Trie<T>>) {
    if !node.covers(key) {
        let bit = 1 << (node.span().0 ^ key).ilog2();
        let mut children = [leaf, node.clone()];
        children.swap(0, side(key, bit));
        *node = Rc::new(Trie::Branch { prefix: above(key, bit), bit, children });
    } else if matches!(**node, Trie::Leaf(..)) {
        *node = leaf;
    } else if let Trie::Branch { bit, children, .. } = Rc::make_mut(node) {
        insert(&mut children[side(key, *bit)], key, leaf);
    }
}

/// Removes a key that lies below a branch.
fn remove<T: Clone>(node: &mut Rc<Trie<T>>, key: u64) {
    if let Trie::Branch { bit, children, .. } = &**node
        && matches!(*children[side(key, *bit)], Trie::Leaf(..))
    {
        *node = children[1 - side(key, *bit)].clone();
    } else if let Trie::Branch { bit, children, .. } = Rc::make_mut(node) {
        remove(&mut children[side(key, *bit)], key);
    }
}

fn compare<'a, T>(
    left: Option<&'a Trie<T>>,
    right: Option<&'a Trie<T>>,
    found: &mut Vec<Difference<'a, T>>,
) {
    let (a, b) = match (left, right) {
        (None, None) => return,
        (Some(a), None) => return a.for_each(&mut |key, v| found.push((key, Some(v), None))),
        (None, Some(b)) => return b.for_each(&mut |key, v| found.push((key, None, Some(v)))),
        (Some(a), Some(b)) if std::ptr::eq(a, b) => return,
        (Some(a), Some(b)) => (a, b),
    };
    let ((a_prefix, a_bit), (b_prefix, b_bit)) = (a.span(), b.span());
    match (a, b) {
        (Trie::Leaf(key, x), Trie::Leaf(_, y)) if a_prefix == b_prefix => {
            found.push((*key, Some(x), Some(y)));
        }
        (Trie::Branch { children: xs, .. }, Trie::Branch { children: ys, .. })
            if a.span() == b.span() =>
        {
            xs.iter().zip(ys).for_each(|(x, y)| compare(Some(&**x), Some(&**y), found));
        }
        (Trie::Branch { children, .. }, _) if a_bit > b_bit && a.covers(b_prefix) => {
            for (index, child) in children.iter().enumerate() {
                compare(Some(&**child), right.filter(|_| index == side(b_prefix, a_bit)), found);
            }
        }
        (_, Trie::Branch { children, .. }) if b_bit > a_bit && b.covers(a_prefix) => {
            for (index, child) in children.iter().enumerate() {
                compare(left.filter(|_| index == side(a_prefix, b_bit)), Some(&**child), found);
            }
        }
        _ => {
            compare(left, None, found);
            compare(None, right, found);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn differences_cover_the_changes_and_skip_the_rest() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut map, mut model) = (DimMap::default(), BTreeMap::new());
        for step in 0..400 {
            let (old_map, old_model) = (map.clone(), model.clone());
            for _ in 0..3 {
                let key = Dim(random.u64(..64) << random.u32(..28));
                if random.u8(..3) == 0 {
                    assert_eq!(map.remove(key), model.remove(&key));
                } else {
                    map.insert(key, step);
                    model.insert(key, step);
                }
            }
            let mut found = map.differences(&old_map);
            found.sort();
            let keys: BTreeMap<_, _> = model.iter().chain(&old_model).collect();
            let all = keys.into_keys().map(|key| (*key, model.get(key), old_model.get(key)));
            assert_eq!(found, all.filter(|(_, new, old)| new != old).collect::<Vec<_>>());
        }
    }
}
