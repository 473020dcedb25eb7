//! The heap-succession domain (the paper's §4.2).

use crate::base::{BaseDomain, Constraint, Expr, Symbol, Var};
use crate::lang::Relation;
use crate::lattice::Lattice;

/// Knows which maps came from which by writes, and so can move a read from an old map to a new one.
///
/// It understands `after = store(before, keys…, value)`. A write with fewer keys than a read
/// replaces every entry that begins with those keys. Whether two keys differ it asks the domains
/// beside it.
#[derive(Clone, Debug)]
pub struct Succession {
    /// Sorted; `None` is bottom.
    steps: Option<Vec<Step>>,
}

/// `after` is `before` with these writes. The maps in between have been eliminated.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    before: Var,
    after: Var,
    writes: Vec<Write>,
}

/// Each part is a variable, a constant or unknown.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Write {
    keys: Vec<Expr>,
    value: Expr,
}

impl Step {
    /// The step from some map to `after`, if `stores` is writes on a variable.
    fn new(after: Var, mut stores: &Expr) -> Option<Step> {
        let atom = |part: &Expr| match part {
            Expr::Apply(..) => Expr::UNKNOWN,
            atom => atom.clone(),
        };
        let mut writes = Vec::new();
        while let Expr::Apply(Symbol::Store, arguments) = stores {
            let [map, keys @ .., value] = arguments.as_slice() else { return None };
            writes.push(Write { keys: keys.iter().map(atom).collect(), value: atom(value) });
            stores = map;
        }
        writes.reverse();
        match *stores {
            Expr::Var(before) if !writes.is_empty() => Some(Step { before, after, writes }),
            _ => None,
        }
    }

    /// Whether `other` is this step with some of its parts unknown.
    fn implies(&self, other: &Step) -> bool {
        let part = |(own, other): (&Expr, &Expr)| own == other || *other == Expr::UNKNOWN;
        let write = |(own, other): (&Write, &Write)| {
            own.keys.len() == other.keys.len()
                && own.keys.iter().zip(&other.keys).chain([(&own.value, &other.value)]).all(part)
        };
        (self.before, self.after, self.writes.len())
            == (other.before, other.after, other.writes.len())
            && self.writes.iter().zip(&other.writes).all(write)
    }

    fn substitute(&mut self, image: impl Fn(Var) -> Expr) {
        for map in [&mut self.before, &mut self.after] {
            if let Expr::Var(renamed) = image(*map) {
                *map = renamed;
            }
        }
        let parts = self.writes.iter_mut().flat_map(|w| w.keys.iter_mut().chain([&mut w.value]));
        for part in parts {
            if let Expr::Var(variable) = part {
                *part = image(*variable);
            }
        }
    }
}

impl Write {
    /// Whether `read`, at `keys`, is the same afterwards: the write goes elsewhere, or puts there
    /// what it already holds.
    fn spares(&self, read: &Expr, keys: &[Expr], holds: &dyn Fn(&Constraint) -> bool) -> bool {
        let known = |part: &Expr, relation, other: &Expr| {
            *part != Expr::UNKNOWN && holds(&part.clone().compared(relation, other.clone()))
        };
        self.keys.iter().zip(keys).any(|(own, key)| own != key && known(own, Relation::Ne, key))
            || self.keys.len() == keys.len() && known(&self.value, Relation::Eq, read)
    }
}

impl Succession {
    fn steps(&self) -> &[Step] {
        self.steps.as_deref().unwrap_or_default()
    }

    fn change(&mut self, change: impl FnOnce(&mut Vec<Step>)) {
        if let Some(steps) = &mut self.steps {
            change(steps);
            steps.retain(|step| step.before != step.after);
            steps.sort();
            steps.dedup();
        }
    }

    fn knows(&self, step: &Step) -> bool {
        self.steps().iter().any(|own| own.implies(step))
    }

    /// Says of `heir` all that is known of `source`.
    fn inherit(&mut self, heir: &Expr, source: &Expr) {
        let Expr::Var(source) = *source else { return };
        self.change(|steps| {
            let image =
                |variable: Var| if variable == source { heir.clone() } else { variable.into() };
            let mut copies = steps.clone();
            copies.iter_mut().for_each(|step| step.substitute(image));
            steps.append(&mut copies);
        });
    }
}

