//! A tool on a user's own C, or on Csmith's. Native runs search for the markers that can be reached.

use std::cell::RefCell;
use std::rc::Rc;

use c::Property;
use c::emit::marked::{Marked, Prepared};

use super::referee::{Duties, NativeRun, Referee, Violation};
use super::{Asked, Judged, proved_markers};
use crate::results::Mistake;
use crate::subject::Limits;
use crate::subject::tool::{Answer, Tool};

/// A comment that starts so lists the inputs of a run.
pub(crate) const INPUTS: &str = "// inputs:";

/// How many random runs are made, and how many of their inputs are drawn.
const RANDOM_RUNS: usize = 200;
const RANDOM_INPUTS: usize = 40;

pub(super) struct Written {
    pub file: Prepared,
    /// The searches so far, which tools with the same needs share.
    searches: RefCell<Vec<(Duties, Searched)>>,
}

/// The error says why the file cannot be run.
type Searched = Result<Rc<Search>, String>;

struct Search {
    referee: Referee,
    scripts: Vec<Vec<i128>>,
    runs: Vec<NativeRun>,
}

/// The result is about the file's markers.
pub(crate) fn ask(tool: &Tool, file: &Marked, limits: &Limits) -> Asked {
    let reply = tool.ask(file, limits);
    let mut proved = proved_markers(&reply.answer, file, |line| file.marker_on(line));
    proved.iter_mut().for_each(|proved| *proved &= tool.property == Property::UnreachCall);
    Asked { reply, proved }
}

impl Asked {
    /// Whether the tool says that the whole program is safe.
    pub fn is_safe(&self) -> bool {
        self.reply.answer == Answer::Safe || self.reply.answer == Answer::Alarms(Vec::new())
    }

    /// Whether the tool says that there is no such run of the file.
    pub fn denies(&self, violation: &Violation, tool: &Tool, file: &Marked) -> bool {
        let is_denied = match violation.line.and_then(|line| file.marker_on(line)) {
            Some(marker) => self.proved[marker],
            // A call that is no marker was not rewritten, and so means nothing to such a tool.
            None => self.is_safe() && !tool.has_own_marker(),
        };
        is_denied && tool.bounds.admit(violation.depth)
    }
}

impl Written {
    pub fn new(file: Prepared) -> Written {
        Written { file, searches: RefCell::default() }
    }

    pub fn judge(&self, tool: &Tool, limits: &Limits) -> Result<Judged, String> {
        // First, so that a tool is not blamed for failing on what is not C.
        let search = self.search(Duties::against(tool))?;
        let file = &self.file.marked;
        let mut violations: Vec<Violation> =
            search.runs.iter().filter_map(|it| it.violation.clone()).collect();
        if tool.property == Property::UnreachCall
            && file.markers.is_empty()
            && violations.is_empty()
        {
            return Err("it has no marker, and no run of it calls `reach_error`".to_owned());
        }
        let asked = ask(tool, file, limits);
        let mut fails = vec![false; file.markers.len()];
        let mut chosen = Vec::new();
        for (script, run) in
            search.scripts.iter().zip(&search.runs).filter(|_| self.file.is_planted)
        {
            for marker in run.passed.iter().filter_map(|&line| file.marker_on(line)) {
                // The same run, but with this marker chosen.
                let is_new = !std::mem::replace(&mut fails[marker], true);
                let rest = &script[1..];
                chosen.extend(
                    (is_new && asked.proved[marker])
                        .then(|| [&[marker as i128 + 1], rest].concat()),
                );
            }
        }
        if !chosen.is_empty() {
            violations
                .extend(search.referee.run(&chosen)?.into_iter().filter_map(|run| run.violation));
        }
        violations.iter().filter_map(|it| file.marker_on(it.line?)).for_each(|at| fails[at] = true);
        violations.retain(|violation| asked.denies(violation, tool, file));
        violations.sort_by_key(|it| (it.line, it.inputs.len()));
        violations.dedup_by_key(|it| it.line);
        let mistake =
            |it: Violation| Mistake::new(it.line.map(|line| self.file.origin(line)), &it.inputs);
        Ok(Judged {
            asked,
            mistakes: violations.into_iter().map(mistake).collect(),
            fails,
            left_out: 0,
        })
    }

    fn search(&self, duties: Duties) -> Searched {
        let mut searches = self.searches.borrow_mut();
        if let Some((_, made)) = searches.iter().find(|(made_with, _)| *made_with == duties) {
            return made.clone();
        }
        let made = Referee::new(&self.file.marked, duties).and_then(|referee| {
            let scripts = self.scripts();
            Ok(Rc::new(Search { runs: referee.run(&scripts)?, referee, scripts }))
        });
        searches.push((duties, made.clone()));
        made
    }

    /// The inputs that comments list, all zeroes, and random ones if the program reads any.
    fn scripts(&self) -> Vec<Vec<i128>> {
        let text = &self.file.marked.text;
        let listed =
            text.lines().filter_map(|line| Some(Mistake::parse_inputs(line.split_once(INPUTS)?.1)));
        // Planting declares one of these functions, and calls it for the choice of a marker.
        let own_mentions = if self.file.is_planted { 2 } else { 0 };
        let mut scripts: Vec<Vec<i128>> = listed.chain([Vec::new()]).collect();
        if text.matches("__VERIFIER_nondet_").count() > own_mentions {
            let (mut random, constants) = (fastrand::Rng::with_seed(0), constants_in(text));
            for _ in 0..RANDOM_RUNS {
                let inputs = (0..RANDOM_INPUTS).map(|_| random_input(&mut random, &constants));
                scripts.push(inputs.collect());
            }
        }
        if self.file.is_planted {
            scripts.iter_mut().for_each(|script| script.insert(0, 0));
        }
        scripts
    }
}

fn constants_in(text: &str) -> Vec<i128> {
    let value = |word: &str| {
        let word = word.trim_end_matches(['u', 'U', 'l', 'L']);
        let hexadecimal = word.strip_prefix("0x").and_then(|it| u64::from_str_radix(it, 16).ok());
        hexadecimal.or(word.parse().ok()).map(i128::from)
    };
    let mut constants: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter_map(value).collect();
    constants.sort_unstable();
    constants.dedup();
    constants
}

/// Small, or next to a constant of the program or to a power of two.
fn random_input(random: &mut fastrand::Rng, constants: &[i128]) -> i128 {
    let centre = match random.u8(..10) {
        0..=2 => return random.i128(0..=1),
        3 | 4 => return random.i128(-10..=20),
        5..=8 => random.choice(constants).copied().unwrap_or(0),
        _ => 1 << random.choice([7, 8, 15, 16, 31, 32, 63]).unwrap_or(0),
    };
    let value = if random.u8(..5) == 0 { -centre } else { centre }
        + random.choice([-1, 0, 0, 1]).unwrap_or(0);
    i128::from(value as i64)
}
