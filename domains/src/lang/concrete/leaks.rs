//! Reachability of objects, for the leak check.

use rustc_hash::FxHashMap;

use super::{ObjectId, State, Value};
use crate::lang::VarId;

/// Whether a live object is reachable neither from a global nor from `result`.
pub(super) fn leaks(state: &State<'_>, result: Option<VarId>) -> bool {
    let globals = state.program().globals();
    let roots = globals.iter().chain(&result);
    let mut pending: Vec<&Value> = roots.filter_map(|&root| state.variable(root)).collect();

    // An entry counts once all its reference keys are reached, so each waits on them in turn.
    let mut entries: Vec<_> = globals.iter().filter_map(|&m| state.entries(m)).flatten().collect();
    let mut waiting: FxHashMap<ObjectId, Vec<_>> = FxHashMap::default();
    let mut reached = vec![false; state.objects().len()];
    loop {
        for entry @ (keys, value) in entries.drain(..) {
            let mut objects = keys.iter().filter_map(Value::as_object);
            match objects.find(|key| !reached[key.0 as usize]) {
                Some(key) => waiting.entry(key).or_default().push(entry),
                None => pending.push(value),
            }
        }
        let Some(value) = pending.pop() else { break };
        if let Some(object) = value.as_object().filter(|_| state.is_live(value)) {
            reached[object.0 as usize] = true;
            entries = waiting.remove(&object).unwrap_or_default();
        }
    }
    let mut objects = state.objects().iter().zip(reached);
    objects.any(|(object, reached)| object.live && !reached)
}
