//! Three-valued structures.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Class, Classes, Meaning, Predicate, Row, Sort, Truth, Vocabulary};

/// A structure has no room for another node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Full;

/// The values of all predicates. Bits and rows of nodes that do not exist are 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Values {
    /// Those of the vocabulary.
    places: Rc<Vec<u32>>,
    /// The predicates of at most one argument. A nullary one uses the bit of [`Class::UNDEFINED`].
    pub rows: Vec<Row>,
    /// The others, each shared between structures until it is written.
    pub matrices: Vec<Matrix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Matrix {
    pub has_two_keys: bool,
    /// By [`position`]. Rows past the end are 0.
    pub rows: Rc<Vec<Row>>,
}

/// Where the row of all arguments but the last lies in a matrix.
pub(super) fn position(keys: &[Class]) -> usize {
    keys.iter().fold(0, |position, key| position * Class::LIMIT + key.index())
}

impl Matrix {
    pub fn get(&self, position: usize) -> Row {
        self.rows.get(position).copied().unwrap_or_default()
    }

    pub fn set(&mut self, position: usize, row: Row) {
        if self.get(position) != row {
            let rows = Rc::make_mut(&mut self.rows);
            if rows.len() <= position {
                rows.resize(position + 1, Row::default());
            }
            rows[position] = row;
        }
    }

    /// The rows that are not 0, with their keys. A single key is given twice.
    pub fn entries(&self) -> impl Iterator<Item = ([Class; 2], Row)> {
        let filled = self.rows.iter().enumerate().filter(|(_, row)| **row != Row::default());
        filled.map(|(position, &row)| {
            let last = Class((position % Class::LIMIT) as u8);
            let first =
                if self.has_two_keys { Class((position / Class::LIMIT) as u8) } else { last };
            ([first, last], row)
        })
    }

    pub fn position(&self, keys: [Class; 2]) -> usize {
        if self.has_two_keys { position(&keys) } else { keys[1].index() }
    }
}

impl Values {
    pub fn blank(vocabulary: &Vocabulary) -> Values {
        let arities = vocabulary.predicates().map(|(predicate, _)| predicate.arity());
        let empty = Rc::new(Vec::new());
        let matrix = |arity| Matrix { has_two_keys: arity > 2, rows: empty.clone() };
        Values {
            places: vocabulary.places.clone(),
            rows: arities.clone().filter(|&arity| arity <= 1).map(|_| Row::default()).collect(),
            matrices: arities.filter(|&arity| arity > 1).map(matrix).collect(),
        }
    }

    #[inline]
    pub fn place(&self, predicate: Predicate) -> usize {
        self.places[predicate.index()] as usize
    }

    #[inline]
    pub fn get(&self, predicate: Predicate, position: usize) -> Row {
        let place = self.place(predicate);
        match predicate.arity() {
            0 | 1 => self.rows[place],
            _ => self.matrices[place].get(position),
        }
    }

    pub fn set(&mut self, predicate: Predicate, position: usize, row: Row) {
        let place = self.place(predicate);
        match predicate.arity() {
            0 | 1 => self.rows[place] = row,
            _ => self.matrices[place].set(position, row),
        }
    }
}

/// Typed nodes, each of which may be empty or hold many individuals, and predicates over them.
///
/// A concrete structure is one whose nodes are all present and single, and whose values are definite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(super) members: SmallVec<[Classes; 6]>,
    /// The nulls and [`Class::UNDEFINED`].
    pub(super) fixed: Classes,
    pub(super) present: Classes,
    pub(super) summaries: Classes,
    pub(super) values: Values,
}

impl Structure {
    /// A structure of nulls alone, as [`Structure::add`] would leave them.
    pub fn new(vocabulary: &Vocabulary) -> Structure {
        let members = vocabulary.sorts().map(|sort| sort.null().into_iter().collect()).collect();
        let fixed = vocabulary.sorts().filter_map(Sort::null).chain([Class::UNDEFINED]).collect();
        let values = Values::blank(vocabulary);
        let mut new =
            Structure { members, fixed, present: fixed, summaries: Classes::NONE, values };
        new.initialise(vocabulary, fixed);
        new
    }

