//! Which arrays share a partitioning of the integers.
//!
//! Each group of arrays has a sort of its own, a copy of the integers. Classes of one sort are
//! disjoint, and the integer side relates the sorts.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Usage;
use crate::lang::hints::{self, Binder, Definition, Term};
use crate::lang::{Action, Arithmetic, Expr, Program, Relation, Type, VarId};

/// Each sort costs nodes, so further groups share the last one.
pub(super) const MOST_GROUPS: usize = 4;

/// Bounds beyond this could overflow the integer side.
const LARGEST_CONSTANT: i64 = 1 << 48;

/// Numbers the groups of the `int` keys of maps.
pub(super) struct IndexGroups {
    groups: FxHashMap<(VarId, usize), usize>,
    /// The group that the `int` variables of hints range over.
    pub hinted: usize,
    /// Whether arrays share a group only for want of another.
    pub are_crowded: bool,
}

/// The integers up to `variable + offset`.
pub(crate) type Line = (Option<VarId>, i64);

/// `variable + constant`
pub(crate) fn line(expr: &Expr) -> Option<Line> {
    match expr {
        Expr::Constant(value) => Some((None, i32::try_from(value).ok()?.into())),
        Expr::Variable(variable) => Some((Some(*variable), 0)),
        Expr::Arithmetic(operation, both) => match (operation, line(&both[0])?, line(&both[1])?) {
            (Arithmetic::Add, (variable, a), (None, b))
            | (Arithmetic::Add, (None, a), (variable, b)) => Some((variable, a + b)),
            (Arithmetic::Subtract, (variable, a), (None, b)) => Some((variable, a - b)),
            _ => None,
        },
        _ => None,
    }
}

/// For a predicate of one integer that only compares it with `variable + constant`, those bounds.
pub(crate) fn dividing_lines(definition: &Definition) -> Option<Vec<Line>> {
    fn line(term: &Term) -> Option<Line> {
        match term {
            Term::Constant(value) => Some((None, small(value)?)),
            Term::Variable(variable) => Some((Some(*variable), 0)),
            Term::Arithmetic(operation, both) => {
                match (operation, line(&both[0])?, line(&both[1])?) {
                    (Arithmetic::Add, (v, a), (None, b)) | (Arithmetic::Add, (None, a), (v, b)) => {
                        Some((v, a + b))
                    }
                    (Arithmetic::Subtract, (v, a), (None, b)) => Some((v, a - b)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
    let own = Term::Bound(Binder(0));
    let mut lines =
        matches!(definition.binders[..], [(_, Type::Int)] if definition.arity == 1).then(Vec::new);
    definition.formula.walk(&mut |formula| {
        let (relation, other) = match formula {
            hints::Formula::And(_) | hints::Formula::Or(_) | hints::Formula::Not(_) => return,
            hints::Formula::Compare(left, relation, right) if *left == own => (*relation, right),
            hints::Formula::Compare(left, relation, right) if *right == own => {
                (relation.mirrored(), left)
            }
            _ => return lines = None,
        };
        let shifts: &[i64] = match relation {
            Relation::Lt | Relation::Ge => &[-1],
            Relation::Le | Relation::Gt => &[0],
            Relation::Eq | Relation::Ne => &[-1, 0],
        };
        lines = lines.take().zip(line(other)).map(|(mut lines, (variable, offset))| {
            lines.extend(shifts.iter().map(|shift| (variable, offset + shift)));
            lines
        });
    });
    lines
}

pub(super) fn small(value: &crate::lang::Int) -> Option<i64> {
    i64::try_from(value).ok().filter(|value| value.unsigned_abs() < LARGEST_CONSTANT as u64)
}

impl Usage<'_> {
    /// Every key of every read and store, with its map and its position.
    pub fn keys(&self) -> Vec<(VarId, usize, &Expr)> {
        let mut found = Vec::new();
        for edge in &self.edges {
            if let Action::Store(map, keys, _) = &edge.action {
                found.extend(keys.iter().enumerate().map(|(at, key)| (*map, at, key)));
            }
            for operand in edge.action.operands() {
                operand.walk(&mut |expr| {
                    if let Expr::Read(map, keys) = expr {
                        found.extend(keys.iter().enumerate().map(|(at, key)| (*map, at, key)));
                    }
                });
            }
        }
        found
    }
}

impl IndexGroups {
    /// Keys share a group if one variable serves as both, or if hints quantify over both.
    pub fn new(program: &Program, usage: &Usage<'_>, hints: &[&Program]) -> IndexGroups {
        let mut slots = Vec::new();
        for (id, map) in program.variables() {
            let positions = map.keys.iter().enumerate().filter(|(_, key)| **key == Type::Int);
            slots.extend(positions.map(|(at, _)| (id, at)));
        }
        let slot = |map, at| slots.binary_search(&(map, at)).ok();
        let mut sets = UnionFind::<usize>::new(slots.len() + 1);
        let mut first_use = FxHashMap::default();
        for (map, at, key) in usage.keys() {
            if let (Some(slot), Expr::Variable(index)) = (slot(map, at), key) {
                sets.union(slot, *first_use.entry(*index).or_insert(slot));
            }
        }
        let predicates = hints.iter().flat_map(|it| it.predicates()).map(|(_, it)| &it.definition);
        let counts = hints.iter().flat_map(|it| it.cardinalities()).map(|(_, it)| &it.definition);
        for definition in predicates.chain(counts) {
            definition.formula.walk_terms(&mut |term| {
                if let Term::Read(map, keys) = term {
                    for slot in (0..keys.len()).filter_map(|at| slot(*map, at)) {
                        sets.union(slot, slots.len());
                    }
                }
            });
        }
        let mut numbers = FxHashMap::default();
        let mut groups = FxHashMap::default();
        for (slot, &key) in slots.iter().enumerate() {
            let next = numbers.len().min(MOST_GROUPS - 1);
            groups.insert(key, *numbers.entry(sets.find(slot)).or_insert(next));
        }
        let hinted = numbers.get(&sets.find(slots.len())).copied().unwrap_or(0);
        IndexGroups { groups, hinted, are_crowded: numbers.len() > MOST_GROUPS }
    }

    pub fn of(&self, map: VarId, position: usize) -> usize {
        self.groups[&(map, position)]
    }
}
