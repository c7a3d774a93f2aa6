//! A cgroup of version 2 for one run of a tool, below the worker's own.
//!
//! It counts the CPU time of processes that nobody waits for, and kills them all in one step, which
//! no fork can outrun. Where it has the memory controller, the kernel also holds the memory limit.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use nix::unistd::Pid;

use crate::capacity::own_cgroup_folder;

pub(super) struct Cgroup(PathBuf);

impl Cgroup {
    /// `None` where the worker may not make one, or `FOREW_CGROUPS=off` forbids it.
    pub fn new(memory_bytes: u64) -> Option<Cgroup> {
        if std::env::var_os("FOREW_CGROUPS").is_some_and(|setting| setting == "off") {
            return None;
        }
        let folder = own_cgroup_folder()?.join(format!("forew-{}", Pid::this()));
        fs::create_dir(&folder).ok()?;
        let cgroup = Cgroup(folder);
        cgroup.set("memory.max", &memory_bytes.to_string());
        cgroup.set("memory.swap.max", "0");
        cgroup.set("memory.oom.group", "1");
        Some(cgroup)
    }

    /// A file that the cgroup lacks is passed over.
    fn set(&self, file: &str, value: &str) {
        let _ = fs::write(self.0.join(file), value);
    }

    fn count(&self, file: &str, key: &str) -> Option<u64> {
        let text = fs::read_to_string(self.0.join(file)).ok()?;
        text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(' ')?.parse().ok())
    }

    /// A process joins by writing `0` to this.
    pub fn entrance(&self) -> io::Result<File> {
        File::options().write(true).open(self.0.join("cgroup.procs"))
    }

    pub fn members(&self) -> Vec<Pid> {
        let text = fs::read_to_string(self.0.join("cgroup.procs")).unwrap_or_default();
        text.lines().filter_map(|line| line.parse().ok()).map(Pid::from_raw).collect()
    }

    pub fn cpu(&self) -> Option<Duration> {
        self.count("cpu.stat", "usage_usec").map(Duration::from_micros)
    }

    pub fn ran_out_of_memory(&self) -> bool {
        self.count("memory.events", "oom_kill").is_some_and(|kills| kills > 0)
    }

    pub fn kill(&self) {
        self.set("cgroup.kill", "1");
    }
}

impl Drop for Cgroup {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}
