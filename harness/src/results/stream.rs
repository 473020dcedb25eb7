//! A run as a sequence of programs, of which only one is in memory at a time.

use super::{Cell, ProgramRecord, Results};
use crate::error::Error;

pub(crate) struct ProgramResults {
    pub program: ProgramRecord,
    /// Sorted by configuration.
    pub cells: Vec<Cell>,
}

/// The programs of a run, sorted by name. Each clone makes another pass over them.
pub(crate) trait ByProgram: Iterator<Item = Result<ProgramResults, Error>> + Clone {}

impl<T: Iterator<Item = Result<ProgramResults, Error>> + Clone> ByProgram for T {}

impl Results {
    pub fn by_program(&self) -> impl ByProgram {
        self.programs.iter().map(|program| {
            let cells = self.cells_of(&program.name).to_vec();
            Ok(ProgramResults { program: program.clone(), cells })
        })
    }
}
