//! The life of an entry: found, made, discarded and freed.

use super::design::Design;
use super::{hints, table};
use crate::writer::{Writer, emit};

pub(super) fn for_each_active(w: &mut Writer, body: impl FnOnce(&mut Writer, &str)) {
    let at = hints::cursor(w);
    emit!(w, "{at} := active;");
    w.braces(format!("while ({at} != null)"), |w| {
        body(w, &at);
        emit!(w, "{at} := next[{at}];");
    });
}

/// The procedure that returns the entry for a key, making one if need be. Where the table owns the
/// entries and the key's slot is in use, it returns `null`.
pub(super) fn fetch(w: &mut Writer, design: &Design) -> String {
    w.shared("fetch", |w, name| {
        w.procedure(name, Some("Entry"), |w| {
            let (wanted, entry) = (w.parameter(&["wanted"], "int"), w.local(&["entry"], "Entry"));
            match design.active {
                true => fetch_by_list(w, design, &wanted, &entry),
                false => fetch_by_slot(w, design, &wanted, &entry),
            }
            emit!(w, "return {entry};");
        });
    })
}

fn fetch_by_list(w: &mut Writer, design: &Design, wanted: &str, entry: &str) {
    if design.table.is_none() {
        for_each_active(w, |w, at| emit!(w, "if (key[{at}] = {wanted}) return {at};"));
    } else {
        let look_up = w.global_name(&["look_up"]);
        w.procedure(&look_up, Some("Entry"), |w| {
            let wanted = w.parameter(&["wanted"], "int");
            table::return_match(w, design, &wanted);
            w.text("return null;");
        });
        emit!(w, "{entry} := {look_up}({wanted}); if ({entry} != null) return {entry};");
    }
    make(w, design, wanted, entry);
    emit!(w, "next[{entry}] := active; active := {entry};");
    if design.table.is_some() {
        table::place(w, design, entry);
    }
}

fn fetch_by_slot(w: &mut Writer, design: &Design, wanted: &str, entry: &str) {
    let index = hints::index(w);
    table::read_home(w, wanted, &index, entry);
    w.unless_null(entry, format!("if (key[{entry}] = {wanted}) {{"), |w| {
        emit!(w, "return {entry}; }}");
        if design.sessions.is_some() {
            emit!(w, "if (uses[{entry}] > 0) return null;");
        }
        discard(w, design, entry);
    });
    make(w, design, wanted, entry);
    emit!(w, "table[{index}] := {entry}; slot[{entry}] := {index};");
}

fn make(w: &mut Writer, design: &Design, wanted: &str, entry: &str) {
    if design.spare {
        w.text("@enable(spare);");
        w.unless_null("spare", format!("{entry} := spare; spare := next[{entry}];"), |w| {
            emit!(w, "next[{entry}] := null;");
        });
        emit!(w, "else {entry} := new Entry; @disable(spare);");
    } else {
        emit!(w, "{entry} := new Entry;");
    }
    match design.spare {
        true => emit!(w, "key[{entry}] := {wanted};"),
        false => w.initialise(&format!("key[{entry}]"), wanted),
    }
    if design.sessions.is_some() {
        emit!(w, "uses[{entry}] := 0;");
    }
    if design.pages {
        let fresh = w.local(&["fresh"], "Page");
        emit!(w, "{fresh} := new Page; bytes[{fresh}] := 0; page[{entry}] := {fresh};");
    }
}

/// Gives up an entry that is unused and on no list.
fn discard(w: &mut Writer, design: &Design, entry: &str) {
    let body = |w: &mut Writer, entry: &str| {
        if design.table.is_some() {
            table::forget(w, entry);
        }
        if design.pages {
            w.delete(&format!("page[{entry}]"));
            emit!(w, "page[{entry}] := null;");
        }
        match design.spare {
            true => emit!(
                w,
                "@enable(spare); next[{entry}] := spare; spare := {entry}; @disable(spare);"
            ),
            false => w.delete(entry),
        }
    };
    if design.table.is_none() && !design.pages {
        return body(w, entry);
    }
    let name = w.shared("discard", |w, name| {
        w.procedure(name, None, |w| {
            let entry = w.parameter(&["entry"], "Entry");
            body(w, &entry);
        });
    });
    emit!(w, "{name}({entry});");
}

