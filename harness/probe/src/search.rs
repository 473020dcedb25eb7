//! Runs script after script, and keeps one small finding for each symptom.

use std::ops::Range;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::concrete::Trace;
use crate::draw::enumeration::{Enumeration, WIDEST};
use crate::draw::{Dice, Menu};
use crate::judge::{Fault, Oracle, Symptom, judge, precision};
use crate::operation::Kind;
use crate::script::Script;
use crate::shrink::shrink;
use crate::subject::{Answer, Broken, Profile, Request, Subject};
use crate::tally::Tally;

/// Where scripts run. A domain that may bring its process down runs in another one.
pub trait Rig {
    fn profile(&self) -> &Profile;

    fn search(&mut self, batch: &Batch) -> Result<Searched, Broken>;

    /// Every fault of one script, with every oracle.
    fn replay(&mut self, script: &Script) -> Result<Vec<Fault>, Broken>;
}

/// Some scripts of a search. They follow from these fields and the profile alone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub seed: u64,
    pub numbers: Range<u64>,
    pub known: Vec<Symptom>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Searched {
    pub tally: Tally,
    /// A script for each symptom that was not known.
    pub suspects: Vec<(Symptom, Script)>,
}

enum Origin {
    Random,
    Enumerated,
    Sample,
}

impl Batch {
    pub fn scripts(&self, profile: &Profile) -> Vec<Script> {
        let enumeration = Enumeration::new(profile);
        self.traces(profile, &enumeration).map(|(_, _, trace)| trace.script).collect()
    }

    /// Every other script is an enumerated pair, while there are any, and a few rate precision.
    fn traces<'a>(
        &'a self,
        profile: &'a Profile,
        enumeration: &'a Enumeration,
    ) -> impl Iterator<Item = (u64, Origin, Trace)> {
        let kinds_with = |wanted: &[Oracle]| -> Vec<Kind> {
            self.known.iter().filter(|it| wanted.contains(&it.1)).map(|it| it.0).collect()
        };
        let without = |kinds: Vec<Kind>| {
            let is_needed =
                |kind: &Kind| kind.arity() == 0 || matches!(kind, Kind::Assume | Kind::Facts);
            let kept =
                profile.kinds.iter().copied().filter(|it| is_needed(it) || !kinds.contains(it));
            Profile { kinds: kept.collect(), ..profile.clone() }
        };
        // Each hang costs the whole time limit, and each crash may cost a process.
        let daring = without(kinds_with(&[Oracle::Hang]));
        let careful = without(kinds_with(&[Oracle::Hang, Oracle::Crash]));
        let faulty = kinds_with(&[Oracle::Soundness, Oracle::Crash, Oracle::Operands]);
        self.numbers.clone().map(move |number| {
            let mut dice = Dice::seeded(self.seed, number);
            let profile = if dice.one_in(4) { &daring } else { &careful };
            let pair =
                (number % 2 == 0).then(|| enumeration.script(&daring, self.seed, number / 2));
            if let Some(trace) = pair.flatten() {
                return (number, Origin::Enumerated, trace);
            }
            let is_sample = profile.has_integers() && number % 16 == 1;
            match is_sample.then(|| precision::sample(profile, &mut dice)).flatten() {
                Some(trace) => (number, Origin::Sample, trace),
                None => (number, Origin::Random, Menu { profile, faulty: &faulty }.draw(&mut dice)),
            }
        })
    }
}

/// A subject that is asked from this process.
pub struct Direct {
    subject: Box<dyn Subject>,
    enumeration: Enumeration,
    /// For each small width, the sets that the subject's constructors make.
    shapes: Vec<Vec<u16>>,
}

impl Direct {
    pub fn new(subject: Box<dyn Subject>) -> Direct {
        Direct { enumeration: Enumeration::new(subject.profile()), subject, shapes: Vec::new() }
    }

    fn learn_shapes(&mut self) -> Result<(), Broken> {
        for width in self.shapes.len() + 1..=WIDEST {
            let describe = |operand| [Request::make(0, operand, [0; 2]), Request::facts(0)];
            let requests: Vec<_> =
                self.enumeration.operands(width).iter().flat_map(describe).collect();
            let sets =
                self.subject.run(&requests)?.into_iter().filter_map(|reply| match reply.answer {
                    Answer::Facts(facts) => Some(precision::members(&facts, width)),
                    _ => None,
                });
            self.shapes.push(sets.collect());
        }
        Ok(())
    }
}

