//! Horn implications over dense numbers, stored flat.

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Implications {
    words: Vec<u32>,
    /// Where each premise starts, where its conclusion starts, and where that ends.
    spans: Vec<[u32; 3]>,
}

impl Implications {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The number of atoms in all premises and conclusions.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.spans.clear();
    }

    pub fn push(
        &mut self,
        premise: impl IntoIterator<Item = u32>,
        conclusion: impl IntoIterator<Item = u32>,
    ) {
        let start = self.words.len() as u32;
        self.words.extend(premise);
        let middle = self.words.len() as u32;
        self.words.extend(conclusion);
        self.spans.push([start, middle, self.words.len() as u32]);
    }

    #[inline]
    pub fn get(&self, index: usize) -> (&[u32], &[u32]) {
        let [start, middle, end] = self.spans[index];
        self.words[start as usize..end as usize].split_at((middle - start) as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u32], &[u32])> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Lets the implication at `index` be the last one pushed, and forgets that position.
    pub fn replace_with_last(&mut self, index: usize) {
        self.spans.swap_remove(index);
    }
}

/// One bit per atom, modulo 64. A subset's signature lies within its superset's.
pub(super) fn signature(atoms: &[u32]) -> u64 {
    atoms.iter().fold(0, |bits, atom| bits | 1 << (atom % 64))
}
