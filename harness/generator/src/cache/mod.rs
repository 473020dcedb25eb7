//! The `cache` family, after the cache of the thttpd web server (McCloskey, ch. 5).
//!
//! A program has one cache, whose [`Design`] is drawn first, and a client that calls it in any
//! order. Its safety rests on two invariants: a slot's entry records that slot, and an entry's
//! count of uses is the number of sessions that hold it.

mod design;
mod entries;
mod hints;
mod sessions;
mod table;

use std::rc::Rc;

use super::draft::Doubt;
use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer, emit};
use design::Design;

pub(super) fn grammar() -> Grammar {
    let motifs = Box::new(|w: &mut Writer, scope: &Scope, storage| match storage {
        Storage::Global => vec![Rc::new(Cache::new(w, scope.room)) as Rc<dyn Motif>],
        Storage::Local => Vec::new(),
    });
    Grammar { motifs, wide: false, counts: false, calls: 1, recursion: 0 }
}

/// One call of the cache.
type Request = fn(&mut Writer, &Design);

struct Cache {
    design: Design,
    requests: Vec<Request>,
}

impl Cache {
    fn new(w: &mut Writer, lines: usize) -> Self {
        let design = Design::draw(w, lines);
        design.declare(w);
        hints::declare(w, &design);
        let offered: [(bool, Request); 6] = [
            (true, sessions::request),
            (design.sessions.is_some(), sessions::close),
            (design.evicts, entries::sweep),
            (design.grows, table::grow),
            (design.trims, entries::trim),
            (design.audits, sessions::audit),
        ];
        let mut requests: Vec<_> = offered.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        w.dice.shuffle(&mut requests[1..]);

        for head in design.lists().iter().map(|list| list.head) {
            emit!(w, "{head} := null;");
        }
        table::create(w, &design);
        let exclusive = w.dice.chance(30);
        w.braces("while (*)", |w| {
            for (index, request) in requests.iter().enumerate() {
                match index {
                    0 if requests.len() == 1 => request(w, &design),
                    1.. if exclusive => w.braces("else if (*)", |w| request(w, &design)),
                    _ => w.braces("if (*)", |w| request(w, &design)),
                }
            }
        });
        Cache { design, requests }
    }
}

impl Motif for Cache {
    fn step(&self, w: &mut Writer, _: &Scope) {
        w.dice.pick(&self.requests)(w, &self.design);
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        match w.dice.below(3) {
            0 if self.design.sessions.is_some() && self.design.active => {
                w.text("assert(sessions = null || active != null);");
            }
            1 if self.design.spare && self.design.active => {
                w.text("assert(spare = null || spare != active);");
            }
            _ if self.design.active => w.text("assert(active = null || key[active] >= 0);"),
            _ => w.text("assert(capacity > 0);"),
        }
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let Design { active, spare, sessions, table, .. } = self.design;
        let doubts = [
            (active, "active != null"),
            (active, "active = null || next[active] != null"),
            (spare, "spare = null"),
            (sessions.is_some(), "sessions = null"),
            (sessions.is_some() && active, "active = null || uses[active] > 0"),
            (sessions.is_some() && active, "active = null || uses[active] <= 1"),
            (table.is_some(), "table[0] = null"),
            (table.is_some(), "table[0] != table[1]"),
        ];
        let possible: Vec<_> = doubts.iter().filter(|it| it.0).map(|it| it.1).collect();
        Some(Doubt::Claim(w.dice.pick(&possible).to_owned()))
    }

    fn owns_memory(&self) -> bool {
        true
    }

    fn release(&self, w: &mut Writer, _: &Scope) {
        if self.design.shuts_down {
            sessions::close_all(w, &self.design);
            entries::destroy(w, &self.design);
        }
    }
}