/// Replaces the steps into and out of `map` by steps across it.
fn bypass(steps: &mut Vec<Step>, map: Var) {
    let into: Vec<_> = steps.extract_if(.., |step| step.after == map).collect();
    let out: Vec<_> = steps.extract_if(.., |step| step.before == map).collect();
    // Of several ways between two maps one is enough, and keeps their number from multiplying.
    for (first, second) in into.iter().flat_map(|first| out.iter().map(move |next| (first, next))) {
        let (before, after) = (first.before, second.after);
        if before != after && !steps.iter().any(|s| (s.before, s.after) == (before, after)) {
            steps.push(Step {
                before,
                after,
                writes: [&first.writes[..], &second.writes].concat(),
            });
        }
    }
}

impl Lattice for Succession {
    fn bottom() -> Self {
        Succession { steps: None }
    }

    fn is_bottom(&self) -> bool {
        self.steps.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || !other.is_bottom() && other.steps().iter().all(|step| self.knows(step))
    }

    fn join_with(&mut self, other: &Self) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            let common: Vec<_> = other.steps().iter().filter(|s| self.knows(s)).cloned().collect();
            self.change(|steps| {
                steps.retain(|step| other.knows(step));
                steps.extend(common);
            });
        }
    }

    fn widen_with(&mut self, next: &Self) {
        // A step can only be weakened as often as it has parts.
        self.join_with(next);
    }
}

impl BaseDomain for Succession {
    fn top() -> Self {
        Succession { steps: Some(Vec::new()) }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        if constraint.relation != Relation::Eq {
            return;
        }
        match (&constraint.left, &constraint.right) {
            (Expr::Var(after), stores @ Expr::Apply(..))
            | (stores @ Expr::Apply(..), Expr::Var(after)) => {
                self.change(|steps| steps.extend(Step::new(*after, stores)));
            }
            (Expr::Apply(..), _) | (_, Expr::Apply(..)) => {}
            (left, right) => {
                self.inherit(left, right);
                self.inherit(right, left);
            }
        }
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        let mut is_mentioned = false;
        value.for_each_var(&mut |variable| is_mentioned |= variable == target);
        self.eliminate(target);
        if !is_mentioned {
            self.constrain(&Expr::from(target).compared(Relation::Eq, value.clone()));
        }
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.change(|steps| {
            let lost = |step: &Step| [step.before, step.after].into_iter().find(|&map| !keep(map));
            while let Some(map) = steps.iter().find_map(lost) {
                bypass(steps, map);
            }
            let image = |variable| if keep(variable) { variable.into() } else { Expr::UNKNOWN };
            steps.iter_mut().for_each(|step| step.substitute(image));
        });
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        let image = |old| pairs.iter().find(|(from, _)| *from == old).map_or(old, |p| p.1).into();
        self.change(|steps| steps.iter_mut().for_each(|step| step.substitute(image)));
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        let store = |map, write: &Write| {
            let parts = write.keys.iter().chain([&write.value]).cloned();
            Expr::Apply(Symbol::Store, [map].into_iter().chain(parts).collect())
        };
        let fact = |step: &Step| {
            let stores = step.writes.iter().fold(step.before.into(), store);
            Expr::from(step.after).compared(Relation::Eq, stores)
        };
        let contradiction = self.is_bottom().then(Constraint::unsatisfiable);
        self.steps().iter().map(fact).chain(contradiction).collect()
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        let asked = match (&constraint.left, constraint.relation) {
            (Expr::Var(after), Relation::Eq) => Step::new(*after, &constraint.right),
            _ => None,
        };
        // An unknown part stands for some value here, but for any value in a question.
        let is_exact = |step: &Step| {
            step.writes.iter().all(|w| w.value != Expr::UNKNOWN && !w.keys.contains(&Expr::UNKNOWN))
        };
        self.is_bottom() || asked.is_some_and(|step| is_exact(&step) && self.knows(&step))
    }

    fn understands(symbol: Symbol, _: &[Expr]) -> bool {
        symbol == Symbol::Store
    }

    fn equivalent_expr(
        &self,
        expr: &Expr,
        variable: Var,
        holds: &dyn Fn(&Constraint) -> bool,
    ) -> Option<Expr> {
        let Expr::Apply(Symbol::Select, arguments) = expr else { return None };
        let (map, keys) = arguments.split_first()?;
        let mut is_in_keys = false;
        keys.iter().for_each(|key| key.for_each_var(&mut |v| is_in_keys |= v == variable));
        if *map != variable.into() || is_in_keys {
            return None;
        }
        let mut successors = self.steps().iter().filter(|step| step.before == variable);
        let step =
            successors.find(|step| step.writes.iter().all(|w| w.spares(expr, keys, holds)))?;
        let moved = [step.after.into()].into_iter().chain(keys.iter().cloned());
        Some(Expr::Apply(Symbol::Select, moved.collect()))
    }
}
