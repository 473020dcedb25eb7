//! Each operation of the numeric domains, against brute force over the integer points of a box.
//!
//! A value means the points that satisfy its predicate. An operation must keep the image of each of
//! them, and where the domain can be exact or best, it must be. The box lies at zero or at the edge
//! of a machine word.

mod draw;
mod points;

use arbitrary::{Result, Unstructured};
use domains::base::{BaseDomain, Constraint, Expr, Thresholds};
use domains::lang::{Int, Relation};
use domains::lattice::laws;
use domains::numeric::compiled::{
    Congruences, Intervals, Octagons, OctagonsWithCongruences, Polyhedra, PolyhedraWithCongruences,
    Zones,
};

use super::Traits;
use draw::Shape;
use points::{Point, Space};

const STEPS: usize = 10;

/// Runs random operations on one domain.
pub fn check(u: &mut Unstructured<'_>) -> Result<Traits> {
    match u.choose_index(9)? {
        0 => run::<Intervals>(u, Shape::Bounds, false),
        1 => run::<Congruences>(u, Shape::Bounds, true),
        2 => run::<Zones>(u, Shape::Differences, false),
        3 | 4 => run::<Octagons>(u, Shape::Sums, false),
        5 => run::<OctagonsWithCongruences>(u, Shape::Sums, true),
        6 => run::<PolyhedraWithCongruences>(u, Shape::Linear, true),
        _ => run::<Polyhedra>(u, Shape::Linear, false),
    }
}

fn run<D: BaseDomain>(u: &mut Unstructured<'_>, shape: Shape, is_modular: bool) -> Result<Traits> {
    let space = Space::arbitrary(u)?;
    let probes = (0..12).map(|_| shape.form(u, &space)).collect::<Result<_>>()?;
    let mut trial = Trial { traits: Traits::new(), space, shape, is_modular, probes };
    trial.traits.extend(trial.space.is_extreme().then_some("extreme box"));
    let mut values = vec![trial.boxed(D::top())];
    for _ in 0..STEPS {
        let (a, b) =
            (&values[values.len() - 1 - u.choose_index(values.len().min(3))?], u.choose(&values)?);
        let result = trial.step(u, a, b)?;
        trial.check_queries(u, &result)?;
        if result.is_bottom() {
            trial.traits.push("bottom");
        } else {
            values.push(if u.ratio(1, 2)? { trial.boxed(result) } else { result });
        }
    }
    let sample = &values[values.len().saturating_sub(4)..];
    laws::check(sample).and(laws::check_transitivity(sample)).unwrap_or_else(|law| panic!("{law}"));
    trial.traits.sort_unstable();
    trial.traits.dedup();
    Ok(trial.traits)
}

struct Trial {
    space: Space,
    shape: Shape,
    is_modular: bool,
    /// Expressions that the domain can bound.
    probes: Vec<Expr>,
    traits: Traits,
}

/// What an operation gave, and the points that it had to keep.
struct Outcome<D> {
    value: D,
    points: Vec<Point>,
    /// Whether it must have no other point of the box.
    is_exact: bool,
    /// Whether its bounds must be those of the points.
    is_best: bool,
    operation: String,
}

impl Trial {
    fn boxed<D: BaseDomain>(&self, mut value: D) -> D {
        self.space.walls().for_each(|wall| value.constrain(&wall));
        value
    }

    /// Whether the points of the box are all that a value has, and it touches each of its bounds.
    /// A polyhedron can have vertices between the integers, and a product can be unreduced.
    fn is_tight<D: BaseDomain>(&self, value: &D) -> bool {
        let can_be = self.shape == Shape::Bounds || self.shape != Shape::Linear && !self.is_modular;
        can_be && self.space.walls().all(|wall| value.entails(&wall))
    }

    fn step<D: BaseDomain>(&mut self, u: &mut Unstructured<'_>, a: &D, b: &D) -> Result<D> {
        let outcome = match u.choose_index(12)? {
            0..4 => self.guard(u, a)?,
            4..7 => self.assign(u, a)?,
            7 => self.rearrange(u, a)?,
            8 => self.hull_of_points(u)?,
            _ => self.combine(u, a, b)?,
        };
        let Outcome { value, points, is_exact, is_best, operation } = outcome;
        let context = || format!("{operation}, with a = {a:?} and b = {b:?}, gives {value:?}");
        let predicate = value.to_predicate();
        for point in &points {
            assert!(self.space.satisfies(point, &predicate), "{} without {point:?}", context());
        }
        if is_exact && !value.hit_limit() {
            assert_eq!(self.space.members(&value), points, "{} is not exact", context());
            self.traits.push("exact");
        }
        if is_best && !value.hit_limit() {
            assert_eq!(value.is_bottom(), points.is_empty(), "{} is not best", context());
            for probe in self.probes.iter().filter(|_| !points.is_empty()) {
                let values = self.space.values(probe, &points);
                let best = (values.iter().min().cloned(), values.iter().max().cloned());
                assert_eq!(value.bounds(probe), best, "{} is not best for {probe}", context());
            }
            self.traits.push("best");
        }
        Ok(value)
    }

