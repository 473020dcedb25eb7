//! Widening a matrix, and closing the result.

use super::matrix::{Matrix, mirror};
use super::weight::Weight;
use crate::base::Thresholds;
use crate::lang::Int;

impl<W: Weight> Matrix<W> {
    /// Gives up each bound that `next` exceeds, or moves it to a threshold.
    ///
    /// A relation stops only at thresholds next to zero, which are the ones that compare two
    /// variables. Each stop can cost an iteration, and relations are many.
    pub fn widen(&mut self, next: &Matrix<W>, thresholds: &Thresholds) {
        if *thresholds == Thresholds::NONE {
            return W::drop_exceeded(&mut self.cells, &next.cells);
        }
        let near_zero = [Int::NEG_ONE, Int::ZERO, Int::ONE].into_iter();
        let near_zero = near_zero.filter(|stop| thresholds.at_least(stop) == Some(stop));
        let near_zero: Vec<W> = near_zero.map(|stop| W::from_int(&stop)).collect();
        let layout = self.layout;
        let stop = |from: usize, to: usize, needed: &W| {
            if from != 0 && to != 0 {
                let is_double = layout.signed && to == mirror(from);
                return near_zero.iter().find(|stop| !is_double && *stop >= needed).cloned();
            }
            let ((_, is_negation), needed) = (layout.variable(from + to)?, needed.to_int()?);
            match (to == 0) != is_negation {
                true => thresholds.at_least(&needed).map(W::from_int),
                false => thresholds.at_most(&-needed).map(|stop| W::from_int(&-stop)),
            }
        };
        for (from, row) in self.cells.chunks_exact_mut(self.size).enumerate() {
            for (to, (cell, needed)) in row.iter_mut().zip(next.row(from)).enumerate() {
                if *cell < *needed {
                    *cell = stop(from, to, needed).unwrap_or(W::INFINITE);
                }
            }
        }
    }

    /// Closes a matrix that lies above the closed, satisfiable `floor`.
    ///
    /// A cell that equals its floor is final, and so is one in a column that no path reaches. Only
    /// the others are searched for shorter paths: a whole row at a time where it has many.
    pub fn close_above(&mut self, floor: &Matrix<W>) {
        let size = self.size;
        let leads_to =
            |column: usize| (0..size).any(|row| row != column && self[(row, column)] < W::INFINITE);
        let reached: Vec<bool> = (0..size).map(leads_to).collect();
        let (mut loose_rows, mut loose_cells) =
            (Vec::with_capacity(size), Vec::with_capacity(4 * size));
        let mut columns = vec![0; size];
        for node in 0..size {
            let mut loose = 0;
            for (column, ((cell, least), reached)) in
                self.row(node).iter().zip(floor.row(node)).zip(&reached).enumerate()
            {
                columns[loose] = column;
                loose += usize::from((cell > least) & reached);
            }
            match loose * 12 > size {
                true => loose_rows.push(node),
                false => {
                    loose_cells.extend(columns[..loose].iter().map(|&column| (node * size, column)))
                }
            }
        }

        let mut onward = self.row(0).to_vec();
        for pivot in (0..size).filter(|&pivot| reached[pivot]) {
            onward.clone_from_slice(self.row(pivot));
            W::relax_rows(&mut self.cells, &loose_rows, pivot, &onward);
            for &(row, column) in &loose_cells {
                let path = self.cells[row + pivot].plus(&onward[column]);
                let cell = &mut self.cells[row + column];
                *cell = if path < *cell { path } else { cell.clone() };
            }
        }
        if self.layout.signed {
            self.tighten().expect("the floor is satisfiable");
        }
    }
}
