//! The inner greatest fixpoint: segments of proof trees that can be stacked for ever.
//!
//! A *segment* is a piece of a proof tree from a start down to its holes, which are joints (see
//! [`super::joints`]). A derivation on k names uses no new name of one of k + 1 layers, so only
//! atoms on old names pass at the holes of that layer. So the cut of a claim that is good for every
//! depth is a limit behaviour. For `a(X) :- r(X,Y), a(Y)`, the segment `r(0,1)` keeps no name, and
//! `a(1)` does not cross it: the stack has the full behaviour `a(0)`, and a cut that gives nothing.
//!
//! Invariant: `stacks` covers the claims of all trees with so many layers as there have been so
//! far, and only those. More layers leave fewer claims, so the passes end.
//!
//! A *pass* adds `stride` layers at once, by counting them in the claims' depths. Where one layer
//! removes only a few claims, as on a counter, a deep claim then spares the work on all the
//! shallower copies of itself.
//!
//! The full game first ignores the cuts, and only asks which trees can be stacked without entailing
//! the query. Those claims cover the true ones and are far fewer, and often none is left. Once they
//! stop getting fewer, it goes on from the fewest with the cuts, which let whole trees cover some.

use forew_logic::Stop;
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::Attempt;
use super::arena::{Arena, PositionId};
use super::claim::{Claim, Cuts, Depth};
use super::context::Context;
use super::joints::{Board, Joint};
use crate::evaluation::{BehaviourId, NOTHING};
use crate::grammar::GoalId;
use crate::weights::{INSERTION, LOOKUP};

/// The stride grows by this factor after a pass that kept most of its claims.
const STRIDE_GROWTH: Depth = 16;

/// A pass that ignores the cuts is given up once it holds this many times its first claims.
const MOST_GROWTH_WITHOUT_CUTS: u64 = 4;

/// Passes that are cut short may never settle, so a search gives up after this many.
const MOST_ROUGH_PASSES: usize = 8;

pub(super) struct Segments {
    arena: Arena,
    goals: IndexVec<PositionId, GoalId>,
    joints: IndexVec<PositionId, Vec<Joint>>,
    /// The starts and claims that this pass builds on, with the depth 0. None is whole.
    stacks: Vec<(PositionId, Claim)>,
    stride: Depth,
    /// The passes of this search that were cut short, or came after one that was.
    rough_passes: usize,
    /// The count of held claims at which this pass stops ignoring the cuts.
    most_without_cuts: u64,
    /// How each search starts.
    attempt: Attempt,
}

impl Segments {
    pub fn new(Board { goals, moves, joints }: Board, attempt: Attempt) -> Self {
        Segments {
            arena: Arena::new(goals.len(), moves, attempt.breadth),
            goals,
            joints,
            stacks: Vec::new(),
            stride: 1,
            rough_passes: 0,
            most_without_cuts: 0,
            attempt,
        }
    }

    pub fn is_cut_short(&self) -> bool {
        self.arena.is_cut_short
    }

    /// Starts a search for stacks over the subtrees that are known so far.
    pub fn start(&mut self, context: &mut Context) -> Result<(), Stop> {
        let no_segment = |start: PositionId| {
            let known = context.limits[self.goals[start]].iter().filter(|&&full| full != NOTHING);
            known.map(move |&full| (start, Claim { cut: NOTHING, full, depth: 0 }))
        };
        self.stacks = self.joints.indices().flat_map(no_segment).collect();
        (self.arena.cuts, self.stride) = (self.attempt.cuts, self.attempt.stride);
        self.rough_passes = 0;
        self.start_pass(context)
    }

    /// The limit behaviours of ever taller stacks. `None` says that the work has paused.
    pub fn resume(
        &mut self,
        context: &mut Context,
    ) -> Result<Option<Vec<(GoalId, BehaviourId)>>, Stop> {
        while !context.must_pause() {
            if self.arena.cuts == Cuts::Ignored && context.tally.held > self.most_without_cuts {
                self.compute_cuts();
                self.start_pass(context)?;
            } else if !self.arena.is_saturated() {
                if let Some((position, claim)) = self.arena.work(context)?
                    && position.index() < self.joints.len()
                    && self.stride > 1
                    && !claim.is_whole()
                {
                    self.attach(position, claim, context)?;
                }
            } else if !self.finish_pass(context)? {
                self.start_pass(context)?;
            } else if self.arena.cuts == Cuts::Ignored {
                self.compute_cuts();
                self.start_pass(context)?;
            } else {
                self.arena.clear(context.tally);
                return Ok(Some(
                    self.stacks
                        .iter()
                        .map(|&(start, claim)| (self.goals[start], claim.cut))
                        .collect(),
                ));
            }
        }
        Ok(None)
    }

