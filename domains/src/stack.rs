//! Room for recursion whose depth the input decides.

/// Runs `work`, on a new stack segment if the current one is nearly used up.
pub(crate) fn grown<T>(work: impl FnOnce() -> T) -> T {
    const RESERVE: usize = 512 << 10;
    const SEGMENT: usize = 8 << 20;
    stacker::maybe_grow(RESERVE, SEGMENT, work)
}
