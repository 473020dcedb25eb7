//! Writes facts as an invariant. Words stay compressed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::value::Shared;
use crate::herbrand::Symbol;
use crate::herbrand::equalities::{Equalities, Rule, RuleId};
use crate::herbrand::templates::{Core, Length, Shape, Term, Terms, Variable, Word};
use crate::stack::grown;

/// The facts about whole variables. Those about parts show in the assertions that they prove.
pub(super) fn equalities(shared: &Rc<Shared>, facts: &Rc<Facts>) -> Equalities {
    let (prover, known) = (shared.clone(), facts.clone());
    let mut equalities = Equalities::new(shared.program.clone(), move |left, right| {
        known.equates(&mut prover.model.borrow_mut(), left, right)
    });
    let model = shared.model.borrow();
    let name = |place: Variable| {
        model.places.get(place).filter(|place| place.path.is_empty()).map(|place| place.variable)
    };
    let mut export = Export {
        terms: &model.terms,
        hole: equalities.rule(Rule::Hole),
        equalities,
        rules: FxHashMap::default(),
        words: FxHashMap::default(),
    };
    for (&place, &value) in &facts.constants {
        if let Some(variable) = name(place) {
            let value = export.term(value);
            export.equalities.state(variable, value);
        }
    }
    for (&(left, right), ratio) in &facts.ratios {
        let Some((left, right)) = name(left).zip(name(right)) else { continue };
        let (outer, template, inner) = match ratio.left == Term::HOLE {
            true => (left, ratio.right, right),
            false => (right, ratio.left, left),
        };
        let mut value = export.equalities.rule(Rule::Variable(inner));
        let core = export.term(template.core());
        value = export.repeat(core, Length::ONE, value);
        value = export.around(template.word(), value);
        export.equalities.state(outer, value);
    }
    export.equalities
}

struct Export<'a> {
    terms: &'a Terms,
    equalities: Equalities,
    hole: RuleId,
    rules: FxHashMap<Term, RuleId>,
    words: FxHashMap<Word, RuleId>,
}

impl Export<'_> {
    fn term(&mut self, term: Term) -> RuleId {
        if let Some(&rule) = self.rules.get(&term) {
            return rule;
        }
        let rule = grown(|| match self.terms.core_of(term) {
            _ if term.word() != Word::EMPTY => {
                let core = self.term(term.core());
                self.around(term.word(), core)
            }
            Core::Apply((symbol, arguments)) => self.apply(symbol, arguments),
            Core::Hole => self.hole,
            Core::Variable(_) => unreachable!("solutions have no variables"),
        });
        self.rules.insert(term, rule);
        rule
    }

    fn word(&mut self, word: Word) -> RuleId {
        if let Some(&rule) = self.words.get(&word) {
            return rule;
        }
        let rule = match self.terms.words.shape(word) {
            Shape::Letter(letter) => {
                let (symbol, arguments) = self.terms.factor(*letter);
                self.apply(symbol, arguments)
            }
            Shape::Block { .. } => grown(|| self.around(word, self.hole)),
        };
        self.words.insert(word, rule);
        rule
    }

    fn around(&mut self, word: Word, inner: RuleId) -> RuleId {
        let parts = match self.terms.words.shape(word) {
            Shape::Letter(_) => &[(word, Length::ONE)][..],
            Shape::Block { parts, .. } => parts,
        };
        parts.iter().rfold(inner, |inner, (part, times)| {
            let template = self.word(*part);
            self.repeat(template, times.clone(), inner)
        })
    }

    fn apply(&mut self, symbol: &Symbol, arguments: &[Term]) -> RuleId {
        let arguments = arguments.iter().map(|&argument| self.term(argument)).collect();
        self.equalities.rule(Rule::Apply(symbol.clone(), arguments))
    }

    fn repeat(&mut self, template: RuleId, times: Length, inner: RuleId) -> RuleId {
        match times.is_one() {
            _ if template == self.hole => inner,
            true if inner == self.hole => template,
            _ => self.equalities.rule(Rule::Repeat { template, times, inner }),
        }
    }
}
