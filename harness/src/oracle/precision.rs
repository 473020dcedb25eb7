//! A domain that answers "anything" is sound, so what it proves is counted too.

use domains::analysis::Verdict;
use domains::lang::CheckKind;

use super::{Checked, Specimen};
use crate::results::{Finding, Oracle, Proved};

/// How many are proved of the checks that are not known to fail.
pub(crate) fn proved(specimen: &Specimen, verdicts: &[Verdict]) -> Proved {
    let loaded = &specimen.loaded;
    let mut tally = Proved::default();
    for ((id, check), verdict) in loaded.program.checks().zip(verdicts) {
        let fails = loaded.expectations.failing_lines.contains(&check.span.line)
            || specimen.failing_seed(id).is_some();
        if fails || !loaded.is_relevant(check.kind) {
            continue;
        }
        let is_proved = u64::from(*verdict != Verdict::Unknown);
        tally.checks += is_proved;
        tally.of_checks += 1;
        if check.kind == CheckKind::Assert {
            tally.assertions += is_proved;
            tally.of_assertions += 1;
        }
    }
    tally
}

/// Holds a domain, on its default solver and context, to `proved-by` and `safe-by`.
pub(super) fn check_expected(specimen: &Specimen, domain: &str, verdicts: &[Verdict]) -> Checked {
    let (loaded, expected) = (&specimen.loaded, &specimen.loaded.expectations);
    let is_in = |names: &[String]| names.iter().any(|name| name == domain);
    for ((_, check), verdict) in loaded.program.checks().zip(verdicts) {
        let promise = match check.kind {
            _ if *verdict != Verdict::Unknown || expected.is_marked(check.span.line) => continue,
            kind if is_in(&expected.safe_by) && loaded.is_relevant(kind) => "safe-by",
            CheckKind::Assert if is_in(&expected.proved_by) => "proved-by",
            _ => continue,
        };
        let message =
            format!("a check ({}) is not proved, though `{promise}` names {domain}", check.kind);
        return Err(Finding::new(Oracle::Precision, message).on_line(check.span.line).into());
    }
    Ok(())
}
