//! Processor time.
#![expect(unsafe_code, reason = "the standard library has no processor clocks")]

use std::time::Duration;

fn read_clock(clock: libc::clockid_t) -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`. On a bad clock the call fails and leaves it zero.
    unsafe { libc::clock_gettime(clock, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

pub(super) fn own_cpu_time() -> Duration {
    read_clock(libc::CLOCK_THREAD_CPUTIME_ID)
}

/// The processor time of every descendant that has been waited for.
pub fn children_cpu_time() -> Duration {
    // SAFETY: all zeroes is a valid `rusage`, and the pointer is to a live one.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    cpu_time_in(&usage)
}

pub(crate) fn cpu_time_in(usage: &libc::rusage) -> Duration {
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    duration(usage.ru_utime) + duration(usage.ru_stime)
}

/// The processor time of a running process.
#[cfg(target_os = "linux")]
pub fn cpu_time_of(process: u32) -> Duration {
    let mut clock = 0;
    // SAFETY: the pointer is to a live `clockid_t`.
    match unsafe { libc::clock_getcpuclockid(process as libc::pid_t, &mut clock) } {
        0 => read_clock(clock),
        _ => Duration::ZERO,
    }
}

/// Here a worker always looks idle, which makes the limit one of wall time.
#[cfg(not(target_os = "linux"))]
pub fn cpu_time_of(_process: u32) -> Duration {
    Duration::ZERO
}
