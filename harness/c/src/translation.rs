//! A C program in our language, and what its runs mean for the C.

use std::collections::BTreeSet;

use domains::lang::concrete::{State, Value};
use domains::lang::syntax::Module;
use domains::lang::{Check, CheckKind, Program, Span, VarId};

use crate::Subproperty;
use crate::property::Goal;
use crate::typed::{IntType, Site};

/// Which of several translations with the same behaviour is wanted. The default suits the domains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Variant {
    /// Arrays and allocations get their first values only when they are read. That costs a run
    /// nothing for their size and no choice for what it never reads, but hides them from the domains.
    pub is_lazy: bool,
    /// Each signed result is shown to [`Marks::has_overflowed`]. Runs make the same choices.
    pub watches_overflow: bool,
    /// A run may end as by `exit` at any loop, label or false assumption. So it shows a leak even
    /// if the program would never get to its end.
    pub stops_anywhere: bool,
    /// Signed arithmetic wraps, which changes only the runs that overflow.
    pub wraps_signed: bool,
    /// Tests, values and inputs are shown for the comparison with native code, and what is not
    /// initialised is zero, as it is there.
    pub(crate) is_observed: bool,
}

impl Variant {
    /// See [`Variant::is_lazy`].
    pub const LAZY: Variant = Variant { is_lazy: true, ..Variant::USUAL };
    /// See [`Variant::stops_anywhere`].
    pub const STOPPING: Variant = Variant { stops_anywhere: true, ..Variant::USUAL };
    /// Ever stronger ways to give an end to a program without one. Compiled code may leave
    /// `for (i = 1; i; i++)`, so what follows that is analysed too.
    pub const ENDING: [Variant; 2] = [
        Variant { wraps_signed: true, ..Variant::USUAL },
        Variant { wraps_signed: true, ..Variant::STOPPING },
    ];
    const USUAL: Variant = Variant {
        is_lazy: false,
        watches_overflow: false,
        stops_anywhere: false,
        wraps_signed: false,
        is_observed: false,
    };

    /// The same, with [`Variant::watches_overflow`].
    pub fn watching_overflow(self) -> Variant {
        Variant { watches_overflow: true, ..self }
    }
}

/// A C program in our language.
#[derive(Clone, Debug)]
pub struct Translation {
    /// The program. [`Input::locate`](crate::Input::locate) tells what its spans stand for.
    pub module: Module,
    /// What a verdict takes for granted, in a sentence each.
    pub assumptions: Vec<String>,
    /// Whether [`Variant::LAZY`] would be another program.
    pub has_lazy_variant: bool,
    /// Whether [`Variant::STOPPING`] may show a failure that this does not.
    pub has_stopping_variant: bool,
    /// Whether it has an object so large that a run would spend its steps on filling it.
    pub has_large_object: bool,
    /// Whether it keeps memory typed at the price of runs that fail after an approximation, where
    /// those of [`Variant::LAZY`] are exact.
    pub is_cautious: bool,
    pub(crate) goal: Goal,
    /// The calls of `free`.
    pub(crate) frees: BTreeSet<Span>,
    /// For each signed type, the global that sees its results.
    pub(crate) probes: Vec<(IntType, String)>,
    /// What an observed variant shows, by number; `None` for what it never comes to.
    pub(crate) sites: Vec<Option<Site>>,
}

/// The global that is written when a run takes a step that the C program may not be able to take.
pub(crate) const APPROXIMATED: &str = "approximated";

pub(crate) const LEFT_TO_RIGHT: &str =
    "operands and arguments are evaluated from left to right, where C leaves the order open";

impl Translation {
    /// The kinds of check that decide the property.
    pub fn relevant(&self) -> Vec<CheckKind> {
        self.goal.relevant()
    }

    /// Whether a failure of this check violates the property. Those of the memory model have no
    /// place in the source: they repeat a check at the access, and cannot fail before it.
    pub fn decides(&self, check: &Check) -> bool {
        let is_asked = |part| self.goal.parts.contains(&part);
        check.span.line > 0
            && self.relevant().contains(&check.kind)
            && self.subproperty(check).is_none_or(is_asked)
    }

    /// The part of `valid-memsafety` that a failure of this check violates.
    pub fn subproperty(&self, check: &Check) -> Option<Subproperty> {
        (!self.goal.parts.is_empty()).then(|| match check.kind {
            CheckKind::Leak => Subproperty::Memtrack,
            CheckKind::InvalidDelete => Subproperty::Free,
            CheckKind::UseAfterFree if self.frees.contains(&check.span) => Subproperty::Free,
            _ => Subproperty::Deref,
        })
    }

    /// Finds the marks in the program that was made of [`Translation::module`].
    pub fn marks(&self, program: &Program) -> Marks {
        let probes =
            self.probes.iter().filter_map(|(ty, name)| Some((*ty, global(program, name)?)));
        Marks { approximated: global(program, APPROXIMATED), probes: probes.collect() }
    }
}

pub(crate) fn global(program: &Program, name: &str) -> Option<VarId> {
    program.globals().iter().copied().find(|&it| program[it].name == name)
}

/// The variables by which a state tells whether the C program could be in it.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    approximated: Option<VarId>,
    probes: Vec<(IntType, VarId)>,
}

impl Marks {
    /// Whether any run may pass through an approximation.
    pub fn has_approximations(&self) -> bool {
        self.approximated.is_some()
    }

    /// Whether the run has passed through one. Its failure then says nothing of the C program.
    pub fn is_approximated(&self, state: &State<'_>) -> bool {
        self.approximated.is_some_and(|mark| state.variable(mark).is_some())
    }

    /// Whether the latest result of some signed type lies outside that type.
    pub fn has_overflowed(&self, state: &State<'_>) -> bool {
        self.probes.iter().any(|&(ty, probe)| {
            state.variable(probe).and_then(Value::as_int).is_some_and(|it| !ty.contains(it))
        })
    }
}
