//! Shrinks findings.

use std::path::Path;

use crate::MakeRegistry;
use crate::error::Error;
use crate::input::Source;
use crate::results::Cell;
use crate::runner::Limits;

/// Groups the findings among `cells`, reduces one of each group, and saves it in `folder`.
pub(crate) fn reduce_findings(
    _registry: MakeRegistry<'_>,
    _sources: &[&Source],
    _cells: &mut [Cell],
    _limits: &Limits,
    _folder: &Path,
) -> Result<(), Error> {
    Ok(())
}
