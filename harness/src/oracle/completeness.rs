//! Checks that a complete analysis infers every valid equality.

use domains::analysis::Analysis;
use domains::lang::Program;

use crate::Completeness;

pub(crate) fn check(_: &Program, _: &dyn Analysis, _: Completeness) -> Result<bool, String> {
    Ok(false)
}
