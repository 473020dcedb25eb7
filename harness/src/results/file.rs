//! Reads and writes results files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use system::files::{decode, write_atomically};

use super::baseline::Baseline;
use super::{ByProgram, Growth, PlanRecord, Provenance, Results, Summary};
use crate::error::Error;

/// The version of every JSON document that the harness writes. A change that an older reader would
/// misread raises it, and adds a migration to [`Results::load`].
pub(crate) const FORMAT: u32 = 1;

impl Results {
    /// Reads a results file or a baseline.
    pub fn load(path: &Path) -> Result<Results, Error> {
        #[derive(Deserialize)]
        struct Head {
            format: u32,
            baseline: Option<serde::de::IgnoredAny>,
        }
        let bytes = fs::read(path).map_err(Error::cannot("read", path))?;
        let refuse = |why: String| Error::Message(format!("{}: {why}", path.display()));
        let damaged = |error: serde_json::Error| match error.is_eof() {
            true => refuse("the results file is truncated".to_owned()),
            false => refuse(format!("this is not a results file: {error}")),
        };
        let text = decode(&bytes).map_err(refuse)?;
        let head: Head = serde_json::from_str(&text).map_err(damaged)?;
        if head.format > FORMAT {
            let format = head.format;
            return Err(refuse(format!(
                "format {format} is newer than this harness, which reads up to {FORMAT}"
            )));
        }
        if head.baseline.is_some() {
            let baseline: Baseline = serde_json::from_str(&text).map_err(damaged)?;
            return baseline.expand().map_err(refuse);
        }
        let read: Results = serde_json::from_str(&text).map_err(damaged)?;
        Ok(Results {
            growth: read.growth,
            ..Results::new(read.run, read.plan, read.programs, read.cells)
        })
    }
}

/// Writes a results file.
pub(crate) fn save(
    path: &Path,
    run: Option<&Provenance>,
    plan: &PlanRecord,
    summary: &Summary,
    growth: &[Growth],
    programs: impl ByProgram,
) -> Result<(), Error> {
    use serde_json::to_string;
    write_atomically(path, |out| {
        let (run, plan, summary) = (to_string(&run)?, to_string(plan)?, to_string(summary)?);
        write!(out, r#"{{"format":{FORMAT},"run":{run},"plan":{plan},"summary":{summary}"#)?;
        if !growth.is_empty() {
            write!(out, r#","growth":{}"#, to_string(growth)?)?;
        }
        write_array(out, "programs", programs.clone().map(|it| Ok(vec![it?.program])))?;
        write_array(out, "cells", programs.map(|it| Ok(it?.cells)))?;
        writeln!(out, "}}")
    })
    .map_err(Error::Message)
}

fn write_array<T: Serialize>(
    out: &mut dyn Write,
    field: &str,
    batches: impl Iterator<Item = Result<Vec<T>, Error>>,
) -> io::Result<()> {
    write!(out, r#","{field}":["#)?;
    let mut separator = "";
    for batch in batches {
        for item in batch.map_err(io::Error::other)? {
            write!(
                out,
                "{}{}",
                std::mem::replace(&mut separator, ","),
                serde_json::to_string(&item)?
            )?;
        }
    }
    write!(out, "]")
}
