//! Positions that hold antichains of claims, and moves that make new claims from old ones.
//!
//! Invariant: for every move and every two expanded claims that are still held, what the move makes
//! of them is covered at its target, or a task in the queue will see to that. Steps are monotone,
//! so once the queue is empty the positions cover everything that the moves can make.
//!
//! A move with many claims on both sides has quadratically many results, and most are useless. So a
//! new claim first looks for a sibling that adds nothing to it, such as the same tree seen from
//! another goal: no other can do better. Failing that, the product waits, and is skipped if even
//! the siblings' *floor*, the facts that they all have, makes nothing new by then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::Stop;
use index_vec::{IndexVec, index_vec};

use super::claim::{Claim, Cuts, Depth};
use super::context::{Context, Tally};
use super::position::{ClaimId, Position};
use crate::collections::{Adjacency, id};
use crate::evaluation::NOTHING;
use crate::grammar::{GoalId, ProductionId, Side};
use crate::weights::{INSERTION, SUBSET_TEST};

id!(pub(super) PositionId);
id!(MoveId);

/// The rest of a product waits for the claims that are up to this many times as heavy as its own.
const PATIENCE: u32 = 2;

/// Up to this many siblings, making every move is cheaper than looking for a way round that.
const FEW: usize = 4;

/// Where a move takes one child from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Position(PositionId),
    /// A goal further down.
    Settled(GoalId),
    /// The production has no such child.
    Absent,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub production: ProductionId,
    pub target: PositionId,
    pub sources: [Source; 2],
}

/// Light tasks come first, and then deep ones, since their claims displace others.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    weight: Reverse<u32>,
    depth: Depth,
    time: Reverse<u64>,
    position: PositionId,
    claim: ClaimId,
    /// The move that the claim has yet to make with earlier siblings. `None` expands the claim.
    product: Option<(MoveId, Side)>,
}

pub(super) struct Arena {
    positions: IndexVec<PositionId, Position>,
    moves: IndexVec<MoveId, Move>,
    /// The moves that have each position as a source.
    uses: Adjacency<PositionId, (MoveId, Side)>,
    queue: BinaryHeap<Task>,
    /// Counts tasks and expansions.
    now: u64,
    /// The most claims that a position may expand, and how many each has.
    breadth: usize,
    expansions: IndexVec<PositionId, usize>,
    /// Whether the breadth has kept a claim from being expanded, which voids the invariant.
    pub is_cut_short: bool,
    pub cuts: Cuts,
    siblings: Vec<Claim>,
}

impl Arena {
    pub fn new(positions: usize, moves: impl IntoIterator<Item = Move>, breadth: usize) -> Self {
        let moves: IndexVec<MoveId, Move> = moves.into_iter().collect();
        let uses = moves.iter_enumerated().flat_map(|(id, Move { sources, .. })| {
            Side::BOTH.into_iter().filter_map(move |side| match sources[side] {
                Source::Position(position) => Some((position, (id, side))),
                Source::Settled(_) | Source::Absent => None,
            })
        });
        Arena {
            positions: std::iter::repeat_with(Position::default).take(positions).collect(),
            uses: Adjacency::new(positions, uses),
            moves,
            queue: BinaryHeap::new(),
            now: 0,
            breadth,
            expansions: index_vec![0; positions],
            is_cut_short: false,
            cuts: Cuts::Computed,
            siblings: Vec::new(),
        }
    }

