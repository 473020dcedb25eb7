//! The usual instrumentation predicates, derived from how a program uses its fields.

use rustc_hash::FxHashMap;

use super::usage::defined_at;
use super::{Builder, Tree};
use crate::lang::{NodeId, Procedure, ProcedureId, Role, Type, VarId};
use crate::shape::logic::{Formula, Meaning, Predicate, Sort, Term, Var};
use crate::size_limit::SizeLimit;

/// Every predicate slows every step, so no more than this many are derived for the fields, for the
/// globals, or for one procedure.
const MOST_PREDICATES: SizeLimit = SizeLimit::new(200, 6);

/// The fields that hold a list or a tree of one type together, and the paths along them.
pub(super) struct Spine {
    pub ty: Type,
    pub steps: Vec<Predicate>,
    pub paths: Predicate,
}

impl Builder<'_> {
    pub fn define(&mut self, name: &str, sorts: &[Sort], formula: Formula) -> Predicate {
        self.vocabulary.declare(name, sorts, Meaning::Defined(formula))
    }

    /// Defines a predicate that looks only along pointers from its arguments.
    pub fn derive(&mut self, name: &str, sorts: &[Sort], formula: Formula) -> Predicate {
        let predicate = self.define(name, sorts, formula);
        self.local.insert(predicate);
        predicate
    }

    /// Derives a predicate of one object, which names nodes in a fine analysis.
    pub(super) fn derive_detail(&mut self, name: &str, sort: Sort, formula: Formula) -> Predicate {
        let predicate = self.derive(name, &[sort], formula);
        self.layout.abstraction.extend(self.options.is_fine.then_some(predicate));
        predicate
    }

    pub(super) fn has_room(&mut self) -> bool {
        let has_room = self.local.len() < MOST_PREDICATES.get();
        self.hit_limit |= !has_room;
        has_room
    }

    pub(super) fn name(&self, of: Predicate) -> String {
        self.vocabulary[of].name.clone()
    }

    pub(super) fn is_object(&self, variable: Var) -> Formula {
        self.layout.live(variable.sort).expect("a reference sort").of([variable])
    }

    pub fn derive_predicates(&mut self) {
        let program = self.program;
        let maps = program.variables().filter(|(_, map)| map.keys.len() == 1);
        let fields: Vec<_> =
            maps.filter_map(|(id, _)| Some((id, self.layout.function(id)?))).collect();
        let steps: Vec<_> =
            fields.iter().map(|it| it.0).filter(|&it| self.is_step(it, &fields)).collect();
        let is_step = |field: VarId| steps.contains(&field);
        let mut spines = Vec::new();
        for (ty, _) in program.types() {
            let own = fields.iter().filter(|&&(id, _)| is_step(id));
            let own: Vec<_> =
                own.filter(|(id, _)| program[*id].ty == Type::Reference(ty)).copied().collect();
            for group in self.spines(&own) {
                if self.has_room() {
                    let paths = if let [field] = group[..] {
                        self.derive_list(field)
                    } else {
                        self.derive_tree(&group)
                    };
                    spines.push(Spine { ty: Type::Reference(ty), steps: group, paths });
                }
            }
        }
        for &(forth_id, forth) in &fields {
            for &(back_id, back) in fields.iter().filter(|&&(_, back)| back != forth) {
                if self.has_room() && self.are_linked_both_ways(forth_id, back_id) {
                    self.derive_inverse(forth, back);
                    if spines.iter().any(|it| it.steps.len() > 1 && it.steps.contains(&forth)) {
                        self.derive_root(back);
                    }
                }
            }
            if self.options.is_fine && self.usage.closes_ring(forth_id) && self.has_room() {
                self.derive_self_loop(forth);
                // A step along another list is a jump to another ring.
                let own = || spines.iter().filter(|it| it.ty == program[forth_id].ty);
                for ring in own().filter(|it| it.steps == [forth] && own().count() > 1) {
                    self.split_like_a_tree(ring);
                }
            }
            if !is_step(forth_id) && self.has_room() {
                self.derive_owned(forth_id, &fields, &spines);
            }
        }
        self.derive_landmarks(&spines);
        let mut derived = FxHashMap::default();
        for (id, variable) in program.variables().filter(|(_, variable)| !variable.is_map()) {
            let function = self.layout.function(id).filter(|_| self.outlasts_abstraction(id));
            let Some(function) = function else { continue };
            for &Spine { paths, .. } in spines.iter().filter(|it| it.ty == variable.ty) {
                let derived: &mut usize = derived.entry(variable.owner).or_default();
                *derived += 1;
                if *derived > MOST_PREDICATES.get() {
                    self.hit_limit = true;
                    continue;
                }
                let reach = self.derive_reach(function, paths);
                self.reaches.push((id, reach));
            }
        }
    }

    /// Whether a field leads on within a list or a tree. One that nothing walks along, beside one
    /// that is walked, rather starts a list.
    fn is_step(&self, field: VarId, fields: &[(VarId, Predicate)]) -> bool {
        let program = self.program;
        let links_own_type = |it: VarId| program[it].keys[0] == program[it].ty;
        let is_walked = |it: VarId| links_own_type(it) && self.usage.is_traversed(it);
        let is_sibling = |&it: &VarId| it != field && program[it].keys == program[field].keys;
        let siblings = || fields.iter().map(|it| it.0).filter(is_sibling);
        let starts_list = self.options.is_fine
            && !is_walked(field)
            && siblings().any(is_walked)
            && !siblings().any(|it| self.are_linked_both_ways(field, it));
        links_own_type(field) && !starts_list
    }

    pub(super) fn are_linked_both_ways(&self, one: VarId, other: VarId) -> bool {
        let (first, second) = (&self.program[one], &self.program[other]);
        (first.keys[0], first.ty) == (second.ty, second.keys[0])
            && (self.usage.are_inverse(one, other) || self.usage.are_inverse(other, one))
    }

    /// The groups of a type's own fields that hold a structure together: one for a list, several
    /// for a tree. A field that only points back along another is in none.
    fn spines(&self, fields: &[(VarId, Predicate)]) -> Vec<Vec<Predicate>> {
        let mut ranked = fields.to_vec();
        let partners = |field| {
            fields
                .iter()
                .filter(|&&(other, _)| other != field && self.are_linked_both_ways(field, other))
                .count()
        };
        ranked.sort_by_cached_key(|&(field, _)| (!self.usage.is_traversed(field), partners(field)));
        let mut groups: Vec<Vec<(VarId, Predicate)>> = Vec::new();
        for (field, function) in ranked {
            let is_inverse = |&(other, _): &(VarId, _)| self.are_linked_both_ways(field, other);
            if groups.iter().flatten().any(is_inverse) {
                groups.extend(self.usage.is_traversed(field).then(|| vec![(field, function)]));
                continue;
            }
            let is_sibling = |&(other, _): &(VarId, _)| self.usage.are_alternatives(field, other);
            match groups.iter_mut().find(|group| group.iter().any(is_sibling)) {
                Some(group) => group.push((field, function)),
                None => groups.push(vec![(field, function)]),
            }
        }
        groups
            .into_iter()
            .map(|group| group.into_iter().map(|(_, field)| field).collect())
            .collect()
    }

    /// Whether a variable may hold a value where nodes are merged. Until then the closure itself
    /// says what it reaches.
    pub(super) fn outlasts_abstraction(&self, variable: VarId) -> bool {
        let program = self.program;
        let merges = |node: NodeId| program[node].loop_head || program[node].incoming.len() > 1;
        // The many cases that a loop leaves are merged at the exit.
        let is_result_of_loop = |owner: ProcedureId| {
            let Procedure { result, nodes, .. } = &program[owner];
            *result == Some(variable) && nodes.iter().any(|&it| program[it].loop_head)
        };
        // A context may be widened, which merges classes at the entry.
        program[variable].role == Role::Parameter
            || program[variable].owner.is_some_and(is_result_of_loop)
            || program[variable].owner.is_none_or(|owner| program[owner].recursive)
            || self.calls.survivors.contains(&variable)
            || defined_at(program, variable).into_iter().any(merges)
    }

    /// Declares paths, sharing and cycles along a relation, and gives the paths.
    pub(super) fn derive_list(&mut self, step: Predicate) -> Predicate {
        let (name, sort) = (self.name(step), self.vocabulary[step].sorts[0]);
        let paths =
            self.vocabulary.declare(&format!("{name}*"), &[sort, sort], Meaning::Closure(step));
        let (node, next) = (Var::new(0, sort), Var::new(1, sort));
        let returns =
            Formula::exists(next, Formula::and([step.of([node, next]), paths.of([next, node])]));
        self.derive_detail(&format!("cycle({name})"), sort, returns);
        self.derive_sharing(step);
        paths
    }

    fn derive_tree(&mut self, fields: &[Predicate]) -> Predicate {
        let sort = self.vocabulary[fields[0]].sorts[0];
        let [parent, child] = [0, 1].map(|index| Var::new(index, sort));
        let name = fields.iter().map(|&field| self.name(field)).collect::<Vec<_>>().join("|");
        let is_null = Formula::equal(child, sort.null().expect("a reference sort"));
        let by_any = Formula::or(fields.iter().map(|field| field.of([parent, child])));
        let step = self.derive(&name, &[sort, sort], Formula::and([by_any, !is_null.clone()]));
        let twice = fields.iter().enumerate().flat_map(|(index, one)| {
            fields[..index]
                .iter()
                .map(move |other| Formula::and([one, other].map(|f| f.of([parent, child]))))
        });
        let twice = Formula::exists(child, Formula::and([Formula::or(twice), !is_null]));
        self.derive(&format!("both({name})"), &[sort], twice);
        let paths = self.derive_list(step);
        self.declare_tree(fields, paths);
        paths
    }

    pub(super) fn declare_tree(&mut self, fields: &[Predicate], paths: Predicate) {
        let Meaning::Closure(step) = self.vocabulary[paths].meaning else {
            unreachable!("paths are a closure")
        };
        let sort = self.vocabulary[paths].sorts[0];
        let [parent, child, root] = [0, 1, 2].map(|index| Var::new(index, sort));
        let shared = self.derive_sharing(step);
        // A path enters an unshared object through its only parent.
        let enters = [
            paths.of([root, child]),
            !Formula::equal(root, child),
            !Formula::equal(child, sort.null().expect("a reference sort")),
            step.of([parent, child]),
            !shared.of([child]),
        ];
        let theorem = Formula::and(enters).implies(paths.of([root, parent]));
        self.vocabulary.constrain(Formula::forall(&[root, child, parent], theorem));
        self.layout.trees.push(Tree { fields: fields.to_vec(), paths, heads: Vec::new() });
    }

    pub(super) fn derive_reach(&mut self, variable: Predicate, paths: Predicate) -> Predicate {
        let sort = self.vocabulary[paths].sorts[0];
        let (node, start) = (Var::new(0, sort), Var::new(1, sort));
        let reached = Formula::read(start, variable, &[], paths.of([start, node]));
        let name = format!("{}.{}", self.name(variable), self.name(paths));
        let reach = self.derive(&name, &[sort], Formula::and([self.is_object(node), reached]));
        self.layout.abstraction.push(reach);
        reach
    }

    pub(super) fn derive_sharing(&mut self, field: Predicate) -> Predicate {
        let [from, to] = self.vocabulary[field].sorts[..] else {
            unreachable!("a field has one key")
        };
        let (node, one, other) = (Var::new(0, to), Var::new(1, from), Var::new(2, from));
        let second = Formula::and([field.of([other, node]), !Formula::equal(one, other)]);
        let twice = Formula::exists(
            one,
            Formula::and([field.of([one, node]), Formula::exists(other, second)]),
        );
        let is_null = Formula::equal(node, to.null().expect("a reference sort"));
        self.derive_detail(
            &format!("shared({})", self.name(field)),
            to,
            Formula::and([!is_null, twice]),
        )
    }

    fn derive_inverse(&mut self, forth: Predicate, back: Predicate) {
        let [from, to] = self.vocabulary[forth].sorts[..] else { return };
        let (node, next) = (Var::new(0, from), Var::new(1, to));
        let leads = Formula::and([forth.of([node, next]), self.is_object(next)]);
        let name = format!("{} undoes {}", self.name(back), self.name(forth));
        self.derive_detail(
            &name,
            from,
            Formula::forall(&[next], leads.implies(back.of([next, node]))),
        );
    }

    /// Keeps apart the objects that point to themselves, as the header of an empty ring does.
    fn derive_self_loop(&mut self, field: Predicate) {
        let sort = self.vocabulary[field].sorts[0];
        let (node, name) = (Var::new(0, sort), format!("{} is itself", self.name(field)));
        self.derive_detail(&name, sort, field.of([node, node]));
    }

    /// Keeps the root of a tree apart, so that paths from it outlast the last variable that holds it.
    fn derive_root(&mut self, parent: Predicate) {
        let sort = self.vocabulary[parent].sorts[0];
        let terms: [Term; 2] =
            [Var::new(0, sort).into(), sort.null().expect("a reference sort").into()];
        let root = self.derive(&format!("no {}", self.name(parent)), &[sort], parent.of(terms));
        self.layout.abstraction.push(root);
    }
}
