//! The inner greatest fixpoint: segments of proof trees that can be stacked for ever.
//!
//! A position is a goal with its *old* names, those that it shares with the top of the segment. A derivation of
//! bounded height misses some segment of a tall stack, and only atoms on old names pass across that one.

use forew_logic::Stop;
use rustc_hash::FxHashMap;

use super::arena::{Arena, Context, Pair, Source};
use crate::collections::FxIndexSet;
use crate::evaluation::{BehaviourId, CircuitId, NOTHING};
use crate::grammar::{GoalId, Grammar};
use crate::term::{Names, names};

/// A position at which one segment can end and the next one start.
struct Joint {
    position: usize,
    /// The position of the same goal with all its names old.
    start: usize,
    old_names: CircuitId,
    all_names: CircuitId,
}

pub(super) struct Segments {
    arena: Arena,
    /// The goal of each position. The first `starts` positions are where segments start.
    goals: Vec<GoalId>,
    starts: usize,
    joints: Vec<Joint>,
}

impl Segments {
    /// The segments within one strongly connected set of goals, if it has a cycle.
    pub fn new(
        grammar: &Grammar,
        first: GoalId,
        inside: impl Fn(GoalId) -> bool,
        context: &mut Context,
    ) -> Result<Option<Self>, Stop> {
        let all_names = |goal: GoalId| names(grammar.goals[goal].width).collect::<Names>();
        let breakers = cycle_breakers(grammar, first, &inside);
        if breakers.is_empty() {
            return Ok(None);
        }
        let mut positions: FxIndexSet<(GoalId, Names)> =
            breakers.iter().map(|&goal| (goal, all_names(goal))).collect();
        let mut moves = Vec::new();
        let mut joints = Vec::new();
        let mut position = 0;
        while let Some((goal, old)) = positions.get_index(position).cloned() {
            context.budget.charge(4 * grammar.goals[goal].productions.len())?;
            for &production in &grammar.goals[goal].productions {
                let children = &grammar.productions[production].children;
                if !children.iter().any(|child| inside(child.goal)) {
                    continue;
                }
                let mut sources = [Source::Absent; 2];
                for (source, child) in sources.iter_mut().zip(children) {
                    let still_old = child
                        .wire
                        .iter()
                        .zip(names(child.wire.len()))
                        .filter(|(name, _)| old.contains(name))
                        .map(|(_, at)| at);
                    *source = match inside(child.goal) {
                        true => Source::Position(
                            positions.insert_full((child.goal, still_old.collect())).0,
                        ),
                        false => Source::Settled(child.goal),
                    };
                }
                moves.push((production, position, sources));
            }
            if let Some(start) = breakers.get_index_of(&goal).filter(|&start| start != position) {
                let old_names = context.evaluation.filter(goal, &old);
                joints.push(Joint {
                    position,
                    start,
                    old_names,
                    all_names: context.evaluation.filter(goal, &all_names(goal)),
                });
            }
            position += 1;
        }
        let mut arena = Arena::default();
        let goals = positions.iter().map(|&(goal, _)| (arena.add_position(), goal).1).collect();
        for (production, target, sources) in moves {
            arena.add_move(production, target, sources);
        }
        Ok(Some(Segments { arena, goals, starts: breakers.len(), joints }))
    }

    /// The limit behaviours of ever taller stacks of segments, over the subtrees that are won so far.
    pub fn limits(&mut self, context: &mut Context) -> Result<Vec<(GoalId, BehaviourId)>, Stop> {
        let no_segment = |&goal: &GoalId| {
            context.won[goal].iter().map(|&full| Pair { cut: NOTHING, full }).collect()
        };
        let mut stacks: Vec<Vec<Pair>> = self.goals[..self.starts].iter().map(no_segment).collect();
        loop {
            self.stack_one_more(&stacks, context)?;
            let taller: Vec<Vec<Pair>> =
                (0..self.starts).map(|start| self.arena.pairs(start).collect()).collect();
            let is_stable = stacks
                .iter()
                .zip(&taller)
                .all(|(before, after)| before.iter().all(|pair| after.contains(pair)));
            context
                .budget
                .charge(stacks.iter().map(|pairs| pairs.len().pow(2)).sum::<usize>() / 32)?;
            stacks = taller;
            if is_stable {
                break;
            }
        }
        for position in 0..self.goals.len() {
            self.arena.reset(position, std::iter::empty(), context);
        }
        Ok(stacks
            .iter()
            .zip(&self.goals)
            .flat_map(|(pairs, &goal)| pairs.iter().map(move |pair| (goal, pair.cut)))
            .collect())
    }

    fn stack_one_more(&mut self, stacks: &[Vec<Pair>], context: &mut Context) -> Result<(), Stop> {
        let won = std::mem::take(&mut context.won);
        for (position, &goal) in self.goals.iter().enumerate() {
            self.arena.reset(position, won[goal].iter().copied().map(Pair::whole), context);
        }
        context.won = won;
        context.budget.charge(self.goals.len())?;
        for joint in &self.joints {
            for &Pair { cut, full } in
                stacks[joint.start].iter().filter(|pair| pair.cut != pair.full)
            {
                let across =
                    context.evaluation.step(joint.old_names, [full, NOTHING], context.budget)?;
                let cut = match across {
                    NOTHING => cut,
                    _ => context.evaluation.step(joint.all_names, [cut, across], context.budget)?,
                };
                self.arena.insert(joint.position, Pair { cut, full }, context)?;
            }
        }
        self.arena.saturate(context)
    }
}

/// Goals that every cycle passes through: the targets of a depth-first search's back edges.
fn cycle_breakers(
    grammar: &Grammar,
    first: GoalId,
    inside: impl Fn(GoalId) -> bool,
) -> FxIndexSet<GoalId> {
    let children = |goal: GoalId| {
        let productions = grammar.goals[goal]
            .productions
            .iter()
            .map(|&production| &grammar.productions[production]);
        productions.flat_map(|production| &production.children).map(|child| child.goal)
    };
    let mut breakers = FxIndexSet::default();
    let mut on_path = FxHashMap::from_iter([(first, true)]);
    let mut path = vec![(first, children(first))];
    while let Some((goal, rest)) = path.last_mut() {
        let Some(child) = rest.find(|&child| inside(child)) else {
            on_path.insert(*goal, false);
            path.pop();
            continue;
        };
        match on_path.get(&child) {
            Some(true) => breakers.extend([child]),
            Some(false) => {}
            None => {
                on_path.insert(child, true);
                path.push((child, children(child)));
            }
        }
    }
    breakers
}
