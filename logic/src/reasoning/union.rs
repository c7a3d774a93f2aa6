//! A union of CQs that is kept minimal.
//!
//! # Invariant
//! Each member is a core, no member maps to another, and some member maps to each CQ that was put
//! in. A CQ enters only if no member maps to it, and then drops the members to which it maps.

use rustc_hash::FxHashMap;

use super::hierarchy::Equality;
use super::homomorphism::{Matcher, Target};
use super::index::{CROWD, Feature, Index, offered_features, required_features};
use super::joints::Joints;
use super::shape::normalise;
use crate::{Budget, Cq, Stop};

/// The most general of the CQs put in, in the order in which they came.
///
/// Each is kept as its core, with its variables numbered from 0, answer first.
#[derive(Clone, Debug, Default)]
pub struct MinimalUnion {
    index: Index,
    /// Per feature, the members that have it, ascending. Dropped members stay listed.
    holders: FxHashMap<Feature, Vec<u32>>,
    /// Per member, one bit for each of its features.
    signatures: Vec<u128>,
    len: usize,
}

fn bit(feature: Feature) -> u128 {
    1 << (feature % 127)
}

impl MinimalUnion {
    /// The empty union.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `cq` unless a member maps to it, and drops the members to which it maps. Says whether
    /// it was added.
    ///
    /// A stop leaves the union as it was.
    pub fn insert(&mut self, cq: Cq, budget: &mut Budget) -> Result<bool, Stop> {
        let Some(cq) = self.index.new_core(&normalise(cq), &Equality, budget)? else {
            return Ok(false);
        };
        for member in self.more_specific(&cq, budget)? {
            self.index.remove(member);
            self.len -= 1;
        }
        let member = self.index.end() as u32;
        let mut signature = 0;
        offered_features(&cq, &Equality, |feature| {
            signature |= bit(feature);
            let holders = self.holders.entry(feature).or_default();
            if holders.last() != Some(&member) {
                holders.push(member);
            }
        });
        self.signatures.push(signature);
        self.index.push(cq);
        self.len += 1;
        Ok(true)
    }

    /// The members to which `cq` maps. They have its rarest feature, so only those are tried.
    fn more_specific(&self, cq: &Cq, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        let features = required_features(cq);
        let signature = features.iter().fold(0, |signature, &feature| signature | bit(feature));
        let everyone: Vec<u32> =
            if features.is_empty() { (0..self.index.end() as u32).collect() } else { Vec::new() };
        let holders =
            features.iter().map(|feature| self.holders.get(feature).map_or(&[][..], Vec::as_slice));
        let candidates = holders.min_by_key(|holders| holders.len()).unwrap_or(&everyone);
        budget.charge(2 * features.len() + candidates.len() / 16)?;
        let mut candidates: Vec<usize> = (candidates.iter().map(|&member| member as usize))
            .filter(|&member| signature & !self.signatures[member] == 0)
            .collect();
        if candidates.len() >= CROWD {
            budget.charge(candidates.len() / 8)?;
            let joints = Joints::of(cq);
            candidates.retain(|&at| self.index.joints(at).is_some_and(|of| joints.may_map_to(of)));
        }
        let mut matcher = Matcher::default();
        let mut found = Vec::new();
        for member in candidates {
            if let Some(specific) = self.index.get(member)
                && matcher.maps_to(cq, &Target::new(specific), &Equality, budget)?
            {
                found.push(member);
            }
        }
        Ok(found)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Has it no member?
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The member that was added last.
    pub fn newest(&self) -> Option<&Cq> {
        self.index.get(self.index.end().checked_sub(1)?)
    }

    /// The members, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Cq> {
        self.index.iter()
    }

    /// The members, oldest first.
    pub fn into_cqs(self) -> Vec<Cq> {
        self.index.into_cqs()
    }
}
