//! Numeric domains with trace partitioning or deep tabulation.

use std::rc::Rc;

use domains::analysis::ContextPolicy;
use domains::base::BaseDomain;
use domains::domain::{AnyDomain, Lifted, erase};
use domains::lang::Program;
use domains::numeric::compiled::{Congruences, PolyhedraWithCongruences};
use domains::refine::{Criterion, Partitioned};

use crate::Registry;
use crate::subject::registry::DomainEntry;

type Relational = PolyhedraWithCongruences;

/// A criterion, and the most cases that it keeps.
type Layer = (Criterion, usize);

const fn branches(most_cases: usize) -> Layer {
    (Criterion::Branches, most_cases)
}

const fn turns(peeled: u32, unrolled: u32, most_cases: usize) -> Layer {
    (Criterion::Turns { peeled, unrolled }, most_cases)
}

pub(super) fn register(registry: &mut Registry) {
    let summary = "polyhedra+congruences, in up to 4 cases by the latest branches";
    registry.add_domain(partitioned::<Relational>("disjunctive", summary, vec![branches(4)]));
    let summary = "polyhedra+congruences, with the first, odd and even turns of a loop apart";
    registry.add_domain(partitioned::<Relational>("peeled", summary, vec![turns(1, 2, 9)]));
    let summary = "congruences, with the first 12 turns of a loop apart";
    registry.add_domain(partitioned::<Congruences>("unrolled", summary, vec![turns(12, 1, 16)]));
    registry.add_domain(tabulated("tabulated", 32));

    // The same with bounds that are too costly for a default suite. `auto` has the time for them.
    for entry in [
        partitioned::<Relational>("disjunctive-wide", "", vec![branches(32)]),
        partitioned::<Relational>("peeled-deep", "", vec![turns(16, 2, 24)]),
        partitioned::<Relational>("peeled-disjunctive", "", vec![branches(8), turns(1, 2, 18)]),
        partitioned::<Congruences>("unrolled-deep", "", vec![turns(128, 1, 140)]),
        tabulated("tabulated-deep", 2_000),
    ] {
        registry.add_domain(DomainEntry { hidden: true, ..entry });
    }
}

/// `layers` go from the innermost to the outermost.
fn partitioned<B: BaseDomain>(name: &str, summary: &str, mut layers: Vec<Layer>) -> DomainEntry {
    let outermost = layers.pop().expect("a partitioned domain has a criterion");
    DomainEntry::program(name, summary, move |program: Rc<Program>| {
        let wrap = |inner: AnyDomain, (criterion, most_cases)| {
            Partitioned::new(program.clone(), inner, criterion, most_cases)
        };
        let base = erase(Lifted::<B>::new(program.clone()));
        wrap(layers.iter().fold(base, |inner, &layer| erase(wrap(inner, layer))), outermost)
    })
}

fn tabulated(name: &str, contexts: u32) -> DomainEntry {
    let summary = format!("congruences, with {contexts} exact contexts for a recursive procedure");
    let entry = DomainEntry::base::<Congruences>(name, &summary);
    entry.with_defaults("tsmp", ContextPolicy::Bounded(contexts))
}
