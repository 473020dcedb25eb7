//! What an abstract state claims about concrete ones.

use std::fmt::{self, Display};
use std::rc::Rc;

use crate::lang::concrete::State;
use crate::lang::{Comparison, Expr, Int, Program};
use crate::text::separated;

/// The meaning of an abstract state, which the membership oracle tests on concrete states.
///
/// An implementation must share no code with its domain's transfer functions: a bug in both would
/// hide itself. `Display` shows it in the program's own terms.
pub trait Invariant: Display {
    /// Whether the concrete state is one of those described.
    fn admits(&self, state: &State<'_>) -> Membership;

    /// Whether it shows that two expressions are equal. Only a domain that claims to be complete is
    /// asked.
    fn equates(&self, _left: &Expr, _right: &Expr) -> bool {
        false
    }

    /// For each inequality that it states, always in one order, how far the concrete state is from
    /// breaking it: 0 on the border. The harness steers runs toward lower values.
    fn slacks(&self, _state: &State<'_>) -> Vec<Int> {
        Vec::new()
    }

    /// A drawing in Graphviz's language, for an invariant that is best seen as one.
    fn picture(&self) -> Option<String> {
        None
    }
}

/// The answer of [`Invariant::admits`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Membership {
    /// The state is described.
    Inside,
    /// It is not: it contradicts this fact.
    Outside(String),
    /// A search ran out of budget. This is counted, and never taken for a pass.
    GaveUp,
}

/// Comparisons that all hold, whatever values the undefined variables and entries are given.
pub struct Conjunction {
    program: Rc<Program>,
    facts: Vec<Comparison>,
}

impl Conjunction {
    /// The conjunction of `facts`.
    pub fn new(program: Rc<Program>, facts: Vec<Comparison>) -> Self {
        Conjunction { program, facts }
    }
}

impl Invariant for Conjunction {
    fn admits(&self, state: &State<'_>) -> Membership {
        let holds = |fact: &&Comparison| match fact.operands().map(|e| state.evaluate_totally(e)) {
            [Some(left), Some(right)] => left.relates(fact.relation, &right),
            _ => false,
        };
        match self.facts.iter().find(|fact| !holds(fact)) {
            Some(fact) => Membership::Outside(fact.display(&self.program).to_string()),
            None => Membership::Inside,
        }
    }

    fn slacks(&self, state: &State<'_>) -> Vec<Int> {
        let slack = |fact: &Comparison| {
            let [left, right] = fact.operands().map(|it| state.evaluate_totally(it));
            fact.relation.slack(left?.as_int()?, right?.as_int()?)
        };
        self.facts.iter().filter_map(slack).collect()
    }
}

impl Display for Conjunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.facts.is_empty() {
            return f.write_str("true");
        }
        let facts = self.facts.iter().map(|fact| fact.display(&self.program));
        separated(facts, " && ").fmt(f)
    }
}

/// Invariants of which at least one holds.
pub struct Disjunction(pub Vec<Box<dyn Invariant>>);

impl Invariant for Disjunction {
    fn admits(&self, state: &State<'_>) -> Membership {
        let (mut contradicted, mut gave_up) = (Vec::new(), false);
        for case in &self.0 {
            match case.admits(state) {
                Membership::Inside => return Membership::Inside,
                Membership::Outside(fact) => contradicted.push(fact),
                Membership::GaveUp => gave_up = true,
            }
        }
        match gave_up {
            true => Membership::GaveUp,
            false => Membership::Outside(contradicted.join(" || ")),
        }
    }

    fn picture(&self) -> Option<String> {
        self.0.iter().map(|case| case.picture()).collect()
    }
}

impl Display for Disjunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_slice() {
            [] => f.write_str("false"),
            cases => separated(cases, " || ").fmt(f),
        }
    }
}
