//! The `lists` family: acyclic lists, singly or doubly linked, that share no node.

mod loops;
mod recursion;

use std::rc::Rc;

use super::draft::Doubt;
use super::integers::havoc_between;
use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer, emit};

pub(super) fn grammar(w: &mut Writer, lines: usize) -> Grammar {
    let layout = Layout::declare(w);
    let global = lines > 100 || w.dice.chance(45);
    let recursion = if layout.recursive { 30 } else { 0 };
    let motifs = Box::new(move |w: &mut Writer, scope: &Scope, storage| {
        let wanted = match storage {
            Storage::Global => global,
            Storage::Local => scope.globals.is_empty() || scope.room >= 45 && w.dice.chance(50),
        };
        wanted.then(|| layout.list(w, storage)).into_iter().collect()
    });
    Grammar { motifs, wide: false, counts: true, calls: 2, recursion }
}

/// The node type that all lists of a program share.
#[derive(Clone)]
pub(super) struct Layout {
    ty: &'static str,
    next: String,
    previous: Option<String>,
    /// A field, and the greatest value that it holds. The least is 0.
    data: Option<(String, i128)>,
    /// Whether some operations are recursive procedures.
    recursive: bool,
}

impl Layout {
    pub fn declare(w: &mut Writer) -> Self {
        let ty = w.dice.pick(&["Node", "Item", "Job"]);
        w.declare(format!("type {ty};"));
        let field = |w: &mut Writer, stems, of| w.map(Storage::Global, stems, &[ty], of);
        Layout {
            ty,
            next: field(w, &["next"], ty),
            previous: w.dice.chance(35).then(|| field(w, &["prev"], ty)),
            data: w.dice.chance(65).then(|| {
                (field(w, &["data", "weight", "priority"], "int"), w.dice.between(3..=20))
            }),
            recursive: w.dice.chance(40),
        }
    }

    pub fn list(&self, w: &mut Writer, storage: Storage) -> Rc<dyn Motif> {
        let head = w.variable(storage, &["head", "queue", "stack", "backlog"], self.ty);
        let length = w.dice.chance(40).then(|| w.variable(storage, &["length", "count"], "int"));
        let relies_on_length = length.is_some() && w.dice.chance(45);
        let list = List { layout: self.clone(), storage, head, length, relies_on_length };
        list.clear(w);
        match self.recursive && w.dice.chance(30) {
            true => recursion::build(w, &list),
            false => loops::build(w, &list),
        }
        Rc::new(list)
    }

    /// Points `node` at a new node, whose links are still to be written.
    fn allocate(&self, w: &mut Writer, node: &str) {
        emit!(w, "{node} := new {};", self.ty);
        let Some((data, most)) = &self.data else { return };
        let (field, value) = (format!("{data}[{node}]"), w.dice.between(0..=*most));
        match w.dice.chance(50) {
            true => havoc_between(w, &field, 0, *most),
            false => w.initialise(&field, value),
        }
    }

    /// Makes `to`, which may be `null`, follow the node `from`.
    fn link(&self, w: &mut Writer, from: &str, to: &str) {
        emit!(w, "{}[{from}] := {to};", self.next);
        self.link_back(w, to, from);
    }

    /// As [`Layout::link`], where `to` is known to be a node.
    fn link_nodes(&self, w: &mut Writer, from: &str, to: &str) {
        emit!(w, "{}[{from}] := {to};", self.next);
        self.set_previous(w, to, from);
    }

    fn link_back(&self, w: &mut Writer, node_or_null: &str, to: &str) {
        if let Some(previous) = self.previous.as_ref().filter(|_| node_or_null != "null") {
            w.unless_null(node_or_null, format!("{previous}[{node_or_null}] := {to};"), |_| {});
        }
    }

    fn set_previous(&self, w: &mut Writer, node: &str, to: &str) {
        if let Some(previous) = &self.previous {
            emit!(w, "{previous}[{node}] := {to};");
        }
    }

    /// A condition that picks some nodes.
    fn selects(&self, w: &mut Writer, node: &str) -> String {
        match &self.data {
            Some((data, most)) if w.dice.chance(70) => {
                format!("{data}[{node}] {} {}", w.dice.pick(&["<", ">", ">="]), (most + 1) / 2)
            }
            _ => "*".to_owned(),
        }
    }
}

#[derive(Clone)]
struct List {
    layout: Layout,
    storage: Storage,
    head: String,
    /// A variable that equals the number of nodes.
    length: Option<String>,
    /// Whether that variable stands in for tests against `null`.
    relies_on_length: bool,
}

