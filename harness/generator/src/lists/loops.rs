//! List operations without recursion. Each leaves a well-formed list and a true length.

use domains::lang::CheckKind;

use super::{Layout, List};
use crate::draft::{Doubt, FAILS};
use crate::integers::havoc_between;
use crate::writer::{Writer, emit};

pub(super) fn build(w: &mut Writer, list: &List) {
    let add = if w.dice.chance(15) { append } else { push };
    if w.dice.chance(60) {
        return w.braces("while (*)", |w| add(w, list));
    }
    let missing = w.scratch("missing", "int");
    havoc_between(w, &missing, 0, 6);
    w.braces(format!("while ({missing} > 0)"), |w| {
        add(w, list);
        emit!(w, "{missing} := {missing} - 1;");
    });
}

pub(super) fn dispose(w: &mut Writer, list: &List) {
    if w.dice.chance(30) {
        drop_followers(w, list, "while");
        return pop(w, list);
    }
    let (List { head, layout, .. }, node) = (list, list.cursor(w, "node"));
    let counted = list.length.as_ref().filter(|_| list.relies_on_length);
    let test = counted.map_or(format!("{head} != null"), |length| format!("{length} > 0"));
    w.braces(format!("while ({test})"), |w| {
        emit!(w, "{node} := {head};");
        w.delete_after(format!("{head} := {}[{node}];", layout.next), &node);
        list.count(w, '-');
    });
    if counted.is_some() {
        w.relies_on_counting();
        emit!(w, "assert({head} = null);");
    } else if let Some(length) = &list.length {
        emit!(w, "assert({length} = 0);");
    }
}

/// Puts `node`, which is on no list, in front of `head`.
fn prepend(w: &mut Writer, layout: &Layout, node: &str, head: &str) {
    layout.link(w, node, head);
    layout.set_previous(w, node, "null");
    emit!(w, "{head} := {node};");
}

/// Takes `node` off the list. `before` is the node before it or `null`, and `after` gets the next.
fn unlink(w: &mut Writer, list: &List, before: &str, node: &str, after: &str) {
    let List { head, layout: layout @ Layout { next, .. }, .. } = list;
    emit!(w, "{after} := {next}[{node}];");
    emit!(w, "if ({before} = null) {head} := {after}; else {next}[{before}] := {after};");
    layout.link_back(w, after, before);
}

/// Moves `at`, which is a node, to the last node.
fn seek_last(w: &mut Writer, Layout { next, .. }: &Layout, at: &str) {
    emit!(w, "while ({next}[{at}] != null) {at} := {next}[{at}];");
}

/// Finds some node or `null`, and the node before it or `null`.
fn search(w: &mut Writer, list: &List) -> [String; 2] {
    let (before, at) = (list.cursor(w, "before"), list.cursor(w, "at"));
    let advance = format!("{before} := {at}; {at} := {}[{at}];", list.layout.next);
    let passed = list.layout.selects(w, &at);
    emit!(w, "{before} := null; {at} := {};", list.head);
    if w.dice.chance(30) {
        let found = w.local_name(&["found"]);
        emit!(w, "while ({at} != null) {{ if ({passed}) goto {found}; {advance} }} label {found};");
    } else if passed == "*" {
        emit!(w, "while ({at} != null && *) {{ {advance} }}");
    } else {
        w.fault(
            CheckKind::NullDereference,
            format!("while ({at} != null && {passed}) {{ {advance} }}"),
            format!("while ({passed} && {at} != null) {{ {FAILS} {advance} }}"),
        );
    }
    [before, at]
}

pub(super) fn push(w: &mut Writer, list: &List) {
    let node = list.cursor(w, "node");
    list.layout.allocate(w, &node);
    prepend(w, &list.layout, &node, &list.head);
    list.count(w, '+');
}

pub(super) fn pop(w: &mut Writer, list: &List) {
    let (List { head, layout, .. }, node) = (list, list.cursor(w, "node"));
    let detach = format!("{node} := {head}; {head} := {}[{node}];", layout.next);
    let finish = |w: &mut Writer| {
        layout.link_back(w, head, "null");
        w.delete(&node);
        list.count(w, '-');
    };
    let Some(length) = list.length.as_ref().filter(|_| list.relies_on_length) else {
        return w.unless_null(head, detach, finish);
    };
    w.relies_on_counting();
    w.fault(
        CheckKind::NullDereference,
        format!("if ({length} > 0) {{ {detach}"),
        format!("if ({length} >= 0) {{ {detach} {FAILS}"),
    );
    finish(w);
    w.text("}");
}

