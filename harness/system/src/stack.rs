//! Room for recursion whose depth the input decides.

/// Runs `work` with room for one more level of a deep tree.
pub fn grown<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}
