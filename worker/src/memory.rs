//! The gauge of [`forew_limits::heap`], for programs that embed a worker.

use std::alloc::{GlobalAlloc, Layout};

use forew_limits::heap;

/// The allocator that the functions of this module read. Install it with `#[global_allocator]`.
pub struct CountingAllocator;

// SAFETY: every request goes to another allocator unchanged, under the caller's own guarantees.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { heap::CountingAllocator.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { heap::CountingAllocator.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { heap::CountingAllocator.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { heap::CountingAllocator.realloc(block, layout, size) }
    }
}

/// See [`heap::in_use`].
pub fn in_use() -> u64 {
    heap::in_use()
}

/// See [`heap::peak`].
pub fn peak() -> u64 {
    heap::peak()
}

/// See [`heap::reset_peak`].
pub fn reset_peak() {
    heap::reset_peak();
}

/// See [`heap::set_ceiling`].
pub fn set_ceiling(bytes: u64, at_ceiling: fn() -> !) {
    heap::set_ceiling(bytes, at_ceiling);
}
