//! Random constants, expressions and constraints.

use arbitrary::{Result, Unstructured};
use domains::base::{Constraint, Expr};
use domains::lang::{Arithmetic, Int, Relation};

use super::points::Space;

/// The edges of machine words, and of each representation inside the domains.
const EDGES: [usize; 12] = [28, 29, 31, 32, 41, 42, 53, 60, 62, 63, 64, 127];

pub fn extreme(u: &mut Unstructured<'_>) -> Result<Int> {
    let edge = Int::ONE << *u.choose(&EDGES)?;
    Ok(if u.arbitrary()? { -edge } else { edge } + u.int_in_range(-1..=1)?)
}

pub fn constant(u: &mut Unstructured<'_>) -> Result<Int> {
    if u.choose_index(8)? == 7 { extreme(u) } else { Ok(u.int_in_range(-4..=4)?.into()) }
}

fn variable(u: &mut Unstructured<'_>, space: &Space) -> Result<Expr> {
    Ok((*u.choose(&space.vars)?).into())
}

/// Any arithmetic.
pub fn expression(u: &mut Unstructured<'_>, space: &Space, depth: u32) -> Result<Expr> {
    use Arithmetic::*;
    Ok(match u.choose_index(if depth == 0 { 3 } else { 8 })? {
        0 => constant(u)?.into(),
        1 | 2 => variable(u, space)?,
        _ => {
            let operation = *u.choose(&[Add, Subtract, Multiply, Divide, Remainder])?;
            Expr::arithmetic(
                operation,
                expression(u, space, depth - 1)?,
                expression(u, space, depth - 1)?,
            )
        }
    })
}

/// Compares an expression with a value that it nearly has somewhere in the box.
pub fn comparison(u: &mut Unstructured<'_>, space: &Space, left: Expr) -> Result<Constraint> {
    let near = space.value(&left, u.choose(&space.points)?).unwrap_or_default();
    Ok(left.compared(*u.choose(&Relation::ALL)?, near + u.int_in_range(-1..=1)?))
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
    pub fn form(self, u: &mut Unstructured<'_>, space: &Space) -> Result<Expr> {
        let first = variable(u, space)?;
        Ok(match (self, u.choose_index(4)?) {
            (Shape::Bounds, _) | (_, 0) => first,
            (Shape::Differences, _) | (_, 1) => first - variable(u, space)?,
            (Shape::Sums, _) => first + variable(u, space)?,
            (Shape::Linear, _) => {
                let mut sum = first * constant(u)?;
                for _ in 0..u.int_in_range(1..=3)? {
                    sum = sum + variable(u, space)? * constant(u)?;
                }
                sum
            }
        })
    }

    /// A right side that the domain can assign without loss, and that lands near the box.
    pub fn source(self, u: &mut Unstructured<'_>, space: &Space, target: usize) -> Result<Expr> {
        let form = match (self, u.choose_index(4)?) {
            (_, 0) => Expr::from(0),
            (Shape::Linear, _) => self.form(u, space)?,
            (Shape::Sums | Shape::Bounds, 1) => Expr::from(0) - variable(u, space)?,
            _ => variable(u, space)?,
        };
        let [from, to] = [u.choose(&space.points)?, u.choose(&space.points)?];
        let offset = &to[target] - space.value(&form, from).expect("it is linear");
        Ok(form + offset)
    }
}
