//! Terms in factorized form (§2.3, §2.6).

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::words::End;
use super::{Length, Letter, Shape, Word, Words};
use crate::herbrand::Symbol;
use crate::stack::grown;

/// A term of one [`Terms`]: a word of irreducible templates around a core. Two are `==` exactly when
/// they are the same tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    word: Word,
    core: u32,
}

impl Term {
    /// `•`, the template that changes nothing.
    pub const HOLE: Term = Term { word: Word::EMPTY, core: 0 };

    /// The product of its factors.
    pub fn word(self) -> Word {
        self.word
    }

    /// What its factors stand around: the hole, a variable, a small term, or a large term that has
    /// no factor.
    pub fn core(self) -> Term {
        Term { word: Word::EMPTY, ..self }
    }

    /// Its factors around a hole.
    pub fn template(self) -> Term {
        Term { word: self.word, ..Term::HOLE }
    }
}

/// A first-order variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

pub(crate) type Arguments = SmallVec<[Term; 2]>;

/// A symbol with its arguments.
pub(crate) type Application = (Symbol, Arguments);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Core {
    Hole,
    Variable(Variable),
    Apply(Application),
}

#[derive(Clone, Copy, Debug, Default)]
struct Traits {
    small: bool,
    has_hole: bool,
}

/// A store of terms.
///
/// Finitely many ground terms are *small*, and all other terms are *large*. A factor may contain
/// small terms but no large one besides its holes, which makes the factorization of every term unique.
#[derive(Debug)]
pub struct Terms {
    /// The words of all terms.
    pub words: Words,
    /// The irreducible templates, by generator. Each argument is small or a word around the hole,
    /// and those words have no common suffix.
    factors: IndexSet<Application, FxBuildHasher>,
    cores: IndexSet<Core, FxBuildHasher>,
    traits: Vec<Traits>,
    small_values: FxHashMap<Variable, Vec<Term>>,
    /// Words around small terms, which have to be factorized anew.
    wrapped: FxHashMap<(Word, Term), Term>,
    depths: FxHashMap<Term, Length>,
}

impl Default for Terms {
    fn default() -> Self {
        Terms {
            words: Words::default(),
            factors: IndexSet::default(),
            cores: IndexSet::from_iter([Core::Hole]),
            traits: vec![Traits { small: false, has_hole: true }],
            small_values: FxHashMap::default(),
            wrapped: FxHashMap::default(),
            depths: FxHashMap::default(),
        }
    }
}

impl Terms {
    /// Declares a small term.
    ///
    /// # Panics
    /// If an argument is not small, or the term has already been built as a large one.
    pub fn declare_small(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        assert!(arguments.iter().all(|&a| self.is_small(a)), "subterms are declared first");
        let core = Core::Apply((symbol, arguments.into()));
        let term = self.intern(core, Traits { small: true, has_hole: false });
        assert!(self.is_small(term), "small terms are declared before others are built");
        term
    }

    /// Lets a variable take a small value, and tells whether that is new. It can take every large one.
    pub fn allow(&mut self, variable: Variable, small: Term) -> bool {
        let values = self.small_values.entry(variable).or_default();
        let is_new = !values.contains(&small);
        values.extend(is_new.then_some(small));
        is_new
    }

    /// The small values that a variable can take.
    pub fn small_values(&self, variable: Variable) -> &[Term] {
        self.small_values.get(&variable).map_or(&[], Vec::as_slice)
    }

    /// Whether it was declared small.
    pub fn is_small(&self, term: Term) -> bool {
        self.traits[term.core as usize].small
    }

    /// A variable as a term.
    pub fn variable(&mut self, variable: Variable) -> Term {
        self.intern(Core::Variable(variable), Traits::default())
    }

