//! Where a domain can be exact or best, it must be.
//!
//! The witnesses of each value are all the points of a box that it stands for. So the probe checks
//! soundness by brute force, and the witnesses of a result are the exact image to compare it with.

use domains::base::{BaseDomain, Expr, Var};
use domains::lang::{Int, Relation};
use domains::lattice::laws;
use probe::Script;
use probe::concrete::Trace;
use probe::draw::{Dice, Terms};
use probe::fact::{Fact, Point, evaluate};
use probe::judge::Judgement;
use probe::native::Native;
use probe::operation::{Direction, Kind, Operation, Update};
use probe::script::Step;

use super::assert_passes;
use super::space::{Shape, Space};
use crate::Traits;

const STEPS: usize = 10;

/// The first step, which makes `top`.
const TOP: usize = 0;

struct Trial<'a, 'b, D> {
    domain: Native<D>,
    trace: Trace,
    judged: Judgement,
    terms: Terms<'a, 'b>,
    space: Space,
    shape: Shape,
    is_modular: bool,
    /// Expressions that the domain can bound.
    forms: Vec<Expr>,
    traits: Traits,
}

/// A result, and what is promised of it.
struct Promise {
    value: usize,
    /// That it has no point of the box but its witnesses.
    is_exact: bool,
    /// That its bounds are those of its witnesses.
    is_best: bool,
}

pub(super) fn check<D: BaseDomain>(
    domain: Native<D>,
    dice: &mut Dice<'_>,
    shape: Shape,
    is_modular: bool,
) -> Traits {
    let space = Space::draw(dice);
    let mut terms = Terms { dice, variables: space.variables.len(), is_bold: true };
    let forms = (0..12).map(|_| shape.form(&mut terms)).collect();
    let trace =
        Trace::of(&Script { most_witnesses: usize::MAX, ..Script::new(space.points.clone()) });
    let (judged, traits) =
        (Judgement::default(), Traits::from_iter(space.is_extreme().then_some("extreme box")));
    let mut trial = Trial { domain, trace, judged, terms, space, shape, is_modular, forms, traits };
    trial.perform(Operation::Sized(Kind::Top, trial.space.variables.len()), &[]);
    let mut values = vec![trial.boxed(TOP)];
    for _ in 0..STEPS {
        let a = *trial.terms.dice.pick(&values[values.len().saturating_sub(3)..]);
        let b = *trial.terms.dice.pick(&values);
        let result = trial.step(a, b);
        trial.check_queries(result);
        if trial.domain.value(result).is_bottom() {
            trial.traits.push("bottom");
        } else {
            values.push(if trial.terms.dice.one_in(2) { trial.boxed(result) } else { result });
        }
    }
    let last = values[values.len().saturating_sub(4)..].iter();
    let sample: Vec<D> = last.map(|&value| trial.domain.value(value).clone()).collect();
    laws::check(&sample)
        .and(laws::check_transitivity(&sample))
        .unwrap_or_else(|law| panic!("{law}"));
    trial.traits.sort_unstable();
    trial.traits.dedup();
    trial.traits
}

impl<D: BaseDomain> Trial<'_, '_, D> {
    fn perform(&mut self, operation: Operation, operands: &[usize]) -> usize {
        let step = self.trace.push(Step::new(operation, operands));
        assert_passes(&mut self.domain, &self.trace, &mut self.judged);
        step
    }

    fn assign(&mut self, value: usize, target: Var, source: Expr) -> usize {
        self.perform(
            Operation::Update(Direction::Image, Update::assignment(target, source)),
            &[value],
        )
    }

    fn members(&self, value: usize) -> Vec<Point> {
        self.space.members(self.judged.facts[value].as_ref().expect("it is a value"))
    }

    fn boxed(&mut self, value: usize) -> usize {
        let boxed = self.perform(Operation::Assume(self.space.walls()), &[value]);
        self.trace.witnesses[boxed] = self.members(boxed);
        boxed
    }

    fn entails(&self, value: usize, claim: &Fact) -> bool {
        self.domain.value(value).entails(&self.domain.constraint(claim))
    }

    fn is_true(&self, value: usize, claim: &Fact) -> bool {
        self.trace.witnesses[value].iter().all(|point| claim.holds(point) != Some(false))
    }

