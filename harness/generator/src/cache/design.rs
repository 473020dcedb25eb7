//! Which parts a cache has. There is one cache a program, so its names are fixed.

use crate::writer::Writer;

/// Where in the table an entry may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// At its key's remainder, in place of what was there.
    Direct,
    /// In the first free slot from there on.
    Probing,
}

/// What a session keeps of the entry that it uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Handle {
    Entry,
    /// Only the entry's page, from which the entry must be found again.
    Page,
}

#[derive(Default)]
pub(super) struct Design {
    pub table: Option<Placement>,
    /// Whether a list owns the entries. If not, the table does.
    pub active: bool,
    /// Whether discarded entries wait on a free list.
    pub spare: bool,
    /// With sessions, each entry counts its uses.
    pub sessions: Option<Handle>,
    /// Whether each entry owns a page of data.
    pub pages: bool,
    /// Whether a request drops unused entries.
    pub evicts: bool,
    /// Whether a request enlarges the table and fills it anew.
    pub grows: bool,
    /// Whether a request frees some of the free list.
    pub trims: bool,
    /// Whether a request asserts the invariants.
    pub audits: bool,
    /// Whether everything is freed at the end.
    pub shuts_down: bool,
}

/// A linked list of the cache.
pub(super) struct List {
    pub head: &'static str,
    pub ty: &'static str,
    pub next: &'static str,
    /// Names its hints.
    pub title: &'static str,
}

/// Adds a part to a design, if it has what the part needs.
type Addition = fn(&mut Design) -> bool;

/// The parts, each with about the lines that it takes.
const PARTS: [(usize, Addition); 11] = [
    (55, |it| it.table.is_none() && it.table.replace(Placement::Direct).is_none()),
    (48, |it| it.sessions.is_none() && it.sessions.replace(Handle::Entry).is_none()),
    (28, |it| set(&mut it.evicts, true)),
    (20, |it| set(&mut it.spare, it.evicts)),
    (8, |it| set(&mut it.pages, true)),
    (14, |it| set(&mut it.shuts_down, true)),
    (18, |it| set(&mut it.audits, true)),
    (14, |it| set(&mut it.trims, it.spare)),
    (22, |it| set(&mut it.grows, it.active && it.table.is_some())),
    (18, |it| {
        let possible = it.active && it.table == Some(Placement::Direct);
        possible && it.table.replace(Placement::Probing).is_some()
    }),
    (10, |it| {
        let possible = it.active && it.pages && it.sessions == Some(Handle::Entry);
        possible && it.sessions.replace(Handle::Page).is_some()
    }),
];

fn set(part: &mut bool, possible: bool) -> bool {
    possible && !std::mem::replace(part, true)
}

impl Design {
    /// Adds parts at random until they fill `lines`. Even the smallest cache has one part.
    pub fn draw(w: &mut Writer, lines: usize) -> Self {
        let active = lines < 70 || !w.dice.chance(30);
        let table = (!active).then_some(Placement::Direct);
        let mut design = Design { active, table, ..Design::default() };
        let (mut used, mut parts) = (if active { 48 } else { 78 }, 0);
        for _ in 0..2 * PARTS.len() {
            // The first four are what the family is about.
            let choices = if w.dice.chance(55) || parts == 0 { 4 } else { PARTS.len() };
            let (size, add) = w.dice.pick(&PARTS[..choices]);
            if (parts == 0 || used + size / 2 <= lines) && add(&mut design) {
                (used, parts) = (used + size, parts + 1);
            }
        }
        design
    }

    pub fn lists(&self) -> Vec<List> {
        let list = |head, ty, next, title| List { head, ty, next, title };
        let lists = [
            self.active.then(|| list("active", "Entry", "next", "Active")),
            self.spare.then(|| list("spare", "Entry", "next", "Spare")),
            self.sessions.map(|_| list("sessions", "Session", "later", "Open")),
        ];
        lists.into_iter().flatten().collect()
    }

    pub fn declare(&self, w: &mut Writer) {
        let declarations = [
            (true, "type Entry; global key[Entry]: int;"),
            (self.active || self.spare, "global next[Entry]: Entry;"),
            (self.pages, "type Page; global page[Entry]: Page, bytes[Page]: int;"),
            (
                self.table.is_some(),
                "global table[int]: Entry, capacity: int; global slot[Entry]: int;",
            ),
            (
                self.sessions.is_some(),
                "type Session; global uses[Entry]: int, later[Session]: Session;",
            ),
            (self.sessions == Some(Handle::Entry), "global held[Session]: Entry;"),
            (self.sessions == Some(Handle::Page), "global held[Session]: Page;"),
        ];
        for (_, text) in declarations.iter().filter(|(wanted, _)| *wanted) {
            w.declare((*text).to_owned());
        }
        for List { head, ty, .. } in self.lists() {
            w.declare(format!("global {head}: {ty};"));
        }
        if self.table.is_some() || self.sessions.is_some() {
            w.relies_on_counting();
        }
    }
}
