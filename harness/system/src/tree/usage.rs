//! What a tree of running processes uses, as `/proc` has it. Where there is no `/proc`, nothing.

use std::fs;
use std::time::Duration;

/// The unit of the times in `/proc`, which Linux keeps the same whatever its own clock.
const TICK: Duration = Duration::from_millis(10);

struct Process {
    id: u32,
    parent: u32,
    /// Whether it has a processor, or waits for one.
    is_runnable: bool,
    /// Its own, and those of the children that it has reaped.
    ticks: u32,
}

impl Process {
    fn read(id: u32) -> Option<Process> {
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        // The command's name comes before the fields, and may hold any bytes.
        let stat = String::from_utf8_lossy(&stat);
        let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let ticks = fields.get(11..15)?.iter().filter_map(|it| it.parse::<u32>().ok()).sum();
        Some(Process { id, parent: fields[1].parse().ok()?, is_runnable: fields[0] == "R", ticks })
    }

    /// A figure in kilobytes from one of its files, in bytes.
    fn bytes(&self, file: &str, label: &str) -> Option<u64> {
        let text = fs::read(format!("/proc/{}/{file}", self.id)).ok()?;
        let text = String::from_utf8_lossy(&text);
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
    }

    fn resident_bytes(&self) -> u64 {
        self.bytes("status", "VmRSS:").unwrap_or(0)
    }
}

/// The root first, if it is still there.
pub(super) struct Tree(Vec<Process>);

impl Tree {
    pub fn below(root: u32) -> Tree {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let (mut tree, mut others): (Vec<_>, Vec<_>) =
            ids.filter_map(Process::read).partition(|process| process.id == root);
        let mut next = 0;
        while let Some(parent) = tree.get(next).map(|process| process.id) {
            tree.extend(others.extract_if(.., |process| process.parent == parent));
            next += 1;
        }
        Tree(tree)
    }

    /// The first process below the root.
    pub fn child(&self) -> Option<u32> {
        self.0.get(1).map(|process| process.id)
    }

    pub fn cpu_time(&self) -> Duration {
        self.0.iter().map(|process| TICK * process.ticks).sum()
    }

    pub fn is_idle(&self) -> bool {
        self.0.iter().skip(1).all(|process| !process.is_runnable)
    }

    /// The root's memory is ours, and does not count.
    pub fn holds_more_than(&self, bytes: u64) -> bool {
        let descendants = || self.0.iter().skip(1);
        // A proportional share is costly to read, and never more than the resident set.
        let share =
            |it: &Process| it.bytes("smaps_rollup", "Pss:").unwrap_or_else(|| it.resident_bytes());
        descendants().map(Process::resident_bytes).sum::<u64>() > bytes
            && descendants().map(share).sum::<u64>() > bytes
    }
}
