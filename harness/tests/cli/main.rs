//! The commands, run as a user runs them. One binary holds them all, because each costs a link.

mod analyze;
mod bad_input;
mod bench;
mod bisect;
mod c;
mod generate;
mod interruption;
mod probe;
mod reduce;
mod selftest;
mod suite;
mod support;
mod tools;
mod tracking;
mod variants;
