//! The solvers.

use domains::solver::{Slr3, Tsmp, TsmpRestart, Tsrr, Tstp, Worklist, Wto};

use crate::{Registry, SolverEntry};

pub(super) fn register(registry: &mut Registry) {
    for entry in [
        SolverEntry::new("worklist", "widens at cut points, then narrows", Worklist),
        SolverEntry::new("wto", "Bourdoncle's recursive strategy", Wto),
        SolverEntry::new("tsrr", "terminating structured round robin", Tsrr),
        SolverEntry::new("slr3", "local, with warrowing; may diverge", Slr3),
        SolverEntry::new("tstp", "local, terminating, in two phases", Tstp),
        SolverEntry::new("tsmp", "local, terminating, with mixed phases", Tsmp),
        SolverEntry::new("tsmp-restart", "tsmp, then again within its own result", TsmpRestart),
    ] {
        registry.add_solver(entry);
    }
}
