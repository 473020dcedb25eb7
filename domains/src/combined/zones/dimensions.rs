//! The dimensions of a matrix. Looking one up is the commonest thing that the integer side does.

use std::ops::Deref;

use crate::shape::model::Dimension;

/// A sorted list, with a hash table of its positions.
#[derive(Debug, Eq)]
pub(super) struct Dimensions {
    sorted: Vec<Dimension>,
    /// Open addressing. A slot holds a position plus one, and at most a quarter of them are taken.
    slots: Box<[u16]>,
}

impl Dimensions {
    pub fn new(sorted: Vec<Dimension>) -> Dimensions {
        let mut slots = vec![0; (4 * sorted.len()).next_power_of_two()].into_boxed_slice();
        for (position, &dimension) in sorted.iter().enumerate() {
            let mut slot = hash(dimension) & (slots.len() - 1);
            while slots[slot] != 0 {
                slot = (slot + 1) & (slots.len() - 1);
            }
            slots[slot] =
                u16::try_from(position + 1).expect("so large a matrix would fit no memory");
        }
        Dimensions { sorted, slots }
    }

    #[inline]
    pub fn find(&self, dimension: Dimension) -> Option<usize> {
        let mut slot = hash(dimension);
        loop {
            slot &= self.slots.len() - 1;
            let position = usize::from(self.slots[slot]).checked_sub(1)?;
            if self.sorted[position] == dimension {
                return Some(position);
            }
            slot += 1;
        }
    }
}

#[inline]
fn hash(Dimension { quantity, class }: Dimension) -> usize {
    ((quantity.0 << 6 | class.index() as u32).wrapping_mul(0x9e37_79b1) >> 16) as usize
}

impl Deref for Dimensions {
    type Target = [Dimension];

    #[inline]
    fn deref(&self) -> &[Dimension] {
        &self.sorted
    }
}

impl PartialEq for Dimensions {
    fn eq(&self, other: &Self) -> bool {
        self.sorted == other.sorted
    }
}
