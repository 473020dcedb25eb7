//! E-graphs without base domains, against the naive closure.

use arbitrary::{Result, Unstructured};
use domains::base::{Expr, Var};
use domains::egraph::{Bases, EGraph};
use domains::lang::Relation;
use domains::lattice::{Lattice, laws};

use super::closure::{Closure, arguments};
use super::{Traits, apply, check_join_laws, check_widening_ends, joined, mentions, variable};

/// What an e-graph is built from.
#[derive(Clone, Debug, Default)]
struct Side {
    equalities: Vec<(Expr, Expr)>,
    mentioned: Vec<Expr>,
}

fn term(input: &mut Unstructured<'_>, depth: u32) -> Result<Expr> {
    Ok(match if depth == 0 { 0 } else { input.int_in_range(0..=15)? } {
        0..=5 => variable(input)?.into(),
        6..=10 => apply(0, [term(input, depth - 1)?]),
        11 => apply(1, [term(input, depth - 1)?]),
        12..=13 => apply(2, [term(input, depth - 1)?, term(input, depth - 1)?]),
        14 => apply(3, [term(input, 0)?, term(input, depth - 1)?, term(input, 0)?]),
        _ => apply(4, []),
    })
}

impl Side {
    fn extended(mut self, input: &mut Unstructured<'_>, most: u32) -> Result<Side> {
        for _ in 0..input.int_in_range(1..=most)? {
            match input.int_in_range(0..=5)? {
                0 => {
                    let start = term(input, 1)?;
                    let turns = 0..input.int_in_range(1..=4)?;
                    let around = turns.fold(start.clone(), |term, _| apply(0, [term]));
                    self.equalities.push((start, around));
                }
                1 => self.equalities.push((term(input, 0)?, term(input, 0)?)),
                2 | 3 => self.equalities.push((term(input, 2)?, term(input, 2)?)),
                _ => self.mentioned.push(term(input, 3)?),
            }
        }
        Ok(self)
    }

    fn graph(&self) -> EGraph {
        let mut graph = EGraph::new(Bases::default());
        self.mentioned.iter().for_each(|term| graph.introduce(term));
        for (left, right) in &self.equalities {
            graph.constrain(&left.clone().compared(Relation::Eq, right.clone()));
        }
        graph
    }

    fn closure(&self, asked: &[Expr]) -> Closure {
        Closure::new(&self.equalities, &self.mentioned, asked)
    }

    fn implies_all(&self, equalities: &[(Expr, Expr)]) -> bool {
        let sides: Vec<_> = equalities.iter().flat_map(|(a, b)| [a.clone(), b.clone()]).collect();
        let closure = self.closure(&sides);
        equalities.iter().all(|(left, right)| closure.implies(left, right))
    }
}

fn equates(graph: &EGraph, left: &Expr, right: &Expr) -> bool {
    graph.entails(&left.clone().compared(Relation::Eq, right.clone()))
}

fn stated(graph: &EGraph) -> Side {
    let equalities = graph.to_predicate().into_iter().map(|fact| (fact.left, fact.right)).collect();
    Side { equalities, mentioned: Vec::new() }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|first| (0..first).map(move |second| (first, second)))
}

pub(super) fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    let common = Side::default().extended(input, 3)?;
    let sides = [common.clone().extended(input, 4)?, common.extended(input, 4)?];
    let mut probes = Vec::new();
    sides.iter().for_each(|side| probes.extend(side.closure(&[]).given().cloned()));
    for _ in 0..4 {
        probes.push(apply(0, [input.choose(&probes)?.clone()]));
        probes.push(term(input, 3)?);
    }
    probes.sort();
    probes.dedup();

    let [left, right] = sides.each_ref().map(Side::graph);
    check_exact(&left, &sides[0], &probes, "the e-graph");
    let is_below = sides[0].implies_all(&sides[1].equalities);
    assert_eq!(left.leq(&right), is_below, "{left:?} ⊑ {right:?}");
    check_elimination(&left, &sides[0], &probes, variable(input)?);

    let join = joined(&left, &right);
    let mut traits = check_theorems(&join, &sides, &probes);
    check_join_laws(&left, &right, &join);
    if input.ratio(1, 6)? {
        check_widening_ends(&left, &right, variable(input)?);
        laws::check(&[left, right, join]).unwrap_or_else(|violation| panic!("{violation}"));
        traits.push("widening chain");
    }
    Ok(traits)
}