pub(super) fn drop_second(w: &mut Writer, list: &List) {
    drop_followers(w, list, "if");
}

/// Deletes the node after the first, once for `if` and until there is none for `while`.
fn drop_followers(w: &mut Writer, list: &List, keyword: &str) {
    let List { head, layout: layout @ Layout { next, .. }, .. } = list;
    let (mut node, after) = (format!("{next}[{head}]"), list.cursor(w, "after"));
    w.braces(format!("{keyword} ({head} != null && {node} != null)"), |w| {
        if w.dice.chance(30) {
            node = list.cursor(w, "node");
            emit!(w, "{node} := {next}[{head}];");
        }
        w.delete_after(format!("{after} := {next}[{node}];"), &node);
        layout.link(w, head, &after);
        list.count(w, '-');
    });
}

pub(super) fn append(w: &mut Writer, list: &List) {
    let List { head, layout, .. } = list;
    let (node, at) = (list.cursor(w, "node"), list.cursor(w, "at"));
    layout.allocate(w, &node);
    layout.link(w, &node, "null");
    w.braces(format!("if ({head} = null)"), |w| {
        layout.set_previous(w, &node, "null");
        emit!(w, "{head} := {node};");
    });
    w.braces("else", |w| {
        emit!(w, "{at} := {head};");
        seek_last(w, layout, &at);
        layout.link_nodes(w, &at, &node);
    });
    list.count(w, '+');
}

pub(super) fn insert(w: &mut Writer, list: &List) {
    let List { head, layout, .. } = list;
    let ([before, at], node) = (search(w, list), list.cursor(w, "node"));
    layout.allocate(w, &node);
    layout.link(w, &node, &at);
    layout.set_previous(w, &node, &before);
    emit!(w, "if ({before} = null) {head} := {node}; else {}[{before}] := {node};", layout.next);
    list.count(w, '+');
    if w.dice.chance(40) {
        emit!(w, "assert({head} != null);");
    }
    w.doubt(Doubt::Claim(format!("{head} != {node}")));
}

pub(super) fn remove_one(w: &mut Writer, list: &List) {
    let ([before, at], after) = (search(w, list), list.cursor(w, "after"));
    w.braces(format!("if ({at} != null)"), |w| {
        // With back links, the node itself says what comes before it.
        if let Some(previous) = &list.layout.previous {
            emit!(w, "{before} := {previous}[{at}];");
        }
        unlink(w, list, &before, &at, &after);
        w.delete(&at);
        list.count(w, '-');
    });
}

/// Moves some node to the front.
pub(super) fn promote(w: &mut Writer, list: &List) {
    let ([before, at], after) = (search(w, list), list.cursor(w, "after"));
    w.braces(format!("if ({at} != null && {before} != null)"), |w| {
        emit!(w, "{after} := {}[{at}];", list.layout.next);
        list.layout.link(w, &before, &after);
        list.layout.link_nodes(w, &at, &list.head);
        list.layout.set_previous(w, &at, "null");
        emit!(w, "{} := {at};", list.head);
    });
}

pub(super) fn filter(w: &mut Writer, list: &List) {
    let [before, at, after] = ["before", "at", "after"].map(|stem| list.cursor(w, stem));
    emit!(w, "{before} := null; {at} := {};", list.head);
    w.braces(format!("while ({at} != null)"), |w| {
        let unwanted = list.layout.selects(w, &at);
        w.braces(format!("if ({unwanted})"), |w| {
            unlink(w, list, &before, &at, &after);
            w.delete(&at);
            list.count(w, '-');
            emit!(w, "{at} := {after};");
        });
        emit!(w, "else {{ {before} := {at}; {at} := {}[{at}]; }}", list.layout.next);
    });
}

