//! A small box of integer points, and the expressions that a domain can follow exactly in it.

use domains::base::{Expr, Var};
use domains::lang::{Int, Relation};
use probe::draw::{Dice, Terms};
use probe::fact::{Fact, Facts, Point, evaluate};

pub struct Space {
    pub variables: Vec<Var>,
    /// All of the box, ascending.
    pub points: Vec<Point>,
}

impl Space {
    /// It lies at zero or at the edge of a machine word.
    pub fn draw(dice: &mut Dice<'_>) -> Space {
        let (dimensions, width) = *dice.pick(&[(2, 9), (3, 5), (3, 5), (4, 3), (6, 2)]);
        let origin = if dice.one_in(2) { dice.edge() } else { Int::ZERO };
        let mut points = vec![Point::new()];
        for _ in 0..dimensions {
            let low =
                if dice.one_in(4) { Int::ZERO } else { origin.clone() } - dice.below(width + 1);
            let extended = |point: &Point| -> Vec<Point> {
                (0..width)
                    .map(|step| point.iter().cloned().chain([&low + step]).collect())
                    .collect()
            };
            points = points.iter().flat_map(extended).collect();
        }
        Space { variables: (0..dimensions).map(Var).collect(), points }
    }

    pub fn is_extreme(&self) -> bool {
        self.points[0].iter().any(|low| i16::try_from(low).is_err())
    }

    /// The constraints that make the box.
    pub fn walls(&self) -> Vec<Fact> {
        let last = &self.points[self.points.len() - 1];
        let corners = [(Relation::Ge, &self.points[0]), (Relation::Le, last)];
        let walls = corners.into_iter().flat_map(|(relation, corner)| {
            let wall = move |(&x, at): (&Var, &Int)| Expr::from(x).compared(relation, at.clone());
            self.variables.iter().zip(corner).map(wall)
        });
        walls.map(Fact::Compare).collect()
    }

    /// The points of the box that a value stands for, ascending.
    pub fn members(&self, facts: &Facts) -> Vec<Point> {
        self.points.iter().filter(|point| facts.contains(point)).cloned().collect()
    }

    /// The points of the box that differ from one of `points` at most along `axis`.
    pub fn extruded(&self, points: &[Point], axis: usize) -> Vec<Point> {
        let is_in_line = |a: &Point, b: &Point| (0..a.len()).all(|at| at == axis || a[at] == b[at]);
        self.points.iter().filter(|a| points.iter().any(|b| is_in_line(a, b))).cloned().collect()
    }
}

/// The linear forms that a domain can bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Bounds,
    Differences,
    Sums,
    Linear,
}

impl Shape {
    pub fn form(self, terms: &mut Terms<'_, '_>) -> Expr {
        let first = Expr::from(terms.variable());
        match (self, terms.dice.below(4)) {
            (Shape::Bounds, _) | (_, 0) => first,
            (Shape::Differences, _) | (_, 1) => first - terms.variable(),
            (Shape::Sums, _) => first + terms.variable(),
            (Shape::Linear, _) => {
                let mut sum = first * terms.constant();
                for _ in 0..=terms.dice.below(3) {
                    sum = sum + Expr::from(terms.variable()) * terms.constant();
                }
                sum
            }
        }
    }

    /// A right side that the domain can assign without loss, and that lands near the box.
    pub fn source(self, terms: &mut Terms<'_, '_>, space: &Space, target: Var) -> Expr {
        let form = match (self, terms.dice.below(4)) {
            (_, 0) => Expr::from(0),
            (Shape::Linear, _) => self.form(terms),
            (Shape::Sums | Shape::Bounds, 1) => Expr::from(0) - terms.variable(),
            _ => terms.variable().into(),
        };
        let [from, to] = [(); 2].map(|()| terms.dice.pick(&space.points));
        let offset = &to[target.0 as usize] - evaluate(&form, from).expect("it is linear");
        form + offset
    }
}
