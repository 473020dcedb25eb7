//! The cache's clients.

use super::design::{Design, Handle};
use super::{entries, table};
use crate::draft::Doubt;
use crate::writer::{Writer, emit};

/// Fetches the entry for some key and, if there are sessions, opens one on it.
pub(super) fn request(w: &mut Writer, design: &Design) {
    let serve = |w: &mut Writer| {
        let (wanted, entry) = (w.scratch("wanted", "int"), w.scratch("entry", "Entry"));
        emit!(w, "havoc {wanted} : {wanted} >= 0 && {wanted} <= {};", w.dice.between(4..=12));
        emit!(w, "{entry} := {}({wanted});", entries::fetch(w, design));
        if design.sessions.is_some() && !design.active {
            emit!(w, "if ({entry} = null) return;");
        }
        match design.pages {
            true => emit!(w, "bytes[page[{entry}]] := {wanted};"),
            false => emit!(w, "assert(key[{entry}] >= 0);"),
        }
        entry
    };
    let Some(handle) = design.sessions else {
        serve(w);
        return;
    };
    let name = w.shared("open_session", |w, name| {
        w.procedure(name, None, |w| {
            let (entry, session) = (serve(w), w.local(&["session"], "Session"));
            let held =
                if handle == Handle::Page { format!("page[{entry}]") } else { entry.clone() };
            let mut updates = [
                format!("held[{session}] := {held};"),
                format!("uses[{entry}] := uses[{entry}] + 1;"),
                format!("later[{session}] := sessions; sessions := {session};"),
            ];
            w.dice.shuffle(&mut updates);
            emit!(w, "{session} := new Session; {}", updates.concat());
            w.doubt(Doubt::Extreme(format!("uses[{entry}]")));
        });
    });
    emit!(w, "{name}();");
}

/// Closes the newest session, if there is one.
pub(super) fn close(w: &mut Writer, design: &Design) {
    let name = w.shared("close_session", |w, name| {
        w.procedure(name, None, |w| {
            let session = w.local(&["session"], "Session");
            let detach = format!("{session} := sessions; sessions := later[{session}];");
            w.unless_null("sessions", detach, |w| {
                let entry = entry_of(w, design, &session);
                if w.dice.chance(60) {
                    emit!(w, "assert(uses[{entry}] > 0);");
                }
                emit!(w, "uses[{entry}] := uses[{entry}] - 1;");
                emit!(w, "held[{session}] := null; later[{session}] := null;");
                w.delete(&session);
            });
        });
    });
    emit!(w, "{name}();");
}

fn entry_of(w: &mut Writer, design: &Design, session: &str) -> String {
    let entry = w.local(&["entry"], "Entry");
    if design.sessions == Some(Handle::Entry) {
        emit!(w, "{entry} := held[{session}];");
        return entry;
    }
    let owner = w.global_name(&["owner_of"]);
    w.procedure(&owner, Some("Entry"), |w| {
        let wanted = w.parameter(&["data"], "Page");
        entries::for_each_active(w, |w, at| emit!(w, "if (page[{at}] = {wanted}) return {at};"));
        w.text("return null;");
    });
    emit!(w, "bytes[held[{session}]] := 0; {entry} := {owner}(held[{session}]);");
    entry
}

pub(super) fn close_all(w: &mut Writer, design: &Design) {
    if design.sessions.is_some() {
        w.braces("while (sessions != null)", |w| close(w, design));
    }
}

/// Asserts what holds of every slot, or of every entry.
pub(super) fn audit(w: &mut Writer, design: &Design) {
    let name = w.shared("audit", |w, name| {
        w.procedure(name, None, |w| {
            if design.table.is_some() {
                return table::for_each_slot(w, |w, index| {
                    let entry = w.local(&["entry"], "Entry");
                    emit!(w, "{entry} := table[{index}];");
                    w.unless_null(&entry, format!("assert(slot[{entry}] = {index});"), |_| {});
                });
            }
            let field = if design.sessions.is_some() { "uses" } else { "key" };
            entries::for_each_active(w, |w, at| {
                emit!(w, "assert({field}[{at}] >= 0);");
                w.doubt(Doubt::Extreme(format!("{field}[{at}]")));
            });
        });
    });
    emit!(w, "{name}();");
}
