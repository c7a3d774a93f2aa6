//! The processes of a tool, and what they have used together.
//!
//! A tool is charged its CPU time, and the time in which none of its threads wanted a core. So one
//! that sleeps or hangs reaches its limit, and one that is kept from a core by a crowded machine
//! does not.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::{Signal, kill};
use nix::sys::time::TimeValLike;
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;

use super::cgroup::Cgroup;

/// A longer time between two looks means that the keeper itself was frozen.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// The unit of the times in `/proc`, which is the same on every Linux.
const TICK: Duration = Duration::from_millis(10);

pub(super) struct Tree {
    first: Pid,
    cgroup: Option<Cgroup>,
    looked: Instant,
    was_waiting: bool,
    pub cpu: Duration,
    pub waited: Duration,
    pub peak_bytes: u64,
    /// The kernel has killed some of it at the cgroup's limit.
    pub ran_out_of_memory: bool,
}

impl Tree {
    pub fn new(first: Pid, cgroup: Option<Cgroup>) -> Self {
        Tree {
            first,
            cgroup,
            looked: Instant::now(),
            was_waiting: false,
            cpu: Duration::ZERO,
            waited: Duration::ZERO,
            peak_bytes: 0,
            ran_out_of_memory: false,
        }
    }

    /// Collects the children that have ended, and says how the first process did if it is one.
    pub fn reap(&self) -> Option<WaitStatus> {
        let next =
            || waitpid(None, Some(WaitPidFlag::WNOHANG)).ok().filter(|it| it.pid().is_some());
        std::iter::from_fn(next).find(|ending| ending.pid() == Some(self.first))
    }

    /// Brings the figures up to date.
    pub fn look(&mut self) {
        let members = self.cgroup.as_ref().map_or_else(descendants, Cgroup::members);
        self.was_waiting = !members.iter().any(|&process| wants_a_core(process));
        self.count_time(&members);
        // Forks share pages, of which each gets its part. That takes longer to read.
        let bytes = |&process: &Pid| {
            let shared = (members.len() > 1).then(|| kibibytes(process, "smaps_rollup", "Pss:"));
            shared.flatten().or_else(|| kibibytes(process, "status", "VmRSS:")).unwrap_or(0) << 10
        };
        self.peak_bytes = self.peak_bytes.max(members.iter().map(bytes).sum());
    }

    fn count_time(&mut self, members: &[Pid]) {
        let since = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        let cpu = self.cgroup.as_ref().and_then(Cgroup::cpu).unwrap_or_else(|| {
            let stats = members.iter().filter_map(|process| Stat::read(format!("/proc/{process}")));
            stats.map(|stat| stat.cpu).sum::<Duration>() + of_the_reaped().0
        });
        if self.was_waiting {
            self.waited += since.min(LONGEST_WAIT).saturating_sub(cpu.saturating_sub(self.cpu));
        }
        self.cpu = self.cpu.max(cpu);
    }

    /// Kills what is left, and completes the figures.
    pub fn end(&mut self) {
        self.count_time(&[]);
        self.was_waiting = false;
        self.cgroup.iter().for_each(Cgroup::kill);
        end_all_descendants();
        self.count_time(&[]);
        // This has the peak of each single process, also between two looks.
        self.peak_bytes = self.peak_bytes.max(of_the_reaped().1);
        self.ran_out_of_memory = self.cgroup.take().is_some_and(|it| it.ran_out_of_memory());
    }
}

/// Kills and collects every descendant of this process, which must adopt their orphans.
pub(crate) fn end_all_descendants() {
    // The wait fails once there is no child, and then there is no descendant.
    while let Ok(ending) = waitpid(None, Some(WaitPidFlag::WNOHANG)) {
        if ending == WaitStatus::StillAlive {
            descendants().into_iter().for_each(|process| _ = kill(process, Signal::SIGKILL));
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// The CPU time of all children that were collected, and the most memory that one of them had.
fn of_the_reaped() -> (Duration, u64) {
    getrusage(UsageWho::RUSAGE_CHILDREN).map_or((Duration::ZERO, 0), |usage| {
        let cpu = (usage.user_time() + usage.system_time()).num_microseconds();
        (Duration::from_micros(cpu as u64), (usage.max_rss() as u64) << 10)
    })
}

/// Parents come before their children. So a child that is collected while their times are read is
/// missed once, and never counted twice.
fn descendants() -> Vec<Pid> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        if let Some(id) = entry.file_name().to_str().and_then(|name| name.parse().ok())
            && let Some(stat) = Stat::read(entry.path())
        {
            children.entry(stat.parent).or_default().push(Pid::from_raw(id));
        }
    }
    let (mut found, mut next) = (children.remove(&Pid::this()).unwrap_or_default(), 0);
    while let Some(parent) = found.get(next) {
        found.extend(children.remove(parent).unwrap_or_default());
        next += 1;
    }
    found
}

fn wants_a_core(process: Pid) -> bool {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    threads.filter_map(|thread| Stat::read(thread.path())).any(|stat| stat.is_runnable)
}

fn kibibytes(process: Pid, file: &str, key: &str) -> Option<u64> {
    let text = fs::read(format!("/proc/{process}/{file}")).ok()?;
    let value = |line: &str| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok();
    String::from_utf8_lossy(&text).lines().find_map(value)
}

/// From the file `stat` of a process or thread.
struct Stat {
    is_runnable: bool,
    parent: Pid,
    /// With that of the children that it has collected.
    cpu: Duration,
}

impl Stat {
    fn read(folder: impl AsRef<Path>) -> Option<Stat> {
        let text = fs::read(folder.as_ref().join("stat")).ok()?;
        let text = String::from_utf8_lossy(&text);
        // The name before the fields may hold anything.
        let fields: Vec<&str> = text.rsplit_once(") ")?.1.split(' ').take(15).collect();
        let ticks = fields.get(11..15)?.iter().map(|field| field.parse::<u32>().ok());
        Some(Stat {
            is_runnable: fields[0] == "R",
            parent: Pid::from_raw(fields[1].parse().ok()?),
            cpu: ticks.map(|ticks| Some(TICK * ticks?)).sum::<Option<_>>()?,
        })
    }
}