    pub fn claims(&self, position: PositionId) -> impl Iterator<Item = Claim> + '_ {
        self.positions[position].claims()
    }

    /// The claims to which the moves have been applied, latest first.
    pub fn expanded(&self, position: PositionId) -> impl Iterator<Item = Claim> + '_ {
        self.positions[position].expanded(self.now)
    }

    pub fn floor(&self, position: PositionId) -> Claim {
        self.positions[position].floor()
    }

    /// Drops all claims.
    pub fn clear(&mut self, tally: &mut Tally) {
        self.queue.clear();
        self.positions.iter_mut().for_each(|position| tally.release(position.clear()));
        self.renew_breadth();
    }

    pub fn renew_breadth(&mut self) {
        self.expansions.raw.fill(0);
    }

    /// Adds a claim of an antichain to which the moves add nothing, before any other is offered.
    pub fn assume(
        &mut self,
        position: PositionId,
        claim: Claim,
        context: &mut Context,
    ) -> Result<(), Stop> {
        let id = self.positions[position].assume(claim, context)?;
        self.positions[position].mark_expanded(id, claim, self.now, context);
        Ok(())
    }

    /// Adds a claim unless it is covered, and says whether it was added.
    pub fn offer(
        &mut self,
        position: PositionId,
        claim: Claim,
        context: &mut Context,
    ) -> Result<bool, Stop> {
        let Some(id) = self.positions[position].offer(claim, context)? else { return Ok(false) };
        self.now += 1;
        let (weight, time) = (Reverse(claim.weight(context.evaluation)), Reverse(self.now));
        self.queue.push(Task {
            weight,
            depth: claim.depth,
            time,
            position,
            claim: id,
            product: None,
        });
        Ok(true)
    }

    /// Applies the moves that have no position as a source.
    pub fn seed(&mut self, context: &mut Context) -> Result<(), Stop> {
        for id in self.moves.indices() {
            let sources = self.moves[id].sources;
            if !sources.iter().any(|source| matches!(source, Source::Position(_))) {
                self.gather(sources[Side::Left], self.now, context)?;
                for claim in std::mem::take(&mut self.siblings) {
                    self.multiply(id, Side::Left, claim, self.now, context)?;
                }
            }
        }
        Ok(())
    }

    pub fn is_saturated(&self) -> bool {
        self.queue.is_empty()
    }

    /// Does the next task. Returns the claim that this expanded, if any.
    pub fn work(&mut self, context: &mut Context) -> Result<Option<(PositionId, Claim)>, Stop> {
        context.budget.charge(INSERTION.times(1))?;
        let Some(task) = self.queue.pop() else { return Ok(None) };
        let Some(claim) = self.positions[task.position].get(task.claim) else { return Ok(None) };
        if let Some((id, side)) = task.product {
            self.multiply(id, side, claim, task.time.0, context)?;
            return Ok(None);
        }
        if self.expansions[task.position] == self.breadth {
            self.is_cut_short = true;
            return Ok(None);
        }
        self.expansions[task.position] += 1;
        self.expand(&task, claim, context)?;
        Ok(Some((task.position, claim)))
    }

    fn expand(&mut self, task: &Task, claim: Claim, context: &mut Context) -> Result<(), Stop> {
        self.now += 1;
        let time = self.now;
        self.positions[task.position].mark_expanded(task.claim, claim, time, context);
        for index in 0..self.uses[task.position].len() {
            let (id, side) = self.uses[task.position][index];
            if self.floor_of_many(self.moves[id].sources[side.other()], context).is_none() {
                self.multiply(id, side, claim, time, context)?;
            } else if !self.try_idle_sibling(id, side, claim, context)? {
                let weight = Reverse(task.weight.0.saturating_mul(PATIENCE));
                self.queue.push(Task {
                    weight,
                    time: Reverse(time),
                    product: Some((id, side)),
                    ..*task
                });
            }
        }
        Ok(())
    }

    /// Makes the move with a sibling that seems to add nothing to `claim`. Says whether no sibling
    /// can do better than has now been done.
    fn try_idle_sibling(
        &mut self,
        id: MoveId,
        side: Side,
        claim: Claim,
        context: &mut Context,
    ) -> Result<bool, Stop> {
        let Move { production, target, sources } = self.moves[id];
        let Some(alone) =
            context.step(self.cuts, production, side.arrange(claim, Claim::whole(NOTHING)))?
        else {
            return Ok(true);
        };
        if self.positions[target].covers(alone, context)? {
            return Ok(true);
        }
        let known =
            context.evaluation.outline_beside(production, side, claim.full, context.budget)?;
        self.gather(sources[side.other()], self.now, context)?;
        let is_idle = |sibling: &&Claim| {
            sibling.depth >= claim.depth && context.evaluation.outline(sibling.full) & !known == 0
        };
        let Some(&sibling) = self.siblings.iter().find(is_idle) else { return Ok(false) };
        Ok(self.make(id, side.arrange(claim, sibling), context)? == Some(alone))
    }

    /// Makes a move with `claim` on one side, and each claim up to `time` on the other.
    fn multiply(
        &mut self,
        id: MoveId,
        side: Side,
        claim: Claim,
        time: u64,
        context: &mut Context,
    ) -> Result<(), Stop> {
        let Move { production, target, sources } = self.moves[id];
        let mut best_possible = None;
        if let Some(floor) = self.floor_of_many(sources[side.other()], context) {
            best_possible = context.step(self.cuts, production, side.arrange(claim, floor))?;
            match best_possible {
                Some(best) if !self.positions[target].covers(best, context)? => {}
                _ => return Ok(()),
            }
        }
        self.gather(sources[side.other()], time, context)?;
        for index in 0..self.siblings.len() {
            let made = self.make(id, side.arrange(claim, self.siblings[index]), context)?;
            if made.is_some() && made == best_possible {
                break;
            }
        }
        Ok(())
    }

    /// A claim that covers all those of `source`, if it has more than a few.
    fn floor_of_many(&self, source: Source, context: &Context) -> Option<Claim> {
        match source {
            Source::Position(position) => {
                self.expanded(position).nth(FEW).map(|_| self.floor(position))
            }
            Source::Settled(goal) => {
                context.limits[goal].get(FEW).map(|_| Claim::whole(context.floors[goal]))
            }
            Source::Absent => None,
        }
    }

    /// Puts the claims that `source` had at `time` into `siblings`.
    fn gather(&mut self, source: Source, time: u64, context: &mut Context) -> Result<(), Stop> {
        self.siblings.clear();
        match source {
            Source::Position(position) => {
                context.budget.charge(SUBSET_TEST.times(self.positions[position].tidy()))?;
                self.siblings.extend(self.positions[position].expanded(time));
            }
            Source::Settled(goal) => {
                self.siblings.extend(context.limits[goal].iter().copied().map(Claim::whole))
            }
            Source::Absent => self.siblings.push(Claim::whole(NOTHING)),
        }
        Ok(())
    }

    #[inline]
    fn make(
        &mut self,
        id: MoveId,
        children: [Claim; 2],
        context: &mut Context,
    ) -> Result<Option<Claim>, Stop> {
        context.tally.transitions += 1;
        let made = context.step(self.cuts, self.moves[id].production, children)?;
        if let Some(made) = made {
            self.offer(self.moves[id].target, made, context)?;
        }
        Ok(made)
    }
}
