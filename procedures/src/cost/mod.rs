//! The cost procedure: is the height of derivations, which H_Q counts, bounded over all proof
//! trees?
//!
//! One player builds ever larger proof trees, and wins if no bound on the height of derivations
//! gives the query on all of them. A *limit behaviour* is what such a sequence of subtrees still
//! gives to derivations of bounded height. The data facts have theirs, steps make more, and so does
//! every segment that can be stacked for ever.
//!
//! Invariant: the OMQ is not rewritable exactly when the root has a limit behaviour that does not
//! entail the query. `docs/correctness/game.md` has the proof. Steps are monotone, so each goal
//! keeps only its weakest limit behaviours, and the time is polynomial in the number of behaviours.
//!
//! The game is solved for one strongly connected [`Part`] of the grammar at a time, from the leaves
//! up. It is first played *narrowly*: each position takes only its few weakest claims further. That
//! finds only true limit behaviours, and often soon. One at the root ends the game, and the others
//! displace most finite trees before the full game has to list them.

mod arena;
mod claim;
mod context;
mod joints;
mod part;
mod position;
mod segments;
#[cfg(test)]
mod tests;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use crate::collections::{ComponentId, Components};
use crate::evaluation::{BehaviourId, Evaluation, NOTHING};
use crate::grammar::{GoalId, Grammar, ROOT};
use crate::pausable::Pause;
use crate::{Sizes, Verdict};
use claim::{Cuts, Depth};
use context::{Context, Tally};
use part::Part;

/// One way to play the game.
#[derive(Clone, Copy)]
struct Attempt {
    /// The most claims that a position takes further.
    breadth: usize,
    /// How a search for stacks starts: with or without cuts, and with how many layers a pass.
    cuts: Cuts,
    stride: Depth,
}

impl Attempt {
    /// It is never cut short.
    const FULL: Attempt = Attempt { breadth: usize::MAX, cuts: Cuts::Ignored, stride: 1 };

    const fn narrow(breadth: usize) -> Self {
        Attempt { breadth, cuts: Cuts::Computed, stride: 1 }
    }
}

const ATTEMPTS: &[Attempt] =
    &[Attempt::narrow(4), Attempt::narrow(16), Attempt::narrow(64), Attempt::FULL];

pub(crate) fn decide(
    grammar: &Grammar,
    evaluation: &mut Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Verdict, Stop> {
    Game::new(grammar).resume(Pause::MAX, evaluation, sizes, budget)?.ok_or(Stop::Steps)
}

pub(crate) struct Game<'a> {
    grammar: &'a Grammar,
    /// The goals of each part, from the leaves up.
    parts: IndexVec<ComponentId, Vec<GoalId>>,
    /// The attempt that is under way, and those after it. The last is never cut short.
    attempts: &'a [Attempt],
    /// The part that comes next in this attempt.
    next: ComponentId,
    current: Option<Part>,
    limits: IndexVec<GoalId, Vec<BehaviourId>>,
    /// Whether the goal has all its weakest limit behaviours.
    is_final: IndexVec<GoalId, bool>,
    floors: IndexVec<GoalId, BehaviourId>,
    /// Whether any limit behaviour of the root ends the game.
    stops_early: bool,
    tally: Tally,
}

impl<'a> Game<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Game {
            grammar,
            parts: Components::new(grammar.goals.len(), grammar.edges()).members,
            attempts: ATTEMPTS,
            next: ComponentId::new(0),
            current: None,
            limits: index_vec![Vec::new(); grammar.goals.len()],
            is_final: index_vec![false; grammar.goals.len()],
            floors: index_vec![NOTHING; grammar.goals.len()],
            stops_early: true,
            tally: Tally::default(),
        }
    }

    /// A game that gives its verdict only when the [`limits`](Self::limits) of all goals are final.
    pub fn to_the_end(grammar: &'a Grammar) -> Self {
        Game { stops_early: false, ..Game::new(grammar) }
    }

    /// The weakest limit behaviours of a goal so far, less the one that entails the query.
    pub fn limits(&self, goal: GoalId) -> &[BehaviourId] {
        &self.limits[goal]
    }

    /// Plays on until the budget has counted `pause`. `None` says that there is no verdict yet.
    pub fn resume(
        &mut self,
        pause: Pause,
        evaluation: &mut Evaluation,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Stop> {
        let is_over = self.play(pause, evaluation, budget);
        sizes.states = Some(self.tally.most_held);
        sizes.transitions = Some(self.tally.transitions);
        sizes.behaviours = Some(evaluation.behaviours() as u64);
        Ok(is_over?.then(|| {
            if self.limits(ROOT).is_empty() { Verdict::Rewritable } else { Verdict::NotRewritable }
        }))
    }

    fn play(
        &mut self,
        pause: Pause,
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let context = &mut Context {
            evaluation,
            budget,
            limits: &mut self.limits,
            floors: &mut self.floors,
            tally: &mut self.tally,
            pause,
        };
        loop {
            if let Some(part) = &mut self.current {
                if !part.resume(context)? {
                    return Ok(false);
                }
                settle(part, self.grammar, &mut self.is_final, context.evaluation);
                self.current = None;
            }
            if let Some(goals) = self.parts.get(self.next) {
                self.next += 1;
                if !self.is_final[goals[0]] {
                    self.current = Some(Part::new(self.grammar, goals, self.attempts[0], context)?);
                }
            } else if self.is_final[ROOT] || self.stops_early && !context.limits[ROOT].is_empty() {
                return Ok(true);
            } else {
                (self.attempts, self.next) = (&self.attempts[1..], ComponentId::new(0));
                let finished = self.is_final.indices().filter(|&goal| self.is_final[goal]);
                context.tally.keep_only(finished.map(|goal| context.limits[goal].len()).sum());
            }
        }
    }
}

/// Marks the goals of a finished part as final, if it was not cut short and built on final goals.
fn settle(
    part: &Part,
    grammar: &Grammar,
    is_final: &mut IndexVec<GoalId, bool>,
    evaluation: &mut Evaluation,
) {
    let goals = part.goals();
    let mut below = goals.iter().flat_map(|&goal| grammar.children(goal));
    if !part.is_cut_short()
        && below.all(|child| is_final[child.goal] || goals.binary_search(&child.goal).is_ok())
    {
        for &goal in goals {
            is_final[goal] = true;
            grammar.goals[goal].productions.iter().for_each(|&id| evaluation.forget(id));
        }
    }
}
