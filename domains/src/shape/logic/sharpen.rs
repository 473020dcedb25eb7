//! Sharpening (McCloskey, §2.5): runs the rules that definitions imply until none has more to say.
//!
//! **Invariant.** A concrete structure that embeds before, and obeys the definitions, embeds after
//! by the same map.
//!
//! **Why it is sound, and ends.** A rule takes a value from a tuple only if no such structure has it
//! there. A tuple left with no value has an empty class; if all its classes are present, there is no
//! such structure at all. Rules only remove values and doubts, of which there are finitely many.
//!
//! **Example.** `shared(next)` is 0 on the individual `b`, `next(a, b)` is 1 and `next(c, b)` is ½.
//! A second pointer would make `b` shared, so `next(c, b)` becomes 0.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::closure::{self, Paths};
use super::difference::Difference;
use super::rules::{self, Conclusion, Inference};
use super::structure::Values;
use super::{
    Class, Classes, Direction, Formula, Meaning, Predicate, Query, Row, Structure, Term, Var,
    Vocabulary,
};

/// No concrete structure fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

/// A vocabulary with its formulas planned.
pub struct Logic {
    vocabulary: Vocabulary,
    definitions: Vec<Option<Definition>>,
    rules: Vec<Rule>,
    /// For each predicate, the rules to run again when it changes.
    readers: Vec<Vec<usize>>,
    /// For each sort, the rules to run again when more is known of its nodes.
    sort_readers: Vec<FixedBitSet>,
    pub(super) blank: Values,
}

pub(super) struct Definition {
    holds: Query,
    fails: Query,
    pub differences: Vec<Difference>,
}

impl Definition {
    fn new(formula: &Formula, parameters: &[Var]) -> Definition {
        let plan = |formula: &Formula| Query::new(formula, parameters);
        let difference = |cause| Difference {
            cause,
            up: plan(&formula.change(Direction::Up, cause)),
            down: plan(&formula.change(Direction::Down, cause)),
        };
        let differences = formula.predicates().into_iter().map(difference).collect();
        Definition { holds: plan(formula), fails: plan(&!formula.clone()), differences }
    }

    /// The values in `row` that the formula allows.
    pub fn narrow(&self, structure: &Structure, keys: &[Class], row: Row) -> Row {
        Row {
            holds: self.holds.may_hold(structure.into(), keys, row.holds),
            fails: self.fails.may_hold(structure.into(), keys, row.fails),
        }
    }
}

enum Rule {
    /// A function has one value, and a vacuous tuple has an empty node.
    Consistency(Predicate),
    /// A predicate agrees with its meaning.
    Meaning(Predicate),
    Inference {
        inference: Inference,
        /// It can fire only if this predicate has this value somewhere.
        premise: Option<(Predicate, bool)>,
        /// Whether it also looks for contradictions, which no other rule would find.
        checks: bool,
    },
}

impl Logic {
    /// Plans the definitions, difference formulas and integrity constraints of a vocabulary.
    pub fn new(vocabulary: Vocabulary) -> Logic {
        let (mut definitions, mut rules) = (Vec::new(), Vec::new());
        let mut theorems = vocabulary.constraints().to_vec();
        for (predicate, declaration) in vocabulary.predicates() {
            let mut definition = None;
            match &declaration.meaning {
                Meaning::Defined(formula) => {
                    let parameters = declaration.parameters();
                    definition = Some(Definition::new(formula, &parameters));
                    rules.push((Rule::Meaning(predicate), formula.predicates()));
                    for value in [true, false] {
                        let unless = predicate.of(parameters.iter().copied()).signed(!value);
                        let all =
                            rules::inferences(&parameters, unless, &formula.clone().signed(value));
                        rules.extend(
                            all.into_iter().map(|i| Rule::of(i, Some((predicate, value)), false)),
                        );
                    }
                }
                &Meaning::Closure(step) => {
                    rules.push((Rule::Meaning(predicate), vec![step, predicate]));
                    theorems.extend(closure::axioms(&vocabulary, predicate, step));
                }
                _ => {}
            }
            rules.push((Rule::Consistency(predicate), vec![predicate]));
            definitions.push(definition);
        }
        for theorem in &theorems {
            let mut unchecked = true;
            for inference in rules::inferences(&[], Formula::Constant(false), theorem) {
                let is_literal = matches!(inference.conclusion, Conclusion::Literal(..));
                rules.push(Rule::of(inference, None, is_literal && std::mem::take(&mut unchecked)));
            }
        }
        let mut readers = vec![Vec::new(); definitions.len()];
        let mut sort_readers =
            vec![FixedBitSet::with_capacity(rules.len()); vocabulary.sorts().len()];
        for (index, (rule, inputs)) in rules.iter().enumerate() {
            inputs.iter().for_each(|input| readers[input.index()].push(index));
            for predicate in inputs.iter().copied().chain(rule.subject()) {
                let sorts = &vocabulary[predicate].sorts;
                sorts.iter().for_each(|sort| sort_readers[sort.index()].insert(index));
            }
        }
        let rules = rules.into_iter().map(|(rule, _)| rule).collect();
        Logic {
            blank: Values::blank(&vocabulary),
            vocabulary,
            definitions,
            rules,
            readers,
            sort_readers,
        }
    }

