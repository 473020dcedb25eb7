//! The `mixed` family: heaps of no particular shape, beside the other families' motifs.

use std::rc::Rc;

use domains::lang::CheckKind;

use super::draft::{Doubt, FAILS};
use super::integers::{havoc_between, operand};
use super::lists::Layout;
use super::motif::{Grammar, Motif, Scope};
use super::terms::Aliens;
use super::writer::{Storage, Writer, emit};
use super::{numeric, recursive};

pub(super) fn grammar(w: &mut Writer, lines: usize) -> Grammar {
    let fields = Fields::declare(w);
    let aliens = w.dice.chance(35).then(|| Aliens::declare(w));
    let lists = (lines >= 80 && w.dice.chance(20)).then(|| Layout::declare(w));
    let global = lines > 100 || w.dice.chance(60);
    let motifs = Box::new(move |w: &mut Writer, scope: &Scope, storage| {
        let mut motifs: Vec<Rc<dyn Motif>> = Vec::new();
        let is_global = storage == Storage::Global;
        if is_global == global {
            motifs.push(Rc::new(Graph::new(w, &fields, storage)));
        }
        if is_global && scope.room >= 30 && w.dice.chance(50) {
            motifs.push(Rc::new(numeric::Register::new(w, scope)));
        }
        if is_global && !global || scope.room < 20 || w.dice.chance(25) {
            return motifs;
        }
        if !is_global && w.dice.chance(25) {
            motifs.push(Rc::new(numeric::Arithmetic));
        }
        motifs.push(match (w.dice.below(4), &aliens, &lists) {
            (0 | 1, _, Some(lists)) if scope.room >= 40 => lists.list(w, storage),
            (1 | 2, Some(aliens), _) => aliens.motif(w, scope, storage),
            (3, ..) if !is_global => recursive::function(w, scope),
            _ => numeric::motif(w, scope, storage),
        });
        motifs
    });
    Grammar { motifs, wide: false, counts: true, calls: 5, recursion: 60 }
}

const CELL: &str = "Cell";

#[derive(Clone)]
struct Fields {
    links: Vec<String>,
    /// Holds `0..=most` in every cell.
    value: String,
    most: i128,
    /// Chains all cells of a graph, so that none is lost.
    older: String,
}

impl Fields {
    fn declare(w: &mut Writer) -> Self {
        w.declare(format!("type {CELL};"));
        let stems = w.dice.pick(&[&["link"][..], &["left_of", "right_of"], &["peer"]]);
        let mut field = |stem, ty| w.map(Storage::Global, &[stem], &[CELL], ty);
        Fields {
            links: stems.iter().map(|stem| field(stem, CELL)).collect(),
            value: field("mark", "int"),
            older: field("older", CELL),
            most: w.dice.between(3..=9),
        }
    }
}

/// Cells linked in any way, cycles included. All stay alive until the end, so a reference is safe
/// to follow unless it is `null`.
struct Graph {
    fields: Fields,
    /// The start of the chain of all cells. It is never `null`.
    newest: String,
    /// Never `null`.
    anchor: String,
    /// Either may be `null`.
    rovers: [String; 2],
}

impl Graph {
    fn new(w: &mut Writer, fields: &Fields, storage: Storage) -> Self {
        let [newest, anchor, p, q] =
            ["newest", "anchor", "p", "q"].map(|stem| w.variable(storage, &[stem], CELL));
        let graph = Graph { fields: fields.clone(), newest, anchor, rovers: [p, q] };
        emit!(w, "{} := null;", graph.newest);
        graph.allocate(w, &graph.anchor);
        emit!(w, "{} := {}; {} := null;", graph.rovers[0], graph.anchor, graph.rovers[1]);
        graph
    }

    fn allocate(&self, w: &mut Writer, cell: &str) {
        let Graph { fields: Fields { links, value, most, older }, newest, .. } = self;
        let first = w.dice.between(0..=*most);
        emit!(w, "{cell} := new {CELL};");
        w.initialise(&format!("{value}[{cell}]"), first);
        for link in links {
            emit!(w, "{link}[{cell}] := {};", w.dice.pick(&["null", newest, cell]));
        }
        emit!(w, "{older}[{cell}] := {newest}; {newest} := {cell};");
    }

