//! Sets of atoms that a derivation assumes from above.

use smallvec::SmallVec;

use super::behaviour::bits;

pub(super) trait Premise: Clone + Ord + Default {
    fn single(atom: u32) -> Self;
    fn union(&self, other: &Self) -> Self;
    fn is_subset(&self, other: &Self) -> bool;
    fn len(&self) -> u32;
    /// Ascending.
    fn atoms(&self) -> impl Iterator<Item = u32>;
}

/// For goals that read at most 64 atoms.
impl Premise for u64 {
    fn single(atom: u32) -> Self {
        1 << atom
    }

    fn union(&self, other: &Self) -> Self {
        self | other
    }

    fn is_subset(&self, other: &Self) -> bool {
        self & !other == 0
    }

    fn len(&self) -> u32 {
        self.count_ones()
    }

    fn atoms(&self) -> impl Iterator<Item = u32> {
        bits(*self)
    }
}

/// For goals that read many atoms, of which one premise holds few.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sparse {
    signature: u64,
    atoms: SmallVec<[u32; 6]>,
}

impl Premise for Sparse {
    fn single(atom: u32) -> Self {
        Sparse { signature: 1 << (atom % 64), atoms: SmallVec::from_slice(&[atom]) }
    }

    fn union(&self, other: &Self) -> Self {
        let mut atoms = SmallVec::from_slice(&self.atoms);
        for &atom in &other.atoms {
            if let Err(at) = atoms.binary_search(&atom) {
                atoms.insert(at, atom);
            }
        }
        Sparse { signature: self.signature | other.signature, atoms }
    }

    #[inline]
    fn is_subset(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.atoms.iter().all(|atom| other.atoms.contains(atom))
    }

    fn len(&self) -> u32 {
        self.atoms.len() as u32
    }

    fn atoms(&self) -> impl Iterator<Item = u32> {
        self.atoms.iter().copied()
    }
}
