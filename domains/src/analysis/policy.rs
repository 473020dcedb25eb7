//! How the calls of a procedure are told apart.

use std::fmt;
use std::str::FromStr;

use crate::lang::suggestion;
use crate::solver::Promises;

/// Which calls of a procedure share one analysis of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ContextPolicy {
    /// `none`: all of them.
    None,
    /// `calls:K`: those whose last K call sites agree.
    Calls(u32),
    /// `inline`: those whose call sites all agree. It cannot handle recursion.
    Inline,
    /// `full`: those that start in the same abstract state. On recursion it may not end.
    Full,
    /// `bounded:T`: as `full`, but once a recursive procedure has more than T contexts, new ones
    /// are widened (Schulze Frielinghaus's absVar, §3.8). So are those of any other procedure, past a
    /// limit of at least T.
    Bounded(u32),
}

impl ContextPolicy {
    /// Whether contexts are abstract states, which only a local solver can discover.
    pub fn tabulates(self) -> bool {
        matches!(self, ContextPolicy::Full | ContextPolicy::Bounded(_))
    }

    /// Why a solver cannot work under this policy, if it cannot.
    pub fn conflict_with(self, solver: Promises) -> Option<String> {
        (self.tabulates() && !solver.local).then(|| {
            format!("`{self}` finds its contexts while solving, which needs a local solver")
        })
    }
}

impl fmt::Display for ContextPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ContextPolicy::None => f.write_str("none"),
            ContextPolicy::Calls(depth) => write!(f, "calls:{depth}"),
            ContextPolicy::Inline => f.write_str("inline"),
            ContextPolicy::Full => f.write_str("full"),
            ContextPolicy::Bounded(limit) => write!(f, "bounded:{limit}"),
        }
    }
}

impl FromStr for ContextPolicy {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (kind, number) = name.split_once(':').unwrap_or((name, ""));
        let missing = |_| format!("context `{name}` needs a whole number, as in `{kind}:2`");
        match kind {
            "calls" => number.parse().map(ContextPolicy::Calls).map_err(missing),
            "bounded" => number.parse().map(ContextPolicy::Bounded).map_err(missing),
            "none" if kind == name => Ok(ContextPolicy::None),
            "inline" if kind == name => Ok(ContextPolicy::Inline),
            "full" if kind == name => Ok(ContextPolicy::Full),
            _ => Err(format!(
                "unknown context `{name}` (there are none, calls:K, inline, full and bounded:T){}",
                suggestion(kind, ["none", "calls", "inline", "full", "bounded"])
            )),
        }
    }
}
