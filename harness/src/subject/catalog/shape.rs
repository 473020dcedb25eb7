//! The shape domains.

use domains::analysis::ContextPolicy;
use domains::combined::{self, Inferring};
use domains::shape::{self, Abstraction};

use crate::Registry;
use crate::subject::registry::DomainEntry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .add_domain(DomainEntry::program(
            "tvla",
            "three-valued structures, merged on equal canonical names",
            |program| shape::domain(program, Abstraction::EqualNames),
        ))
        .add_domain(DomainEntry::program(
            "shape",
            "three-valued structures whose nodes may be empty, merged on subsets of names",
            |program| shape::domain(program, Abstraction::Subsets),
        ))
        .add_domain(DomainEntry::program(
            "shape+zones",
            "shape, with x - y <= c on variables, fields, array segments and counts of objects",
            |program| combined::domain(program, Abstraction::Subsets),
        ))
        .add_domain(DomainEntry::program(
            "shape+linear",
            "shape+zones, with linear equations among variables, counts and sizes",
            combined::linear,
        ));

    // Too costly for a default suite. `auto` has the time for them.
    let entries = [
        DomainEntry::analyzer(
            "shape+zones+hints",
            "shape+zones, with hints that it finds",
            Inferring::ZONES,
        ),
        DomainEntry::analyzer(
            "shape+linear+hints",
            "shape+linear, with hints that it finds",
            Inferring::LINEAR,
        ),
        DomainEntry::analyzer(
            "shape+fine",
            "shape+zones+hints, with more names for nodes and up to 256 cases",
            Inferring::FINE,
        ),
        DomainEntry::program(
            "shape+unrolled",
            "shape+linear, exact in the first 12 turns of a loop",
            combined::unrolled,
        ),
    ];
    for entry in entries.map(|entry| entry.with_defaults("tsmp", ContextPolicy::Bounded(12))) {
        registry.add_domain(DomainEntry { hidden: true, ..entry });
    }
    let segments = DomainEntry::program(
        "segments",
        "graphs of objects and nested list segments, without recursion",
        domains::segments::domain,
    );
    let segments = segments.with_defaults("tsmp", ContextPolicy::Inline);
    registry.add_domain(DomainEntry { hidden: true, ..segments });
}