    fn guard<D: BaseDomain>(&mut self, u: &mut Unstructured<'_>, a: &D) -> Result<Outcome<D>> {
        let mut points = self.space.members(a);
        let (form, is_expressible) = match u.ratio(2, 3)? {
            true => (self.shape.form(u, &self.space)?, true),
            false => (draw::expression(u, &self.space, 2)?, false),
        };
        let guard = draw::comparison(u, &self.space, form)?;
        let before = points.len();
        points.retain(|point| self.space.holds(&guard, point) == Some(true));
        self.traits.extend((!is_expressible && points.len() < before).then_some("general guard"));
        let mut value = a.clone();
        value.constrain(&guard);
        assert!(value.leq(a), "{guard} takes {a:?} up to {value:?}");
        let is_exact = is_expressible && guard.relation != Relation::Ne;
        let is_best = is_expressible && self.is_tight(a);
        Ok(Outcome { value, points, is_exact, is_best, operation: format!("assume {guard}") })
    }

    fn assign<D: BaseDomain>(&mut self, u: &mut Unstructured<'_>, a: &D) -> Result<Outcome<D>> {
        let (target, is_expressible) = (u.choose_index(self.space.vars.len())?, u.ratio(1, 2)?);
        let source = match is_expressible {
            true => self.shape.source(u, &self.space, target)?,
            false => draw::expression(u, &self.space, 2)?,
        };
        let mut points = self.space.members(a);
        points.retain_mut(|point| {
            self.space.value(&source, point).map(|v| point[target] = v).is_some()
        });
        let (mut value, target) = (a.clone(), self.space.vars[target]);
        value.assign(target, &source);
        let operation = format!("{target} := {source}");
        Ok(Outcome {
            value,
            points,
            is_exact: false,
            is_best: is_expressible && self.is_tight(a),
            operation,
        })
    }

    /// Swaps two variables, or forgets one and puts it back in the box.
    fn rearrange<D: BaseDomain>(&mut self, u: &mut Unstructured<'_>, a: &D) -> Result<Outcome<D>> {
        let [i, j] =
            [u.choose_index(self.space.vars.len())?, u.choose_index(self.space.vars.len())?];
        let (x, y, mut value, mut points) =
            (self.space.vars[i], self.space.vars[j], a.clone(), self.space.members(a));
        let operation = if i != j && u.ratio(1, 2)? {
            value.rename(&[(x, y), (y, x)]);
            points.iter_mut().for_each(|point| point.swap(i, j));
            format!("swap {x} and {y}")
        } else {
            if u.arbitrary()? {
                value.eliminate(x)
            } else {
                value.retain(&|other| other != x)
            }
            assert_eq!(value.bounds(&x.into()), (None, None), "{value:?} still bounds {x}");
            value = self.boxed(value);
            points = self.space.extruded(&points, i);
            format!("forget {x}")
        };
        Ok(Outcome { value, points, is_exact: false, is_best: self.is_tight(a), operation })
    }

    /// A join of single points, which is best in every domain.
    fn hull_of_points<D: BaseDomain>(&mut self, u: &mut Unstructured<'_>) -> Result<Outcome<D>> {
        let (mut value, mut points) = (D::bottom(), Vec::new());
        for _ in 0..u.int_in_range(1..=9)? {
            let (point, mut single) = (u.choose(&self.space.points)?, D::top());
            self.space
                .vars
                .iter()
                .zip(point)
                .for_each(|(&x, at)| single.assign(x, &at.clone().into()));
            value.join_with(&single);
            points.push(point.clone());
        }
        let mut rebuilt = D::top();
        value.to_predicate().iter().for_each(|fact| rebuilt.constrain(fact));
        assert!(
            value.hit_limit() || rebuilt.equivalent(&value),
            "the predicate of {value:?} means {rebuilt:?}"
        );
        for (at, &x) in self.space.vars.iter().enumerate().filter(|_| self.is_modular) {
            for modulus in [2, 3] {
                let class =
                    ((Expr::from(x) - points[0][at].clone()) % modulus).compared(Relation::Eq, 0);
                let is_true =
                    points.iter().all(|point| self.space.holds(&class, point) == Some(true));
                assert_eq!(value.entails(&class), is_true, "{class} in {value:?}");
            }
        }
        let mut operation = format!("join {points:?}");
        // The image of a hull is the hull of the image, so these stay best in polyhedra too.
        for _ in 0..u.int_in_range(0..=2)? {
            let target = u.choose_index(self.space.vars.len())?;
            let source = self.shape.source(u, &self.space, target)?;
            value.assign(self.space.vars[target], &source);
            for point in &mut points {
                point[target] = self.space.value(&source, point).expect("it is linear");
            }
            operation += &format!("; {} := {source}", self.space.vars[target]);
        }
        Ok(Outcome { value, operation, points, is_exact: false, is_best: true })
    }

