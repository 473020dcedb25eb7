//! Words as straight-line programs in a canonical form, so that equal words have equal ids.

use dashu_int::IBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::parse::Flank;

/// A count of letters. A hundred procedures can build a word of 2¹⁰⁰.
pub type Length = dashu_int::UBig;

/// A generator, or the inverse of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    /// The generator's number.
    pub generator: u32,
    /// Whether this is its inverse.
    pub inverted: bool,
}

impl Letter {
    /// A generator.
    pub fn new(generator: u32) -> Letter {
        Letter { generator, inverted: false }
    }

    /// The letter that cancels this one.
    pub fn inverse(self) -> Letter {
        Letter { inverted: !self.inverted, ..self }
    }
}

/// A word of one [`Words`]. Two are `==` exactly when they have the same letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(pub(super) u32);

impl Word {
    /// The word without letters.
    pub const EMPTY: Word = Word(0);
}

/// A word, repeated.
pub(crate) type Run = (Word, Length);

/// One rule of the grammar. The parts of a block are not canonical: they are what the parse made of
/// their letters in that place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Letter(Letter),
    Block { level: u32, parts: SmallVec<[Run; 2]> },
}

/// How a word can be made from others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Recipe {
    Concat(Word, Word),
    /// So many letters from this end.
    Take(End, Word, Length),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    Front,
    Back,
}

impl End {
    pub fn opposite(self) -> End {
        if self == End::Front { End::Back } else { End::Front }
    }
}

/// A store of compressed words. Every operation is exact, and its cost grows with the logarithm of
/// the lengths.
#[derive(Debug)]
pub struct Words {
    shapes: IndexSet<Shape, FxBuildHasher>,
    /// The length and the balance of each shape.
    measures: Vec<(Length, IBig)>,
    made: FxHashMap<Recipe, Word>,
    /// The recipe that first gave each word. Its inverse is made by the mirrored recipe.
    pub(super) origins: FxHashMap<Word, Recipe>,
    pub(super) inverses: FxHashMap<Word, Word>,
}

impl Default for Words {
    fn default() -> Self {
        let mut words = Words {
            shapes: IndexSet::default(),
            measures: Vec::new(),
            made: FxHashMap::default(),
            origins: FxHashMap::default(),
            inverses: FxHashMap::default(),
        };
        words.intern(Shape::Block { level: 0, parts: SmallVec::new() });
        words
    }
}

impl Words {
    /// The word of one letter.
    pub fn letter(&mut self, letter: Letter) -> Word {
        self.intern(Shape::Letter(letter))
    }

    /// How many letters it has.
    pub fn length(&self, word: Word) -> &Length {
        &self.measures[word.0 as usize].0
    }

    /// How many more generators it has than inverses.
    pub fn balance(&self, word: Word) -> &IBig {
        &self.measures[word.0 as usize].1
    }

    /// One word after the other. Nothing is cancelled.
    pub fn concat(&mut self, left: Word, right: Word) -> Word {
        match (left, right) {
            (Word::EMPTY, only) | (only, Word::EMPTY) => only,
            _ => self.make(Recipe::Concat(left, right)),
        }
    }

    /// The first `count` letters, or all if there are fewer.
    pub fn prefix(&mut self, word: Word, count: &Length) -> Word {
        self.take(End::Front, word, count)
    }

    /// The last `count` letters, or all if there are fewer.
    pub fn suffix(&mut self, word: Word, count: &Length) -> Word {
        self.take(End::Back, word, count)
    }

    /// The length of the longest common prefix.
    pub fn common_prefix(&self, left: Word, right: Word) -> Length {
        self.common(End::Front, left, right)
    }

    /// The length of the longest common suffix.
    pub fn common_suffix(&self, left: Word, right: Word) -> Length {
        self.common(End::Back, left, right)
    }

    /// Its letters in order. There may be more than anyone can wait for.
    pub fn letters(&self, word: Word) -> impl Iterator<Item = Letter> {
        let mut pending = vec![(word, Length::ONE)];
        std::iter::from_fn(move || {
            loop {
                let next = pop_one(&mut pending)?;
                match self.shape(next) {
                    Shape::Letter(letter) => return Some(*letter),
                    Shape::Block { parts, .. } => pending.extend(parts.iter().rev().cloned()),
                }
            }
        })
    }

