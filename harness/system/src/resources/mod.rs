//! Time and memory: how they are measured and capped.

mod allocator;
mod children;
mod clocks;
mod measure;

pub use allocator::OUT_OF_MEMORY;
pub use children::cap_memory_of;
pub(crate) use clocks::cpu_time_in;
pub use clocks::{children_cpu_time, cpu_time_of};
pub use measure::cap_memory;
pub use measure::{Cost, measure};

/// How many threads can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
