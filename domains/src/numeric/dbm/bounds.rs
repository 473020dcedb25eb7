//! A matrix that uses machine numbers while they are exact, and big integers otherwise.

use std::borrow::Cow;

use super::kernel;
use super::matrix::{Layout, Matrix, Origin};
use super::weight::{Big, Weight};
use crate::base::Thresholds;
use crate::lang::Int;
use crate::numeric::store::Empty;

/// No machine weight is larger between operations. None multiplies a magnitude by more than the
/// number of nodes, which is under 2^11, so all sums stay below 2^53.
const MACHINE_LIMIT: f64 = (1u64 << 42) as f64;

#[derive(Clone)]
pub enum Bounds {
    /// With a number that no finite cell exceeds in magnitude.
    Machine(Matrix<f64>, f64),
    Big(Matrix<Big>),
}

/// Evaluates `$body` on whichever matrix `$bounds` holds.
macro_rules! either {
    ($bounds:expr, $matrix:ident => $body:expr) => {
        match $bounds {
            Bounds::Machine($matrix, _) => $body,
            Bounds::Big($matrix) => $body,
        }
    };
}
pub(super) use either;

fn machine_magnitude(value: &Int) -> Option<f64> {
    let magnitude = i64::try_from(value).ok()?.unsigned_abs() as f64;
    (magnitude <= MACHINE_LIMIT).then_some(magnitude)
}

impl Bounds {
    fn big(&self) -> Cow<'_, Matrix<Big>> {
        match self {
            Bounds::Machine(matrix, _) => {
                Cow::Owned(matrix.map(|cell| cell.to_int().map_or(Big::Infinite, Big::Finite)))
            }
            Bounds::Big(matrix) => Cow::Borrowed(matrix),
        }
    }

    fn promote(&mut self) {
        if let Bounds::Machine(..) = self {
            *self = Bounds::Big(self.big().into_owned());
        }
    }

    fn demote_if_small(&mut self) {
        let fits = |cell: &Big| match cell {
            Big::Finite(value) => machine_magnitude(value).is_some(),
            Big::Infinite => true,
        };
        if let Bounds::Big(matrix) = self
            && matrix.cells.iter().all(fits)
        {
            let matrix =
                matrix.map(|cell| cell.to_int().map_or(f64::INFINITY, |v| f64::from_int(&v)));
            *self = Bounds::Machine(matrix, MACHINE_LIMIT);
        }
    }

    /// Prepares for an operation that involves `constant`.
    fn admit(&mut self, constant: &Int) {
        match (&mut *self, machine_magnitude(constant)) {
            (Bounds::Machine(_, magnitude), Some(needed)) => *magnitude = magnitude.max(needed),
            _ => self.promote(),
        }
    }

    /// Restores the limit after an operation whose results sum at most `terms` of its inputs.
    fn grew(&mut self, terms: usize) {
        if let Bounds::Machine(matrix, magnitude) = self {
            *magnitude *= terms as f64;
            if *magnitude > MACHINE_LIMIT {
                *magnitude = kernel::magnitude(&matrix.cells);
            }
            if *magnitude > MACHINE_LIMIT {
                self.promote();
            }
        }
    }

    pub fn layout(&self) -> Layout {
        either!(self, matrix => matrix.layout)
    }

    #[inline]
    pub fn get(&self, from: usize, to: usize) -> Option<Int> {
        either!(self, matrix => matrix[(from, to)].to_int())
    }

    /// See [`Matrix::gather`].
    pub fn gather(layout: Layout, parts: &[&Bounds], origins: &[Origin]) -> Bounds {
        let (mut machine, mut greatest) = (Vec::with_capacity(parts.len()), 1f64);
        for part in parts {
            if let Bounds::Machine(matrix, magnitude) = part {
                machine.push(matrix);
                greatest = greatest.max(*magnitude);
            }
        }
        if machine.len() == parts.len() {
            let mut result = Bounds::Machine(Matrix::gather(layout, &machine, origins), greatest);
            result.grew(parts.len().clamp(1, 2));
            return result;
        }
        let big: Vec<_> = parts.iter().map(|part| part.big()).collect();
        let big: Vec<&Matrix<Big>> = big.iter().map(|part| &**part).collect();
        let mut result = Bounds::Big(Matrix::gather(layout, &big, origins));
        result.demote_if_small();
        result
    }

    /// See [`Matrix::constrain`].
    pub fn constrain(&mut self, from: usize, to: usize, bound: &Int) -> Result<(), Empty> {
        self.admit(bound);
        either!(self, matrix => matrix.constrain(from, to, &Weight::from_int(bound)))?;
        // Two edges make paths of three terms and then seven, and tightening adds two of those.
        self.grew(14);
        Ok(())
    }

    /// See [`Matrix::assign`].
    pub fn assign(&mut self, position: usize, source: usize, offset: &Int) {
        self.admit(offset);
        let offsets = [offset, &-offset];
        either!(self, matrix => matrix.assign(position, source, offsets.map(Weight::from_int)));
        self.grew(3);
    }

    pub fn leq(&self, other: &Bounds) -> bool {
        match (self, other) {
            (Bounds::Machine(a, _), Bounds::Machine(b, _)) => f64::all_at_most(&a.cells, &b.cells),
            _ => Big::all_at_most(&self.big().cells, &other.big().cells),
        }
    }

    pub fn join(&mut self, other: &Bounds) {
        if let (Bounds::Machine(a, magnitude), Bounds::Machine(b, theirs)) = (&mut *self, other) {
            *magnitude = magnitude.max(*theirs);
            return f64::raise(&mut a.cells, &b.cells);
        }
        let mut matrix = self.big().into_owned();
        Big::raise(&mut matrix.cells, &other.big().cells);
        *self = Bounds::Big(matrix);
        self.demote_if_small();
    }

    /// See [`Matrix::widen`].
    pub fn widen(&mut self, next: &Bounds, thresholds: &Thresholds) {
        let stops = thresholds.as_slice();
        stops.first().into_iter().chain(stops.last()).for_each(|extreme| self.admit(extreme));
        if let (Bounds::Machine(a, _), Bounds::Machine(b, _)) = (&mut *self, next) {
            return a.widen(b, thresholds);
        }
        let mut matrix = self.big().into_owned();
        matrix.widen(&next.big(), thresholds);
        *self = Bounds::Big(matrix);
        self.demote_if_small();
    }

    /// See [`Matrix::close_above`].
    pub fn close_above(&mut self, floor: &Bounds) {
        if let (Bounds::Machine(a, _), Bounds::Machine(b, _)) = (&mut *self, floor) {
            a.close_above(b);
            let nodes = a.size;
            return self.grew(2 * nodes);
        }
        let mut matrix = self.big().into_owned();
        matrix.close_above(&floor.big());
        *self = Bounds::Big(matrix);
        self.demote_if_small();
    }

    /// The cells in which `other` is lower, bounds of variables first.
    pub fn improvements(&self, other: &Bounds) -> Vec<(usize, usize)> {
        fn lower<W: Weight>(a: &Matrix<W>, b: &Matrix<W>) -> Vec<(usize, usize)> {
            let cells = (0..a.size).flat_map(|i| (0..i).flat_map(move |j| [(i, j), (j, i)]));
            let mut cells: Vec<_> = cells.filter(|&cell| b[cell] < a[cell]).collect();
            cells.sort_by_key(|&(from, to)| from != 0 && to != 0);
            cells
        }
        match (self, other) {
            (Bounds::Machine(a, _), Bounds::Machine(b, _)) => lower(a, b),
            _ => lower(&self.big(), &other.big()),
        }
    }
}
