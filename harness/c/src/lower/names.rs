//! Names that our language accepts, as close to C's as they can be.

use domains::lang::syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

const LONGEST: usize = 200;

/// Names that differ from one another.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    /// The latest suffix tried for each stem.
    suffixes: FxHashMap<String, usize>,
}

impl Namespace {
    /// A new name like `wanted`, which is not one of `others` either.
    pub fn claim_apart(&mut self, wanted: &str, others: &Namespace) -> String {
        let legal = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let mut stem: String = wanted.chars().take(LONGEST).map(legal).collect();
        if Name::is_keyword(&stem) || matches!(stem.as_str(), "" | "int" | "term") {
            stem.push('_');
        }
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while others.contains(&name) || self.taken.contains(&name) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.taken.insert(name.clone());
        name
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        self.claim_apart(wanted, &Namespace::default())
    }

    pub fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }
}
