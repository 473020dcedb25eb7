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

use super::closure::Paths;
use super::compiled::Rule;
use super::rules::{Conclusion, Inference};
use super::{Class, Classes, Logic, Meaning, Predicate, Row, Structure, Term};

/// No concrete structure fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

impl Logic {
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
                (&sharpening.structure.values, &sharp.values, sharp.values.place(predicate));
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

struct Sharpening<'a> {
    logic: &'a Logic,
    structure: &'a mut Structure,
    pending: FixedBitSet,
}

impl Sharpening<'_> {
    fn run(mut self) -> Result<(), Infeasible> {
        while !self.pending.is_clear() {
            for (index, &rule) in self.logic.rules.iter().enumerate() {
                if self.pending.contains(index) {
                    self.pending.remove(index);
                    self.apply(&self.logic.plans.rules[rule].0)?;
                }
            }
        }
        Ok(())
    }

    fn wake(&mut self, changed: Predicate) {
        let (list, place) = self.logic.vocabulary.place(changed);
        self.logic.readers[list][place].iter().for_each(|&rule| self.pending.insert(rule));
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
        let declaration = &self.logic.vocabulary[predicate];
        let is_pointer = matches!(declaration.meaning, Meaning::Function);
        for keys in self.structure.keys(&declaration.sorts) {
            let row = self.structure.row(predicate, &keys);
            // After a join, a pointer may be certain on a class that may be empty. Refuting it empties that.
            let may_empty = is_pointer
                && !value
                && keys.iter().any(|&key| !self.structure.present.contains(key));
            let open = if checks || may_empty { row.may_be(!value) } else { row.unknown() };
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