    /// Adds a present node of individuals that were unallocated. On it, relations are false,
    /// functions undefined, and all other predicates ½ until the structure is sharpened.
    pub fn add(&mut self, vocabulary: &Vocabulary, sort: Sort, many: bool) -> Result<Class, Full> {
        let node = self.unused()?;
        self.members[sort.index()] |= node;
        self.present |= node;
        self.summaries |= Classes::from(node).when(many);
        self.initialise(vocabulary, node.into());
        Ok(node)
    }

    fn initialise(&mut self, vocabulary: &Vocabulary, new: Classes) {
        for (predicate, declaration) in vocabulary.predicates() {
            let range = self.range(vocabulary, predicate);
            let blank = declaration.meaning.blank(range);
            for keys in self.keys(&declaration.sorts) {
                let is_new = keys.iter().any(|&key| new.contains(key));
                let row = self.row(predicate, &keys);
                let written = if is_new { range } else { range & new };
                self.set_row(predicate, &keys, row.overwritten(written, blank));
            }
        }
    }

    pub(super) fn unused(&self) -> Result<Class, Full> {
        (!self.nodes()).into_iter().next().ok_or(Full)
    }

    /// All nodes, [`Class::UNDEFINED`] included.
    pub fn nodes(&self) -> Classes {
        self.members.iter().fold(self.fixed, |all, &members| all | members)
    }

    /// The nodes of a sort, its `null` included.
    pub fn members(&self, sort: Sort) -> Classes {
        self.members[sort.index()]
    }

    /// The nulls and [`Class::UNDEFINED`], which every structure has.
    pub fn fixed(&self) -> Classes {
        self.fixed
    }

    /// The nodes that are known not to be empty.
    pub fn present(&self) -> Classes {
        self.present
    }

    /// The nodes that may hold more than one individual.
    pub fn summaries(&self) -> Classes {
        self.summaries
    }

    /// The nodes that hold exactly one individual.
    pub fn individuals(&self) -> Classes {
        self.present - self.summaries
    }

    /// Says whether a node is known not to be empty.
    pub fn set_present(&mut self, node: Class, known: bool) {
        self.present = (self.present - node) | Classes::from(node).when(known);
    }

    /// Says whether a node may hold more than one individual.
    pub fn set_summary(&mut self, node: Class, many: bool) {
        self.summaries = (self.summaries - node) | Classes::from(node).when(many);
    }

    /// What the last argument of a predicate ranges over.
    pub fn range(&self, vocabulary: &Vocabulary, predicate: Predicate) -> Classes {
        let declaration = &vocabulary[predicate];
        let undefined = Classes::from(Class::UNDEFINED);
        match declaration.sorts.last() {
            None => undefined,
            Some(&sort) => {
                self.members(sort)
                    | undefined.when(matches!(declaration.meaning, Meaning::Function))
            }
        }
    }

    /// Every choice of all arguments but the last.
    pub fn keys(&self, sorts: &[Sort]) -> Keys {
        let count = sorts.len().saturating_sub(1);
        let nodes = |at: usize| match at < count {
            true => self.members(sorts[at]),
            false => Class::UNDEFINED.into(),
        };
        Keys {
            count,
            first: Class::UNDEFINED,
            firsts: nodes(0),
            seconds: nodes(1),
            left: Classes::NONE,
        }
    }

    /// A predicate's values, given all arguments but the last. A nullary predicate's value lies at
    /// [`Class::UNDEFINED`].
    #[inline]
    pub fn row(&self, predicate: Predicate, keys: &[Class]) -> Row {
        self.values.get(predicate, position(keys))
    }

    /// Overwrites a row. No other predicate follows: [`Transition`](super::Transition) does that.
    pub fn set_row(&mut self, predicate: Predicate, keys: &[Class], row: Row) {
        self.values.set(predicate, position(keys), row);
    }

    /// A predicate's value.
    pub fn get(&self, predicate: Predicate, arguments: &[Class]) -> Truth {
        let (&last, keys) = arguments.split_last().unwrap_or((&Class::UNDEFINED, &[]));
        self.row(predicate, keys).at(last)
    }

