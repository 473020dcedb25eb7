//! Several partitionings of the keys of one array (§4.1.2).
//!
//! Indices in no known order multiply the classes of a partitioning, so only two may share one. Each
//! further partitioning is a sort of its own, on which every predicate has a twin.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::indices::line;
use super::usage::defined_at;
use super::{Builder, Layout, Place, Quantity, Universe};
use crate::lang::{Action, Expr, NodeId, Type, VarId};
use crate::shape::logic::{Declaration, Formula, Meaning, Predicate, Sort, Var};

/// How many further partitionings a program gets. Past that, indices stay in the first.
const MOST_FURTHER: usize = 4;

/// The search for rivals is quadratic, so later indices stay in the first partitioning too.
const MOST_INDICES: usize = 32;

/// The partitionings of the keys of some arrays, which all have one key.
pub(crate) struct Overlap {
    /// The first is the sort in the arrays' own places.
    pub sorts: Vec<Sort>,
    /// The indices that have their lines in a further partitioning.
    moved: FxHashMap<VarId, Sort>,
    /// Predicates that say the same of the integers, one for each sort.
    pub twins: Vec<Vec<Predicate>>,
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

impl Builder<'_> {
    pub(super) fn declare_overlaps(&mut self) {
        let firsts = self.vocabulary.sorts().filter(|&sort| self.layout.is_index(sort));
        let mut room = MOST_FURTHER.min(self.spare_sorts());
        for first in firsts.collect::<Vec<_>>() {
            let mut arrays = self.layout.places.values().filter(|p| p.keys.contains(&first));
            if arrays.any(|array| array.keys.len() > 1) {
                continue;
            }
            let (mut sorts, mut moved) = (vec![first], FxHashMap::default());
            for indices in self.companies(first).into_iter().skip(1).take(room) {
                self.layout.universes.push((Universe::Keys(Type::Int), None));
                let sort = self.vocabulary.value_sort("int");
                moved.extend(indices.into_iter().map(|index| (index, sort)));
                sorts.push(sort);
                room -= 1;
            }
            if sorts.len() > 1 {
                let (twins, entries) = Default::default();
                self.layout.overlaps.push(Overlap { sorts, moved, twins, entries });
            }
        }
    }

    /// Groups the indices of a sort, so that none has two rivals in its group.
    fn companies(&self, sort: Sort) -> Vec<Vec<VarId>> {
        let is_own =
            |map, at| self.layout.place(map).is_some_and(|p| p.keys.get(at) == Some(&sort));
        let keys = self.usage.keys().into_iter().filter(|&(map, at, _)| is_own(map, at));
        let indices: BTreeSet<_> = keys.filter_map(|(.., key)| line(key)?.0).collect();
        let indices: Vec<_> = indices.into_iter().take(MOST_INDICES).collect();
        if indices.len() <= 2 {
            return vec![indices];
        }
        let lifetime = |&index: &VarId| {
            let local = self.program[index].owner;
            (index, local.map(|_| defined_at(self.program, &self.usage.edges, index)))
        };
        let lifetimes: FxHashMap<_, Option<BTreeSet<NodeId>>> =
            indices.iter().map(lifetime).collect();
        let ordered = self.ordered_pairs();
        let are_rivals = |one: VarId, other: VarId| {
            let both = lifetimes[&one].as_ref().zip(lifetimes[&other].as_ref());
            both.is_none_or(|(one, other)| !one.is_disjoint(other))
                && !ordered.contains(&(one, other))
                && !ordered.contains(&(other, one))
        };
        let mut companies: Vec<Vec<VarId>> = Vec::new();
        for index in indices {
            let has_room = |company: &&mut Vec<VarId>| {
                let all = || company.iter().copied().chain([index]);
                let rivals =
                    |one| all().filter(move |&other| other != one && are_rivals(one, other));
                all().all(|one| rivals(one).count() <= 1)
            };
            match companies.iter_mut().find(has_room) {
                Some(company) => company.push(index),
                None => companies.push(vec![index]),
            }
        }
        companies
    }

    /// The variables that are compared with or copied from each other, and so likely keep an order.
    fn ordered_pairs(&self) -> BTreeSet<(VarId, VarId)> {
        let compared = self.usage.edges.iter().filter_map(|edge| match &edge.action {
            Action::Assume(test) if !test.relation.is_equality() => {
                line(&test.left)?.0.zip(line(&test.right)?.0)
            }
            _ => None,
        });
        let copied =
            self.usage.flows.iter().filter_map(|flow| Some((flow.target, line(&flow.value)?.0?)));
        compared.chain(copied).collect()
    }

