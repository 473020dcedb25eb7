//! Semantic sharpening (McCloskey, §2.5.3), run once on each constraint's syntax.
//!
//! **Idea.** The thesis walks a constraint and a structure together. Here the walk visits the
//! constraint alone and leaves, at each literal, a planned query for the conditions that it met on
//! the way: wherever no *escape* may hold, the literal must.
//!
//! **Why it is sound.** At each step of the walk the constraint implies "an escape holds, or this
//! subformula does". A query errs only towards "may hold", which draws no conclusion.
//!
//! **Example.** `∀a, b. ¬next(a, b) ∨ path(a, b)` leaves two rules: `path(a, b)` holds unless
//! `next(a, b)` may fail, and `next(a, b)` fails unless `path(a, b)` may hold.

use super::{Class, Formula, Predicate, Query, Sort, Term, Var};

/// What a constraint implies wherever its escape cannot hold.
pub(super) enum Conclusion {
    /// An atom has this value.
    Literal(Predicate, Vec<Term>, bool),
    /// A node is not empty, because no other node can hold a witness.
    Present(Sort),
}

pub(super) struct Inference {
    pub conclusion: Conclusion,
    /// Its parameters are the conclusion's variables, in order and without repeats.
    pub escape: Query,
    pub inputs: Vec<Predicate>,
}

/// What stands between the root of a constraint and a subformula.
enum Context {
    Forall(Var),
    /// The constraint also holds if this does.
    Otherwise(Formula),
    /// The variable is a function's value. Where that is undefined, the constraint holds or not.
    Value {
        value: Var,
        function: Predicate,
        keys: Vec<Term>,
        holds_if_undefined: bool,
    },
}

#[derive(Default)]
struct Walk {
    contexts: Vec<Context>,
    inferences: Vec<Inference>,
}

/// Variables from here on are the walk's own.
const FRESH: usize = 1 << 20;

/// The inferences of `∀ parameters. unless ∨ formula`, leaving out those about `unless`.
pub(super) fn inferences(parameters: &[Var], unless: Formula, formula: &Formula) -> Vec<Inference> {
    let mut walk = Walk::default();
    walk.contexts.extend(parameters.iter().map(|&parameter| Context::Forall(parameter)));
    walk.within([Context::Otherwise(unless)], formula, true);
    walk.inferences
}

/// Two literals that are alike in all but their arguments agree where those are equal. This is what
/// intersecting the results of two disjuncts finds (McCloskey, Example 29).
fn says_else(one: &Formula, other: &Formula) -> Formula {
    match (one, other) {
        (Formula::Not(one), Formula::Not(other)) => says_else(one, other),
        (Formula::Atom(predicate, these), Formula::Atom(same, those)) if predicate == same => {
            Formula::or(these.iter().zip(those).map(|(&this, &that)| !Formula::equal(this, that)))
        }
        _ => Formula::Constant(true),
    }
}

impl Walk {
    fn within(
        &mut self,
        contexts: impl IntoIterator<Item = Context>,
        inner: &Formula,
        value: bool,
    ) {
        let depth = self.contexts.len();
        self.contexts.extend(contexts);
        self.require(inner, value);
        self.contexts.truncate(depth);
    }

    /// A variable that nothing in scope can capture or shadow, and `body` in terms of it.
    fn rebind(&self, variable: Var, body: &Formula, salt: usize) -> (Var, Formula) {
        let fresh = Var::new(FRESH + 3 * self.contexts.len() + salt, variable.sort);
        (fresh, body.renamed(&|other| if other == variable { fresh } else { other }))
    }

    fn require(&mut self, formula: &Formula, value: bool) {
        match formula {
            Formula::Atom(predicate, arguments) => self.conclude(*predicate, arguments, value),
            Formula::Not(inner) => self.require(inner, !value),
            Formula::And(parts) | Formula::Or(parts) => {
                let needs_all = matches!(formula, Formula::And(_)) == value;
                for (index, part) in parts.iter().enumerate() {
                    let others =
                        parts.iter().enumerate().filter(|&(i, _)| !needs_all && i != index);
                    let escapes = others.map(|(_, p)| {
                        Context::Otherwise(Formula::and([
                            p.clone().signed(value),
                            says_else(p, part),
                        ]))
                    });
                    self.within(escapes, part, value);
                }
            }
            Formula::Exists(variable, body) | Formula::Forall(variable, body) => {
                let (own, own_body) = self.rebind(*variable, body, 0);
                if matches!(formula, Formula::Forall(..)) == value {
                    return self.within([Context::Forall(own)], &own_body, value);
                }
                let (other, other_body) = self.rebind(*variable, body, 1);
                let another_that = |differs: Formula| {
                    Formula::exists(
                        other,
                        Formula::and([other_body.clone().signed(value), differs]),
                    )
                };
                let elsewhere = another_that(Formula::Apart(other.into(), own.into()));
                self.emit(Conclusion::Present(own.sort), &[own], true, elsewhere);
                // The existential filter: within a summary node there may always be another witness.
                let has_another = Context::Otherwise(another_that(!Formula::equal(other, own)));
                self.within([Context::Forall(own), has_another], &own_body, value);
            }
            Formula::Read(variable, function, keys, body) => {
                let (own, body) = self.rebind(*variable, body, 0);
                if value {
                    self.require(&Formula::entry(*function, keys, Class::UNDEFINED), false);
                }
                let suits = Context::Otherwise(body.clone().signed(value));
                self.within(
                    [Context::Forall(own), suits],
                    &Formula::entry(*function, keys, own),
                    false,
                );
                let (function, keys) = (*function, keys.clone());
                let read =
                    Context::Value { value: own, function, keys, holds_if_undefined: !value };
                self.within([read], &body, value);
            }
            _ => {}
        }
    }

    fn conclude(&mut self, predicate: Predicate, arguments: &[Term], value: bool) {
        let (mut variables, mut last_is_new) = (Vec::new(), false);
        for &argument in arguments {
            last_is_new = matches!(argument, Term::Var(v) if !variables.contains(&v));
            if let (Term::Var(variable), true) = (argument, last_is_new) {
                variables.push(variable);
            }
        }
        let conclusion = Conclusion::Literal(predicate, arguments.to_vec(), value);
        self.emit(conclusion, &variables, last_is_new, Formula::Constant(false));
    }

    fn emit(
        &mut self,
        conclusion: Conclusion,
        free: &[Var],
        spread_last: bool,
        innermost: Formula,
    ) {
        let escape = self.contexts.iter().rfold(innermost, |inner, context| match context {
            Context::Otherwise(other) => Formula::or([other.clone(), inner]),
            Context::Forall(variable) if free.contains(variable) => inner,
            Context::Forall(variable) => Formula::forall(&[*variable], inner),
            Context::Value { value, function, keys, .. } if free.contains(value) => {
                Formula::entry(*function, keys, *value).implies(inner)
            }
            Context::Value { value, function, keys, holds_if_undefined } => {
                let body = Box::new(inner.signed(!holds_if_undefined));
                Formula::Read(*value, *function, keys.clone(), body).signed(!holds_if_undefined)
            }
        });
        let query = if spread_last { Query::new } else { Query::given_all };
        let inputs = escape.predicates();
        self.inferences.push(Inference { conclusion, escape: query(&escape, free), inputs });
    }
}
