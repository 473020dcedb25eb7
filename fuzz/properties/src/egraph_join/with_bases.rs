//! E-graphs over base domains, against finite models.

use arbitrary::{Result, Unstructured};
use domains::base::{Constraint, Expr, Symbol, Var};
use domains::egraph::{Bases, EGraph, Succession};
use domains::lang::Relation;
use domains::lattice::{Lattice, laws};
use domains::numeric::compiled::{Congruences, Intervals, Octagons, Polyhedra, Zones};

use super::model::Model;
use super::{
    Traits, VARIABLES, apply, check_join_laws, check_widening_ends, joined, mentions, variable,
};

/// Two variables for maps, so that an old map can outlive a write.
const MAPS: [Var; 2] = [Var(VARIABLES), Var(VARIABLES + 1)];

fn bases(input: &mut Unstructured<'_>) -> Result<Bases> {
    let bases = Bases::default();
    Ok(match input.int_in_range(0..=6)? {
        0 => bases.with::<Zones>(),
        1 => bases.with::<Succession>(),
        2 => bases.with::<Succession>().with::<Intervals>(),
        3 => bases.with::<Octagons>().with::<Succession>(),
        4 => bases.with::<Congruences>().with::<Succession>().with::<Zones>(),
        5 => bases.with::<Succession>().with::<Polyhedra>(),
        _ => bases.with::<Succession>().with::<Zones>(),
    })
}

fn term(input: &mut Unstructured<'_>, depth: u32) -> Result<Expr> {
    let inner = |input: &mut Unstructured<'_>| term(input, depth - 1);
    Ok(match input.int_in_range(0..=if depth == 0 { 4 } else { 15 })? {
        0..=3 | 5 => variable(input)?.into(),
        4 => input.int_in_range(0..=2)?.into(),
        6..=7 => apply(0, [inner(input)?]),
        8 => apply(2, [inner(input)?, inner(input)?]),
        9..=11 => {
            let map = MAPS[usize::from(input.ratio(1, 5)?)];
            Expr::Apply(Symbol::Select, vec![map.into(), inner(input)?])
        }
        12 => inner(input)? + input.int_in_range(-1..=1)?,
        13 => inner(input)? - inner(input)?,
        14 => inner(input)? * inner(input)? % 3,
        _ => inner(input)? / 2,
    })
}

fn comparison(input: &mut Unstructured<'_>) -> Result<Constraint> {
    let relation = if input.arbitrary()? { Relation::Eq } else { *input.choose(&Relation::ALL)? };
    Ok(term(input, 2)?.compared(relation, term(input, 1)?))
}

/// An e-graph, and one of the models that it stands for.
#[derive(Clone)]
struct Witnessed {
    graph: EGraph,
    model: Model,
    has_written: bool,
}

impl Witnessed {
    fn extended(mut self, input: &mut Unstructured<'_>) -> Result<Witnessed> {
        for _ in 0..input.int_in_range(1..=6)? {
            self.step(input)?;
            check_admits(&self.graph, &mut self.model, input)?;
        }
        Ok(self)
    }

    fn step(&mut self, input: &mut Unstructured<'_>) -> Result<()> {
        match input.int_in_range(0..=11)? {
            0..=4 => {
                let fact = comparison(input)?;
                self.graph.constrain(&if self.model.refutes(&fact) {
                    fact.negated()
                } else {
                    fact
                });
            }
            5..=6 => self.assign(variable(input)?, &term(input, 2)?),
            7..=8 => {
                let write = vec![MAPS[0].into(), term(input, 1)?, term(input, 1)?];
                self.assign(MAPS[0], &Expr::Apply(Symbol::Store, write));
                self.has_written = true;
            }
            9 => self.assign(MAPS[1], &MAPS[0].into()),
            10 => {
                let lost = variable(input)?;
                self.graph.eliminate(lost);
                self.model.variables.insert(lost, input.int_in_range(0..=2)?.into());
            }
            _ => self.graph.collect_garbage(),
        }
        Ok(())
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.graph.assign(target, value);
        let value = self.model.evaluate(value).expect("generated terms have values");
        self.model.variables.insert(target, value);
    }
}

fn check_admits(graph: &EGraph, model: &mut Model, input: &mut Unstructured<'_>) -> Result<()> {
    for fact in graph.to_predicate() {
        assert!(!model.refutes(&fact), "{graph:?} says {fact}, which is false in {model:?}");
    }
    let asked = comparison(input)?;
    let falsehood = if model.refutes(&asked) { asked } else { asked.negated() };
    assert!(!graph.entails(&falsehood), "{graph:?} entails {falsehood}, false in {model:?}");
    Ok(())
}

/// Collecting a variable keeps every fact that does not mention it.
fn check_elimination(before: &mut Witnessed, input: &mut Unstructured<'_>) -> Result<()> {
    let (graph, lost) = (&before.graph, variable(input)?);
    let mut collected = graph.clone();
    collected.eliminate(lost);
    collected.collect_garbage();
    check_admits(&collected, &mut before.model, input)?;
    // Succession moves a read to a newer map only once the older is garbage, so after a write a
    // collection may state what the order cannot derive.
    assert!(
        before.has_written || graph.leq(&collected),
        "{graph:?} without {lost} has become {collected:?}"
    );
    for fact in graph.to_predicate() {
        let is_excused = |side: &Expr| mentions(side, lost) || has_unknown(side);
        let is_kept = is_excused(&fact.left) || is_excused(&fact.right) || collected.entails(&fact);
        assert!(is_kept, "{graph:?} without {lost} is {collected:?}, which lacks {fact}");
    }
    Ok(())
}

/// No fact about an unknown value can be asked for again.
fn has_unknown(expr: &Expr) -> bool {
    *expr == Expr::UNKNOWN || super::closure::arguments(expr).iter().any(has_unknown)
}

pub(super) fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    let mut model = Model::new(input.arbitrary::<u8>()?.into());
    for name in (0..VARIABLES).map(Var) {
        model.variables.insert(name, input.int_in_range(0..=2)?.into());
    }
    let graph = EGraph::new(bases(input)?);
    let common = Witnessed { graph, model, has_written: false }.extended(input)?;
    let (mut left, mut right) = (common.clone().extended(input)?, common.extended(input)?);

    let join = joined(&left.graph, &right.graph);
    check_join_laws(&left.graph, &right.graph, &join);
    let mut widened = left.graph.clone();
    widened.widen_with(&right.graph);
    for upper_bound in [&join, &widened] {
        check_admits(upper_bound, &mut left.model, input)?;
        check_admits(upper_bound, &mut right.model, input)?;
    }
    widened.narrow_with(&right.graph);
    check_admits(&widened, &mut right.model, input)?;
    if left.graph.leq(&right.graph) {
        check_admits(&right.graph, &mut left.model, input)?;
    }
    check_elimination(&mut left, input)?;

    let mut traits = vec!["base domains"];
    traits.extend((left.has_written || right.has_written).then_some("heap write"));
    if input.ratio(1, 6)? {
        check_widening_ends(&left.graph, &right.graph, variable(input)?);
        laws::check(&[left.graph, right.graph, join])
            .unwrap_or_else(|violation| panic!("{violation}"));
        traits.push("widening chain");
    }
    Ok(traits)
}
