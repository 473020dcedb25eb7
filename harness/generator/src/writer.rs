//! Collects declarations and statements as text, hands out names and counts lines.
//!
//! Layout does not matter here: the finished text is parsed and printed.

use std::fmt::Display;
use std::mem;

use domains::lang::CheckKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dice::Dice;
use super::draft::{Doubt, Draft, FAILS, Piece};

/// Appends formatted statements to the procedure that is being written.
macro_rules! emit {
    ($writer:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        $writer.text(text)
    }};
}
pub(super) use emit;

/// Where a variable is declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Local,
    Global,
}

#[derive(Default)]
struct OpenProcedure {
    names: FxHashSet<String>,
    parameters: Vec<String>,
    /// Each local's type and the start of its declaration.
    locals: Vec<(String, String)>,
    scratch: FxHashMap<(&'static str, String), String>,
    hints: String,
    body: Vec<Piece>,
}

pub(super) struct Writer<'a> {
    pub dice: Dice<'a>,
    draft: Draft,
    declarations: Vec<Piece>,
    current: OpenProcedure,
    /// Every name in use, and whether it is global.
    names: FxHashMap<String, bool>,
    /// The last number tried after each stem of a global name.
    suffixes: FxHashMap<String, usize>,
    library: FxHashMap<&'static str, String>,
    lines: usize,
}

impl<'a> Writer<'a> {
    pub fn new(dice: Dice<'a>) -> Self {
        Writer {
            dice,
            draft: Draft::default(),
            declarations: Vec::new(),
            current: OpenProcedure::default(),
            names: FxHashMap::default(),
            suffixes: FxHashMap::default(),
            library: FxHashMap::default(),
            lines: 0,
        }
    }

    /// The draft, whose last procedure is `main`.
    pub fn finish(mut self) -> (Draft, Dice<'a>) {
        self.draft.end_of_main = self.draft.pieces.len() - 1;
        self.draft.pieces.append(&mut self.declarations);
        (self.draft, self.dice)
    }

    /// About how many lines have been written.
    pub fn lines(&self) -> usize {
        self.lines
    }

    pub fn text(&mut self, text: impl Into<String>) {
        let text = text.into();
        self.lines += printed_lines(&text);
        self.current.body.push(Piece::Text(text));
    }

    /// `head { body }`
    pub fn braces(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        emit!(self, "{} {{", head.as_ref());
        body(self);
        self.text("}");
    }

    pub fn doubt(&mut self, doubt: Doubt) {
        self.current.body.push(Piece::Doubt(doubt));
    }

    /// Writes `correct`, which a planted fault may replace by `faulty`.
    pub fn fault(&mut self, kind: CheckKind, correct: String, faulty: String) {
        self.lines += printed_lines(&correct);
        self.current.body.push(Piece::Fault { kind, correct, faulty });
    }

    /// Writes the first value of a fresh map entry, which a planted fault may read too early.
    pub fn initialise(&mut self, entry: &str, value: impl Display) {
        let faulty = format!("if (*) {entry} := 0; {entry} := {entry} + {value}; {FAILS}");
        self.fault(CheckKind::UndefinedRead, format!("{entry} := {value};"), faulty);
    }

    /// Writes `delete object;`, which a planted fault may skip or repeat.
    pub fn delete(&mut self, object: &str) {
        let correct = format!("delete {object};");
        let (kind, faulty) = match self.dice.chance(40) {
            true => (CheckKind::InvalidDelete, format!("if (*) {correct} {correct} {FAILS}")),
            false => (CheckKind::Leak, format!("if (*) {correct}")),
        };
        self.fault(kind, correct, faulty);
    }

    /// Writes a statement that reads a field of `object`, and then deletes the object.
    pub fn delete_after(&mut self, reading: String, object: &str) {
        if self.dice.chance(40) {
            let faulty = format!("delete {object}; {reading} {FAILS}");
            self.fault(CheckKind::UseAfterFree, format!("{reading} delete {object};"), faulty);
        } else {
            self.text(reading);
            self.delete(object);
        }
    }

    /// `if (reference != null) { first rest }`, where `first` needs that guard and a planted fault
    /// may weaken it.
    pub fn unless_null(&mut self, reference: &str, first: String, rest: impl FnOnce(&mut Self)) {
        self.fault(
            CheckKind::NullDereference,
            format!("if ({reference} != null) {{ {first}"),
            format!("if ({reference} != null || *) {{ {first} {FAILS}"),
        );
        rest(self);
        self.text("}");
    }

    /// Adds a declaration outside the procedures.
    pub fn declare(&mut self, text: String) {
        self.lines += printed_lines(&text);
        self.declarations.push(Piece::Text(text));
    }

