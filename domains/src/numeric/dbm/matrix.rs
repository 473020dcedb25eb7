//! Difference-bound matrices and their closure.
//!
//! Node 0 stands for the number zero. In a zone each variable has one node, and in an octagon two:
//! itself and its negation. Giving octagons a zero node too makes Miné's strengthening an ordinary
//! path through that node, so both domains run on the same code.

use std::ops::{Index, IndexMut, Range};

use smallvec::SmallVec;

use super::weight::Weight;
use crate::numeric::store::Empty;

/// How variables map to nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// Whether each variable has a second node for its negation.
    pub signed: bool,
}

impl Layout {
    fn width(self) -> usize {
        1 + usize::from(self.signed)
    }

    /// The nodes of the variable at `position`. The first is the variable itself.
    pub fn nodes(self, position: usize) -> Range<usize> {
        1 + position * self.width()..1 + (position + 1) * self.width()
    }

    /// The position of a node's variable, and whether the node is its negation.
    pub fn variable(self, node: usize) -> Option<(usize, bool)> {
        node.checked_sub(1).map(|index| (index / self.width(), index % self.width() == 1))
    }
}

/// The negation of a node of an octagon.
pub fn mirror(node: usize) -> usize {
    if node == 0 { 0 } else { ((node - 1) ^ 1) + 1 }
}

/// The cell `(i, j)` is an upper bound of node `i` minus node `j`.
#[derive(Clone)]
pub struct Matrix<W> {
    pub layout: Layout,
    pub size: usize,
    pub cells: Vec<W>,
}

/// Where a variable of a new matrix comes from: which matrix, and which position there.
pub type Origin = Option<(usize, usize)>;

impl<W> Index<(usize, usize)> for Matrix<W> {
    type Output = W;
    fn index(&self, (row, column): (usize, usize)) -> &W {
        &self.cells[row * self.size + column]
    }
}

impl<W> IndexMut<(usize, usize)> for Matrix<W> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut W {
        &mut self.cells[row * self.size + column]
    }
}

impl<W: Weight> Matrix<W> {
    pub fn row(&self, node: usize) -> &[W] {
        &self.cells[node * self.size..][..self.size]
    }

    fn row_mut(&mut self, node: usize) -> &mut [W] {
        &mut self.cells[node * self.size..][..self.size]
    }

    pub fn map<V>(&self, convert: impl Fn(&W) -> V) -> Matrix<V> {
        Matrix {
            layout: self.layout,
            size: self.size,
            cells: self.cells.iter().map(convert).collect(),
        }
    }

    /// Selects variables from independent matrices. If those are closed, so is the result.
    pub fn gather(layout: Layout, parts: &[&Matrix<W>], origins: &[Origin]) -> Matrix<W> {
        /// Adjacent nodes that come from adjacent nodes of one part, or from none.
        struct Run {
            part: Option<usize>,
            source: Range<usize>,
        }
        let mut runs: Vec<Run> = Vec::new();
        for origin in origins {
            let part = origin.map(|(part, _)| part);
            let source = layout.nodes(origin.map_or(0, |(_, position)| position));
            match runs.last_mut() {
                Some(run) if run.part == part && run.source.end == source.start => {
                    run.source.end = source.end;
                }
                _ => runs.push(Run { part, source }),
            }
        }
        let size = layout.nodes(origins.len()).start;
        let mut cells = Vec::with_capacity(size * size);
        cells.push(W::ZERO);
        for Run { part, source } in &runs {
            match part {
                Some(part) => cells.extend_from_slice(&parts[*part].row(0)[source.clone()]),
                None => cells.extend(source.clone().map(|_| W::INFINITE)),
            }
        }
        let from_zero = cells.clone();
        for own in &runs {
            for node in own.source.clone() {
                let row = own.part.map(|part| parts[part].row(node));
                let upper = row.map_or(W::INFINITE, |row| row[0].clone());
                let start = cells.len();
                cells.push(upper.clone());
                for run in &runs {
                    match row.filter(|_| run.part == own.part) {
                        Some(row) => cells.extend_from_slice(&row[run.source.clone()]),
                        None => {
                            let onward = &from_zero[cells.len() - start..][..run.source.len()];
                            cells.extend(onward.iter().map(|rest| upper.plus(rest)));
                        }
                    }
                }
            }
        }
        cells.iter_mut().step_by(size + 1).for_each(|cell| *cell = W::ZERO);
        Matrix { layout, size, cells }
    }

    /// Adds `from - to <= bound` to a closed matrix, and closes it again in quadratic time.
    pub fn constrain(&mut self, from: usize, to: usize, bound: &W) -> Result<(), Empty> {
        self.add_edge(from, to, bound)?;
        if self.layout.signed {
            self.add_edge(mirror(to), mirror(from), bound)?;
            self.tighten()?;
        }
        Ok(())
    }

    fn add_edge(&mut self, from: usize, to: usize, bound: &W) -> Result<(), Empty> {
        if bound.plus(&self[(to, from)]) < W::ZERO {
            return Err(Empty);
        }
        if *bound < self[(from, to)] {
            let onward = self.row(to).to_vec();
            W::relax_through(&mut self.cells, (from, to), bound, &onward);
        }
        Ok(())
    }

