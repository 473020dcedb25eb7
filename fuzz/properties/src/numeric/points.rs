//! The concrete side: a small box of integer points.

use arbitrary::{Result, Unstructured};
use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::lang::{Int, Relation};

use super::draw;

/// A value for each variable.
pub type Point = Vec<Int>;

const NAMES: [Var; 6] = [Var(70), Var(0), Var(u32::MAX), Var(1), Var(4096), Var(71)];

pub struct Space {
    pub vars: Vec<Var>,
    /// All of the box, ascending.
    pub points: Vec<Point>,
}

impl Space {
    pub fn arbitrary(u: &mut Unstructured<'_>) -> Result<Space> {
        let (dimensions, width) = *u.choose(&[(2, 9), (3, 5), (3, 5), (4, 3), (6, 2)])?;
        let origin = if u.ratio(1, 2)? { draw::extreme(u)? } else { Int::ZERO };
        let mut points = vec![Point::new()];
        for _ in 0..dimensions {
            let low = if u.ratio(1, 4)? { Int::ZERO } else { origin.clone() }
                - u.int_in_range(0..=width)?;
            let extended = |point: &Point| -> Vec<Point> {
                (0..width).map(|step: i32| [point.clone(), vec![&low + step]].concat()).collect()
            };
            points = points.iter().flat_map(extended).collect();
        }
        Ok(Space { vars: NAMES[..dimensions].to_vec(), points })
    }

    pub fn is_extreme(&self) -> bool {
        self.points[0].iter().any(|low| i16::try_from(low).is_err())
    }

    pub fn position(&self, variable: Var) -> usize {
        self.vars.iter().position(|&own| own == variable).expect("no other variable is mentioned")
    }

    /// The constraints that make the box.
    pub fn walls(&self) -> impl Iterator<Item = Constraint> {
        let corners =
            [(Relation::Ge, &self.points[0]), (Relation::Le, &self.points[self.points.len() - 1])];
        corners.into_iter().flat_map(|(relation, corner)| {
            self.vars
                .iter()
                .zip(corner)
                .map(move |(&x, at)| Expr::from(x).compared(relation, at.clone()))
        })
    }

    /// There is none after a division by zero.
    pub fn value(&self, expr: &Expr, point: &Point) -> Option<Int> {
        match expr {
            Expr::Constant(value) => Some(value.clone()),
            Expr::Var(variable) => Some(point[self.position(*variable)].clone()),
            Expr::Apply(..) => {
                let (operation, left, right) = expr.as_arithmetic().expect("all is arithmetic");
                operation.apply(&self.value(left, point)?, &self.value(right, point)?)
            }
        }
    }

    pub fn values(&self, expr: &Expr, points: &[Point]) -> Vec<Int> {
        points.iter().filter_map(|point| self.value(expr, point)).collect()
    }

    pub fn holds(&self, constraint: &Constraint, point: &Point) -> Option<bool> {
        let (left, right) =
            (self.value(&constraint.left, point)?, self.value(&constraint.right, point)?);
        Some(constraint.relation.holds(left.cmp(&right)))
    }

    pub fn satisfies(&self, point: &Point, predicate: &[Constraint]) -> bool {
        predicate.iter().all(|fact| self.holds(fact, point) == Some(true))
    }

    /// The points of the box that a value stands for, ascending.
    pub fn members(&self, value: &impl BaseDomain) -> Vec<Point> {
        let predicate = value.to_predicate();
        self.points.iter().filter(|point| self.satisfies(point, &predicate)).cloned().collect()
    }

    /// The points of the box that differ from one of `points` at most along `axis`.
    pub fn extruded(&self, points: &[Point], axis: usize) -> Vec<Point> {
        let is_in_line = |a: &Point, b: &Point| (0..a.len()).all(|at| at == axis || a[at] == b[at]);
        self.points.iter().filter(|a| points.iter().any(|b| is_in_line(a, b))).cloned().collect()
    }
}
