//! `--timeout` and `--memory`: a budget for the work, and backstops for work that does not look at
//! its budget in time.

use std::time::Duration;

use forew_limits::{heap, units};
use forew_logic::{Budget, Stop};

use super::pool;

/// How long past its time limit a piece of work may take to notice it, before it is left behind.
const GRACE: Duration = Duration::from_millis(500);

/// How far past its memory limit a piece of work may get between two looks at its budget.
const SLACK_BYTES: u64 = 4 << 20;

#[derive(clap::Args, Clone, Copy)]
pub struct Limits {
    /// The time for each query, and for reading, such as 10s or '1.5 min' [default: no limit]
    #[arg(long, value_name = "TIME", value_parser = units::parse_duration)]
    pub timeout: Option<Duration>,
    /// The memory for the whole command, such as 2GiB [default: three quarters of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_size)]
    memory: Option<u64>,
}

impl Limits {
    /// Its time runs from now.
    pub fn budget(self) -> Budget {
        let budget = Budget::unlimited().with_memory(self.bytes(), heap::in_use);
        match self.timeout {
            Some(time) => budget.with_time(time),
            None => budget,
        }
    }

    /// The limits for work that is done for `queries` queries at once.
    pub fn pooled(self, queries: usize) -> Limits {
        let queries = u32::try_from(queries).unwrap_or(u32::MAX);
        Limits { timeout: self.timeout.map(|time| time.saturating_mul(queries)), ..self }
    }

    /// How long to wait for one piece of work.
    pub fn patience(self) -> Option<Duration> {
        self.timeout.map(|time| time.saturating_add(GRACE))
    }

    /// Stops any allocation far past the limit.
    ///
    /// A thread that is stopped there never frees its memory, so no other piece of work can follow.
    /// Where there are several, a table therefore gets room to double once, after which its budget
    /// ends the work in good order.
    pub fn set_ceiling(self, pieces_of_work: usize) {
        let room = if pieces_of_work > 1 { 2 } else { 1 };
        heap::set_ceiling(
            self.bytes().saturating_mul(room).saturating_add(SLACK_BYTES),
            pool::at_ceiling,
        );
    }

    fn bytes(self) -> u64 {
        static DEFAULT: std::sync::LazyLock<u64> =
            std::sync::LazyLock::new(|| physical_memory().map_or(u64::MAX, |bytes| bytes / 4 * 3));
        self.memory.unwrap_or_else(|| *DEFAULT)
    }
}

fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` only reads a setting of the system.
    let read = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    read(libc::_SC_PHYS_PAGES)?.checked_mul(read(libc::_SC_PAGESIZE)?)
}

/// The flag that sets the limit behind `stop`.
pub fn flag(stop: Stop) -> &'static str {
    if stop == Stop::Memory { "`--memory`" } else { "`--timeout`" }
}
