//! Congruence closure by the definition: compare every two terms until nothing changes.

use domains::base::Expr;

/// The equalities that follow from some given ones, on a fixed set of terms.
pub(super) struct Closure {
    /// Closed under subterms, which come first. Each has the positions of its arguments.
    terms: Vec<(Expr, Vec<usize>)>,
    /// The first so many terms were given.
    given: usize,
    colours: Vec<usize>,
}

impl Closure {
    /// `mentioned` terms are given without an equality. `asked` ones are only to be asked about.
    pub fn new(equalities: &[(Expr, Expr)], mentioned: &[Expr], asked: &[Expr]) -> Closure {
        let mut closure = Closure { terms: Vec::new(), given: 0, colours: Vec::new() };
        let pairs: Vec<_> =
            equalities.iter().map(|(a, b)| (closure.add(a), closure.add(b))).collect();
        mentioned.iter().for_each(|term| _ = closure.add(term));
        closure.given = closure.terms.len();
        asked.iter().for_each(|term| _ = closure.add(term));

        closure.colours = (0..closure.terms.len()).collect();
        pairs.into_iter().for_each(|(a, b)| closure.recolour(a, b));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for a in 0..closure.terms.len() {
                for b in 0..a {
                    if closure.colours[a] != closure.colours[b] && closure.are_congruent(a, b) {
                        closure.recolour(a, b);
                        changed = true;
                    }
                }
            }
        }
        closure
    }

    fn add(&mut self, term: &Expr) -> usize {
        let arguments = arguments(term).iter().map(|argument| self.add(argument)).collect();
        self.terms.iter().position(|(known, _)| known == term).unwrap_or_else(|| {
            self.terms.push((term.clone(), arguments));
            self.terms.len() - 1
        })
    }

    fn recolour(&mut self, a: usize, b: usize) {
        let (old, new) = (self.colours[a], self.colours[b]);
        self.colours.iter_mut().filter(|colour| **colour == old).for_each(|colour| *colour = new);
    }

    fn are_congruent(&self, a: usize, b: usize) -> bool {
        let [(first, own), (second, other)] = [&self.terms[a], &self.terms[b]];
        a == b
            || matches!((first, second), (Expr::Apply(f, _), Expr::Apply(g, _)) if f == g)
                && own.iter().zip(other).all(|(&a, &b)| self.colours[a] == self.colours[b])
    }

    fn position(&self, term: &Expr) -> usize {
        self.terms.iter().position(|(known, _)| known == term).expect("a term that was asked about")
    }

    /// Equal terms, and only they, have one colour.
    pub fn colour(&self, term: &Expr) -> usize {
        self.colours[self.position(term)]
    }

    pub fn implies(&self, left: &Expr, right: &Expr) -> bool {
        self.colour(left) == self.colour(right)
    }

    /// Whether an e-graph of what was given evaluates the term: the paper's `G ⊢ e ⇓ α`.
    pub fn represents(&self, term: &Expr) -> bool {
        let position = self.position(term);
        arguments(term).iter().all(|argument| self.represents(argument))
            && (0..self.given).any(|given| self.are_congruent(given, position))
    }

    /// The terms that were given, and their subterms.
    pub fn given(&self) -> impl Iterator<Item = &Expr> {
        self.terms[..self.given].iter().map(|(term, _)| term)
    }
}

pub(super) fn arguments(term: &Expr) -> &[Expr] {
    match term {
        Expr::Apply(_, arguments) => arguments,
        _ => &[],
    }
}
