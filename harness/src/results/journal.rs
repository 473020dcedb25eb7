//! Keeps each finished cell on disk, so that a run that is killed can be resumed, and so that a
//! suite need not hold its cells in memory.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{ByProgram, Cell, PlanRecord, ProgramRecord, ProgramResults};
use crate::error::Error;

/// A file of JSON lines, each written with one system call. A kill can damage only the last.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    length: u64,
    /// Where the lines of each program are. Those of different workers alternate.
    stretches: BTreeMap<String, Vec<Range<u64>>>,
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
            .and_then(|()| File::options().read(true).append(true).create(true).open(path));
        let file = opened.map_err(Error::cannot("write", path))?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(format!("another suite is writing {}; pass --out", path.display()).into());
        }
        let mut journal =
            Journal { path: path.into(), file, length: 0, stretches: BTreeMap::new() };
        if resume {
            journal.recover(plan)?;
        }
        journal.file.set_len(journal.length).map_err(Error::cannot("write", path))?;
        if journal.length == 0 {
            journal.append(Line::Plan(plan.clone()))?;
        }
        Ok(journal)
    }

    /// Takes in the lines that are whole.
    fn recover(&mut self, plan: &PlanRecord) -> Result<(), Error> {
        let file = self.file.try_clone().map_err(Error::cannot("read", &self.path))?;
        let (mut reader, mut text) = (BufReader::new(file), Vec::new());
        loop {
            text.clear();
            reader.read_until(b'\n', &mut text).map_err(Error::cannot("read", &self.path))?;
            match serde_json::from_slice(&text).ok().filter(|_| text.ends_with(b"\n")) {
                Some(Line::Plan(earlier)) if earlier != *plan => {
                    let path = self.path.display();
                    return Err(format!("cannot resume: {path} has other programs or flags").into());
                }
                // What could not be read is tried again.
                Some(Line::Program(ProgramRecord { error: Some(_), .. })) => {
                    self.length += text.len() as u64;
                }
                Some(line) => self.index(line, text.len()),
                None => return Ok(()),
            }
        }
    }

    fn index(&mut self, line: Line, bytes: usize) {
        let place = self.length..self.length + bytes as u64;
        self.length = place.end;
        let name = match line {
            Line::Plan(_) => return,
            Line::Program(program) => program.name,
            Line::Cell(cell) => cell.program,
        };
        let stretches = self.stretches.entry(name).or_default();
        match stretches.last_mut() {
            Some(last) if last.end == place.start => last.end = place.end,
            _ => stretches.push(place),
        }
    }

    fn append(&mut self, line: Line) -> Result<(), Error> {
        let text = serde_json::to_string(&line).map_err(Error::cannot("write", &self.path))? + "\n";
        self.file.write_all(text.as_bytes()).map_err(Error::cannot("write", &self.path))?;
        self.index(line, text.len());
        Ok(())
    }

    pub fn add_program(&mut self, program: ProgramRecord) -> Result<(), Error> {
        self.append(Line::Program(program))
    }

    pub fn add_cell(&mut self, cell: Cell) -> Result<(), Error> {
        self.append(Line::Cell(cell))
    }

    /// What it has of one program.
    pub fn program(&self, name: &str) -> Result<Option<ProgramResults>, Error> {
        self.stretches.get(name).map(|stretches| self.read(stretches)).transpose()
    }

    pub fn by_program(&self) -> impl ByProgram {
        self.stretches.values().map(|stretches| self.read(stretches))
    }

    fn read(&self, stretches: &[Range<u64>]) -> Result<ProgramResults, Error> {
        let attempt = || {
            let (mut program, mut cells) = (None, Vec::new());
            for stretch in stretches {
                let mut bytes = vec![0; (stretch.end - stretch.start) as usize];
                self.file.read_exact_at(&mut bytes, stretch.start)?;
                for line in serde_json::Deserializer::from_slice(&bytes).into_iter() {
                    match line? {
                        Line::Plan(_) => {}
                        Line::Program(record) => program = Some(record),
                        Line::Cell(cell) => cells.push(cell),
                    }
                }
            }
            cells.sort_by(|a, b| a.key().cmp(&b.key()));
            let program = program.ok_or_else(|| io::Error::other("a cell has no program"))?;
            io::Result::Ok(ProgramResults { program, cells })
        };
        attempt().map_err(Error::cannot("read", &self.path))
    }

    /// Deletes the file, once the results are safe elsewhere.
    pub fn discard(self) -> Result<(), Error> {
        fs::remove_file(&self.path).map_err(Error::cannot("remove", &self.path))
    }
}
