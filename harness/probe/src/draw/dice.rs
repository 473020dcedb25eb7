//! Choices, from a seed or from a fuzzer's input.

use domains::lang::Int;

/// The widths of machine words, of floating-point significands, and of what domains pack into them.
const EDGES: [usize; 17] = [7, 8, 15, 16, 24, 28, 29, 31, 32, 41, 42, 53, 60, 62, 63, 64, 127];

pub enum Dice<'a> {
    Seeded(fastrand::Rng),
    /// Every choice is 0 once they run out.
    Bytes(std::slice::Iter<'a, u8>),
}

impl Dice<'_> {
    /// The dice of one script of a search.
    pub fn seeded(seed: u64, script: u64) -> Self {
        let mixed =
            fastrand::Rng::with_seed(seed).u64(..) ^ script.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Dice::Seeded(fastrand::Rng::with_seed(mixed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        match self {
            Dice::Seeded(random) => random.u32(..bound as u32) as usize,
            Dice::Bytes(bytes) => {
                let taken = bytes.by_ref().take(if bound > 256 { 2 } else { 1 });
                taken.fold(0, |number, &byte| number << 8 | usize::from(byte)) % bound
            }
        }
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// From `-reach` to `reach`.
    pub fn small(&mut self, reach: usize) -> Int {
        Int::from(self.below(2 * reach + 1)) - reach
    }

    /// Close to a power of two, of either sign.
    pub fn edge(&mut self) -> Int {
        let exponent = if self.one_in(3) { 2 + self.below(127) } else { *self.pick(&EDGES) };
        let power = Int::ONE << exponent;
        (if self.one_in(2) { -power } else { power }) + self.small(2)
    }

    /// Any number of this many bits.
    pub fn bits(&mut self, width: usize) -> Int {
        let any =
            (0..width.div_ceil(8)).fold(Int::ZERO, |number, _| number * 256 + self.below(256));
        crate::fact::unsigned(&any, width)
    }
}
