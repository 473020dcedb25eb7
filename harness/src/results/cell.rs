//! One program under one configuration.

use std::fmt::{self, Display};

use domains::analysis::Verdict;
use serde::{Deserialize, Serialize};

/// A domain, a solver and a context policy, by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Configuration {
    pub domain: String,
    pub solver: String,
    pub context: String,
}

/// What an outside analyzer has for a domain, in front of the path of its adapter file.
const TOOL: &str = "tool:";

impl Configuration {
    pub fn new(domain: &str, solver: &str, context: impl Display) -> Configuration {
        Configuration { domain: domain.into(), solver: solver.into(), context: context.to_string() }
    }

    /// The outside analyzer that an adapter file describes.
    pub fn tool(adapter: &str) -> Configuration {
        Configuration::new(&format!("{TOOL}{adapter}"), "-", "-")
    }

    /// The path of its adapter file, if it is an outside analyzer.
    pub fn adapter(&self) -> Option<&str> {
        self.domain.strip_prefix(TOOL)
    }

    /// Its domain, as the start of a file's name.
    pub fn file_stem(&self) -> String {
        self.domain.replace(|c: char| !c.is_alphanumeric() && c != '+', "-")
    }

    /// The flags that select it.
    pub fn flags(&self) -> Vec<&str> {
        match self.adapter() {
            Some(adapter) => vec!["--tool", adapter],
            None => {
                vec!["--domain", &self.domain, "--solver", &self.solver, "--context", &self.context]
            }
        }
    }
}

impl Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.adapter() {
            Some(_) => f.write_str(&self.domain),
            None => write!(f, "{}/{}/{}", self.domain, self.solver, self.context),
        }
    }
}

/// Defines an enum whose variants have the same names in files and on screen.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) enum $name {
            $($(#[$variant_doc])* #[serde(rename = $text)] $variant,)*
        }

        impl Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $($name::$variant => $text,)* })
            }
        }
    };
}

named! {
    /// How a cell ended.
    Outcome {
        Ok = "ok",
        Unsound = "unsound",
        /// Out of fuel.
        Diverged = "diverged",
        Timeout = "timeout",
        OutOfMemory = "out-of-memory",
        Crashed = "crashed",
        Inapplicable = "inapplicable",
    }
}

impl Outcome {
    pub const ALL: [Outcome; 7] = {
        use Outcome::*;
        [Ok, Unsound, Diverged, Timeout, OutOfMemory, Crashed, Inapplicable]
    };
}