    /// Its predicates.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    pub(super) fn definition(&self, predicate: Predicate) -> &Definition {
        self.definitions[predicate.index()].as_ref().expect("a defined predicate")
    }

    /// Makes a structure more precise, and keeps every concrete structure that embeds in it and
    /// obeys the definitions. Nodes keep their numbers, and those found empty are dropped.
    pub fn sharpen(&self, structure: &mut Structure) -> Result<(), Infeasible> {
        let mut pending = FixedBitSet::with_capacity(self.rules.len());
        pending.insert_range(..);
        Sharpening { logic: self, structure, pending }.run()
    }

    /// As [`Logic::sharpen`], but runs only the rules that can tell it from a structure that was `sharp`.
    pub fn sharpen_since(
        &self,
        structure: &mut Structure,
        sharp: &Structure,
    ) -> Result<(), Infeasible> {
        let pending = FixedBitSet::with_capacity(self.rules.len());
        let mut sharpening = Sharpening { logic: self, structure, pending };
        for sort in self.vocabulary.sorts() {
            let census = |of: &Structure| {
                [!Classes::NONE, of.present, of.summaries].map(|set| set & of.members(sort))
            };
            if census(sharpening.structure) != census(sharp) {
                sharpening.pending.union_with(&self.sort_readers[sort.index()]);
            }
        }
        for (predicate, _) in self.vocabulary.predicates() {
            let (new, old, place) =
                (&sharpening.structure.values, &sharp.values, predicate.place as usize);
            let differs = match predicate.arity() {
                0 | 1 => new.rows[place] != old.rows[place],
                _ => new.matrices[place] != old.matrices[place],
            };
            if differs {
                sharpening.wake(predicate);
            }
        }
        sharpening.run()
    }
}

impl Rule {
    fn of(
        inference: Inference,
        premise: Option<(Predicate, bool)>,
        checks: bool,
    ) -> (Rule, Vec<Predicate>) {
        let mut inputs = inference.inputs.clone();
        if let (Conclusion::Literal(subject, ..), true) = (&inference.conclusion, checks) {
            inputs.push(*subject);
        }
        (Rule::Inference { inference, premise, checks }, inputs)
    }

    fn subject(&self) -> Option<Predicate> {
        match self {
            Rule::Consistency(predicate) | Rule::Meaning(predicate) => Some(*predicate),
            Rule::Inference { inference, .. } => match inference.conclusion {
                Conclusion::Literal(predicate, ..) => Some(predicate),
                Conclusion::Present(_) => None,
            },
        }
    }
}

struct Sharpening<'a> {
    logic: &'a Logic,
    structure: &'a mut Structure,
    pending: FixedBitSet,
}

