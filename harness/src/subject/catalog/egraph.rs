//! The e-graph: alone, over each numeric domain, and over that and heap succession.

use domains::base::BaseDomain;
use domains::egraph::{Bases, EGraphDomain, Succession};
use domains::numeric::compiled::{Congruences, Intervals, Octagons, Polyhedra, Zones};

use crate::{DomainEntry, Registry};

pub(super) fn register(registry: &mut Registry) {
    let summary = "equalities between terms and map entries (Chang and Leino)";
    add(registry, "egraph", summary, Bases::default());
    add_over::<Intervals>(registry, "intervals");
    add_over::<Congruences>(registry, "congruences");
    add_over::<Zones>(registry, "zones");
    add_over::<Octagons>(registry, "octagons");
    add_over::<Polyhedra>(registry, "polyhedra");
}

fn add_over<B: BaseDomain>(registry: &mut Registry, base: &str) {
    let bases = Bases::default().with::<B>();
    let summary = format!("{base} over terms and map entries, until the next write");
    add(registry, &format!("egraph+{base}"), &summary, bases.clone());
    let summary = format!("{base} over terms and map entries, across writes and calls");
    add(registry, &format!("egraph+succession+{base}"), &summary, bases.with::<Succession>());
}

fn add(registry: &mut Registry, name: &str, summary: &str, bases: Bases) {
    let build = move |program| EGraphDomain::new(program, bases.clone());
    registry.add_domain(DomainEntry::program(name, summary, build));
}
