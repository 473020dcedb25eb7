//! The double description method of Motzkin and Chernikova, with Le Verge's test for adjacency.
//!
//! Constraints and generators are dual, so the one procedure here both adds constraints, which is
//! intersection, and adds generators, which is convex hull.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::incidence::{Incidence, Set, count, for_each_member};
use super::row::Row;
use super::{HEAVY_ROW, SIZE_LIMIT, TooLarge};

/// One of the two descriptions of a cone. Between operations it has no redundant row.
pub struct Side {
    /// Equalities, or lines.
    pub two_way: Vec<Row>,
    /// Inequalities, or vertices and rays.
    pub one_way: Vec<Row>,
    /// For each of `one_way`, those of the other side to which it is orthogonal.
    pub touches: Incidence,
}

type Edges = SmallVec<[[usize; 2]; 32]>;

/// How a new row divides the rays, kept from row to row to save allocations.
#[derive(Default)]
struct Scratch {
    inside: Set,
    on: Set,
    outside: Set,
    edges: Edges,
}

/// A copy is about to gain rows, so it gets room for them.
impl Clone for Side {
    fn clone(&self) -> Side {
        let mut one_way = Vec::with_capacity(self.one_way.len() * 3 / 2 + 4);
        one_way.extend_from_slice(&self.one_way);
        Side { two_way: self.two_way.clone(), one_way, touches: self.touches.clone() }
    }
}

impl Side {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Row> {
        self.two_way.iter_mut().chain(&mut self.one_way)
    }

    pub fn size(&self) -> usize {
        self.one_way.iter().map(Row::size).sum()
    }

    fn exceeds_limit(&self) -> bool {
        self.one_way.len() * HEAVY_ROW.get() > SIZE_LIMIT.get() && self.size() > SIZE_LIMIT.get()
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
        let mut is_changed = false;
        let mut scratch = Scratch::default();
        let rows =
            two_way.iter().map(|row| (row, true)).chain(one_way.iter().map(|row| (row, false)));
        for (row, is_two_way) in rows {
            is_changed |= self.cut_line(dual, row, is_two_way)
                || self.cut_rays(dual, row, is_two_way, &mut scratch)?;
        }
        if is_changed {
            self.minimize(dual);
        }
        if self.exceeds_limit() || dual.exceeds_limit() { Err(TooLarge) } else { Ok(()) }
    }

    /// Appends a row that touches the one-way rows of `dual` in `touching`.
    fn push(&mut self, dual: &mut Side, row: Row, touching: impl IntoIterator<Item = usize>) {
        let index = self.one_way.len();
        self.one_way.push(row);
        self.touches.push_empty();
        dual.touches.make_room(index + 1);
        for other in touching {
            self.touches.toggle(index, other);
            dual.touches.toggle(other, index);
        }
    }

    fn remove(&mut self, dual: &mut Side, index: usize) -> Row {
        self.touches.swap_remove(index, self.one_way.len() - 1, &mut dual.touches);
        self.one_way.swap_remove(index)
    }

    /// Adds `row` if a line of `dual` crosses it, by sliding everything else along that line onto
    /// it. Half of the line is left as a ray, unless `row` is two-way.
    fn cut_line(&mut self, dual: &mut Side, row: &Row, is_two_way: bool) -> bool {
        let crossing = dual.two_way.iter().position(|line| line.dot(row).sign().is_ne());
        let Some(line) = crossing.map(|at| dual.two_way.swap_remove(at)) else { return false };
        let line = if line.dot(row).sign().is_lt() { line.negated() } else { line };
        let pivot = line.dot(row);
        dual.rows_mut().for_each(|other| other.cancel(&other.dot(row), &line, &pivot));
        if is_two_way {
            self.two_way.push(row.clone());
        } else {
            let (rays, earlier) = (dual.one_way.len(), self.one_way.len());
            self.push(dual, row.clone(), 0..rays);
            dual.push(self, line, 0..earlier);
        }
        true
    }

