//! What the harness needs of the operating system. It serves this project alone, and may change in
//! any release.
//!
//! Linking it installs the global allocator that counts and caps each cell's memory.

pub mod files;
pub mod hash;
pub mod resources;
pub mod stack;
pub mod tree;
