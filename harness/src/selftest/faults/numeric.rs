//! Faults in congruences, octagons and polyhedra.

use super::Fault;

pub(super) fn faults() -> Vec<Fault> {
    Vec::new()
}
