//! A run's memory as a two-valued structure.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::concrete::{Entries, Frame, ObjectId, State, Value};
use crate::lang::{Int, Type, VarId};
use crate::shape::logic::{Formula, Meaning, Predicate, Sort, Term, Var};
use crate::shape::model::{Atom, Core, Measure, Model, Quantity, Storage, Universe};

/// A set of the individuals of one sort, by their positions. A sort with more is not examined.
pub(super) type Set = u128;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Individual {
    /// `null` comes first in its sort.
    Value(Value),
    /// By its depth in the call stack.
    Frame(usize),
    /// One of the terms that are no key.
    OtherTerm(u8),
}

const NULL: Individual = Individual::Value(Value::Null);

/// The integers are infinite, so a sort of them has just the keys in use and the values that
/// predicates compare with, each with its neighbours. Every other integer is like one of those.
pub(super) struct Memory<'a> {
    pub model: &'a Model,
    state: &'a State<'a>,
    /// The defined entries of each storage.
    contents: FxHashMap<Storage, FxHashMap<Vec<Individual>, Individual>>,
    /// The sites of the calls that have not returned, by the depth of their callers.
    calls: Vec<usize>,
    /// By sort.
    pub individuals: Vec<Vec<Individual>>,
    /// By predicate, and then by all arguments but the last. A nullary one uses position 0.
    rows: Vec<Vec<Set>>,
}

pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl<'a> Memory<'a> {
    pub fn of(model: &'a Model, state: &'a State<'a>) -> Option<Memory<'a>> {
        let calls = state.frames().iter().filter_map(|frame| frame.call);
        let mut memory = Memory {
            model,
            state,
            contents: FxHashMap::default(),
            calls: calls.map(|edge| model.site_of_edge(edge)).collect::<Option<_>>()?,
            individuals: Vec::new(),
            rows: Vec::new(),
        };
        memory.read_state();
        memory.individuals = model.vocabulary().sorts().map(|sort| memory.universe(sort)).collect();
        if memory.individuals.iter().any(|all| all.len() > Set::BITS as usize) {
            return None;
        }
        memory.sample_compared_integers()?;
        for (predicate, _) in model.vocabulary().predicates() {
            let rows = memory.interpret(predicate);
            memory.rows.push(rows);
        }
        Some(memory)
    }

    fn read_state(&mut self) {
        let (state, program, layout) = (self.state, &*self.model.program, &self.model.layout);
        for &global in program.globals() {
            self.record(global, state.variable(global), state.entries(global));
        }
        let mut top = NULL;
        for (depth, frame) in state.frames().iter().enumerate() {
            let site = self.calls.get(depth).map(|&site| &layout.sites[site]);
            for &local in &program[program[frame.node].procedure].locals {
                let survives = site.is_none_or(|site| site.surviving.contains(&local));
                let value = self.local(frame, local).filter(|_| survives || layout.is_kept(local));
                match site {
                    Some(site) if site.pushes => {
                        let entry = value.map(|value| {
                            (vec![Individual::Frame(depth)], Individual::Value(value.clone()))
                        });
                        self.contents.entry(Storage::Saved(local)).or_default().extend(entry);
                    }
                    _ => self.record(local, value, frame.local_entries(program, local)),
                }
            }
            if site.is_some_and(|site| site.pushes) {
                let below = std::mem::replace(&mut top, Individual::Frame(depth));
                self.contents.entry(Storage::Below).or_default().insert(vec![top.clone()], below);
            }
        }
        self.contents.entry(Storage::Top).or_default().insert(Vec::new(), top);
    }

    fn local(&self, frame: &'a Frame, local: VarId) -> Option<&'a Value> {
        let program = &*self.model.program;
        let initial = program[local].initial.filter(|_| self.model.layout.is_kept(local));
        frame.local(program, initial.unwrap_or(local))
    }

    fn record(&mut self, variable: VarId, value: Option<&Value>, entries: Option<&Entries>) {
        if self.model.layout.place(variable).is_none() {
            return;
        }
        let is_readable = |key: &Value| key.as_object().is_none() || self.state.is_live(key);
        let entries =
            entries.into_iter().flatten().filter(|(keys, _)| keys.iter().all(is_readable));
        let all = entries
            .map(|(keys, value)| (&keys[..], value))
            .chain(value.map(|value| (&[][..], value)));
        let wrap = |value: &Value| Individual::Value(value.clone());
        let all = all.map(|(keys, value)| (keys.iter().map(wrap).collect(), wrap(value)));
        self.contents.insert(Storage::Variable(variable), all.collect());
    }

    fn universe(&self, sort: Sort) -> Vec<Individual> {
        let mut all = BTreeSet::new();
        for (storage, place) in &self.model.layout.places {
            for (keys, value) in self.contents.get(storage).into_iter().flatten() {
                all.extend(
                    keys.iter()
                        .zip(&place.keys)
                        .filter(|(_, of)| **of == sort)
                        .map(|(key, _)| key.clone()),
                );
                all.extend(
                    place.value.filter(|&f| self.model.range_of(f) == sort).map(|_| value.clone()),
                );
            }
        }
        match self.model.layout.universes[sort.index()].0 {
            Universe::Objects(ty) => {
                let objects =
                    self.state.objects().iter().zip(0..).filter(|(o, _)| o.live && o.ty == ty);
                all.extend(
                    objects
                        .map(|(_, id)| Individual::Value(Value::Object(ObjectId(id))))
                        .chain([NULL]),
                );
            }
            Universe::Frames => {
                let frames = self.contents.get(&Storage::Below).into_iter().flatten();
                all.extend(frames.map(|(keys, _)| keys[0].clone()).chain([NULL]));
            }
            Universe::Keys(Type::Int) => {
                let keys: Vec<Int> = all.iter().filter_map(Individual::integer).cloned().collect();
                all.extend(keys.iter().chain([&Int::ZERO]).flat_map(neighbours));
            }
            Universe::Keys(_) => all.extend([0, 1].map(Individual::OtherTerm)),
        }
        all.into_iter().collect()
    }

    /// Adds the integers at which an atom may change its value.
    fn sample_compared_integers(&mut self) -> Option<()> {
        for atom in &self.model.layout.atoms {
            let Some(&(weight, _, Some(own))) =
                atom.terms.iter().find(|(_, q, _)| *q == Quantity::VALUE)
            else {
                continue;
            };
            let sorts = &self.model.vocabulary()[atom.predicate].sorts;
            let mut lines = BTreeSet::new();
            for tuple in self.tuples(sorts).filter(|tuple| tuple[own] == 0) {
                let others =
                    atom.terms.iter().filter(|(_, quantity, _)| *quantity != Quantity::VALUE);
                let stored =
                    others.map(|&(weight, quantity, key)| match self.measure_of(quantity) {
                        Measure::Stored(_) => Some(
                            weight * self.measure(quantity, key.map(|k| (sorts[k], tuple[k])))?,
                        ),
                        _ => None,
                    });
                lines.extend(stored.sum::<Option<Int>>().map(|sum| (atom.bound - sum) * weight));
            }
            let all = &mut self.individuals[sorts[own].index()];
            all.extend(lines.iter().flat_map(neighbours));
            all.sort();
            all.dedup();
            (all.len() <= Set::BITS as usize).then_some(())?;
        }
        Some(())
    }

    pub fn size(&self, sort: Sort) -> usize {
        self.individuals[sort.index()].len()
    }

    /// Every choice of up to two individuals of these sorts. Unused positions are 0.
    pub fn tuples(&self, sorts: &[Sort]) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [firsts, seconds] = [0, 1].map(|at| sorts.get(at).map_or(1, |&sort| self.size(sort)));
        (0..firsts).flat_map(move |first| (0..seconds).map(move |second| [first, second]))
    }

    fn position(&self, predicate: Predicate, keys: &[usize]) -> usize {
        match keys {
            [first, second] => {
                first * self.size(self.model.vocabulary()[predicate].sorts[1]) + second
            }
            _ => keys.first().copied().unwrap_or(0),
        }
    }

    /// The last arguments of which a predicate holds. A function's is empty where it is undefined.
    pub fn row(&self, predicate: Predicate, keys: &[usize]) -> Set {
        self.rows[predicate.index()][self.position(predicate, keys)]
    }

    pub fn holds(&self, predicate: Predicate, arguments: &[usize]) -> bool {
        let (last, keys) = arguments.split_last().unwrap_or((&0, &[]));
        self.row(predicate, keys) >> last & 1 == 1
    }

    pub fn measure_of(&self, quantity: Quantity) -> Measure {
        self.model.layout.quantities[quantity.0 as usize].1
    }

    /// A quantity on an individual, or without a key; `None` if it is undefined.
    pub fn measure(&self, quantity: Quantity, key: Option<(Sort, usize)>) -> Option<Int> {
        let individual = key.map(|(sort, position)| &self.individuals[sort.index()][position]);
        match self.measure_of(quantity) {
            Measure::Zero => Some(Int::ZERO),
            Measure::Value => individual?.integer().cloned(),
            Measure::Stored(storage) => {
                let keys = individual.map_or(&[][..], std::slice::from_ref);
                self.contents.get(&storage)?.get(keys)?.integer().cloned()
            }
            Measure::Count(counted) => {
                Some(self.row(counted, key.map(|(_, key)| key).as_slice()).count_ones().into())
            }
            Measure::Size | Measure::Passed => None,
        }
    }

    fn interpret(&self, predicate: Predicate) -> Vec<Set> {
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
                tabulate(&mut |arguments| {
                    bound.clear();
                    bound.extend(parameters.iter().copied().zip(arguments.iter().copied()));
                    self.satisfies(formula, &mut bound)
                })
            }
            Meaning::Closure(step) => {
                let mut rows = self.rows[step.index()].clone();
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
                let atom = self.model.layout.atoms.iter().find(|atom| atom.predicate == predicate);
                tabulate(&mut |arguments| {
                    atom.is_some_and(|atom| self.compares(atom, sorts, arguments))
                })
            }
            Meaning::Function | Meaning::Relation => {
                let mut rows = vec![0; self.tuples(key_sorts).count()];
                for tuple in self.core_tuples(predicate, sorts) {
                    let find = |(individual, sort): (&Individual, &Sort)| {
                        self.individuals[sort.index()].binary_search(individual)
                    };
                    let positions: Vec<_> = tuple.iter().zip(sorts).flat_map(find).collect();
                    let (last, keys) = positions.split_last().unwrap_or((&0, &[]));
                    rows[self.position(predicate, keys)] |= 1 << last;
                }
                rows
            }
        }
    }

    fn core_tuples(&self, predicate: Predicate, sorts: &[Sort]) -> Vec<Vec<Individual>> {
        let cores = &self.model.layout.cores;
        let position =
            cores.binary_search_by_key(&predicate, |(core, _)| *core).expect("a core predicate");
        let entries = |storage| self.contents.get(&storage).into_iter().flatten();
        let depths = |site| self.calls.iter().enumerate().filter(move |&(_, &other)| other == site);
        match cores[position].1 {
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
            Core::Called(site) => depths(site).map(|_| Vec::new()).collect(),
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

    fn satisfies(&self, formula: &Formula, bound: &mut Vec<(Var, usize)>) -> bool {
        let value = |term: &Term| match term {
            Term::Var(variable) => {
                bound.iter().rfind(|(known, _)| known == variable).expect("a bound variable").1
            }
            Term::Fixed(_) => 0,
        };
        let values =
            |terms: &[Term]| terms.iter().map(value).collect::<smallvec::SmallVec<[_; 3]>>();
        let (variable, range, body, wanted) = match formula {
            Formula::Constant(value) => return *value,
            Formula::Atom(predicate, arguments) => {
                return self.holds(*predicate, &values(arguments));
            }
            Formula::Equal(left, right) => return value(left) == value(right),
            Formula::Not(inner) => return !self.satisfies(inner, bound),
            Formula::And(parts) => return parts.iter().all(|part| self.satisfies(part, bound)),
            Formula::Or(parts) => return parts.iter().any(|part| self.satisfies(part, bound)),
            Formula::Exists(variable, body) => (variable, Set::MAX, body, true),
            Formula::Forall(variable, body) => (variable, Set::MAX, body, false),
            Formula::Read(variable, function, keys, body) => {
                (variable, self.row(*function, &values(keys)), body, true)
            }
            Formula::Future(_) | Formula::Changes(..) | Formula::Apart(..) => {
                unreachable!("not in a definition")
            }
        };
        let found = members(range)
            .take_while(|&individual| individual < self.size(variable.sort))
            .any(|individual| {
                bound.push((*variable, individual));
                let holds = self.satisfies(body, bound);
                bound.pop();
                holds == wanted
            });
        found == wanted
    }

    pub fn show(&self, sort: Sort, position: usize) -> String {
        match &self.individuals[sort.index()][position] {
            Individual::Value(value) => self.state.show(value),
            Individual::Frame(depth) => format!("frame {depth}"),
            Individual::OtherTerm(_) => "another term".to_owned(),
        }
    }
}

impl Individual {
    fn integer(&self) -> Option<&Int> {
        match self {
            Individual::Value(value) => value.as_int(),
            _ => None,
        }
    }
}

fn neighbours(integer: &Int) -> impl Iterator<Item = Individual> {
    (-2..=2).map(move |offset| Individual::Value(Value::Int(integer + offset)))
}
