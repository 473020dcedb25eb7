//! Holds a program that is not ours to its memory.
#![expect(unsafe_code, reason = "process control that the standard library does not offer")]

use std::os::unix::process::CommandExt;
use std::process::Command;

/// Makes allocations past `bytes` fail in the command, and in each process that it starts.
pub fn cap_memory_of(command: &mut Command, bytes: libc::rlim_t) {
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: `setrlimit` neither allocates nor locks, so it may run between fork and exec. It fails
    // only if a lower cap is already in force.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_DATA, &limit);
            Ok(())
        });
    }
}
