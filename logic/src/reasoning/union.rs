//! A union of CQs that is kept minimal.

use rustc_hash::FxHashMap;

use super::cores::core_modulo;
use super::hierarchy::Equality;
use super::homomorphism::{Matcher, Target};
use super::index::{Feature, Index, offered_features, required_features};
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
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `cq` unless a member maps to it, and drops the members to which it maps. Says whether it was added.
    ///
    /// A stop leaves the union as it was.
    pub fn insert(&mut self, cq: Cq, budget: &mut Budget) -> Result<bool, Stop> {
        let cq = normalise(cq);
        if self.index.subsumes(&cq, 0, &Equality, budget)? {
            return Ok(false);
        }
        let mut matcher = Matcher::default();
        let cq = core_modulo(cq, &Equality, &mut matcher, budget)?;
        for member in self.more_specific(&cq, &mut matcher, budget)? {
            self.index.take(member);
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

    fn more_specific(
        &self,
        cq: &Cq,
        matcher: &mut Matcher,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Stop> {
        let features = required_features(cq);
        let signature = features.iter().fold(0, |signature, &feature| signature | bit(feature));
        let everyone: Vec<u32> =
            if features.is_empty() { (0..self.index.end() as u32).collect() } else { Vec::new() };
        let holders =
            features.iter().map(|feature| self.holders.get(feature).map_or(&[][..], Vec::as_slice));
        let candidates = holders.min_by_key(|holders| holders.len()).unwrap_or(&everyone);
        budget.charge(2 * features.len() + candidates.len() / 16)?;
        let mut found = Vec::new();
        for member in candidates.iter().map(|&member| member as usize) {
            if signature & !self.signatures[member] == 0
                && let Some(specific) = self.index.get(member)
                && matcher.maps_to(cq, &Target::new(specific), &Equality, budget)?
            {
                found.push(member);
            }
        }
        Ok(found)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Cq> {
        self.index.iter()
    }

    pub fn into_cqs(self) -> Vec<Cq> {
        self.index.into_cqs()
    }
}
