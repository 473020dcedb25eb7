//! Classes of array indices (McCloskey, §4.2.4): which hold a key, and how they are split.

use super::QuantifiedZones;
use super::arithmetic::Sum;
use crate::lang::Relation;
use crate::shape::logic::{Class, Classes, Predicate, Structure, Truth};
use crate::shape::model::{Model, Number, Quantity};
use crate::shape::{Halt, KeyClasses, OnSplit, Side};

/// How far the integers of a class lie above a sum.
pub(super) fn excess(class: Class, over: &Sum) -> Sum {
    Sum::of(Quantity::VALUE.at(class)).minus(over)
}

impl QuantifiedZones {
    /// Those of `classes` that may have a member equal to a sum.
    pub(super) fn meeting(&self, classes: Classes, sum: &Sum) -> Classes {
        classes.filter(|class| {
            let excess = excess(class, sum);
            !self.entails(&excess.negated().offset(1)) && !self.entails(&excess.offset(1))
        })
    }

    pub(super) fn find_key(&self, facts: &Structure, classes: Classes, key: &Number) -> KeyClasses {
        let key = self.linearise(key);
        let is_key = |&class: &Class| {
            let excess = excess(class, &key);
            self.entails(&excess) && self.entails(&excess.negated())
        };
        let alone = (classes & facts.individuals()).into_iter().find(is_key);
        alone.map_or_else(|| KeyClasses::Among(self.meeting(classes, &key)), KeyClasses::Exactly)
    }

    fn announce(&mut self, facts: &Structure, [class, part]: [Class; 2], on_split: OnSplit<'_>) {
        self.split(facts, class, part);
        on_split(facts, class, part);
    }

    /// Keeps in `class` its members below a sum, and moves those above it to a new class.
    fn part_around(
        &mut self,
        facts: &mut Structure,
        class: Class,
        middle: &Sum,
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        let above = facts.split(class)?;
        self.announce(facts, [class, above], on_split);
        self.relate(facts, &excess(class, middle), Relation::Lt, class.into());
        self.relate(facts, &excess(above, middle), Relation::Gt, above.into());
        Ok(())
    }

    /// Gives a key that lies in `class`, and so in none of its `siblings`, a class of its own.
    pub(super) fn isolate(
        &mut self,
        facts: &mut Structure,
        (class, siblings): (Class, Classes),
        key: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<Class, Halt> {
        let (sum, ceiling) = (self.linearise(key), self.ceiling(key));
        let single = facts.materialise(class)?;
        let value = Sum::of(Quantity::VALUE.at(single));
        if single != class {
            self.announce(facts, [class, single], on_split);
            self.part_around(facts, class, &value, on_split)?;
        }
        self.relate(facts, &excess(single, &sum), Relation::Eq, Classes::NONE);
        if let Some(ceiling) = ceiling {
            self.constrain(facts, &excess(single, &ceiling), Classes::NONE);
        }
        // Two classes that came from the two sides of a join are related only through the key's terms.
        for &(_, term) in &sum.terms {
            if let Some(position) = self.matrix().find(term) {
                self.matrix_mut().pivot(position, !facts.present());
            }
        }
        for other in siblings {
            self.relate(facts, &excess(other, &value), Relation::Ne, other.into());
        }
        Ok(single)
    }

    pub(super) fn trisect(
        &mut self,
        facts: &mut Structure,
        class: Class,
        at: &Number,
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        let at = self.linearise(at);
        let middle = facts.split(class)?;
        facts.set_summary(middle, false);
        self.announce(facts, [class, middle], on_split);
        self.relate(facts, &excess(middle, &at), Relation::Eq, middle.into());
        self.part_around(facts, class, &at, on_split)
    }

    /// Splits every class that lies across one of the dividing lines among `abstraction`.
    pub(super) fn split_along_lines(
        &mut self,
        model: &Model,
        facts: &mut Structure,
        abstraction: &[Predicate],
        on_split: OnSplit<'_>,
    ) -> Result<(), Halt> {
        let before = facts.nodes();
        for cut in &model.layout.cuts {
            let atom = model.layout.atom(cut.predicate);
            if abstraction.binary_search(&atom.predicate).is_err()
                || atom.is_defined(facts, &[]) != Truth::True
            {
                continue;
            }
            if facts.nodes() != before {
                self.report_atom(model, facts, atom);
            }
            let across = facts.row(atom.predicate, &[]).unknown() & facts.members(cut.sort);
            for class in across {
                let part = facts.divide(atom.predicate, class)?;
                self.announce(facts, [class, part], on_split);
            }
            if !across.is_empty() {
                self.assume_atom(model, facts, atom);
                self.drop_empty_classes(facts)?;
            }
        }
        Ok(())
    }
}
