//! Time and memory: how they are measured, and how much of them a cell may have.

mod allocator;
mod children;
mod clocks;
mod limits;
mod measure;

pub(crate) use allocator::OUT_OF_MEMORY;
pub(crate) use children::cap_memory_of;
pub(crate) use clocks::{children_cpu_time, cpu_time_of};
pub(crate) use limits::Limits;
pub(crate) use measure::cap_memory;
pub use measure::{Cost, measure};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
