//! A priority queue of things that have no order themselves.

use std::collections::BTreeMap;

/// Gives the item with the least priority first, and among equals the oldest.
pub(super) struct Queue<P, T> {
    items: BTreeMap<(P, u64), T>,
    pushed: u64,
}

impl<P: Ord, T> Queue<P, T> {
    pub fn new() -> Self {
        Queue { items: BTreeMap::new(), pushed: 0 }
    }

    pub fn push(&mut self, priority: P, item: T) {
        self.items.insert((priority, self.pushed), item);
        self.pushed += 1;
    }

    pub fn pop(&mut self) -> Option<(P, T)> {
        self.items.pop_first().map(|((priority, _), item)| (priority, item))
    }
}
