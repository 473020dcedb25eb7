//! Faults in the Herbrand domains.

use super::Fault;

pub(super) fn faults() -> Vec<Fault> {
    Vec::new()
}
