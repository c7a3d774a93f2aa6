//! Antichains: sets that keep only their least elements.

use smallvec::{Array, SmallVec};

use super::FxIndexMap;
pub(crate) use super::key_tree::Key;
use super::key_tree::{KeyTree, Wanted};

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

/// Up to this many keys are quicker to scan than to index.
const FEW_KEYS: usize = 32;

type Items<T> = SmallVec<[T; 2]>;

/// The items whose keys have the same number of bits.
struct Layer<T> {
    /// A key stays for a while after its last item has gone, since the tree has its number.
    by_key: FxIndexMap<Key, Items<T>>,
    /// How many times that has happened.
    emptied: usize,
    /// It takes in new keys only when it is searched, and many layers never are.
    tree: Option<Box<KeyTree>>,
}

impl<T> Default for Layer<T> {
    fn default() -> Self {
        Layer { by_key: FxIndexMap::default(), emptied: 0, tree: None }
    }
}

impl<T> Layer<T> {
    /// Offers the items of each wanted key to `accept`, until that says yes.
    #[inline]
    fn any(
        &mut self,
        wanted: Wanted,
        tested: &mut usize,
        mut accept: impl FnMut(&mut Items<T>) -> bool,
    ) -> bool {
        if self.by_key.len() <= FEW_KEYS {
            *tested += self.by_key.len();
            let mut all = self.by_key.iter_mut();
            return all.any(|(&key, items)| wanted.admits(key, key) && accept(items));
        }
        let tree = self.tree.get_or_insert_default();
        self.by_key[tree.len()..].keys().for_each(|&key| tree.push(key));
        tree.any(wanted, tested, |number| accept(&mut self.by_key[number]))
    }

    /// Drops each item that `is_above` one with this key, which is smaller than those here.
    fn drop_above(&mut self, key: Key, tested: &mut usize, is_above: &mut impl FnMut(&T) -> bool) {
        let mut emptied = 0;
        self.any(Wanted::SupersetsOf(key), tested, |items| {
            let had_some = !items.is_empty();
            items.retain(|old| !is_above(old));
            emptied += usize::from(had_some && items.is_empty());
            false
        });
        self.emptied += emptied;
        if 2 * self.emptied > self.by_key.len() {
            self.by_key.retain(|_, items| !items.is_empty());
            (self.emptied, self.tree) = (0, None);
        }
    }
}

/// An antichain that may be long. Each item has a [`Key`] that grows with it: if one item is at
/// most another, so is its key.
///
/// Only items whose keys include one another are compared. Among keys of the same size that takes
/// one look-up, and the widest antichains are of that kind. A [`KeyTree`] finds the others.
pub(crate) struct Antichain<T> {
    /// By ascending size of key.
    layers: Vec<(u32, Layer<T>)>,
    /// The keys that were tested since this was last taken.
    pub keys_tested: usize,
}

impl<T> Default for Antichain<T> {
    fn default() -> Self {
        Antichain { layers: Vec::new(), keys_tested: 0 }
    }
}

impl<T: Copy> Antichain<T> {
    #[cfg(test)]
    fn iter(&self) -> impl Iterator<Item = T> + '_ {
        self.layers.iter().flat_map(|(_, layer)| layer.by_key.values().flatten().copied())
    }

    pub fn clear(&mut self) {
        self.layers.clear();
    }

    /// Is some item at most the one with this `key`? `is_below` says that of a candidate.
    pub fn covers(&mut self, key: Key, mut is_below: impl FnMut(T) -> bool) -> bool {
        // What covers one item tends to cover the next, so it moves towards the front.
        let mut has_cover = |items: &mut Items<T>| {
            items
                .iter()
                .position(|&item| is_below(item))
                .inspect(|&at| items.swap(at, at / 2))
                .is_some()
        };
        let size = key.count_ones();
        for (layer_size, layer) in self.layers.iter_mut().take_while(|(other, _)| *other <= size) {
            if *layer_size == size {
                return layer.by_key.get_mut(&key).is_some_and(has_cover);
            }
            if layer.any(Wanted::SubsetsOf(key), &mut self.keys_tested, &mut has_cover) {
                return true;
            }
        }
        false
    }

    /// Adds an item that is not [covered](Self::covers), and drops each one that `is_above` it.
    pub fn add(&mut self, key: Key, item: T, mut is_above: impl FnMut(T) -> bool) {
        let at = self.layer_of(key);
        let same = self.layers[at].1.by_key.entry(key).or_default();
        same.retain(|old| !is_above(*old));
        same.push(item);
        for (_, layer) in &mut self.layers[at + 1..] {
            layer.drop_above(key, &mut self.keys_tested, &mut |&old| is_above(old));
        }
    }

    /// Adds an item that is known to be incomparable with all others.
    pub fn push(&mut self, key: Key, item: T) {
        let at = self.layer_of(key);
        self.layers[at].1.by_key.entry(key).or_default().push(item);
    }

    /// The position of the layer for keys of this size, which is made if there is none.
    fn layer_of(&mut self, key: Key) -> usize {
        let size = key.count_ones();
        let at = self.layers.partition_point(|&(other, _)| other < size);
        if self.layers.get(at).is_none_or(|&(other, _)| other != size) {
            self.layers.insert(at, (size, Layer::default()));
        }
        at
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
        for seed in 0..12 {
            let mut random = seeded(seed);
            let sets: Vec<u16> = (0..600)
                .map(|_| random.random_range(0..1 << 14) | random.random_range(0..1 << 14))
                .collect();
            let (mut short, mut long) = (SmallVec::<[u16; 4]>::new(), Antichain::default());
            for &set in &sets {
                // A key that loses bits, so that items with equal keys must be compared.
                let key = Key::from((set | set >> 12) & 4095);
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
