//! Holds a program that is not ours to its memory, and to our lifetime.
#![expect(unsafe_code, reason = "process control that the standard library does not offer")]

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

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

/// Puts the command in a process group of its own, and on Linux ends it when this thread ends.
pub fn tie_to_this_thread(command: &mut Command) {
    command.process_group(0);
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` neither allocates nor locks, and this option takes one integer.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

/// Kills a child that leads a process group, with the rest of that group.
pub fn end_group_of(child: &mut Child) {
    // SAFETY: it takes two integers. While the group has a member, no other can get its number.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    // It fails only if the child has been waited for.
    _ = child.wait();
}
