//! A tool on queries of the `machine` family. Every marker can be reached, so every proof is wrong.

use c::Property;
use c::emit::marked::Marked;
use machine::{File, Query};

use super::referee::{Duties, Referee};
use super::{Asked, Judged, proved_markers};
use crate::results::Mistake;
use crate::subject::Limits;
use crate::subject::tool::{Answer, Failure, Tool};

/// Puts to the tool those queries whose runs keep within its bounds.
pub(crate) fn ask(tool: &Tool, queries: &[Query], limits: &Limits) -> Asked {
    let is_admitted = |query: &Query| !tool.bounds.exist() || tool.bounds.admit(query.depth());
    let admitted: Vec<bool> = queries.iter().map(is_admitted).collect();
    let put: Vec<Query> =
        queries.iter().zip(&admitted).filter(|it| *it.1).map(|it| it.0.clone()).collect();
    let Asked { reply, proved } = match put.len() {
        0 => Asked::default(),
        2.. if !tool.names_lines() => ask_each(tool, &put, limits),
        _ => ask_together(tool, &put, limits),
    };
    let mut proved = proved.into_iter();
    let proved = admitted.into_iter().map(|admitted| admitted && proved.next() == Some(true));
    Asked { reply, proved: proved.collect() }
}

fn ask_together(tool: &Tool, queries: &[Query], limits: &Limits) -> Asked {
    let File { text, queries } =
        if tool.needs_main { File::new(queries) } else { File::without_main(queries) };
    let file = Marked::new(text);
    let reply = tool.ask(&file, limits);
    // Queries share nothing, so an alarm anywhere in one says nothing of the others.
    let query_at = |line| {
        let at = queries.partition_point(|query| *query.lines.end() < line);
        queries.get(at).filter(|query| query.lines.contains(&line)).map(|_| at)
    };
    Asked { proved: proved_markers(&reply.answer, &file, query_at), reply }
}

/// An answer for a whole file would be right as soon as one marker is found. The runs share the time.
fn ask_each(tool: &Tool, queries: &[Query], limits: &Limits) -> Asked {
    let (mut all, mut is_supported) = (Asked::default(), false);
    for query in queries {
        let timeout = limits.timeout - all.reply.charged_seconds;
        if timeout <= 0.0 {
            all.reply.failure = Some(Failure::Timeout);
            break;
        }
        let mut one =
            ask_together(tool, std::slice::from_ref(query), &Limits { timeout, ..*limits });
        is_supported |= !matches!(one.reply.answer, Answer::Unsupported(_));
        one.reply.cpu_seconds += all.reply.cpu_seconds;
        one.reply.charged_seconds += all.reply.charged_seconds;
        all.reply = one.reply;
        all.proved.extend(one.proved);
        if all.reply.failure.is_some() {
            break;
        }
    }
    if is_supported {
        all.reply.answer = Answer::Undecided;
    }
    all
}

/// Fails unless each query, compiled, reaches its marker.
pub(crate) fn confirm(queries: &[Query]) -> Result<(), String> {
    let File { text, queries } = File::new(queries);
    let scripts: Vec<_> = queries.iter().map(|query| query.inputs.clone()).collect();
    let runs = Referee::new(&Marked::new(text), Duties::default())?.run(&scripts)?;
    let reached = runs.into_iter().map(|run| run.violation?.line);
    match reached.eq(queries.iter().map(|query| Some(query.marker))) {
        true => Ok(()),
        false => Err("compiled here, a query misses its marker; the family is for LP64".to_owned()),
    }
}

pub(super) fn judge(
    tool: &Tool,
    queries: &[Query],
    file: &File,
    limits: &Limits,
) -> Result<Judged, String> {
    if tool.property != Property::UnreachCall {
        return Err(format!("a `machine` program never violates {}", tool.property));
    }
    let fails: Vec<bool> = queries.iter().map(|query| tool.bounds.admit(query.depth())).collect();
    if !fails.contains(&true) {
        return Err("no query keeps within the tool's bounds".to_owned());
    }
    let asked = ask(tool, queries, limits);
    let accused: Vec<usize> = (0..queries.len()).filter(|&at| asked.proved[at]).collect();
    if !accused.is_empty() {
        confirm(&accused.iter().map(|&at| queries[at].clone()).collect::<Vec<_>>())?;
    }
    let mistake = |at: usize| Mistake::new(Some(file.queries[at].marker), &file.queries[at].inputs);
    let left_out = fails.iter().filter(|&&is_admitted| !is_admitted).count();
    Ok(Judged { asked, mistakes: accused.into_iter().map(mistake).collect(), fails, left_out })
}