    /// Says again, of each further partitioning, all that predicates say of the first.
    pub(super) fn declare_twins(&mut self) {
        for position in 0..self.layout.overlaps.len() {
            let sorts = self.layout.overlaps[position].sorts.clone();
            let originals: Vec<_> = self.vocabulary.predicates().map(|(own, _)| own).collect();
            let twinnings: Vec<_> =
                sorts[1..].iter().map(|&to| self.twin_all(&originals, sorts[0], to)).collect();
            let overlap = &mut self.layout.overlaps[position];
            for original in originals.into_iter().filter(|own| twinnings[0].known.contains_key(own))
            {
                let twins = twinnings.iter().map(|twinning| twinning.known[&original]);
                overlap.twins.push([original].into_iter().chain(twins).collect());
            }
            for array in self.layout.places.values_mut().filter(|place| place.keys == sorts[..1]) {
                let view = |Twinning { to, known, .. }: &Twinning| Place {
                    keys: vec![*to],
                    value: array.value.map(|value| known[&value]),
                    defined: array.defined.map(|defined| known[&defined]),
                    quantity: array.quantity,
                    further: Vec::new(),
                };
                array.further = twinnings.iter().map(view).collect();
                let defined = array.views().map(|view| view.defined).collect();
                overlap.entries.extend(array.quantity.zip(defined));
            }
        }
    }

    fn twin_all(&mut self, originals: &[Predicate], from: Sort, to: Sort) -> Twinning {
        let mut twinning = Twinning { from, to, known: FxHashMap::default() };
        for &original in originals {
            let declaration = self.vocabulary[original].clone();
            match &declaration.meaning {
                // These are made when a formula needs them, which leaves out the dividing lines.
                Meaning::Foreign => {}
                _ if declaration.sorts.contains(&from) => _ = twinning.twin(self, original),
                Meaning::Defined(formula) => {
                    let again = twinning.translate(self, formula);
                    if again != *formula {
                        self.equate(original, &declaration, again);
                    }
                }
                _ => {}
            }
        }
        twinning
    }

    /// A quantifier may range over any one partitioning, so sharpening takes the best answer.
    fn equate(&mut self, original: Predicate, declaration: &Declaration, again: Formula) {
        let twin = self.define(&declaration.name, &declaration.sorts, again);
        let parameters = declaration.parameters();
        let [one, other] = [original, twin].map(|own| own.of(parameters.iter().copied()));
        for theorem in [one.clone().implies(other.clone()), other.implies(one)] {
            self.vocabulary.constrain(Formula::forall(&parameters, theorem));
        }
    }
}

/// Moves predicates from one partitioning to another.
struct Twinning {
    from: Sort,
    to: Sort,
    known: FxHashMap<Predicate, Predicate>,
}

impl Twinning {
    fn sort(&self, sort: Sort) -> Sort {
        if sort == self.from { self.to } else { sort }
    }

    fn translate(&mut self, builder: &mut Builder<'_>, formula: &Formula) -> Formula {
        formula.predicates().into_iter().for_each(|named| _ = self.twin(builder, named));
        let variable = |variable: Var| Var::new(variable.index, self.sort(variable.sort));
        formula.rewritten(&variable, &|named| self.known.get(&named).copied().unwrap_or(named))
    }

    fn twin(&mut self, builder: &mut Builder<'_>, original: Predicate) -> Predicate {
        if let Some(&twin) = self.known.get(&original) {
            return twin;
        }
        let Declaration { name, sorts, meaning } = builder.vocabulary[original].clone();
        if !sorts.contains(&self.from) {
            return original;
        }
        let sorts: Vec<_> = sorts.into_iter().map(|sort| self.sort(sort)).collect();
        let twin = match meaning {
            Meaning::Function | Meaning::Relation => {
                builder.core(&name, &sorts, builder.layout.core(original))
            }
            Meaning::Defined(formula) => {
                let formula = self.translate(builder, &formula);
                builder.define(&name, &sorts, formula)
            }
            Meaning::Closure(step) => {
                let step = self.twin(builder, step);
                builder.vocabulary.declare(&name, &sorts, Meaning::Closure(step))
            }
            Meaning::Foreign => {
                let atom = builder.layout.atom(original).clone();
                let guards =
                    atom.guards.iter().map(|&(guard, key)| (self.twin(builder, guard), key));
                let guards = guards.collect();
                let twin = builder.atom(&name, &sorts, atom.terms, (atom.bound, atom.is_equation));
                builder.layout.atoms[twin].guards = guards;
                builder.layout.atoms[twin].predicate
            }
        };
        let layout = &mut builder.layout;
        let is_line = layout.cuts.iter().any(|cut| layout.atoms[cut.atom].predicate == original);
        if !is_line && layout.abstraction.contains(&original) {
            layout.abstraction.push(twin);
        }
        self.known.insert(original, twin);
        twin
    }
}
