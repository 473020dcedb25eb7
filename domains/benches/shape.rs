//! The shape engine's planner against naive evaluation, and the two abstractions against each other.

#![allow(missing_docs, reason = "`criterion_group!` makes a public function")]

use std::fmt::Write;
use std::hint::black_box;
use std::rc::Rc;

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use domains::analysis::{Analysis, Analyzer, Context, ContextPolicy, Forward, Settings, Verdict};
use domains::lang::Program;
use domains::shape::logic::{
    Class, Classes, Direction, Formula, Logic, Meaning, Query, Row, Sort, Structure, Transition,
    Var, View, naive,
};
use domains::shape::{self, Abstraction};
use domains::solver::Tsmp;

const CACHE: &str = include_str!("../../suites/programs/cache/cache.pbj");

/// A formula with its plan, to be evaluated on every tuple of nodes.
struct Task {
    formula: Formula,
    parameters: Vec<Var>,
    sorts: Vec<Sort>,
    query: Query,
}

impl Task {
    fn new(formula: Formula, parameters: Vec<Var>) -> Task {
        let sorts = parameters.iter().map(|parameter| parameter.sort).collect();
        Task { query: Query::new(&formula, &parameters), formula, parameters, sorts }
    }

    /// On how many tuples the formula may hold.
    fn count(&self, structure: &Structure, view: View<'_>, planned: bool) -> usize {
        let among = self.sorts.last().map_or(Class::UNDEFINED.into(), |&it| structure.members(it));
        let naively = |keys: &[Class]| {
            let mut bound = Vec::new();
            among.filter(|last| {
                bound.clear();
                bound.extend(
                    self.parameters.iter().copied().zip(keys.iter().copied().chain([last])),
                );
                naive::evaluate(&self.formula, view, &mut bound).allows(true)
            })
        };
        let rows = structure.keys(&self.sorts).map(|keys| match planned {
            true => self.query.may_hold(view, &keys, among),
            false => naively(&keys),
        });
        rows.map(Classes::len).sum()
    }
}

/// A heap in which each field takes its keys to successive nodes, so that links form lists.
fn populated(logic: &Logic, nodes_a_sort: usize) -> Structure {
    let vocabulary = logic.vocabulary();
    let mut structure = Structure::new(vocabulary);
    for sort in vocabulary.sorts().flat_map(|sort| std::iter::repeat_n(sort, nodes_a_sort)) {
        structure.add(vocabulary, sort, false).expect("the nodes fit");
    }
    for (predicate, declaration) in vocabulary.predicates() {
        if declaration.meaning == Meaning::Function {
            let range = structure.range(vocabulary, predicate);
            let values = (range - Class::UNDEFINED).into_iter().cycle().skip(1);
            for (keys, value) in structure.keys(&declaration.sorts).zip(values) {
                let value = if structure.fixed().meets(keys.iter().copied().collect()) {
                    Class::UNDEFINED
                } else {
                    value
                };
                structure.set_row(predicate, &keys, Row::exactly(value, range));
            }
        }
    }
    for (predicate, declaration) in vocabulary.predicates() {
        let range = structure.range(vocabulary, predicate);
        for (keys, last) in structure
            .keys(&declaration.sorts)
            .flat_map(|it| range.into_iter().map(move |last| (it, last)))
        {
            let arguments = &[&keys[..], &[last]].concat()[..predicate.arity()];
            let truth = naive::recompute(vocabulary, predicate, arguments, (&structure).into());
            structure.set(predicate, arguments, truth);
        }
    }
    structure
}

/// For each field, the update that clears one entry, with the difference formulas that it needs.
fn updates(logic: &Logic, structure: &Structure) -> Vec<(Transition, Vec<Task>)> {
    let vocabulary = logic.vocabulary();
    let fields =
        vocabulary.predicates().filter(|(it, d)| it.arity() == 2 && d.meaning == Meaning::Function);
    let update = |(field, declaration): (_, &shape::logic::Declaration)| {
        let key =
            (structure.members(declaration.sorts[0]) - structure.fixed()).into_iter().nth(1)?;
        let cleared =
            Row::exactly(declaration.sorts[1].null()?, structure.range(vocabulary, field));
        let mut transition = Transition::new(logic, structure.clone());
        transition.write(field, &[key], cleared);
        logic.propagate(&mut transition);
        let mut tasks = Vec::new();
        for (formula, parameters) in definitions(logic) {
            for cause in formula.predicates().into_iter().filter(|&it| transition.has_changed(it)) {
                let both = [Direction::Up, Direction::Down].map(|way| formula.change(way, cause));
                tasks.extend(both.map(|difference| Task::new(difference, parameters.clone())));
            }
        }
        Some((transition, tasks))
    };
    fields.filter_map(update).collect()
}

