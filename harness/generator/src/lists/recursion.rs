//! List operations by recursion. A program's lists share these procedures.

use super::{Layout, List};
use crate::draft::Doubt;
use crate::integers::havoc_between;
use crate::writer::{Writer, emit};

pub(super) fn step(w: &mut Writer, list: &List) {
    let List { head, layout, length, .. } = list;
    match w.dice.below(6) {
        0 | 1 => {
            let (measured, measure) = (w.scratch("measured", "int"), length_of(w, layout));
            emit!(w, "{measured} := {measure}({head});");
            match length {
                Some(length) => emit!(w, "assert({measured} = {length});"),
                None => emit!(w, "assert({measured} >= 0);"),
            }
            w.doubt(Doubt::Extreme(measured));
        }
        2 => {
            let node = list.cursor(w, "node");
            layout.allocate(w, &node);
            layout.link(w, &node, "null");
            emit!(w, "{head} := {}({head}, {node});", concatenation(w, layout));
            layout.set_previous(w, head, "null");
            list.count(w, '+');
        }
        3 => emit!(w, "{head} := {}({head}, null);", reversal(w, layout)),
        4 => {
            emit!(w, "{head} := {}({head});", pruning(w, layout));
            layout.link_back(w, head, "null");
            if let Some(length) = length {
                emit!(w, "{length} := {}({head});", length_of(w, layout));
            }
        }
        _ => {
            let backup = list.cursor(w, "backup");
            emit!(w, "{backup} := {}({head});", copy(w, layout));
            emit!(w, "{}({head}); {head} := {backup};", disposal(w, layout));
        }
    }
}

/// Fills an empty list.
pub(super) fn build(w: &mut Writer, list: &List) {
    let layout = &list.layout;
    let make = w.shared("make_list", |w, name| {
        w.procedure(name, Some(layout.ty), |w| {
            let (n, rest) = (w.parameter(&["n"], "int"), w.local(&["rest"], layout.ty));
            emit!(w, "if ({n} <= 0) return null; {rest} := {name}({n} - 1);");
            return_new_head(w, layout, &rest);
        });
    });
    let size = list.length.clone().unwrap_or_else(|| w.scratch("missing", "int"));
    havoc_between(w, &size, 0, 6);
    emit!(w, "{} := {make}({size});", list.head);
}

pub(super) fn dispose(w: &mut Writer, list: &List) {
    emit!(w, "{}({});", disposal(w, &list.layout), list.head);
    list.clear(w);
}

fn return_new_head(w: &mut Writer, layout: &Layout, rest: &str) {
    let node = w.local(&["node"], layout.ty);
    layout.allocate(w, &node);
    layout.link(w, &node, rest);
    layout.set_previous(w, &node, "null");
    emit!(w, "return {node};");
}

/// A procedure over a list. `body` gets the procedure's name and its first parameter.
fn over_list(
    w: &mut Writer,
    layout: &Layout,
    purpose: &'static str,
    result: Option<&str>,
    body: impl FnOnce(&mut Writer, &str, &str),
) -> String {
    w.shared(purpose, |w, name| {
        w.procedure(name, result, |w| {
            let first = w.parameter(&["list", "first"], layout.ty);
            body(w, name, &first);
        });
    })
}

fn length_of(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "length_of", Some("int"), |w, name, first| {
        let rest = w.local(&["rest"], "int");
        emit!(w, "{rest} := -1;");
        w.unless_null(first, format!("{rest} := {name}({}[{first}]);", layout.next), |_| {});
        emit!(w, "return {rest} + 1;");
    })
}

fn disposal(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "dispose", None, |w, name, first| {
        let next = &layout.next;
        emit!(w, "if ({first} = null) return;");
        if w.dice.chance(50) {
            return w.delete_after(format!("{name}({next}[{first}]);"), first);
        }
        let rest = w.local(&["rest"], layout.ty);
        w.delete_after(format!("{rest} := {next}[{first}];"), first);
        emit!(w, "{name}({rest});");
    })
}

/// Its second argument is not empty.
fn concatenation(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "concatenate", Some(layout.ty), |w, name, first| {
        let (tail, rest) = (w.parameter(&["tail"], layout.ty), w.local(&["rest"], layout.ty));
        emit!(w, "if ({first} = null) return {tail};");
        emit!(w, "{rest} := {name}({}[{first}], {tail});", layout.next);
        layout.link_nodes(w, first, &rest);
        emit!(w, "return {first};");
    })
}

fn reversal(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "reverse_onto", Some(layout.ty), |w, name, first| {
        let (done, rest) = (w.parameter(&["reversed"], layout.ty), w.local(&["rest"], layout.ty));
        emit!(w, "if ({first} = null) return {done};");
        emit!(w, "{rest} := {0}[{first}]; {0}[{first}] := {done};", layout.next);
        layout.set_previous(w, first, &rest);
        emit!(w, "{rest} := {name}({rest}, {first}); return {rest};");
    })
}

fn pruning(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "prune", Some(layout.ty), |w, name, first| {
        let (rest, unwanted) = (w.local(&["rest"], layout.ty), layout.selects(w, first));
        emit!(w, "if ({first} = null) return null; {rest} := {name}({}[{first}]);", layout.next);
        w.braces(format!("if ({unwanted})"), |w| {
            w.delete(first);
            emit!(w, "return {rest};");
        });
        layout.link(w, first, &rest);
        emit!(w, "return {first};");
    })
}

fn copy(w: &mut Writer, layout: &Layout) -> String {
    over_list(w, layout, "duplicate", Some(layout.ty), |w, name, first| {
        let rest = w.local(&["rest"], layout.ty);
        emit!(w, "if ({first} = null) return null; {rest} := {name}({}[{first}]);", layout.next);
        return_new_head(w, layout, &rest);
    })
}
