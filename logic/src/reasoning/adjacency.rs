//! Lists of items by key, in one array.

use smallvec::{SmallVec, smallvec};

/// Up to `INLINE` keys and items need no allocation, which counts where one is built for every CQ.
pub(super) struct Adjacency<T, const INLINE: usize = 0> {
    /// The items of a key lie between its start and that of the next key.
    starts: SmallVec<[u32; INLINE]>,
    items: SmallVec<[T; INLINE]>,
}

impl<T: Copy, const INLINE: usize> Adjacency<T, INLINE> {
    /// `pairs` gives (key, item), and is read more than once. Each list keeps its order.
    pub fn new<I: Iterator<Item = (usize, T)>>(keys: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts: SmallVec<[u32; INLINE]> = smallvec![0; keys + 2];
        pairs().for_each(|(key, _)| starts[key + 2] += 1);
        for key in 2..keys + 2 {
            starts[key] += starts[key - 1];
        }
        let mut items = match pairs().next() {
            Some((_, filler)) => smallvec![filler; starts[keys + 1] as usize],
            None => SmallVec::new(),
        };
        // Each start is one place late so far. Filling a list turns it into the start of the next.
        pairs().for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        Adjacency { starts, items }
    }

    pub fn of(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