/// The graph, and its predicate, equate the probes that the side implies to be equal, and no others.
fn check_exact(graph: &EGraph, side: &Side, probes: &[Expr], what: &str) {
    let (expected, said) = (side.closure(probes), stated(graph).closure(probes));
    let [expected, said] =
        [expected, said].map(|c| probes.iter().map(|p| c.colour(p)).collect::<Vec<_>>());
    for (a, b) in pairs(probes.len()) {
        let is_implied = expected[a] == expected[b];
        let is_sampled = is_implied || a == b + 1;
        let agrees = (said[a] == said[b]) == is_implied
            && (!is_sampled || equates(graph, &probes[a], &probes[b]) == is_implied);
        assert!(agrees, "{what} {graph:?} of {side:?} errs on {} = {}", probes[a], probes[b]);
    }
}

fn check_elimination(graph: &EGraph, side: &Side, probes: &[Expr], lost: Var) {
    let mut collected = graph.clone();
    collected.eliminate(lost);
    collected.collect_garbage();
    let remaining: Vec<_> = probes.iter().filter(|probe| !mentions(probe, lost)).cloned().collect();
    check_exact(&collected, side, &remaining, &format!("without {lost}, the e-graph"));
    let is_gone = |(a, b): &(Expr, Expr)| !mentions(a, lost) && !mentions(b, lost);
    assert!(stated(&collected).equalities.iter().all(is_gone), "{collected:?} still has {lost}");
}

/// Soundness and relative completeness: the paper's Theorems 1 and 2.
fn check_theorems(join: &EGraph, sides: &[Side; 2], probes: &[Expr]) -> Traits {
    let claims = stated(join).equalities;
    for side in sides {
        assert!(side.implies_all(&claims), "{side:?} does not imply the join {join:?}");
    }

    let closures = sides.each_ref().map(|side| side.closure(probes));
    let colours: Vec<_> = probes.iter().map(|p| closures.each_ref().map(|c| c.colour(p))).collect();
    let in_both: Vec<_> = probes.iter().map(|p| closures.iter().all(|c| c.represents(p))).collect();
    let (mut is_shared, mut is_split) = (false, false);
    for (a, b) in pairs(probes.len()) {
        let (left, right) = (&probes[a], &probes[b]);
        let agreeing = (0..2).filter(|&side| colours[a][side] == colours[b][side]).count();
        let is_represented = in_both[a] && in_both[b];
        if agreeing == 1 {
            assert!(!equates(join, left, right), "the join of {sides:?} has {left} = {right}");
            is_split |= is_represented;
        } else if agreeing == 2 && is_represented {
            assert!(equates(join, left, right), "the join of {sides:?} lacks {left} = {right}");
            is_shared = true;
        }
    }

    let has_cycle = |closures: &[Closure]| {
        let is_cycle = |whole: &Expr| {
            has_part(whole, &|part| closures.iter().all(|closure| closure.implies(part, whole)))
        };
        probes.iter().any(|p| closures.iter().all(|c| c.represents(p)) && is_cycle(p))
    };
    let is_cyclic = closures.chunks(1).any(has_cycle);
    let found = [
        ("cycles or shared nodes", is_cyclic || is_shared || is_split),
        ("cyclic operand", is_cyclic),
        ("cyclic result", has_cycle(&closures)),
        ("split value", is_split),
    ];
    found.into_iter().filter_map(|(name, is_found)| is_found.then_some(name)).collect()
}

fn has_part(term: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    arguments(term).iter().any(|part| test(part) || has_part(part, test))
}
