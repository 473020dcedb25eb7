//! What the e-graph costs: `cargo bench -p domains --bench egraph`.
//!
//! It ends with its two targets, each a ratio within this run, and fails if one is missed.

use std::hint::black_box;
use std::process::ExitCode;
use std::rc::Rc;
use std::time::{Duration, Instant};

use criterion::{BatchSize, BenchmarkId, Criterion};
use domains::analysis::{Analyzer, ContextPolicy, Forward, Settings};
use domains::base::{Expr, Symbol, Var};
use domains::domain::Lifted;
use domains::egraph::{Bases, EGraph, EGraphDomain};
use domains::lang::Program;
use domains::lattice::Lattice;
use domains::numeric::Zones;
use domains::solver::Tsmp;

const SIZES: [u32; 2] = [1_000, 10_000];

/// Two graphs of `terms` random terms, with shared subterms and one argument that a tenth of them
/// have. They number their values differently, and disagree on one term and one variable in
/// fifty.
fn mostly_agreeing(terms: u32) -> [EGraph; 2] {
    [false, true].map(|is_second| {
        let mut random = fastrand::Rng::with_seed(1);
        let mut graph = EGraph::new(Bases::default());
        graph.introduce(&Var(u32::from(is_second)).into());
        for target in 2..terms + 2 {
            let first = if target % 10 == 0 { 0 } else { random.u32(..target) };
            let arguments = vec![Var(first).into(), Var(target - 1).into()];
            let symbol = random.u32(..4) + u32::from(is_second && target % 50 == 25);
            graph.assign(Var(target), &Expr::Apply(Symbol::Uninterpreted(symbol), arguments));
        }
        for target in (0..terms).step_by(50) {
            graph.assign(Var(terms + 2 + target), &Var(target + u32::from(is_second)).into());
        }
        graph.collect_garbage();
        assert_eq!(graph.term_count(), terms as usize);
        graph
    })
}

fn join([left, right]: &[EGraph; 2]) -> EGraph {
    let mut join = left.clone();
    join.join_with(right);
    join
}

/// Nested loops, branches and calls over a dozen related integers.
fn heap_free_program() -> Rc<Program> {
    let phase = |n: usize| {
        let [a, b, c] = [n, n + 1, n + 5].map(|index| format!("v{}", index % 8));
        format!(
            "i := 0;
             while (i < limit) {{
               j := i;
               while (j < {n} + 10) {{
                 if ({a} < {b}) {a} := {a} + 1; else {c} := {b} - j;
                 j := j + 2;
               }}
               {b} := clamp({c}, i);
               i := i + 1;
             }}
             assert(i >= limit);"
        )
    };
    let names: Vec<_> = (0..8).map(|index| format!("v{index}")).collect();
    let start: String = names.iter().map(|name| format!("{name} := limit;")).collect();
    let text = format!(
        "global {}: int;
         procedure clamp(x: int, top: int): int {{ if (x > top) return top; return x; }}
         procedure main(limit: int) i, j: int; {{ {start} {} }}",
        names.join(", "),
        (0..6).map(phase).collect::<String>(),
    );
    Rc::new(Program::parse(&text).expect("a valid program"))
}

fn analyze(analyzer: &Forward, program: &Rc<Program>) {
    let settings = Settings::new(Rc::new(Tsmp), ContextPolicy::Bounded(3), u64::MAX);
    black_box(analyzer.analyze(program, &settings).expect("it terminates"));
}

/// Compares the fastest of many alternating runs, which other load on the machine disturbs least.
///
/// Results are kept, so that both sides pay for fresh memory. Freed at once, a small one would be
/// reused and a large one given back to the system.
fn meets<T>(target: &str, limit: f64, work: impl Fn(usize) -> T) -> bool {
    let (mut fastest, mut results) = ([Duration::MAX; 2], Vec::new());
    for which in (0..300).map(|run| run / 3 % 2) {
        let start = Instant::now();
        results.push(black_box(work(which)));
        fastest[which] = fastest[which].min(start.elapsed());
    }
    let ratio = fastest[1].div_duration_f64(fastest[0]);
    println!("{target}: {:.2?} / {:.2?} = {ratio:.1} (at most {limit})", fastest[1], fastest[0]);
    ratio <= limit
}

fn main() -> ExitCode {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let graphs = SIZES.map(mostly_agreeing);
    for (size, pair) in SIZES.iter().zip(&graphs) {
        assert_eq!(join(pair).term_count(), *size as usize * 49 / 50);
        criterion.bench_with_input(BenchmarkId::new("join", size), pair, |bencher, pair| {
            bencher.iter_batched(|| pair, join, BatchSize::NumIterations(64));
        });
    }

    let program = heap_free_program();
    let egraph = |program| EGraphDomain::new(program, Bases::default().with::<Zones>());
    let analyzers = [Forward::new(Lifted::<Zones>::new), Forward::new(egraph)];
    for (name, analyzer) in ["heap-free/zones", "heap-free/egraph+zones"].iter().zip(&analyzers) {
        criterion.bench_function(name, |bencher| bencher.iter(|| analyze(analyzer, &program)));
    }
    criterion.final_summary();

    // `cargo test --benches` runs each benchmark once, and must not depend on the clock.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let scales = meets("join of 10,000 terms / 1,000", 15.0, |size| join(&graphs[size]));
    let is_light = meets("egraph+zones / zones", 5.0, |which| analyze(&analyzers[which], &program));
    if scales && is_light { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
