//! What a C program's runs must agree with: its compiled code, and its task's subproperty.

use c::native::Disagreement;

use super::Specimen;
use crate::output::note;
use crate::program::subproperty_mismatch;
use crate::results::{Finding, Oracle};

const RUNS: u64 = 16;
const STEPS: usize = 200_000;

impl Specimen {
    pub(super) fn findings_of_c(&self) -> Vec<Finding> {
        // A rewrite is no translation any more.
        let Some(from_c) = self.loaded.from_c.as_ref().filter(|_| self.original.is_none()) else {
            return Vec::new();
        };
        let failed = self.failures().map(|(check, _)| &self.loaded.program[check]);
        let violated = failed
            .filter(|it| self.loaded.decides(it))
            .filter_map(|it| self.loaded.subproperty(it));
        let mismatch = subproperty_mismatch(from_c.input.expected_subproperty(), violated);
        let mut findings = Vec::from_iter(mismatch.map(|it| Finding::new(Oracle::Expectation, it)));
        let compare = || self.source.compare_with_native(from_c, (RUNS, STEPS));
        match from_c.may_run_natively.then(compare) {
            None | Some(Ok(_)) => {}
            Some(Err(Disagreement::Found { message, span, .. })) => {
                let (file, span) = self.loaded.locate(span);
                let finding =
                    Finding::new(Oracle::Translation, format!("{file}:{span}: {message}"));
                findings.push(if file == self.loaded.file {
                    finding.on_line(span.line)
                } else {
                    finding
                });
            }
            Some(Err(untested)) => note(format_args!("warning: {}: {untested}", self.name)),
        }
        findings
    }
}
