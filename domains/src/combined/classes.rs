//! Repartitioning, order and join of the integer side (§4.2.7 and §4.2.8), and classes of indices.

use smallvec::SmallVec;

use super::arithmetic::Sum;
use super::matrix::{Matrix, UNBOUNDED, clamped};
use super::zones::QuantifiedZones;
use crate::base::Thresholds;
use crate::lang::{Int, Relation, Type};
use crate::shape::logic::{Node, NodeMap, Nodes, Predicate, Sort, Structure, Truth};
use crate::shape::model::{Dimension, Model, Number, Quantity, Universe};
use crate::shape::{Case, Halt, Integers, feasible};

/// A matrix in which all that holds of the members of `class` also holds of those of `part`.
pub(super) fn duplicated(matrix: &Matrix, class: Node, part: Node) -> Matrix {
    let originals = matrix.dimensions().iter().copied().zip(0..);
    let copies = originals.clone().filter(|(dimension, _)| dimension.quantifies().contains(class));
    let mut all: Vec<_> =
        originals.chain(copies.map(|(copy, at)| (copy.quantity.at(part), at))).collect();
    all.sort_unstable();
    Matrix::tabulate(all.iter().map(|&(dimension, _)| dimension).collect(), |row, column| {
        let (row, column) = (all[row].1, all[column].1);
        if row == column { UNBOUNDED } else { matrix.at(row, column) }
    })
}

/// Sizes of merged classes add up, and a bound on their members is the weakest of the old ones.
pub(super) fn regrouped(matrix: &Matrix, heap: &Structure, map: &NodeMap) -> Matrix {
    let mut matrix = std::borrow::Cow::Borrowed(matrix);
    let mut groups = [Nodes::NONE; Node::LIMIT];
    heap.nodes().into_iter().for_each(|node| groups[map.get(node).index()] |= node);
    let first = |group: Nodes| group.into_iter().next().expect("a group has a member");
    for &group in groups.iter().filter(|group| group.len() > 1) {
        let sizes = group.into_iter().map(|class| Quantity::SIZE.at(class));
        if matrix.find(Quantity::SIZE.at(first(group))).is_some() {
            let total = sizes.fold(Sum::default(), |sum, size| sum.with(1, size));
            matrix.to_mut().assign(Quantity::SIZE.at(first(group)), &total);
        }
    }
    let mut all: Vec<(Dimension, SmallVec<[usize; 2]>)> = Vec::new();
    for &Dimension { quantity, class } in
        matrix.dimensions().iter().filter(|d| heap.nodes().contains(d.class))
    {
        let group = groups[map.get(class).index()];
        if class == first(group) {
            let sources = if quantity == Quantity::SIZE { class.into() } else { group };
            let sources: Option<_> =
                sources.into_iter().map(|class| matrix.find(quantity.at(class))).collect();
            all.extend(sources.map(|sources| (quantity.at(map.get(class)), sources)));
        }
    }
    all.sort_unstable();
    Matrix::tabulate(all.iter().map(|(dimension, _)| *dimension).collect(), |row, column| {
        let pairs = all[row]
            .1
            .iter()
            .flat_map(|&left| all[column].1.iter().map(move |&right| (left, right)));
        pairs.map(|(left, right)| matrix.at(left, right)).max().unwrap_or(UNBOUNDED)
    })
}

/// What a matrix knows of a dimension that it may lack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    At(usize),
    /// It is quantified over a class that the structure lacks, so every bound holds.
    Vacuous,
    Free,
}

fn standings(matrix: &Matrix, heap: &Structure, dimensions: &[Dimension]) -> Vec<Standing> {
    let nodes = heap.nodes();
    let standing = |&dimension: &Dimension| match nodes.contains(dimension.class) {
        true => matrix.find(dimension).map_or(Standing::Free, Standing::At),
        false if dimension.quantity == Quantity::SIZE => Standing::At(0),
        false => Standing::Vacuous,
    };
    dimensions.iter().map(standing).collect()
}

/// `None` if every bound holds.
#[inline]
fn bound(matrix: &Matrix, left: Standing, right: Standing) -> Option<i64> {
    match (left, right) {
        (Standing::At(left), Standing::At(right)) => Some(matrix.at(left, right)),
        (Standing::Vacuous, _) | (_, Standing::Vacuous) => None,
        _ => Some(UNBOUNDED),
    }
}

pub(super) fn is_below(own: &Matrix, heap: &Structure, other: &Matrix) -> bool {
    let standings = standings(own, heap, other.dimensions());
    standings.iter().enumerate().all(|(row, &left)| {
        let mut columns = standings.iter().enumerate();
        columns.all(|(column, &right)| {
            row == column || bound(own, left, right) <= Some(other.at(row, column))
        })
    })
}

