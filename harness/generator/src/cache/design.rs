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

/// Something that can be added to a design.
#[derive(Clone, Copy)]
struct Part {
    /// About how many lines it takes.
    lines: usize,
    /// Whether a design lacks it, and has what it needs.
    fits: fn(&Design) -> bool,
    add: fn(&mut Design),
}

const PARTS: [Part; 11] = [
    Part { lines: 55, fits: |it| it.table.is_none(), add: |it| it.table = Some(Placement::Direct) },
    Part {
        lines: 48,
        fits: |it| it.sessions.is_none(),
        add: |it| it.sessions = Some(Handle::Entry),
    },
    Part { lines: 28, fits: |it| !it.evicts, add: |it| it.evicts = true },
    Part { lines: 20, fits: |it| !it.spare && it.evicts, add: |it| it.spare = true },
    Part { lines: 8, fits: |it| !it.pages, add: |it| it.pages = true },
    Part { lines: 14, fits: |it| !it.shuts_down, add: |it| it.shuts_down = true },
    Part { lines: 18, fits: |it| !it.audits, add: |it| it.audits = true },
    Part { lines: 14, fits: |it| !it.trims && it.spare, add: |it| it.trims = true },
    Part {
        lines: 22,
        fits: |it| !it.grows && it.active && it.table.is_some(),
        add: |it| it.grows = true,
    },
    Part {
        lines: 18,
        fits: |it| it.active && it.table == Some(Placement::Direct),
        add: |it| it.table = Some(Placement::Probing),
    },
    Part {
        lines: 10,
        fits: |it| it.active && it.pages && it.sessions == Some(Handle::Entry),
        add: |it| it.sessions = Some(Handle::Page),
    },
];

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
            let part = w.dice.pick(&PARTS[..choices]);
            if (parts == 0 || used + part.lines / 2 <= lines) && (part.fits)(&design) {
                (part.add)(&mut design);
                (used, parts) = (used + part.lines, parts + 1);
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
