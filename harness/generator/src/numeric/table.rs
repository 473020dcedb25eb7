//! An array or a matrix, global or local, that is filled once and keeps its entries in a range.

use domains::lang::CheckKind;

use crate::draft::{Doubt, FAILS};
use crate::integers::{havoc_between, operand};
use crate::motif::{Motif, Scope};
use crate::writer::{Storage, Writer, emit};

/// Rows `0..rows` are defined, and hold `0..=most`. A matrix has two columns.
pub(super) struct Table {
    name: String,
    is_matrix: bool,
    rows: i128,
    most: i128,
}

impl Table {
    pub fn new(w: &mut Writer, storage: Storage) -> Self {
        let is_matrix = w.dice.chance(50);
        let name = match is_matrix {
            true => w.map(storage, &["grid", "matrix"], &["int", "int"], "int"),
            false => w.map(storage, &["cells", "buffer", "scores"], &["int"], "int"),
        };
        let (rows, row) = (w.dice.between(2..=4), w.local(&["row", "at"], "int"));
        emit!(w, "{row} := 0;");
        w.braces(format!("while ({row} < {rows})"), |w| {
            match is_matrix {
                true => emit!(w, "{name}[{row}, 0] := 0; {name}[{row}, 1] := {row};"),
                false => emit!(w, "{name}[{row}] := {};", w.dice.pick(&["0", &row])),
            }
            emit!(w, "{row} := {row} + 1;");
        });
        Table { name, is_matrix, rows, most: rows + w.dice.between(0..=9) }
    }

    fn entry(&self, w: &mut Writer, row: &str) -> String {
        match self.is_matrix {
            true => format!("{}[{row}, {}]", self.name, w.dice.below(2)),
            false => format!("{}[{row}]", self.name),
        }
    }

    fn fixed_entry(&self, w: &mut Writer) -> String {
        let row = w.dice.between(0..=self.rows - 1);
        self.entry(w, &row.to_string())
    }

    fn any_entry(&self, w: &mut Writer) -> String {
        let row = w.local(&["row", "at"], "int");
        havoc_between(w, &row, 0, self.rows - 1);
        self.entry(w, &row)
    }
}

impl Motif for Table {
    fn step(&self, w: &mut Writer, scope: &Scope) {
        let (fixed, any, most) = (self.fixed_entry(w), self.any_entry(w), self.most);
        match w.dice.below(5) {
            0 => emit!(w, "{any} := {fixed};"),
            1 => emit!(w, "if ({any} < {most}) {any} := {any} + 1;"),
            2 => havoc_between(w, &any, 0, most),
            3 => emit!(w, "{any} := {} > {fixed};", operand(w, scope)),
            _ => {
                // The two entries may be the same one.
                emit!(w, "{fixed} := 1; {any} := {most}; assert({any} = {most});");
                w.doubt(Doubt::Claim(format!("{fixed} = 1")));
            }
        }
    }

    fn claim(&self, w: &mut Writer, _: &Scope) {
        let (row, rows) = (w.local(&["row", "at"], "int"), self.rows);
        let claim = format!("assert({} <= {});", self.entry(w, &row), self.most);
        w.fault(
            CheckKind::UndefinedRead,
            format!("havoc {row} : {row} >= 0 && {row} < {rows}; {claim}"),
            format!("havoc {row} : {row} >= 0 && {row} <= {rows}; {claim} {FAILS}"),
        );
    }

    fn doubt(&self, w: &mut Writer) -> Option<Doubt> {
        Some(Doubt::Extreme(self.fixed_entry(w)))
    }

    fn guard(&self, w: &mut Writer) -> Option<String> {
        Some(format!("{} <= 1", self.fixed_entry(w)))
    }
}