impl Sharpening<'_> {
    fn run(mut self) -> Result<(), Infeasible> {
        while !self.pending.is_clear() {
            for (index, rule) in self.logic.rules.iter().enumerate() {
                if self.pending.contains(index) {
                    self.pending.remove(index);
                    self.apply(rule)?;
                }
            }
        }
        Ok(())
    }

    fn wake(&mut self, changed: Predicate) {
        self.logic.readers[changed.index()].iter().for_each(|&rule| self.pending.insert(rule));
    }

    fn wake_sorts(&mut self, of: Classes) {
        for (members, readers) in self.structure.members.iter().zip(&self.logic.sort_readers) {
            if members.meets(of) {
                self.pending.union_with(readers);
            }
        }
    }

    fn refine(&mut self, predicate: Predicate, keys: &[Class], old: Row, new: Row) {
        if old != new {
            self.structure.set_row(predicate, keys, new);
            self.wake(predicate);
        }
    }

    fn set_present(&mut self, nodes: Classes) {
        self.wake_sorts(nodes - self.structure.present);
        self.structure.present |= nodes;
    }

    fn apply(&mut self, rule: &Rule) -> Result<(), Infeasible> {
        let vocabulary = &self.logic.vocabulary;
        match *rule {
            Rule::Consistency(predicate) => self.make_consistent(predicate)?,
            Rule::Meaning(predicate) => {
                let declaration = &vocabulary[predicate];
                if let Meaning::Closure(step) = declaration.meaning {
                    for paths in Paths::of(predicate, step, &declaration.sorts, self.structure) {
                        if paths.tighten(self.structure) {
                            self.wake(predicate);
                        }
                    }
                    return Ok(());
                }
                for keys in self.structure.keys(&declaration.sorts) {
                    let old = self.structure.row(predicate, &keys);
                    let new = self.logic.definition(predicate).narrow(self.structure, &keys, old);
                    self.refine(predicate, &keys, old, new);
                }
            }
            Rule::Inference { ref inference, premise, checks } => {
                if premise.is_none_or(|(predicate, value)| self.is_somewhere(predicate, value)) {
                    self.infer(inference, checks);
                }
            }
        }
        Ok(())
    }

    fn is_somewhere(&self, predicate: Predicate, value: bool) -> bool {
        let certain = |row: Row| !(row.may_be(value) - row.may_be(!value)).is_empty();
        predicate.arity() > 1 || certain(self.structure.row(predicate, &[]))
    }

    fn infer(&mut self, Inference { conclusion, escape, .. }: &Inference, checks: bool) {
        let (predicate, arguments, value) = match *conclusion {
            Conclusion::Literal(predicate, ref arguments, value) => (predicate, arguments, value),
            Conclusion::Present(sort) => {
                let doubtful = self.structure.members(sort) - self.structure.present;
                let needed = doubtful - escape.may_hold((&*self.structure).into(), &[], doubtful);
                return self.set_present(needed);
            }
        };
        for keys in self.structure.keys(&self.logic.vocabulary[predicate].sorts) {
            let row = self.structure.row(predicate, &keys);
            let open = if checks { row.may_be(!value) } else { row.unknown() };
            if open.is_empty() {
                continue;
            }
            let mut given: SmallVec<[Class; 2]> = SmallVec::new();
            // The tuples of a repeated variable are all of a node's only if it is single (McCloskey, Example 32).
            let fitting = |at: usize| match arguments.get(at) {
                Some(&Term::Fixed(node)) => Some(Classes::from(node)),
                Some(term) => {
                    let earlier = arguments[..at].iter().position(|other| other == term)?;
                    Some(Classes::from(keys[earlier]) - self.structure.summaries)
                }
                None => None,
            };
            let fits = keys.iter().enumerate().all(|(at, &key)| match fitting(at) {
                Some(nodes) => nodes.contains(key),
                None => {
                    given.push(key);
                    true
                }
            });
            if fits {
                let open = open
                    & fitting(keys.len())
                        .unwrap_or(!Classes::from(Class::UNDEFINED).when(!arguments.is_empty()));
                let forced = open - escape.may_hold((&*self.structure).into(), &given, open);
                self.refine(predicate, &keys, row, row.forced(forced, value));
            }
        }
    }

    fn make_consistent(&mut self, predicate: Predicate) -> Result<(), Infeasible> {
        let declaration = &self.logic.vocabulary[predicate];
        let range = self.structure.range(&self.logic.vocabulary, predicate);
        let mut empty = Classes::NONE;
        for keys in self.structure.keys(&declaration.sorts) {
            let doubtful = keys.iter().copied().collect::<Classes>() - self.structure.present;
            let mut row = self.structure.row(predicate, &keys);
            if matches!(declaration.meaning, Meaning::Function) {
                let old = row;
                row = self.one_value(row, range, doubtful.is_empty());
                self.refine(predicate, &keys, old, row);
            }
            let vacuous = range - row.holds - row.fails;
            if doubtful.is_empty() {
                empty |= vacuous;
            } else if doubtful.len() == 1 && vacuous.meets(self.structure.present | doubtful) {
                empty |= doubtful;
            }
        }
        if empty.meets(self.structure.present) {
            return Err(Infeasible);
        }
        self.wake_sorts(empty);
        self.structure.remove(empty);
        Ok(())
    }

    /// A function's row, given that it holds exactly once.
    fn one_value(&mut self, mut row: Row, range: Classes, keys_exist: bool) -> Row {
        let certain = range - row.fails;
        if let Some(value) = (certain & self.structure.present).into_iter().next() {
            row.holds &= value;
        }
        if keys_exist {
            self.wake_sorts(certain & self.structure.summaries);
            self.structure.summaries -= certain;
        }
        if let Some(value) = row.holds.single() {
            row.fails -= Classes::from(value) - self.structure.summaries;
            self.set_present(row.holds.when(keys_exist));
        }
        if row.holds.is_empty() { Row::default() } else { row }
    }
}
