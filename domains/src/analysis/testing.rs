//! Analyses a text in a unit test.

use std::rc::Rc;

use super::{Analysis, Analyzer, ContextPolicy, Settings, Verdict};
use crate::lang::{CheckKind, Program};
use crate::lattice::Dynamic;
use crate::solver::{Slr3, Solver, Tsmp, TsmpRestart, Tsrr, Tstp, Worklist, Wto};

/// The default solver and context policy, with ample fuel.
pub(crate) fn settings() -> Settings {
    Settings { solver: Rc::new(Tsmp), policy: ContextPolicy::Bounded(3), fuel: 10_000_000 }
}

/// All seven solvers.
pub(crate) fn solvers() -> [Rc<dyn Solver<Dynamic>>; 7] {
    [
        Rc::new(Worklist),
        Rc::new(Wto),
        Rc::new(Tsrr),
        Rc::new(Slr3),
        Rc::new(Tstp),
        Rc::new(Tsmp),
        Rc::new(TsmpRestart),
    ]
}

/// Analyses `text`, and checks the fixpoint and the laws.
pub(crate) fn analyze(
    analyzer: &dyn Analyzer,
    settings: &Settings,
    text: &str,
) -> (Rc<Program>, Box<dyn Analysis>) {
    let program = Rc::new(Program::parse(text).unwrap());
    let analysis = analyzer.analyze(&program, settings).unwrap();
    analysis.check_fixpoint().unwrap();
    analysis.check_laws().unwrap();
    (program, analysis)
}

/// For each assertion in `text`, in order, whether it is proved or unreachable.
pub(crate) fn proved_assertions(
    analyzer: &dyn Analyzer,
    settings: &Settings,
    text: &str,
) -> Vec<bool> {
    let (program, analysis) = analyze(analyzer, settings, text);
    let assertions = program.checks().filter(|(_, check)| check.kind == CheckKind::Assert);
    assertions.map(|(id, _)| analysis.verdicts()[id.index()] != Verdict::Unknown).collect()
}
