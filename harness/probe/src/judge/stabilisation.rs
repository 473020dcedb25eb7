//! Runs a loop of one assignment to its fixpoint, as an analyzer would.

use super::Evidence;
use crate::operation::{Direction, Kind, Operation, Update};
use crate::subject::{Answer, Broken, Request, Subject};
use crate::tally::Tally;

/// Enough for a widening that stops at every power of two, in each bound of each variable.
pub(super) const MOST_ROUNDS: usize = 1000;

/// What is wrong, if anything, and with which operation. It uses the values from `spare` on.
pub(super) fn check(
    subject: &mut dyn Subject,
    update: &Update,
    start: usize,
    spare: usize,
    tally: &mut Tally,
) -> Result<Option<(Kind, Evidence)>, Broken> {
    let assign = Operation::Update(Direction::Image, update.clone());
    let widen = Operation::Widen(Vec::new());
    let (next, mut current, mut latest) = (spare, start, None);
    for round in 0..MOST_ROUNDS {
        let widened = spare + 1 + round % 2;
        let mut requests = vec![
            Request::make(next, &assign, [current; 2]),
            Request::make(next, Operation::JOIN, [current, next]),
            Request::make(widened, &widen, [current, next]),
            Request::facts(widened),
        ];
        if subject.profile().has(Kind::Leq) {
            requests.push(Request::ask(Operation::LEQ, [widened, current]));
        }
        for (request, reply) in requests.iter().zip(subject.run(&requests)?) {
            match reply.answer {
                Answer::Failed(failure) => {
                    return Ok(Some((request.operation.kind(), Evidence::Failed(failure))));
                }
                Answer::Facts(facts) if latest.as_ref() != Some(&facts) => latest = Some(facts),
                Answer::Facts(_) | Answer::Truth(Some(true)) => {
                    tally.of(Kind::Widen).checked += 1;
                    return Ok(None);
                }
                _ => {}
            }
        }
        current = widened;
    }
    Ok(latest.map(|facts| (Kind::Widen, Evidence::Endless(facts))))
}
