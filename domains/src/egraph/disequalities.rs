//! A base domain of values that differ. It tells objects apart, from each other and from `null`.

use std::rc::Rc;

use crate::base::{BaseDomain, Constraint, Expr, Symbol, Var};
use crate::lang::{Int, Relation};
use crate::lattice::Lattice;
use crate::size_limit::SizeLimit;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Atom {
    Var(Var),
    Constant(Int),
}

/// A variable, and a later variable or a constant.
type Pair = (Var, Atom);

/// Objects that all differ take quadratic room. This is enough for 128 of them.
const PAIR_LIMIT: SizeLimit = SizeLimit::new(8256, 3);

/// A conjunction of `x != y` and `x != 3`, sorted; `None` is bottom.
#[derive(Clone, Debug)]
pub(super) struct Disequalities(Option<Rc<Vec<Pair>>>);

fn atom(expr: &Expr) -> Option<Atom> {
    match expr {
        Expr::Var(variable) => Some(Atom::Var(*variable)),
        Expr::Constant(value) => Some(Atom::Constant(value.clone())),
        Expr::Apply(..) => None,
    }
}

fn pair(first: Atom, second: Atom) -> Option<Pair> {
    match (first, second) {
        (Atom::Var(first), Atom::Var(second)) => {
            Some((first.min(second), Atom::Var(first.max(second))))
        }
        (Atom::Var(variable), constant) | (constant, Atom::Var(variable)) => {
            Some((variable, constant))
        }
        _ => None,
    }
}

impl Disequalities {
    fn pairs(&self) -> &[Pair] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn has(&self, pair: &Pair) -> bool {
        self.pairs().binary_search(pair).is_ok()
    }

    fn separate(&mut self, first: Atom, second: Atom) {
        if first == second {
            self.0 = None;
        } else if let (Some(pairs), Some(pair)) = (&mut self.0, pair(first, second))
            && pairs.len() < PAIR_LIMIT.get()
            && let Err(position) = pairs.binary_search(&pair)
        {
            Rc::make_mut(pairs).insert(position, pair);
        }
    }

    /// Makes `heir` differ from all that `source` differs from.
    fn inherit(&mut self, heir: &Atom, source: &Atom) {
        let other = |(first, second): &Pair| match Atom::Var(*first) {
            first if first == *source => Some(second.clone()),
            first => (second == source).then_some(first),
        };
        let others: Vec<Atom> = self.pairs().iter().filter_map(other).collect();
        others.into_iter().for_each(|other| self.separate(heir.clone(), other));
    }

    fn keep(&mut self, keep: impl Fn(&Pair) -> bool) {
        if let Some(pairs) = &mut self.0
            && !pairs.iter().all(&keep)
        {
            Rc::make_mut(pairs).retain(keep);
        }
    }
}

impl Lattice for Disequalities {
    fn bottom() -> Self {
        Disequalities(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let mut own = self.pairs().iter();
        let is_superset = other.pairs().iter().all(|pair| own.any(|own| own == pair));
        self.is_bottom() || !other.is_bottom() && is_superset
    }

    fn join_with(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (None, _) => self.clone_from(other),
            (_, None) => {}
            _ => self.keep(|pair| other.has(pair)),
        }
    }

    fn widen_with(&mut self, next: &Self) {
        self.join_with(next);
    }
}

impl BaseDomain for Disequalities {
    fn top() -> Self {
        Disequalities(Some(Rc::default()))
    }

    fn constrain(&mut self, constraint: &Constraint) {
        let (Some(left), Some(right)) = (atom(&constraint.left), atom(&constraint.right)) else {
            return;
        };
        match (constraint.relation, &left, &right) {
            (Relation::Eq, ..) => {
                self.inherit(&left, &right);
                self.inherit(&right, &left);
            }
            // Every loop compares with constants, and any numeric domain keeps such bounds.
            (Relation::Ne, ..) | (Relation::Lt | Relation::Gt, Atom::Var(_), Atom::Var(_)) => {
                self.separate(left, right);
            }
            _ => {}
        }
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        if *value != target.into() {
            self.eliminate(target);
            if let Some(source) = atom(value) {
                self.inherit(&Atom::Var(target), &source);
            }
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.keep(|(first, second)| keep(*first) && !matches!(second, Atom::Var(v) if !keep(*v)));
    }

    fn rename(&mut self, renaming: &[(Var, Var)]) {
        if self.pairs().is_empty() {
            return;
        }
        let rename = |atom: Atom| {
            let found = renaming.iter().find(|(from, _)| atom == Atom::Var(*from));
            found.map_or(atom, |&(_, to)| Atom::Var(to))
        };
        let renamed = |(a, b): &Pair| pair(rename(Atom::Var(*a)), rename(b.clone()));
        let mut pairs: Vec<Pair> = self.pairs().iter().filter_map(renamed).collect();
        pairs.sort_unstable();
        self.0 = Some(Rc::new(pairs));
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        let fact = |(first, second): &Pair| match second {
            Atom::Var(second) => Expr::from(*first).compared(Relation::Ne, *second),
            Atom::Constant(second) => Expr::from(*first).compared(Relation::Ne, second.clone()),
        };
        let contradiction = self.is_bottom().then(Constraint::unsatisfiable);
        self.pairs().iter().map(fact).chain(contradiction).collect()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let asked = || pair(atom(&constraint.left)?, atom(&constraint.right)?);
        self.is_bottom()
            || constraint.relation == Relation::Ne && asked().is_some_and(|pair| self.has(&pair))
    }

    fn understands(_: Symbol, _: &[Expr]) -> bool {
        false
    }

    fn hit_limit(&self) -> bool {
        self.pairs().len() == PAIR_LIMIT.get()
    }
}
