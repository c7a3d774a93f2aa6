//! Small generic parts that know nothing of logic. Each is tested against a brute-force twin.

mod adjacency;
pub(crate) mod antichain;
mod components;
mod interner;
mod key_tree;

pub(crate) use adjacency::Adjacency;
pub(crate) use components::{ComponentId, Components};
pub(crate) use interner::Interner;

pub(crate) type FxIndexMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
pub(crate) type FxIndexSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Declares an id: a type of its own, which indexes an [`index_vec::IndexVec`] or an [`Interner`].
macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        index_vec::define_index_type! {
            $(#[$doc])*
            $visibility struct $name = u32;
        }
    };
}
pub(crate) use id;

/// The ids below `count`, ascending.
pub(crate) fn ids<I: index_vec::Idx>(count: usize) -> impl DoubleEndedIterator<Item = I> + Clone {
    (0..count).map(I::from_usize)
}
