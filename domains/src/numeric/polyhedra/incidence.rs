//! Which generators lie on which constraints.

use smallvec::{SmallVec, smallvec};

/// A matrix of bits with room for a number of columns.
pub struct Incidence {
    stride: usize,
    words: Vec<u64>,
}

/// One row, outside a matrix.
pub type Set = SmallVec<[u64; 8]>;

pub fn count(set: &[u64]) -> usize {
    set.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
}

#[inline]
pub fn for_each_member(set: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in set.iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(index * 64 + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

/// A copy is about to gain rows, so it gets room for them.
impl Clone for Incidence {
    fn clone(&self) -> Incidence {
        let mut words = Vec::with_capacity(self.words.len() * 3 / 2 + 4);
        words.extend_from_slice(&self.words);
        Incidence { stride: self.stride, words }
    }
}

impl Incidence {
    /// With no bit set.
    pub fn new(rows: usize, columns: usize) -> Incidence {
        let stride = columns.div_ceil(64).max(1);
        let mut words = Vec::with_capacity((rows + 8) * stride);
        words.resize(rows * stride, 0);
        Incidence { stride, words }
    }

    pub fn empty_set(&self) -> Set {
        smallvec![0; self.stride]
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, u64> {
        self.words.chunks_exact(self.stride)
    }

    #[inline]
    pub fn contains(&self, row: usize, column: usize) -> bool {
        self.words[row * self.stride + column / 64] >> (column % 64) & 1 == 1
    }

    #[inline]
    pub fn toggle(&mut self, row: usize, column: usize) {
        self.words[row * self.stride + column / 64] ^= 1 << (column % 64);
    }

    #[inline]
    pub fn make_room(&mut self, columns: usize) {
        if columns > self.stride * 64 {
            self.widen(columns);
        }
    }

    fn widen(&mut self, columns: usize) {
        let mut wider = Incidence::new(self.rows().len(), columns);
        for (new, old) in wider.words.chunks_exact_mut(wider.stride).zip(self.rows()) {
            new[..old.len()].copy_from_slice(old);
        }
        *self = wider;
    }

    pub fn push_empty(&mut self) {
        (0..self.stride).for_each(|_| self.words.push(0));
    }

    pub fn push_intersection(&mut self, a: usize, b: usize) {
        for word in 0..self.stride {
            self.words
                .push(self.words[a * self.stride + word] & self.words[b * self.stride + word]);
        }
    }

    /// Moves row `last` to the place of `row`, and does the same to the columns of the transpose.
    pub fn swap_remove(&mut self, row: usize, last: usize, transpose: &mut Incidence) {
        for_each_member(self.row(row), |column| transpose.toggle(column, row));
        if row != last {
            for_each_member(self.row(last), |column| {
                transpose.toggle(column, last);
                transpose.toggle(column, row);
            });
            for word in 0..self.stride {
                self.words[row * self.stride + word] = self.words[last * self.stride + word];
            }
        }
        self.words.truncate(last * self.stride);
    }

    pub fn transposed(&self, columns: usize) -> Incidence {
        let mut result = Incidence::new(columns, self.rows().len());
        for (row, set) in self.rows().enumerate() {
            for_each_member(set, |column| result.toggle(column, row));
        }
        result
    }

    /// Whether the rows in `rows` have more than `known` of the first `columns` columns in common.
    #[inline]
    pub fn share_more_than(&self, rows: &[usize], columns: usize, known: u32) -> bool {
        let mut found = 0;
        (0..columns.div_ceil(64)).any(|word| {
            let all = u64::MAX >> (64 * (word + 1)).saturating_sub(columns);
            let common =
                rows.iter().fold(all, |so_far, row| so_far & self.words[row * self.stride + word]);
            found += if common == 0 { 0 } else { common.count_ones() };
            found > known
        })
    }

    /// Among the 64 columns of one word, those that are in at least `needed` of `rows`.
    #[inline]
    pub fn in_at_least(&self, rows: &[usize], word: usize, needed: usize) -> u64 {
        let sets = rows.iter().map(|row| self.words[row * self.stride + word]);
        match (needed, rows.len().checked_sub(needed)) {
            (0, _) => u64::MAX,
            (_, None) => 0,
            (1..=4, _) => tally::<4>(sets)[needed - 1],
            (_, Some(spare @ 0..4)) => !tally::<4>(sets.map(|set| !set))[spare],
            // Too many columns are no error: the test for adjacency rejects them.
            _ => tally::<12>(sets)[needed.min(12) - 1],
        }
    }
}

/// Counts in unary, for 64 columns at once: entry `k` has those that are in more than `k` sets.
#[inline]
fn tally<const N: usize>(sets: impl Iterator<Item = u64>) -> [u64; N] {
    sets.fold([0; N], |more_than, set| {
        std::array::from_fn(|k| {
            more_than[k] | set & if k == 0 { u64::MAX } else { more_than[k - 1] }
        })
    })
}
