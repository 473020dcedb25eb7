//! What a piece of work costs.

use super::allocator::{USAGE, Usage};
use super::clocks::own_cpu_time;

/// The cost of some work to the thread that did it.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Processor time, which other load on the machine hardly changes.
    pub cpu_seconds: f64,
    /// Calls that allocated or resized memory.
    pub allocations: u64,
    /// The most heap memory that it held at once.
    pub peak_bytes: u64,
}

/// Does `work`, and says what it cost.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Cost) {
    let before = USAGE.get();
    USAGE.set(Usage { peak_bytes: before.bytes, ..before });
    let started = own_cpu_time();
    let result = work();
    let (cpu_time, after) = (own_cpu_time() - started, USAGE.get());
    USAGE.set(Usage { peak_bytes: after.peak_bytes.max(before.peak_bytes), ..after });
    let cost = Cost {
        cpu_seconds: cpu_time.as_micros() as f64 / 1e6,
        allocations: after.allocations - before.allocations,
        peak_bytes: (after.peak_bytes - before.bytes) as u64,
    };
    (result, cost)
}

/// Ends the process as soon as this thread holds `megabytes` more than it does now.
pub fn cap_memory(megabytes: u64) {
    let usage = USAGE.get();
    let room = i64::try_from(megabytes.saturating_mul(1 << 20)).unwrap_or(i64::MAX);
    USAGE.set(Usage { cap: usage.bytes.saturating_add(room), ..usage });
}
