//! Tests the operations of an abstract domain directly, without a program. It serves this project
//! alone, and may change in any release.
//!
//! A [`Script`] is a short sequence of operations on abstract values. Concrete *witnesses* go through
//! the same operations, and each must lie inside the value that the domain computed:
//!
//! ```text
//! a = top()                          witnesses: x = 3, x = 9
//! b = assume(a, x <= 5)                         x = 3
//! c = assign(b, x' == 2 * x)                    x = 6, so `c` must contain it
//! ```
//!
//! A witness is only ever derived from earlier witnesses by the concrete meaning of an operation,
//! and never from what the domain says. So an answer that is too coarse cannot cause a finding, a
//! finding can be checked by hand, and a whole script can be sent before its first reply is read.
//!
//! | module | job |
//! | --- | --- |
//! | [`operation`], [`fact`], [`linear`], [`script`] | what is asked, and how it is written |
//! | [`concrete`] | what each operation does to a witness |
//! | [`subject`], [`native`], [`library`] | what is tested: a base domain, or a process that speaks the line protocol |
//! | [`draw`] | random scripts, and all those of a small width |
//! | [`judge`] | the oracles |
//! | [`search`], [`shrink`] | many scripts, and the smallest that has each fault |

#![expect(missing_docs, reason = "no promised API, so a name that explains itself has no comment")]

pub mod concrete;
pub mod draw;
pub mod fact;
pub mod judge;
pub mod library;
pub mod linear;
pub mod native;
pub mod operation;
pub mod script;
pub mod search;
pub mod shrink;
pub mod subject;
pub mod tally;
#[cfg(test)]
mod tests;

pub use script::Script;
