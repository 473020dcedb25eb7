//! Lists that hang from objects and from the entries of an array.

use super::{Design, any_of, count, drain};
use crate::writer::{Writer, emit};

/// A list of shelves, each with a list of books and its length.
pub(super) const SHELVES: Design = Design {
    types: "Shelf, Book",
    globals: &[
        ("lower", Some("Shelf"), "Shelf"),
        ("books", Some("Shelf"), "Book"),
        ("load", Some("Shelf"), "int"),
        ("beside", Some("Book"), "Book"),
        ("shelves", None, "Shelf"),
    ],
    counts: true,
    start: |w| {
        w.text("shelves := null;");
        add_shelf(w);
    },
    operations: &[("shelve", shelve), ("add_shelf", add_shelf), ("lend", lend)],
    claim: |w| {
        let shelf = any_of(w, "shelves", "lower", "Shelf");
        emit!(w, "assert(load[{shelf}] > 0 || books[{shelf}] = null);");
    },
    doubts: &["books[shelves] = null", "load[shelves] < 2", "lower[shelves] = null"],
    release: |w| {
        let shelf = w.scratch("shelf", "Shelf");
        w.braces("while (shelves != null)", |w| {
            emit!(w, "{shelf} := shelves;");
            drain(w, &format!("books[{shelf}]"), "beside", "Book");
            w.delete_after(format!("shelves := lower[{shelf}];"), &shelf);
        });
    },
};

fn add_shelf(w: &mut Writer) {
    let shelf = w.scratch("shelf", "Shelf");
    emit!(w, "{shelf} := new Shelf; books[{shelf}] := null; load[{shelf}] := 0;");
    emit!(w, "lower[{shelf}] := shelves; shelves := {shelf};");
}

fn shelve(w: &mut Writer) {
    let (shelf, book) = (any_of(w, "shelves", "lower", "Shelf"), w.scratch("book", "Book"));
    emit!(w, "{book} := new Book; beside[{book}] := books[{shelf}]; books[{shelf}] := {book};");
    count(w, &format!("load[{shelf}]"), '+');
}

fn lend(w: &mut Writer) {
    let (shelf, book) = (any_of(w, "shelves", "lower", "Shelf"), w.scratch("book", "Book"));
    w.braces(format!("if (load[{shelf}] > 0)"), |w| {
        emit!(w, "{book} := books[{shelf}];");
        count(w, &format!("load[{shelf}]"), '-');
        w.delete_after(format!("books[{shelf}] := beside[{book}];"), &book);
    });
}

/// A hash table with chaining.
pub(super) const BUCKETS: Design = Design {
    types: "Record",
    globals: &[
        ("chains", Some("int"), "Record"),
        ("collides", Some("Record"), "Record"),
        ("width", None, "int"),
    ],
    counts: true,
    start: |w| {
        w.text("havoc width : width >= 1 && width <= 4;");
        each_chain(w, |w, chain| emit!(w, "{chain} := null;"));
    },
    operations: &[("insert", insert), ("remove", remove)],
    claim: |w| {
        let chain = any_chain(w);
        emit!(w, "assert({chain} = null || collides[{chain}] != {chain});");
    },
    doubts: &["chains[0] = null", "chains[0] = null || collides[chains[0]] = null"],
    release: |w| each_chain(w, |w, chain| drain(w, chain, "collides", "Record")),
};

fn each_chain(w: &mut Writer, visit: fn(&mut Writer, &str)) {
    let place = w.scratch("place", "int");
    emit!(w, "{place} := 0;");
    w.braces(format!("while ({place} < width)"), |w| {
        visit(w, &format!("chains[{place}]"));
        emit!(w, "{place} := {place} + 1;");
    });
}

fn any_chain(w: &mut Writer) -> String {
    let place = w.scratch("place", "int");
    emit!(w, "havoc {place} : {place} >= 0; {place} := {place} % width;");
    format!("chains[{place}]")
}

fn insert(w: &mut Writer) {
    let (chain, record) = (any_chain(w), w.scratch("record", "Record"));
    emit!(w, "{record} := new Record; collides[{record}] := {chain}; {chain} := {record};");
}

fn remove(w: &mut Writer) {
    let (chain, record) = (any_chain(w), w.scratch("record", "Record"));
    emit!(w, "{record} := {chain};");
    w.unless_null(&record, format!("{chain} := collides[{record}];"), |w| w.delete(&record));
}
