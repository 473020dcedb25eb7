//! The inner loops of matrices with machine weights.
//!
//! Each exists twice: portably, and for AVX2, which is chosen at run time. The loops that write are
//! spelled out in intrinsics, because the compiler turns them into masked stores, which are slow.

mod portable {
    #[inline]
    pub fn relax(row: &mut [f64], first: f64, onward: &[f64]) {
        for (cell, rest) in row.iter_mut().zip(onward) {
            *cell = if first + rest < *cell { first + rest } else { *cell };
        }
    }

    #[inline]
    pub fn raise(cells: &mut [f64], other: &[f64]) {
        for (cell, &bound) in cells.iter_mut().zip(other) {
            *cell = if bound > *cell { bound } else { *cell };
        }
    }

    #[inline]
    pub fn drop_exceeded(cells: &mut [f64], next: &[f64]) {
        for (cell, needed) in cells.iter_mut().zip(next) {
            *cell = if *needed <= *cell { *cell } else { f64::INFINITY };
        }
    }

    super::common_loops!(#[inline]);
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "vector loads and stores")]
mod avx2 {
    use std::arch::x86_64::*;

    /// Replaces each cell by `combine` of it and its counterpart in `other`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn update(cells: &mut [f64], other: &[f64], combine: impl Fn(__m256d, __m256d) -> __m256d) {
        let ((vectors, rest), (others, other_rest)) =
            (cells.as_chunks_mut::<4>(), other.as_chunks::<4>());
        for (cells, other) in vectors.iter_mut().zip(others) {
            // SAFETY: each array has the four doubles that an unaligned load or store touches.
            unsafe {
                let result =
                    combine(_mm256_loadu_pd(cells.as_ptr()), _mm256_loadu_pd(other.as_ptr()));
                _mm256_storeu_pd(cells.as_mut_ptr(), result);
            }
        }
        for (cell, &other) in rest.iter_mut().zip(other_rest) {
            *cell = _mm256_cvtsd_f64(combine(_mm256_set1_pd(*cell), _mm256_set1_pd(other)));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn relax(row: &mut [f64], first: f64, onward: &[f64]) {
        let first = _mm256_set1_pd(first);
        update(row, onward, |cells, rest| _mm256_min_pd(_mm256_add_pd(first, rest), cells));
    }

    #[target_feature(enable = "avx2")]
    pub fn raise(cells: &mut [f64], other: &[f64]) {
        update(cells, other, |cells, other| _mm256_max_pd(other, cells));
    }

    #[target_feature(enable = "avx2")]
    pub fn drop_exceeded(cells: &mut [f64], next: &[f64]) {
        let infinite = _mm256_set1_pd(f64::INFINITY);
        update(cells, next, |cells, next| {
            _mm256_blendv_pd(infinite, cells, _mm256_cmp_pd::<_CMP_LE_OQ>(next, cells))
        });
    }

    super::common_loops!(#[target_feature(enable = "avx2")]);
}

/// The loops whose text is the same in both modules.
macro_rules! common_loops {
    (#[$target:meta]) => {
        #[$target]
        pub fn relax_through(cells: &mut [f64], edge: (usize, usize), bound: f64, onward: &[f64]) {
            for row in cells.chunks_exact_mut(onward.len()) {
                let first = row[edge.0] + bound;
                if first < row[edge.1] {
                    relax(row, first, onward);
                }
            }
        }

        #[$target]
        pub fn relax_rows(cells: &mut [f64], rows: &[usize], pivot: usize, onward: &[f64]) {
            for row in rows {
                let row = &mut cells[row * onward.len()..][..onward.len()];
                if row[pivot] < f64::INFINITY {
                    relax(row, row[pivot], onward);
                }
            }
        }

        #[$target]
        pub fn all_at_most(cells: &[f64], other: &[f64]) -> bool {
            cells.chunks(128).zip(other.chunks(128)).all(|(cells, other)| {
                cells.iter().zip(other).fold(true, |so_far, (a, b)| so_far & (a <= b))
            })
        }

        #[$target]
        pub fn magnitude(cells: &[f64]) -> f64 {
            // Exponents compare as integers, and adding one wraps that of infinity to zero.
            let exponent = |cell: &f64| ((cell.to_bits() >> 52) as u32 + 1) & 0x7ff;
            f64::from_bits(u64::from(cells.iter().map(exponent).fold(1023, u32::max)) << 52)
        }
    };
}
use common_loops;

macro_rules! dispatch {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        #[inline]
        #[allow(unsafe_code, reason = "calls a kernel that needs a processor feature")]
        pub fn $name($($argument: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                // SAFETY: the processor has AVX2, which is all that the function requires.
                return unsafe { avx2::$name($($argument),*) };
            }
            portable::$name($($argument),*)
        }
    )*};
}

dispatch! {
    /// Lowers each cell of `row` to `first + onward`, where that is less.
    fn relax(row: &mut [f64], first: f64, onward: &[f64]);
    /// Relaxes each row of a matrix along the edge `(from, to)`, where `onward` is the row of `to`.
    fn relax_through(cells: &mut [f64], edge: (usize, usize), bound: f64, onward: &[f64]);
    /// Relaxes some rows of a matrix through `pivot`, whose row is `onward`.
    fn relax_rows(cells: &mut [f64], rows: &[usize], pivot: usize, onward: &[f64]);
    /// Makes infinite each cell that is less than that of `next`.
    fn drop_exceeded(cells: &mut [f64], next: &[f64]);
    /// Raises each cell to that of `other`, where that is more.
    fn raise(cells: &mut [f64], other: &[f64]);
    /// Whether no cell exceeds that of `other`.
    fn all_at_most(cells: &[f64], other: &[f64]) -> bool;
    /// A power of two that no finite cell exceeds in magnitude.
    fn magnitude(cells: &[f64]) -> f64;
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