    fn cell(&self, w: &mut Writer) -> String {
        w.dice.pick(&[&self.anchor, &self.newest]).clone()
    }

    fn reference(&self, w: &mut Writer) -> String {
        w.dice.pick(&[&self.anchor, &self.newest, &self.rovers[0], &self.rovers[1]]).clone()
    }

    fn rewire(&self, w: &mut Writer, _: &Scope) {
        let (rover, link) = (w.dice.pick(&self.rovers), w.dice.pick(&self.fields.links));
        let (cell, any) = (self.cell(w), self.reference(w));
        match w.dice.below(6) {
            0 => emit!(w, "{rover} := {link}[{cell}];"),
            1 => emit!(w, "{link}[{cell}] := {any};"),
            2 => emit!(w, "{rover} := {};", if any == rover { "null" } else { &any }),
            3 => w.unless_null(&rover, format!("{link}[{rover}] := {any};"), |_| {}),
            4 => w.unless_null(&rover, format!("{rover} := {link}[{rover}];"), |_| {}),
            _ => emit!(w, "if ({rover} != null) {} := {rover};", self.anchor),
        }
    }

    fn grow(&self, w: &mut Writer, _: &Scope) {
        let cell = w.dice.pick(&[&self.anchor, &self.rovers[0], &self.rovers[1]]);
        self.allocate(w, cell);
    }

    fn write_value(&self, w: &mut Writer, scope: &Scope) {
        let Fields { value, most, .. } = &self.fields;
        let [target, source] = [(); 2].map(|()| format!("{value}[{}]", self.cell(w)));
        match w.dice.below(4) {
            0 => emit!(w, "{target} := {most} - {source};"),
            1 => emit!(w, "if ({source} < {most}) {target} := {source} + 1;"),
            2 => emit!(w, "{target} := {} > {source};", operand(w, scope)),
            _ => havoc_between(w, &target, 0, *most),
        }
    }

    /// Two writes through references that may be the same.
    fn write_twice(&self, w: &mut Writer, _: &Scope) {
        let Graph { fields: Fields { value, most, .. }, anchor, newest, .. } = self;
        let other = w.dice.pick(&[newest, &self.rovers[0], &self.rovers[1]]);
        let first = w.dice.between(0..=most - 1);
        emit!(w, "{value}[{anchor}] := {first};");
        w.unless_null(other, format!("{value}[{other}] := {most};"), |_| {});
        w.doubt(Doubt::Claim(format!("{value}[{anchor}] = {first}")));
        match w.dice.below(3) {
            0 => emit!(w, "assert({value}[{anchor}] >= {first});"),
            1 => emit!(w, "assert({other} = {anchor} || {value}[{anchor}] = {first});"),
            _ => emit!(w, "assert({other} != {anchor} || {value}[{anchor}] = {most});"),
        }
    }

    /// A cell that is freed through an alias before anything links to it.
    fn use_temporary(&self, w: &mut Writer, _: &Scope) {
        let (value, cell) = (&self.fields.value, self.cell(w));
        let (fresh, alias) = (w.scratch("fresh", CELL), w.scratch("alias", CELL));
        emit!(w, "{fresh} := new {CELL}; {alias} := {fresh}; {value}[{alias}] := {value}[{cell}];");
        emit!(w, "assert({fresh} != {});", self.reference(w));
        match w.dice.chance(40) {
            true => w.delete_after(format!("{value}[{cell}] := {value}[{fresh}];"), &alias),
            false => {
                let link = w.dice.pick(&self.fields.links);
                emit!(w, "{link}[{fresh}] := {alias};");
                w.delete(&format!("{link}[{fresh}]"));
            }
        }
    }

