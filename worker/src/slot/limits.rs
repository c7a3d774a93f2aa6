//! The limits of a job's process.
//!
//! Time is CPU time, so a frozen or crowded machine causes no time-out. Each stage has a budget
//! that ends it with its sizes so far, and behind that a backstop that ends the process.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use forew_limits::heap;
use forew_logic::{Budget, Stop};
use forew_proto::{Job, Status};
use nix::sys::resource::{Resource, setrlimit};

use super::findings;
use super::stopwatch::Stopwatch;

/// Reading an OMQ may take this long, or as long as the time limit.
pub(super) const LOAD_TIME: Duration = Duration::from_secs(20);
/// The backstop for counting the paper's construction, which is bounded in steps.
pub(super) const PAPER_TIME: Duration = Duration::from_secs(5);
/// A check may take this long, or as long as the time limit.
pub(super) const CHECK_TIME: Duration = Duration::from_secs(5);
/// The memory of a slot's processes that the gauge of the heap does not count.
const BESIDE_THE_HEAP: u64 = 64 << 20;

fn with_grace(time: Duration) -> Duration {
    time.saturating_add(time / 10).saturating_add(Duration::from_millis(500))
}

/// The time to allow for a whole job on a core of its own, with all that surrounds the timed part.
pub fn longest_job(time_limit: Duration, check: bool) -> Duration {
    let check = if check { with_grace(time_limit.max(CHECK_TIME)) } else { Duration::ZERO };
    with_grace(time_limit).saturating_add(check).saturating_add(PAPER_TIME)
}

thread_local! {
    static MEMORY_BASE: Cell<u64> = const { Cell::new(0) };
    static NEEDED: Cell<u64> = const { Cell::new(0) };
    static MEMORY_LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
    static TIME_LIMIT: Cell<Duration> = const { Cell::new(Duration::MAX) };
    /// Runs from the start of the current stage.
    pub(super) static STOPWATCH: RefCell<Stopwatch> = RefCell::new(Stopwatch::new());
}

pub(super) fn time_limit(job: &Job) -> Duration {
    Duration::try_from_secs_f64(job.time_limit_seconds).unwrap_or(Duration::MAX)
}

pub(super) fn status_of(stop: Stop) -> Status {
    if stop == Stop::Memory { Status::Memout } else { Status::Timeout }
}

pub(super) fn out_of_memory() -> ! {
    findings::exit(findings::OUT_OF_MEMORY)
}

/// How far the heap may pass a limit of `bytes` before its process is ended. That lets a table
/// double, so that the budget ends most runs first, with their sizes.
fn room(bytes: u64) -> u64 {
    (bytes / 4).max(bytes.clamp(1 << 20, 256 << 20))
}

/// The least memory with which a slot can take a run to its limit of `bytes`.
pub fn memory_needed(bytes: u64) -> u64 {
    bytes.saturating_add(bytes / 4).saturating_add(BESIDE_THE_HEAP)
}

/// The same for the address space of one process. It also holds the stack, the allocator's reserve,
/// and a block that is being moved.
pub fn address_space_needed(bytes: u64) -> u64 {
    (bytes.saturating_add(room(bytes)) / 2).saturating_mul(3).saturating_add(768 << 20)
}

/// Notes how much of the memory limit this stage has used, and returns the most of any stage.
pub(super) fn note_peak() -> u64 {
    NEEDED.set(NEEDED.get().max(heap::peak().saturating_sub(MEMORY_BASE.get())));
    NEEDED.get()
}

/// Lets the heap grow to `bytes` more than `base`. The process stays within the slot's `share`.
pub(super) fn limit_memory(base: u64, bytes: u64, share: Option<u64>) {
    MEMORY_BASE.set(base);
    MEMORY_LIMIT.set(base.saturating_add(bytes));
    let spare =
        share.map_or(u64::MAX, |it| it.saturating_sub(bytes.saturating_add(BESIDE_THE_HEAP)));
    let ceiling = MEMORY_LIMIT.get().saturating_add(room(bytes).min(spare));
    heap::set_ceiling(ceiling, out_of_memory);
    // This one counts the address space that the allocator reserves, so it is only a wide outer
    // fence.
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
    // SAFETY: `timer` is valid, and the old value is not asked for. Its signal, SIGPROF, ends the
    // process.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
    heap::reset_peak();
    TIME_LIMIT.set(time);
    STOPWATCH.with_borrow_mut(|stopwatch| stopwatch.restart(time));
    Budget::unlimited().with_watch(exceeded)
}

/// The limit that the current stage has passed, if only for a moment.
pub(super) fn exceeded() -> Option<Stop> {
    if heap::peak() > MEMORY_LIMIT.get() {
        return Some(Stop::Memory);
    }
    STOPWATCH
        .with_borrow_mut(|stopwatch| stopwatch.has_reached(TIME_LIMIT.get()))
        .then_some(Stop::Time)
}
