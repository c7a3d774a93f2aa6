//! A list of values for each id, stored flat.

use std::marker::PhantomData;
use std::ops::Index;

use index_vec::Idx;

#[derive(Clone, Debug)]
pub(crate) struct Adjacency<K, V> {
    /// The list of key `k` is `values[starts[k]..starts[k + 1]]`.
    starts: Vec<usize>,
    values: Vec<V>,
    key: PhantomData<K>,
}

impl<K: Idx, V: Copy> Adjacency<K, V> {
    /// Each list keeps the order that its values have in `pairs`. All keys are below `keys`.
    pub fn new(keys: usize, pairs: impl IntoIterator<Item = (K, V)>) -> Self {
        let pairs: Vec<(K, V)> = pairs.into_iter().collect();
        let mut starts = vec![0; keys + 1];
        for (key, _) in &pairs {
            starts[key.index()] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut values: Vec<V> = pairs.iter().map(|&(_, value)| value).collect();
        for &(key, value) in pairs.iter().rev() {
            starts[key.index()] -= 1;
            values[starts[key.index()]] = value;
        }
        Adjacency { starts, values, key: PhantomData }
    }
}

impl<K: Idx, V> Index<K> for Adjacency<K, V> {
    type Output = [V];

    #[inline]
    fn index(&self, key: K) -> &[V] {
        &self.values[self.starts[key.index()]..self.starts[key.index() + 1]]
    }
}

#[cfg(test)]
mod tests {
    use forew_testing::random::seeded;
    use rand::RngExt;

    use super::*;

    crate::collections::id!(Key);

    #[test]
    fn each_list_is_what_a_filter_finds() {
        let mut random = seeded(1);
        let pairs: Vec<(Key, u8)> =
            (0..60).map(|_| (Key::new(random.random_range(0..40)), random.random())).collect();
        let lists = Adjacency::new(41, pairs.iter().copied());
        for key in (0..41).map(Key::new) {
            let filtered: Vec<u8> =
                pairs.iter().filter(|pair| pair.0 == key).map(|pair| pair.1).collect();
            assert_eq!(lists[key], filtered);
        }
    }
}
