//! Planted faults.

use crate::Registry;

/// Adds the faulty domains and solvers, hidden, so that workers know them.
pub(crate) fn register(_registry: &mut Registry) {}
