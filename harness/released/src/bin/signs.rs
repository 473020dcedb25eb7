//! A domain from outside the library: the sign of each variable. It gets every command.
//!
//! ```text
//! cargo run -p harness --example signs -- suite --domain signs
//! ```

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::lang::{Arithmetic, Int, Relation};
use domains::lattice::Lattice;
use harness::{DomainEntry, Registry};

/// How a value may compare with 0.
type Set = BTreeSet<Ordering>;

const ANY: [Ordering; 3] = [Less, Equal, Greater];

/// `None` is bottom. A variable that is left out may have any sign.
#[derive(Clone, Debug)]
struct Signs(Option<BTreeMap<Var, Set>>);

/// The signs that an operation can give on operands of these signs.
fn results(
    operation: Arithmetic,
    left: Ordering,
    right: Ordering,
) -> impl Iterator<Item = Ordering> {
    // Magnitudes 1 to 3 show every case: smaller, equal and greater, with and without a remainder.
    let samples = |sign: Ordering| (1..=3).map(move |size| Int::from(size * sign as i32));
    let pairs = samples(left).flat_map(move |a| samples(right).map(move |b| (a.clone(), b)));
    pairs.filter_map(move |(a, b)| operation.apply(&a, &b)).map(|value| value.cmp(&Int::ZERO))
}

impl Signs {
    fn of(&self, expr: &Expr) -> Set {
        match (expr, expr.as_arithmetic(), &self.0) {
            (.., None) => Set::new(),
            (Expr::Constant(value), ..) => [value.cmp(&Int::ZERO)].into(),
            (Expr::Var(name), _, Some(known)) if known.contains_key(name) => known[name].clone(),
            (_, Some((operation, left, right)), _) => {
                let (left, right) = (self.of(left), self.of(right));
                let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
                pairs.flat_map(|(a, b)| results(operation, a, b)).collect()
            }
            _ => ANY.into(),
        }
    }

    fn set(&mut self, variable: Var, signs: Set) {
        match (&mut self.0, signs.len()) {
            (None, _) | (_, 0) => self.0 = None,
            (Some(known), 3) => _ = known.remove(&variable),
            (Some(known), _) => _ = known.insert(variable, signs),
        }
    }

    /// Keeps the signs of `left` with which `left relation right` can hold.
    fn refine(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        let (mut signs, others) = (self.of(left), self.of(right));
        let differences = |a| others.iter().flat_map(move |&b| results(Arithmetic::Subtract, a, b));
        signs.retain(|&sign| differences(sign).any(|difference| relation.holds(difference)));
        match left {
            Expr::Var(variable) => self.set(*variable, signs),
            _ if signs.is_empty() => self.0 = None,
            _ => {}
        }
    }

    fn known(&self) -> impl Iterator<Item = (Var, &Set)> {
        self.0.iter().flatten().map(|(variable, signs)| (*variable, signs))
    }
}

impl Lattice for Signs {
    fn bottom() -> Self {
        Signs(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let within = |(variable, signs): (Var, _)| self.of(&variable.into()).is_subset(signs);
        self.is_bottom() || !other.is_bottom() && other.known().all(within)
    }

    fn join_with(&mut self, other: &Self) {
        let before = if self.is_bottom() { other.clone() } else { self.clone() };
        self.clone_from(&before);
        for (variable, signs) in before.known() {
            self.set(variable, signs | &other.of(&variable.into()));
        }
    }

    /// Every chain is finite, so a join will do.
    fn widen_with(&mut self, next: &Self) {
        self.join_with(next);
    }
}

impl BaseDomain for Signs {
    fn top() -> Self {
        Signs(Some(BTreeMap::new()))
    }

    fn constrain(&mut self, Constraint { left, relation, right }: &Constraint) {
        self.refine(left, *relation, right);
        self.refine(right, relation.mirrored(), left);
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.set(target, self.of(value));
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.0.iter_mut().for_each(|known| known.retain(|&variable, _| keep(variable)));
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        let renamed = |old| pairs.iter().find(|pair| pair.0 == old).map_or(old, |pair| pair.1);
        let rename_all = |known: BTreeMap<_, _>| known.into_iter().map(|(v, s)| (renamed(v), s));
        self.0 = self.0.take().map(|known| rename_all(known).collect());
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        let fact = |(variable, signs): (Var, &Set)| {
            let is_exact = |it: &Relation| ANY.iter().all(|s| it.holds(*s) == signs.contains(s));
            Some(Expr::from(variable).compared(Relation::ALL.into_iter().find(is_exact)?, 0))
        };
        let falsehood = self.is_bottom().then(Constraint::unsatisfiable);
        self.known().filter_map(fact).chain(falsehood).collect()
    }
}

fn main() -> ExitCode {
    harness::main(|| {
        let mut registry = Registry::builtin();
        registry.add_domain(DomainEntry::base::<Signs>("signs", "x < 0, x = 0 or x > 0"));
        registry
    })
}
