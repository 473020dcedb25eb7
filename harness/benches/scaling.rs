//! How the cost of an analysis grows from 1,000 lines to 10,000.
//!
//! Criterion times each size. Before that, one line for each family and domain gives the ratios of
//! processor time and of peak memory, which should be at most 15.

use std::hint::black_box;
use std::rc::Rc;

use criterion::{BenchmarkId, Criterion};
use domains::analysis::{Analyzer, ContextPolicy, Forward, Settings};
use domains::domain::Lifted;
use domains::lang::Program;
use domains::numeric::{Intervals, Zones};
use domains::solver::Tsmp;
use harness::generate::{Family, from_seed};
use harness::{Cost, measure};

const LINES: [usize; 2] = [1_000, 10_000];
const SEEDS: u64 = 5;
const REPEATS: usize = 5;

fn analyze_all(analyzer: &Forward, programs: &[Rc<Program>]) {
    let settings = Settings::new(Rc::new(Tsmp), ContextPolicy::Bounded(3), u64::MAX);
    for program in programs {
        black_box(analyzer.analyze(program, &settings).expect("the defaults terminate"));
    }
}

fn least_cost(analyzer: &Forward, programs: &[Rc<Program>]) -> Cost {
    let costs = (0..REPEATS).map(|_| measure(|| analyze_all(analyzer, programs)).1);
    costs.min_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds)).expect("there is a repeat")
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let domains = [
        ("intervals", Forward::new(Lifted::<Intervals>::new)),
        ("zones", Forward::new(Lifted::<Zones>::new)),
    ];
    for family in [Family::Numeric, Family::Recursive] {
        let sizes = LINES.map(|lines| {
            let program = |seed| Program::new(&from_seed(family, seed, lines).module, None);
            (0..SEEDS)
                .map(|seed| Rc::new(program(seed).expect("it is well typed")))
                .collect::<Vec<_>>()
        });
        for (name, analyzer) in &domains {
            let [small, large] = sizes.each_ref().map(|programs| least_cost(analyzer, programs));
            println!(
                "{family}/{name}: ten times the lines cost {:.1} times the time and {:.1} times the memory",
                large.cpu_seconds / small.cpu_seconds,
                large.peak_bytes as f64 / small.peak_bytes as f64,
            );
            let mut group = criterion.benchmark_group(format!("{family}/{name}"));
            for (lines, programs) in LINES.iter().zip(&sizes) {
                group.bench_function(BenchmarkId::from_parameter(lines), |b| {
                    b.iter(|| analyze_all(analyzer, programs))
                });
            }
        }
    }
    criterion.final_summary();
}