    /// Rounds `2x <= c` down to `x <= ⌊c/2⌋`, and passes the new bounds on. On a closed matrix this
    /// gives the tight closure (Bagnara, Hill and Zaffanella, 2008).
    pub fn tighten(&mut self) -> Result<(), Empty> {
        let mut lowered = SmallVec::<[usize; 16]>::new();
        for node in 1..self.size {
            let (double, bound) = (&self[(node, mirror(node))], &self[(node, 0)]);
            if *double < bound.plus(bound) {
                let bound = double.half();
                self[(0, mirror(node))] = bound.clone();
                self[(node, 0)] = bound;
                lowered.push(node);
            }
        }
        if lowered.iter().any(|&node| self[(node, 0)].plus(&self[(0, node)]) < W::ZERO) {
            return Err(Empty);
        }
        for node in lowered {
            let (from_zero, rows) = self.cells.split_at_mut(self.size);
            let row = &mut rows[(node - 1) * self.size..][..self.size];
            W::relax(row, &row[0].clone(), from_zero);
            self.copy_row_to_mirror_column(node);
        }
        Ok(())
    }

    fn copy_row_to_mirror_column(&mut self, node: usize) {
        for other in 0..self.size {
            self[(mirror(other), mirror(node))] = self[(node, other)].clone();
        }
    }

    /// Makes the variable at `position` equal to the node `source` plus an offset, which is given
    /// with its negation. The matrix stays closed.
    pub fn assign(&mut self, position: usize, source: usize, [up, down]: [W; 2]) {
        let target = self.layout.nodes(position).start;
        // The second node of an octagon is read before the first is written: it may be the source.
        let negation = self.layout.signed.then(|| self.row(mirror(source)).to_vec());
        for column in 0..self.size {
            self[(target, column)] = self[(source, column)].plus(&up);
        }
        if let Some(negation) = negation {
            let cells = self.row_mut(target + 1).iter_mut().zip(negation);
            cells.for_each(|(cell, old)| *cell = old.plus(&down));
        }
        for row in self.cells.chunks_exact_mut(self.size) {
            let first = row[source].plus(&down);
            if self.layout.signed {
                row[target + 1] = row[mirror(source)].plus(&up);
            }
            row[target] = first;
        }
    }

    /// Drops all that is known about the variable at `position`. The matrix stays closed.
    pub fn free(&mut self, position: usize) {
        for node in self.layout.nodes(position) {
            self.row_mut(node).fill(W::INFINITE);
            self.cells[node..].iter_mut().step_by(self.size).for_each(|cell| *cell = W::INFINITE);
            self[(node, node)] = W::ZERO;
        }
    }

    pub fn is_free(&self, position: usize) -> bool {
        let node = self.layout.nodes(position).start;
        let is_unrelated =
            |other| self[(node, other)] == W::INFINITE && self[(other, node)] == W::INFINITE;
        (0..self.size).all(|other| other == node || is_unrelated(other))
    }

    /// Whether a cell says more than the bounds of its two nodes do.
    fn relates(&self, from: usize, to: usize) -> bool {
        self[(from, to)] < self[(from, 0)].plus(&self[(0, to)])
    }

    /// The positions of the variables, in classes that only their bounds connect. A free variable is
    /// in none. There is no answer if one class is so large that splitting the others off
    /// would save less than it costs to merge them again.
    pub fn components(&self) -> Option<Vec<Vec<usize>>> {
        let variables = (self.size - 1) / self.layout.width();
        let worth_keeping = (variables * variables).saturating_sub(W::MERGE_COST) / 2;
        let large = if variables < 8 { variables } else { worth_keeping.isqrt() };
        // The first `found` of these are in a class, and the first `visited` have been searched from.
        let mut order: SmallVec<[usize; 32]> = (0..variables).collect();
        let (order, mut found, mut classes) = (order.as_mut_slice(), 0, SmallVec::<[_; 16]>::new());
        while found < variables {
            let (start, mut visited) = (found, found);
            found += 1;
            while visited < found {
                let a = self.layout.nodes(order[visited]).start;
                let outside = found..variables;
                for candidate in outside {
                    let mut nodes = self.layout.nodes(order[candidate]);
                    if nodes.any(|b| self.relates(a, b) | self.relates(b, a)) {
                        order.swap(found, candidate);
                        found += 1;
                    }
                }
                if found - start >= large.max(2) {
                    return None;
                }
                visited += 1;
            }
            if found - start > 1 || !self.is_free(order[start]) {
                classes.push(start..found);
            }
        }
        let sorted = |class: Range<usize>| {
            order[class.clone()].sort();
            order[class].to_vec()
        };
        (variables > 1 || classes.is_empty()).then(|| classes.into_iter().map(sorted).collect())
    }

    /// For each node of a closed matrix, the first one that is a constant distance from it.
    pub fn leaders(&self) -> Vec<usize> {
        let is_rigid = |a: usize, b: usize| self[(a, b)].plus(&self[(b, a)]) == W::ZERO;
        (0..self.size).map(|node| (0..node).find(|&o| is_rigid(node, o)).unwrap_or(node)).collect()
    }

    /// Whether the cell between two leaders follows from a path through a third.
    pub fn is_implied(&self, from: usize, to: usize, leaders: &[usize]) -> bool {
        let mut others =
            (0..self.size).filter(|&via| leaders[via] == via && via != from && via != to);
        others.any(|via| self[(from, via)].plus(&self[(via, to)]) <= self[(from, to)])
    }
}
