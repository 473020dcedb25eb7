//! A sorted list, a ring with a sentinel, and a tree with parent pointers.

use super::{Design, any_of, drain};
use crate::writer::{Writer, emit};

pub(super) const SORTED: Design = Design {
    types: "Event",
    globals: &[
        ("after", Some("Event"), "Event"),
        ("due", Some("Event"), "int"),
        ("agenda", None, "Event"),
    ],
    counts: false,
    start: |w| w.text("agenda := null;"),
    operations: &[
        ("schedule", |w| {
            let [event, before, at] =
                ["event", "before", "at"].map(|stem| w.scratch(stem, "Event"));
            let (time, is_earlier) = (w.scratch("time", "int"), w.dice.pick(&["<", "<="]));
            emit!(
                w,
                "havoc {time}; {event} := new Event; due[{event}] := {time}; {before} := null; {at} := agenda;"
            );
            emit!(
                w,
                "while ({at} != null && due[{at}] {is_earlier} {time}) {{ {before} := {at}; {at} := after[{at}]; }}"
            );
            emit!(
                w,
                "after[{event}] := {at}; if ({before} = null) agenda := {event}; else after[{before}] := {event};"
            );
        }),
        ("expire", |w| {
            let event = w.scratch("event", "Event");
            emit!(w, "{event} := agenda;");
            w.unless_null(&event, format!("agenda := after[{event}];"), |w| w.delete(&event));
        }),
    ],
    claim: |w| {
        w.braces("if (agenda != null)", |w| {
            let event = any_of(w, "agenda", "after", "Event");
            emit!(w, "assert(after[{event}] = null || due[{event}] <= due[after[{event}]]);");
        });
    },
    doubts: &[
        "agenda = null",
        "agenda = null || after[agenda] = null || due[agenda] >= due[after[agenda]]",
    ],
    release: |w| drain(w, "agenda", "after", "Event"),
};

pub(super) const RING: Design = Design {
    types: "Link",
    globals: &[
        ("forth", Some("Link"), "Link"),
        ("back", Some("Link"), "Link"),
        ("sentinel", None, "Link"),
    ],
    counts: false,
    start: |w| {
        w.text("sentinel := new Link; forth[sentinel] := sentinel; back[sentinel] := sentinel;")
    },
    operations: &[
        ("link_in", |w| {
            let [link, left, right] = ["link", "left", "right"].map(|stem| w.scratch(stem, "Link"));
            let place = w.dice.pick(&["sentinel", "back[sentinel]"]);
            emit!(w, "{left} := {place}; {right} := forth[{left}]; {link} := new Link;");
            emit!(
                w,
                "forth[{link}] := {right}; back[{link}] := {left}; back[{right}] := {link}; forth[{left}] := {link};"
            );
        }),
        ("link_out", |w| w.braces("if (forth[sentinel] != sentinel)", unlink)),
    ],
    claim: |w| w.text("assert(back[forth[sentinel]] = sentinel);"),
    doubts: &["forth[sentinel] = sentinel", "forth[sentinel] = back[sentinel]"],
    release: |w| {
        w.braces("while (forth[sentinel] != sentinel)", unlink);
        w.text("delete sentinel;");
    },
};

fn unlink(w: &mut Writer) {
    let [link, right] = ["link", "right"].map(|stem| w.scratch(stem, "Link"));
    emit!(w, "{link} := forth[sentinel];");
    w.delete_after(format!("{right} := forth[{link}];"), &link);
    emit!(w, "forth[sentinel] := {right}; back[{right}] := sentinel;");
}

pub(super) const TREE: Design = Design {
    types: "Fork",
    globals: &[
        ("west", Some("Fork"), "Fork"),
        ("east", Some("Fork"), "Fork"),
        ("above", Some("Fork"), "Fork"),
        ("trunk", None, "Fork"),
    ],
    counts: false,
    start: |w| sprout(w, "trunk", "null"),
    operations: &[("branch", |w| {
        let (fork, twig) = (any_fork(w), w.scratch("twig", "Fork"));
        let side = w.dice.pick(&["west", "east"]);
        w.braces(format!("if ({side}[{fork}] = null)"), |w| {
            sprout(w, &twig, &fork);
            emit!(w, "{side}[{fork}] := {twig};");
        });
    })],
    claim: |w| {
        let fork = any_fork(w);
        emit!(w, "assert(west[{fork}] = null || above[west[{fork}]] = {fork});");
    },
    doubts: &[
        "west[trunk] = null",
        "east[trunk] = null",
        "west[trunk] = null || west[west[trunk]] = null",
    ],
    release: |w| {
        let [fork, parent] = ["fork", "parent"].map(|stem| w.scratch(stem, "Fork"));
        emit!(w, "{fork} := trunk; trunk := null;");
        w.braces(format!("while ({fork} != null)"), |w| {
            emit!(w, "if (west[{fork}] != null) {fork} := west[{fork}]; else if (east[{fork}] != null) {fork} := east[{fork}];");
            w.braces("else", |w| {
                emit!(w, "{parent} := above[{fork}];");
                emit!(w, "if ({parent} != null) {{ if (west[{parent}] = {fork}) west[{parent}] := null; else east[{parent}] := null; }}");
                w.delete(&fork);
                emit!(w, "{fork} := {parent};");
            });
        });
    },
};

/// Points `target` at a new leaf, which a constructor makes.
fn sprout(w: &mut Writer, target: &str, parent: &str) {
    let name = w.shared("sprout", |w, name| {
        w.procedure(name, Some("Fork"), |w| {
            let (parent, leaf) = (w.parameter(&["parent"], "Fork"), w.local(&["leaf"], "Fork"));
            emit!(w, "{leaf} := new Fork; west[{leaf}] := null; east[{leaf}] := null; above[{leaf}] := {parent};");
            emit!(w, "return {leaf};");
        });
    });
    emit!(w, "{target} := {name}({parent});");
}

fn any_fork(w: &mut Writer) -> String {
    let [fork, child] = ["fork", "child"].map(|stem| w.scratch(stem, "Fork"));
    emit!(w, "{fork} := trunk;");
    w.braces("while (*)", |w| {
        emit!(w, "if (*) {child} := west[{fork}]; else {child} := east[{fork}];");
        emit!(w, "if ({child} != null) {fork} := {child};");
    });
    fork
}
