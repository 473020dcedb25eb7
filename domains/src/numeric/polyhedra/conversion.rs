//! The double description method of Motzkin and Chernikova, with Le Verge's test for adjacency.
//!
//! Constraints and generators are dual, so the one procedure here both adds constraints, which is
//! intersection, and adds generators, which is convex hull.

use std::cmp::Ordering;

use super::incidence::{Incidence, count, is_subset};
use super::row::{Row, Scalar};
use super::{ROW_LIMIT, TooLarge};

/// One of the two descriptions of a cone. Between operations it has no redundant row.
#[derive(Clone)]
pub struct Side {
    /// Equalities, or lines.
    pub two_way: Vec<Row>,
    /// Inequalities, or vertices and rays.
    pub one_way: Vec<Row>,
    /// For each of `one_way`, those of the other side to which it is orthogonal.
    pub touches: Incidence,
}

impl Side {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Row> {
        self.two_way.iter_mut().chain(&mut self.one_way)
    }

    /// Whether `row` of the other kind is redundant: a constraint that these generators satisfy, or
    /// a generator that these constraints admit.
    pub fn admits(&self, row: &Row, is_two_way: bool) -> bool {
        let allowed = |sign: Ordering| sign.is_eq() || sign.is_gt() && !is_two_way;
        self.two_way.iter().all(|own| own.dot(row).sign().is_eq())
            && self.one_way.iter().all(|own| allowed(own.dot(row).sign()))
    }

    /// Adds rows to this side, and updates `dual` to match. Both are useless after an error.
    pub fn extend(
        &mut self,
        dual: &mut Side,
        two_way: &[Row],
        one_way: &[Row],
    ) -> Result<(), TooLarge> {
        let before = (self.two_way.len(), self.one_way.len());
        let mut products = Vec::new();
        let rows =
            two_way.iter().map(|row| (row, true)).chain(one_way.iter().map(|row| (row, false)));
        for (row, is_two_way) in rows {
            dual.touches.make_room(self.one_way.len() + 1);
            let column = (!is_two_way).then_some(self.one_way.len());
            let rank = row.width().saturating_sub(dual.two_way.len() + self.two_way.len());
            if dual.cut_line(row, column) || dual.cut_rays(row, column, rank, &mut products) {
                if is_two_way { &mut self.two_way } else { &mut self.one_way }.push(row.clone());
            }
            if dual.one_way.len() > ROW_LIMIT {
                return Err(TooLarge);
            }
        }
        if before != (self.two_way.len(), self.one_way.len()) {
            self.touches = dual.touches.transposed(self.one_way.len());
            self.minimize(dual);
        }
        if self.one_way.len() > ROW_LIMIT { Err(TooLarge) } else { Ok(()) }
    }

    /// If a line crosses `row`, slides everything else along that line onto `row`. The half of the
    /// line that is left, if `row` is one-way and so has a `column`, becomes a ray.
    fn cut_line(&mut self, row: &Row, column: Option<usize>) -> bool {
        let crossing = self.two_way.iter().position(|line| line.dot(row).sign().is_ne());
        let Some(line) = crossing.map(|at| self.two_way.swap_remove(at)) else { return false };
        let line = if line.dot(row).sign().is_lt() { line.negated() } else { line };
        let pivot = line.dot(row);
        self.rows_mut().for_each(|other| other.cancel(&other.dot(row), &line, &pivot));
        if let Some(column) = column {
            let last = self.one_way.len();
            (0..last).for_each(|ray| self.touches.insert(ray, column));
            self.one_way.push(line);
            self.touches.push_empty();
            (0..column).for_each(|earlier| self.touches.insert(last, earlier));
        }
        true
    }

    /// Replaces the rays that violate `row` by the points at which edges cross it, and says whether
    /// there were any. `rank` is at most the dimension of the cone without its lines.
    fn cut_rays(
        &mut self,
        row: &Row,
        column: Option<usize>,
        rank: usize,
        products: &mut Vec<Scalar>,
    ) -> bool {
        products.clear();
        products.extend(self.one_way.iter().map(|ray| ray.dot(row)));
        let with_sign = |wanted: fn(Ordering) -> bool| -> Vec<usize> {
            let mut found = Vec::with_capacity(products.len());
            found.extend((0..products.len()).filter(|&ray| wanted(products[ray].sign())));
            found
        };
        let is_cut = |product: &Scalar| match column {
            Some(_) => product.sign().is_lt(),
            None => product.sign().is_ne(),
        };
        if !products.iter().any(is_cut) {
            return false;
        }
        let (inside, outside) = (with_sign(Ordering::is_gt), with_sign(Ordering::is_lt));
        for [a, b] in self.touches.adjacent_pairs(&inside, &outside, rank.saturating_sub(2)) {
            let crossing = self.one_way[b].combine(&products[a], &self.one_way[a], &products[b]);
            self.one_way.push(crossing);
            self.touches.push_intersection(a, b);
        }
        for ray in (0..self.one_way.len()).rev() {
            match (products.get(ray), column) {
                (Some(product), _) if is_cut(product) => self.remove(ray),
                (Some(product), _) if product.sign().is_gt() => {}
                (_, Some(column)) => self.touches.insert(ray, column),
                (_, None) => {}
            }
        }
        true
    }

    fn remove(&mut self, row: usize) {
        self.one_way.swap_remove(row);
        self.touches.swap_remove(row);
    }

    /// Drops the redundant rows, given this side's incidence, and rebuilds that of `dual`.
    pub fn minimize(&mut self, dual: &mut Side) {
        for row in (0..self.one_way.len()).rev() {
            if count(self.touches.row(row)) == dual.one_way.len() {
                self.two_way.push(self.one_way[row].clone());
                self.remove(row);
            }
        }
        self.reduce_two_way();
        let width = self.one_way.first().map_or(0, Row::width);
        let needed = width.saturating_sub(self.two_way.len() + dual.two_way.len() + 1);
        for row in (0..self.one_way.len()).rev() {
            let own = self.touches.row(row);
            let covers = |(other, set)| other != row && is_subset(own, set);
            if count(own) < needed || self.touches.rows().enumerate().any(covers) {
                self.remove(row);
            }
        }
        dual.touches = self.touches.transposed(dual.one_way.len());
    }

    /// Gaussian elimination: each two-way row gets a last variable that occurs in no other row.
    /// The result is canonical, and shows which variables are independent.
    pub fn reduce_two_way(&mut self) {
        let mut done = 0;
        loop {
            let lasts = self.two_way.iter().map(|row| row.support().next_back());
            let Some((Some(column), at)) = lasts.zip(0..).skip(done).max() else { break };
            self.two_way.swap(done, at);
            let line = match &self.two_way[done] {
                line if line.get(column).sign().is_lt() => line.negated(),
                line => line.clone(),
            };
            let pivot = line.get(column);
            for (index, row) in self.rows_mut().enumerate() {
                if index != done && !row.is_zero_at(column) {
                    row.cancel(&row.get(column), &line, &pivot);
                }
            }
            self.two_way[done] = line;
            done += 1;
        }
        // What is left is zero, or says that the cone has no vertex, which its generators show too.
        self.two_way.truncate(done);
    }
}
