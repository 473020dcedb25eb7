//! The local heap of a run as a two-valued structure.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::contents::{Contents, is_in_scope};
use crate::lang::concrete::{ObjectId, State, Value};
use crate::lang::{Int, Type};
use crate::shape::logic::{Predicate, Sort};
use crate::shape::model::{Measure, Model, Place, Quantity, Storage, Universe};

/// A set of the individuals of one sort, by their positions. A sort with more is not examined.
pub(super) type Set = u128;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Individual {
    /// `null` comes first in its sort.
    Value(Value),
    /// By its depth in the call stack.
    Frame(usize),
    /// One of the terms that are no key.
    OtherTerm(u8),
}

pub(super) const NULL: Individual = Individual::Value(Value::Null);

/// The integers are infinite, so a sort of them has just the keys at which an array changes and the values that
/// predicates compare with, each with its neighbours. Every other integer is like one of those.
pub(super) struct Memory<'a> {
    pub model: &'a Model,
    pub state: &'a State<'a>,
    /// The defined entries of each storage.
    pub contents: FxHashMap<Storage, FxHashMap<Vec<Individual>, Individual>>,
    /// The sites of the calls that have not returned, by the depth of their callers.
    pub calls: Vec<usize>,
    /// By sort.
    pub individuals: Vec<Vec<Individual>>,
    /// By the place of a predicate, and then by all arguments but the last. A nullary one has one row.
    rows: [Vec<Vec<Set>>; 2],
}

