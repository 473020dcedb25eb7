//! The canonical parse of a word, and how to find it from the parses of its pieces.
//!
//! Level 0 is the sequence of letters. Each level ranks its symbols in a fixed pseudo-random order,
//! and is cut into blocks wherever the rank falls; the blocks are the symbols of the next level,
//! which is about half as long. The last level is one symbol, the word's id. The parse depends on the
//! letters alone, and blocks are interned by their whole content, so equality is exact: the ranks
//! decide only how fast it goes. This is the signature encoding of Mehlhorn, Sundar and Uhrig.
//!
//! Whether a cut falls between two symbols depends on those two alone. Joining or cutting words
//! therefore changes only a few blocks on each level, around the seam.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::words::{End, Length, Run, Shape, Word, Words};

/// The part of an old parse that lies on one side of the seam and still stands. The piece nearest
/// to the seam is last.
#[derive(Default)]
pub(super) struct Flank(Vec<Piece>);

struct Piece {
    run: Run,
    /// The level of the block that it was taken out of.
    parent: u32,
}

impl Flank {
    pub fn whole(word: Word) -> Flank {
        Flank(vec![Piece { run: (word, Length::ONE), parent: u32::MAX }])
    }

    /// The `count` letters at one end of a word that has more.
    pub fn cut(words: &Words, end: End, mut word: Word, count: &Length) -> Flank {
        let (mut pieces, mut missing) = (Vec::new(), count.clone());
        while !missing.is_zero() {
            let parent = words.level(word);
            for (part, times) in words.parts_from(end, word) {
                let fitting = (&missing / words.length(*part)).min(times.clone());
                missing -= words.length(*part) * &fitting;
                let is_cut = fitting < *times;
                if !fitting.is_zero() {
                    pieces.push(Piece { run: (*part, fitting), parent });
                }
                if is_cut {
                    word = *part;
                    break;
                }
            }
        }
        Flank(pieces)
    }

    fn pop_one(&mut self) -> Option<Word> {
        let (word, times) = &mut self.0.last_mut()?.run;
        let word = *word;
        match times.is_one() {
            true => _ = self.0.pop(),
            false => *times -= Length::ONE,
        }
        Some(word)
    }

    /// Gives up what is left of the block of `level` that lies next to the seam, nearest part first.
    /// The cut behind it is between two symbols that stay as they were, so it stays too.
    fn release(&mut self, words: &Words, end: End, level: u32, mut receive: impl FnMut(Run)) {
        while self.0.last().is_some_and(|piece| piece.parent > level) {
            let word = self.pop_one().expect("it was just looked at");
            let parent = words.level(word);
            if parent < level {
                return receive((word, Length::ONE));
            }
            let parts = words.parts_from(end, word);
            self.0.extend(parts.map(|run| Piece { run: run.clone(), parent }));
        }
        while let Some(piece) = self.0.pop_if(|piece| piece.parent == level) {
            receive(piece.run);
        }
    }
}

/// A different order of the symbols on each level: the finalizer of SplitMix64, a bijection.
fn rank(word: Word, level: u32) -> u64 {
    let mixed = u64::from(level) << 32 | u64::from(word.0);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Words {
    /// The word that two flanks spell together, of which one at least has letters.
    pub(super) fn parse(&mut self, mut front: Flank, mut back: Flank) -> Word {
        let mut seam: VecDeque<Run> = VecDeque::new();
        let mut level = 0;
        loop {
            level += 1;
            front.release(self, End::Front, level, |run| seam.push_front(run));
            back.release(self, End::Back, level, |run| seam.push_back(run));
            self.cut_into_blocks(&mut seam, level);
            if front.0.is_empty() && back.0.is_empty() && seam.len() == 1 {
                return seam[0].0;
            }
        }
    }

    fn cut_into_blocks(&mut self, seam: &mut VecDeque<Run>, level: u32) {
        let mut parts: SmallVec<[Run; 2]> = SmallVec::new();
        for _ in 0..seam.len() {
            let (word, times) = seam.pop_front().expect("blocks go behind the symbols");
            match parts.last_mut() {
                Some((last, count)) if *last == word => *count += times,
                Some((last, _)) if rank(*last, level) > rank(word, level) => {
                    seam.push_back(self.block(level, std::mem::take(&mut parts)));
                    parts.push((word, times));
                }
                _ => parts.push((word, times)),
            }
        }
        seam.push_back(self.block(level, parts));
    }

    fn block(&mut self, level: u32, parts: SmallVec<[Run; 2]>) -> Run {
        match &parts[..] {
            [(only, times)] if times.is_one() => (*only, Length::ONE),
            _ => (self.intern(Shape::Block { level, parts }), Length::ONE),
        }
    }
}
