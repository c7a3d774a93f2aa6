//! The best claims at one position.
//!
//! Invariant: every claim that was ever offered is covered by one that is held.

use forew_logic::Stop;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::claim::{Claim, Depth};
use super::context::Context;
use crate::collections::antichain::Antichain;
use crate::collections::id;
use crate::evaluation::{BehaviourId, NOTHING};
use crate::weights::{INSERTION, LOOKUP, SUBSET_TEST};

id!(pub(super) ClaimId);

/// Most positions never get this many claims, and are spared the two indexes.
const FEW_CLAIMS: usize = 4;

#[derive(Default)]
pub(super) struct Position {
    /// All that were ever held. `None` is one that a better claim has displaced.
    claims: IndexVec<ClaimId, Option<Claim>>,
    /// Those that are held, once there have been more than a few.
    best: Antichain<ClaimId>,
    /// The greatest depth with which each cut and full behaviour has been offered since.
    offered: FxHashMap<(BehaviourId, BehaviourId), Depth>,
    /// Those to which the moves have been applied, each with when. Some may be displaced.
    expanded: SmallVec<[(ClaimId, u64); 1]>,
    /// A claim that covers all the expanded ones.
    floor: Option<Claim>,
}

impl Position {
    pub fn get(&self, id: ClaimId) -> Option<Claim> {
        self.claims[id]
    }

    pub fn floor(&self) -> Claim {
        self.floor.unwrap_or(Claim::whole(NOTHING))
    }

    pub fn claims(&self) -> impl Iterator<Item = Claim> + '_ {
        self.claims.iter().flatten().copied()
    }

    /// Forgets everything, and returns how many claims were held.
    pub fn clear(&mut self) -> usize {
        self.best.clear();
        self.offered.clear();
        self.expanded.clear();
        self.floor = None;
        self.claims.drain(..).flatten().count()
    }

    pub fn covers(&mut self, claim: Claim, context: &mut Context) -> Result<bool, Stop> {
        let Context { evaluation, budget, .. } = context;
        let key = claim.key(evaluation);
        let mut covers = |old: Option<Claim>| old.is_some_and(|old| old.covers(claim, evaluation));
        let is_covered = if self.is_indexed() {
            self.best.covers(key, |old| covers(self.claims[old]))
        } else {
            self.claims.iter().any(|&old| covers(old))
        };
        let search =
            LOOKUP.times(1) + SUBSET_TEST.times(std::mem::take(&mut self.best.keys_tested));
        budget.charge(search + evaluation.take_comparison_steps())?;
        Ok(is_covered)
    }

    /// Adds a claim unless it is covered.
    pub fn offer(&mut self, claim: Claim, context: &mut Context) -> Result<Option<ClaimId>, Stop> {
        if self.is_indexed() {
            let depth = self.offered.entry((claim.cut, claim.full)).or_insert(0);
            if std::mem::replace(depth, claim.depth.max(*depth)) >= claim.depth {
                return Ok(None);
            }
        }
        if self.covers(claim, context)? {
            return Ok(None);
        }
        let Context { evaluation, tally, .. } = context;
        let (key, id) = (claim.key(evaluation), self.claims.next_idx());
        let mut displace = |old: &mut Option<Claim>| {
            let displaced = old.take_if(|old| claim.covers(*old, evaluation));
            displaced.inspect(|_| tally.release(1)).is_some()
        };
        if self.is_indexed() {
            self.best.add(key, id, |old| displace(&mut self.claims[old]));
        } else {
            self.claims.iter_mut().for_each(|old| _ = displace(old));
        }
        self.hold(claim, context).map(Some)
    }

    /// Adds a claim that is known to be incomparable with those that are held.
    pub fn assume(&mut self, claim: Claim, context: &mut Context) -> Result<ClaimId, Stop> {
        if self.is_indexed() {
            self.best.push(claim.key(context.evaluation), self.claims.next_idx());
        }
        self.hold(claim, context)
    }

    fn hold(&mut self, claim: Claim, context: &mut Context) -> Result<ClaimId, Stop> {
        debug_assert!(context.evaluation.is_weaker_uncharged(claim.cut, claim.full));
        context.tally.hold();
        context.budget.charge(INSERTION.times(2) + context.evaluation.take_comparison_steps())?;
        let id = self.claims.push(Some(claim));
        if self.claims.len() == FEW_CLAIMS {
            for (id, held) in self.claims.iter_enumerated() {
                held.inspect(|held| self.best.push(held.key(context.evaluation), id));
            }
        }
        Ok(id)
    }

    fn is_indexed(&self) -> bool {
        self.claims.len() >= FEW_CLAIMS
    }

    pub fn mark_expanded(&mut self, id: ClaimId, claim: Claim, time: u64, context: &mut Context) {
        self.expanded.push((id, time));
        let floor = self.floor.unwrap_or(claim);
        let [cut, full] = [(floor.cut, claim.cut), (floor.full, claim.full)]
            .map(|(old, new)| context.evaluation.common_facts(old, new));
        self.floor = Some(Claim { cut, full, depth: Depth::MAX });
    }

    /// The claims that were expanded by `time` and are still held, latest first.
    pub fn expanded(&self, time: u64) -> impl Iterator<Item = Claim> + '_ {
        let count = self.expanded.partition_point(|&(_, at)| at <= time);
        self.expanded[..count].iter().rev().filter_map(|&(id, _)| self.claims[id])
    }

    /// Drops the displaced claims from the list of expanded ones, and returns its length.
    pub fn tidy(&mut self) -> usize {
        self.expanded.retain(|&mut (id, _)| self.claims[id].is_some());
        self.expanded.len()
    }
}