    /// Adds `row` if a ray of `dual` violates it, by replacing such rays with the points at which
    /// edges cross it.
    fn cut_rays(
        &mut self,
        dual: &mut Side,
        row: &Row,
        is_two_way: bool,
        scratch: &mut Scratch,
    ) -> Result<bool, TooLarge> {
        let Scratch { inside, on, outside, edges } = scratch;
        [&mut *inside, on, outside].into_iter().for_each(|set| set.clear());
        for rays in dual.one_way.chunks(64) {
            let (mut above, mut below) = (0, 0);
            for (at, ray) in rays.iter().enumerate() {
                let sign = ray.dot(row).sign();
                above |= u64::from(sign.is_gt()) << at;
                below |= u64::from(sign.is_lt()) << at;
            }
            inside.push(above);
            outside.push(below);
            on.push(!(above | below) & u64::MAX >> (64 - rays.len()));
        }
        let is_empty = |set: &[u64]| set.iter().all(|&word| word == 0);
        if is_empty(outside) && (!is_two_way || is_empty(inside)) {
            return Ok(false);
        }

        self.find_edges(dual, inside, outside, edges);
        let old = dual.one_way.len();
        if old + edges.len() - count(outside) > SIZE_LIMIT.get() {
            return Err(TooLarge);
        }
        self.touches.make_room(old + edges.len());
        for (index, &[a, b]) in (old..).zip(edges.iter()) {
            let (inner, outer) = (&dual.one_way[a], &dual.one_way[b]);
            dual.one_way.push(outer.combine(&inner.dot(row), inner, &outer.dot(row)));
            dual.touches.push_intersection(a, b);
            for_each_member(dual.touches.row(index), |own| self.touches.toggle(own, index));
        }
        if is_two_way {
            self.two_way.push(row.clone());
            outside.iter_mut().zip(inside).for_each(|(cut, inside)| *cut |= *inside);
        } else {
            let index = self.one_way.len();
            self.push(dual, row.clone(), old..dual.one_way.len());
            for_each_member(on, |ray| {
                self.touches.toggle(index, ray);
                dual.touches.toggle(ray, index);
            });
        }
        for (word, mut cut) in outside.iter().copied().enumerate().rev() {
            while let Some(at) = cut.checked_ilog2() {
                dual.remove(self, word * 64 + at as usize);
                cut ^= 1 << at;
            }
        }
        if dual.exceeds_limit() { Err(TooLarge) } else { Ok(true) }
    }

    /// Finds the edges from a ray of `dual` in `inside` to one in `outside`. Two rays span an edge
    /// when no third touches all the rows that both do, and it takes enough rows to pin one down.
    fn find_edges(&self, dual: &Side, inside: &[u64], outside: &[u64], edges: &mut Edges) {
        let pinned = self.two_way.len() + dual.two_way.len() + 2;
        let needed = dual.one_way[0].width().saturating_sub(pinned);
        let (mut touched, mut common) =
            (SmallVec::<[usize; 32]>::new(), SmallVec::<[usize; 32]>::new());
        edges.clear();
        for_each_member(outside, |outer| {
            touched.clear();
            for_each_member(dual.touches.row(outer), |own| touched.push(own));
            common.resize(touched.len(), 0);
            let (touched, common) = (touched.as_slice(), common.as_mut_slice());
            for (word, &candidates) in inside.iter().enumerate().filter(|(_, set)| **set != 0) {
                for_each_member(
                    &[candidates & self.touches.in_at_least(touched, word, needed)],
                    |at| {
                        let (inner, mut shared) = (word * 64 + at, 0);
                        for &own in touched {
                            common[shared] = own;
                            shared += usize::from(self.touches.contains(own, inner));
                        }
                        if !self.touches.share_more_than(&common[..shared], dual.one_way.len(), 2) {
                            edges.push([inner, outer]);
                        }
                    },
                );
            }
        });
    }

    /// Drops the redundant rows: those that touch only what some other row touches too.
    pub fn minimize(&mut self, dual: &mut Side) {
        for index in (0..self.one_way.len()).rev() {
            if count(self.touches.row(index)) == dual.one_way.len() {
                let row = self.remove(dual, index);
                self.two_way.push(row);
            }
        }
        self.reduce_two_way();
        let mut touched = SmallVec::<[usize; 32]>::new();
        for index in (0..self.one_way.len()).rev() {
            touched.clear();
            for_each_member(self.touches.row(index), |other| touched.push(other));
            if dual.touches.share_more_than(&touched, self.one_way.len(), 1) {
                self.remove(dual, index);
            }
        }
    }

    /// Gaussian elimination: each two-way row gets a last variable that occurs in no other row.
    /// The result is canonical, and shows which variables are independent.
    pub fn reduce_two_way(&mut self) {
        let mut done = 0;
        while done < self.two_way.len() {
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