/// Discards some of the unused entries.
pub(super) fn sweep(w: &mut Writer, design: &Design) {
    let name = w.shared("sweep", |w, name| {
        w.procedure(name, None, |w| match (design.active, w.dice.chance(25)) {
            (true, true) => evict_newest(w, design),
            (true, false) => sweep_list(w, design),
            (false, _) => sweep_table(w, design, false),
        });
    });
    emit!(w, "{name}();");
}

fn is_unwanted(w: &mut Writer, design: &Design, entry: &str) -> String {
    match design.sessions {
        Some(_) => format!("uses[{entry}] {}", w.dice.pick(&["= 0", "<= 0", "= 0 && *"])),
        None => w.dice.pick(&["*".to_owned(), format!("key[{entry}] > 2")]),
    }
}

fn evict_newest(w: &mut Writer, design: &Design) {
    let (entry, unwanted) = (w.local(&["victim"], "Entry"), is_unwanted(w, design, "active"));
    w.braces(format!("if (active != null && {unwanted})"), |w| discard_newest(w, design, &entry));
}

fn discard_newest(w: &mut Writer, design: &Design, entry: &str) {
    emit!(w, "{entry} := active; active := next[{entry}]; next[{entry}] := null;");
    discard(w, design, entry);
}

fn sweep_list(w: &mut Writer, design: &Design) {
    let at = hints::cursor(w);
    let [kept, entry] = ["kept", "victim"].map(|stem| w.local(&[stem], "Entry"));
    let unwanted = is_unwanted(w, design, &entry);
    emit!(w, "{kept} := null; {at} := active;");
    w.braces(format!("while ({at} != null)"), |w| {
        emit!(w, "{entry} := {at}; {at} := next[{entry}];");
        w.braces(format!("if ({unwanted})"), |w| {
            emit!(w, "next[{entry}] := null;");
            emit!(w, "if ({kept} = null) active := {at}; else next[{kept}] := {at};");
            discard(w, design, &entry);
        });
        emit!(w, "else {kept} := {entry};");
    });
}

fn sweep_table(w: &mut Writer, design: &Design, everything: bool) {
    let entry = w.local(&["victim"], "Entry");
    let mut test = format!("{entry} != null");
    if !everything {
        test += &format!(" && {}", is_unwanted(w, design, &entry));
    }
    table::for_each_slot(w, |w, index| {
        emit!(w, "{entry} := table[{index}];");
        w.braces(format!("if ({test})"), |w| discard(w, design, &entry));
    });
}

/// Frees some of the free list.
pub(super) fn trim(w: &mut Writer, _: &Design) {
    let name = w.shared("trim", |w, name| w.procedure(name, None, |w| free_spares(w, " && *")));
    emit!(w, "{name}();");
}

fn free_spares(w: &mut Writer, proviso: &str) {
    let entry = w.local(&["unused"], "Entry");
    w.text("@enable(spare);");
    w.braces(format!("while (spare != null{proviso})"), |w| {
        emit!(w, "{entry} := spare;");
        w.delete_after(format!("spare := next[{entry}];"), &entry);
    });
    w.text("@disable(spare);");
}

/// Frees every entry. No session is open.
pub(super) fn destroy(w: &mut Writer, design: &Design) {
    if design.active {
        let entry = w.local(&["victim"], "Entry");
        w.braces("while (active != null)", |w| {
            if design.sessions.is_some() {
                w.text("assert(uses[active] = 0);");
            }
            discard_newest(w, design, &entry);
        });
    } else {
        sweep_table(w, design, true);
    }
    if design.spare {
        free_spares(w, "");
    }
}
