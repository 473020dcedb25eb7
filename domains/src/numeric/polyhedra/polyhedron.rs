//! One factor: a polyhedron in both of its descriptions.

use smallvec::{SmallVec, smallvec};

use super::conversion::Side;
use super::incidence::{Incidence, count, for_each_member};
use super::row::{ABSENT, Row};
use super::scalar::Scalar;
use super::{DIM_LIMIT, SIZE_LIMIT, TooLarge};
use crate::lang::Int;
use crate::numeric::linear::Dim;
use crate::numeric::partition::Factor;

/// A polyhedron as the cone over it. Column 0 is the extra dimension, and column `k + 1` is `dims[k]`.
///
/// The cone's constraint that column 0 is not negative reads `1 >= 0`. It is a row like any other
/// where it is not redundant.
#[derive(Clone)]
pub struct Polyhedron {
    pub dims: Dims,
    pub constraints: Side,
    pub generators: Side,
}

pub type Dims = SmallVec<[Dim; 8]>;
pub type Columns = SmallVec<[usize; 12]>;

/// For [`Row::gather`], to move a row over `from` to one over `to`.
pub fn columns(from: &[Dim], to: &[Dim]) -> Columns {
    let column = |dim| from.binary_search(dim).map_or(ABSENT, |at| at + 1);
    [0].into_iter().chain(to.iter().map(column)).collect()
}

fn is_trivial(constraint: &Row) -> bool {
    constraint.support().next().is_none()
}

fn is_vertex(generator: &Row) -> bool {
    !generator.is_zero_at(0)
}

impl Factor for Polyhedron {
    fn dims(&self) -> &[Dim] {
        &self.dims
    }

    fn renamed(&self, sources: &[(Dim, usize)]) -> Polyhedron {
        let mut result = self.clone();
        result.dims = sources.iter().map(|source| source.0).collect();
        let columns: Columns = [0].into_iter().chain(sources.iter().map(|s| s.1 + 1)).collect();
        if !columns.is_sorted() {
            let rows = result.constraints.rows_mut().chain(result.generators.rows_mut());
            rows.for_each(|row| *row = row.gather(&columns));
            result.constraints.reduce_two_way();
        }
        result
    }
}

impl Polyhedron {
    /// The constraints that mention a variable, each with whether it is an equality.
    pub fn constraints(&self) -> impl Iterator<Item = (&Row, bool)> {
        let inequalities = self.constraints.one_way.iter().filter(|row| !is_trivial(row));
        self.constraints
            .two_way
            .iter()
            .map(|row| (row, true))
            .chain(inequalities.map(|r| (r, false)))
    }

    pub fn is_empty(&self) -> bool {
        !self.generators.one_way.iter().any(is_vertex)
    }

    pub fn size(&self) -> usize {
        self.constraints.size().max(self.generators.size())
    }

    fn vertex_count(&self) -> usize {
        self.generators.one_way.iter().filter(|row| is_vertex(row)).count()
    }

