//! Canonical abstraction, join and embedding, which all regroup individuals into other nodes.

use std::rc::Rc;

use super::structure::Matrix;
use super::{Class, Classes, Full, Predicate, Row, Structure};

/// Sends each node of a structure to a node of the same sort. Fixed nodes stay.
#[derive(Clone, Debug)]
pub struct ClassMap {
    targets: [Class; Class::LIMIT],
    moved: Classes,
}

impl ClassMap {
    /// The map that moves nothing.
    pub fn identity() -> ClassMap {
        ClassMap { targets: std::array::from_fn(|index| Class(index as u8)), moved: Classes::NONE }
    }

    /// Sends `node` to `target`.
    pub fn send(&mut self, node: Class, target: Class) {
        self.targets[node.index()] = target;
        self.moved = (self.moved - node) | Classes::from(node).when(node != target);
    }

    /// Where a node goes.
    pub fn get(&self, node: Class) -> Class {
        self.targets[node.index()]
    }

    /// Where a set of nodes goes.
    pub fn image(&self, nodes: Classes) -> Classes {
        (nodes & self.moved).into_iter().fold(nodes - self.moved, |all, node| all | self.get(node))
    }

    /// Whether it moves nothing.
    pub fn is_identity(&self) -> bool {
        self.moved.is_empty()
    }
}

/// The canonical names of a structure's nodes, leaving out the fixed ones.
///
/// A name is a hash of a node's sort and its abstraction predicates. A collision would merge two
/// nodes, which is sound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names(Vec<(u64, Class)>);

fn scrambled(number: usize) -> u64 {
    fastrand::Rng::with_seed(number as u64).u64(..)
}

impl Names {
    /// The names that these unary predicates give.
    pub fn new(structure: &Structure, abstraction: &[Predicate]) -> Names {
        Names::by(structure, abstraction.iter().map(|&predicate| (predicate, !Classes::NONE)))
    }

    /// The names that unary predicates give, each to the classes that come with it.
    pub(crate) fn by(
        structure: &Structure,
        abstraction: impl Iterator<Item = (Predicate, Classes)>,
    ) -> Names {
        let mut names = [0u64; Class::LIMIT];
        let mut mark = |nodes: Classes, trait_number: usize| {
            for name in (nodes - structure.fixed).into_iter().map(Class::index) {
                names[name] = names[name].wrapping_add(scrambled(trait_number));
            }
        };
        for (sort, &members) in structure.members.iter().enumerate() {
            mark(members, 3 * sort);
        }
        for (predicate, among) in abstraction {
            let row = structure.row(predicate, &[]).map(|set| set & among);
            mark(row.certain(), 3 * predicate.index() + 1);
            mark(row.unknown(), 3 * predicate.index() + 2);
        }
        let nodes = (structure.nodes() - structure.fixed).into_iter();
        let mut named: Vec<_> = nodes.map(|node| (names[node.index()], node)).collect();
        named.sort_unstable();
        Names(named)
    }

    /// The map of canonical abstraction, which merges the nodes of one name.
    pub fn blur(&self) -> ClassMap {
        let mut map = ClassMap::identity();
        for alike in self.0.chunk_by(|a, b| a.0 == b.0) {
            alike.iter().for_each(|&(_, node)| map.send(node, alike[0].1));
        }
        map
    }

    /// Numbers the classes in the order of their names, and merges none. Structures that differ
    /// only in their numbering then mostly become equal.
    pub(crate) fn renumbering(&self, structure: &Structure) -> ClassMap {
        let mut map = ClassMap::identity();
        self.0.iter().zip(!structure.fixed).for_each(|(&(_, class), to)| map.send(class, to));
        map
    }

    fn find(&self, name: u64) -> Option<Class> {
        let position = self.0.binary_search_by_key(&name, |&(name, _)| name);
        position.ok().map(|position| self.0[position].1)
    }

    /// The nodes whose names `other` lacks.
    pub fn missing_from(&self, other: &Names) -> Classes {
        let (mut missing, mut theirs) = (Classes::NONE, &other.0[..]);
        for &(name, node) in &self.0 {
            while let [(smaller, _), rest @ ..] = theirs
                && *smaller < name
            {
                theirs = rest;
            }
            missing |= Classes::from(node).when(theirs.first().is_none_or(|next| next.0 != name));
        }
        missing
    }

    /// Sends each node to the node of its name in `target`, which `other` names, or else to a node
    /// that `target` does not use.
    pub fn onto(&self, other: &Names, target: &Structure) -> Result<ClassMap, Full> {
        let (mut map, mut unused) = (ClassMap::identity(), (!target.nodes()).into_iter());
        for alike in self.0.chunk_by(|a, b| a.0 == b.0) {
            let image = other.find(alike[0].0).or_else(|| unused.next()).ok_or(Full)?;
            alike.iter().for_each(|&(_, node)| map.send(node, image));
        }
        Ok(map)
    }

    /// A hash of the set of names.
    pub fn digest(&self) -> u64 {
        self.0.chunk_by(|a, b| a.0 == b.0).fold(0, |sum, alike| sum.wrapping_add(alike[0].0))
    }
}

impl Structure {
    /// The most precise structure into which this one embeds by `map`.
    pub fn regrouped(&self, map: &ClassMap) -> Structure {
        let mut result = self.clone();
        if map.is_identity() {
            return result;
        }
        result.change_sets(|set| map.image(set));
        let mut taken = Classes::NONE;
        for target in self.nodes().into_iter().map(|node| map.get(node)) {
            result.summaries |= taken & target;
            taken |= target;
        }
        for (matrix, old) in result.values.matrices.iter_mut().zip(&self.values.matrices) {
            if old.entries().any(|([a, b], row)| (row.holds | row.fails | a | b).meets(map.moved)) {
                matrix.rows = Rc::new(Vec::with_capacity(old.rows.len()));
                for (keys, row) in old.entries() {
                    let position = matrix.position(keys.map(|key| map.get(key)));
                    matrix.set(position, matrix.get(position).join(row.map(|set| map.image(set))));
                }
            }
        }
        result
    }

    /// Joins with a structure whose nodes are numbered alike. A node that either lacks may be empty.
    pub fn join_with(&mut self, other: &Structure) {
        self.members.iter_mut().zip(&other.members).for_each(|(own, &other)| *own |= other);
        self.present &= other.present;
        self.summaries |= other.summaries;
        for (own, &other) in self.values.rows.iter_mut().zip(&other.values.rows) {
            *own = own.join(other);
        }
        for (own, other) in self.values.matrices.iter_mut().zip(&other.values.matrices) {
            for (position, &row) in other.rows.iter().enumerate() {
                own.set(position, own.get(position).join(row));
            }
        }
    }

    /// Whether it embeds in `other` with each node going to the node of the same number.
    pub fn is_below(&self, other: &Structure) -> bool {
        let within = |own: Classes, other: Classes| (own - other).is_empty();
        let row_below = |own: Row, other: Row| own.join(other) == other;
        let matrix_below = |(own, other): (&Matrix, &Matrix)| {
            let mut rows = own.rows.iter().enumerate();
            Rc::ptr_eq(&own.rows, &other.rows)
                || rows.all(|(at, &row)| row_below(row, other.get(at)))
        };
        within(other.present, self.present)
            && within(self.summaries, other.summaries)
            && self.members.iter().zip(&other.members).all(|(&own, &other)| within(own, other))
            && self.values.rows.iter().zip(&other.values.rows).all(|(&a, &b)| row_below(a, b))
            && self.values.matrices.iter().zip(&other.values.matrices).all(matrix_below)
    }
}
