//! A finite model: values for the variables, and a table of few values for each function.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use domains::base::{Constraint, Expr, Symbol, Var};
use domains::lang::Int;
use rustc_hash::FxBuildHasher;

/// Functions and maps have so few values that equalities often hold.
const RANGE: u64 = 3;

type Map = BTreeMap<Vec<Int>, Int>;

#[derive(Clone, Debug)]
pub(super) struct Model {
    seed: u64,
    pub variables: BTreeMap<Var, Int>,
    /// A map is the position here of where it differs from map 0, so that every value is an integer.
    maps: Vec<Map>,
}

impl Model {
    /// Every variable is 0 in it.
    pub fn new(seed: u64) -> Model {
        Model { seed, variables: BTreeMap::new(), maps: vec![Map::new()] }
    }

    fn table(&self, symbol: Symbol, arguments: &[Int]) -> Int {
        let digest = FxBuildHasher.hash_one((self.seed, symbol, arguments));
        fastrand::Rng::with_seed(digest).u64(..RANGE).into()
    }

    /// `None` if the expression has a part that is unknown.
    pub fn evaluate(&mut self, expr: &Expr) -> Option<Int> {
        let (symbol, arguments) = match expr {
            Expr::Constant(value) => return Some(value.clone()),
            Expr::Var(name) => return Some(self.variables.get(name).cloned().unwrap_or_default()),
            Expr::Apply(symbol, arguments) => (*symbol, arguments),
        };
        let values: Vec<Int> = arguments.iter().map(|a| self.evaluate(a)).collect::<Option<_>>()?;
        let map = |id: &Int| self.maps.get(usize::try_from(id).ok()?);
        match (symbol, values.as_slice()) {
            (Symbol::Arithmetic(operation), [left, right]) => operation.apply(left, right),
            (Symbol::Uninterpreted(_), values) => Some(self.table(symbol, values)),
            (Symbol::Select, [id, keys @ ..]) => {
                Some(map(id)?.get(keys).cloned().unwrap_or_else(|| self.table(symbol, keys)))
            }
            (Symbol::Store, [id, keys @ .., value]) => {
                let mut written = map(id)?.clone();
                written.insert(keys.to_vec(), value.clone());
                written.retain(|keys, value| *value != self.table(Symbol::Select, keys));
                if !self.maps.contains(&written) {
                    self.maps.push(written.clone());
                }
                self.maps.iter().position(|known| *known == written).map(Int::from)
            }
            _ => None,
        }
    }

    pub fn refutes(&mut self, fact: &Constraint) -> bool {
        let both = self.evaluate(&fact.left).zip(self.evaluate(&fact.right));
        both.is_some_and(|(left, right)| !fact.relation.holds(left.cmp(&right)))
    }
}
