//! Which generators lie on which constraints.

/// A matrix of bits with room for a fixed number of columns.
#[derive(Clone)]
pub struct Incidence {
    stride: usize,
    words: Vec<u64>,
}

pub fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

pub fn is_subset(small: &[u64], large: &[u64]) -> bool {
    small.iter().zip(large).all(|(small, large)| small & !large == 0)
}

pub fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        let rests = rests.take_while(|&rest| rest != 0);
        rests.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
    })
}

impl Incidence {
    /// With no bit set.
    pub fn new(rows: usize, columns: usize) -> Incidence {
        let stride = columns.div_ceil(64).max(1);
        Incidence { stride, words: vec![0; rows * stride] }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, u64> {
        self.words.chunks_exact(self.stride)
    }

    pub fn contains(&self, row: usize, column: usize) -> bool {
        self.words[row * self.stride + column / 64] >> (column % 64) & 1 == 1
    }

    pub fn insert(&mut self, row: usize, column: usize) {
        self.words[row * self.stride + column / 64] |= 1 << (column % 64);
    }

    pub fn make_room(&mut self, columns: usize) {
        if columns > self.stride * 64 {
            let mut wider = Incidence::new(self.rows().len(), columns);
            for (new, old) in wider.words.chunks_exact_mut(wider.stride).zip(self.rows()) {
                new[..old.len()].copy_from_slice(old);
            }
            *self = wider;
        }
    }

    pub fn push_empty(&mut self) {
        self.words.resize(self.words.len() + self.stride, 0);
    }

    pub fn push_intersection(&mut self, a: usize, b: usize) {
        for word in 0..self.stride {
            self.words
                .push(self.words[a * self.stride + word] & self.words[b * self.stride + word]);
        }
    }

    pub fn swap_remove(&mut self, row: usize) {
        let last = self.words.len() - self.stride;
        self.words.copy_within(last.., row * self.stride);
        self.words.truncate(last);
    }

    pub fn transposed(&self, columns: usize) -> Incidence {
        let mut result = Incidence::new(columns, self.rows().len());
        for (row, set) in self.rows().enumerate() {
            members(set).for_each(|column| result.insert(column, row));
        }
        result
    }

    /// The pairs of a row from `left` and one from `right` that have at least `needed` columns in
    /// common, and not all of those with any third row: the edges of the cone.
    pub fn adjacent_pairs(
        &self,
        left: &[usize],
        right: &[usize],
        needed: usize,
    ) -> Vec<[usize; 2]> {
        match self.stride {
            1 => adjacent_pairs(self.words.as_chunks::<1>().0, left, right, needed),
            2 => adjacent_pairs(self.words.as_chunks::<2>().0, left, right, needed),
            3 => adjacent_pairs(self.words.as_chunks::<3>().0, left, right, needed),
            4 => adjacent_pairs(self.words.as_chunks::<4>().0, left, right, needed),
            _ => adjacent_pairs(&self.rows().collect::<Vec<_>>(), left, right, needed),
        }
    }
}

/// Generic in the row, so that the loops over short ones are unrolled.
fn adjacent_pairs<R: AsRef<[u64]>>(
    rows: &[R],
    left: &[usize],
    right: &[usize],
    needed: usize,
) -> Vec<[usize; 2]> {
    let shared = |a: &R, b: &R| -> usize {
        a.as_ref().iter().zip(b.as_ref()).map(|(a, b)| (a & b).count_ones() as usize).sum()
    };
    let mut is_left = vec![false; rows.len()];
    left.iter().for_each(|&row| is_left[row] = true);
    let (mut pairs, mut near) = (Vec::new(), Vec::new());
    for &b in right {
        // A row that spoils a pair shares at least as much with `b` as the pair does.
        near.clear();
        near.extend((0..rows.len()).filter(|&a| shared(&rows[a], &rows[b]) >= needed && a != b));
        for &a in near.iter().filter(|&&a| is_left[a]) {
            let spoils = |&third: &usize| {
                let words = rows[a].as_ref().iter().zip(rows[b].as_ref()).zip(rows[third].as_ref());
                third != a && words.fold(0, |outside, ((a, b), c)| outside | (a & b & !c)) == 0
            };
            if !near.iter().any(spoils) {
                pairs.push([a, b]);
            }
        }
    }
    pairs
}
