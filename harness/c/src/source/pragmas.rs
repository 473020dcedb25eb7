//! `#pragma`: `pack` is followed, a few are harmless, and any other is refused.

use super::positions::Token;
use super::text::tokens;
use crate::{Checked, Refusal};

/// These concern the preprocessor, warnings, editors, the speed of loops, or floating point, which
/// is approximated.
const HARMLESS: &str = "once message warning mark region endregion push_macro pop_macro unroll \
    nounroll ivdep merger ident function intrinsic STDC";

/// The same, after `GCC` or `clang`.
const HARMLESS_OF_COMPILERS: &str = "diagnostic system_header visibility poison warning dependency \
    unroll ivdep novector loop target push_options pop_options";

/// The state of `#pragma pack`.
#[derive(Default)]
pub(super) struct Packing {
    /// The greatest alignment of a member.
    pub limit: Option<u64>,
    pushed: Vec<Option<u64>>,
}

impl Packing {
    pub fn obey(&mut self, pragma: &Token<'_>) -> Checked<()> {
        let words: Vec<&str> = tokens(pragma.text).skip(2).map(|token| token.1).collect();
        let is_in = |list: &str, word: &str| list.split(' ').any(|listed| listed == word);
        let refusal = || Refusal::unsupported(pragma.span, format!("`{}`", pragma.text));
        let limit = |number: &str| match number.parse::<u64>() {
            Ok(limit @ (1 | 2 | 4 | 8 | 16)) => Ok(Some(limit)),
            _ => Err(refusal()),
        };
        match words[..] {
            [] => {}
            [first, ..] if is_in(HARMLESS, first) => {}
            ["GCC" | "clang", second, ..] if is_in(HARMLESS_OF_COMPILERS, second) => {}
            ["pack", "(", ")"] => self.limit = None,
            ["pack", "(", "push", ")"] => self.pushed.push(self.limit),
            ["pack", "(", "pop", ")"] => self.limit = self.pushed.pop().ok_or_else(refusal)?,
            ["pack", "(", number, ")"] => self.limit = limit(number)?,
            ["pack", "(", "push", ",", number, ")"] => {
                self.pushed.push(self.limit);
                self.limit = limit(number)?;
            }
            _ => return Err(refusal()),
        }
        Ok(())
    }
}
