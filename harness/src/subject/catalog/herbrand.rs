//! The Herbrand domains.

use domains::analysis::ContextPolicy;
use domains::herbrand::WeakestPreconditions;
use domains::herbrand::{Partitions, TermGraphs};

use crate::{Completeness, DomainEntry, Registry};

pub(super) fn register(registry: &mut Registry) {
    let partitions = DomainEntry::program(
        "herbrand-partition",
        "equalities within a working set of terms",
        Partitions::new,
    );
    let graphs = DomainEntry::program(
        "herbrand",
        "all Herbrand equalities within a procedure",
        TermGraphs::new,
    );
    let preconditions = DomainEntry::analyzer(
        "herbrand-wp",
        "two-variable Herbrand equalities through recursion",
        WeakestPreconditions,
    );
    for entry in [
        partitions,
        graphs.complete_for(Completeness::WithinProcedures),
        preconditions.complete_for(Completeness::OneVariableRightSides),
    ] {
        // A return instantiates the callee's relation for each caller, or does not use it at all.
        registry.add_domain(entry.with_defaults("tsmp", ContextPolicy::None));
    }
}
