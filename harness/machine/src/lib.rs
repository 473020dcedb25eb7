//! The `machine` family: C programs over machine integers, made of many small *queries*.
//! It serves this project alone, and may change in any release.
//!
//! A query is a function with one *marker*, and inputs that reach it:
//!
//! ```c
//! void query1(unsigned char a) {
//!   signed char b = a;
//!   b >>= 1;
//!   if (b == -1) reach_error(); // inputs: 1, 255
//! }
//! ```
//!
//! So an analyzer that rules out any marker is wrong. Queries share nothing, and `main` calls the
//! one that its first input names. The types are those of LP64 with a signed `char`, and what C
//! leaves to the implementation is as gcc and Clang have it: conversions wrap, and `>>` keeps the
//! sign.
//!
//! | module | job |
//! | --- | --- |
//! | `integer`, `syntax` | C's integer types; the tree of a query |
//! | `check` | whether a tree is valid C |
//! | `run` | the interpreter, which finds the inputs and notices undefined behaviour |
//! | `generate` | random queries that are defined on every input |
//! | `print` | queries as a C file |
//! | `shrink`, `constructs` | simpler queries for a reducer; what is left in a reduced one |
//!
//! ```
//! let queries = machine::from_seed(7, 100);
//! let file = machine::File::new(&queries);
//! assert_eq!(file.text.matches("reach_error();").count(), queries.len());
//! ```

mod check;
mod constructs;
mod generate;
mod integer;
mod print;
mod run;
mod shrink;
mod syntax;
#[cfg(test)]
mod tests;

pub use print::{File, Placed};
pub use run::Depth;
pub use syntax::Query;

/// The queries that `seed` stands for, which fill about `lines` lines. More lines only add queries.
pub fn from_seed(seed: u64, lines: usize) -> Vec<Query> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut queries, mut filled) = (Vec::new(), 0);
    while filled < lines.max(1) {
        let query = generate::query(&mut random);
        // One more for its case in `main`.
        filled += query.lines() + 1;
        queries.push(query);
    }
    queries
}