impl<'a> Memory<'a> {
    /// The memory that a scope sees, if its local heap has these objects.
    pub fn of(
        model: &'a Model,
        state: &'a State<'a>,
        whole: &Contents,
        objects: &BTreeSet<ObjectId>,
    ) -> Option<Memory<'a>> {
        let is_local = |key: &Individual| key.object().is_none_or(|it| objects.contains(&it));
        let seen = whole.entries.iter().filter(|(storage, _)| is_in_scope(model, **storage));
        let contents = seen.map(|(storage, entries)| {
            let local = entries.iter().filter(|(keys, _)| keys.iter().all(is_local));
            (*storage, local.cloned().collect())
        });
        let mut memory = Memory {
            model,
            state,
            contents: contents.collect(),
            calls: whole.calls.clone(),
            individuals: Vec::new(),
            rows: Default::default(),
        };
        memory.individuals =
            model.vocabulary().sorts().map(|sort| memory.universe(sort, objects)).collect();
        if memory.individuals.iter().any(|all| all.len() > Set::BITS as usize) {
            return None;
        }
        memory.sample_compared_integers()?;
        for (predicate, _) in model.vocabulary().predicates() {
            let rows = memory.interpret(predicate);
            memory.rows[model.vocabulary().place(predicate).0].push(rows);
        }
        Some(memory)
    }

    fn views(&self) -> impl Iterator<Item = (&'a Storage, &'a Place)> {
        let places = self.model.layout.places.iter();
        places.flat_map(|(storage, place)| place.views().map(move |view| (storage, view)))
    }

    fn universe(&self, sort: Sort, objects: &BTreeSet<ObjectId>) -> Vec<Individual> {
        let mut all = BTreeSet::new();
        for (storage, place) in self.views() {
            for (keys, value) in self.contents.get(storage).into_iter().flatten() {
                all.extend(
                    keys.iter()
                        .zip(&place.keys)
                        .filter(|(_, of)| **of == sort)
                        .map(|(key, _)| key.clone()),
                );
                all.extend(
                    place.value.filter(|&f| self.model.range_of(f) == sort).map(|_| value.clone()),
                );
            }
        }
        match self.model.layout.universes[sort.index()].0 {
            Universe::Objects(ty) => {
                let is_own = |id: &&ObjectId| {
                    let object = self.state.objects()[id.0 as usize];
                    object.live && object.ty == ty
                };
                all.extend(
                    objects.iter().filter(is_own).map(|&id| Individual::Value(Value::Object(id))),
                );
                all.insert(NULL);
            }
            Universe::Frames => {
                let stacks = self.model.layout.stacks.iter();
                let frames = stacks.filter_map(|it| self.contents.get(&Storage::Below(it.group)));
                all.extend(frames.flatten().map(|(keys, _)| keys[0].clone()).chain([NULL]));
            }
            Universe::Keys(_) if !self.model.scope.has_sort(sort) => {}
            Universe::Keys(Type::Int) => {
                let keys = all.iter().filter_map(Individual::integer);
                let edges = keys.filter(|key| !self.is_like_its_neighbours(sort, key));
                all = edges.chain([&Int::ZERO]).flat_map(neighbours).collect();
            }
            Universe::Keys(_) => all.extend([0, 1].map(Individual::OtherTerm)),
        }
        all.into_iter().collect()
    }

    /// Whether every array has the same entry at a key as on both sides of it.
    fn is_like_its_neighbours(&self, sort: Sort, key: &Int) -> bool {
        let mut arrays = self.views().filter(|(_, place)| place.keys.contains(&sort));
        arrays.all(|(storage, place)| {
            let entry = |offset: i32| {
                self.contents.get(storage)?.get(&[Individual::Value(Value::Int(key + offset))][..])
            };
            place.keys.len() == 1 && entry(-1) == entry(0) && entry(0) == entry(1)
        })
    }

    /// Adds the integers at which an atom may change its value.
    fn sample_compared_integers(&mut self) -> Option<()> {
        for atom in &self.model.layout.atoms {
            let Some(&(weight, _, Some(own))) =
                atom.terms.iter().find(|(_, q, _)| *q == Quantity::VALUE)
            else {
                continue;
            };
            let sorts = &self.model.vocabulary()[atom.predicate].sorts;
            let mut lines = BTreeSet::new();
            let reads_own = atom.terms.iter().filter(|(.., key)| *key == Some(own)).count() > 1;
            for tuple in self.tuples(sorts).filter(|tuple| reads_own || tuple[own] == 0) {
                let others =
                    atom.terms.iter().filter(|(_, quantity, _)| *quantity != Quantity::VALUE);
                let stored =
                    others.map(|&(weight, quantity, key)| match self.measure_of(quantity) {
                        Measure::Stored(_) => Some(
                            weight * self.measure(quantity, key.map(|k| (sorts[k], tuple[k])))?,
                        ),
                        _ => None,
                    });
                lines.extend(stored.sum::<Option<Int>>().map(|sum| (atom.bound - sum) * weight));
            }
            let all = &mut self.individuals[sorts[own].index()];
            all.extend(lines.iter().flat_map(neighbours));
            all.sort();
            all.dedup();
            (all.len() <= Set::BITS as usize).then_some(())?;
        }
        Some(())
    }

    /// Whether every integer from `least` to `most` is an individual of a sort.
    pub fn has_all_between(&self, sort: Sort, least: &Int, most: &Int) -> bool {
        let integers = self.individuals[sort.index()].iter().filter_map(Individual::integer);
        Int::from(integers.filter(|integer| (least..=most).contains(integer)).count())
            > most - least
    }

    pub fn size(&self, sort: Sort) -> usize {
        self.individuals[sort.index()].len()
    }

    /// Every choice of up to two individuals of these sorts. Unused positions are 0.
    pub fn tuples(&self, sorts: &[Sort]) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [firsts, seconds] = [0, 1].map(|at| sorts.get(at).map_or(1, |&sort| self.size(sort)));
        (0..firsts).flat_map(move |first| (0..seconds).map(move |second| [first, second]))
    }

    pub fn position(&self, predicate: Predicate, keys: &[usize]) -> usize {
        match keys {
            [first, second] => {
                first * self.size(self.model.vocabulary()[predicate].sorts[1]) + second
            }
            _ => keys.first().copied().unwrap_or(0),
        }
    }

    pub fn rows(&self, predicate: Predicate) -> &[Set] {
        let (list, place) = self.model.vocabulary().place(predicate);
        &self.rows[list][place]
    }

    /// The last arguments of which a predicate holds. A function's is empty where it is undefined.
    pub fn row(&self, predicate: Predicate, keys: &[usize]) -> Set {
        self.rows(predicate)[self.position(predicate, keys)]
    }

    pub fn holds(&self, predicate: Predicate, arguments: &[usize]) -> bool {
        let (last, keys) = arguments.split_last().unwrap_or((&0, &[]));
        self.row(predicate, keys) >> last & 1 == 1
    }

    pub fn measure_of(&self, quantity: Quantity) -> Measure {
        self.model.layout.quantities[quantity.0 as usize].1
    }

    /// A quantity on an individual, or without a key; `None` if it is undefined.
    pub fn measure(&self, quantity: Quantity, key: Option<(Sort, usize)>) -> Option<Int> {
        let individual = key.map(|(sort, position)| &self.individuals[sort.index()][position]);
        match self.measure_of(quantity) {
            Measure::Zero => Some(Int::ZERO),
            Measure::Value => individual?.integer().cloned(),
            Measure::Stored(storage) => {
                let keys = individual.map_or(&[][..], std::slice::from_ref);
                self.contents.get(&storage)?.get(keys)?.integer().cloned()
            }
            Measure::Count(counted) => {
                Some(self.row(counted, key.map(|(_, key)| key).as_slice()).count_ones().into())
            }
            Measure::Initial(variable) => self.state.variable(variable)?.as_int().cloned(),
            Measure::Size | Measure::Passed => None,
        }
    }

    pub fn show(&self, sort: Sort, position: usize) -> String {
        match &self.individuals[sort.index()][position] {
            Individual::Value(value) => self.state.show(value),
            Individual::Frame(depth) => format!("frame {depth}"),
            Individual::OtherTerm(_) => "another term".to_owned(),
        }
    }
}

impl Individual {
    pub fn object(&self) -> Option<ObjectId> {
        match self {
            Individual::Value(value) => value.as_object(),
            _ => None,
        }
    }

    fn integer(&self) -> Option<&Int> {
        match self {
            Individual::Value(value) => value.as_int(),
            _ => None,
        }
    }
}

fn neighbours(integer: &Int) -> impl Iterator<Item = Individual> {
    (-2..=2).map(move |offset| Individual::Value(Value::Int(integer + offset)))
}
