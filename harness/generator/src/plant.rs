//! Plants a fault and near misses in a draft, keeping only what a run really fails.

use domains::lang::{CheckKind, Condition, Int, syntax};

use super::dice::Dice;
use super::draft::{Doubt, Draft, Edit, FAILS, Piece};
use super::trial::Trial;
use super::{Generated, STEPS};

/// How many places are tried for a fault, and how many for near misses. Each try runs the program.
const TRIES: usize = 5;

pub(super) fn plant(draft: &Draft, dice: &mut Dice) -> Generated {
    let correct = Trial::new(draft, &[]);
    let least_coverage = (correct.coverage() - 0.04).min(0.88);
    let mut planter = Planter { draft, edits: Vec::new(), least_coverage, accepted: correct };
    let planted_fault = dice.chance(35).then(|| planter.fault(dice)).flatten();
    let wanted = dice.pick(&[0, 0, 1, 1, 1, 2]);
    let near_misses = planter.near_misses(dice, wanted);

    let source = planter.accepted.module.to_string();
    let source = match planted_fault {
        // The tree has no place for a comment on a closing brace.
        Some(CheckKind::Leak) => format!("{} {FAILS}", source.trim_end()),
        _ => source,
    };
    Generated {
        module: syntax::parse(&source).expect("what the printer writes can be parsed"),
        source,
        unmarked_checks_hold: true,
        planted_fault,
        near_misses,
        needs_counting: draft.needs_counting,
        coverage: planter.accepted.coverage(),
    }
}

struct Planter<'a> {
    draft: &'a Draft,
    edits: Vec<Edit>,
    /// A failing run ends early. What fails in so many runs that code is lost is not planted.
    least_coverage: f64,
    accepted: Trial,
}

impl Planter<'_> {
    fn fault(&mut self, dice: &mut Dice) -> Option<CheckKind> {
        let mut sites = Vec::new();
        for (position, piece) in self.draft.pieces.iter().enumerate() {
            if let Piece::Fault { kind, faulty, .. } = piece {
                sites.push((position, *kind, faulty));
            }
        }
        dice.shuffle(&mut sites);
        // Some kinds have far more places than others, so a kind is drawn first.
        let mut kinds: Vec<CheckKind> = sites.iter().map(|(_, kind, _)| *kind).collect();
        kinds.sort();
        kinds.dedup();
        let preferred = dice.pick_any(&kinds)?;
        sites.sort_by_key(|(_, kind, _)| *kind != preferred);
        let planted = sites.into_iter().take(TRIES).find(|&(position, kind, faulty)| {
            let mut edits = vec![(position, faulty.clone())];
            if kind == CheckKind::Leak {
                edits.push((self.draft.end_of_main, format!("}} {FAILS}")));
            }
            self.accept(edits)
        });
        planted.map(|(_, kind, _)| kind)
    }

    fn near_misses(&mut self, dice: &mut Dice, wanted: usize) -> usize {
        let mut sites = Vec::new();
        for (position, piece) in self.draft.pieces.iter().enumerate() {
            if let Piece::Doubt(doubt) = piece {
                sites.push((position, doubt));
            }
        }
        // The last place is tried last: failing there costs the least.
        let last = sites.pop();
        dice.shuffle(&mut sites);
        let sites = sites.into_iter().take(TRIES - 1).chain(last);
        let planted = sites.filter(|&(position, doubt)| {
            let claim = match doubt {
                Doubt::Claim(claim) => Some(claim.clone()),
                Doubt::Extreme(value) => self.excluding_extreme(position, value, dice),
            };
            claim.is_some_and(|it| self.accept(vec![(position, format!("assert({it}); {FAILS}"))]))
        });
        planted.take(wanted).count()
    }

    /// A bound on `value` that only its least, or only its greatest, observed value breaks.
    fn excluding_extreme(&self, position: usize, value: &str, dice: &mut Dice) -> Option<String> {
        const WATCHED: &str = "// watched";
        let watch = (position, format!("assert({value} = {value}); {WATCHED}\n"));
        let trial = Trial::new(self.draft, &[&self.edits[..], &[watch]].concat());
        let seen = trial.values_asserted_on(trial.lines_ending(WATCHED).next()?);
        Some(match dice.chance(50) {
            true => format!("{value} > {}", seen.iter().min()?),
            false => format!("{value} < {}", seen.iter().max()?),
        })
    }

    /// Any edit changes the choices that runs make, so the earlier ones are confirmed again.
    fn accept(&mut self, mut edits: Vec<Edit>) -> bool {
        edits.extend_from_slice(&self.edits);
        let trial = Trial::new(self.draft, &edits);
        let failing = trial.failing_lines();
        let confirmed = trial.lines_ending(FAILS.trim_end()).all(|line| failing.contains(&line));
        let accepted = confirmed && trial.coverage() >= self.least_coverage;
        if accepted {
            (self.edits, self.accepted) = (edits, trial);
        }
        accepted
    }
}

impl Trial {
    fn new(draft: &Draft, edits: &[Edit]) -> Self {
        Trial::of_own_text(&draft.render(edits), STEPS)
    }

    fn lines_ending(&self, comment: &str) -> impl Iterator<Item = u32> {
        let numbered = (1..).zip(self.text.lines());
        numbered.filter(move |(_, line)| line.ends_with(comment)).map(|(number, _)| number)
    }

    /// The values that runs give to the left side of the assertion on `line`.
    fn values_asserted_on(&self, line: u32) -> Vec<Int> {
        let mut values = Vec::new();
        for run in &self.runs {
            run.for_each_state(&self.program, |state| {
                for obligation in &self.program[state.node()].obligations {
                    let check = self.program[obligation.check];
                    if let Condition::Holds(comparison) = &obligation.condition
                        && (check.kind, check.span.line) == (CheckKind::Assert, line)
                        && let Some(value) = state.evaluate(&comparison.left)
                    {
                        values.extend(value.as_int().cloned());
                    }
                }
            });
        }
        values
    }
}
