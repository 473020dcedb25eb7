//! Size limits that a test can shrink.
//!
//! Past a size limit a domain falls back on a coarser operation. Only large states get there, so
//! those fallbacks are the code that tests reach least. Within [`with_small_limits`] each
//! [`SizeLimit`] has a second, tiny value, and programs of a few lines reach them.
//!
//! ```
//! use domains::size_limit::{SizeLimit, with_small_limits};
//!
//! const MOST_CASES: SizeLimit = SizeLimit::new(256, 3);
//! assert_eq!(MOST_CASES.get(), 256);
//! assert_eq!(with_small_limits(true, || MOST_CASES.get()), 3);
//! ```

use std::cell::Cell;

thread_local! {
    // A lattice's operations take no settings, so the choice cannot travel as an argument.
    static ARE_SMALL: Cell<bool> = const { Cell::new(false) };
}

/// A bound on the size of abstract states, which costs precision and never soundness.
#[derive(Clone, Copy, Debug)]
pub struct SizeLimit {
    usual: usize,
    small: usize,
}

impl SizeLimit {
    /// A limit of `usual`, which tests shrink to `small`.
    pub const fn new(usual: usize, small: usize) -> Self {
        SizeLimit { usual, small }
    }

    /// The value that holds now.
    #[inline]
    pub fn get(self) -> usize {
        if ARE_SMALL.get() { self.small } else { self.usual }
    }
}

/// Does `work` with every limit at its `small` or its usual value. Abstract states should not be
/// carried from one setting to the other.
pub fn with_small_limits<T>(small: bool, work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            ARE_SMALL.set(self.0);
        }
    }
    let _restore = Restore(ARE_SMALL.replace(small));
    work()
}
