//! Reduces mistakes on queries of the `machine` family.
//!
//! Queries are independent, so candidates for many mistakes go into one file, and one run of the
//! tool judges them all. Our interpreter keeps each candidate's marker within reach, and the compiler
//! confirms only the results.

use std::collections::{BTreeSet, HashMap};
use std::slice;

use machine::{File, Query};

use super::{Case, Exhibit, Trial, Witness};
use crate::oracle::tool::queries::{ask, confirm};
use crate::program::Source;
use crate::subject::Limits;
use crate::subject::tool::Tool;

/// How many queries are reduced together, and about how many candidates one file holds.
const BATCH: usize = 40;
const CANDIDATES: usize = 120;

/// Of one query's candidates in a file all but one are wasted, so a file holds only a few.
const MOST_AT_ONCE: usize = 8;

struct Shrinking {
    query: Query,
    candidates: Box<dyn Iterator<Item = (usize, Query)>>,
    /// Whether they started past the first edit, so that another pass is due.
    is_resumed: bool,
}

impl Shrinking {
    fn new(query: Query, from: usize) -> Shrinking {
        Shrinking { candidates: Box::new(query.simplifications(from)), query, is_resumed: from > 0 }
    }

    fn next_candidates(&mut self, count: usize) -> Vec<(usize, Query)> {
        let next: Vec<_> = self.candidates.by_ref().take(count).collect();
        if next.is_empty() && self.is_resumed {
            *self = Shrinking::new(self.query.clone(), 0);
            return self.next_candidates(count);
        }
        next
    }
}

/// `judge` says for each candidate whether it still has the mistake.
fn shrink(
    trial: &Trial<'_>,
    queries: Vec<Query>,
    at_once: usize,
    judge: impl Fn(&[Query]) -> Vec<bool>,
) -> Vec<Query> {
    let mut all: Vec<_> = queries.into_iter().map(|query| Shrinking::new(query, 0)).collect();
    let (mut judged, mut active) = (HashMap::new(), all.len());
    while active > 0 && trial.has_time() {
        let count = (CANDIDATES / active).clamp(1, at_once);
        let offers: Vec<_> = all.iter_mut().map(|it| it.next_candidates(count)).collect();
        active = offers.iter().filter(|offer| !offer.is_empty()).count();
        let mut new: Vec<Query> = offers.iter().flatten().map(|(_, it)| it.clone()).collect();
        new.retain(|candidate| !judged.contains_key(candidate));
        let verdicts = judge(&new);
        judged.extend(new.into_iter().zip(verdicts));
        for (shrinking, offer) in all.iter_mut().zip(offers) {
            if let Some((at, simpler)) = offer.into_iter().find(|(_, it)| judged[it]) {
                *shrinking = Shrinking::new(simpler, at);
            }
        }
    }
    all.into_iter().map(|shrinking| shrinking.query).collect()
}

pub(super) fn reduce_all<'c, 'a>(
    tool: &Tool,
    cases: &[&'c Case<'a>],
    limits: &Limits,
) -> Vec<(&'c Case<'a>, Exhibit)> {
    let mut accused = Vec::new();
    for of_program in cases.chunk_by(|one, other| one.source == other.source) {
        let Ok(Some(queries)) = of_program[0].source.queries() else { continue };
        for (query, placed) in queries.iter().zip(File::new(&queries).queries) {
            let case = of_program.iter().find(|case| case.mistake.line == Some(placed.marker));
            accused.extend(case.map(|&case| (case, query.clone())));
        }
    }
    // A tool that takes one query a run gains nothing from company.
    let (batch, at_once) = if tool.names_lines() { (BATCH, MOST_AT_ONCE) } else { (1, 1) };
    accused.truncate(if tool.names_lines() || !tool.known.is_empty() {
        usize::MAX
    } else {
        super::MOST_PROGRAMS
    });
    let mut reduced = Vec::new();
    for batch in accused.chunks(batch) {
        let (trial, queries) =
            (Trial::new(tool, limits, None), batch.iter().map(|it| it.1.clone()));
        let smallest =
            shrink(&trial, queries.collect(), at_once, |all| ask(tool, all, limits).proved);
        reduced
            .extend(batch.iter().zip(smallest).map(|((case, original), it)| (*case, original, it)));
    }

    // An answer may depend on the rest of the file, so each exhibit is put to the tool alone.
    reduced.sort_by_cached_key(|(_, _, smallest)| smallest.weight());
    let mut exhibits: HashMap<BTreeSet<&str>, Exhibit> = HashMap::new();
    let with_exhibit = |(case, original, smallest): (&'c Case<'a>, &Query, Query)| {
        let constructs = smallest.constructs();
        if !exhibits.contains_key(&constructs) {
            let Some(alone) = exhibit(tool, &smallest, limits) else {
                return Some((case, exhibit(tool, original, limits)?));
            };
            exhibits.insert(constructs.clone(), alone);
        }
        Some((case, exhibits[&constructs].clone()))
    };
    reduced.into_iter().filter_map(with_exhibit).collect()
}

/// `None` unless the tool is wrong about the query alone, and a native run shows that.
fn exhibit(tool: &Tool, query: &Query, limits: &Limits) -> Option<Exhibit> {
    let alone = slice::from_ref(query);
    let asked =
        Some(ask(tool, alone, limits)).filter(|it| it.proved[0] && confirm(alone).is_ok())?;
    let File { text, mut queries } = File::new(alone);
    let placed = queries.pop()?;
    let call = (!tool.needs_main).then_some(placed.call);
    let run = Witness { line: Some(placed.marker), inputs: placed.inputs, call };
    Some(Exhibit::new(text, asked.reply, Some(run), query.constructs()))
}

/// Halves the file while the tool still crashes, and reduces what is left if that is one query.
pub(super) fn reduce_crash(trial: &Trial<'_>, source: &Source) -> Option<Exhibit> {
    let crashes = |queries: &[Query]| trial.crashes_alike(&ask(trial.tool, queries, trial.limits));
    let mut queries = source.queries().ok()??;
    while queries.len() > 1
        && let Some(half) = queries.chunks(queries.len().div_ceil(2)).find(|half| crashes(half))
    {
        queries = half.to_vec();
    }
    let mut constructs = BTreeSet::new();
    if queries.len() == 1 {
        queries = shrink(trial, queries, 1, |all| all.chunks(1).map(crashes).collect());
        constructs = queries[0].constructs();
    }
    let asked =
        Some(ask(trial.tool, &queries, trial.limits)).filter(|it| trial.crashes_alike(it))?;
    Some(Exhibit::new(File::new(&queries).text, asked.reply, None, constructs))
}
