//! How many runs fit under the limits that a worker cannot raise.
//!
//! A run that such a limit ends before its own would be a crash, and not a time-out or memout.

use std::time::Duration;

use forew_proto::v2::Capacity;
use forew_worker::slot::{address_space_needed, memory_needed};

/// What the longest and largest run takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub memory_limit_bytes: u64,
    pub longest_job: Duration,
}

fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

impl Needs {
    /// At most `slots`, or why not even one run fits.
    pub(crate) fn slots_within(self, capacity: Capacity, slots: u32) -> Result<u32, String> {
        let (memory, limit) = (memory_needed(self.memory_limit_bytes), self.memory_limit_bytes);
        let lack = |what: &str, has: u64, needs: u64| {
            let [has, needs, limit] = [has, needs, limit].map(mebibytes);
            format!(
                "no run fits: {what} is {has}, and a run with a memory limit of {limit} needs \
                 {needs}. Raise that, or lower `limits.memory`"
            )
        };
        let seconds = self.longest_job.as_secs_f64().ceil() as u64;
        if let Some(has) = capacity.cpu_seconds.filter(|&has| has < seconds) {
            return Err(format!(
                "no run fits: the hard limit on CPU time (`ulimit -H -t`) is {has} s, and a run \
                 may take {seconds} s. Raise that, or lower `limits.time`"
            ));
        }
        let space = address_space_needed(limit);
        if let Some(has) = capacity.address_space_bytes.filter(|&has| has < space) {
            return Err(lack("the hard limit on memory (`ulimit -H -v` or `-d`)", has, space));
        }
        match capacity.memory_bytes {
            Some(has) if has < memory => {
                Err(lack("the memory of the Slurm job or cgroup", has, memory))
            }
            Some(has) => Ok(slots.min((has / memory).try_into().unwrap_or(u32::MAX))),
            None => Ok(slots),
        }
    }
}
