//! The process between us and a command, which ends all that the command starts.
//!
//! It is a fork that never calls `exec`, and another thread may have held a lock at the fork. So all
//! that runs in it makes only system calls: it neither allocates nor panics.
#![expect(unsafe_code, reason = "process control that the standard library does not offer")]

use std::ffi::{CStr, CString};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{ChildStderr, Command, ExitStatus};
use std::time::Duration;

use libc::{c_int, pid_t};

use crate::resources::cpu_time_in;

/// The end of a child wakes the warden at once, unless it comes just before the warden sleeps.
const NAP_MILLISECONDS: c_int = 50;

pub(super) struct Warden {
    id: u32,
    /// The command's status comes over it. A byte that we send dismisses the warden, and if it closes
    /// without one, we have died.
    lifeline: UnixStream,
    /// The command's, if that is piped.
    pub stderr: Option<ChildStderr>,
}

impl Warden {
    /// If this process dies first, the warden removes `scratch`.
    pub fn start(mut command: Command, scratch: Option<&Path>) -> io::Result<Warden> {
        let (lifeline, far_end) = UnixStream::pair()?;
        let scratch = scratch.map(|it| CString::new(it.as_os_str().as_bytes())).transpose()?;
        let far = far_end.as_raw_fd();
        // In a group of its own, the warden does not see the Ctrl-C that ends us.
        command.process_group(0);
        // SAFETY: the closure makes only system calls. The child of its fork goes on to `exec`, in a
        // group apart from the warden's, so that its `kill 0` spares the warden.
        unsafe {
            command.pre_exec(move || {
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
                match libc::fork() {
                    -1 => Err(io::Error::last_os_error()),
                    0 => Ok(_ = libc::setpgid(0, 0)),
                    command => serve(command, far, scratch.as_deref()),
                }
            });
        }
        let mut warden = command.spawn()?;
        Ok(Warden { id: warden.id(), lifeline, stderr: warden.stderr.take() })
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    /// The command's status, if it ends within this time.
    pub fn status_within(&mut self, time: Duration) -> io::Result<Option<ExitStatus>> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let mut status = [0; size_of::<c_int>()];
        self.lifeline.set_read_timeout(Some(time))?;
        match self.lifeline.read(&mut status) {
            Ok(0) => Err(io::Error::other("the process that watched it was killed")),
            Ok(_) => Ok(Some(ExitStatus::from_raw(c_int::from_ne_bytes(status)))),
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Waits until the whole tree has gone, and returns its processor time.
    pub fn dismiss(mut self) -> io::Result<Duration> {
        // This fails only if the warden has gone already.
        _ = self.lifeline.write(b".");
        // SAFETY: all zeroes is a valid `rusage`, the pointers are to live values, and nothing else
        // waits for this child.
        unsafe {
            let mut usage = std::mem::zeroed();
            while libc::wait4(self.id as pid_t, &mut 0, 0, &mut usage) == -1 {
                let error = io::Error::last_os_error();
                if error.kind() != ErrorKind::Interrupted {
                    return Err(error);
                }
            }
            Ok(cpu_time_in(&usage))
        }
    }
}

/// The life of the warden.
fn serve(command: pid_t, lifeline: RawFd, scratch: Option<&CStr>) -> ! {
    extern "C" fn wake(_signal: c_int) {}
    // SAFETY: each pointer is to a live value of the size that is given, or is the null that ends a
    // list. This process never returns to the owners of the descriptors that it closes.
    unsafe {
        libc::setpgid(command, command);
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGPIPE] {
            libc::signal(signal, libc::SIG_IGN);
        }
        libc::signal(libc::SIGCHLD, wake as extern "C" fn(c_int) as libc::sighandler_t);
        // A copy of a pipe or of another lifeline would hide from its reader that it is closed.
        libc::dup2(lifeline, 0);
        close_all_from(1);

        let mut watched = libc::pollfd { fd: 0, events: libc::POLLIN, revents: 0 };
        let mut status: c_int = 0;
        let is_orphaned = loop {
            match libc::waitpid(-1, &mut status, libc::WNOHANG) {
                ended if ended == command => {
                    break libc::write(0, (&raw const status).cast(), size_of::<c_int>()) < 0;
                }
                1.. => {}
                _ if libc::poll(&mut watched, 1, NAP_MILLISECONDS) > 0 => {
                    break libc::read(0, (&raw mut status).cast(), 1) < 1;
                }
                _ => {}
            }
        };

        libc::kill(-command, libc::SIGKILL);
        // The children of those that die become ours, for the next round.
        loop {
            match libc::waitpid(-1, &mut status, libc::WNOHANG) {
                -1 => break,
                0 => {
                    kill_children();
                    libc::poll(&mut watched, 0, 1);
                }
                _ => {}
            }
        }
        if let Some(scratch) = scratch.filter(|_| is_orphaned) {
            let (rm, end) = (c"/bin/rm".as_ptr(), std::ptr::null::<libc::c_char>());
            libc::execl(rm, rm, c"-rf".as_ptr(), scratch.as_ptr(), end);
        }
        libc::_exit(0)
    }
}

/// # Safety
/// Nothing may use those descriptors afterwards.
unsafe fn close_all_from(first: c_int) {
    // SAFETY: these calls take only integers.
    unsafe {
        #[cfg(target_os = "linux")]
        if libc::syscall(libc::SYS_close_range, first, c_int::MAX, 0) == 0 {
            return;
        }
        for descriptor in first..libc::sysconf(libc::_SC_OPEN_MAX).clamp(256, 1 << 16) as c_int {
            libc::close(descriptor);
        }
    }
}

/// A child's id is not given to another process until we reap it, so this kills nothing else.
#[cfg(target_os = "linux")]
fn kill_children() {
    // Where a `linux_dirent64` has its length and its name.
    const LENGTH: usize = 16;
    const NAME: usize = 19;
    let mut buffer = [0_u8; 4096];
    // SAFETY: the kernel writes at most the buffer's length, and a `siginfo_t` may be all zeroes.
    unsafe {
        let folder = libc::open(c"/proc".as_ptr(), libc::O_RDONLY | libc::O_DIRECTORY);
        while let filled @ 1.. =
            libc::syscall(libc::SYS_getdents64, folder, buffer.as_mut_ptr(), buffer.len())
        {
            let mut entries = &buffer[..filled as usize];
            while entries.len() > NAME {
                let length = u16::from_ne_bytes([entries[LENGTH], entries[LENGTH + 1]]);
                let name = CStr::from_bytes_until_nul(&entries[NAME..]).unwrap_or_default();
                // Asking after a process succeeds only for its parent.
                let asks = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
                if let Ok(id) = name.to_str().unwrap_or_default().parse()
                    && libc::waitid(libc::P_PID, id, &mut std::mem::zeroed(), asks) == 0
                {
                    libc::kill(id as pid_t, libc::SIGKILL);
                }
                entries = entries.get(length.into()..).unwrap_or_default();
            }
        }
        libc::close(folder);
    }
}

/// Here the warden adopts nothing, and its one child has died with its group.
#[cfg(not(target_os = "linux"))]
fn kill_children() {}
