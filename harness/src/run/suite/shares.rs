//! Which domains the default suite spends a program on.
//!
//! A domain that cannot follow a program's data knows nothing of it, and so shows no fault there.
//! And the eleven e-graph domains share nearly all their code, so a program need not meet each. The
//! time goes further on more programs. Naming a domain, or any program, turns all this off.

use generator::Theme;
use system::hash::stable_hash;

/// In a hundred, how many of the domains that it does not name a large built-in program runs under.
const LARGE_PROGRAM: u64 = 15;

/// By the start of a domain's name, how many in a hundred `free` programs it gets of each theme:
/// integers, tables, terms, pointers, records and everything. The first row that fits counts.
const FREE_PROGRAMS: [(&[&str], [u64; 6]); 7] = [
    (&["intervals", "congruences", "zones", "octagons"], [70, 10, 0, 0, 5, 10]),
    (&["polyhedra"], [45, 5, 0, 0, 0, 10]),
    (&["disjunctive", "peeled", "unrolled", "tabulated"], [22, 5, 0, 0, 5, 10]),
    (&["egraph+polyhedra", "egraph+succession+polyhedra"], [3, 15, 5, 5, 10, 10]),
    (&["egraph"], [5, 35, 20, 18, 30, 30]),
    (&["herbrand"], [10, 40, 100, 10, 10, 60]),
    (&["shape", "tvla"], [2, 10, 0, 60, 50, 30]),
];

/// Which domains a program runs under.
pub(super) enum Share {
    All,
    /// A large built-in program, with the domains that its expectations name.
    Large(Vec<String>),
    Free(Theme),
}

impl Share {
    /// Whether the program may get a configuration that need not terminate. Only the first row is
    /// cheap enough to be watched while it diverges.
    pub fn affords_divergence(&self, domain: &str) -> bool {
        !matches!(self, Share::Free(_)) || row_of(domain).is_none_or(|row| row == 0)
    }

    /// A domain that has no row, as an outside one has not, gets every `free` program.
    pub fn includes(&self, domain: &str, program: &str, seed: &str) -> bool {
        let percent = match self {
            Share::All => 100,
            Share::Large(named) if named.iter().any(|name| name == domain) => 100,
            Share::Large(_) => LARGE_PROGRAM,
            Share::Free(theme) => {
                row_of(domain).map_or(100, |row| FREE_PROGRAMS[row].1[*theme as usize])
            }
        };
        stable_hash([seed, program, domain]) % 100 < percent
    }
}

fn row_of(domain: &str) -> Option<usize> {
    FREE_PROGRAMS.iter().position(|(starts, _)| starts.iter().any(|it| domain.starts_with(it)))
}
