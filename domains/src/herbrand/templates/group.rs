//! The free group on compressed words. Its elements are words in which nothing cancels.

use dashu_int::ops::BitTest;

use super::words::{End, Length, Recipe, Shape, Word, Words};
use crate::stack::grown;

impl Words {
    /// The inverses of its letters, in reverse order.
    pub fn inverse(&mut self, word: Word) -> Word {
        if let Shape::Letter(letter) = *self.shape(word) {
            return self.letter(letter.inverse());
        }
        if let Some(&inverse) = self.inverses.get(&word) {
            return inverse;
        }
        let inverse = grown(|| match self.origins.get(&word).cloned() {
            Some(Recipe::Concat(left, right)) => {
                let (left, right) = (self.inverse(left), self.inverse(right));
                self.concat(right, left)
            }
            Some(Recipe::Take(end, whole, count)) => {
                let whole = self.inverse(whole);
                self.take(end.opposite(), whole, &count)
            }
            None => Word::EMPTY,
        });
        self.inverses.extend([(word, inverse), (inverse, word)]);
        inverse
    }

    /// One element after the other, cancelled as far as possible.
    pub fn product(&mut self, left: Word, right: Word) -> Word {
        let last = self.letter_at(End::Back, left);
        if last.map(|letter| letter.inverse()) != self.letter_at(End::Front, right) {
            return self.concat(left, right);
        }
        let undone = self.inverse(left);
        let cancelled = self.common_prefix(undone, right);
        let left = self.without(End::Back, left, &cancelled);
        let right = self.without(End::Front, right, &cancelled);
        self.concat(left, right)
    }

    /// `left · right⁻¹`
    pub fn quotient(&mut self, left: Word, right: Word) -> Word {
        let cancelled = self.common_suffix(left, right);
        let [left, right] = [left, right].map(|word| self.without(End::Back, word, &cancelled));
        let right = self.inverse(right);
        self.concat(left, right)
    }

    /// The product of so many copies of an element.
    pub fn power(&mut self, word: Word, times: &Length) -> Word {
        (0..times.bit_len()).rev().fold(Word::EMPTY, |half, bit| {
            let even = self.product(half, half);
            if times.bit(bit) { self.product(even, word) } else { even }
        })
    }

    /// Whether it has no inverse letter.
    pub(super) fn is_positive(&self, word: Word) -> bool {
        self.balance(word) == self.length(word).as_ibig()
    }

    /// Its longest prefix without an inverse letter.
    pub(super) fn positive_prefix(&mut self, word: Word) -> Word {
        let (mut count, mut parts) = (Length::ZERO, &[(word, Length::ONE)][..]);
        while let Some(((part, times), rest)) = parts.split_first() {
            if self.is_positive(*part) {
                count += self.length(*part) * times;
                parts = rest;
            } else {
                parts = self.parts(*part);
            }
        }
        self.prefix(word, &count)
    }
}