    /// Whether the points of the box are all that a value has, and it touches each of its bounds.
    /// A polyhedron can have vertices between the integers, and a product can be unreduced.
    fn is_tight(&self, value: usize) -> bool {
        let can_be = self.shape == Shape::Bounds || self.shape != Shape::Linear && !self.is_modular;
        can_be && self.space.walls().iter().all(|wall| self.entails(value, wall))
    }

    fn step(&mut self, a: usize, b: usize) -> usize {
        let Promise { value, is_exact, is_best } = match self.terms.dice.below(12) {
            0..4 => self.guard(a),
            4..7 => self.assignment(a),
            7 => self.rearrange(a),
            8 => self.hull_of_points(),
            _ => self.combine(a, b),
        };
        let (result, points, members) =
            (self.domain.value(value), &self.trace.witnesses[value], self.members(value));
        let context = || format!("{}gives {result:?}, which", self.trace.script.slice(value));
        if is_exact && !result.hit_limit() {
            assert_eq!(members, *points, "{} is not exact", context());
            self.traits.push("exact");
        }
        if is_best && !result.hit_limit() {
            assert_eq!(result.is_bottom(), points.is_empty(), "{} is not best", context());
            for form in self.forms.iter().filter(|_| !points.is_empty()) {
                let values = points.iter().filter_map(|point| evaluate(form, point));
                let (best, found) =
                    ((values.clone().min(), values.max()), result.bounds(&self.domain.expr(form)));
                assert_eq!(found, best, "{} is not best for {form}", context());
            }
            self.traits.push("best");
        }
        self.trace.witnesses[value] = members;
        value
    }

    fn guard(&mut self, a: usize) -> Promise {
        let is_expressible = !self.terms.dice.one_in(3);
        let form = if is_expressible {
            self.shape.form(&mut self.terms)
        } else {
            self.terms.expression(2)
        };
        let relation = *self.terms.dice.pick(&Relation::ALL);
        let guard = self.terms.comparison(form, &[relation], &self.space.points);
        let value = self.perform(Operation::Assume(vec![guard]), &[a]);
        let cuts = self.trace.witnesses[value].len() < self.trace.witnesses[a].len();
        self.traits.extend((!is_expressible && cuts).then_some("general guard"));
        assert!(
            self.domain.value(value).leq(self.domain.value(a)),
            "{} goes up",
            self.trace.script.slice(value)
        );
        let is_exact = is_expressible && relation != Relation::Ne;
        Promise { value, is_exact, is_best: is_expressible && self.is_tight(a) }
    }

    fn assignment(&mut self, a: usize) -> Promise {
        let (target, is_expressible) = (self.terms.variable(), self.terms.dice.one_in(2));
        let source = match is_expressible {
            true => self.shape.source(&mut self.terms, &self.space, target),
            false => self.terms.expression(2),
        };
        Promise {
            value: self.assign(a, target, source),
            is_exact: false,
            is_best: is_expressible && self.is_tight(a),
        }
    }

    /// Swaps two variables, or forgets one and puts it back in the box.
    fn rearrange(&mut self, a: usize) -> Promise {
        let (x, y) = (self.terms.variable(), self.terms.variable());
        let value = if x != y && self.terms.dice.one_in(2) {
            let mut targets = self.space.variables.clone();
            targets.swap(x.0 as usize, y.0 as usize);
            self.perform(Operation::Rename(targets), &[a])
        } else {
            let freed = self.perform(Operation::Forget(x), &[a]);
            let result = self.domain.value(freed);
            assert_eq!(
                result.bounds(&self.domain.var(x).into()),
                (None, None),
                "{result:?} bounds {x}"
            );
            self.trace.witnesses[freed] =
                self.space.extruded(&self.trace.witnesses[a], x.0 as usize);
            self.perform(Operation::Assume(self.space.walls()), &[freed])
        };
        Promise { value, is_exact: false, is_best: self.is_tight(a) }
    }

