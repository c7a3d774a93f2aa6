//! A quick proof that one CQ does not map to another over the same predicates.
//!
//! A *slot* is a position of a predicate, and a *joint* is two slots that hold one term. The path
//! `r(X,Y), s(Y,Z)` has one joint: the second slot of `r` with the first of `s`. A homomorphism
//! keeps joints, so it does not map to `s(X,Y), r(Y,Z)`.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{Cq, Term};

/// One bit for each joint of a CQ. Two joints that share a bit only let a candidate through.
#[derive(Clone, Copy, Debug)]
pub(super) struct Joints(u128);

impl Joints {
    pub fn of(cq: &Cq) -> Self {
        let mut slots: SmallVec<[(Term, (u32, u32)); 32]> = SmallVec::new();
        for atom in &cq.body {
            slots.extend((0..).zip(&atom.terms).map(|(at, &term)| (term, (atom.predicate.0, at))));
        }
        slots.sort_unstable();
        slots.dedup();
        let mut bits = 0;
        for (index, &(term, first)) in slots.iter().enumerate() {
            for &(_, second) in slots[index + 1..].iter().take_while(|other| other.0 == term) {
                bits |= 1 << (FxBuildHasher.hash_one((first, second)) % 128);
            }
            // This keeps a term in thousands of slots from taking quadratic time.
            if bits == u128::MAX {
                break;
            }
        }
        Joints(bits)
    }

    /// `false` proves that the CQ of `self` does not map to that of `specific`.
    pub fn may_map_to(self, specific: Joints) -> bool {
        self.0 & !specific.0 == 0
    }
}