    pub(crate) fn shape(&self, word: Word) -> &Shape {
        &self.shapes[word.0 as usize]
    }

    pub(super) fn level(&self, word: Word) -> u32 {
        match self.shape(word) {
            Shape::Letter(_) => 0,
            Shape::Block { level, .. } => *level,
        }
    }

    pub(super) fn parts(&self, word: Word) -> &[Run] {
        match self.shape(word) {
            Shape::Letter(_) => &[],
            Shape::Block { parts, .. } => parts,
        }
    }

    /// The parts of a block, starting from one end.
    pub(super) fn parts_from(&self, end: End, word: Word) -> impl DoubleEndedIterator<Item = &Run> {
        let parts = self.parts(word);
        let position = move |step| if end == End::Front { step } else { parts.len() - 1 - step };
        (0..parts.len()).map(move |step| &parts[position(step)])
    }

    pub(super) fn intern(&mut self, shape: Shape) -> Word {
        let (index, is_new) = self.shapes.insert_full(shape);
        if is_new {
            let measure = match &self.shapes[index] {
                Shape::Letter(letter) => (Length::ONE, (1 - 2 * i8::from(letter.inverted)).into()),
                Shape::Block { parts, .. } => (
                    parts.iter().map(|(part, times)| self.length(*part) * times).sum(),
                    parts.iter().map(|(part, times)| self.balance(*part) * times).sum(),
                ),
            };
            self.measures.push(measure);
        }
        Word(index as u32)
    }

    /// The letter at one end; `None` for the empty word.
    pub(super) fn letter_at(&self, end: End, mut word: Word) -> Option<Letter> {
        loop {
            match self.shape(word) {
                Shape::Letter(letter) => return Some(*letter),
                Shape::Block { .. } => word = self.parts_from(end, word).next()?.0,
            }
        }
    }

    pub(super) fn take(&mut self, end: End, word: Word, count: &Length) -> Word {
        match count {
            count if count.is_zero() => Word::EMPTY,
            count if count >= self.length(word) => word,
            count => self.make(Recipe::Take(end, word, count.clone())),
        }
    }

    /// What is left without `count` letters at one end.
    pub(super) fn without(&mut self, end: End, word: Word, count: &Length) -> Word {
        let rest = self.length(word) - count;
        self.take(end.opposite(), word, &rest)
    }

    fn make(&mut self, recipe: Recipe) -> Word {
        if let Some(&word) = self.made.get(&recipe) {
            return word;
        }
        let [front, back] = match &recipe {
            Recipe::Concat(left, right) => [Flank::whole(*left), Flank::whole(*right)],
            Recipe::Take(End::Front, word, count) => {
                [Flank::cut(self, End::Front, *word, count), Flank::default()]
            }
            Recipe::Take(End::Back, word, count) => {
                [Flank::default(), Flank::cut(self, End::Back, *word, count)]
            }
        };
        let word = self.parse(front, back);
        self.origins.entry(word).or_insert_with(|| recipe.clone());
        self.made.insert(recipe, word);
        word
    }

    /// Equal stretches are parsed alike except near their ends, so nearly all of the common part is
    /// skipped in whole blocks.
    pub(super) fn common(&self, end: End, left: Word, right: Word) -> Length {
        let mut sides = [left, right].map(|word| vec![(word, Length::ONE)]);
        let mut common = Length::ZERO;
        while let [Some(left), Some(right)] = sides.each_ref().map(|side| side.last()) {
            if left.0 == right.0 {
                let times = (&left.1).min(&right.1).clone();
                common += self.length(left.0) * &times;
                sides.iter_mut().for_each(|side| pop_many(side, &times));
                continue;
            }
            let levels = [self.level(left.0), self.level(right.0)];
            if levels == [0, 0] {
                break;
            }
            let higher = &mut sides[usize::from(levels[1] > levels[0])];
            let block = pop_one(higher).expect("it was just looked at");
            higher.extend(self.parts_from(end, block).rev().cloned());
        }
        common
    }
}

fn pop_one(stack: &mut Vec<Run>) -> Option<Word> {
    let word = stack.last()?.0;
    pop_many(stack, &Length::ONE);
    Some(word)
}

fn pop_many(stack: &mut Vec<Run>, times: &Length) {
    match stack.last_mut() {
        Some((_, left)) if *left > *times => *left -= times,
        _ => _ = stack.pop(),
    }
}
