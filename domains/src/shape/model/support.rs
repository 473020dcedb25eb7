//! What the value of each predicate rests on.

use std::ops::{BitOr, BitOrAssign};

use smallvec::SmallVec;

use super::{Builder, Calls, Catalogue, Core, Measure, Storage};
use crate::lang::{ProcedureId, Program, Role, VarId};
use crate::shape::logic::{Classes, Meaning, Predicate, Sort, Structure, Vocabulary};

/// Something that holds values, and that a scope has whole or not at all. A field is none: it goes
/// wherever its objects go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Holder {
    /// A plain variable, an array or a local map.
    Variable(VarId),
    /// The suspended frames of a group of recursive procedures.
    Stack(ProcedureId),
}

/// Whether a variable is a global map whose keys are all objects.
pub(super) fn is_field(program: &Program, variable: VarId) -> bool {
    let map = &program[variable];
    map.owner.is_none() && map.is_map() && map.keys.iter().all(|key| key.is_reference())
}

fn holder(program: &Program, calls: &Calls, storage: Storage) -> Option<Holder> {
    match storage {
        Storage::Variable(id) => (!is_field(program, id)).then_some(Holder::Variable(id)),
        Storage::Saved(local) => Some(Holder::Stack(calls.group(program[local].owner?))),
        Storage::Top(group) | Storage::Below(group) => Some(Holder::Stack(group)),
    }
}

/// A set of sorts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sorts(u32);

impl Sorts {
    /// The sorts that have one of these classes.
    pub fn of(vocabulary: &Vocabulary, facts: &Structure, classes: Classes) -> Sorts {
        vocabulary.sorts().filter(|&sort| facts.members(sort).meets(classes)).collect()
    }

    pub fn contains(self, sort: Sort) -> bool {
        self.0 >> sort.index() & 1 == 1
    }

    pub fn meets(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }

    /// Their classes, but for the nulls.
    pub fn classes(self, vocabulary: &Vocabulary, facts: &Structure) -> Classes {
        let own = vocabulary.sorts().filter(|&sort| self.contains(sort));
        own.fold(Classes::NONE, |all, sort| all | facts.members(sort)) - facts.fixed()
    }

    /// Those that are keys of arrays, and no objects.
    pub fn keys(self, vocabulary: &Vocabulary) -> Sorts {
        vocabulary.sorts().filter(|&sort| self.contains(sort) && sort.null().is_none()).collect()
    }
}

impl FromIterator<Sort> for Sorts {
    fn from_iter<I: IntoIterator<Item = Sort>>(sorts: I) -> Sorts {
        Sorts(sorts.into_iter().fold(0, |all, sort| all | 1 << sort.index()))
    }
}

impl BitOr for Sorts {
    type Output = Sorts;

    fn bitor(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }
}

impl BitOrAssign for Sorts {
    fn bitor_assign(&mut self, other: Sorts) {
        self.0 |= other.0;
    }
}

/// What a predicate mentions, through all the predicates that define it.
#[derive(Clone, Debug)]
pub(crate) struct Support {
    pub holders: SmallVec<[Holder; 2]>,
    pub sorts: Sorts,
    /// Whether its value on an object depends only on the objects that pointers connect it to, in
    /// either direction. Fields and derived predicates are local; a hint need not be.
    pub is_local: bool,
    /// Whether it speaks of a global that nothing reads.
    pub is_unread: bool,
}

impl Support {
    fn include(&mut self, other: &Support) {
        other.holders.iter().for_each(|&holder| self.add(Some(holder)));
        self.sorts |= other.sorts;
        self.is_local &= other.is_local;
    }

    fn add(&mut self, holder: Option<Holder>) {
        let new = holder.filter(|holder| !self.holders.contains(holder));
        self.holders.extend(new);
    }
}

impl Catalogue {
    pub fn support(&self, predicate: Predicate) -> &Support {
        &self.supports[predicate.index()]
    }

    /// `None` for a field.
    pub fn holder(&self, storage: Storage) -> Option<Holder> {
        holder(&self.program, &self.calls, storage)
    }

    /// The group of the procedure that a holder belongs to; `None` for a global.
    pub fn owner(&self, holder: Holder) -> Option<ProcedureId> {
        match holder {
            Holder::Variable(id) => self.program[id].owner.map(|owner| self.calls.group(owner)),
            Holder::Stack(group) => Some(group),
        }
    }
}

impl Builder<'_> {
    /// By predicate.
    pub(super) fn supports(&self) -> Vec<Support> {
        let holder = |storage| holder(self.program, &self.calls, storage);
        let mut supports: Vec<Support> = Vec::new();
        for (predicate, declaration) in self.vocabulary.predicates() {
            let sorts = declaration.sorts.iter().copied().collect();
            let mut own =
                Support { holders: SmallVec::new(), sorts, is_local: true, is_unread: false };
            match &declaration.meaning {
                Meaning::Relation | Meaning::Function => {
                    own.add(match self.layout.core(predicate) {
                        Core::Value(storage) | Core::Defined(storage) => holder(storage),
                        Core::PushedAt(site) => Some(Holder::Stack(
                            self.calls.group(self.calls.sites[site].call.caller),
                        )),
                        Core::Live => None,
                    })
                }
                Meaning::Closure(step) => own.include(&supports[step.index()]),
                Meaning::Defined(formula) => {
                    own.is_local = self.local.contains(&predicate);
                    own.sorts |= formula.quantified_sorts().into_iter().collect();
                    formula.predicates().iter().for_each(|it| own.include(&supports[it.index()]));
                }
                Meaning::Foreign => {
                    own.is_local = self.local.contains(&predicate);
                    for &(_, quantity, _) in &self.layout.atom(predicate).terms {
                        match self.layout.measure(quantity) {
                            Measure::Stored(storage) => own.add(holder(storage)),
                            Measure::Count(counted) => own.include(&supports[counted.index()]),
                            _ => {}
                        }
                    }
                }
            }
            own.is_unread = own.holders.iter().any(|&holder| {
                matches!(holder, Holder::Variable(id)
                    if self.program[id].role == Role::Global && !self.relevance.matters(id))
            });
            supports.push(own);
        }
        supports
    }
}
