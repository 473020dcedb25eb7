//! Choices drawn from a fuzzer's bytes. Once those run out, every choice is the first.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

/// Hides the lifetime of the bytes, which would otherwise appear in every signature.
trait Source {
    fn up_to(&mut self, most: u32) -> u32;
}

impl Source for Unstructured<'_> {
    fn up_to(&mut self, most: u32) -> u32 {
        self.int_in_range(0..=most).unwrap_or(0)
    }
}

impl Source for fastrand::Rng {
    fn up_to(&mut self, most: u32) -> u32 {
        self.u32(..=most)
    }
}

pub(super) struct Dice<'a>(&'a mut dyn Source);

impl<'a> Dice<'a> {
    pub fn new(input: &'a mut Unstructured<'_>) -> Self {
        Dice(input)
    }

    /// Dice that never run out.
    pub fn seeded(random: &'a mut fastrand::Rng) -> Self {
        Dice(random)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.up_to(count as u32 - 1) as usize
    }

    pub fn between(&mut self, range: RangeInclusive<i128>) -> i128 {
        range.start() + i128::from(self.0.up_to((range.end() - range.start()) as u32))
    }

    /// True about `percent` times in a hundred, and never without input.
    pub fn chance(&mut self, percent: u32) -> bool {
        (255 - self.0.up_to(255)) * 100 < percent * 256
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn pick_any<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }

    pub fn weighted<T: Clone>(&mut self, items: &[(usize, T)]) -> T {
        let mut roll = self.below(items.iter().map(|(weight, _)| weight).sum());
        for (weight, item) in items {
            match roll.checked_sub(*weight) {
                Some(rest) => roll = rest,
                None => return item.clone(),
            }
        }
        unreachable!("the roll is below the sum of the weights")
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for first in 0..items.len() {
            items.swap(first, first + self.below(items.len() - first));
        }
    }
}
