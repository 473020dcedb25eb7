//! `auto`: from cheap configurations to costly ones, then concrete runs on what is left.

use std::time::{Duration, Instant};

use domains::lang::concrete::Ending;

use crate::MakeRegistry;
use crate::answers::Answers;
use crate::error::Error;
use crate::input::{Loaded, Source};
use crate::refute::Search;
use crate::runner::{Detail, Limits, Worker};

const RUNS: u64 = 1000;

/// Answers as many checks as it can within `limits.timeout` seconds of wall time.
pub(crate) fn analyze(
    registry: MakeRegistry<'_>,
    source: &Source,
    loaded: &Loaded,
    limits: &Limits,
    detail: Detail,
) -> Result<Answers, Error> {
    let (registry, deadline) =
        (registry(), Instant::now() + Duration::from_secs_f64(limits.timeout));
    let mut answers = Answers::new(loaded);
    let mut worker = Worker::new(&registry);
    worker.deadline = Some(deadline);
    for domain in registry.domains() {
        answers.add_analysis(worker.analyze(
            source,
            &domain.default_configuration(),
            limits,
            detail,
        )?);
        if answers.open().next().is_none() || Instant::now() >= deadline {
            return Ok(answers);
        }
    }
    for run in Search::new(&loaded.program, 0..RUNS).take_while(|_| Instant::now() < deadline) {
        if let Ending::Failed(check) = run.ending {
            answers.add_failure(check, run.seed);
        }
    }
    Ok(answers)
}