    /// Overwrites one value.
    pub fn set(&mut self, predicate: Predicate, arguments: &[Class], truth: Truth) {
        let (&last, keys) = arguments.split_last().unwrap_or((&Class::UNDEFINED, &[]));
        let value = Row::uniform(truth, last.into());
        self.set_row(predicate, keys, self.row(predicate, keys).overwritten(last.into(), value));
    }

    /// Drops nodes, with all that is said of them.
    pub fn remove(&mut self, gone: Classes) {
        if gone.is_empty() {
            return;
        }
        self.change_sets(|set| set - gone);
        for matrix in &mut self.values.matrices {
            if matrix.entries().any(|([a, b], row)| (row.holds | row.fails | a | b).meets(gone)) {
                let has_two_keys = matrix.has_two_keys;
                for (position, row) in Rc::make_mut(&mut matrix.rows).iter_mut().enumerate() {
                    let is_gone = |index: usize| gone.contains(Class((index % Class::LIMIT) as u8));
                    let lost =
                        is_gone(position) || has_two_keys && is_gone(position / Class::LIMIT);
                    *row = row.map(|set| (set - gone).when(!lost));
                }
            }
        }
    }

    /// Changes every set of nodes outside the matrices.
    pub(super) fn change_sets(&mut self, change: impl Fn(Classes) -> Classes) {
        self.members.iter_mut().for_each(|members| *members = change(*members));
        (self.present, self.summaries) = (change(self.present), change(self.summaries));
        self.values.rows.iter_mut().for_each(|row| *row = row.map(&change));
    }

    /// Shares a node's individuals in some way between it and a new node, so either may be empty.
    pub fn split(&mut self, node: Class) -> Result<Class, Full> {
        let part = self.unused()?;
        self.present -= node;
        let copy = |set: Classes| set | Classes::from(part).when(set.contains(node));
        self.change_sets(copy);
        for matrix in &mut self.values.matrices {
            if !matrix.entries().any(|([a, b], row)| (row.holds | row.fails | a | b).contains(node))
            {
                continue;
            }
            for ([first, last], row) in matrix.clone().entries() {
                for first in copy(first.into()) {
                    for last in copy(last.into()) {
                        matrix.set(matrix.position([first, last]), row.map(copy));
                    }
                }
            }
        }
        Ok(part)
    }

    /// Assumes that a node is not empty, and gives one of its individuals a node of its own.
    pub fn materialise(&mut self, node: Class) -> Result<Class, Full> {
        let single = if self.summaries.contains(node) { self.split(node)? } else { node };
        self.summaries -= single;
        self.present |= single;
        Ok(single)
    }

    /// The case in which a function's value at `keys` lies in `candidate`, and that value's own node.
    /// The cases for all nodes where the row may hold cover the structure. They want sharpening.
    pub fn focus(
        &mut self,
        of: Predicate,
        keys: &[Class],
        candidate: Class,
    ) -> Result<Class, Full> {
        let value = self.materialise(candidate)?;
        if keys.iter().all(|&key| !self.summaries.contains(key)) {
            let only = Row::exactly(value, self.nodes());
            self.set_row(of, keys, self.row(of, keys).meet(only));
        }
        Ok(value)
    }

    /// Splits a node into the part where a unary predicate fails, and a new node where it holds.
    pub fn divide(&mut self, by: Predicate, node: Class) -> Result<Class, Full> {
        let part = self.split(node)?;
        self.set_row(
            by,
            &[],
            self.row(by, &[]).forced(node.into(), false).forced(part.into(), true),
        );
        Ok(part)
    }
}

/// The iterator of [`Structure::keys`].
pub struct Keys {
    count: usize,
    first: Class,
    firsts: Classes,
    seconds: Classes,
    left: Classes,
}

/// Up to two keys.
#[derive(Clone, Copy)]
pub struct Key([Class; 2], usize);

impl std::ops::Deref for Key {
    type Target = [Class];

    fn deref(&self) -> &[Class] {
        &self.0[..self.1]
    }
}

impl Iterator for Keys {
    type Item = Key;

    #[inline]
    fn next(&mut self) -> Option<Key> {
        if self.left.is_empty() {
            self.first = self.firsts.into_iter().next()?;
            self.firsts -= self.first;
            self.left = self.seconds;
        }
        let second = self.left.into_iter().next()?;
        self.left -= second;
        Some(Key([self.first, second], self.count))
    }
}
