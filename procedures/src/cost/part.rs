//! The outer least fixpoint, on one strongly connected set of goals.
//!
//! It alternates two things until neither adds a limit behaviour: closing the known ones under
//! steps, and looking for stacks of [`Segments`] over them.

use forew_logic::Stop;
use index_vec::IndexVec;

use super::Attempt;
use super::arena::{Arena, Move, PositionId, Source};
use super::claim::Claim;
use super::context::Context;
use super::joints::Board;
use super::segments::Segments;
use crate::evaluation::ENTAILS;
use crate::grammar::{GoalId, Grammar, Side};

pub(super) struct Part {
    /// Ascending.
    goals: IndexVec<PositionId, GoalId>,
    /// It holds whole claims only.
    trees: Arena,
    /// `None` where the goals have no cycle.
    segments: Option<Segments>,
    is_stacking: bool,
}

impl Part {
    /// It starts from the limit behaviours that are known, and builds on those further down.
    pub fn new(
        grammar: &Grammar,
        goals: &[GoalId],
        attempt: Attempt,
        context: &mut Context,
    ) -> Result<Self, Stop> {
        let goals: IndexVec<PositionId, GoalId> = goals.iter().copied().collect();
        let source =
            |goal| goals.binary_search(&goal).map_or(Source::Settled(goal), Source::Position);
        let moves = goals.iter_enumerated().flat_map(|(target, &goal)| {
            grammar.goals[goal].productions.iter().map(move |&production| {
                let child = |side| grammar.productions[production].child(side);
                let sources = Side::BOTH
                    .map(|side| child(side).map_or(Source::Absent, |child| source(child.goal)));
                Move { production, target, sources }
            })
        });
        let mut trees = Arena::new(goals.len(), moves, attempt.breadth);
        for (position, &goal) in goals.iter_enumerated() {
            if let Some(fact) =
                context.evaluation.fact(goal, context.budget)?.filter(|&fact| fact != ENTAILS)
            {
                trees.offer(position, Claim::whole(fact), context)?;
            }
            for known in std::mem::take(&mut context.limits[goal]) {
                trees.offer(position, Claim::whole(known), context)?;
            }
        }
        trees.seed(context)?;
        let inside = |goal| goals.binary_search(&goal).is_ok();
        let board = Board::new(grammar, goals.raw[0], inside, context.evaluation, context.budget)?;
        Ok(Part {
            goals,
            trees,
            segments: board.map(|board| Segments::new(board, attempt)),
            is_stacking: false,
        })
    }

    pub fn goals(&self) -> &[GoalId] {
        &self.goals.raw
    }

    /// Has the breadth kept it from finding all that follows from the goals further down?
    pub fn is_cut_short(&self) -> bool {
        self.trees.is_cut_short || self.segments.as_ref().is_some_and(Segments::is_cut_short)
    }

    /// Works until it must pause, and says whether it has found all that it will.
    pub fn resume(&mut self, context: &mut Context) -> Result<bool, Stop> {
        loop {
            if !self.is_stacking && !self.close_under_steps(context)? {
                return Ok(false);
            }
            let Some(segments) = &mut self.segments else { return Ok(true) };
            if !std::mem::replace(&mut self.is_stacking, true) {
                segments.start(context)?;
            }
            let Some(limits) = segments.resume(context)? else { return Ok(false) };
            self.is_stacking = false;
            self.trees.renew_breadth();
            let mut has_new = false;
            for (goal, limit) in limits {
                let position =
                    self.goals.binary_search(&goal).expect("segments stay in their part");
                has_new |= self.trees.offer(position, Claim::whole(limit), context)?;
            }
            if !has_new {
                return Ok(true);
            }
        }
    }

    /// Says whether it got to the end, and then publishes the behaviours.
    fn close_under_steps(&mut self, context: &mut Context) -> Result<bool, Stop> {
        while !self.trees.is_saturated() {
            if context.must_pause() {
                return Ok(false);
            }
            self.trees.work(context)?;
        }
        for (position, &goal) in self.goals.iter_enumerated() {
            context.limits[goal] = self.trees.expanded(position).map(|claim| claim.full).collect();
            context.floors[goal] = self.trees.floor(position).full;
        }
        Ok(true)
    }
}
