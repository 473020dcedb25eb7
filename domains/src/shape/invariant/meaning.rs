//! Evaluates each predicate on a run's memory, straight from its definition.

use super::memory::{Individual, Memory, Set};
use crate::lang::Int;
use crate::shape::logic::{Formula, Meaning, Predicate, Sort, Term, Var};
use crate::shape::model::{Atom, Core};

/// The individual that each variable stands for; the last entry counts.
type Bindings = Vec<(Var, usize)>;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Memory<'_> {
    /// The rows of a predicate, given those of all earlier ones.
    pub(super) fn interpret(&self, predicate: Predicate) -> Vec<Set> {
        let declaration = &self.model.vocabulary()[predicate];
        let (sorts, arity) = (&declaration.sorts[..], declaration.sorts.len());
        let key_sorts = &sorts[..arity.saturating_sub(1)];
        let lasts = sorts.last().map_or(1, |&sort| self.size(sort));
        let tabulate = |holds: &mut dyn FnMut(&[usize]) -> bool| {
            let row = |keys: [usize; 2]| {
                let mut arguments = [keys[0], keys[1], 0];
                (0..lasts).fold(0, |row, last| {
                    arguments[key_sorts.len()] = last;
                    row | Set::from(holds(&arguments[..arity])) << last
                })
            };
            self.tuples(key_sorts).map(row).collect()
        };
        match &declaration.meaning {
            Meaning::Defined(formula) => {
                let (parameters, mut bound) = (declaration.parameters(), Vec::new());
                let Some((&last, keys)) = parameters.split_last() else {
                    return vec![Set::from(self.satisfies(formula, &mut bound))];
                };
                let row = |values: [usize; 2]| {
                    bound.clear();
                    bound.extend(keys.iter().copied().zip(values));
                    self.satisfiers(formula, last, self.everyone(last.sort), &mut bound)
                };
                self.tuples(key_sorts).map(row).collect()
            }
            Meaning::Closure(step) => {
                let mut rows = self.rows(*step).to_vec();
                for paths in rows.chunks_mut(lasts) {
                    for inner in 0..lasts {
                        paths[inner] |= 1 << inner;
                        let onward = paths[inner];
                        paths
                            .iter_mut()
                            .filter(|row| **row >> inner & 1 == 1)
                            .for_each(|row| *row |= onward);
                    }
                }
                rows
            }
            Meaning::Foreign => {
                let atom = self.model.layout.atom(predicate);
                tabulate(&mut |arguments| self.compares(atom, sorts, arguments))
            }
            Meaning::Function | Meaning::Relation => {
                let mut rows = vec![0; self.tuples(key_sorts).count()];
                for tuple in self.core_tuples(predicate, sorts) {
                    let find = |(individual, sort): (&Individual, &Sort)| {
                        self.individuals[sort.index()].binary_search(individual)
                    };
                    let Ok(positions) =
                        tuple.iter().zip(sorts).map(find).collect::<Result<Vec<_>, _>>()
                    else {
                        continue;
                    };
                    let (last, keys) = positions.split_last().unwrap_or((&0, &[]));
                    rows[self.position(predicate, keys)] |= 1 << last;
                }
                rows
            }
        }
    }

    fn core_tuples(&self, predicate: Predicate, sorts: &[Sort]) -> Vec<Vec<Individual>> {
        let entries = |storage| self.contents.get(&storage).into_iter().flatten();
        let depths = |site| self.calls.iter().enumerate().filter(move |&(_, &other)| other == site);
        match self.model.layout.core(predicate) {
            Core::Value(storage) => entries(storage)
                .map(|(keys, value)| [&keys[..], std::slice::from_ref(value)].concat())
                .collect(),
            Core::Defined(storage) => entries(storage).map(|(keys, _)| keys.clone()).collect(),
            Core::Live => {
                let is_live = |individual: &&Individual| match individual {
                    Individual::Value(value) => self.state.is_live(value),
                    _ => true,
                };
                self.individuals[sorts[0].index()]
                    .iter()
                    .filter(is_live)
                    .map(|live| vec![live.clone()])
                    .collect()
            }
            Core::PushedAt(site) => {
                depths(site).map(|(depth, _)| vec![Individual::Frame(depth)]).collect()
            }
        }
    }

    fn compares(&self, atom: &Atom, sorts: &[Sort], arguments: &[usize]) -> bool {
        let is_defined = |&(guard, key): &(Predicate, Option<usize>)| {
            self.holds(guard, key.map(|k| arguments[k]).as_slice())
        };
        let terms = atom.terms.iter().map(|&(weight, quantity, key)| {
            Some(weight * self.measure(quantity, key.map(|key| (sorts[key], arguments[key])))?)
        });
        let bound = Int::from(atom.bound);
        atom.guards.iter().all(is_defined)
            && terms
                .sum::<Option<Int>>()
                .is_some_and(|sum| sum == bound || sum < bound && !atom.is_equation)
    }

    fn satisfies(&self, formula: &Formula, bound: &mut Bindings) -> bool {
        match formula {
            Formula::Constant(value) => *value,
            Formula::Atom(predicate, arguments) => match arguments.split_last() {
                Some((last, keys)) => {
                    self.row_at(*predicate, keys, bound) >> value_of(last, bound) & 1 == 1
                }
                None => self.holds(*predicate, &[]),
            },
            Formula::Equal(left, right) => value_of(left, bound) == value_of(right, bound),
            Formula::Not(inner) => !self.satisfies(inner, bound),
            Formula::And(parts) => parts.iter().all(|part| self.satisfies(part, bound)),
            Formula::Or(parts) => parts.iter().any(|part| self.satisfies(part, bound)),
            Formula::Exists(variable, body) => {
                self.satisfiers(body, *variable, self.everyone(variable.sort), bound) != 0
            }
            Formula::Forall(variable, body) => {
                let everyone = self.everyone(variable.sort);
                self.satisfiers(body, *variable, everyone, bound) == everyone
            }
            Formula::Read(variable, function, keys, body) => {
                let value = self.row_at(*function, keys, bound) & self.everyone(variable.sort);
                self.satisfiers(body, *variable, value, bound) != 0
            }
            Formula::Future(_) | Formula::Changes(..) | Formula::Apart(..) => {
                unreachable!("not in a definition")
            }
        }
    }

    /// The individuals `among` that satisfy a formula as `free`. A row answers for all at once.
    fn satisfiers(&self, formula: &Formula, free: Var, among: Set, bound: &mut Bindings) -> Set {
        let is_free = |term: &Term| matches!(term, Term::Var(variable) if *variable == free);
        match formula {
            _ if among == 0 => 0,
            Formula::Atom(predicate, arguments)
                if arguments
                    .iter()
                    .position(is_free)
                    .is_some_and(|at| at + 1 == arguments.len()) =>
            {
                among & self.row_at(*predicate, &arguments[..arguments.len() - 1], bound)
            }
            Formula::Not(inner) => among & !self.satisfiers(inner, free, among, bound),
            Formula::And(parts) => {
                parts.iter().fold(among, |left, part| self.satisfiers(part, free, left, bound))
            }
            Formula::Or(parts) => parts
                .iter()
                .fold(0, |found, part| found | self.satisfiers(part, free, among & !found, bound)),
            _ => members(among).fold(0, |found, individual| {
                bound.push((free, individual));
                let holds = self.satisfies(formula, bound);
                bound.pop();
                found | Set::from(holds) << individual
            }),
        }
    }

    fn row_at(&self, predicate: Predicate, keys: &[Term], bound: &Bindings) -> Set {
        let key = |at: usize| keys.get(at).map_or(0, |term| value_of(term, bound));
        self.row(predicate, &[key(0), key(1)][..keys.len()])
    }

    fn everyone(&self, sort: Sort) -> Set {
        Set::MAX.checked_shr(Set::BITS - self.size(sort) as u32).unwrap_or(0)
    }
}

fn value_of(term: &Term, bound: &Bindings) -> usize {
    match term {
        Term::Var(variable) => {
            bound.iter().rfind(|(known, _)| known == variable).expect("a bound variable").1
        }
        Term::Fixed(_) => 0,
    }
}
