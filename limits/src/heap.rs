//! Counts the heap, so that memory can be measured and limited without cgroups.
//!
//! Each thread gathers its changes and publishes them in batches. The figures are exact for the
//! calling thread, and lag by less than one batch for each other one.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use mimalloc::MiMalloc;

const BATCH: i64 = 32 << 10;

static IN_USE: AtomicI64 = AtomicI64::new(0);
static PEAK: AtomicI64 = AtomicI64::new(0);
static CEILING: AtomicI64 = AtomicI64::new(i64::MAX);
static AT_CEILING: OnceLock<fn() -> !> = OnceLock::new();

/// What a thread has not published yet.
struct Unpublished {
    change: Cell<i64>,
    highest: Cell<i64>,
}

thread_local! {
    static UNPUBLISHED: Unpublished = const {
        Unpublished { change: Cell::new(0), highest: Cell::new(0) }
    };
}

impl Unpublished {
    #[cold]
    fn publish(&self) -> i64 {
        let change = self.change.replace(0);
        let before = IN_USE.fetch_add(change, Relaxed);
        PEAK.fetch_max(before.saturating_add(self.highest.replace(0)), Relaxed);
        before.saturating_add(change)
    }

    #[cold]
    fn publish_growth(&self) {
        // The ceiling is lifted first, so that the handler runs once and may allocate.
        if self.publish() > CEILING.load(Relaxed)
            && CEILING.swap(i64::MAX, Relaxed) != i64::MAX
            && let Some(at_ceiling) = AT_CEILING.get()
        {
            at_ceiling();
        }
    }
}

#[inline]
fn grow(bytes: usize) {
    UNPUBLISHED.with(|own| {
        let change = own.change.get().saturating_add(bytes as i64);
        own.change.set(change);
        if change > own.highest.get() {
            own.highest.set(change);
            if change > BATCH {
                own.publish_growth();
            }
        }
    });
}

#[inline]
fn shrink(bytes: usize) {
    UNPUBLISHED.with(|own| {
        let change = own.change.get() - bytes as i64;
        own.change.set(change);
        if change < -BATCH {
            own.publish();
        }
    });
}

/// Counts `bytes` before they are taken, so that the ceiling holds for a single huge block too.
#[inline]
fn while_counting(bytes: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    grow(bytes);
    let block = allocate();
    if block.is_null() {
        shrink(bytes);
    }
    block
}

/// The allocator that the functions of this module read. Install it with `#[global_allocator]`.
pub struct CountingAllocator;

// SAFETY: every request goes to mimalloc unchanged. Counting runs before or after that call and
// never inside it, so the handler of the ceiling may allocate without entering mimalloc twice. That
// handler never returns, and must not unwind: see `set_ceiling`.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        while_counting(layout.size(), || unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        while_counting(layout.size(), || unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        shrink(layout.size());
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let moved = while_counting(size.saturating_sub(layout.size()), || unsafe {
            MiMalloc.realloc(block, layout, size)
        });
        if !moved.is_null() {
            shrink(layout.size().saturating_sub(size));
        }
        moved
    }
}

/// The bytes that the process holds on its heap now.
pub fn in_use() -> u64 {
    (IN_USE.load(Relaxed) + UNPUBLISHED.with(|own| own.change.get())).max(0) as u64
}

/// The most bytes that the process has held since [`reset_peak`].
pub fn peak() -> u64 {
    PEAK.load(Relaxed).max(IN_USE.load(Relaxed) + UNPUBLISHED.with(|own| own.highest.get())).max(0)
        as u64
}

/// Starts a new measurement of the [`peak`].
pub fn reset_peak() {
    PEAK.store(UNPUBLISHED.with(Unpublished::publish), Relaxed);
}

/// Calls `at_ceiling` in place of the allocation that would take the heap past `bytes`.
///
/// This is the backstop behind a budget, which looks at the gauge only between steps. The handler
/// runs inside the allocator: it may allocate, but must end the process without panicking. The
/// first one given stays.
pub fn set_ceiling(bytes: u64, at_ceiling: fn() -> !) {
    AT_CEILING.get_or_init(|| at_ceiling);
    CEILING.store(i64::try_from(bytes).unwrap_or(i64::MAX), Relaxed);
}
