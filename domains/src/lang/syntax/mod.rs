//! Programs as written: the syntax tree, its parser and its printer.
//!
//! Names are plain strings and nothing here is checked, so generators, reducers and translators
//! can build and cut trees freely. [`Program::new`](super::Program::new) decides what is a program.
//! Printing a tree with `Display` and parsing the text gives a tree that prints the same.

mod build;
mod lexer;
mod parser;
mod printer;
mod query;
mod tree;

pub use parser::parse;
pub use tree::*;
