//! Which domains the default suite spends a program on.
//!
//! A domain that cannot follow a program's data knows nothing of it, and so shows no fault there.
//! And the eleven e-graph domains share nearly all their code, so a program need not meet each. The
//! time goes further on more programs. Naming a domain, or any program, turns all this off.

use generator::Theme;
use system::hash::stable_hash;

/// By the start of a domain's name, how many in a hundred programs it gets of each theme: integers,
/// tables, terms, pointers, records and everything. The first row that fits counts.
const PERCENTS: [(&[&str], [u64; 6]); 8] = [
    (&["intervals", "congruences", "zones", "octagons"], [70, 10, 0, 0, 5, 10]),
    (&["polyhedra"], [45, 5, 0, 0, 0, 10]),
    (&["disjunctive", "peeled", "unrolled", "tabulated"], [20, 5, 0, 0, 5, 10]),
    (&["egraph+polyhedra", "egraph+succession+polyhedra"], [3, 15, 5, 5, 5, 10]),
    (&["egraph"], [5, 35, 20, 15, 25, 30]),
    (&["herbrand"], [10, 40, 100, 10, 10, 60]),
    (&["shape+linear"], [2, 5, 0, 20, 20, 15]),
    (&["shape", "tvla"], [2, 10, 0, 50, 50, 30]),
];

const CHEAP: usize = 0;
const FIRST_OF_SHAPES: usize = PERCENTS.len() - 2;

/// How freely a program is handed out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rate {
    /// Twice as the table says, and now and then to any domain: a program that has its expectations
    /// or its known answers.
    Double,
    /// As the table says: a `free` program or a mutant.
    Usual,
    /// The same, but a quarter of that for the shape domains, which it would take as long as dozens
    /// of others: a large program, or a `free` one with many calls.
    FewShapes,
    /// None for the shape domains: a program for a domain that a default suite leaves out. It is beyond
    /// the others, which take many seconds to give up on it.
    NoShapes,
}

/// Which domains a program runs under.
#[derive(Clone)]
pub(super) struct Share {
    pub theme: Theme,
    pub rate: Rate,
    /// Those that its expectations name, which it always runs under.
    pub named: Vec<String>,
}

impl Share {
    /// A domain that has no row, as an outside one has not, gets every program.
    pub fn includes(&self, domain: &str, program: &str, seed: &str) -> bool {
        let Some(row) = row_of(domain) else { return true };
        let percent = match (self.rate, PERCENTS[row].1[self.theme as usize]) {
            (Rate::Double, percent) => 2 * percent + 5,
            (Rate::FewShapes, percent) if row >= FIRST_OF_SHAPES => percent / 4,
            (Rate::NoShapes, _) if row >= FIRST_OF_SHAPES => 0,
            (_, percent) => percent,
        };
        self.named.iter().any(|name| name == domain)
            || stable_hash([seed, program, domain]) % 100 < percent
    }
}

/// Whether a domain can be watched while it diverges on just any program.
pub(super) fn is_cheap(domain: &str) -> bool {
    row_of(domain).is_none_or(|row| row == CHEAP)
}

fn row_of(domain: &str) -> Option<usize> {
    PERCENTS.iter().position(|(starts, _)| starts.iter().any(|it| domain.starts_with(it)))
}
