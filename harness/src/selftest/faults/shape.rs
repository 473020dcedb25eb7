//! Faults in the shape domains.

use super::Fault;

pub(super) fn faults() -> Vec<Fault> {
    Vec::new()
}
