//! C in and C out: lowers C programs and SV-COMP tasks to our language, and writes ours as C. It
//! serves this project alone, and may change in any release.
//!
//! The reader fails closed. Each construct is translated exactly, or over-approximated behind a mark
//! that disqualifies a run as a counterexample, or refused. What a verdict still takes for granted
//! is listed in [`Translation::assumptions`].
//!
//! | module | job |
//! | --- | --- |
//! | `task` | reads a task file and its property files |
//! | `source` | preprocesses and parses, and maps positions back to the files as written |
//! | `check` | resolves names and types in what the entry can reach, and refuses the unsupported |
//! | `typed` | the tree that `check` makes, with what each pointer may point to |
//! | `lower` | turns that tree into a module of our language, for one [`Property`] |
//! | [`native`] | compiles C and runs it, which is how the translation is tested |
//! | [`emit`] | writes a module of our language as C |

mod check;
mod compiler;
pub mod emit;
mod input;
mod lower;
pub mod native;
mod property;
mod refusal;
mod source;
mod task;
#[cfg(test)]
mod tests;
mod translation;
mod typed;

pub use input::{Input, Options, is_c_input, load};
pub use property::{Property, Subproperty};
pub use refusal::Error;
pub use source::SourceFile;
pub use translation::{Marks, Translation, Variant};

use input::c_file_of;
use refusal::{Checked, Refusal};
use task::DataModel;
