//! The hash table: `table[0..capacity]`, in which each entry's `slot` names the slot that holds it.

use domains::lang::CheckKind;

use super::design::{Design, Placement};
use super::{entries, hints};
use crate::draft::FAILS;
use crate::integers::havoc_between;
use crate::writer::{Writer, emit};

/// Runs `body` on each slot.
pub(super) fn for_each_slot(w: &mut Writer, body: impl FnOnce(&mut Writer, &str)) {
    let index = hints::index(w);
    emit!(w, "{index} := 0;");
    w.braces(format!("while ({index} < capacity)"), |w| {
        hints::focus(w, &index);
        body(w, &index);
        emit!(w, "{index} := {index} + 1;");
    });
}

fn clear(w: &mut Writer) {
    let name = w.shared("clear_table", |w, name| {
        w.procedure(name, None, |w| {
            w.text("@split(Slots, 0); @split(Slots, capacity);");
            for_each_slot(w, |w, index| emit!(w, "table[{index}] := null;"));
        });
    });
    emit!(w, "{name}();");
}

pub(super) fn create(w: &mut Writer, design: &Design) {
    if design.table.is_some() {
        match w.dice.chance(50) {
            true => havoc_between(w, "capacity", 2, 6),
            false => emit!(w, "capacity := {};", w.dice.between(2..=5)),
        }
        clear(w);
    }
}

/// Sets `index` to the first slot for `key`, and `entry` to what that holds.
pub(super) fn read_home(w: &mut Writer, key: &str, index: &str, entry: &str) {
    let read = format!("@split(Around, {index}); {entry} := table[{index}];");
    w.fault(
        CheckKind::UndefinedRead,
        format!("{index} := {key} % capacity; {read}"),
        format!("{index} := {key} % (capacity + 1); {read} {FAILS}"),
    );
}

/// Runs `body` on each slot where `key` may be, with its index and what it holds.
fn probe(w: &mut Writer, design: &Design, key: &str, body: impl FnOnce(&mut Writer, &str, &str)) {
    let (index, found) = (hints::index(w), w.local(&["occupant"], "Entry"));
    if design.table == Some(Placement::Direct) {
        read_home(w, key, &index, &found);
        return body(w, &index, &found);
    }
    let tries = w.local(&["tries"], "int");
    emit!(w, "{index} := {key} % capacity; {tries} := 0;");
    w.braces(format!("while ({tries} < capacity)"), |w| {
        hints::focus(w, &index);
        emit!(w, "{found} := table[{index}];");
        body(w, &index, &found);
        match w.dice.chance(50) {
            true => emit!(w, "{index} := ({index} + 1) % capacity;"),
            false => emit!(w, "{index} := {index} + 1; if ({index} = capacity) {index} := 0;"),
        }
        emit!(w, "{tries} := {tries} + 1;");
    });
}

/// Statements that return the entry for `key` if the table has it.
pub(super) fn return_match(w: &mut Writer, design: &Design, key: &str) {
    probe(w, design, key, |w, _, found| {
        emit!(w, "if ({found} = null) return null; if (key[{found}] = {key}) return {found};");
    });
}

/// Puts an entry of the active list in the table, unless that is full.
pub(super) fn place(w: &mut Writer, design: &Design, entry: &str) {
    let name = w.shared("place_entry", |w, name| {
        w.procedure(name, None, |w| {
            let entry = w.parameter(&["entry"], "Entry");
            let probes = design.table == Some(Placement::Probing);
            probe(w, design, &format!("key[{entry}]"), |w, index, found| {
                let store = format!("table[{index}] := {entry}; slot[{entry}] := {index};");
                match probes {
                    true => emit!(w, "if ({found} = null) {{ {store} return; }}"),
                    false => emit!(w, "assert({found} != {entry}); {store}"),
                }
            });
            if probes {
                emit!(w, "slot[{entry}] := 0;");
            }
        });
    });
    emit!(w, "{name}({entry});");
}

/// Takes an entry out of the table. One that was displaced may take another with it.
pub(super) fn forget(w: &mut Writer, entry: &str) {
    let index = hints::index(w);
    emit!(w, "{index} := slot[{entry}];");
    hints::focus(w, &index);
    match w.dice.chance(40) {
        true => emit!(w, "if (table[{index}] = {entry}) table[{index}] := null;"),
        false => emit!(w, "table[{index}] := null;"),
    }
}

pub(super) fn grow(w: &mut Writer, design: &Design) {
    let name = w.shared("grow_table", |w, name| {
        w.procedure(name, None, |w| {
            let more = w.dice.between(1..=3);
            emit!(w, "@split(Slots, capacity + {more}); capacity := capacity + {more};");
            clear(w);
            entries::for_each_active(w, |w, entry| place(w, design, entry));
        });
    });
    emit!(w, "{name}();");
}
