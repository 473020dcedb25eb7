//! A value as a product of factors over disjoint sets of variables.
//!
//! Singh, Püschel and Vechev, *A Practical Construction for Decomposing Numerical Abstract
//! Domains*. An operation touches only the factors of its variables, and a binary one only the
//! factors that its operands do not share.

use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::dim_map::DimMap;
use super::linear::Dim;

/// A list that is usually short.
pub type Few<T> = SmallVec<[T; 4]>;

/// The constraints on a set of variables.
pub trait Factor: Clone {
    /// Ascending, and never empty.
    fn dims(&self) -> &[Dim];

    /// The same constraints on other variables. Each of `sources` is a new variable, ascending, with
    /// the position of the one that it replaces.
    fn renamed(&self, sources: &[(Dim, usize)]) -> Self;
}

#[derive(Clone)]
pub struct Partition<F>(DimMap<Slot<F>>);

/// A factor is stored under its first variable alone, so that changing it rewrites one path.
#[derive(Clone)]
enum Slot<F> {
    First(Rc<F>),
    After(Dim),
}

/// Factors of two values that overlap, and so have to be combined together.
pub struct Group<'a, F> {
    pub mine: Vec<&'a F>,
    pub theirs: Vec<&'a F>,
}

/// The variables of disjoint factors, ascending.
pub fn dims_of<F: Factor>(factors: &[&F]) -> Vec<Dim> {
    let mut dims: Vec<Dim> = factors.iter().flat_map(|f| f.dims()).copied().collect();
    dims.sort();
    dims
}

impl<F: Factor> Group<'_, F> {
    /// The variables that both values constrain. A join frees the others.
    pub fn common_dims(&self) -> Vec<Dim> {
        let (mut mine, theirs) = (dims_of(&self.mine), dims_of(&self.theirs));
        if mine != theirs {
            mine.retain(|dim| theirs.binary_search(dim).is_ok());
        }
        mine
    }

    pub fn absorb(&mut self, other: Self) {
        self.mine.extend(other.mine);
        self.theirs.extend(other.theirs);
    }
}

impl<F> Default for Partition<F> {
    fn default() -> Self {
        Partition(DimMap::default())
    }
}

impl<F> Slot<F> {
    fn factor(&self) -> Option<&F> {
        match self {
            Slot::First(factor) => Some(factor),
            Slot::After(_) => None,
        }
    }
}

impl<F: Factor> Partition<F> {
    pub fn get(&self, dim: Dim) -> Option<&F> {
        match self.0.get(dim)? {
            Slot::First(factor) => Some(factor),
            Slot::After(first) => self.get(*first),
        }
    }

    /// The factor of `dim`, unshared. Its variables must not be changed.
    pub fn get_mut(&mut self, dim: Dim) -> Option<&mut F> {
        let first = self.get(dim)?.dims()[0];
        match self.0.get_mut(first)? {
            Slot::First(factor) => Some(Rc::make_mut(factor)),
            Slot::After(_) => None,
        }
    }

    /// The distinct factors of some variables.
    pub fn touching(&self, dims: impl IntoIterator<Item = Dim>) -> Few<&F> {
        let mut factors = Few::<&F>::new();
        for dim in dims {
            if factors.last().is_none_or(|last| last.dims().binary_search(&dim).is_err()) {
                factors.extend(self.get(dim));
            }
        }
        factors.sort_by_key(|factor| factor.dims()[0]);
        factors.dedup_by_key(|factor| factor.dims()[0]);
        factors
    }

    pub fn factors(&self) -> Vec<&F> {
        let mut factors = Vec::new();
        self.0.for_each(|_, slot| factors.extend(slot.factor()));
        factors
    }

    /// Puts `new` in the place of the factors whose variables are `old`.
    pub fn replace(&mut self, old: &[Dim], new: impl IntoIterator<Item = F>) {
        let mut placed = SmallVec::<[Dim; 32]>::new();
        for factor in new {
            placed.extend_from_slice(factor.dims());
            let first = factor.dims()[0];
            let before = self.get(first).filter(|before| before.dims()[0] == first);
            let is_same = before.is_some_and(|before| before.dims() == factor.dims());
            for &dim in factor.dims()[1..].iter().filter(|_| !is_same) {
                if !matches!(self.0.get(dim), Some(Slot::After(known)) if *known == first) {
                    self.0.insert(dim, Slot::After(first));
                }
            }
            self.0.insert(first, Slot::First(Rc::new(factor)));
        }
        if *placed != *old {
            placed.sort();
            for dim in old.iter().filter(|dim| placed.binary_search(dim).is_err()) {
                self.0.remove(*dim);
            }
        }
    }

    pub fn rename(&mut self, pairs: &[(Dim, Dim)]) {
        let targets: FxHashMap<Dim, Dim> = pairs.iter().copied().collect();
        let touched = self.touching(pairs.iter().map(|pair| pair.0)).into_vec();
        let renamed = touched.iter().map(|factor| {
            let names = factor.dims().iter().map(|dim| *targets.get(dim).unwrap_or(dim));
            let mut sources: Vec<(Dim, usize)> = names.zip(0..).collect();
            sources.sort();
            factor.renamed(&sources)
        });
        let renamed: Vec<F> = renamed.collect();
        self.replace(&dims_of(&touched), renamed);
    }

    /// The factors that the two values do not share.
    pub fn unshared<'a>(&'a self, other: &'a Self) -> Group<'a, F> {
        let mut all = Group { mine: Vec::new(), theirs: Vec::new() };
        for (_, mine, theirs) in self.0.differences(&other.0) {
            let (mine, theirs) = (mine.and_then(Slot::factor), theirs.and_then(Slot::factor));
            if !mine.zip(theirs).is_some_and(|(a, b)| std::ptr::eq(a, b)) {
                all.mine.extend(mine);
                all.theirs.extend(theirs);
            }
        }
        all
    }

    /// The unshared factors, in the smallest groups that have no variable in common.
    pub fn groups<'a>(&'a self, other: &'a Self) -> Vec<Group<'a, F>> {
        let Group { mut mine, theirs } = self.unshared(other);
        if let ([a], [b]) = (mine.as_slice(), theirs.as_slice())
            && a.dims()[0] == b.dims()[0]
        {
            return vec![Group { mine, theirs }];
        }
        mine.sort_by_key(|factor| factor.dims()[0]);
        let mut classes = UnionFind::<usize>::new(mine.len() + theirs.len());
        for (index, factor) in theirs.iter().enumerate() {
            for overlapping in self.touching(factor.dims().iter().copied()) {
                let found = mine.binary_search_by_key(&overlapping.dims()[0], |f| f.dims()[0]);
                classes
                    .union(found.expect("a shared factor overlaps no other"), mine.len() + index);
            }
        }
        let labels = classes.into_labeling();
        let empty = |_| Group { mine: Vec::new(), theirs: Vec::new() };
        let mut groups: Vec<Group<'a, F>> = labels.iter().map(empty).collect();
        let (my_labels, their_labels) = labels.split_at(mine.len());
        mine.into_iter().zip(my_labels).for_each(|(f, &label)| groups[label].mine.push(f));
        theirs.into_iter().zip(their_labels).for_each(|(f, &label)| groups[label].theirs.push(f));
        groups.retain(|group| !group.mine.is_empty() || !group.theirs.is_empty());
        groups
    }
}
