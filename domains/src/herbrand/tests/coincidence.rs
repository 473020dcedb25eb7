//! The coincidence theorem: iteration from "no path" gives the meet over all paths, step by step.

use std::rc::Rc;

use fastrand::Rng;

use super::DECLARATIONS;
use super::all_paths::AllPaths;
use crate::domain::ProgramDomain;
use crate::herbrand::{Partitions, TermGraphs};
use crate::lang::{Action, Condition, Edge, Expr, NodeId, Program};
use crate::lattice::Lattice;

const MOST_PATHS: usize = 500;

/// The terms that are compared with each other.
const TERMS: [&str; 12] = [
    "x",
    "y",
    "z",
    "a()",
    "g(a())",
    "g(x)",
    "g(y)",
    "g(z)",
    "g(g(y))",
    "f(x, y)",
    "f(y, z)",
    "f(g(z), y)",
];

fn statements(random: &mut Rng, depth: usize, has_loops: bool) -> String {
    let statement = |random: &mut Rng| {
        let target = TERMS[random.usize(..3)];
        let mut block = || statements(&mut random.fork(), depth.saturating_sub(1), has_loops);
        let (first, second) = if depth > 0 { (block(), block()) } else { Default::default() };
        match random.usize(..10) {
            0..=2 if depth > 0 => format!("if (*) {{ {first} }} else {{ {second} }}"),
            3 | 4 if depth > 0 && has_loops => format!("while (*) {{ {first} }}"),
            5 => format!("havoc {target};"),
            _ => format!("{target} := {};", TERMS[random.usize(..TERMS.len() - 1)]),
        }
    };
    (0..random.usize(1..=3)).map(|_| statement(random)).collect()
}

/// A program that ends in an assertion for each term, and those terms.
fn program(body: &str) -> (Rc<Program>, Vec<Expr>) {
    let assertions = TERMS.map(|term| format!("{term} = {term}")).join(" && ");
    let text = format!("{DECLARATIONS} procedure main() {{ {body} assert({assertions}); }}");
    let program = Program::parse(&text).unwrap();
    let obligations = program.nodes().flat_map(|(_, node)| &node.obligations);
    let terms = obligations.filter_map(|obligation| match &obligation.condition {
        Condition::Holds(comparison) => Some(comparison.left.clone()),
        _ => None,
    });
    let terms = terms.collect();
    (Rc::new(program), terms)
}

/// Krishnan's composite transfer function.
fn step<D: ProgramDomain>(domain: &D, program: &Program, states: &[D::State]) -> Vec<D::State> {
    let mut next = vec![D::State::bottom(); states.len()];
    next[program[program.entry()].entry.index()] = domain.initial();
    for (_, edge) in program.edges().filter(|(_, edge)| !states[edge.source.index()].is_bottom()) {
        let mut state = states[edge.source.index()].clone();
        domain.execute(&mut state, edge);
        next[edge.target.index()].join_with(&state);
    }
    next
}

/// Compares each iterate with the paths of its length, at `nodes`, and tells whether the comparison
/// went on past the fixpoint.
fn coincides<D: ProgramDomain>(
    domain: &D,
    program: &Program,
    terms: &[Expr],
    nodes: &[NodeId],
) -> bool {
    let mut states = step(domain, program, &vec![D::State::bottom(); program.nodes().len()]);
    let (mut paths, mut stable_rounds) = (AllPaths::new(program), 0);
    while paths.count() < MOST_PATHS && stable_rounds < 4 {
        for &node in nodes {
            let values: Vec<_> = terms.iter().map(|term| paths.values(node, term)).collect();
            assert_eq!(states[node.index()].is_bottom(), values[0].is_empty());
            if values[0].is_empty() {
                continue;
            }
            let invariant = domain.invariant(&states[node.index()], node);
            for (left, right) in (0..terms.len()).flat_map(|l| (0..l).map(move |r| (l, r))) {
                let is_inferred = invariant.equates(&terms[left], &terms[right]);
                assert_eq!(is_inferred, values[left] == values[right], "{invariant}");
            }
        }
        let next = step(domain, program, &states);
        stable_rounds +=
            usize::from(next.iter().zip(&states).all(|(new, old)| new.equivalent(old)));
        states = next;
        paths.lengthen();
    }
    stable_rounds > 0
}

#[test]
fn term_graphs_equal_the_meet_over_paths_of_each_length() {
    let mut fixpoints = 0;
    for seed in 0..60 {
        let (program, terms) = program(&statements(&mut Rng::with_seed(seed), 2, true));
        let nodes: Vec<NodeId> = program.nodes().map(|(id, _)| id).collect();
        let domain = TermGraphs::new(program.clone());
        fixpoints += usize::from(coincides(&domain, &program, &terms, &nodes));
    }
    assert!(fixpoints >= 50, "only {fixpoints} programs were followed to their fixpoints");
}

#[test]
fn partitions_equal_the_meet_over_paths_on_asserted_terms() {
    for seed in 0..100 {
        let (program, terms) = program(&statements(&mut Rng::with_seed(seed), 2, false));
        let domain = Partitions::with_limit(program.clone(), usize::MAX);
        assert!(coincides(&domain, &program, &terms, &[program[program.entry()].exit]));
    }
}

#[test]
fn a_havoc_is_the_meet_of_two_constant_assignments() {
    fn check<D: ProgramDomain>(domain: &D, program: &Program, terms: &[Expr]) {
        let mut states = vec![D::State::bottom(); program.nodes().len()];
        (0..program.nodes().len()).for_each(|_| states = step(domain, program, &states));
        let (Expr::Variable(target), Some((_, edge))) = (&terms[1], program.edges().next()) else {
            unreachable!("the second term is y, and a procedure has an edge");
        };
        let after = |action| {
            let mut state = states[program[program.entry()].exit.index()].clone();
            domain.execute(&mut state, &Edge { action, ..edge.clone() });
            state
        };
        let mut both = after(Action::Assign(*target, terms[3].clone()));
        both.join_with(&after(Action::Assign(*target, Expr::Constant(0.into()))));
        assert!(both.equivalent(&after(Action::Havoc(*target))));
    }
    for seed in 0..40 {
        let (program, terms) = program(&statements(&mut Rng::with_seed(seed), 1, true));
        check(&TermGraphs::new(program.clone()), &program, &terms);
        check(&Partitions::new(program.clone()), &program, &terms);
    }
}
