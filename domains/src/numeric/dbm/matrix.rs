//! Difference-bound matrices and their closure.
//!
//! Node 0 stands for the number zero. In a zone each variable has one node, and in an octagon two:
//! itself and its negation. Giving octagons a zero node too makes Miné's strengthening an ordinary
//! path through that node, so both domains run on the same code.

use std::ops::{Index, IndexMut, Range};

use super::weight::Weight;
use crate::base::Thresholds;
use crate::lang::Int;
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
    fn row(&self, node: usize) -> &[W] {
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
        let onward = self.row(to).to_vec();
        for row in self.cells.chunks_exact_mut(self.size) {
            let first = row[from].plus(bound);
            // A row that gets to `to` no sooner gets nowhere sooner.
            if first < row[to] {
                W::relax(row, &first, &onward);
            }
        }
        Ok(())
    }

    /// Rounds `2x <= c` down to `x <= ⌊c/2⌋`, and passes the new bounds on. On a closed matrix this
    /// gives the tight closure (Bagnara, Hill and Zaffanella, 2008).
    fn tighten(&mut self) -> Result<(), Empty> {
        let mut lowered = Vec::new();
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

    /// Closes a matrix that lies above the closed, satisfiable `floor`.
    ///
    /// A cell that equals its floor is final, so only the others are searched for shorter paths.
    pub fn close_above(&mut self, floor: &Matrix<W>) {
        let (mut loose_rows, mut loose_cells) = (Vec::new(), Vec::new());
        for node in 0..self.size {
            let start = loose_cells.len();
            let pairs = self.row(node).iter().zip(floor.row(node)).enumerate();
            loose_cells.extend(pairs.filter(|(_, (a, b))| a > b).map(|(column, _)| (node, column)));
            if (loose_cells.len() - start) * 8 > self.size {
                loose_cells.truncate(start);
                loose_rows.push(node);
            }
        }
        // A cell whose row or column leads nowhere stays infinite.
        let is_dead_end = |node: usize, cell: &dyn Fn(usize) -> (usize, usize)| {
            (0..self.size).all(|other| other == node || self[cell(other)] == W::INFINITE)
        };
        let unreachable: Vec<bool> = (0..self.size).map(|n| is_dead_end(n, &|o| (o, n))).collect();
        loose_cells.retain(|&(_, column)| !unreachable[column]);

        let mut onward = Vec::with_capacity(self.size);
        for pivot in 0..self.size {
            onward.clear();
            onward.extend_from_slice(self.row(pivot));
            for &node in &loose_rows {
                let first = self[(node, pivot)].clone();
                if first < W::INFINITE {
                    W::relax(self.row_mut(node), &first, &onward);
                }
            }
            for &(node, column) in &loose_cells {
                let path = self[(node, pivot)].plus(&onward[column]);
                if path < self[(node, column)] {
                    self[(node, column)] = path;
                }
            }
        }
        if self.layout.signed {
            self.tighten().expect("the floor is satisfiable");
        }
    }

    /// Makes the variable at `position` equal to the node `source` plus an offset, which is given
    /// with its negation. The matrix stays closed.
    pub fn assign(&mut self, position: usize, source: usize, [up, down]: [W; 2]) {
        let target = self.layout.nodes(position).start;
        let mut moves = vec![(target, source, &up, &down)];
        if self.layout.signed {
            moves.push((mirror(target), mirror(source), &down, &up));
        }
        let shifted = |&(_, source, up, _): &(usize, usize, &W, &W)| -> Vec<W> {
            self.row(source).iter().map(|cell| cell.plus(up)).collect()
        };
        let rows: Vec<Vec<W>> = moves.iter().map(shifted).collect();
        for (&(target, ..), row) in moves.iter().zip(rows) {
            self.row_mut(target).clone_from_slice(&row);
        }
        for row in self.cells.chunks_exact_mut(self.size) {
            let column = |&(_, source, _, down): &(usize, usize, &W, &W)| row[source].plus(down);
            let (first, second) = (column(&moves[0]), moves.get(1).map(column));
            row[target] = first;
            if let Some(second) = second {
                row[target + 1] = second;
            }
        }
    }

    /// Gives up each bound that `next` exceeds, or moves it to a threshold.
    ///
    /// A relation stops only at thresholds next to zero, which are the ones that compare two
    /// variables. Each stop can cost an iteration, and relations are many.
    pub fn widen(&mut self, next: &Matrix<W>, thresholds: &Thresholds) {
        let near_zero = [Int::NEG_ONE, Int::ZERO, Int::ONE].into_iter();
        let near_zero = near_zero.filter(|stop| thresholds.at_least(stop) == Some(stop));
        let near_zero: Vec<W> = near_zero.map(|stop| W::from_int(&stop)).collect();
        let is_negation = |node| self.layout.variable(node).is_some_and(|(_, negated)| negated);
        for (from, (row, next)) in self
            .cells
            .chunks_exact_mut(self.size)
            .zip(next.cells.chunks_exact(next.size))
            .enumerate()
        {
            for (to, (cell, needed)) in row.iter_mut().zip(next).enumerate() {
                if *needed <= *cell {
                    continue;
                }
                let stop = if from != 0 && to != 0 {
                    let is_double = self.layout.signed && to == mirror(from);
                    near_zero.iter().find(|stop| !is_double && *stop >= needed).cloned()
                } else {
                    let is_upper = (to == 0) != is_negation(from + to);
                    let stop = needed.to_int().and_then(|needed| match is_upper {
                        true => thresholds.at_least(&needed).cloned(),
                        false => thresholds.at_most(&-needed).map(|stop| -stop),
                    });
                    stop.map(|stop| W::from_int(&stop))
                };
                *cell = stop.unwrap_or(W::INFINITE);
            }
        }
    }

    /// Whether a cell says more than the bounds of its two nodes do.
    fn relates(&self, from: usize, to: usize) -> bool {
        self[(from, to)] < self[(from, 0)].plus(&self[(0, to)])
    }

    /// The positions of the variables, in classes that only their bounds connect. A variable about
    /// which nothing is known is in none.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let related = |a: usize, b: usize| {
            let (a, b) = (self.layout.nodes(a).start, self.layout.nodes(b));
            b.into_iter().any(|b| self.relates(a, b) || self.relates(b, a))
        };
        let mut left: Vec<usize> = (0..(self.size - 1) / self.layout.width()).collect();
        let mut components = Vec::new();
        while let Some(seed) = left.pop() {
            let (mut members, mut visited) = (vec![seed], 0);
            while visited < members.len() && !left.is_empty() {
                let member = members[visited];
                members.extend(left.extract_if(.., |other| related(member, *other)));
                visited += 1;
            }
            let node = self.layout.nodes(seed).start;
            if members.len() > 1 || self[(node, 0)] < W::INFINITE || self[(0, node)] < W::INFINITE {
                members.sort();
                components.push(members);
            }
        }
        components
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
