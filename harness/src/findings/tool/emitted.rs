//! Reduces a mistake on a program of our language, and hands over the C of the result.

use c::emit::marked::constructs;
use domains::lang::syntax::Module;

use super::{Case, Exhibit, Trial, Witness};
use crate::findings::reduce::{shrink, without_comments};
use crate::oracle::Specimen;
use crate::oracle::tool::emitted::Emitted;
use crate::oracle::tool::written::INPUTS;
use crate::program::Source;
use crate::results::Mistake;

pub(super) fn reduce(trial: &Trial<'_>, case: &Case<'_>) -> Option<Exhibit> {
    let mut original = case.source.load().ok()?.module;
    original.header.clear();
    // Only a native run measures how far a run goes. Otherwise our interpreter's word will do.
    let has_mistake = |it: &Module| exhibit(trial, it, trial.tool.bounds.exist()).is_some();
    // A `fails` comment sends the runs on a long search, which few mistakes need.
    let start = [without_comments(original.clone()), original].into_iter().find(has_mistake)?;
    let smallest =
        shrink(start.clone(), |candidate| trial.has_time().then(|| has_mistake(candidate)));
    [smallest, start].iter().find_map(|module| exhibit(trial, module, true))
}

fn exhibit(trial: &Trial<'_>, module: &Module, runs_natively: bool) -> Option<Exhibit> {
    let specimen = Specimen::load(&Source::text("candidate", module.to_string())).ok()?;
    let emitted = Emitted::new(&specimen);
    let (text, found) = (&emitted.file.text, constructs(&emitted.file.text));
    if trial.crash.is_some() {
        let asked = emitted.ask(trial.tool, trial.limits);
        return trial
            .crashes_alike(&asked)
            .then(|| Exhibit::new(text.clone(), asked.reply, None, found));
    }
    let mut runs = Some(emitted.failing_runs(trial.tool.property)).filter(|it| !it.is_empty())?;
    let asked = emitted.ask(trial.tool, trial.limits);
    runs.retain(|run| asked.proved[run.check.index()]);
    let (run, line) = match runs_natively {
        true => emitted.confirm(trial.tool, runs).ok()?.pop()?,
        false => (runs.pop()?, None),
    };
    let source = format!("{text}{INPUTS} {}\n", Mistake::list_inputs(&run.inputs));
    Some(Exhibit::new(
        source,
        asked.reply,
        Some(Witness { line, inputs: run.inputs, call: None }),
        found,
    ))
}
