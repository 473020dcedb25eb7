//! Keeps each finished cell on disk, so that a run that is killed can be resumed.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Cell, PlanRecord, ProgramRecord};
use crate::error::Error;

/// A file of JSON lines, each written with one system call. A kill can damage only the last.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    pub programs: Vec<ProgramRecord>,
    pub cells: Vec<Cell>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Line {
    Plan(PlanRecord),
    Program(ProgramRecord),
    Cell(Cell),
}

impl Journal {
    /// Starts a journal, or if asked to `resume` and one exists, goes on with it.
    pub fn open(path: &Path, plan: &PlanRecord, resume: bool) -> Result<Journal, Error> {
        let opened = fs::create_dir_all(path.parent().unwrap_or(path))
            .and_then(|()| File::options().append(true).create(true).open(path));
        let file = opened.map_err(Error::cannot("write", path))?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(format!("another suite is writing {}; pass --out", path.display()).into());
        }
        let mut journal =
            Journal { path: path.into(), file, programs: Vec::new(), cells: Vec::new() };
        let whole = if resume { journal.recover(plan)? } else { 0 };
        journal.file.set_len(whole as u64).map_err(Error::cannot("write", path))?;
        if whole == 0 {
            journal.append(Line::Plan(plan.clone()))?;
        }
        Ok(journal)
    }

    /// Takes in the lines that are whole, and returns their length.
    fn recover(&mut self, plan: &PlanRecord) -> Result<usize, Error> {
        let bytes = fs::read(&self.path).map_err(Error::cannot("read", &self.path))?;
        let mut whole = 0;
        for text in
            bytes.split_inclusive(|&byte| byte == b'\n').filter(|text| text.ends_with(b"\n"))
        {
            match serde_json::from_slice(text) {
                Ok(Line::Plan(earlier)) if earlier != *plan => {
                    let path = self.path.display();
                    return Err(format!("cannot resume: {path} has other programs or flags").into());
                }
                Ok(line) => self.keep(line),
                Err(_) => break,
            }
            whole += text.len();
        }
        Ok(whole)
    }

    fn keep(&mut self, line: Line) {
        match line {
            Line::Plan(_) => {}
            Line::Program(program) => self.programs.push(program),
            Line::Cell(cell) => self.cells.push(cell),
        }
    }

    fn append(&mut self, line: Line) -> Result<(), Error> {
        let text = serde_json::to_string(&line).map_err(Error::cannot("write", &self.path))? + "\n";
        self.file.write_all(text.as_bytes()).map_err(Error::cannot("write", &self.path))?;
        self.keep(line);
        Ok(())
    }

    pub fn add_program(&mut self, program: ProgramRecord) -> Result<(), Error> {
        self.append(Line::Program(program))
    }

    pub fn add_cell(&mut self, cell: Cell) -> Result<(), Error> {
        self.append(Line::Cell(cell))
    }

    /// Deletes the file, once the results are safe elsewhere.
    pub fn discard(self) -> Result<(), Error> {
        fs::remove_file(&self.path).map_err(Error::cannot("remove", &self.path))
    }
}
