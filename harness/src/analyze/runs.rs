//! The concrete runs behind `analyze` and `run`.
//!
//! A C program may have two translations that behave alike. The usual one is quick on small objects,
//! and the lazy one spends no steps and no choices on what it never reads. A seed is tried on the one
//! that suits the program, and on the other if that run is cut short. A third shows the leaks of
//! runs that come to no end.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::Instant;

use c::Marks;
use domains::lang::concrete::{Choice, Ending, RunOptions, State, follow, run};
use domains::lang::{Action, Check, CheckKind, Program, Span, Type};

use crate::oracle::refute::{LONGEST_RUN, SHORTEST_RUN};
use crate::program::Loaded;

/// The steps of a run that makes no choices, and so is the program's only one.
const PROLONGED_RUN: usize = 100_000_000;
const STEPS_A_LOOK_AT_THE_CLOCK: usize = 1 << 12;

/// What the step from a node does, as far as it matters here.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Plain,
    TakesMemory,
    Branches,
    Draws,
}

/// One translation of a program.
pub(crate) struct Version {
    pub program: Rc<Program>,
    variant: c::Variant,
    marks: Marks,
    steps: Vec<Step>,
    /// Whether anything is arbitrary that no step of a run draws.
    has_free_symbols: bool,
    /// The same with its overflows shown, which only a failure needs.
    watching: OnceCell<Option<(Rc<Program>, Marks)>>,
}

/// What is kept of a run.
#[derive(Clone, Copy)]
pub(crate) struct Walk {
    pub ending: Ending,
    pub states: usize,
    /// How many `*` it has decided.
    pub branches: usize,
    /// Whether it has depended on its seed in any other way.
    pub has_drawn: bool,
    /// Whether it has ended inside the memory model, which an invalid access does.
    is_in_model: bool,
    /// Where it was last in the source.
    place: Span,
    pub is_approximated: bool,
}

impl Walk {
    pub fn is_only_run(&self) -> bool {
        self.branches == 0 && !self.has_drawn
    }
}

/// A run that shows the program to be wrong.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub check: Check,
    pub seed: u64,
    /// Whether a signed integer has overflowed on the way, which C leaves undefined.
    pub has_overflowed: bool,
}

impl Version {
    fn new(program: Rc<Program>, variant: c::Variant, marks: Marks) -> Version {
        let steps = program.nodes().map(|(_, node)| {
            match node.outgoing.first().map(|&it| &program[it].action) {
                Some(Action::Havoc(_)) => Step::Draws,
                Some(Action::Skip) if node.outgoing.len() > 1 => Step::Branches,
                Some(Action::Call(call)) if program[call.callee].recursive => Step::TakesMemory,
                Some(Action::New(_) | Action::Store(..)) => Step::TakesMemory,
                _ => Step::Plain,
            }
        });
        let has_free_symbols = program.operators().len() > 0
            || program.variables().any(|(_, it)| it.ty == Type::Term)
            || program.nodes().any(|(_, node)| node.aside)
            || !program[program.entry()].parameters.is_empty();
        Version {
            steps: steps.collect(),
            program,
            variant,
            marks,
            has_free_symbols,
            watching: OnceCell::new(),
        }
    }

