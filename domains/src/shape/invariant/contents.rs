//! Reads a run's whole memory, whatever a scope sees of it.

use rustc_hash::FxHashMap;

use super::memory::{Individual, NULL};
use crate::lang::concrete::{Entries, Frame, State, Value};
use crate::lang::{Action, VarId};
use crate::shape::model::{Catalogue, Model, Storage};

pub(super) struct Contents {
    /// The defined entries of each storage, as keys and value.
    pub entries: FxHashMap<Storage, Vec<(Vec<Individual>, Individual)>>,
    /// The values of the older activations of a recursion without a stack. No scope has them.
    pub hidden: Vec<(VarId, Value)>,
    /// The sites of the calls that have not returned, by the depth of their callers.
    pub calls: Vec<usize>,
}

pub(super) fn is_in_scope(model: &Model, storage: Storage) -> bool {
    model.catalogue.holder(storage).is_none_or(|holder| model.scope.holders.contains(&holder))
}

impl Contents {
    /// `None` if the run makes a call that the model's program does not.
    pub fn of(model: &Model, state: &State<'_>) -> Option<Contents> {
        let catalogue = &*model.catalogue;
        let Catalogue { program, layout, calls, .. } = catalogue;
        let sites = state.frames().iter().filter_map(|frame| frame.call).map(|edge| match &program
            [edge]
            .action
        {
            Action::Call(call) => calls.site(call),
            _ => None,
        });
        let mut contents = Contents {
            entries: FxHashMap::default(),
            hidden: Vec::new(),
            calls: sites.collect::<Option<_>>()?,
        };
        for &global in program.globals() {
            contents.record(
                catalogue,
                state,
                global,
                state.variable(global),
                state.entries(global),
            );
        }
        let mut tops = FxHashMap::default();
        for (depth, frame) in state.frames().iter().enumerate() {
            let procedure = program[frame.node].procedure;
            let group = calls.group(procedure);
            let site = contents.calls.get(depth).map(|&site| &calls.sites[site]);
            let recurses = site.is_some_and(|site| calls.group(site.call.callee) == group);
            let top = tops.entry(group).or_insert(NULL);
            let pushes = site.is_some_and(|site| site.mark.is_some());
            for &local in &program[procedure].locals {
                let survives = site.is_none_or(|site| site.surviving.contains(&local));
                let value =
                    value_of(catalogue, frame, local).filter(|_| survives || layout.is_kept(local));
                match value {
                    _ if !recurses => contents.record(
                        catalogue,
                        state,
                        local,
                        value,
                        frame.local_entries(program, local),
                    ),
                    Some(value) if pushes => {
                        let entry =
                            (vec![Individual::Frame(depth)], Individual::Value(value.clone()));
                        contents.entries.entry(Storage::Saved(local)).or_default().push(entry);
                    }
                    Some(value) => contents.hidden.push((local, value.clone())),
                    None => {}
                }
            }
            if pushes {
                let below = std::mem::replace(top, Individual::Frame(depth));
                contents
                    .entries
                    .entry(Storage::Below(group))
                    .or_default()
                    .push((vec![top.clone()], below));
            }
        }
        for (group, top) in tops {
            contents.entries.insert(Storage::Top(group), vec![(Vec::new(), top)]);
        }
        Some(contents)
    }

    fn record(
        &mut self,
        catalogue: &Catalogue,
        state: &State<'_>,
        variable: VarId,
        value: Option<&Value>,
        entries: Option<&Entries>,
    ) {
        let Some(place) = catalogue.layout.place(variable) else { return };
        if place.value.is_none() && place.defined.is_none() && place.quantity.is_none() {
            return;
        }
        let is_readable = |key: &Value| key.as_object().is_none() || state.is_live(key);
        let entries =
            entries.into_iter().flatten().filter(|(keys, _)| keys.iter().all(is_readable));
        let all = entries
            .map(|(keys, value)| (&keys[..], value))
            .chain(value.map(|value| (&[][..], value)));
        let wrap = |value: &Value| Individual::Value(value.clone());
        let all = all.map(|(keys, value)| (keys.iter().map(wrap).collect(), wrap(value)));
        self.entries.insert(Storage::Variable(variable), all.collect());
    }
}

fn value_of<'a>(catalogue: &Catalogue, frame: &'a Frame, local: VarId) -> Option<&'a Value> {
    let initial = catalogue.program[local].initial.filter(|_| catalogue.layout.is_kept(local));
    frame.local(&catalogue.program, initial.unwrap_or(local))
}