pub(super) fn reverse(w: &mut Writer, list: &List) {
    let List { head, layout: layout @ Layout { next, .. }, .. } = list;
    let (done, after) = (list.cursor(w, "reversed"), list.cursor(w, "after"));
    emit!(w, "{done} := null;");
    w.braces(format!("while ({head} != null)"), |w| {
        emit!(w, "{after} := {next}[{head}]; {next}[{head}] := {done};");
        layout.set_previous(w, head, &after);
        emit!(w, "{done} := {head}; {head} := {after};");
    });
    emit!(w, "{head} := {done};");
}

/// Moves the first node to the end, by way of a cycle.
pub(super) fn rotate(w: &mut Writer, list: &List) {
    let List { head, layout: layout @ Layout { next, .. }, .. } = list;
    let (node, at) = (list.cursor(w, "node"), list.cursor(w, "at"));
    w.braces(format!("if ({head} != null)"), |w| {
        emit!(w, "{node} := {head}; {at} := {head};");
        seek_last(w, layout, &at);
        layout.link_nodes(w, &at, &node);
        emit!(w, "{head} := {next}[{node}]; {next}[{node}] := null;");
        layout.set_previous(w, head, "null");
    });
}

/// Deals the nodes onto two lists, and joins those again.
pub(super) fn regroup(w: &mut Writer, list: &List) {
    let List { head, layout: layout @ Layout { next, .. }, .. } = list;
    let [node, chosen, others] = ["node", "chosen", "others"].map(|stem| list.cursor(w, stem));
    emit!(w, "{chosen} := null; {others} := null;");
    w.braces(format!("while ({head} != null)"), |w| {
        emit!(w, "{node} := {head}; {head} := {next}[{node}];");
        let test = layout.selects(w, &node);
        w.braces(format!("if ({test})"), |w| prepend(w, layout, &node, &chosen));
        w.braces("else", |w| prepend(w, layout, &node, &others));
    });
    emit!(w, "assert({chosen} = null || {chosen} != {others}); {head} := {others};");
    w.braces(format!("if ({chosen} != null)"), |w| {
        emit!(w, "{head} := {chosen};");
        seek_last(w, layout, &chosen);
        layout.link(w, &chosen, &others);
    });
}

pub(super) fn update_data(w: &mut Writer, list: &List) {
    let Layout { next, data: Some((data, most)), .. } = &list.layout else { return };
    let at = list.cursor(w, "at");
    let field = format!("{data}[{at}]");
    let update = w.dice.pick(&[
        format!("if ({field} < {most}) {field} := {field} + 1;"),
        format!("if ({field} > 0) {field} := {field} - 1;"),
        format!("{field} := {most} - {field};"),
        format!("{field} := 0;"),
    ]);
    emit!(w, "{at} := {}; while ({at} != null) {{ {update} {at} := {next}[{at}]; }}", list.head);
}

/// Walks the list and asserts what holds of each node.
pub(super) fn audit(w: &mut Writer, list: &List) {
    let List { head, layout: Layout { next, previous, data, .. }, length, .. } = list;
    let (at, seen) = (list.cursor(w, "at"), length.as_ref().map(|_| w.scratch("seen", "int")));
    let mut test = format!("{at} != null");
    emit!(w, "{at} := {head};");
    if let (Some(length), Some(seen)) = (length, &seen) {
        emit!(w, "{seen} := 0;");
        if list.relies_on_length {
            w.relies_on_counting();
            test = format!("{seen} < {length}");
        }
    }
    w.braces(format!("while ({test})"), |w| {
        let after = format!("{next}[{at}]");
        match (w.dice.below(3), previous, data) {
            (0 | 1, Some(previous), _) => {
                emit!(w, "assert({after} = null || {previous}[{after}] = {at});");
            }
            (1 | 2, _, Some((data, most))) => {
                emit!(w, "assert({data}[{at}] >= 0 && {data}[{at}] <= {most});");
                w.doubt(Doubt::Extreme(format!("{data}[{at}]")));
            }
            _ => emit!(w, "assert({after} != {head});"),
        }
        emit!(w, "{at} := {after};");
        if let Some(seen) = &seen {
            emit!(w, "{seen} := {seen} + 1;");
        }
    });
    if let (Some(length), Some(seen)) = (length, &seen) {
        emit!(w, "assert({seen} = {length} && {at} = null);");
    }
}
