//! The tabulated contexts of one procedure, and how `bounded` keeps them few.
//!
//! Up to a limit, each entry state gets a context of its own. Past it, a call takes a context that
//! covers it, or else the widening of those so far (Schulze Frielinghaus's absVar, §3.8). Contexts
//! are only ever added, so the same state always finds the same one.

use rustc_hash::FxHashMap;

use super::Context;
use super::value::Shared;
use crate::lang::{Action, NodeId, Procedure, Program};
use crate::lattice::{Dynamic, Lattice};
use crate::size_limit::SizeLimit;

/// The exact contexts of a procedure that is not recursive. Each level of calls can double them.
const WITHOUT_RECURSION: SizeLimit = SizeLimit::new(32, 2);

/// The exact contexts in one [family](crate::domain::ProgramDomain::context_family).
const IN_A_FAMILY: SizeLimit = SizeLimit::new(4, 1);

/// A site in a loop takes a context for each round, and where there are few sites that is affordable.
const IN_A_FAMILY_OF_FEW_SITES: SizeLimit = SizeLimit::new(8, 1);
const FEW_SITES: usize = 4;

/// A procedure of this many nodes, without loops and calls, costs no more than if it were inlined.
const SMALL: usize = 12;

/// The exact contexts of all families together, which must fit the usual fuel.
const MOST_EXACT: usize = 256;

/// Further families of a procedure count as one.
const MOST_FAMILIES: SizeLimit = SizeLimit::new(32, 2);

pub(super) struct Found {
    pub context: Context,
    /// If the context is new, the state that it starts in.
    pub new_start: Option<Dynamic>,
    pub hit_limit: bool,
}

#[derive(Default)]
pub(super) struct Table {
    exact: FxHashMap<u64, Vec<(Context, Dynamic)>>,
    /// How many contexts are exact.
    size: usize,
    families: FxHashMap<Option<u64>, Family>,
}

#[derive(Default)]
struct Family {
    contexts: Vec<(Context, Dynamic)>,
    /// The latest start that was widened, which covers all before it.
    widened: Option<Dynamic>,
}

/// How many exact contexts a procedure, or one of its families, gets whatever the policy's bound is.
fn room(program: &Program, callee: &Procedure, is_family: bool) -> usize {
    let is_simple = |&node: &NodeId| {
        let mut actions = program[node].outgoing.iter().map(|&edge| &program[edge].action);
        !program[node].loop_head && !actions.any(|action| matches!(action, Action::Call(_)))
    };
    if callee.recursive {
        0
    } else if !is_family || callee.nodes.len() <= SMALL && callee.nodes.iter().all(is_simple) {
        WITHOUT_RECURSION.get()
    } else if callee.call_sites.len() <= FEW_SITES {
        IN_A_FAMILY_OF_FEW_SITES.get()
    } else {
        IN_A_FAMILY.get()
    }
}

impl Table {
    /// The context of a call that starts in `state`. If it is new, it is `next`.
    pub fn find(
        &mut self,
        shared: &Shared,
        (program, callee): (&Program, &Procedure),
        state: Dynamic,
        bound: Option<u32>,
        next: Context,
    ) -> Found {
        let exact = self.exact.entry(shared.domain.fingerprint(&state)).or_default();
        if let Some(&(context, _)) = exact.iter().find(|(_, start)| start.equivalent(&state)) {
            return Found { context, new_start: None, hit_limit: false };
        }
        let has_room = |family: &u64| {
            self.families.len() < MOST_FAMILIES.get() || self.families.contains_key(&Some(*family))
        };
        let name = shared.domain.context_family(&state).filter(has_room);
        let family = self.families.entry(name).or_default();
        let room = bound.map(|bound| room(program, callee, name.is_some()).max(bound as usize + 1));
        if room.is_none_or(|room| family.contexts.len() < room && self.size < room.max(MOST_EXACT))
        {
            self.size += 1;
            exact.push((next, state.clone()));
            family.contexts.push((next, state.clone()));
            return Found { context: next, new_start: Some(state), hit_limit: false };
        }
        let hit_limit = !callee.recursive;
        if let Some(&(context, _)) = family.contexts.iter().find(|(_, start)| state.leq(start)) {
            return Found { context, new_start: None, hit_limit };
        }
        // Widening the last result, and not a fresh join of all contexts, keeps a relational
        // domain's closure from undoing it.
        let mut all = family.widened.take().unwrap_or_else(|| {
            let mut all = Dynamic::bottom();
            family.contexts.iter().for_each(|(_, start)| shared.join(&mut all, start));
            all
        });
        shared.widen(&mut all, &state, callee.entry);
        // It is not entered as exact: a state that happens to equal it may have gone to an earlier one.
        family.contexts.push((next, all.clone()));
        family.widened = Some(all.clone());
        Found { context: next, new_start: Some(all), hit_limit }
    }
}
