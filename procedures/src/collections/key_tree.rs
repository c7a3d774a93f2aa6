//! Finds the subsets or the supersets of a set of bits among many.
//!
//! The keys lie in the leaves of a binary tree, whose every inner node divides them by one bit.
//! Invariant: each node knows the bits that all keys below it have, and those that any has. So a
//! search passes over a node below which no key can fit.

use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::id;

/// A set of bits.
pub(crate) type Key = u128;

id!(NodeId);

const ROOT: NodeId = NodeId::from_raw_unchecked(0);

/// A leaf with this many keys is divided.
const FULL_LEAF: usize = 24;

/// What a search is for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    SubsetsOf(Key),
    SupersetsOf(Key),
}

impl Wanted {
    /// Can a key fit that has the bits of `least`, and none beyond `most`?
    #[inline]
    pub fn admits(self, least: Key, most: Key) -> bool {
        match self {
            Wanted::SubsetsOf(key) => least & !key == 0,
            Wanted::SupersetsOf(key) => key & !most == 0,
        }
    }
}

struct Node {
    in_all: Key,
    in_any: Key,
    below: Below,
}

enum Below {
    /// Each with its number.
    Keys(Vec<(Key, usize)>),
    /// The keys without the bit, and those with it.
    Division { bit: u32, halves: [NodeId; 2] },
}

impl Node {
    fn leaf(keys: Vec<(Key, usize)>) -> Self {
        let in_all = keys.iter().fold(Key::MAX, |all, (key, _)| all & key);
        let in_any = keys.iter().fold(0, |any, (key, _)| any | key);
        Node { in_all, in_any, below: Below::Keys(keys) }
    }
}

fn has(key: Key, bit: u32) -> bool {
    key >> bit & 1 == 1
}

/// Distinct keys, numbered in the order of their arrival.
pub(super) struct KeyTree {
    nodes: IndexVec<NodeId, Node>,
    len: usize,
}

impl Default for KeyTree {
    fn default() -> Self {
        KeyTree { nodes: index_vec![Node::leaf(Vec::new())], len: 0 }
    }
}

impl KeyTree {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Adds a key that is not there yet.
    pub fn push(&mut self, key: Key) {
        let mut at = ROOT;
        loop {
            let node = &mut self.nodes[at];
            (node.in_all, node.in_any) = (node.in_all & key, node.in_any | key);
            match &mut node.below {
                Below::Division { bit, halves } => at = halves[usize::from(has(key, *bit))],
                Below::Keys(keys) => {
                    keys.push((key, self.len));
                    self.len += 1;
                    if keys.len() == FULL_LEAF {
                        let keys = std::mem::take(keys);
                        self.divide(at, keys);
                    }
                    return;
                }
            }
        }
    }

    /// Divides the keys of a leaf by the bit that comes nearest to halving them.
    fn divide(&mut self, leaf: NodeId, keys: Vec<(Key, usize)>) {
        let varying = self.nodes[leaf].in_any & !self.nodes[leaf].in_all;
        let count = |bit: u32| keys.iter().filter(|&&(key, _)| has(key, bit)).count();
        let bits = (0..Key::BITS).filter(|&bit| has(varying, bit));
        let bit = bits.min_by_key(|&bit| count(bit).abs_diff(FULL_LEAF / 2));
        let bit = bit.expect("distinct keys differ in some bit");
        let (with, without) = keys.into_iter().partition(|&(key, _)| has(key, bit));
        let halves = [without, with].map(|keys| self.nodes.push(Node::leaf(keys)));
        self.nodes[leaf].below = Below::Division { bit, halves };
    }

    /// Offers the number of each wanted key to `accept`, until that says yes. Counts the nodes and
    /// keys that it looks at in `tested`.
    pub fn any(
        &self,
        wanted: Wanted,
        tested: &mut usize,
        mut accept: impl FnMut(usize) -> bool,
    ) -> bool {
        let mut todo: SmallVec<[NodeId; 32]> = smallvec![ROOT];
        while let Some(at) = todo.pop() {
            let node = &self.nodes[at];
            *tested += 2;
            match &node.below {
                _ if !wanted.admits(node.in_all, node.in_any) => {}
                Below::Division { halves, .. } => todo.extend_from_slice(halves),
                Below::Keys(keys) => {
                    *tested += keys.len();
                    if keys.iter().any(|&(key, number)| wanted.admits(key, key) && accept(number)) {
                        return true;
                    }
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use forew_testing::random::seeded;
    use rand::RngExt;

    use super::*;
    use crate::collections::FxIndexSet;

    #[test]
    fn a_search_finds_what_a_scan_does() {
        let (mut random, mut found_in_all) = (seeded(3), 0);
        let mut draw = || random.random_range(0..1 << 12) * (1 | 1 << 100);
        let keys: FxIndexSet<Key> = (0..900).map(|_| draw()).collect();
        let mut tree = KeyTree::default();
        keys.iter().for_each(|&key| tree.push(key));
        for key in (0..200).map(|_| draw()) {
            for wanted in [Wanted::SubsetsOf(key), Wanted::SupersetsOf(key)] {
                let fits = |other: Key| match wanted {
                    Wanted::SubsetsOf(_) => other | key == key,
                    Wanted::SupersetsOf(_) => other & key == key,
                };
                let mut found = Vec::new();
                tree.any(wanted, &mut 0, |number| {
                    found.push(number);
                    false
                });
                found.sort_unstable();
                assert_eq!(found, Vec::from_iter((0..keys.len()).filter(|&at| fits(keys[at]))));
                found_in_all += found.len();
            }
        }
        assert!(found_in_all > 1000 && tree.nodes.len() > 50);
    }
}
