//! What the parts of one game share.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;

use super::claim::{Claim, Cuts};
use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{GoalId, ProductionId};

/// How much the game has done.
#[derive(Default)]
pub(super) struct Tally {
    pub held: u64,
    pub most_held: u64,
    pub transitions: u64,
}

impl Tally {
    pub fn hold(&mut self) {
        self.held += 1;
        self.most_held = self.most_held.max(self.held);
    }

    pub fn release(&mut self, count: usize) {
        self.held -= count as u64;
    }

    pub fn keep_only(&mut self, count: usize) {
        self.held = count as u64;
    }
}

pub(super) struct Context<'a> {
    pub evaluation: &'a mut Evaluation,
    pub budget: &'a mut Budget,
    /// Limit behaviours of each goal, as far as they are known.
    pub limits: &'a mut IndexVec<GoalId, Vec<BehaviourId>>,
    /// Per goal, the facts that all of those have.
    pub floors: &'a mut IndexVec<GoalId, BehaviourId>,
    pub tally: &'a mut Tally,
    /// The count of steps at which the work is to pause.
    pub pause: u64,
}

impl Context<'_> {
    pub fn must_pause(&self) -> bool {
        self.budget.steps() >= self.pause
    }

    /// The claim for a node with these `children`, unless its tree entails the query.
    #[inline]
    pub fn step(
        &mut self,
        cuts: Cuts,
        production: ProductionId,
        children: [Claim; 2],
    ) -> Result<Option<Claim>, Stop> {
        let [left, right] = children;
        let full = self.evaluation.step(production, [left.full, right.full], self.budget)?;
        if full == ENTAILS {
            return Ok(None);
        }
        let cut = if left.is_whole() && right.is_whole() {
            full
        } else if cuts == Cuts::Ignored {
            NOTHING
        } else {
            self.evaluation.step(production, [left.cut, right.cut], self.budget)?
        };
        Ok(Some(Claim::new(cut, full, left.depth.min(right.depth))))
    }
}