    fn compute_cuts(&mut self) {
        (self.arena.cuts, self.stride) = (Cuts::Computed, self.attempt.stride);
    }

    fn start_pass(&mut self, context: &mut Context) -> Result<(), Stop> {
        self.arena.clear(context.tally);
        let elsewhere = context.tally.held;
        self.most_without_cuts = elsewhere;
        context.budget.charge(LOOKUP.times(self.goals.len()))?;
        if self.stacks.is_empty() {
            return Ok(());
        }
        for (position, &goal) in self.goals.iter_enumerated() {
            for index in 0..context.limits[goal].len() {
                self.arena.assume(position, Claim::whole(context.limits[goal][index]), context)?;
            }
        }
        for index in 0..self.stacks.len() {
            self.attach(self.stacks[index].0, self.stacks[index].1, context)?;
        }
        self.most_without_cuts += MOST_GROWTH_WITHOUT_CUTS * (context.tally.held - elsewhere);
        Ok(())
    }

    /// Puts a stack into the holes of one more segment. That is also needed at the full depth,
    /// since such a stack may have displaced shallower ones before they got their turn.
    fn attach(
        &mut self,
        start: PositionId,
        stack: Claim,
        context: &mut Context,
    ) -> Result<(), Stop> {
        for joint in &self.joints[start] {
            let cut = if self.arena.cuts == Cuts::Ignored {
                NOTHING
            } else {
                cut_at(joint, stack, context)?
            };
            self.arena.offer(
                joint.position,
                Claim::new(cut, stack.full, self.stride.min(stack.depth + 1)),
                context,
            )?;
        }
        Ok(())
    }

    /// Keeps the claims that reached the stride, and says whether more layers would change nothing.
    fn finish_pass(&mut self, context: &mut Context) -> Result<bool, Stop> {
        let earlier = std::mem::take(&mut self.stacks);
        let before: FxHashSet<(PositionId, Claim)> = earlier.iter().copied().collect();
        let mut depths = FxHashSet::default();
        for start in self.joints.indices() {
            for claim in self.arena.claims(start).filter(|claim| !claim.is_whole()) {
                depths.insert(claim.depth);
                self.stacks.extend(
                    (claim.depth == self.stride).then_some((start, Claim { depth: 0, ..claim })),
                );
            }
        }
        self.stacks.sort_unstable_by_key(|&(start, claim)| (claim.full, claim.cut, start));
        context.budget.charge(INSERTION.times(before.len() + self.stacks.len()))?;
        let kept = self.stacks.iter().filter(|&stack| before.contains(stack)).count();
        // A depth at which no claim ends is a layer that removed nothing, and so would all further.
        let has_idle_layer = depths.len() < self.stride as usize;
        if 2 * kept > before.len() {
            self.stride = self.stride.saturating_mul(STRIDE_GROWTH).min(Depth::MAX - 1);
        }
        let is_stable = kept == before.len() || has_idle_layer;
        if !is_stable && self.arena.cuts == Cuts::Ignored && self.stacks.len() >= before.len() {
            self.compute_cuts();
            self.stacks = earlier;
        }
        self.rough_passes += usize::from(self.arena.is_cut_short);
        if !is_stable && self.rough_passes == MOST_ROUGH_PASSES {
            self.stacks.clear();
        }
        Ok(is_stable || self.stacks.is_empty())
    }
}

/// What a stack gives at a joint: its own cut, and all that it says of the names that are old
/// there.
fn cut_at(joint: &Joint, stack: Claim, context: &mut Context) -> Result<BehaviourId, Stop> {
    let Context { evaluation, budget, .. } = context;
    match evaluation.step(joint.old_names, [stack.full, NOTHING], budget)? {
        NOTHING => Ok(stack.cut),
        across => evaluation.step(joint.all_names, [stack.cut, across], budget),
    }
}
