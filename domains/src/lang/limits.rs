//! What the front end refuses, so that no input can exhaust the stack or stall a tool.

/// The longest source text, in bytes.
pub const SOURCE_BYTES: usize = 16 << 20;

/// The deepest syntax tree. Each operand of a chain such as `a + b + c`, and each `else if`, is a
/// level.
pub const NESTING: usize = 1_000;

/// The most digits in an integer literal, and the most characters in a name.
pub const TOKEN_LENGTH: usize = 1_000;

/// The most nodes in a hint's formula, once the predicates that it names are written out.
pub const FORMULA_SIZE: usize = 10_000;