    /// The product of independent factors, over `dims`, which may have further, free variables.
    pub fn product(factors: &[&Polyhedron], dims: &[Dim]) -> Result<Polyhedron, TooLarge> {
        if let [only] = factors
            && *only.dims == *dims
        {
            return Ok((*only).clone());
        }
        let vertices =
            factors.iter().fold(1usize, |n, factor| n.saturating_mul(factor.vertex_count()));
        if dims.len() > DIM_LIMIT.get()
            || vertices > SIZE_LIMIT.get() / Row::unit(dims.len() + 1, 0).size()
        {
            return Err(TooLarge);
        }
        let width = dims.len() + 1;
        let is_free = |column: &usize| factors.iter().all(|f| !f.dims.contains(&dims[column - 1]));
        let mut lines: Vec<Row> =
            (1..width).filter(is_free).map(|at| Row::unit(width, at)).collect();
        let (mut equalities, mut inequalities, mut rays) = (Vec::new(), Vec::new(), Vec::new());
        let mut corners: Vec<Vec<(Row, usize)>> = Vec::with_capacity(factors.len());
        for (part, factor) in factors.iter().enumerate() {
            let columns = columns(&factor.dims, dims);
            lines.extend(factor.generators.two_way.iter().map(|row| row.gather(&columns)));
            equalities.extend(factor.constraints.two_way.iter().map(|row| row.gather(&columns)));
            let own =
                factor.constraints.one_way.iter().zip(0..).filter(|(row, _)| !is_trivial(row));
            inequalities.extend(own.map(|(row, index)| (row.gather(&columns), part, index)));
            corners.push(Vec::new());
            for (row, index) in factor.generators.one_way.iter().zip(0..) {
                match is_vertex(row) {
                    true => corners[part].push((row.gather(&columns), index)),
                    false => rays.push((row.gather(&columns), part, index)),
                }
            }
        }

        // Vertex number n takes from each factor the corner that is n's digit for that factor.
        let mut points = vec![Row::unit(width, 0)];
        let mut strides = Vec::with_capacity(factors.len());
        for corners in &corners {
            strides.push(points.len());
            let sums =
                corners.iter().flat_map(|(corner, _)| points.iter().map(|p| p.translated(corner)));
            points = sums.collect();
        }
        let has_horizon = factors.iter().all(|f| f.constraints.one_way.iter().any(is_trivial));
        let facets = inequalities.len() + usize::from(has_horizon);
        let mut touches = Incidence::new(facets, vertices + rays.len());
        for (facet, &(_, part, index)) in inequalities.iter().enumerate() {
            let own = &factors[part].constraints.touches;
            let stride = strides[part];
            for (digit, _) in
                corners[part].iter().enumerate().filter(|(_, c)| own.contains(index, c.1))
            {
                for start in (digit * stride..vertices).step_by(stride * corners[part].len()) {
                    (start..start + stride).for_each(|vertex| touches.toggle(facet, vertex));
                }
            }
            for (ray, &(_, of, at)) in rays.iter().enumerate() {
                if of != part || own.contains(index, at) {
                    touches.toggle(facet, vertices + ray);
                }
            }
        }
        let mut inequalities: Vec<Row> = inequalities.into_iter().map(|(row, ..)| row).collect();
        if has_horizon {
            (0..rays.len()).for_each(|ray| touches.toggle(facets - 1, vertices + ray));
            inequalities.push(Row::unit(width, 0));
        }
        points.extend(rays.into_iter().map(|(row, ..)| row));
        let generators =
            Side { touches: touches.transposed(points.len()), two_way: lines, one_way: points };
        let constraints = Side { two_way: equalities, one_way: inequalities, touches };
        Ok(Polyhedron { dims: dims.into(), constraints, generators })
    }

    /// Adds constraints. The result may be empty.
    pub fn intersect(&mut self, equalities: &[Row], inequalities: &[Row]) -> Result<(), TooLarge> {
        self.constraints.extend(&mut self.generators, equalities, inequalities)
    }

    /// Adds generators.
    pub fn enclose(&mut self, lines: &[Row], others: &[Row]) -> Result<(), TooLarge> {
        self.generators.extend(&mut self.constraints, lines, others)?;
        self.constraints.reduce_two_way();
        Ok(())
    }

    /// Frees the variables that `keep` rejects.
    pub fn free(&mut self, keep: &dyn Fn(Dim) -> bool) -> Result<(), TooLarge> {
        let freed = self.dims.iter().zip(1..).filter(|(dim, _)| !keep(**dim));
        let lines: Vec<Row> = freed.map(|(_, at)| Row::unit(self.dims.len() + 1, at)).collect();
        self.enclose(&lines, &[])
    }

    /// Assigns `value` to the variable in `column`, which occurs in it. The map is a bijection, so
    /// both descriptions carry over row by row.
    pub fn transform(&mut self, column: usize, value: &Row) {
        for row in self.generators.rows_mut() {
            row.set(column, &row.dot(value));
            row.normalize();
        }
        // With the new value y, `value - y = 0` eliminates the old one from each constraint.
        let (pivot, mut link) = (value.get(column), value.clone());
        link.set(column, &Scalar::Word(-1));
        for row in self.constraints.rows_mut().filter(|row| !row.is_zero_at(column)) {
            let own = row.get(column);
            row.set(column, &Scalar::Word(0));
            row.cancel(&own, &link, &pivot);
        }
        self.constraints.reduce_two_way();
    }

