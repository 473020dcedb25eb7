//! Reduces a mistake on a user's C, by cutting its text. The compiler judges every candidate.

use std::process::Command;
use std::time::Duration;

use c::emit::marked::{Marked, Marker, Prepared, constructs, cuts};
use system::tree::{self, Ending};

use super::{Case, Exhibit, Trial, Witness};
use crate::oracle::tool::referee::{Duties, Referee};
use crate::oracle::tool::written::{INPUTS, ask};
use crate::results::Mistake;

/// What a cut can break without the sanitizers noticing.
const STRICT: [&str; 6] = [
    "-Werror=uninitialized",
    "-Werror=maybe-uninitialized",
    "-Werror=return-type",
    "-Werror=implicit-function-declaration",
    "-Werror=implicit-int",
    "-Werror=int-conversion",
];

pub(super) fn reduce(trial: &Trial<'_>, case: &Case<'_>) -> Option<Exhibit> {
    let original = case.source.with_file(Prepared::read).ok()?.marked;
    let inputs = Mistake::parse_inputs(case.mistake.inputs.as_deref().unwrap_or_default());
    let mut smallest = exhibit(trial, &original, &inputs)?;
    let attempt = |text: String| {
        let file = Some(Marked::new(text)).filter(|it| trial.has_time() && is_clean(&it.text))?;
        exhibit(trial, &file, &inputs)
    };

    let accused = smallest.run.as_ref().and_then(|run| run.line);
    let alone = |Marker { line, condition, .. }: &Marker| match Some(*line) == accused {
        true => format!("if ({condition}) reach_error();"),
        false => String::new(),
    };
    smallest = attempt(original.rewritten(alone)).unwrap_or(smallest);
    // A pass goes from large cuts to small ones, and does not start again after each success.
    let (mut last_rank, mut has_shrunk) = (None, false);
    while trial.has_time() {
        let mut cuts = cuts(&smallest.source)
            .into_iter()
            .filter(|it| last_rank.is_none_or(|last| it.rank() <= last));
        match cuts.find_map(|cut| Some((cut.rank(), attempt(cut.apply(&smallest.source))?))) {
            Some((rank, smaller)) => {
                (last_rank, smallest, has_shrunk) = (Some(rank), smaller, true)
            }
            None if has_shrunk => (last_rank, has_shrunk) = (None, false),
            None => break,
        }
    }
    if let Some(run) = &smallest.run {
        smallest.source += &format!("{INPUTS} {}\n", Mistake::list_inputs(&run.inputs));
    }
    Some(smallest.named_as(&original.text))
}

fn is_clean(text: &str) -> bool {
    let check = || {
        let scratch = tempfile::tempdir()?;
        std::fs::write(scratch.path().join("candidate.c"), text)?;
        let mut command = Command::new("cc");
        // Without optimisation, gcc sees few of the variables that are used before they are set.
        command.args(["-std=gnu11", "-Og", "-S", "candidate.c"]).args(STRICT);
        tree::run(
            command,
            &scratch,
            tree::Limits { time: Duration::from_secs(60), memory: 2 << 30 },
        )
    };
    check().is_ok_and(|it| matches!(it.ending, Ending::Exited(status) if status.success()))
}

fn exhibit(trial: &Trial<'_>, file: &Marked, inputs: &[i128]) -> Option<Exhibit> {
    let asked = ask(trial.tool, file, trial.limits);
    let run = match trial.crash {
        Some(_) => trial.crashes_alike(&asked).then_some(None)?,
        None => {
            (asked.is_safe() || asked.proved.contains(&true)).then_some(())?;
            let referee = Referee::new(file, Duties::against(trial.tool)).ok()?;
            let violation = referee.run(&[inputs.to_vec()]).ok()?.pop()?.violation?;
            asked.denies(&violation, trial.tool, file).then_some(())?;
            Some(Witness { line: violation.line, inputs: violation.inputs, call: None })
        }
    };
    Some(Exhibit::new(file.text.clone(), asked.reply, run, constructs(&file.text)))
}
