//! Tables, which print as aligned text.

use std::fmt::{self, Display};

/// A table whose leading columns are text, set left, and whose others are figures, set right.
pub(crate) struct Table {
    pub text_columns: usize,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(text_columns: usize, header: impl IntoIterator<Item: Display>) -> Table {
        let header = header.into_iter().map(|cell| cell.to_string()).collect();
        Table { text_columns, header, rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item: Display>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all_rows = || std::iter::once(&self.header).chain(&self.rows);
        let width = |column: usize| {
            let cells = all_rows().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        for row in all_rows() {
            let padded = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                match column < self.text_columns {
                    true => format!("{cell:<width$}"),
                    false => format!("{cell:>width$}"),
                }
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// `part` of `whole` as a percentage, rounded down so that only all is 100%.
pub(crate) fn percent(part: u64, whole: u64) -> String {
    (part * 100).checked_div(whole).map_or_else(|| "-".to_owned(), |share| format!("{share}%"))
}
