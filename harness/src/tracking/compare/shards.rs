//! Puts the shards of one suite together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::results::{PlanRecord, Provenance, Results};

/// The run that the shards are parts of, or what is wrong with them.
pub(crate) fn merge(shards: Vec<(PathBuf, Results)>) -> Result<Results, String> {
    let (first_path, first) = shards.first().ok_or("there are no shards")?;
    let count = first.plan.shard.map_or(0, |shard| shard.count);
    let (mut seen, mut runs) = (BTreeMap::new(), Vec::new());
    for (path, results) in &shards {
        let (path, other) = (path.display(), first_path.display());
        let (Some(shard), Some(run)) = (results.plan.shard, &results.run) else {
            return Err(format!("{path} is not the results of a run with --shard"));
        };
        if let Some(limits) = results.plan.other_limits(&first.plan) {
            return Err(format!("{path} and {other} were run under {limits}"));
        }
        if results.plan.digest != first.plan.digest {
            return Err(format!("{path} and {other} are shards of different suites"));
        }
        if shard.count != count {
            return Err(format!(
                "{path} is one of {} shards, but {other} one of {count}",
                shard.count
            ));
        }
        if let Some(twin) = seen.insert(shard.index, path.to_string()) {
            return Err(format!("shard {}/{count} is given twice: {twin} and {path}", shard.index));
        }
        runs.push(run);
    }
    let missing = (1..=count).filter(|index| !seen.contains_key(index));
    let missing: Vec<String> = missing.take(10).map(|index| format!("{index}/{count}")).collect();
    if !missing.is_empty() {
        let more = if count - seen.len() > missing.len() { " and more" } else { "" };
        return Err(format!("missing shards: {}{more}", missing.join(", ")));
    }

    let (run, plan) = (provenance(&runs)?, PlanRecord { shard: None, ..first.plan.clone() });
    let (mut programs, mut cells) = (Vec::new(), Vec::new());
    for (_, results) in shards {
        programs.extend(results.programs);
        cells.extend(results.cells);
    }
    Ok(Results::new(Some(run), plan, programs, cells))
}

fn provenance(runs: &[&Provenance]) -> Result<Provenance, String> {
    let distinct = |field: fn(&Provenance) -> Option<&str>| {
        Vec::from_iter(runs.iter().filter_map(|run| field(run)).collect::<BTreeSet<_>>())
    };
    // A binary that was built outside a checkout knows no commit.
    let commits = distinct(|run| run.commit.as_deref());
    let builds = [
        distinct(|run| Some(&run.version)),
        distinct(|run| Some(&run.profile)),
        commits.clone(),
        distinct(|run| run.compiler.as_deref()),
    ];
    if let Some(values) = builds.iter().find(|values| values.len() > 1) {
        return Err(format!("the shards come from different builds: {}", values.join(", ")));
    }
    let started = runs.iter().map(|run| run.started).min().unwrap_or_default();
    let machine = match distinct(|run| Some(&run.machine))[..] {
        [only] => only.to_owned(),
        // No other run has this mixture, so its times are compared with none.
        ref several => format!("{} (as mixed at {started})", several.join(" and ")),
    };
    let commit = commits.first().map(|&commit| commit.to_owned());
    Ok(Provenance { commit, machine, started, ..runs[0].clone() })
}
