//! Horn implications between atoms of type `A`, stored flat.

use index_vec::IndexVec;

use crate::collections::id;

id! {
    /// One implication of a list.
    pub(super) ClauseId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Implications<A> {
    atoms: Vec<A>,
    /// Where each premise starts, where its conclusion starts, and where that ends.
    spans: IndexVec<ClauseId, [u32; 3]>,
}

impl<A> Default for Implications<A> {
    fn default() -> Self {
        Implications { atoms: Vec::new(), spans: IndexVec::new() }
    }
}

impl<A> Implications<A> {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The number of atoms in all premises and conclusions.
    pub fn size(&self) -> usize {
        self.atoms.len()
    }

    pub fn clear(&mut self) {
        self.atoms.clear();
        self.spans.clear();
    }

    pub fn push(
        &mut self,
        premise: impl IntoIterator<Item = A>,
        conclusion: impl IntoIterator<Item = A>,
    ) -> ClauseId {
        let start = self.atoms.len() as u32;
        self.atoms.extend(premise);
        let middle = self.atoms.len() as u32;
        self.atoms.extend(conclusion);
        self.spans.push([start, middle, self.atoms.len() as u32])
    }

    /// The premise and the conclusion.
    #[inline]
    pub fn get(&self, clause: ClauseId) -> (&[A], &[A]) {
        let [start, middle, end] = self.spans[clause];
        self.atoms[start as usize..end as usize].split_at((middle - start) as usize)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> + use<A> {
        crate::collections::ids(self.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[A], &[A])> {
        self.ids().map(|clause| self.get(clause))
    }

    /// Lets `clause` be the last one pushed, and forgets that one's id.
    pub fn replace_with_last(&mut self, clause: ClauseId) {
        self.spans.swap_remove(clause);
    }
}