    /// A local map whose keys are cells.
    fn use_side_table(&self, w: &mut Writer, _: &Scope) {
        let (from, to) = (&self.anchor, &self.newest);
        let second = w.dice.pick(&[(CELL, &**to), ("int", "1")]);
        let table = w.map(Storage::Local, &["visits", "cost_of"], &[CELL, second.0], "int");
        let [entry, other] = [from, to].map(|cell| format!("{table}[{cell}, {}]", second.1));
        w.fault(
            CheckKind::UndefinedRead,
            format!("{entry} := 1; {other} := 2; assert({entry} > 0);"),
            format!("{other} := 2; assert({entry} > 0); {FAILS}"),
        );
    }

    fn walk(&self, w: &mut Writer, _: &Scope) {
        let (rover, link) = (w.dice.pick(&self.rovers), w.dice.pick(&self.fields.links));
        emit!(w, "{rover} := {};", self.cell(w));
        emit!(w, "while ({rover} != null && *) {rover} := {link}[{rover}];");
    }

    /// A recursion that changes cells which its callers' locals point to.
    fn chase(&self, w: &mut Writer, _: &Scope) {
        let Fields { links, value, most, .. } = &self.fields;
        let name = w.global_name(&["chase", "relink", "spread"]);
        w.procedure(&name, Some(CELL), |w| {
            let (cell, fuel) = (w.parameter(&["cell"], CELL), w.parameter(&["fuel"], "int"));
            let (far, link) = (w.local(&["far"], CELL), w.dice.pick(links));
            emit!(w, "if ({cell} = null || {fuel} = 0) return {cell};");
            emit!(w, "{value}[{cell}] := {fuel}; {far} := {name}({link}[{cell}], {fuel} - 1);");
            w.doubt(Doubt::Claim(format!("{value}[{cell}] = {fuel}")));
            emit!(w, "assert({value}[{cell}] <= {most});");
            emit!(w, "{}[{cell}] := {far};", w.dice.pick(links));
            emit!(w, "return {};", w.dice.pick(&[cell, far]));
        });
        let (rover, start) = (w.dice.pick(&self.rovers), self.reference(w));
        emit!(w, "{rover} := {name}({start}, {});", w.dice.between(2..=3));
    }
}

impl Motif for Graph {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let step = w.dice.weighted::<fn(&Graph, &mut Writer, &Scope)>(&[
            (8, Graph::rewire),
            (3, Graph::grow),
            (2, Graph::write_value),
            (3, Graph::write_twice),
            (2, Graph::use_temporary),
            (2, Graph::use_side_table),
            (usize::from(scope.may_repeat()), Graph::walk),
            (if scope.room >= 12 { 3 } else { 0 }, Graph::chase),
        ]);
        step(self, w, scope);
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let (Fields { value, most, older, .. }, cell) = (&self.fields, self.cell(w));
        let rover = w.dice.pick(&self.rovers);
        match w.dice.below(4) {
            0 => emit!(w, "assert({cell} != null);"),
            1 => emit!(w, "assert({older}[{cell}] != {});", self.newest),
            2 => emit!(w, "assert({rover} = null || {value}[{rover}] <= {most});"),
            _ => emit!(w, "assert({value}[{cell}] >= 0);"),
        }
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        Some(match w.dice.chance(35) {
            true => Doubt::Extreme(format!("{}[{}]", self.fields.value, self.cell(w))),
            false => Doubt::Claim(self.guard(w)?),
        })
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        let (rover, cell) = (w.dice.pick(&self.rovers), self.cell(w));
        let other = format!("{}[{cell}]", w.dice.pick(&self.fields.links));
        Some(format!(
            "{rover} {} {}",
            w.dice.pick(&["!=", "="]),
            w.dice.pick(&["null", &cell, &other])
        ))
    }

    fn owns_memory(&self) -> bool {
        true
    }

    fn release(&self, w: &mut Writer, _: &Scope) {
        let (newest, cell) = (&self.newest, w.scratch("fresh", CELL));
        w.braces(format!("while ({newest} != null)"), |w| {
            emit!(w, "{cell} := {newest};");
            w.delete_after(format!("{newest} := {}[{cell}];", self.fields.older), &cell);
        });
    }
}
