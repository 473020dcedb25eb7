//! The numeric domains.

use domains::numeric::compiled::{
    Congruences, Intervals, Octagons, OctagonsWithCongruences, Polyhedra, PolyhedraWithCongruences,
    Zones,
};

use crate::Registry;
use crate::subject::registry::DomainEntry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .add_domain(DomainEntry::base::<Intervals>("intervals", "a <= x <= b"))
        .add_domain(DomainEntry::base::<Congruences>(
            "congruences",
            "x = a (mod m), reduced with intervals",
        ))
        .add_domain(DomainEntry::base::<Zones>("zones", "x - y <= c"))
        .add_domain(DomainEntry::base::<Octagons>("octagons", "±x ± y <= c"))
        .add_domain(DomainEntry::base::<OctagonsWithCongruences>(
            "octagons+congruences",
            "octagons reduced with congruences",
        ))
        .add_domain(DomainEntry::base::<Polyhedra>("polyhedra", "any linear inequalities"))
        .add_domain(DomainEntry::base::<PolyhedraWithCongruences>(
            "polyhedra+congruences",
            "polyhedra reduced with congruences",
        ));
}
