//! The limits of a job's process.
//!
//! Time is CPU time, so a frozen or crowded machine causes no time-out. Each stage has a budget that ends it with
//! its sizes so far, and behind that a backstop that ends the process.

use std::cell::Cell;
use std::time::{Duration, Instant};

use forew_logic::{Budget, Stop};
use nix::sys::resource::{Resource, UsageWho, getrusage, setrlimit};
use nix::time::ClockId;

use crate::memory;

/// The exit code of a process that asked for far more memory than its limit.
pub(super) const OUT_OF_MEMORY: i32 = 75;
/// Reading an OMQ may take this long, or as long as the time limit.
pub(super) const LOAD_TIME: Duration = Duration::from_secs(20);
/// The backstop for counting the paper's construction, which is bounded in steps.
pub(super) const PAPER_TIME: Duration = Duration::from_secs(5);
/// A check may take this long, or as long as the time limit.
pub(super) const CHECK_TIME: Duration = Duration::from_secs(5);

fn with_grace(time: Duration) -> Duration {
    time.saturating_add(time / 10).saturating_add(Duration::from_millis(500))
}

/// The time to allow for a whole job on a core of its own, with all that surrounds the timed part.
pub fn longest_job(time_limit: Duration, check: bool) -> Duration {
    let check = if check { with_grace(time_limit.max(CHECK_TIME)) } else { Duration::ZERO };
    with_grace(time_limit).saturating_add(check).saturating_add(PAPER_TIME)
}

pub(super) fn cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().map_or(Duration::ZERO, Duration::from)
}

/// How often this process has slept. Computing never does, but being stopped or frozen counts.
pub(super) fn pauses() -> i64 {
    getrusage(UsageWho::RUSAGE_SELF).map_or(0, |usage| usage.voluntary_context_switches())
}

thread_local! {
    static MEMORY_LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
    static CPU_DEADLINE: Cell<Duration> = const { Cell::new(Duration::MAX) };
    /// CPU time passes no faster than wall time, whose clock is far cheaper to read.
    static EARLIEST_DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Lets the heap grow to `bytes` more than `base`.
pub(super) fn limit_memory(base: u64, bytes: u64) {
    MEMORY_LIMIT.set(base.saturating_add(bytes));
    // The room above the limit lets the budget end most runs first.
    let ceiling = MEMORY_LIMIT.get().saturating_add(bytes / 4 + (1 << 20));
    memory::set_ceiling(ceiling, || super::process::exit(OUT_OF_MEMORY));
    // This one counts the address space that the allocator reserves, so it is only a wide outer fence.
    let fence = ceiling.saturating_mul(4).saturating_add(4 << 30);
    let _ = setrlimit(Resource::RLIMIT_DATA, fence, fence);
}

/// Starts a stage of at most `time`, and measures the peak of memory anew.
pub(super) fn stage(time: Duration) -> Budget {
    let backstop = with_grace(time);
    let timer = libc::itimerval {
        it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 },
        it_value: libc::timeval {
            tv_sec: backstop.as_secs().min(i32::MAX as u64) as _,
            tv_usec: backstop.subsec_micros() as _,
        },
    };
    // SAFETY: `timer` is valid, and the old value is not asked for. Its signal, SIGPROF, ends the process.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
    memory::reset_peak();
    EARLIEST_DEADLINE.set(Instant::now().checked_add(time));
    CPU_DEADLINE.set(cpu_time().saturating_add(time));
    Budget::unlimited().with_watch(exceeded)
}

/// The limit that the current stage has passed, if only for a moment.
pub(super) fn exceeded() -> Option<Stop> {
    if memory::peak() > MEMORY_LIMIT.get() {
        return Some(Stop::Memory);
    }
    let now = Instant::now();
    if now < EARLIEST_DEADLINE.get()? {
        return None;
    }
    let left = CPU_DEADLINE.get().saturating_sub(cpu_time());
    EARLIEST_DEADLINE.set(now.checked_add(left));
    left.is_zero().then_some(Stop::Time)
}
