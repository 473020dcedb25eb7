//! The `structures` family: classic heap structures, whose proofs need predicates that no hint gives.
//!
//! A program has one structure. Each of its operations is written in place or as a procedure, so
//! that a derived predicate cannot depend on the spelling.

mod counted;
mod linked;
mod owned;

use std::rc::Rc;

use super::draft::Doubt;
use super::motif::{Grammar, Motif, Scope};
use super::writer::{Storage, Writer, emit};

type Code = fn(&mut Writer);

/// A structure over globals of fixed names.
struct Design {
    types: &'static str,
    /// Each with the type of its key, if it is a map, and of its values.
    globals: &'static [(&'static str, Option<&'static str>, &'static str)],
    /// Whether its memory safety rests on an invariant of integers.
    counts: bool,
    start: Code,
    /// Each keeps the invariant. The first makes the structure grow.
    operations: &'static [(&'static str, Code)],
    claim: Code,
    /// Conditions that hold in some of its states only.
    doubts: &'static [&'static str],
    release: Code,
}

const DESIGNS: [&Design; 8] = [
    &owned::SHELVES,
    &owned::BUCKETS,
    &counted::SHARES,
    &counted::POOL,
    &counted::QUEUE,
    &linked::SORTED,
    &linked::RING,
    &linked::TREE,
];

pub(super) fn grammar() -> Grammar {
    let motifs = Box::new(|w: &mut Writer, _: &Scope, storage| match storage {
        Storage::Global => vec![Rc::new(Structure::new(w)) as Rc<dyn Motif>],
        Storage::Local => Vec::new(),
    });
    Grammar { motifs, wide: false, counts: false, calls: 1, recursion: 20 }
}

struct Structure(&'static Design);

impl Structure {
    fn new(w: &mut Writer) -> Structure {
        let design = w.dice.pick(&DESIGNS);
        if !design.types.is_empty() {
            w.declare(format!("type {};", design.types));
        }
        for &(name, key, ty) in design.globals {
            assert_eq!(w.map(Storage::Global, &[name], key.as_slice(), ty), name);
        }
        if design.counts {
            w.relies_on_counting();
        }
        (design.start)(w);
        w.braces("while (*)", |w| {
            perform(w, design.operations[0]);
            let other = w.dice.pick(design.operations);
            w.braces("if (*)", |w| perform(w, other));
        });
        Structure(design)
    }
}

fn perform(w: &mut Writer, (name, code): (&'static str, Code)) {
    if w.dice.chance(25) {
        return code(w);
    }
    let name = w.shared(name, |w, name| w.procedure(name, None, code));
    emit!(w, "{name}();");
}

/// Adds one to a counter or takes one off, by itself or with the amount in a variable.
fn count(w: &mut Writer, counter: &str, sign: char) {
    match w.dice.chance(25) {
        true => {
            let amount = w.scratch("amount", "int");
            emit!(w, "{amount} := 1; {counter} := {counter} {sign} {amount};");
        }
        false => emit!(w, "{counter} := {counter} {sign} 1;"),
    }
}

/// Frees the list that starts at `head`, which is a variable or an entry.
fn drain(w: &mut Writer, head: &str, next: &str, ty: &str) {
    let first = w.scratch("first", ty);
    w.braces(format!("while ({head} != null)"), |w| {
        emit!(w, "{first} := {head};");
        w.delete_after(format!("{head} := {next}[{first}];"), &first);
    });
}

/// A variable that holds any object of a list that is not empty.
fn any_of(w: &mut Writer, head: &str, next: &str, ty: &str) -> String {
    let chosen = w.scratch("chosen", ty);
    emit!(
        w,
        "{chosen} := {head}; while ({next}[{chosen}] != null && *) {chosen} := {next}[{chosen}];"
    );
    chosen
}

impl Motif for Structure {
    fn step(&self, w: &mut Writer, _: &Scope) {
        let operation = w.dice.pick(self.0.operations);
        perform(w, operation);
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        perform(w, ("audit", self.0.claim));
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        Some(Doubt::Claim(w.dice.pick(self.0.doubts).to_owned()))
    }

    fn owns_memory(&self) -> bool {
        !self.0.types.is_empty()
    }

    fn release(&self, w: &mut Writer, _: &Scope) {
        (self.0.release)(w);
    }
}