fn definitions(logic: &Logic) -> impl Iterator<Item = (&Formula, Vec<Var>)> {
    logic.vocabulary().predicates().filter_map(|(_, declaration)| match &declaration.meaning {
        Meaning::Defined(formula) => Some((formula, declaration.parameters())),
        _ => None,
    })
}

/// The cache model's heap predicates: their definitions, and their difference formulas.
fn evaluation(criterion: &mut Criterion) {
    let program = Rc::new(Program::parse(CACHE).expect("the model is a program"));
    let logic = Logic::new(shape::vocabulary(program).expect("it has few types"));
    for nodes_a_sort in [4, 8] {
        let structure = populated(&logic, nodes_a_sort);
        let whole = definitions(&logic).map(|(formula, all)| Task::new(formula.clone(), all));
        let unchanged = vec![(Transition::new(&logic, structure.clone()), whole.collect())];
        for (name, work) in
            [("definitions", unchanged), ("differences", updates(&logic, &structure))]
        {
            let total = |planned| -> usize {
                let tasks =
                    work.iter().flat_map(|(view, tasks)| tasks.iter().map(move |it| (view, it)));
                tasks
                    .map(|(view, task)| task.count(&structure, black_box(view).into(), planned))
                    .sum()
            };
            assert!(total(true) > 0 && total(true) == total(false));
            let mut group = criterion.benchmark_group(name);
            for (method, planned) in [("planned", true), ("naive", false)] {
                let id = BenchmarkId::new(method, nodes_a_sort);
                group.bench_function(id, |bencher| bencher.iter(|| total(planned)));
            }
        }
    }
}

/// One loop that pushes onto any of `count` lists, and then a loop to free each.
fn independent_lists(count: usize) -> Rc<Program> {
    let [mut declarations, mut clearing, mut pushing, mut freeing] = [const { String::new() }; 4];
    for list in (0..count).map(|number| format!("list{number}")) {
        _ = write!(declarations, "global {list}: Node;");
        _ = write!(clearing, "{list} := null;");
        _ = write!(pushing, "if (*) {{ n := new Node; next[n] := {list}; {list} := n; }}");
        _ = write!(
            freeing,
            "while ({list} != null) {{ n := {list}; {list} := next[n]; delete n; }}"
        );
    }
    let text = format!(
        "type Node; global next[Node]: Node; {declarations}
         procedure main() n: Node; {{ {clearing} while (*) {{ {pushing} }} {freeing} }}"
    );
    Rc::new(Program::parse(&text).expect("it is a program"))
}

fn analyze(program: &Rc<Program>, abstraction: Abstraction) -> Box<dyn Analysis> {
    let settings = Settings::new(Rc::new(Tsmp), ContextPolicy::None, u64::MAX);
    let analyzer = Forward::new(move |program| shape::domain(program, abstraction));
    analyzer.analyze(program, &settings).expect("it has fuel enough")
}

/// Time, and on stderr the most disjuncts at a loop head.
fn abstractions(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("independent lists");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (name, abstraction) in [("shape", Abstraction::Subsets), ("tvla", Abstraction::EqualNames)]
    {
        for count in 1..=8 {
            let (program, mut is_described) = (independent_lists(count), false);
            group.bench_function(BenchmarkId::new(name, count), |bencher| {
                if !std::mem::replace(&mut is_described, true) {
                    describe(&program, &*analyze(&program, abstraction));
                }
                bencher.iter(|| analyze(&program, abstraction));
            });
        }
    }
}

fn describe(program: &Program, analysis: &dyn Analysis) {
    let heads = program.nodes().filter(|(_, node)| node.loop_head);
    let most = heads.map(|(id, _)| analysis.disjuncts(id, Context::ROOT)).max().unwrap_or(0);
    let unproved = analysis.verdicts().iter().filter(|&&it| it == Verdict::Unknown).count();
    let limited = if analysis.hit_limit() { ", and a size limit was hit" } else { "" };
    eprintln!("\nat most {most} disjuncts at a loop head; {unproved} checks unproved{limited}");
}

criterion_group!(benches, evaluation, abstractions);
criterion_main!(benches);
