//! The inner loops of matrices with machine weights.
//!
//! Each is written once, in a form that the compiler vectorises, and compiled twice: for the
//! baseline of the target, and for AVX2, which is chosen at run time.

macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {
        mod portable {
            $(#[inline(always)] pub fn $name($($argument: $type),*) -> $result $body)*
        }

        #[cfg(target_arch = "x86_64")]
        mod avx2 {
            $(#[target_feature(enable = "avx2")]
            pub fn $name($($argument: $type),*) -> $result {
                super::portable::$name($($argument),*)
            })*
        }

        $($(#[$doc])*
        #[inline]
        #[allow(unsafe_code, reason = "calls a kernel that needs a processor feature")]
        pub fn $name($($argument: $type),*) -> $result {
            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                // SAFETY: the processor has AVX2, which is all that the function requires.
                return unsafe { avx2::$name($($argument),*) };
            }
            portable::$name($($argument),*)
        })*
    };
}

kernels! {
    /// Lowers each cell of `row` to `first + onward`, where that is less.
    fn relax(row: &mut [f64], first: f64, onward: &[f64]) -> () {
        let lower = |cell: f64, rest: f64| if first + rest < cell { first + rest } else { cell };
        // Rows are short, and the compiler's own unrolling would leave much of one to scalar code.
        let ((cells, last_cells), (rests, last_rests)) = (row.as_chunks_mut::<4>(), onward.as_chunks::<4>());
        for (cells, rests) in cells.iter_mut().zip(rests) {
            *cells = std::array::from_fn(|lane| lower(cells[lane], rests[lane]));
        }
        for (cell, &rest) in last_cells.iter_mut().zip(last_rests) {
            *cell = lower(*cell, rest);
        }
    }

    /// Relaxes each row of a matrix along the edge `(from, to)`, where `onward` is the row of `to`.
    fn relax_through(cells: &mut [f64], edge: (usize, usize), bound: f64, onward: &[f64]) -> () {
        for row in cells.chunks_exact_mut(onward.len()) {
            let first = row[edge.0] + bound;
            if first < row[edge.1] {
                relax(row, first, onward);
            }
        }
    }

    /// Relaxes some rows of a matrix through `pivot`, whose row is `onward`.
    fn relax_rows(cells: &mut [f64], rows: &[usize], pivot: usize, onward: &[f64]) -> () {
        for row in rows {
            let row = &mut cells[row * onward.len()..][..onward.len()];
            if row[pivot] < f64::INFINITY {
                relax(row, row[pivot], onward);
            }
        }
    }

    /// Makes infinite each cell that is less than that of `next`.
    fn drop_exceeded(cells: &mut [f64], next: &[f64]) -> () {
        for (cell, needed) in cells.iter_mut().zip(next) {
            *cell = if *needed <= *cell { *cell } else { f64::INFINITY };
        }
    }

    /// Raises each cell to that of `other`, where that is more.
    fn raise(cells: &mut [f64], other: &[f64]) -> () {
        for (cell, &bound) in cells.iter_mut().zip(other) {
            *cell = if bound > *cell { bound } else { *cell };
        }
    }

    /// Whether no cell exceeds that of `other`.
    fn all_at_most(cells: &[f64], other: &[f64]) -> bool {
        cells.chunks(128).zip(other.chunks(128)).all(|(cells, other)| {
            cells.iter().zip(other).fold(true, |so_far, (a, b)| so_far & (a <= b))
        })
    }

    /// A number that no finite cell exceeds in magnitude, and that is less than twice too large.
    fn magnitude(cells: &[f64]) -> f64 {
        // Exponents compare as integers, and a maximum of integers vectorises.
        let exponent = |cell: &f64| (cell.to_bits() >> 52) as u32 & 0x7ff;
        let greatest = cells.iter().map(|cell| (exponent(cell) + 1) & 0x7ff).fold(1023, u32::max);
        f64::from_bits(u64::from(greatest) << 52)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chosen_kernels_agree_with_the_portable_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..300usize {
            let mut cell = |_| match random.u8(..5) {
                0 => f64::INFINITY,
                _ => (random.i64(-(1 << 42)..1 << 42) >> random.u8(..42)) as f64,
            };
            let [row, other]: [Vec<f64>; 2] =
                [(); 2].map(|()| (0..length).map(&mut cell).collect());
            let (mut chosen, mut plain) = (row.clone(), row.clone());
            relax(&mut chosen, -7.0, &other);
            portable::relax(&mut plain, -7.0, &other);
            assert_eq!(chosen, plain);
            assert!(all_at_most(&chosen, &row));
            assert_eq!(all_at_most(&row, &chosen), portable::all_at_most(&row, &chosen));
            raise(&mut chosen, &other);
            portable::raise(&mut plain, &other);
            assert_eq!(chosen, plain);
            drop_exceeded(&mut chosen, &row);
            portable::drop_exceeded(&mut plain, &row);
            assert_eq!(chosen, plain);
            if let size @ 2.. = length.isqrt() {
                let (chosen, plain, onward) =
                    (&mut chosen[..size * size], &mut plain[..size * size], &other[..size]);
                relax_through(chosen, (0, 1), 3.0, onward);
                portable::relax_through(plain, (0, 1), 3.0, onward);
                relax_rows(chosen, &[0, size - 1], 1, onward);
                portable::relax_rows(plain, &[0, size - 1], 1, onward);
                assert_eq!(chosen, plain);
            }
            assert_eq!(magnitude(&row), portable::magnitude(&row));
            assert!(row.iter().all(|cell| cell.is_infinite() || cell.abs() <= magnitude(&row)));
        }
    }
}
