//! The global allocator: the system's, with counters and a cap.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// The exit status of a worker that went over its cap.
pub const OUT_OF_MEMORY: i32 = 86;

/// Counts for one thread. A worker has only one, and counters that no other thread touches cost
/// next to nothing.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub allocations: u64,
    /// Negative in a thread that frees what others allocated.
    pub bytes: i64,
    pub peak_bytes: i64,
    pub cap: i64,
}

thread_local! {
    pub(super) static USAGE: Cell<Usage> =
        const { Cell::new(Usage { allocations: 0, bytes: 0, peak_bytes: 0, cap: i64::MAX }) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[inline]
fn record(allocations: u64, bytes: i64) {
    USAGE.with(|cell| {
        let mut usage = cell.get();
        usage.allocations += allocations;
        usage.bytes = usage.bytes.saturating_add(bytes);
        usage.peak_bytes = usage.peak_bytes.max(usage.bytes);
        if usage.bytes > usage.cap {
            // SAFETY: `_exit` takes any status. Unlike an unwind or `exit`, it allocates nothing.
            unsafe { libc::_exit(OUT_OF_MEMORY) }
        }
        cell.set(usage);
    });
}

// SAFETY: every request goes unchanged to the system allocator, and `record` never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as i64);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as i64);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(1, size as i64 - layout.size() as i64);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(0, -(layout.size() as i64));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
