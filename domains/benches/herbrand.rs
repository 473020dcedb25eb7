//! How the Herbrand analyses grow with the program.

use std::rc::Rc;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion};
use domains::analysis::{Analyzer, ContextPolicy, Forward, Settings, Verdict};
use domains::herbrand::WeakestPreconditions;
use domains::herbrand::{Partitions, TermGraphs};
use domains::lang::{CheckKind, Program};
use domains::solver::Tsmp;

const DECLARATIONS: &str = "operator g(term): term; operator h(term): term;
    operator f(term, term): term; global x, y: term;";

/// Times an analyzer on a family of programs, whose assertions it must prove.
fn family(
    criterion: &mut Criterion,
    name: &str,
    analyzer: &dyn Analyzer,
    sizes: &[usize],
    text: fn(usize) -> String,
) {
    let mut group = criterion.benchmark_group(name);
    let settings = Settings::new(Rc::new(Tsmp), ContextPolicy::None, u64::MAX);
    for &size in sizes {
        let program = Rc::new(Program::parse(&format!("{DECLARATIONS} {}", text(size))).unwrap());
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            bencher.iter(|| {
                let analysis = analyzer.analyze(&program, &settings).unwrap();
                for ((_, check), &verdict) in program.checks().zip(analysis.verdicts()) {
                    assert!(check.kind != CheckKind::Assert || verdict == Verdict::Proved);
                }
            });
        });
    }
}

/// Each join doubles the terms that the asserted sides may have stood for.
fn diamonds(count: usize) -> String {
    let diamond = "if (*) { x := g(x); y := g(y); } else { x := h(x); y := h(y); }";
    format!("procedure main() {{ havoc x; y := x; {} assert(x = y); }}", diamond.repeat(count))
}

/// Each procedure runs the one before it twice.
fn doubling(count: usize) -> String {
    let next = |n: usize| format!("procedure p{}() {{ p{n}(); p{n}(); }}", n + 1);
    let first = "procedure p0() { x := f(x, x); y := f(y, y); }";
    let main = format!("procedure main() {{ havoc x; y := x; p{count}(); assert(x = y); }}");
    (0..count).map(next).chain([first.to_owned(), main]).collect()
}

/// Both sides build a Fibonacci word, which has no long repetition, and `y` splits it differently.
fn fibonacci(count: usize) -> String {
    let mut text = String::from(
        "procedure p0() { x := g(x); } procedure p1() { x := g(h(x)); }
        procedure q0() { y := g(y); } procedure q1() { y := g(h(y)); } procedure q2() { q0(); q1(); }",
    );
    for n in 2..=count {
        text += &format!("procedure p{n}() {{ p{}(); p{}(); }}", n - 2, n - 1);
    }
    for n in 3..=count {
        text += &format!("procedure q{n}() {{ q{0}(); q{1}(); q{0}(); }}", n - 2, n - 3);
    }
    text + &format!(
        "procedure main() {{ havoc x; y := x; p{count}(); q{count}(); assert(x = y); }}"
    )
}

fn joins(criterion: &mut Criterion) {
    let exact = Forward::new(|program| Partitions::with_limit(program, usize::MAX));
    family(criterion, "diamonds/herbrand-partition", &exact, &[4, 8, 12], diamonds);
    let graphs = Forward::new(TermGraphs::new);
    family(criterion, "diamonds/herbrand", &graphs, &[4, 8, 12, 120], diamonds);
}

fn procedures(criterion: &mut Criterion) {
    let sizes = [10, 25, 50, 100];
    family(criterion, "doubling/herbrand-wp", &WeakestPreconditions, &sizes, doubling);
    family(criterion, "fibonacci/herbrand-wp", &WeakestPreconditions, &sizes, fibonacci);
}

fn main() {
    let second = Duration::from_secs(1);
    let brief = Criterion::default().sample_size(10).warm_up_time(second / 4);
    let mut criterion = brief.measurement_time(second).configure_from_args();
    joins(&mut criterion);
    procedures(&mut criterion);
    criterion.final_summary();
}
