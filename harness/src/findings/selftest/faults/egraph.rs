//! Faults in the e-graph domains.

use domains::base::{BaseDomain, Constraint, Expr, Symbol, Var};
use domains::domain::ProgramDomain;
use domains::egraph::{Bases, EGraph, EGraphDomain, Succession};
use domains::lang::{Action, Relation};
use domains::lattice::Lattice;
use domains::numeric::compiled::Zones;

use super::{Fault, Hooks};

pub(super) fn faults() -> Vec<Fault> {
    vec![
        over::<Credulous>(
            "fact-survives-aliased-write",
            "keys that are not known to be equal are taken to differ",
            Hooks::faithful(),
        ),
        over::<Succession>(
            "fact-survives-callee-write",
            "a call without a result that writes only maps is taken to change nothing",
            Hooks {
                leave: |real, caller, exit, call| {
                    let mut written = real.program[call.callee].footprint.written.iter();
                    match call.result.is_none() && written.all(|&it| real.program[it].is_map()) {
                        true => caller.clone(),
                        false => real.domain.leave(caller, exit, call),
                    }
                },
                ..Hooks::faithful()
            },
        ),
        over::<Succession>(
            "join-keeps-one-sided-terms",
            "a join keeps the equalities of applications that only its left side has",
            Hooks {
                join: |state: &mut EGraph, other| {
                    let mut facts = state.to_predicate();
                    facts.retain(|fact| fact.relation == Relation::Eq && is_alien(fact));
                    state.join_with(other);
                    facts.iter().for_each(|fact| state.constrain(fact));
                },
                ..Hooks::faithful()
            },
        ),
        over::<Succession>(
            "order-ignores-terms",
            "the order compares what is known of variables, and not of applications",
            Hooks {
                leq: |own: &EGraph, other| {
                    let is_met = |fact: &Constraint| is_alien(fact) || own.entails(fact);
                    own.leq(other) || other.to_predicate().iter().all(is_met)
                },
                ..Hooks::faithful()
            },
        ),
        over::<Succession>(
            "deleted-object-stays-live",
            "`delete` keeps the facts that say an object is live",
            Hooks {
                execute: |real, state, edge| {
                    if !matches!(edge.action, Action::Delete(_)) {
                        real.domain.execute(state, edge);
                    }
                },
                ..Hooks::faithful()
            },
        ),
    ]
}

/// The e-graph over zones and this version of heap succession.
fn over<S: BaseDomain>(name: &str, summary: &str, hooks: Hooks<EGraphDomain>) -> Fault {
    let build = |program| EGraphDomain::new(program, Bases::default().with::<Zones>().with::<S>());
    Fault::domain("egraph+succession+zones", hooks.around(name, summary, build))
}

fn is_alien(fact: &Constraint) -> bool {
    [&fact.left, &fact.right].iter().any(|side| {
        matches!(side, Expr::Apply(Symbol::Select | Symbol::Uninterpreted(_), on) if !on.is_empty())
    })
}

/// Heap succession that mistakes "may differ" for "must differ".
#[derive(Clone, Debug)]
struct Credulous(Succession);

impl Lattice for Credulous {
    fn bottom() -> Self {
        Credulous(Succession::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
    }

    fn widen_with(&mut self, next: &Self) {
        self.0.widen_with(&next.0);
    }
}

impl BaseDomain for Credulous {
    fn top() -> Self {
        Credulous(Succession::top())
    }

    fn constrain(&mut self, constraint: &Constraint) {
        self.0.constrain(constraint);
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.0.assign(target, value);
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(keep);
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        self.0.rename(pairs);
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        self.0.to_predicate()
    }

    fn understands(symbol: Symbol, arguments: &[Expr]) -> bool {
        Succession::understands(symbol, arguments)
    }

    fn equivalent_expr(
        &self,
        expr: &Expr,
        variable: Var,
        holds: &dyn Fn(&Constraint) -> bool,
    ) -> Option<Expr> {
        self.0.equivalent_expr(expr, variable, &|asked| match asked.relation {
            Relation::Ne => !holds(&asked.negated()),
            _ => holds(asked),
        })
    }
}