named! {
    /// What noticed a finding.
    Oracle {
        Membership = "membership",
        Verdicts = "verdicts",
        Fixpoint = "fixpoint",
        Laws = "laws",
        /// Something that must be proved, or inferred, is not.
        Precision = "precision",
        /// The runs contradict a comment or a task's verdict.
        Expectation = "expectation",
        /// A C program does otherwise when it is compiled.
        Translation = "translation",
        Fuel = "fuel",
        Time = "time",
        Memory = "memory",
        Crash = "crash",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub program: String,
    #[serde(flatten)]
    pub configuration: Configuration,
    pub outcome: Outcome,
    /// Why it has no verdicts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub verdicts: Verdicts,
    pub proved: Proved,
    pub counters: Counters,
    /// Spent on the analysis, without the oracles.
    pub cpu_seconds: f64,
    pub states_checked: u64,
    /// States on which the search for an embedding gave up. They are not among those checked.
    pub gave_up: u64,
    /// Whether a size limit made the domain over-approximate.
    pub hit_limit: bool,
    /// For a domain that claims completeness, whether the program was small enough to check that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shown_complete: Option<bool>,
    /// Why the oracles did not get to their end, which is no fault of the domain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unchecked: Option<String>,
    /// Whether it is inapplicable because a library's adapter broke the protocol.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub broken_adapter: bool,
    /// For a rewritten program, the proof that the rewrite lost or the work that it added.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub brittle: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub finding: Option<Box<Finding>>,
    /// All that an outside tool got wrong, known faults included. The finding tells of one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mistakes: Vec<super::Mistake>,
}

impl Cell {
    /// A cell with nothing in it yet.
    pub fn new(program: &str, configuration: &Configuration, outcome: Outcome) -> Cell {
        Cell {
            program: program.to_owned(),
            configuration: configuration.clone(),
            outcome,
            reason: None,
            verdicts: Verdicts::default(),
            proved: Proved::default(),
            counters: Counters::default(),
            cpu_seconds: 0.0,
            states_checked: 0,
            gave_up: 0,
            hit_limit: false,
            shown_complete: None,
            unchecked: None,
            broken_adapter: false,
            brittle: None,
            finding: None,
            mistakes: Vec::new(),
        }
    }

    /// A cell without verdicts. Running out of something is a finding if it `must_terminate`.
    pub fn stopped(self, outcome: Outcome, reason: String, must_terminate: bool) -> Cell {
        let oracle = match outcome {
            Outcome::Crashed => Some(Oracle::Crash),
            Outcome::Diverged if must_terminate => Some(Oracle::Fuel),
            Outcome::Timeout if must_terminate => Some(Oracle::Time),
            Outcome::OutOfMemory if must_terminate => Some(Oracle::Memory),
            _ => None,
        };
        let finding = oracle.map(|oracle| Box::new(Finding::new(oracle, reason.clone())));
        Cell { outcome, reason: Some(reason), finding, ..self }
    }

    /// What tells it from the other cells of a run.
    pub fn key(&self) -> (&str, &Configuration) {
        (&self.program, &self.configuration)
    }
}

/// A verdict for each check; in files a letter each: `p`roved, `u`nreachable or `?`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Verdicts(pub Vec<Verdict>);

impl From<Verdicts> for String {
    fn from(verdicts: Verdicts) -> String {
        let letter = |verdict: &Verdict| match verdict {
            Verdict::Proved => 'p',
            Verdict::Unreachable => 'u',
            Verdict::Unknown => '?',
        };
        verdicts.0.iter().map(letter).collect()
    }
}

impl TryFrom<String> for Verdicts {
    type Error = String;

    fn try_from(letters: String) -> Result<Verdicts, String> {
        let verdict = |letter| match letter {
            'p' => Ok(Verdict::Proved),
            'u' => Ok(Verdict::Unreachable),
            '?' => Ok(Verdict::Unknown),
            other => Err(format!("`{other}` is not a verdict")),
        };
        letters.chars().map(verdict).collect::<Result<_, _>>().map(Verdicts)
    }
}

/// How much is proved of what is not known to fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Proved {
    pub assertions: u64,
    pub of_assertions: u64,
    /// Checks of all kinds, assertions included.
    pub checks: u64,
    pub of_checks: u64,
}

/// Work that is the same in every run of one binary. The first three depend on no binary either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counters {
    pub evaluations: u64,
    pub joins: u64,
    pub widenings: u64,
    pub allocations: u64,
    pub peak_bytes: u64,
}

/// Something that an oracle objects to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub oracle: Oracle,
    pub message: String,
    pub line: Option<u32>,
    /// The seed of the concrete run that shows it.
    pub seed: Option<u64>,
    /// The concrete state, and the abstract fact that it contradicts.
    pub state: Option<String>,
    pub fact: Option<String>,
    /// The command that reproduces it.
    pub command: String,
    /// A small program with the same finding, and the file that it is saved in.
    pub reduced: Option<String>,
    pub saved_as: Option<String>,
}

impl Finding {
    pub fn new(oracle: Oracle, message: String) -> Finding {
        Finding {
            oracle,
            message,
            line: None,
            seed: None,
            state: None,
            fact: None,
            command: String::new(),
            reduced: None,
            saved_as: None,
        }
    }

    /// Where it was found: the program, with the line and the configuration if it has them.
    pub fn place(&self, program: &str, cell: Option<&Cell>) -> String {
        let line = self.line.map_or_else(String::new, |line| format!(", line {line}"));
        let under = cell.map_or_else(String::new, |cell| format!(", under {}", cell.configuration));
        format!("{program}{line}{under}")
    }

    pub fn on_line(self, line: u32) -> Finding {
        Finding { line: Some(line), ..self }
    }

    pub fn in_run(self, seed: u64) -> Finding {
        Finding { seed: Some(seed), ..self }
    }
}
