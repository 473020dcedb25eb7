//! Before garbage is swept, its terms are put in other words: the paper's `EquivalentExpr`.

use super::bases::Slot;
use super::graph::{Class, Id, Reach, Use, Uses};
use super::state::State;
use crate::base::{Expr, Symbol};
use crate::lang::Arithmetic;
use crate::size_limit::SizeLimit;

/// How many variables are tried as a neighbour of each lost integer.
const NEIGHBOURS: SizeLimit = SizeLimit::new(32, 2);

impl State {
    /// Marks what is reachable, once the base domains have rewritten what they can.
    pub fn rescue(&mut self) -> Reach {
        let mut reach = self.graph.reach();
        if reach.order.len() < self.graph.terms.len() && self.rewrite_terms(&reach) {
            reach = self.graph.reach();
        }
        while reach.order.len() < self.graph.terms.len() && self.rewrite_integers(&reach) {
            reach = self.graph.reach();
        }
        reach
    }

    /// Replaces each term by other words for it than its garbage, and says whether there were any.
    /// It keeps its place, by which the size limits tell its age.
    fn rewrite_terms(&mut self, reach: &Reach) -> bool {
        let (mut equal, mut changed) = (Vec::new(), false);
        for position in 0..self.graph.terms.len() {
            let value = self.graph.term(position).1;
            // An answer may mention other garbage. The bound stops answers that go round in circles.
            for _ in self.graph.ids() {
                let Some(answer) = self.equivalent_term(position, reach) else { break };
                changed = true;
                let known = match answer {
                    Expr::Apply(symbol, arguments) => {
                        let term = self.add_arguments(symbol, &arguments);
                        match self.edit().terms.replace_index(position, term) {
                            Ok(_) => continue,
                            Err((existing, _)) => self.graph.term(existing).1,
                        }
                    }
                    atom => self.add_symbolic(&atom).0,
                };
                equal.push((known, value));
                break;
            }
        }
        self.unify(&equal);
        changed
    }

    fn equivalent_term(&self, position: usize, reach: &Reach) -> Option<Expr> {
        let term = self.graph.term(position).0;
        if reach.has_arguments(term) || self.graph.is_linear(term) {
            return None;
        }
        let symbolic = Expr::Apply(term.symbol, self.graph.atoms(&term.arguments));
        term.arguments.iter().filter(|&&argument| !reach.has(argument)).find_map(|garbage| {
            let mut asked = self.bases.iter().filter(|base| !base.is_numeric);
            asked
                .find_map(|base| base.equivalent_expr(&symbolic, garbage.var(), &|c| self.holds(c)))
        })
    }

    /// Asks for the garbage arguments of alien terms in terms of what is
    /// reachable, as `i - 1` for the old `i`. Says whether any answer came.
    fn rewrite_integers(&mut self, reach: &Reach) -> bool {
        let graph = &*self.graph;
        let is_lost = |id: &Id| !reach.has(*id);
        let mut garbage = Vec::new();
        for term in graph.terms.keys().filter(|term| !graph.is_linear(term)) {
            let lost = term.arguments.iter().copied().filter(is_lost);
            if lost.clone().all(|id| graph[id] == Class::Integer) {
                garbage.extend(lost);
            }
        }
        garbage.sort_unstable();
        garbage.dedup();
        if garbage.is_empty() {
            return false;
        }
        let uses = Uses::new(graph);
        let answer = |id| Some((self.equivalent_integer(id, reach, &uses)?, id));
        let answers: Vec<_> = garbage.into_iter().filter_map(answer).collect();
        let equal: Vec<_> = answers.iter().map(|(e, id)| (self.add_symbolic(e).0, *id)).collect();
        self.unify(&equal);
        !equal.is_empty() && !self.is_contradictory()
    }

    fn equivalent_integer(&self, garbage: Id, reach: &Reach, uses: &Uses) -> Option<Expr> {
        let mut users = uses.of(garbage).iter();
        users.find_map(|&used| self.solved_for(used, reach)).or_else(|| {
            self.bases.numeric().find_map(|base| {
                self.offered_by(base, garbage, reach)
                    .or_else(|| self.at_fixed_distance(base, garbage))
            })
        })
    }

    /// An operand of a sum or difference, in terms of the other operand and the result.
    fn solved_for(&self, used: Use, reach: &Reach) -> Option<Expr> {
        let (term, result) = self.graph.term(used.term as usize);
        let (Symbol::Arithmetic(operation), &[left, right]) = (term.symbol, &term.arguments[..])
        else {
            return None;
        };
        let other = if used.argument == 0 { right } else { left };
        if !operation.is_additive() || !reach.has(result) || !reach.has(other) {
            return None;
        }
        let (result, other) = (self.graph.atom(result), self.graph.atom(other));
        Some(match (operation, used.argument) {
            (Arithmetic::Add, _) => result - other,
            (_, 0) => result + other,
            _ => other - result,
        })
    }

    fn offered_by(&self, base: &Slot, garbage: Id, reach: &Reach) -> Option<Expr> {
        let (variable, holds) = (garbage.var(), &|c: &_| self.holds(c));
        let is_reachable = |answer: &Expr| {
            let mut is_reachable = true;
            answer.for_each_var(&mut |other| is_reachable &= reach.has(other.into()));
            is_reachable
        };
        Some(base.equivalent_expr(&variable.into(), variable, holds)?).filter(is_reachable).or_else(
            || {
                let mut narrowed = base.clone();
                narrowed.edit().retain(&|other| other == variable || reach.has(other.into()));
                narrowed.equivalent_expr(&variable.into(), variable, holds).filter(is_reachable)
            },
        )
    }

    /// `variable + constant`, for a domain that has bounds but offers no expressions.
    fn at_fixed_distance(&self, base: &Slot, garbage: Id) -> Option<Expr> {
        let values = self.graph.variables.iter().map(|&(_, value)| value);
        let mut integers =
            values.filter(|&value| self.graph[value] == Class::Integer).take(NEIGHBOURS.get());
        integers.find_map(|value| match base.bounds(&(Expr::from(garbage.var()) - value.var())) {
            (Some(low), Some(high)) if low == high => Some(Expr::from(value.var()) + low),
            _ => None,
        })
    }
}