impl Rig for Direct {
    fn profile(&self) -> &Profile {
        self.subject.profile()
    }

    fn search(&mut self, batch: &Batch) -> Result<Searched, Broken> {
        self.learn_shapes()?;
        let (profile, subject) = (self.subject.profile().clone(), &mut *self.subject);
        let Searched { mut tally, mut suspects } = Searched::default();
        for (number, origin, trace) in batch.traces(&profile, &self.enumeration) {
            let judged = judge(subject, &trace, number % 8 == 3, &mut tally)?;
            match origin {
                Origin::Enumerated => {
                    precision::rate_pair(&trace, &judged, &self.shapes, &mut tally)
                }
                Origin::Sample => precision::rate_sample(subject, &trace, &judged, &mut tally)?,
                Origin::Random => {}
            }
            for objection in &judged.objections {
                let symptom = objection.symptom();
                if !batch.known.contains(&symptom) && suspects.iter().all(|it| it.0 != symptom) {
                    suspects.push((symptom, trace.script.clone()));
                }
            }
        }
        Ok(Searched { tally, suspects })
    }

    fn replay(&mut self, script: &Script) -> Result<Vec<Fault>, Broken> {
        if script.steps.iter().any(|step| self.profile().lacks(&step.operation).is_some()) {
            return Ok(Vec::new());
        }
        let trace = Trace::of(script);
        let judged = judge(&mut *self.subject, &trace, true, &mut Tally::default())?;
        Ok(judged.objections.iter().map(|objection| judged.explain(&trace, objection)).collect())
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub script: Script,
    pub fault: Fault,
}

impl Finding {
    /// A crash may stem from what earlier scripts did to the process. The second of two has a new one.
    fn stands_alone(&self, rig: &mut dyn Rig) -> Result<bool, Broken> {
        let mut comes_again = || {
            let faults = rig.replay(&self.script)?;
            Ok(faults.iter().any(|it| it.symptom() == self.fault.symptom()))
        };
        Ok(self.fault.oracle != Oracle::Crash || comes_again()? && comes_again()?)
    }

    fn unrepeated(script: Script, (operation, oracle): Symptom) -> Finding {
        let step = script.steps.iter().rposition(|it| it.operation.kind() == operation);
        let step = step.unwrap_or(script.steps.len() - 1);
        let message = format!(
            "the {oracle} oracle objected to `{operation}` in this script, but not when it ran alone, \
             so the subject depends on what came before, or on chance"
        );
        let fault = Fault { operation, oracle, step, message, values: Vec::new(), isolated: None };
        Finding { script, fault }
    }
}

/// A search that can be continued.
pub struct Search {
    seed: u64,
    /// How many scripts have run.
    pub scripts: u64,
    pub tally: Tally,
    pub findings: Vec<Finding>,
    /// Those that did not come again when their script ran alone. A later script may yet repeat one.
    pub unrepeated: Vec<Finding>,
}

impl Search {
    pub fn new(seed: u64) -> Search {
        Search {
            seed,
            scripts: 0,
            tally: Tally::default(),
            findings: Vec::new(),
            unrepeated: Vec::new(),
        }
    }

    /// Runs `count` more scripts, and returns the new findings. None is shrunk past `deadline`.
    pub fn advance(
        &mut self,
        rig: &mut dyn Rig,
        count: u64,
        deadline: Option<Instant>,
    ) -> Result<&[Finding], Broken> {
        let known: Vec<Symptom> = self.findings.iter().map(|it| it.fault.symptom()).collect();
        let (earlier, numbers) = (known.len(), self.scripts..self.scripts + count);
        let searched = rig.search(&Batch { seed: self.seed, numbers, known })?;
        self.scripts += count;
        self.tally.add(&searched.tally);
        for (symptom, script) in searched.suspects {
            self.unrepeated.retain(|it| it.fault.symptom() != symptom);
            match shrink(rig, &script, symptom, deadline)? {
                Some(finding) if finding.stands_alone(rig)? => self.findings.push(finding),
                _ => self.unrepeated.push(Finding::unrepeated(script, symptom)),
            }
        }
        Ok(&self.findings[earlier..])
    }

    /// The greatest width at which every pair of machine integers has been tried.
    pub fn width_enumerated(&self, profile: &Profile) -> Option<usize> {
        let reached = Enumeration::new(profile).locate(self.scripts.div_ceil(2));
        let width = reached.map_or(WIDEST, |(width, _)| width - 1);
        (profile.has_machine_integers() && width > 0).then_some(width)
    }
}