    /// The variable that is the term's core, if one is.
    pub fn variable_of(&self, term: Term) -> Option<Variable> {
        match self.core_of(term) {
            Core::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// `symbol(arguments)`
    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        let large: Arguments = arguments.iter().copied().filter(|&a| !self.is_small(a)).collect();
        let shared = large.first().filter(|first| large.iter().all(|a| a.core == first.core));
        let Some(&first) = shared else {
            let has_hole = large.iter().any(|&argument| self.has_hole(argument));
            let core = Core::Apply((symbol, arguments.into()));
            return self.intern(core, Traits { small: false, has_hole });
        };
        let common = self.common_word(End::Back, &large);
        let count = self.words.length(common).clone();
        let cut = |argument: &Term| match self.is_small(*argument) {
            true => *argument,
            false => self.without(End::Back, *argument, &count).template(),
        };
        let factor = (symbol, arguments.iter().map(cut).collect());
        let factor = Letter::new(self.factors.insert_full(factor).0 as u32);
        let factor = self.words.letter(factor);
        Term { word: self.words.concat(factor, common), ..first }
    }

    /// The root and the arguments of a term; `None` for the hole and for a variable.
    pub fn unfold(&mut self, term: Term) -> Option<(Symbol, SmallVec<[Term; 2]>)> {
        match (self.words.letter_at(End::Front, term.word), self.core_of(term)) {
            (Some(first), _) => {
                let rest = self.without(End::Front, term, &Length::ONE);
                Some(self.fill_factor(first, rest))
            }
            (None, Core::Apply(application)) => Some(application.clone()),
            (None, _) => None,
        }
    }

    /// Its irreducible factors, outermost first. There may be more than anyone can wait for.
    pub fn factors(&mut self, term: Term) -> Vec<Term> {
        let letters: Vec<Letter> = self.words.letters(term.word).collect();
        letters.into_iter().map(|l| Term { word: self.words.letter(l), ..Term::HOLE }).collect()
    }

    /// `template` with `value` in each hole.
    pub fn fill(&mut self, template: Term, value: Term) -> Term {
        self.fill_shared(template, value, &mut FxHashMap::default())
    }

    fn fill_shared(
        &mut self,
        template: Term,
        value: Term,
        filled: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if !self.has_hole(template) {
            return template;
        }
        let core = match (filled.get(&template.core()), self.core_of(template)) {
            (Some(&core), _) => core,
            (None, Core::Apply(application)) => {
                let (symbol, mut arguments) = application.clone();
                for argument in &mut arguments {
                    *argument = grown(|| self.fill_shared(*argument, value, filled));
                }
                let core = self.apply(symbol, &arguments);
                filled.insert(template.core(), core);
                core
            }
            (None, _) => value,
        };
        self.wrap(template.word, core)
    }

    /// The factors of `word` around `inner`. Around a small term, the innermost of them become part
    /// of the core (Lemma 2.11.11).
    pub(crate) fn wrap(&mut self, word: Word, inner: Term) -> Term {
        if word == Word::EMPTY || !self.is_small(inner) {
            return Term { word: self.words.concat(word, inner.word), ..inner };
        }
        if let Some(&term) = self.wrapped.get(&(word, inner)) {
            return term;
        }
        let last = self.words.letter_at(End::Back, word).expect("the word is not empty");
        let term = grown(|| {
            let (symbol, arguments) = self.fill_factor(last, inner);
            let next = self.apply(symbol, &arguments);
            let rest = self.words.without(End::Back, word, &Length::ONE);
            self.wrap(rest, next)
        });
        self.wrapped.insert((word, inner), term);
        term
    }

    fn fill_factor(&mut self, factor: Letter, value: Term) -> Application {
        let (symbol, mut arguments) = self.factor(factor).clone();
        for argument in arguments.iter_mut().filter(|argument| argument.core() == Term::HOLE) {
            *argument = self.wrap(argument.word, value);
        }
        (symbol, arguments)
    }

    pub(crate) fn factor(&self, letter: Letter) -> &Application {
        &self.factors[letter.generator as usize]
    }

    pub(crate) fn core_of(&self, term: Term) -> &Core {
        &self.cores[term.core as usize]
    }

    pub(super) fn has_hole(&self, term: Term) -> bool {
        self.traits[term.core as usize].has_hole
    }

    /// The longest word that the words of all these terms, at least one, have at one end.
    pub(super) fn common_word(&mut self, end: End, terms: &[Term]) -> Word {
        let first = terms[0].word;
        let counts = terms[1..].iter().map(|other| self.words.common(end, first, other.word));
        counts.min().map_or(first, |count| self.words.take(end, first, &count))
    }

    /// The term without so many of its outermost or innermost factors.
    pub(super) fn without(&mut self, end: End, term: Term, count: &Length) -> Term {
        Term { word: self.words.without(end, term.word, count), ..term }
    }

    /// The sum of the terms' depths, counting large subterms only. A part is never deeper than its whole.
    pub(super) fn depth(&mut self, all: &[Term]) -> Length {
        all.iter().map(|&term| self.depth_of(term)).sum()
    }

    fn depth_of(&mut self, term: Term) -> Length {
        if let Some(known) = self.depths.get(&term) {
            return known.clone();
        }
        let depth = grown(|| match (self.words.shape(term.word), self.core_of(term)) {
            (_, Core::Apply(_) | Core::Variable(_)) if term.word != Word::EMPTY => {
                self.depth(&[term.template(), term.core()])
            }
            (_, Core::Apply(_)) if self.is_small(term) => Length::ZERO,
            (_, Core::Apply((_, arguments))) => self.depth_above(arguments.clone()),
            (Shape::Letter(letter), _) => self.depth_above(self.factor(*letter).1.clone()),
            (Shape::Block { parts, .. }, _) => {
                let runs = parts.clone().into_iter();
                runs.map(|(word, times)| self.depth_of(Term { word, ..Term::HOLE }) * times).sum()
            }
        });
        self.depths.insert(term, depth.clone());
        depth
    }

    fn depth_above(&mut self, arguments: Arguments) -> Length {
        arguments.into_iter().map(|term| self.depth_of(term)).max().unwrap_or_default() + 1u8
    }

    fn intern(&mut self, core: Core, traits: Traits) -> Term {
        let (index, is_new) = self.cores.insert_full(core);
        self.traits.extend(is_new.then_some(traits));
        Term { word: Word::EMPTY, core: index as u32 }
    }
}