    /// A run that the clock may cut short. However long, it takes no more memory than any other.
    pub fn walk(
        &self,
        options: &RunOptions,
        until: Option<Instant>,
        visit: &mut dyn FnMut(&State<'_>),
    ) -> Walk {
        let (mut states, mut branches, mut growth) = (0, 0, 0);
        let (mut has_drawn, mut is_approximated) = (self.has_free_symbols, false);
        let (mut node, mut place) = (self.program[self.program.entry()].entry, Span::default());
        let most_growth = if options.steps == PROLONGED_RUN { LONGEST_RUN } else { usize::MAX };
        let ending = follow(&self.program, options, |state| {
            visit(state);
            (states, node) = (states + 1, state.node());
            place = if self.program[node].span.line > 0 { self.program[node].span } else { place };
            is_approximated = self.marks.is_approximated(state);
            match self.steps[state.node().index()] {
                Step::Plain => {}
                Step::TakesMemory => growth += 1,
                Step::Branches => branches += 1,
                Step::Draws => has_drawn = true,
            }
            let is_late = states % STEPS_A_LOOK_AT_THE_CLOCK == 0
                && until.is_some_and(|it| Instant::now() >= it);
            if is_late || growth > most_growth {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let is_in_model = self.program[node].span.line == 0;
        Walk { ending, states, branches, has_drawn, is_in_model, place, is_approximated }
    }

    /// Gives a run that was cut short, if it is the only one, the steps that others would have had.
    pub fn prolong(
        &self,
        walk: &Walk,
        until: Option<Instant>,
        visit: &mut dyn FnMut(&State<'_>),
    ) -> Option<Walk> {
        let options = RunOptions { steps: PROLONGED_RUN, ..RunOptions::new(0) };
        let longer = (walk.ending == Ending::CutShort && walk.is_only_run())
            .then(|| self.walk(&options, until, visit));
        longer.filter(Walk::is_only_run)
    }

    /// The check that a run has failed, if the program that the user wrote fails it too.
    pub fn failed_check(&self, loaded: &Loaded, walk: &Walk) -> Option<Check> {
        let Ending::Failed(check) = walk.ending else { return None };
        Some(self.program[check]).filter(|check| loaded.decides(check) && !walk.is_approximated)
    }

    pub fn failure(&self, loaded: &Loaded, walk: &Walk, seed: u64) -> Option<Failure> {
        let check = self.failed_check(loaded, walk)?;
        Some(Failure { check, seed, has_overflowed: self.overflows(loaded, walk, seed) })
    }

    /// Repeats a run's choices on the translation that shows its signed results.
    fn overflows(&self, loaded: &Loaded, walk: &Walk, seed: u64) -> bool {
        let watching = self.watching.get_or_init(|| {
            let (translation, program) =
                loaded.from_c.as_ref()?.variant(self.variant.watching_overflow()).ok()?;
            let marks = translation.marks(&program);
            Some((program, marks))
        });
        let Some((program, marks)) = watching else { return false };
        let script = match walk.is_only_run() {
            true => Vec::new(),
            false => {
                run(&self.program, &RunOptions { steps: walk.states, ..RunOptions::new(seed) })
                    .choices
            }
        };
        let mut has_overflowed = false;
        follow(
            program,
            &RunOptions { steps: walk.states.saturating_mul(16), script, seed },
            |state| {
                has_overflowed = marks.has_overflowed(state);
                if has_overflowed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            },
        );
        has_overflowed
    }

    /// Whether it has so few runs that all can be made, and none of them fails or is undefined.
    pub fn all_runs_pass(&self, loaded: &Loaded, until: Instant) -> Option<usize> {
        const DECISIONS: usize = 48;
        const RUNS: usize = 4_096;
        // The runs are the leaves of a binary tree, which is walked depth first, false before true.
        let mut decisions = [false; DECISIONS];
        for runs in 1..=RUNS {
            let script = decisions.map(Choice::Branch).into();
            let walk = self.walk(
                &RunOptions { script, steps: LONGEST_RUN, seed: 0 },
                Some(until),
                &mut |_| {},
            );
            if walk.has_drawn
                || walk.branches > DECISIONS
                || !self.passes(loaded, &walk)
                || Instant::now() >= until
            {
                return None;
            }
            let Some(last) = decisions[..walk.branches].iter().rposition(|&taken| !taken) else {
                return Some(runs);
            };
            decisions[last..].fill(false);
            decisions[last] = true;
        }
        None
    }

    /// Where a run has read memory that is not there, if the property does not ask about that. A
    /// compiled program would go on, with any value.
    pub fn invalid_access(&self, loaded: &Loaded, walk: &Walk) -> Option<Span> {
        let is_invalid = match walk.ending {
            Ending::Failed(check) => {
                let check = &self.program[check];
                matches!(check.kind, CheckKind::UseAfterFree | CheckKind::UndefinedRead)
                    && !loaded.decides(check)
            }
            ending => ending == Ending::Blocked && walk.is_in_model,
        };
        (is_invalid && !walk.is_approximated).then_some(walk.place)
    }

    /// Whether a run has come to its end with nothing wrong.
    pub fn passes(&self, loaded: &Loaded, walk: &Walk) -> bool {
        match walk.ending {
            Ending::Returned => true,
            Ending::Blocked => !walk.is_in_model,
            Ending::Failed(check) => {
                self.program[check].kind == CheckKind::Leak && !loaded.decides(&self.program[check])
            }
            Ending::CutShort => false,
        }
    }
}

/// The translations of a program, and the length of its next run.
pub(crate) struct Runner<'a> {
    loaded: &'a Loaded,
    usual: Version,
    lazy: OnceCell<Option<Version>>,
    stopping: OnceCell<Option<Version>>,
    /// Runs that are cut short halve it, so that a program that seldom ends gets a few long runs and
    /// many short ones.
    pub steps: usize,
}

impl<'a> Runner<'a> {
    pub fn new(loaded: &'a Loaded) -> Self {
        let usual = Version::new(loaded.program.clone(), c::Variant::default(), loaded.marks());
        Runner {
            loaded,
            usual,
            lazy: OnceCell::new(),
            stopping: OnceCell::new(),
            steps: LONGEST_RUN,
        }
    }

    fn version(&self, variant: c::Variant, exists: fn(&c::Translation) -> bool) -> Option<Version> {
        let from_c = self.loaded.from_c.as_ref().filter(|it| exists(&it.translation))?;
        let (translation, program) = from_c.variant(variant).ok()?;
        let marks = translation.marks(&program);
        Some(Version::new(program, variant, marks))
    }

    fn lazy(&self) -> Option<&Version> {
        self.lazy.get_or_init(|| self.version(c::Variant::LAZY, |it| it.has_lazy_variant)).as_ref()
    }

    pub fn stopping(&self) -> Option<&Version> {
        self.stopping
            .get_or_init(|| self.version(c::Variant::STOPPING, |it| it.has_stopping_variant))
            .as_ref()
    }

    /// In the order in which a seed is tried on them. The lazy one is made only when it is reached.
    pub fn versions(&self) -> impl Iterator<Item = &Version> {
        let translation = self.loaded.from_c.as_ref().map(|it| &it.translation);
        let is_lazy_first = translation.is_some_and(|it| it.has_large_object || it.is_cautious);
        [is_lazy_first, !is_lazy_first]
            .into_iter()
            .filter_map(|is_lazy| if is_lazy { self.lazy() } else { Some(&self.usual) })
    }

    pub fn options(&self, seed: u64) -> RunOptions {
        RunOptions { steps: self.steps, ..RunOptions::new(seed) }
    }

    /// Shortens the next run if this one has used all its steps.
    pub fn note(&mut self, walk: &Walk) {
        if walk.states > self.steps && self.steps > SHORTEST_RUN {
            self.steps = (self.steps / 2).max(SHORTEST_RUN);
        }
    }
}
