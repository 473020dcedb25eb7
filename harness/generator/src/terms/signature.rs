//! A program's term operators, and the contexts built from them.

use crate::writer::Writer;

const HOLE: &str = "#";

/// A term with holes, all for the same term.
#[derive(Clone)]
pub(super) struct Context(String);

impl Context {
    pub fn identity() -> Self {
        Context(HOLE.to_owned())
    }

    pub fn of(&self, term: &str) -> String {
        self.0.replace(HOLE, term)
    }

    /// The context that applies `inner` first.
    pub fn after(&self, inner: &Context) -> Context {
        Context(self.of(&inner.0))
    }
}

pub(super) struct Signature {
    constants: Vec<String>,
    unary: Vec<String>,
    pub binary: String,
}

impl Signature {
    pub fn declare(w: &mut Writer, lines: usize) -> Self {
        let count = if lines < 25 { 1 } else { 2 };
        let mut operator = |stems: &[&str], parameters: &str| {
            let name = w.global_name(stems);
            w.declare(format!("operator {name}({parameters}): term;"));
            name
        };
        let constants = [["nil", "zero"], ["leaf", "unit"]];
        let unary = [["wrap", "succ"], ["tag", "quote"]];
        Signature {
            constants: constants[..count].iter().map(|stems| operator(stems, "")).collect(),
            unary: unary[..count].iter().map(|stems| operator(stems, "term")).collect(),
            binary: operator(&["pair", "cons", "node"], "term, term"),
        }
    }

    pub fn ground(&self, w: &mut Writer) -> String {
        let constant = format!("{}()", w.dice.pick(&self.constants));
        if w.dice.chance(25) { self.letter(w).of(&constant) } else { constant }
    }

    /// A context of one operator.
    pub fn letter(&self, w: &mut Writer) -> Context {
        let (binary, constant) = (&self.binary, w.dice.pick(&self.constants));
        Context(match w.dice.below(6) {
            0..=2 => format!("{}({HOLE})", w.dice.pick(&self.unary)),
            3 => format!("{binary}({HOLE}, {constant}())"),
            4 => format!("{binary}({constant}(), {HOLE})"),
            _ => format!("{binary}({HOLE}, {HOLE})"),
        })
    }

    /// A context of one or two operators.
    pub fn word(&self, w: &mut Writer) -> Context {
        let first = self.letter(w);
        if w.dice.chance(25) { self.letter(w).after(&first) } else { first }
    }
}