    /// The least value of `objective`, as a numerator and a positive denominator.
    pub fn minimum(&self, objective: &Row) -> Option<(Int, Int)> {
        if self.generators.two_way.iter().any(|line| line.dot(objective).sign().is_ne()) {
            return None;
        }
        let mut least: Option<(Scalar, Scalar)> = None;
        for generator in &self.generators.one_way {
            let (value, weight) = (generator.dot(objective), generator.get(0));
            if weight.sign().is_eq() {
                if value.sign().is_lt() {
                    return None;
                }
            } else if least.as_ref().is_none_or(|(a, b)| value.compare_ratio(&weight, a, b).is_lt())
            {
                least = Some((value, weight));
            }
        }
        least.map(|(value, weight)| (value.to_int(), weight.to_int()))
    }

    /// How far a constraint that holds on it is from being an equality: 0 if it is one, 1 if it is
    /// tight on a facet, and otherwise 2.
    pub fn codimension(&self, constraint: &Row) -> usize {
        let (mut face, mut is_finite) = (self.constraints.touches.empty_set(), false);
        for (at, generator) in self.generators.one_way.iter().enumerate() {
            let is_tight = generator.dot(constraint).sign().is_eq();
            face[at / 64] |= u64::from(is_tight) << (at % 64);
            is_finite |= is_tight && is_vertex(generator);
        }
        if count(&face) == self.generators.one_way.len() {
            return 0;
        }
        let is_face = |facet: &[u64]| facet.iter().eq(&face);
        if is_finite && self.constraints.touches.rows().any(is_face) { 1 } else { 2 }
    }

    /// The same constraints in the smallest independent factors, without the free variables.
    pub fn split(self) -> SmallVec<[Polyhedron; 1]> {
        let all = (1 << (self.dims.len() + 1)) - 2;
        let mut classes = SmallVec::<[u64; 8]>::new();
        for row in self.constraints.two_way.iter().chain(&self.constraints.one_way) {
            let own = row.support_mask();
            let merged = classes.iter().filter(|&class| class & own != 0).fold(own, |a, b| a | b);
            if merged == all {
                return smallvec![self];
            }
            classes.retain(|class| *class & own == 0);
            classes.extend((merged != 0).then_some(merged));
        }
        let part = |&class: &u64| {
            let mut columns = Columns::new();
            for_each_member(&[class | 1], |column| columns.push(column));
            self.part(&columns, classes.len() == 1)
        };
        classes.iter().map(part).collect()
    }

    /// The factor on some columns, which no constraint connects with the others.
    fn part(&self, columns: &[usize], is_only: bool) -> Polyhedron {
        let dims = columns[1..].iter().map(|column| self.dims[column - 1]).collect();
        let project =
            |rows: &[Row]| rows.iter().map(|row| row.gather(columns).normalized()).collect();
        let project_side = |side: &Side| Side {
            two_way: project(&side.two_way),
            one_way: project(&side.one_way),
            touches: side.touches.clone(),
        };
        let mut generators = project_side(&self.generators);
        if is_only {
            generators.reduce_two_way();
            return Polyhedron { dims, constraints: project_side(&self.constraints), generators };
        }
        let is_own = |row: &Row| row.support().next().is_some_and(|at| columns.contains(&at));
        let equalities = self.constraints.two_way.iter().filter(|row| is_own(row));
        let facets = self.constraints.one_way.iter().zip(0..).filter(|(row, _)| is_own(row));
        let mut inequalities = vec![Row::unit(columns.len(), 0)];
        generators.touches = Incidence::new(generators.one_way.len(), facets.clone().count() + 1);
        for (at, _) in generators.one_way.iter().enumerate().filter(|(_, row)| !is_vertex(row)) {
            generators.touches.toggle(at, 0);
        }
        for (row, facet) in facets {
            for_each_member(self.constraints.touches.row(facet), |at| {
                generators.touches.toggle(at, inequalities.len())
            });
            inequalities.push(row.gather(columns));
        }
        let mut constraints = Side {
            two_way: equalities.map(|row| row.gather(columns)).collect(),
            touches: generators.touches.transposed(inequalities.len()),
            one_way: inequalities,
        };
        generators.minimize(&mut constraints);
        constraints.minimize(&mut generators);
        Polyhedron { dims, constraints, generators }
    }
}
