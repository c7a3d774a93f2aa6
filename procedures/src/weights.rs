//! What each kind of work counts for in steps.
//!
//! Steps decide whose turn it is in `auto`, and they are the measure of the curves that do not
//! depend on the machine. So a step should take about the same time whatever is being done. The
//! unit is one look-up in a hash table, and every loop of this crate charges its work by kind from
//! the table below. A weight never affects a verdict.
//!
//! The weights are powers of two, chosen by what the operations do. `scripts/bench --only steps`
//! measures how well they fit: it prints the nanoseconds per step on inputs whose time goes to
//! different modules, and `docs/performance.md` has the figures.

/// In 32nds of a step.
#[derive(Clone, Copy)]
pub(crate) struct Weight(usize);

impl Weight {
    /// The steps for `count` operations of this kind, rounded down.
    #[inline]
    pub const fn times(self, count: usize) -> usize {
        count.saturating_mul(self.0) / 32
    }

    /// How many operations of the `other` kind take as long as `count` of this one, rounded down.
    #[inline]
    pub const fn as_many(self, other: Weight, count: usize) -> usize {
        count * self.0 / other.0
    }
}

/// An operation on one machine word of a bit set.
pub(crate) const WORD: Weight = Weight(1);
/// One gate of a tape.
pub(crate) const GATE: Weight = Weight(2);
/// A test for inclusion between two small sets.
pub(crate) const SUBSET_TEST: Weight = Weight(2);
/// Reading and marking one item of a flat list.
pub(crate) const LIST_ITEM: Weight = Weight(4);
/// Visiting a clause, or comparing two behaviours.
pub(crate) const VISIT: Weight = Weight(8);
/// Matching one atom against another.
pub(crate) const MATCH: Weight = Weight(16);
/// A look-up in a hash table.
pub(crate) const LOOKUP: Weight = Weight(32);
/// An insertion into a hash table or a queue.
pub(crate) const INSERTION: Weight = Weight(64);
/// Building an atom, a rule or a production on the heap.
pub(crate) const ALLOCATION: Weight = Weight(128);
