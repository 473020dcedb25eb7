//! The shape domains.

use domains::combined;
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
        ));
}