/// The join or, given thresholds, the widening.
pub(super) fn joined(
    matrices: [&Matrix; 2],
    heaps: [&Structure; 2],
    thresholds: Option<&Thresholds>,
) -> Matrix {
    let mut dimensions = matrices.map(Matrix::dimensions).concat();
    dimensions.sort_unstable();
    dimensions.dedup();
    let [old, new] = [0, 1].map(|side| standings(matrices[side], heaps[side], &dimensions));
    let joined = Matrix::tabulate(dimensions, |row, column| {
        let old = bound(matrices[0], old[row], old[column]);
        let new = bound(matrices[1], new[row], new[column]);
        match (old, new, thresholds) {
            (Some(old), Some(new), Some(thresholds)) if new > old => {
                widened(new, [row, column], thresholds)
            }
            _ => old.max(new).unwrap_or(UNBOUNDED),
        }
    });
    joined.without_free_dimensions()
}

/// A growing bound stops at -1, 0 and 1, and a bound on one dimension also at the thresholds.
fn widened(bound: i64, position: [usize; 2], thresholds: &Thresholds) -> i64 {
    let threshold = match position {
        [_, 0] => thresholds.at_least(&Int::from(bound)).cloned(),
        [0, _] => thresholds.at_most(&Int::from(-bound)).map(|lower| -lower),
        _ => None,
    };
    let threshold =
        threshold.and_then(|threshold| i64::try_from(threshold).ok()).map_or(UNBOUNDED, clamped);
    threshold.min(if bound <= 1 { bound.max(-1) } else { UNBOUNDED })
}

type Zoned = Case<QuantifiedZones>;

/// One case for each class that may hold `key`, in which the key has a class of its own.
pub(super) fn locate(
    case: Zoned,
    model: &Model,
    sort: Sort,
    key: &Number,
) -> Result<Vec<(Zoned, Node)>, Halt> {
    let classes = case.heap.members(sort);
    if model.layout.universes[sort.index()].0 != Universe::Keys(Type::Int) {
        return Ok(classes.into_iter().map(|class| (case.clone(), class)).collect());
    }
    let zones = &case.integers;
    let (sum, ceiling) = (zones.linearise(key), zones.ceiling(key));
    let excess = |class: Node| Sum::of(Quantity::VALUE.at(class)).minus(&sum);
    let is_key = |class| zones.entails(&excess(class)) && zones.entails(&excess(class).negated());
    if let Some(class) =
        (classes & case.heap.individuals()).into_iter().find(|&class| is_key(class))
    {
        return Ok(vec![(case, class)]);
    }
    let is_apart = |class| {
        zones.entails(&excess(class).offset(1)) || zones.entails(&excess(class).negated().offset(1))
    };
    feasible(classes.into_iter().filter(|&class| !is_apart(class)).map(|class| {
        case.refined(model, |Case { heap, integers }| {
            let value = |class| Sum::of(Quantity::VALUE.at(class));
            let single = heap.materialise(class)?;
            if single != class {
                integers.split(heap, class, single);
                let above = heap.split(class)?;
                integers.split(heap, class, above);
                integers.relate(
                    heap,
                    &value(class).minus(&value(single)),
                    Relation::Lt,
                    class.into(),
                );
                integers.relate(
                    heap,
                    &value(above).minus(&value(single)),
                    Relation::Gt,
                    above.into(),
                );
            }
            integers.relate(heap, &excess(single), Relation::Eq, Nodes::NONE);
            ceiling.iter().for_each(|ceiling| {
                integers.constrain(heap, &value(single).minus(ceiling), Nodes::NONE)
            });
            for other in classes - class {
                integers.relate(
                    heap,
                    &value(other).minus(&value(single)),
                    Relation::Ne,
                    other.into(),
                );
            }
            Ok(single)
        })
    }))
}

/// Splits every class that lies across one of the dividing lines among `abstraction`.
pub(super) fn repartition(
    case: &mut Zoned,
    model: &Model,
    abstraction: &[Predicate],
) -> Result<(), Halt> {
    let before = case.heap.clone();
    for cut in &model.layout.cuts {
        let (atom, Case { heap, integers }) = (&model.layout.atoms[cut.atom], &mut *case);
        if abstraction.binary_search(&atom.predicate).is_err()
            || atom.is_defined(heap, &[]) != Truth::True
        {
            continue;
        }
        if heap.nodes() != before.nodes() {
            integers.report_atom(model, heap, atom);
        }
        let across = heap.row(atom.predicate, &[]).unknown() & heap.members(cut.sort);
        for class in across {
            let part = heap.divide(atom.predicate, class)?;
            integers.split(heap, class, part);
        }
        if !across.is_empty() {
            integers.assume_atom(model, heap, atom);
            integers.drop_empty_classes(heap)?;
        }
    }
    if case.heap != before {
        case.saturate(model, before)?;
    }
    Ok(())
}
