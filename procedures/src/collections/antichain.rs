//! Antichains: sets that keep only their least elements.

use smallvec::{Array, SmallVec};

use super::FxIndexMap;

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

/// A set of bits that grows with its item: if one item is at most another, so is its key.
pub(crate) type Key = u128;

/// The items whose keys have the same number of bits, by key.
type Layer<T> = FxIndexMap<Key, SmallVec<[T; 2]>>;

/// An antichain that may be long, indexed by [`Key`].
///
/// Only items whose keys include one another are compared. Among keys of the same size that takes
/// one look-up, and the widest antichains are of that kind.
pub(crate) struct Antichain<T> {
    /// By ascending size of key.
    layers: SmallVec<[(u32, Layer<T>); 1]>,
    /// The keys that were tested since this was last taken.
    pub keys_tested: usize,
}

impl<T> Default for Antichain<T> {
    fn default() -> Self {
        Antichain { layers: SmallVec::new(), keys_tested: 0 }
    }
}

impl<T: Copy> Antichain<T> {
    #[cfg(test)]
    fn iter(&self) -> impl Iterator<Item = T> + '_ {
        self.layers.iter().flat_map(|(_, layer)| layer.values().flatten().copied())
    }

    pub fn clear(&mut self) {
        self.layers.clear();
    }

    /// Is some item at most the one with this `key`? `is_below` says that of a candidate.
    pub fn covers(&mut self, key: Key, mut is_below: impl FnMut(T) -> bool) -> bool {
        // What covers one item tends to cover the next, so it moves towards the front.
        let mut has_cover = |items: &mut SmallVec<[T; 2]>| {
            items
                .iter()
                .position(|&item| is_below(item))
                .inspect(|&at| items.swap(at, at / 2))
                .is_some()
        };
        let size = key.count_ones();
        for (layer_size, layer) in self.layers.iter_mut().take_while(|(other, _)| *other <= size) {
            if *layer_size == size {
                return layer.get_mut(&key).is_some_and(has_cover);
            }
            for (other, items) in layer {
                self.keys_tested += 1;
                if other & !key == 0 && has_cover(items) {
                    return true;
                }
            }
        }
        false
    }

    /// Adds an item that is not [covered](Self::covers), and drops each one that `is_above` it.
    pub fn add(&mut self, key: Key, item: T, mut is_above: impl FnMut(T) -> bool) {
        let size = key.count_ones();
        let at = self.layers.partition_point(|&(other, _)| other < size);
        if self.layers.get(at).is_none_or(|&(other, _)| other != size) {
            self.layers.insert(at, (size, Layer::default()));
        }
        let same = self.layers[at].1.entry(key).or_default();
        same.retain(|old| !is_above(*old));
        same.push(item);
        for (_, layer) in &mut self.layers[at + 1..] {
            self.keys_tested += layer.len();
            layer.retain(|other, items| {
                if key & !other == 0 {
                    items.retain(|old| !is_above(*old));
                }
                !items.is_empty()
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use forew_testing::random::seeded;
    use rand::RngExt;

    use super::*;

    #[test]
    fn both_kinds_keep_exactly_the_minimal_sets() {
        let within = |small: u16, large: u16| small & !large == 0;
        for seed in 0..40 {
            let mut random = seeded(seed);
            let sets: Vec<u16> = (0..150)
                .map(|_| random.random_range(0..1 << 10) | random.random_range(0..1 << 10))
                .collect();
            let (mut short, mut long) = (SmallVec::<[u16; 4]>::new(), Antichain::default());
            for &set in &sets {
                // A key that loses bits, so that items with equal keys must be compared.
                let key = Key::from((set | set >> 5) & 31);
                let is_new = !long.covers(key, |old| within(old, set));
                if is_new {
                    long.add(key, set, |old| within(set, old));
                }
                assert_eq!(insert(&mut short, set, |&small, &large| within(small, large)), is_new);
            }
            let sorted = |sets: &mut dyn Iterator<Item = u16>| {
                let mut sets: Vec<u16> = sets.collect();
                sets.sort_unstable();
                sets
            };
            let is_minimal =
                |&set: &u16| sets.iter().all(|&other| other == set || !within(other, set));
            let mut minimal = sorted(&mut sets.iter().copied().filter(is_minimal));
            minimal.dedup();
            assert_eq!(sorted(&mut short.into_iter()), minimal);
            assert_eq!(sorted(&mut long.iter()), minimal);
        }
    }
}
