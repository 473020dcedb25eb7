//! Equalities over a free monoid (§2.4).

use dashu_int::ops::UnsignedAbs;

use super::{Word, Words};

/// What equalities `A u A⁻¹ = B v B⁻¹` say of two unknown words `A` and `B` without inverses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conjugacy {
    /// Nothing.
    Trivial,
    /// As much as this one equality, whose sides have the same positive balance.
    Open(Word, Word),
    /// `A = B w`, where `w` or its inverse has no inverse letter.
    Solved(Word),
    /// They have no solution.
    Contradictory,
}

impl Conjugacy {
    /// `A left A⁻¹ = B right B⁻¹`. In both words nothing may cancel, and no prefix may have a negative
    /// balance.
    pub fn new(words: &mut Words, left: Word, right: Word) -> Conjugacy {
        if words.balance(left) != words.balance(right) {
            return Conjugacy::Contradictory;
        }
        if !words.balance(left).is_zero() {
            return Conjugacy::Open(left, right);
        }
        if (left, right) == (Word::EMPTY, Word::EMPTY) {
            return Conjugacy::Trivial;
        }
        // Both sides rise and then fall, and nothing cancels, so they turn at the same letter.
        let [own, other] = [left, right].map(|word| words.positive_prefix(word));
        let ratio = words.quotient(other, own);
        let has_one_sign = words.balance(ratio).unsigned_abs() == *words.length(ratio);
        match has_one_sign && conjugates(words, ratio, left, right) {
            true => Conjugacy::Solved(ratio),
            false => Conjugacy::Contradictory,
        }
    }

    /// What `A s x = B t y` for two pairs `[s, t]` of words without inverses says of `A` and `B`.
    /// Given either equality, this is equivalent to the other.
    pub fn between(words: &mut Words, first: [Word; 2], second: [Word; 2]) -> Conjugacy {
        let is_longer = |side: usize| words.length(first[side]) > words.length(second[side]);
        if is_longer(0) != is_longer(1) {
            return Conjugacy::Contradictory;
        }
        let (long, short) = if is_longer(0) { (first, second) } else { (second, first) };
        let [left, right] = [0, 1].map(|side| words.quotient(long[side], short[side]));
        Conjugacy::new(words, left, right)
    }

    /// Both together. Two open equalities are reduced as in Euclid's algorithm, by their balances.
    ///
    /// If the result is of the same variant as `self`, it has the same solutions: roots are unique
    /// in a free group, so an equality is equivalent to each of its powers.
    pub fn and(mut self, words: &mut Words, mut other: Conjugacy) -> Conjugacy {
        use Conjugacy::{Contradictory, Open, Solved, Trivial};
        loop {
            (self, other) = match (self, other) {
                (Trivial, only) | (only, Trivial) => return only,
                (Solved(own), Solved(ratio)) if own == ratio => return self,
                (Solved(ratio), Open(left, right)) | (Open(left, right), Solved(ratio)) => {
                    let fits = conjugates(words, ratio, left, right);
                    return if fits { Solved(ratio) } else { Contradictory };
                }
                (Open(long, _), Open(short, _)) if words.balance(long) < words.balance(short) => {
                    (other, self)
                }
                (Open(left, right), Open(short_left, short_right)) => {
                    let times = (words.balance(left) / words.balance(short_left)).unsigned_abs();
                    let [left, right] = [(left, short_left), (right, short_right)].map(|(u, v)| {
                        let power = words.power(v, &times);
                        words.quotient(u, power)
                    });
                    (other, Conjugacy::new(words, left, right))
                }
                _ => return Contradictory,
            };
        }
    }
}

/// Whether `ratio · left · ratio⁻¹ = right`.
fn conjugates(words: &mut Words, ratio: Word, left: Word, right: Word) -> bool {
    words.product(ratio, left) == words.product(right, ratio)
}
