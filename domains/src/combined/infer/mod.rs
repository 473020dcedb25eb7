//! Hints that are found, not written.
//!
//! **Idea.** The invariants that need a hint are of a few kinds, and each leaves a trace in the
//! program: a field that is stepped up and down may count something. `candidates` writes a hint for
//! every such trace. The analysis then runs in rounds, each with some of them, until all is proved.
//!
//! **Why it is sound.** A hint is a definition and no claim, so each round is sound whatever its
//! hints are, and a check is proved if any round proves it. For the same reason no hint, found or
//! written, can cost a proof: there are rounds without them.

mod candidates;
mod comparisons;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use crate::analysis::{Analysis, Analyzer, Context, Counters, Forward, Settings, Stop, Verdict};
use crate::domain::Invariant;
use crate::lang::{Action, EdgeId, NodeId, Program, Type};
use crate::lattice::laws::Violation;
use crate::shape::model::Options;
use candidates::Candidate;

/// Only this many candidates get a round of their own.
const MOST_TRIED_ALONE: usize = 6;

/// The combined domain with the hints that a program suggests.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Inferring {
    has_equations: bool,
    is_fine: bool,
}

impl Inferring {
    /// Over [`domain`](super::domain).
    pub const ZONES: Inferring = Inferring { has_equations: false, is_fine: false };
    /// Over [`linear`](super::linear).
    pub const LINEAR: Inferring = Inferring { has_equations: true, is_fine: false };
    /// As [`ZONES`](Self::ZONES), with more predicates that name nodes and far more cases kept apart.
    pub const FINE: Inferring = Inferring { has_equations: false, is_fine: true };
}

impl Analyzer for Inferring {
    fn analyze(
        &self,
        program: &Rc<Program>,
        settings: &Settings,
    ) -> Result<Box<dyn Analysis>, Stop> {
        let all = candidates::of(program, self.has_equations);
        let has_hints = program.predicates().len() + program.cardinalities().len() > 0
            || program.edges().any(|(_, edge)| matches!(edge.action, Action::Hint(_)));
        let alone = all.chunks(1).take(MOST_TRIED_ALONE).filter(|_| all.len() > 1);
        let mut rounds = vec![(&all[..], false)];
        rounds.extend(alone.chain((!all.is_empty()).then_some(&[][..])).map(|it| (it, false)));
        rounds.extend(has_hints.then_some((&all[..], true)));
        rounds.extend((has_hints && !all.is_empty()).then_some((&[][..], true)));

        let (mut found, mut stop) = (None::<Rounds>, Stop::Diverged);
        for (chosen, ignores_own_hints) in rounds {
            let hints: Vec<_> = chosen.iter().flat_map(|it: &Candidate| it.hints.clone()).collect();
            let further_hints = declared(program, &hints).map(Rc::new);
            let hints = if further_hints.is_some() { hints } else { Vec::new() };
            let options = Options {
                further_hints,
                ignores_own_hints,
                has_equations: self.has_equations,
                unrolls: false,
                is_fine: self.is_fine,
            };
            match (
                Forward::new(move |it| super::with(it, options.clone())).analyze(program, settings),
                &mut found,
            ) {
                (Ok(analysis), Some(found)) => found.add(analysis, hints),
                (Ok(analysis), None) => found = Some(Rounds::new(analysis, hints)),
                (Err(reason), _) => stop = reason,
            }
            if found.as_ref().is_some_and(|it| open(&it.verdicts) == 0) {
                break;
            }
        }
        found.map(|it| Box::new(it) as Box<dyn Analysis>).ok_or(stop)
    }
}

/// A program that has these hints, and the types and globals of another under the same ids. So the
/// hints that are printed are the very ones that were used.
fn declared(program: &Program, hints: &[String]) -> Option<Program> {
    let mut text: String = program.types().map(|(_, ty)| format!("type {};", ty.name)).collect();
    for global in program.globals().iter().map(|&it| &program[it]) {
        let keys: Vec<_> = global.keys.iter().map(|&it| type_name(program, it)).collect();
        let keys = if keys.is_empty() { String::new() } else { format!("[{}]", keys.join(", ")) };
        text += &format!("global {}{keys}: {};", global.name, type_name(program, global.ty));
    }
    text += &format!(
        "{} procedure {}() {{}}",
        hints.concat(),
        program[program.entry()].name.replace(|it: char| !it.is_alphanumeric(), "_")
    );
    Program::parse(&text).ok().filter(|it| !hints.is_empty() && it.globals() == program.globals())
}

fn type_name(program: &Program, ty: Type) -> &str {
    match ty {
        Type::Int => "int",
        Type::Term => "term",
        Type::Reference(id) => &program[id].name,
    }
}

fn open(verdicts: &[Verdict]) -> usize {
    verdicts.iter().filter(|&&verdict| verdict == Verdict::Unknown).count()
}

/// The verdicts of all rounds so far, and the invariants of the one that proved most.
struct Rounds {
    best: Box<dyn Analysis>,
    verdicts: Vec<Verdict>,
    counters: Counters,
    hints: Vec<String>,
}

impl Rounds {
    fn new(best: Box<dyn Analysis>, hints: Vec<String>) -> Rounds {
        Rounds { verdicts: best.verdicts().to_vec(), counters: best.counters(), best, hints }
    }

    fn add(&mut self, round: Box<dyn Analysis>, hints: Vec<String>) {
        let (work, before) = (round.counters(), open(&self.verdicts));
        self.counters.evaluations += work.evaluations;
        self.counters.joins += work.joins;
        self.counters.widenings += work.widenings;
        self.verdicts
            .iter_mut()
            .zip(round.verdicts())
            .for_each(|(own, new)| *own = (*own).min(*new));
        // A round that proves it all alone shows that the other hints were of no help.
        if open(round.verdicts()) == open(&self.verdicts)
            && (hints.len() < self.hints.len() || open(&self.verdicts) < before)
        {
            self.hints = hints;
        } else if open(&self.verdicts) < before {
            let new: Vec<_> = hints.into_iter().filter(|it| !self.hints.contains(it)).collect();
            self.hints.extend(new);
        }
        if open(round.verdicts()) < open(self.best.verdicts()) {
            self.best = round;
        }
    }
}

impl Analysis for Rounds {
    fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    fn counters(&self) -> Counters {
        self.counters
    }

    fn hints(&self) -> Vec<String> {
        self.hints.clone()
    }

    fn callee_context(&self, caller: Context, call: EdgeId) -> Option<Context> {
        self.best.callee_context(caller, call)
    }

    fn contexts(&self, node: NodeId) -> Vec<Context> {
        self.best.contexts(node)
    }

    fn invariant(&self, node: NodeId, context: Context) -> Option<Box<dyn Invariant>> {
        self.best.invariant(node, context)
    }

    fn check_fixpoint(&self) -> Result<(), String> {
        self.best.check_fixpoint()
    }

    fn check_laws(&self) -> Result<(), Violation> {
        self.best.check_laws()
    }

    fn hit_limit(&self) -> bool {
        self.best.hit_limit()
    }

    fn disjuncts(&self, node: NodeId, context: Context) -> usize {
        self.best.disjuncts(node, context)
    }
}
