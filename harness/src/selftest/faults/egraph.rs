//! Faults in the e-graph domains.

use super::Fault;

pub(super) fn faults() -> Vec<Fault> {
    Vec::new()
}