type Operation = fn(&mut Writer, &List);

impl List {
    fn cursor(&self, w: &mut Writer, stem: &'static str) -> String {
        w.scratch(stem, self.layout.ty)
    }

    fn clear(&self, w: &mut Writer) {
        emit!(w, "{} := null;", self.head);
        if let Some(length) = &self.length {
            emit!(w, "{length} := 0;");
        }
    }

    /// Counts one node more (`+`) or less (`-`).
    fn count(&self, w: &mut Writer, sign: char) {
        if let Some(length) = &self.length {
            emit!(w, "{length} := {length} {sign} 1;");
        }
    }

    /// Writes an operation as a procedure, and a call of it.
    fn outline(&self, w: &mut Writer, stem: &str, operation: Operation) {
        let (name, List { head, layout, .. }) = (w.global_name(&[stem]), self);
        if self.storage == Storage::Global {
            w.procedure(&name, None, |w| operation(w, self));
            return emit!(w, "{name}();");
        }
        w.procedure(&name, Some(layout.ty), |w| {
            let head = w.parameter(&["list", "first"], layout.ty);
            operation(w, &List { head: head.clone(), ..self.clone() });
            emit!(w, "return {head};");
        });
        emit!(w, "{head} := {name}({head});");
    }
}

impl Motif for List {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        if self.layout.recursive && scope.room >= 6 && w.dice.chance(45) {
            return recursion::step(w, self);
        }
        let long = if scope.room >= 8 && scope.may_repeat() { 2 } else { 0 };
        let (stem, operation) = w.dice.weighted::<(&str, Operation)>(&[
            (3, ("push", loops::push)),
            (2, ("pop", loops::pop)),
            (2, ("drop_second", loops::drop_second)),
            (long, ("append", loops::append)),
            (long, ("insert", loops::insert)),
            (long, ("reverse", loops::reverse)),
            (long, ("filter", loops::filter)),
            (long / 2, ("remove", loops::remove_one)),
            (long / 2, ("rotate", loops::rotate)),
            (long / 2, ("promote", loops::promote)),
            (long / 2, ("regroup", loops::regroup)),
            (long * usize::from(self.layout.data.is_some()), ("age", loops::update_data)),
        ]);
        let can_outline = self.storage == Storage::Global || self.length.is_none();
        match can_outline && scope.room >= 14 && w.dice.chance(40) {
            true => self.outline(w, stem, operation),
            false => operation(w, self),
        }
    }

    fn claim(&self, w: &mut Writer, scope: &Scope) {
        let List { head, layout: Layout { next, previous, .. }, .. } = self;
        match (w.dice.below(4), &self.length, previous) {
            (1.., ..) if scope.room >= 8 && scope.may_repeat() => loops::audit(w, self),
            (0 | 1, Some(length), _) => emit!(w, "assert({length} > 0 || {head} = null);"),
            (2, Some(length), _) => emit!(w, "assert({length} >= 0);"),
            (_, _, Some(previous)) => {
                emit!(w, "assert({head} = null || {previous}[{head}] = null);")
            }
            _ => emit!(w, "assert({head} = null || {next}[{head}] != {head});"),
        }
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        let List { head, layout: Layout { next, data, .. }, .. } = self;
        let (empty, second) = (format!("{head} = null"), format!("{next}[{head}]"));
        Some(Doubt::Claim(match (w.dice.below(6), &self.length, data) {
            (0 | 1, Some(length), _) => return Some(Doubt::Extreme(length.clone())),
            (2, _, Some((data, _))) => format!("{empty} || {data}[{head}] > 0"),
            (0 | 3, ..) => format!("{head} != null"),
            (1 | 4, ..) => format!("{empty} || {second} != null"),
            _ => format!("{empty} || {second} = null || {next}[{second}] != null"),
        }))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        let List { head, layout: Layout { next, .. }, .. } = self;
        Some(match (w.dice.below(3), &self.length) {
            (0, Some(length)) => format!("{length} < {}", w.dice.between(2..=5)),
            (1, _) => format!("({head} != null && {next}[{head}] != null)"),
            _ => format!("{head} != null"),
        })
    }

    fn integers(&self) -> Vec<String> {
        self.length.iter().cloned().collect()
    }

    fn owns_memory(&self) -> bool {
        true
    }

    fn release(&self, w: &mut Writer, _: &Scope) {
        match self.layout.recursive && w.dice.chance(40) {
            true => recursion::dispose(w, self),
            false => loops::dispose(w, self),
        }
    }
}
