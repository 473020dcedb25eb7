//! Decides which indices get a partitioning of their own (McCloskey, §4.1.2).
//!
//! Two indices are *unordered* if they are live together, and neither is compared with or copied
//! from the other. `i` alone makes three classes: below, at and above it. An unordered `j` makes
//! nine, so an index shares its partitioning with one such at most. Each further partitioning is a
//! sort of its own, with a copy of every predicate. A copy has the definition of its original, so
//! the choice bears on cost and precision only.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::{Action, NodeId, Type, VarId};
use crate::shape::logic::{Declaration, Formula, Meaning, Predicate, Sort, Var};
use crate::shape::model::{Builder, Overlap, Place, Universe, defined_at, line};

/// How many further partitionings a program gets. Past that, indices stay in the first.
const MOST_FURTHER: usize = 4;

/// The search for unordered pairs is quadratic, so later indices stay in the first partitioning too.
const MOST_INDICES: usize = 32;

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
            let groups = self.index_groups(first);
            self.hit_limit |= groups.len() > room + 1;
            for indices in groups.into_iter().skip(1).take(room) {
                self.layout.universes.push((Universe::Keys(Type::Int), None));
                let sort = self.vocabulary.value_sort("int");
                moved.extend(indices.into_iter().map(|index| (index, sort)));
                sorts.push(sort);
                room -= 1;
            }
            if sorts.len() > 1 {
                let (copies, entries) = Default::default();
                self.layout.overlaps.push(Overlap { sorts, moved, copies, entries });
            }
        }
    }

    /// Groups the indices of a sort, so that none is unordered with two others of its group.
    fn index_groups(&self, sort: Sort) -> Vec<Vec<VarId>> {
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
            (index, local.map(|_| defined_at(self.program, index)))
        };
        let lifetimes: FxHashMap<_, Option<BTreeSet<NodeId>>> =
            indices.iter().map(lifetime).collect();
        let ordered = self.ordered_pairs();
        let are_unordered = |one: VarId, other: VarId| {
            let both = lifetimes[&one].as_ref().zip(lifetimes[&other].as_ref());
            both.is_none_or(|(one, other)| !one.is_disjoint(other))
                && !ordered.contains(&(one, other))
                && !ordered.contains(&(other, one))
        };
        let mut groups: Vec<Vec<VarId>> = Vec::new();
        for index in indices {
            let has_room = |group: &&mut Vec<VarId>| {
                let all = || group.iter().copied().chain([index]);
                let unordered =
                    |one| all().filter(move |&other| other != one && are_unordered(one, other));
                all().all(|one| unordered(one).count() <= 1)
            };
            match groups.iter_mut().find(has_room) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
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
    pub(super) fn copy_predicates(&mut self) {
        for position in 0..self.layout.overlaps.len() {
            let sorts = self.layout.overlaps[position].sorts.clone();
            let originals: Vec<_> = self.vocabulary.predicates().map(|(own, _)| own).collect();
            let copiers: Vec<_> =
                sorts[1..].iter().map(|&to| self.copy_all(&originals, sorts[0], to)).collect();
            let overlap = &mut self.layout.overlaps[position];
            for original in originals.into_iter().filter(|own| copiers[0].known.contains_key(own)) {
                let copies = copiers.iter().map(|copier| copier.known[&original]);
                overlap.copies.push([original].into_iter().chain(copies).collect());
            }
            for array in self.layout.places.values_mut().filter(|place| place.keys == sorts[..1]) {
                let view = |Copier { to, known, .. }: &Copier| Place {
                    keys: vec![*to],
                    value: array.value.map(|value| known[&value]),
                    defined: array.defined.map(|defined| known[&defined]),
                    quantity: array.quantity,
                    further: Vec::new(),
                };
                array.further = copiers.iter().map(view).collect();
                let defined = array.views().map(|view| view.defined).collect();
                overlap.entries.extend(array.quantity.zip(defined));
            }
        }
    }

    fn copy_all(&mut self, originals: &[Predicate], from: Sort, to: Sort) -> Copier {
        let mut copier = Copier { from, to, known: FxHashMap::default() };
        for &original in originals {
            let declaration = self.vocabulary[original].clone();
            match &declaration.meaning {
                // These are made when a formula needs them, which leaves out the dividing lines.
                Meaning::Foreign => {}
                _ if declaration.sorts.contains(&from) => _ = copier.copy(self, original),
                Meaning::Defined(formula) => {
                    let again = copier.translate(self, formula);
                    if again != *formula {
                        self.equate(original, &declaration, again);
                    }
                }
                _ => {}
            }
        }
        copier
    }

    /// A quantifier may range over any one partitioning, so sharpening takes the best answer.
    fn equate(&mut self, original: Predicate, declaration: &Declaration, again: Formula) {
        let copy = self.define(&declaration.name, &declaration.sorts, again);
        if self.local.contains(&original) {
            self.local.insert(copy);
        }
        let parameters = declaration.parameters();
        let [one, other] = [original, copy].map(|own| own.of(parameters.iter().copied()));
        for theorem in [one.clone().implies(other.clone()), other.implies(one)] {
            self.vocabulary.constrain(Formula::forall(&parameters, theorem));
        }
    }
}

/// Moves predicates from one partitioning to another.
struct Copier {
    from: Sort,
    to: Sort,
    known: FxHashMap<Predicate, Predicate>,
}

impl Copier {
    fn sort(&self, sort: Sort) -> Sort {
        if sort == self.from { self.to } else { sort }
    }

    fn translate(&mut self, builder: &mut Builder<'_>, formula: &Formula) -> Formula {
        formula.predicates().into_iter().for_each(|named| _ = self.copy(builder, named));
        let variable = |variable: Var| Var::new(variable.index, self.sort(variable.sort));
        formula.rewritten(&variable, &|named| self.known.get(&named).copied().unwrap_or(named))
    }

    fn copy(&mut self, builder: &mut Builder<'_>, original: Predicate) -> Predicate {
        if let Some(&copy) = self.known.get(&original) {
            return copy;
        }
        let Declaration { name, sorts, meaning } = builder.vocabulary[original].clone();
        if !sorts.contains(&self.from) {
            return original;
        }
        let sorts: Vec<_> = sorts.into_iter().map(|sort| self.sort(sort)).collect();
        let copy = match meaning {
            Meaning::Function | Meaning::Relation => {
                builder.core(&name, &sorts, builder.layout.core(original))
            }
            Meaning::Defined(formula) => {
                let formula = self.translate(builder, &formula);
                builder.define(&name, &sorts, formula)
            }
            Meaning::Closure(step) => {
                let step = self.copy(builder, step);
                builder.vocabulary.declare(&name, &sorts, Meaning::Closure(step))
            }
            Meaning::Foreign => {
                let atom = builder.layout.atom(original).clone();
                let guards =
                    atom.guards.iter().map(|&(guard, key)| (self.copy(builder, guard), key));
                let guards = guards.collect();
                let copy = builder.atom(&name, &sorts, atom.terms, (atom.bound, atom.is_equation));
                builder.layout.atoms[copy].guards = guards;
                builder.layout.atoms[copy].predicate
            }
        };
        if builder.local.contains(&original) {
            builder.local.insert(copy);
        }
        let layout = &mut builder.layout;
        let is_line = layout.cuts.iter().any(|cut| cut.predicate == original);
        if !is_line && layout.abstraction.contains(&original) {
            layout.abstraction.push(copy);
        }
        self.known.insert(original, copy);
        copy
    }
}
