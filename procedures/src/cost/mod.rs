//! The cost procedure: is the height of derivations, which H_Q counts, bounded over all proof trees?
//!
//! A *limit behaviour* is what a complete proof tree still gives to derivations of bounded height. The data facts
//! have theirs, steps make more, and so does every segment that can be stacked for ever. The OMQ is not rewritable
//! exactly when a whole proof tree has a limit behaviour that does not entail the query.
//!
//! The game is solved on antichains, in time polynomial in the number of behaviours, one strongly connected set of
//! goals at a time.

mod arena;
mod segments;

use forew_logic::{Budget, Stop};

use crate::collections::Components;
use crate::evaluation::{BehaviourId, Evaluation};
use crate::grammar::{GoalId, Grammar, ROOT};
use crate::{Sizes, Verdict};
use arena::{Arena, Context, Pair, Source};
use segments::Segments;

pub(crate) fn decide(
    grammar: &Grammar,
    evaluation: &mut Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Verdict, Stop> {
    let won = limit_behaviours(grammar, evaluation, sizes, budget)?;
    Ok(if won[ROOT].is_empty() { Verdict::Rewritable } else { Verdict::NotRewritable })
}

/// Per goal, the weakest limit behaviours of its proof trees, less the one that entails the query.
pub(crate) fn limit_behaviours(
    grammar: &Grammar,
    evaluation: &mut Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<index_vec::IndexVec<GoalId, Vec<BehaviourId>>, Stop> {
    let won = index_vec::index_vec![Vec::new(); grammar.goals.len()];
    let mut context = Context { evaluation, budget, won, held: 0, most_held: 0, transitions: 0 };
    let components = Components::new(grammar.goals.len(), grammar.edges());
    let solved = components
        .members
        .iter()
        .try_for_each(|goals| solve(grammar, &components, goals, &mut context));
    sizes.states = Some(context.most_held);
    sizes.transitions = Some(context.transitions);
    sizes.behaviours = Some(context.evaluation.behaviours() as u64);
    solved.map(|()| context.won)
}

/// Settles the limit behaviours of one strongly connected set of `goals`, ascending, given those further down.
fn solve(
    grammar: &Grammar,
    components: &Components<GoalId>,
    goals: &[GoalId],
    context: &mut Context,
) -> Result<(), Stop> {
    let position = |goal: GoalId| goals.binary_search(&goal).ok();
    let mut arena = Arena::default();
    for &goal in goals {
        let target = arena.add_position();
        if let Some(fact) = context.evaluation.fact(goal, context.budget)? {
            arena.insert(target, Pair::whole(fact), context)?;
        }
    }
    for (target, &goal) in goals.iter().enumerate() {
        for &production in &grammar.goals[goal].productions {
            let mut sources = [Source::Absent; 2];
            for (source, child) in sources.iter_mut().zip(&grammar.productions[production].children)
            {
                *source =
                    position(child.goal).map_or(Source::Settled(child.goal), Source::Position);
            }
            arena.add_move(production, target, sources);
        }
    }
    arena.seed(context)?;
    let mut segments =
        Segments::new(grammar, goals[0], |goal| components.together(goal, goals[0]), context)?;
    loop {
        arena.saturate(context)?;
        for (position, &goal) in goals.iter().enumerate() {
            context.won[goal] = arena.pairs(position).map(|pair| pair.full).collect();
        }
        let Some(segments) = &mut segments else { return Ok(()) };
        let mut changed = false;
        for (goal, limit) in segments.limits(context)? {
            if let Some(target) = position(goal) {
                changed |= arena.insert(target, Pair::whole(limit), context)?;
            }
        }
        if !changed {
            return Ok(());
        }
    }
}
