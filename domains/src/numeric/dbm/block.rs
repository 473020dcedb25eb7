//! A set of related variables with their matrix.

use std::borrow::Cow;
use std::rc::Rc;

use super::bounds::{Bounds, either};
use super::matrix::{Layout, Origin, mirror};
use crate::lang::Int;
use crate::numeric::interval::Interval;
use crate::numeric::linear::{Dim, Linear};
use crate::numeric::partition::Factor;
use crate::numeric::store::{Fact, connect_equal};

#[derive(Clone)]
pub struct Block {
    /// Some may be free: a forgotten variable keeps its place, because it is often constrained again.
    pub dims: Rc<[Dim]>,
    pub closed: Bounds,
    /// What a widening left before it was closed. The next widening starts from here, because
    /// closure can bring back a bound that was given up, and the iteration would not end.
    pub widened: Option<Box<Bounds>>,
}

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Signed {
    pub dim: Dim,
    pub negated: bool,
}

impl Factor for Block {
    fn dims(&self) -> &[Dim] {
        &self.dims
    }

    fn renamed(&self, sources: &[(Dim, usize)]) -> Block {
        let positions: Vec<usize> = sources.iter().map(|source| source.1).collect();
        Block { dims: sources.iter().map(|source| source.0).collect(), ..self.select(&positions) }
    }
}

/// The matrix over `dims` that independent blocks imply, from the matrix that `pick` chooses of each.
pub fn view<'a>(
    layout: Layout,
    blocks: &[&'a Block],
    dims: &[Dim],
    pick: fn(&Block) -> &Bounds,
) -> Cow<'a, Bounds> {
    if let [block] = blocks
        && *block.dims == *dims
    {
        return Cow::Borrowed(pick(block));
    }
    let mut origins: Vec<Origin> = vec![None; dims.len()];
    for (part, block) in blocks.iter().enumerate() {
        for (position, dim) in block.dims.iter().enumerate() {
            if let Ok(at) = dims.binary_search(dim) {
                origins[at] = Some((part, position));
            }
        }
    }
    let parts: Vec<&Bounds> = blocks.iter().map(|block| pick(block)).collect();
    Cow::Owned(Bounds::gather(layout, &parts, &origins))
}

pub fn select(bounds: &Bounds, positions: &[usize]) -> Bounds {
    let origins: Vec<Origin> = positions.iter().map(|&position| Some((0, position))).collect();
    Bounds::gather(bounds.layout(), &[bounds], &origins)
}

impl Block {
    pub fn new(dims: &[Dim], closed: Bounds) -> Block {
        Block { dims: dims.into(), closed, widened: None }
    }

    pub fn closed(&self) -> &Bounds {
        &self.closed
    }

    pub fn before_closure(&self) -> &Bounds {
        self.widened.as_deref().unwrap_or(&self.closed)
    }

    pub fn position(&self, dim: Dim) -> Option<usize> {
        self.dims.binary_search(&dim).ok()
    }

    /// The cell that bounds `first + second`, or `first` alone, if the block has one.
    pub fn cell(&self, first: Signed, second: Option<Signed>) -> Option<(usize, usize)> {
        let layout = self.closed.layout();
        let node = |term: Signed| Some(layout.nodes(self.position(term.dim)?).start);
        let (a, b) = (node(first)?, second.map_or(Some(0), node)?);
        match (first.negated, second.map_or(!first.negated, |second| second.negated)) {
            (false, true) => Some((a, b)),
            (true, false) => Some((b, a)),
            (false, false) => layout.signed.then(|| (a, mirror(b))),
            (true, true) => layout.signed.then(|| (mirror(a), b)),
        }
    }

    /// The upper bound of `first + second`, or of `first` alone.
    pub fn upper(&self, first: Signed, second: Option<Signed>) -> Option<Int> {
        self.cell(first, second).and_then(|(from, to)| self.closed.get(from, to))
    }

    /// The projection on the variables at `positions`, in that order.
    pub fn select(&self, positions: &[usize]) -> Block {
        Block {
            dims: positions.iter().map(|&position| self.dims[position]).collect(),
            closed: select(&self.closed, positions),
            widened: self.widened.as_ref().map(|widened| Box::new(select(widened, positions))),
        }
    }

    /// The same constraints in independent blocks, if splitting is worth while.
    pub fn pieces(&self) -> Option<Vec<Block>> {
        let components = either!(&self.closed, matrix => matrix.components())?;
        Some(components.iter().map(|positions| self.select(positions)).collect())
    }

    pub fn is_free(&self, position: usize) -> bool {
        either!(&self.closed, matrix => matrix.is_free(position))
    }

    pub fn split(self) -> Vec<Block> {
        self.pieces().unwrap_or_else(|| vec![self])
    }

    /// `from - to`, for two nodes.
    fn difference(&self, from: usize, to: usize) -> Linear {
        let mut form = Linear::default();
        for (node, sign) in [(from, Int::ONE), (to, Int::NEG_ONE)] {
            if let Some((position, negated)) = self.closed.layout().variable(node) {
                form.add_term(self.dims[position], if negated { -sign } else { sign });
            }
        }
        form
    }

    /// Each variable that is a constant distance from an earlier node is stated as such. The others
    /// get their bounds, and the relations that no path implies.
    pub fn write_facts(&self, facts: &mut Vec<Fact>) {
        let layout = self.closed.layout();
        let leaders = either!(&self.closed, matrix => matrix.leaders());
        let mut state = |from: usize, to: usize, essential: &dyn Fn(usize, usize) -> bool| {
            let bound = |from, to| essential(from, to).then(|| self.closed.get(from, to)).flatten();
            let range = Interval { low: bound(to, from).map(|b| -b), high: bound(from, to) };
            if !range.is_all() {
                facts.push(Fact::Range(self.difference(from, to), range));
            }
        };
        let essential =
            |from, to| !either!(&self.closed, matrix => matrix.is_implied(from, to, &leaders));
        for node in (0..self.dims.len()).map(|position| layout.nodes(position).start) {
            if leaders[node] != node {
                state(leaders[node], node, &|_, _| true);
                continue;
            }
            state(node, 0, &|_, _| true);
            for earlier in (1..node).filter(|&earlier| leaders[earlier] == earlier) {
                state(earlier, node, &essential);
            }
        }
    }

    /// Adds the equalities among its variables, except that constants are added to `constants`.
    pub fn write_equalities(&self, pairs: &mut Vec<(Dim, Dim)>, constants: &mut Vec<(Int, Dim)>) {
        let leaders = either!(&self.closed, matrix => matrix.leaders());
        let mut offsets = Vec::new();
        for (position, &dim) in self.dims.iter().enumerate() {
            let node = self.closed.layout().nodes(position).start;
            let offset = self.closed.get(node, leaders[node]).expect("the distance is constant");
            match leaders[node] {
                0 => constants.push((offset, dim)),
                leader => offsets.push(((leader, offset), dim)),
            }
        }
        pairs.extend(connect_equal(offsets));
    }
}
