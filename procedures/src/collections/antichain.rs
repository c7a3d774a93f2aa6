//! Antichains: sets that keep only their least elements.

use smallvec::{Array, SmallVec};

/// Adds `item` to a short antichain unless an element is at most it, and drops the elements that
/// it is at most. Says whether it was added. The others keep their order.
#[inline]
pub(crate) fn insert<A: Array>(
    chain: &mut SmallVec<A>,
    item: A::Item,
    mut at_most: impl FnMut(&A::Item, &A::Item) -> bool,
) -> bool {
    if chain.iter().any(|old| at_most(old, &item)) {
        return false;
    }
    chain.retain(|old| !at_most(&item, old));
    chain.push(item);
    true
}
