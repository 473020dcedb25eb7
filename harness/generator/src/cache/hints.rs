//! The hints that state a cache's invariants to the combined domain.

use super::design::{Design, Handle, List};
use crate::writer::{Writer, emit};

const TABLE: &str = "
    predicate(numeric, abstraction) Before(i: int) = i < 0;
    predicate(numeric, abstraction) Within(i: int) = i >= 0 && i < capacity;
    predicate(numeric, abstraction) Beyond(i: int) = i >= capacity;
    partitioning(numeric) Slots = Before, Within, Beyond;
    predicate(numeric) Records(e: Entry, i: int) = slot[e] = i;
    predicate(heap) SlotAgrees(i: int) = all(e: Entry) e != null && table[i] = e ==> Records(e, i);";

const PAGES: &str = "
    predicate(heap) PageOwned(p: Page) = ex(e: Entry) page[e] = p;
    predicate(heap) PageShared(p: Page) =
      ex(a: Entry) ex(b: Entry) a != b && page[a] = p && page[b] = p;";

const COUNTS: &str = "
    function(numeric) Holders(e: Entry) = card(s: Session) Holds(s, e);
    predicate(numeric, abstraction) Counted(e: Entry) = uses[e] = Holders[e];";

pub(super) fn declare(w: &mut Writer, design: &Design) {
    let mut hints = String::from("predicate(numeric) KeyValid(e: Entry) = key[e] >= 0;");
    let lists = design.lists();
    for (index, List { head, ty, next, title }) in lists.iter().enumerate() {
        if index == 0 || lists[index - 1].ty != *ty {
            hints += &format!(
                "predicate(heap) {ty}Path(a: {ty}, b: {ty}) = tc(a, b) {next};
                 predicate(heap) {ty}Shared(n: {ty}) =
                   ex(a: {ty}) ex(b: {ty}) a != b && {next}[a] = n && {next}[b] = n;"
            );
        }
        hints += &format!(
            "predicate(heap, abstraction) {title}(n: {ty}) = {ty}Path({head}, n);
             predicate(heap) {title}HeadLinked(n: {ty}) = n = {head} && ex(a: {ty}) {next}[a] = n;"
        );
    }
    if design.table.is_some() {
        hints += TABLE;
    }
    if !design.active {
        hints += "predicate(heap, abstraction) Stored(e: Entry) = ex(i: int) table[i] = e;";
    }
    if design.pages {
        hints += PAGES;
    }
    if let Some(handle) = design.sessions {
        let holds = match handle {
            Handle::Entry => "e != null && held[s] = e",
            Handle::Page => "page[e] != null && held[s] = page[e]",
        };
        hints += &format!("predicate(heap) Holds(s: Session, e: Entry) = {holds}; {COUNTS}");
    }
    w.declare(hints);
}

/// Declares a local that walks the active list.
pub(super) fn cursor(w: &mut Writer) -> String {
    let at = w.local(&["at", "cursor"], "Entry");
    w.hint(format!("predicate(heap) Ahead(n: Entry) = EntryPath({at}, n);"));
    at
}

/// Declares a local that indexes the table, and the partitioning that [`focus`] refines.
pub(super) fn index(w: &mut Writer) -> String {
    let index = w.local(&["index", "place"], "int");
    w.hint(format!(
        "predicate(numeric) Here(i: int) = i = {index};
         predicate(numeric) Passed(i: int) = i < {index};
         partitioning(numeric) Around = Before, Within, Beyond, Here, Passed;"
    ));
    index
}

/// Gives one slot a class of its own.
pub(super) fn focus(w: &mut Writer, index: &str) {
    emit!(w, "@split(Around, {index});");
}
