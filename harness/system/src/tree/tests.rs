use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::{Ending, Finished, Limits, run};

const AMPLE: Limits = Limits { time: Duration::from_secs(60), memory: 1 << 30 };

fn shell(script: &str, limits: Limits) -> Finished {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    run(command, &tempfile::tempdir().unwrap(), limits).unwrap()
}

#[test]
fn the_status_and_both_streams_come_back() {
    let finished = shell("echo out; echo error >&2; exit 3", AMPLE);
    assert!(matches!(finished.ending, Ending::Exited(status) if status.code() == Some(3)));
    assert_eq!(finished.output, "out\nerror\n");
    let killed = shell("kill -TERM 0", AMPLE).ending;
    assert!(matches!(killed, Ending::Exited(status) if status.signal() == Some(libc::SIGTERM)));
    assert!(run(Command::new("no-such-tool"), &tempfile::tempdir().unwrap(), AMPLE).is_err());
}

#[test]
fn temporary_files_go_with_the_scratch_folder() {
    let made = shell("mktemp", AMPLE).output;
    assert!(made.starts_with('/') && !Path::new(made.trim()).exists(), "{made}");
}

#[test]
fn endless_output_is_stopped() {
    assert_eq!(shell("yes", AMPLE).ending, Ending::TooMuchOutput);
}

#[test]
#[cfg(target_os = "linux")]
fn a_daemon_in_a_session_of_its_own_is_killed() {
    let daemon =
        "(setsid sh -c 'sleep 600 & echo $! > id; wait' &); until [ -s id ]; do sleep 0.01; done";
    let id = shell(&format!("{daemon}; cat id"), AMPLE).output;
    let id: u32 = id.trim().parse().unwrap();
    assert!(!Path::new(&format!("/proc/{id}")).exists());
}

#[test]
#[cfg(target_os = "linux")]
fn the_time_of_killed_processes_counts() {
    // The inner shell is killed with its child, for which it never waits.
    let busy = "sh -c 'while :; do :; done & echo $! > id; wait' &";
    let wait =
        "until [ -s id ] && [ $(cut -d' ' -f14 /proc/$(cat id)/stat) -ge 30 ]; do sleep 0.2; done";
    let finished = shell(&format!("{busy} {wait}"), AMPLE);
    assert!(finished.cpu_time >= Duration::from_millis(300), "{finished:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn the_processes_of_a_tree_share_one_limit_on_processor_time() {
    let brief = Limits { time: Duration::from_millis(300), ..AMPLE };
    let finished =
        shell("for i in 1 2 3; do timeout 600 sh -c 'while :; do :; done' & done; wait", brief);
    assert_eq!(finished.ending, Ending::Timeout);
    assert!(finished.cpu_time + finished.idle_time >= brief.time, "{finished:?}");
}

#[test]
fn what_was_printed_before_a_timeout_is_kept() {
    let finished = shell("echo early; sleep 600", Limits { time: Duration::from_secs(1), ..AMPLE });
    assert_eq!((finished.ending, &*finished.output), (Ending::Timeout, "early\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_counts_behind_a_wrapper_and_shared_pages_count_once() {
    let small = Limits { memory: 40 << 20, ..AMPLE };
    let hog = "timeout 600 sh -c '(head -c 60000000 /dev/zero; sleep 600) | tail -n 1'";
    assert_eq!(shell(hog, small).ending, Ending::OutOfMemory);
    let forks =
        "big=$(yes | head -c 8000000); for i in 1 2 3 4 5 6 7; do (sleep 0.4; :) & done; wait";
    assert!(matches!(shell(forks, small).ending, Ending::Exited(status) if status.success()));
}
