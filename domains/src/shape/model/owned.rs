//! The predicates of structures that hang from objects or from the entries of an array.
//!
//! One summary class holds the objects of all such lists. So a list is told from the others by
//! where it starts, and is split off before it is changed.

use super::derive::Spine;
use super::enabling::loop_body;
use super::{Builder, Head, Landmark};
use crate::lang::{Action, Expr, VarId};
use crate::shape::logic::{Formula, Predicate, Term, Var};

fn is_null(variable: Var) -> Formula {
    Formula::equal(variable, variable.sort.null().expect("a reference sort"))
}

impl Builder<'_> {
    /// Declares what there is to say of a field that leads to objects of another type.
    pub(super) fn derive_owned(
        &mut self,
        id: VarId,
        fields: &[(VarId, Predicate)],
        spines: &[Spine],
    ) {
        let (program, usage) = (self.program, self.usage);
        let field = self.layout.function(id).expect("a field of references");
        let is_deleted = usage.is_deleted_through(id, &|by| program[by].owner.is_some());
        let is_started = |spine: &&Spine| {
            let mut steps = fields.iter().filter(|(_, step)| spine.steps.contains(step));
            let is_object_field = program[id].keys[0].is_reference();
            steps.any(|&(step, _)| {
                usage.starts(id, step) || is_deleted && is_object_field && usage.leads_on(id, step)
            })
        };
        let below = spines.iter().filter(|spine| spine.ty == program[id].ty);
        let started: Vec<_> = below.clone().filter(is_started).collect();
        // Through such a field an object can be unlinked without a walk, which would tell what lies behind it.
        for spine in below.clone() {
            let mut steps = fields.iter().filter(|(_, step)| spine.steps.contains(step));
            if steps.any(|&(step, _)| {
                fields
                    .iter()
                    .any(|&(back, _)| back != step && self.are_linked_both_ways(step, back))
            }) {
                self.split_like_a_tree(spine);
            }
        }
        // A field that only borrows its objects says nothing of their fate.
        let owns = is_deleted || !started.is_empty();
        let is_owner = |&(other, _): &(VarId, _)| {
            other != id
                && program[other].ty == program[id].ty
                && usage.is_deleted_through(other, &|_| true)
        };
        if !owns && fields.iter().any(is_owner) {
            return;
        }
        let owned = self.derive_ownership(field, owns);
        for spine in below {
            if !started.iter().any(|it| it.paths == spine.paths) {
                self.derive_owned_paths(field, spine.paths, owns);
                continue;
            }
            self.derive_head(field, owned, spine);
            for &(other, function) in fields.iter().filter(|(other, _)| *other != id) {
                let ends = |map: VarId| (program[map].keys[0], program[map].ty);
                if ends(other) == ends(id)
                    && let [step] = spine.steps[..]
                {
                    self.derive_tail(field, function, (step, spine.paths));
                } else if self.are_linked_both_ways(id, other) {
                    self.derive_membership(field, function, spine.paths);
                }
            }
        }
    }

    /// Has what lies behind an object split off whenever a variable comes to hold it.
    pub(super) fn split_like_a_tree(&mut self, Spine { steps, paths, .. }: &Spine) {
        if self.layout.trees.iter().all(|tree| tree.paths != *paths) {
            self.declare_tree(steps, *paths);
        }
    }

    /// Declares which objects lie in a list that `field` starts, and that no such list runs into another.
    fn derive_head(
        &mut self,
        field: Predicate,
        owned: Predicate,
        spine @ Spine { paths, .. }: &Spine,
    ) {
        let (sort, name) = (self.vocabulary[owned].sorts[0], self.name(field));
        let (node, head) = (Var::new(0, sort), Var::new(1, sort));
        let from_head = || Formula::and([owned.of([head]), paths.of([head, node])]);
        let hangs = Formula::and([self.is_object(node), Formula::exists(head, from_head())]);
        let hangs = self.derive(&format!("{name}.{}", self.name(*paths)), &[sort], hangs);
        self.layout.abstraction.push(hangs);
        let other = Formula::exists(head, Formula::and([from_head(), !Formula::equal(head, node)]));
        self.derive(
            &format!("entered({name})"),
            &[sort],
            Formula::and([self.is_object(node), owned.of([node]), other]),
        );
        if let (true, &[step]) = (self.options.is_fine, &spine.steps[..]) {
            let is_last =
                step.of([node.into(), Term::Fixed(sort.null().expect("a reference sort"))]);
            self.derive_detail(
                &format!("alone({name})"),
                sort,
                Formula::and([owned.of([node]), is_last]),
            );
        }
        self.split_like_a_tree(spine);
        for tree in self.layout.trees.iter_mut().filter(|tree| tree.paths == *paths) {
            tree.heads.push(Head { field, owned, hangs, tails: Vec::new() });
        }
    }

    /// Declares that `last` holds the end of the list which `first` starts, and `null` if that is empty.
    fn derive_tail(
        &mut self,
        first: Predicate,
        last: Predicate,
        (step, paths): (Predicate, Predicate),
    ) {
        let [owners, sort] = self.vocabulary[first].sorts[..] else { return };
        let (owner, head, tail) = (Var::new(0, owners), Var::new(1, sort), Var::new(2, sort));
        let null = Term::Fixed(sort.null().expect("a reference sort"));
        let is_end = Formula::and([paths.of([head, tail]), step.of([tail.into(), null])]);
        let is_empty = Formula::and([is_null(head), is_null(tail)]);
        let ends = Formula::read(tail, last, &[owner], Formula::or([is_empty, is_end]));
        for head in self.layout.trees.iter_mut().flat_map(|tree| &mut tree.heads) {
            head.tails.extend((head.field == first).then_some(last));
        }
        self.derive_sharing(last);
        let [first_name, last_name] = [first, last].map(|it| self.name(it));
        self.derive(
            &format!("{last_name} ends {first_name}"),
            &[owners],
            Formula::read(head, first, &[owner], ends),
        );
        let [no_first, no_last] = [first, last].map(|it| it.of([owner.into(), null]));
        self.derive(
            &format!("{last_name} without {first_name}"),
            &[owners],
            Formula::and([no_first, !no_last]),
        );
    }

    /// Declares that an object's field `back` holds the owner of the list that it lies in.
    fn derive_membership(&mut self, first: Predicate, back: Predicate, paths: Predicate) {
        let [owners, sort] = self.vocabulary[first].sorts[..] else { return };
        let (node, owner, head) = (Var::new(0, sort), Var::new(1, owners), Var::new(2, sort));
        let is_listed = Formula::read(head, first, &[owner], paths.of([head, node]));
        let name = format!("{} lists it in {}", self.name(back), self.name(first));
        self.derive(&name, &[sort], Formula::read(owner, back, &[node], is_listed));
    }

    /// Treats `field[variable]` as a variable of its own, where a loop walks from it or up to it.
    pub(super) fn derive_landmarks(&mut self, spines: &[Spine]) {
        let (program, mut landmarks) = (self.program, Vec::new());
        let landmark = |expr: &Expr| match expr {
            Expr::Read(field, keys) if let [Expr::Variable(key)] = keys[..] => Some((*field, key)),
            _ => None,
        };
        for (head, _) in program.nodes().filter(|(_, node)| node.loop_head) {
            let body = loop_body(program, head);
            let edges =
                || body.iter().flat_map(|&node| &program[node].outgoing).map(|&it| &program[it]);
            let stays = |(_, key): &(VarId, VarId)| {
                edges().all(|edge| edge.action.assigned() != Some(*key))
            };
            for edge in edges() {
                match &edge.action {
                    Action::Assume(exit)
                        if !body.contains(&edge.target)
                            && !exit.operands().iter().any(|it| matches!(it, Expr::Null(_))) =>
                    {
                        landmarks
                            .extend(exit.operands().into_iter().filter_map(landmark).filter(stays));
                    }
                    Action::Assign(cursor, _) if program[*cursor].ty.is_reference() => {
                        let heads = || self.layout.trees.iter().flat_map(|tree| &tree.heads);
                        let is_head = |(field, _): &(VarId, VarId)| {
                            heads().any(|it| Some(it.field) == self.layout.function(*field))
                        };
                        let is_outside = |value: &Expr| {
                            edges().all(|it| {
                                !it.action.operands().contains(&value)
                                    || it.action.assigned() != Some(*cursor)
                            })
                        };
                        let starts = self.usage.flows.iter().filter(|it| {
                            it.target == *cursor && it.region.0 == program[head].procedure
                        });
                        let starts = starts
                            .filter(|it| is_outside(&it.value))
                            .filter_map(|it| landmark(&it.value));
                        landmarks.extend(starts.filter(is_head).filter(stays));
                    }
                    _ => {}
                }
            }
        }
        landmarks.sort_unstable();
        landmarks.dedup();
        for (field, key) in landmarks {
            let spines: Vec<_> = spines.iter().filter(|it| it.ty == program[field].ty).collect();
            if let Some((function, variable)) =
                self.layout.function(field).zip(self.layout.function(key))
            {
                self.derive_landmark(function, variable, &spines);
            }
        }
    }

    fn derive_landmark(&mut self, field: Predicate, variable: Predicate, spines: &[&Spine]) {
        let [keys, sort] = self.vocabulary[field].sorts[..] else { return };
        let (node, key, start) = (Var::new(0, sort), Var::new(1, keys), Var::new(2, sort));
        let name = format!("{}[{}]", self.name(field), self.name(variable));
        self.layout.landmarks.push(Landmark {
            variable,
            field,
            paths: spines.iter().map(|it| it.paths).collect(),
        });
        // A step along one list is a jump along another.
        spines.iter().filter(|_| spines.len() > 1).for_each(|spine| self.split_like_a_tree(spine));
        let reaches = spines.iter().map(|it| {
            (
                format!("{name}.{}", self.name(it.paths)),
                Formula::read(start, field, &[key], it.paths.of([start, node])),
            )
        });
        for (name, formula) in
            reaches.chain([(name.clone(), field.of([key, node]))]).collect::<Vec<_>>()
        {
            let formula =
                Formula::and([self.is_object(node), Formula::read(key, variable, &[], formula)]);
            let derived = self.derive(&name, &[sort], formula);
            self.layout.abstraction.push(derived);
        }
    }

    /// Declares whether an object has an owner through a field, and whether it has two.
    pub(super) fn derive_ownership(&mut self, field: Predicate, is_abstraction: bool) -> Predicate {
        let [from, to] = self.vocabulary[field].sorts[..] else {
            unreachable!("a field has one key")
        };
        let (node, owner) = (Var::new(0, to), Var::new(1, from));
        let name = format!("owned({})", self.name(field));
        let owned = self.derive(&name, &[to], Formula::exists(owner, field.of([owner, node])));
        self.layout.abstraction.extend(is_abstraction.then_some(owned));
        self.derive_sharing(field);
        owned
    }

    /// Declares whether an object lies in a list or tree that hangs from a field.
    pub(super) fn derive_owned_paths(
        &mut self,
        field: Predicate,
        paths: Predicate,
        is_abstraction: bool,
    ) {
        let [from, to] = self.vocabulary[field].sorts[..] else { return };
        let (node, owner, head) = (Var::new(0, to), Var::new(1, from), Var::new(2, to));
        let hangs =
            Formula::exists(owner, Formula::read(head, field, &[owner], paths.of([head, node])));
        let name = format!("{}.{}", self.name(field), self.name(paths));
        let hangs = self.derive(&name, &[to], Formula::and([self.is_object(node), hangs]));
        self.layout.abstraction.extend(is_abstraction.then_some(hangs));
    }
}
