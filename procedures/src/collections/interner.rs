//! Gives equal values one id, in the order in which they are first met.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use index_vec::Idx;

use super::FxIndexSet;

#[derive(Clone, Debug)]
pub(crate) struct Interner<I, T>(FxIndexSet<T>, PhantomData<I>);

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner(FxIndexSet::default(), PhantomData)
    }
}

impl<I: Idx, T: Hash + Eq> Interner<I, T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn find(&self, value: &T) -> Option<I> {
        self.0.get_index_of(value).map(I::from_usize)
    }

    /// The value's id, and whether it is new.
    pub fn insert(&mut self, value: T) -> (I, bool) {
        let (index, is_new) = self.0.insert_full(value);
        (I::from_usize(index), is_new)
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.0.iter().enumerate().map(|(index, value)| (I::from_usize(index), value))
    }
}

impl<I, T: Hash + Eq> FromIterator<T> for Interner<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Interner(values.into_iter().collect(), PhantomData)
    }
}

impl<I: Idx, T> Index<I> for Interner<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}
