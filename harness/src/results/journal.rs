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
use crate::output::note;

/// A file of JSON lines, each written with one system call. A kill can damage only the last.
pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    length: u64,
    head: Head,
    /// Where the lines of each program are. Those of different workers alternate.
    stretches: BTreeMap<String, Vec<Range<u64>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Line {
    Plan(Head),
    Program(ProgramRecord),
    Cell(Cell),
}

/// What must be the same for cells to belong to one run.
#[derive(Clone, Serialize, Deserialize)]
struct Head {
    #[serde(flatten)]
    plan: PlanRecord,
    binary: Option<u64>,
}

impl Head {
    /// The error completes a sentence about the journal.
    fn fits(&self, journal: &Path) -> Result<(), String> {
        let first =
            File::open(journal).ok().and_then(|file| BufReader::new(file).lines().next()?.ok());
        // A kill during the first line leaves nothing to lose.
        let Some(Ok(Line::Plan(earlier))) = first.map(|line| serde_json::from_str(&line)) else {
            return Ok(());
        };
        match earlier.plan.other_limits(&self.plan) {
            Some(limits) => Err(format!("and this run have {limits}")),
            None if earlier.binary != self.binary => Err("was written by another build".to_owned()),
            None if earlier.plan != self.plan => Err("has other programs or flags".to_owned()),
            None => Ok(()),
        }
    }
}

fn locked(path: &Path) -> Result<File, Error> {
    let opened = fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| File::options().read(true).append(true).create(true).open(path));
    let file = opened.map_err(Error::cannot("write", path))?;
    match file.try_lock() {
        Err(fs::TryLockError::WouldBlock) => {
            Err(format!("another suite is writing {}; pass --out", path.display()).into())
        }
        _ => Ok(file),
    }
}

/// The journals that were set aside from `path`: its name, a dot and a number.
fn set_aside(path: &Path) -> impl Iterator<Item = PathBuf> {
    let folder = path.parent().filter(|it| *it != "").unwrap_or(Path::new("."));
    let beside = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_number =
        |it: &Path| it.extension().and_then(|it| it.to_str()?.parse::<u32>().ok()).is_some();
    beside.filter(move |it| it.file_stem() == path.file_name() && is_number(it))
}

impl Journal {
    /// Starts a journal, or if asked to `resume` and one exists, goes on with it.
    ///
    /// A journal that is not resumed is set aside, and a later `resume` takes whichever got furthest.
    pub fn open(path: &Path, plan: &PlanRecord, resume: bool) -> Result<Journal, Error> {
        let head = Head { plan: plan.clone(), binary: system::hash::of_this_binary() };
        let mut file = locked(path)?;
        let size = |path: &Path| fs::metadata(path).map_or(0, |it| it.len());
        let fitting = set_aside(path).filter(|it| resume && head.fits(it).is_ok());
        let furthest = fitting
            .max_by_key(|it| size(it))
            .filter(|it| head.fits(path).is_err() || size(it) > size(path));
        if size(path) > 0 && (!resume || furthest.is_some()) {
            let mut free = (1..).map(|number| path.with_added_extension(number.to_string()));
            let kept = free.find(|it| !it.exists()).expect("some name is free");
            fs::rename(path, &kept).map_err(Error::cannot("rename", path))?;
            if !resume {
                note(format_args!(
                    "an interrupted run is kept as {}; --resume with its flags finishes it",
                    kept.display()
                ));
            }
            file = locked(path)?;
        }
        if let Some(furthest) = furthest {
            fs::rename(&furthest, path).map_err(Error::cannot("rename", &furthest))?;
            file = locked(path)?;
        }
        let mut journal =
            Journal { path: path.into(), file, length: 0, stretches: BTreeMap::new(), head };
        if size(path) > 0 {
            journal
                .head
                .fits(path)
                .map_err(|why| format!("cannot resume: {} {why}", path.display()))?;
            journal.recover()?;
        }
        journal.file.set_len(journal.length).map_err(Error::cannot("write", path))?;
        if journal.length == 0 {
            journal.append(Line::Plan(journal.head.clone()))?;
        }
        Ok(journal)
    }

    /// Takes in the lines that are whole.
    fn recover(&mut self) -> Result<(), Error> {
        let file = self.file.try_clone().map_err(Error::cannot("read", &self.path))?;
        let (mut reader, mut text) = (BufReader::new(file), Vec::new());
        loop {
            text.clear();
            reader.read_until(b'\n', &mut text).map_err(Error::cannot("read", &self.path))?;
            match serde_json::from_slice(&text).ok().filter(|_| text.ends_with(b"\n")) {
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

    /// Deletes the file, and earlier attempts at the same run, once the results are safe elsewhere.
    pub fn discard(self) -> Result<(), Error> {
        let mut done = set_aside(&self.path)
            .filter(|it| self.head.fits(it).is_ok())
            .chain([self.path.clone()]);
        done.try_for_each(|path| fs::remove_file(&path).map_err(Error::cannot("remove", &path)))
    }
}
