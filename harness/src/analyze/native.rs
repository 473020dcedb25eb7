//! `--native`: the translation of a user's program, held against its compiled code.

use c::native::{Agreement, Disagreement};
use serde_json::{Value, json};

use crate::error::Error;
use crate::program::Loaded;

const RUNS: u64 = 50;

/// The inner error says where the two differ. The outer one is for a program that cannot be compared.
pub(crate) fn compare(loaded: &Loaded, steps: usize) -> Result<Result<Agreement, String>, Error> {
    let not_c = || format!("{}: --native is for C programs", loaded.file);
    match loaded.from_c.as_ref().ok_or_else(not_c)?.compare_with_native(RUNS, steps) {
        Ok(agreement) => Ok(Ok(agreement)),
        Err(Disagreement::Found { message, span, .. }) => {
            let (file, span) = loaded.locate(span);
            Ok(Err(format!("{file}:{span}: {message}")))
        }
        Err(untested) => Err(format!("{}: {untested}", loaded.file).into()),
    }
}

pub(crate) fn as_text(outcome: &Result<Agreement, String>) -> String {
    match outcome {
        Ok(Agreement { runs: 0, .. }) => {
            "native: no run gets far enough to be compared\n".to_owned()
        }
        Ok(Agreement { runs, whole_runs, values }) => {
            format!(
                "native: agrees on {values} values in {runs} runs, {whole_runs} of them to their end\n"
            )
        }
        Err(difference) => format!("native: disagrees: {difference}\n"),
    }
}

pub(crate) fn as_json(outcome: &Result<Agreement, String>) -> Value {
    match outcome {
        Ok(Agreement { runs, whole_runs, values }) => {
            json!({"agrees": true, "runs": runs, "whole_runs": whole_runs, "values": values})
        }
        Err(difference) => json!({"agrees": false, "difference": difference}),
    }
}