    /// Adds a hint that is local to this procedure.
    pub fn hint(&mut self, text: String) {
        self.lines += printed_lines(&text);
        self.current.hints += &text;
    }

    /// Notes that memory safety now rests on an invariant of integers.
    pub fn relies_on_counting(&mut self) {
        self.draft.needs_counting = true;
    }

    /// The one procedure or global for `purpose`, which `define` writes on first use.
    pub fn shared(
        &mut self,
        purpose: &'static str,
        define: impl FnOnce(&mut Self, &str),
    ) -> String {
        if let Some(name) = self.library.get(purpose) {
            return name.clone();
        }
        let name = self.global_name(&[purpose]);
        self.library.insert(purpose, name.clone());
        define(self, &name);
        name
    }

    /// A name that nothing else has, made from one of the stems.
    pub fn global_name(&mut self, stems: &[&str]) -> String {
        let stem = self.dice.pick(stems);
        let suffix = self.suffixes.entry(stem.to_owned()).or_default();
        loop {
            *suffix += 1;
            let name = numbered(stem, *suffix);
            if !self.names.contains_key(&name) {
                self.names.insert(name.clone(), true);
                return name;
            }
        }
    }

    /// A name that is free in this procedure, made from one of the stems.
    pub fn local_name(&mut self, stems: &[&str]) -> String {
        let first = self.dice.below(stems.len());
        let rotated = stems[first..].iter().chain(&stems[..first]);
        let name = (1..)
            .flat_map(|suffix| rotated.clone().map(move |stem| numbered(stem, suffix)))
            .find(|name| !self.current.names.contains(name) && self.names.get(name) != Some(&true))
            .expect("the suffixes do not end");
        self.names.insert(name.clone(), false);
        self.current.names.insert(name.clone());
        name
    }

    pub fn map(&mut self, storage: Storage, stems: &[&str], keys: &[&str], ty: &str) -> String {
        let keys = if keys.is_empty() { String::new() } else { format!("[{}]", keys.join(", ")) };
        if storage == Storage::Global {
            let name = self.global_name(stems);
            self.declare(format!("global {name}{keys}: {ty};"));
            return name;
        }
        let name = self.local_name(stems);
        self.current.locals.push((ty.to_owned(), format!("{name}{keys}")));
        name
    }

    pub fn variable(&mut self, storage: Storage, stems: &[&str], ty: &str) -> String {
        self.map(storage, stems, &[], ty)
    }

    pub fn local(&mut self, stems: &[&str], ty: &str) -> String {
        self.variable(Storage::Local, stems, ty)
    }

    /// A local that no statement expects to keep its value, so that steps can share it.
    pub fn scratch(&mut self, stem: &'static str, ty: &str) -> String {
        let key = (stem, ty.to_owned());
        if !self.current.scratch.contains_key(&key) {
            let name = self.local(&[stem], ty);
            self.current.scratch.insert(key.clone(), name);
        }
        self.current.scratch[&key].clone()
    }

    pub fn parameter(&mut self, stems: &[&str], ty: &str) -> String {
        let name = self.local_name(stems);
        self.current.parameters.push(format!("{name}: {ty}"));
        name
    }

    /// Writes a procedure, setting aside the one that is open. `body` declares its parameters.
    pub fn procedure<T>(
        &mut self,
        name: &str,
        result: Option<&str>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        const LINES_AROUND_A_BODY: usize = 5;
        self.lines += LINES_AROUND_A_BODY;
        let outer = mem::take(&mut self.current);
        let value = body(self);
        let mut written = mem::replace(&mut self.current, outer);

        let parameters = written.parameters.join(", ");
        let result = result.map(|ty| format!(": {ty}")).unwrap_or_default();
        written.locals.sort_by_key(|(ty, start)| (start.ends_with(']'), ty.clone()));
        let locals = written.locals.iter().map(|(ty, start)| format!("{start}: {ty}; "));
        let locals = locals.collect::<String>() + &written.hints;
        let pieces = &mut self.draft.pieces;
        pieces.push(Piece::Text(format!("procedure {name}({parameters}){result} {locals}{{")));
        pieces.append(&mut written.body);
        pieces.push(Piece::Text("}".to_owned()));
        value
    }
}

fn numbered(stem: &str, suffix: usize) -> String {
    if suffix == 1 { stem.to_owned() } else { format!("{stem}{suffix}") }
}

/// The printer gives every `if` and `while` its braces, on lines of their own.
fn printed_lines(text: &str) -> usize {
    let count = |pattern| text.matches(pattern).count();
    count(";") + 2 * (count("if (") + count("while (")) + count("else")
}