    /// A join of single points, which is best in every domain.
    fn hull_of_points(&mut self) -> Promise {
        let mut value =
            self.perform(Operation::Sized(Kind::Bottom, self.space.variables.len()), &[]);
        for _ in 0..=self.terms.dice.below(9) {
            let point = self.terms.dice.pick(&self.space.points).clone();
            let single = (0..)
                .zip(point)
                .fold(TOP, |single, (at, it)| self.assign(single, Var(at), it.into()));
            value = self.perform(Operation::Plain(Kind::Join), &[value, single]);
        }
        let (hull, mut rebuilt) = (self.domain.value(value), D::top());
        hull.to_predicate().iter().for_each(|fact| rebuilt.constrain(fact));
        assert!(
            hull.hit_limit() || rebuilt.equivalent(hull),
            "the predicate of {hull:?} means {rebuilt:?}"
        );
        for (&x, at) in self.space.variables.iter().zip(&self.trace.witnesses[value][0]) {
            for modulus in [2, 3].into_iter().filter(|_| self.is_modular) {
                let class = Fact::Divides(modulus.into(), Expr::from(x) - at.clone());
                assert_eq!(
                    self.entails(value, &class),
                    self.is_true(value, &class),
                    "{class} in {hull:?}"
                );
            }
        }
        // The image of a hull is the hull of the image, so these stay best in polyhedra too.
        for _ in 0..self.terms.dice.below(3) {
            let target = self.terms.variable();
            let source = self.shape.source(&mut self.terms, &self.space, target);
            value = self.assign(value, target, source);
        }
        Promise { value, is_exact: false, is_best: true }
    }

    fn combine(&mut self, a: usize, mut b: usize) -> Promise {
        // Earlier values mostly contain later ones, and a fresh part of the box does not.
        if self.terms.dice.one_in(2) {
            let whole = self.boxed(TOP);
            let part = self.guard(whole).value;
            b = self.boxed(part);
        }
        let within = |a: usize, b: usize| {
            self.trace.witnesses[a].iter().all(|it| self.trace.witnesses[b].contains(it))
        };
        let (is_subset, is_superset, are_tight) =
            (within(a, b), within(b, a), self.is_tight(a) && self.is_tight(b));
        self.traits.extend((!is_subset && !is_superset).then_some("incomparable operands"));
        self.perform(Operation::Plain(Kind::Leq), &[a, b]);
        let (below, above) = (self.domain.value(a), self.domain.value(b));
        assert!(!is_subset || !are_tight || below.leq(above), "{below:?} is below {above:?}");

        let (operation, is_exact, is_best) = match self.terms.dice.below(5) {
            0 => (Operation::Plain(Kind::Meet), true, are_tight),
            1 => (Operation::Plain(Kind::Narrow), false, false),
            2 => {
                let mut stops: Vec<Int> =
                    (0..self.terms.dice.below(5)).map(|_| self.terms.constant()).collect();
                stops.sort_unstable();
                (Operation::Widen(stops), false, false)
            }
            _ => (Operation::Plain(Kind::Join), false, are_tight),
        };
        let is_widening = operation.kind() == Kind::Widen;
        let value = self.perform(operation, &[a, b]);
        let [a, b, result] = [a, b, value].map(|it| self.domain.value(it));
        assert!(!is_widening || a.leq(result) && b.leq(result), "{a:?} ∇ {b:?} gives {result:?}");
        Promise { value, is_exact, is_best }
    }

    fn check_queries(&mut self, value: usize) {
        let expression = self.terms.expression(2);
        self.perform(Operation::Bounds(expression.clone()), &[value]);
        let claim = self.terms.comparison(expression, &Relation::ALL, &self.space.points);
        self.perform(Operation::Decide(claim), &[value]);

        let (result, variables) = (self.domain.value(value), &self.space.variables);
        let position = |named| {
            variables.iter().position(|&x| self.domain.var(x) == named).expect("no other is known")
        };
        let are_equal = |i: usize, j: usize| {
            self.trace.witnesses[value].iter().all(|point| point[i] == point[j])
        };
        let (pairs, mut class) = (result.equalities(), variables.clone());
        for &(x, y) in &pairs {
            assert!(are_equal(position(x), position(y)), "{x} != {y} in {result:?}");
            let [from, to] = [x, y].map(|x| class[position(x)]);
            class.iter_mut().filter(|own| **own == from).for_each(|own| *own = to);
        }
        let is_tight = self.is_tight(value) && !result.is_bottom();
        for (i, j) in
            (0..variables.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|_| is_tight)
        {
            assert_eq!(
                class[i] == class[j],
                are_equal(i, j),
                "{i} and {j} in {result:?}: {pairs:?}"
            );
        }
    }
}