    fn combine<D: BaseDomain>(
        &mut self,
        u: &mut Unstructured<'_>,
        a: &D,
        b: &D,
    ) -> Result<Outcome<D>> {
        let (mine, theirs) = (self.space.members(a), self.space.members(b));
        let common: Vec<Point> =
            mine.iter().filter(|point| theirs.binary_search(point).is_ok()).cloned().collect();
        let are_tight = self.is_tight(a) && self.is_tight(b);
        let is_subset = common.len() == mine.len();
        assert!(is_subset || !a.leq(b), "{a:?} is not below {b:?}");
        assert!(!is_subset || !are_tight || a.leq(b), "{a:?} is below {b:?}");
        self.traits
            .extend((!is_subset && common.len() < theirs.len()).then_some("incomparable operands"));

        let (mut value, all) = (a.clone(), [mine, theirs].concat());
        let (operation, points, is_exact, is_best) = match u.choose_index(5)? {
            0 => {
                value.meet_with(b);
                ("a ⊓ b", common, true, are_tight)
            }
            1 => {
                value.narrow_with(b);
                ("a Δ b", common, false, false)
            }
            2 => {
                let stops = (0..u.int_in_range(0..=4)?).map(|_| draw::constant(u));
                value.widen_with_thresholds(b, &stops.collect::<Result<Thresholds>>()?);
                assert!(a.leq(&value) && b.leq(&value), "{a:?} ∇ {b:?} gives {value:?}");
                ("a ∇ b", all, false, false)
            }
            _ => {
                value.join_with(b);
                ("a ⊔ b", all, false, are_tight)
            }
        };
        Ok(Outcome { value, points, is_exact, is_best, operation: operation.to_owned() })
    }

    fn check_queries<D: BaseDomain>(&self, u: &mut Unstructured<'_>, value: &D) -> Result<()> {
        let points = self.space.members(value);
        let expression = draw::expression(u, &self.space, 2)?;
        let (low, high) = value.bounds(&expression);
        let is_inside = |v: &Int| {
            low.as_ref().is_none_or(|low| low <= v) && high.as_ref().is_none_or(|high| v <= high)
        };
        assert!(
            self.space.values(&expression, &points).iter().all(is_inside),
            "{expression} leaves {low:?}..={high:?} in {value:?}"
        );

        let is_true = |claim: &Constraint| {
            points.iter().all(|point| self.space.holds(claim, point) != Some(false))
        };
        let claim = draw::comparison(u, &self.space, expression)?;
        assert!(!value.entails(&claim) || is_true(&claim), "{value:?} does not entail {claim}");

        let (pairs, is_tight) = (value.equalities(), self.is_tight(value) && !value.is_bottom());
        let mut class: Vec<_> = self.space.vars.clone();
        for &(x, y) in &pairs {
            assert!(is_true(&Expr::from(x).compared(Relation::Eq, y)), "{x} != {y} in {value:?}");
            let [from, to] = [x, y].map(|x| class[self.space.position(x)]);
            class.iter_mut().filter(|own| **own == from).for_each(|own| *own = to);
        }
        for (i, &x) in self.space.vars.iter().enumerate().filter(|_| is_tight) {
            for (j, &y) in self.space.vars[..i].iter().enumerate() {
                let are_equal = is_true(&Expr::from(x).compared(Relation::Eq, y));
                assert_eq!(class[i] == class[j], are_equal, "{x} and {y} in {value:?}: {pairs:?}");
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use arbitrary::Unstructured;

    #[test]
    fn operations_agree_with_brute_force() {
        const INPUTS: u64 = 1200;
        let mut seen = Vec::new();
        for seed in 0..INPUTS {
            let mut bytes = [0; 800];
            fastrand::Rng::with_seed(seed).fill(&mut bytes);
            seen.extend(super::check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for wanted in
            ["extreme box", "exact", "best", "bottom", "general guard", "incomparable operands"]
        {
            let count = seen.iter().filter(|&&name| name == wanted).count() as u64;
            assert!(count > INPUTS / 5, "{wanted}: {count}");
        }
    }
}
