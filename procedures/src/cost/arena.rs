//! Antichains of weakest pairs of behaviours, closed under the moves between positions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{GoalId, ProductionId};

/// A subtree's behaviour without and with the part beyond a segment. A whole subtree has the same in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub cut: BehaviourId,
    pub full: BehaviourId,
}

impl Pair {
    pub fn whole(behaviour: BehaviourId) -> Self {
        Pair { cut: behaviour, full: behaviour }
    }

    #[inline]
    pub fn weaker(self, other: Pair, evaluation: &mut Evaluation) -> bool {
        let same_question = self.cut == self.full && other.cut == other.full;
        evaluation.weaker(self.cut, other.cut)
            && (same_question || evaluation.weaker(self.full, other.full))
    }
}

pub(super) type PositionId = usize;

#[derive(Clone, Copy)]
pub(super) enum Source {
    Position(PositionId),
    /// A goal further down, whose limit behaviours are final.
    Settled(GoalId),
    /// The production has no such child.
    Absent,
}

#[derive(Clone, Copy)]
struct Move {
    production: ProductionId,
    target: PositionId,
    sources: [Source; 2],
}

#[derive(Default)]
struct Position {
    /// Each pair, with whether the moves have been applied to it.
    chain: Vec<(Pair, bool)>,
    /// The moves that have this position as a source, and as which.
    uses: SmallVec<[(usize, usize); 2]>,
}

#[derive(Default)]
pub(super) struct Arena {
    positions: Vec<Position>,
    moves: Vec<Move>,
    /// Weak pairs first, since they will displace others before those have been moved.
    queue: BinaryHeap<Reverse<(u32, PositionId, Pair)>>,
    others: Vec<Pair>,
}

/// What the arenas of one game share.
pub(super) struct Context<'a> {
    pub evaluation: &'a mut Evaluation,
    pub budget: &'a mut Budget,
    /// Per goal, the weakest limit behaviours of its complete proof trees, as far as they are known.
    pub won: index_vec::IndexVec<GoalId, Vec<BehaviourId>>,
    pub held: u64,
    pub most_held: u64,
    pub transitions: u64,
}

impl Context<'_> {
    fn hold(&mut self, added: usize, dropped: usize) {
        self.held = self.held + added as u64 - dropped as u64;
        self.most_held = self.most_held.max(self.held);
    }
}

impl Arena {
    pub fn add_position(&mut self) -> PositionId {
        self.positions.push(Position::default());
        self.positions.len() - 1
    }

    pub fn add_move(&mut self, production: ProductionId, target: PositionId, sources: [Source; 2]) {
        for (slot, source) in sources.into_iter().enumerate() {
            if let Source::Position(position) = source {
                self.positions[position].uses.push((self.moves.len(), slot));
            }
        }
        self.moves.push(Move { production, target, sources });
    }

    pub fn pairs(&self, position: PositionId) -> impl Iterator<Item = Pair> + '_ {
        self.positions[position].chain.iter().map(|&(pair, _)| pair)
    }

    /// Lets a position hold just `pairs`, an antichain to which the moves add nothing.
    pub fn reset(
        &mut self,
        position: PositionId,
        pairs: impl Iterator<Item = Pair>,
        context: &mut Context,
    ) {
        let chain = &mut self.positions[position].chain;
        let dropped = chain.len();
        chain.clear();
        chain.extend(pairs.map(|pair| (pair, true)));
        context.hold(chain.len(), dropped);
    }

    /// Adds a pair unless a weaker one is there. One that entails the query is of no use to unboundedness.
    pub fn insert(
        &mut self,
        position: PositionId,
        pair: Pair,
        context: &mut Context,
    ) -> Result<bool, Stop> {
        if pair.full == ENTAILS {
            return Ok(false);
        }
        let chain = &mut self.positions[position].chain;
        let before = chain.len();
        let covering = chain.iter().position(|&(old, _)| old.weaker(pair, context.evaluation));
        match covering {
            // What covers one pair tends to cover the next.
            Some(at) => chain.swap(at, at / 2),
            None => {
                chain.retain(|&(old, _)| !pair.weaker(old, context.evaluation));
                chain.push((pair, false));
                let weight = context.evaluation.fact_count(pair.cut)
                    + context.evaluation.fact_count(pair.full);
                self.queue.push(Reverse((weight, position, pair)));
                context.hold(chain.len(), before);
            }
        }
        context.evaluation.charge_comparisons(covering.unwrap_or(2 * before), context.budget)?;
        Ok(covering.is_none())
    }

    /// Applies the moves that have no position as a source.
    pub fn seed(&mut self, context: &mut Context) -> Result<(), Stop> {
        for index in 0..self.moves.len() {
            let sources = self.moves[index].sources;
            if !sources.iter().any(|source| matches!(source, Source::Position(_))) {
                self.collect(sources[0], context);
                for pair in std::mem::take(&mut self.others) {
                    self.apply(index, 0, pair, context)?;
                }
            }
        }
        Ok(())
    }

    /// Applies the moves to each new pair, until there is none.
    pub fn saturate(&mut self, context: &mut Context) -> Result<(), Stop> {
        while let Some(Reverse((_, position, pair))) = self.queue.pop() {
            let Position { chain, uses } = &mut self.positions[position];
            context.budget.charge(1 + chain.len() / 32)?;
            let Some((_, applied)) = chain.iter_mut().find(|(held, _)| *held == pair) else {
                continue;
            };
            *applied = true;
            for index in 0..uses.len() {
                let (step, slot) = self.positions[position].uses[index];
                self.apply(step, slot, pair, context)?;
            }
        }
        Ok(())
    }

    fn collect(&mut self, source: Source, context: &Context) {
        self.others.clear();
        match source {
            Source::Position(position) => {
                let applied = self.positions[position].chain.iter().filter(|(_, applied)| *applied);
                self.others.extend(applied.map(|&(pair, _)| pair));
            }
            Source::Settled(goal) => {
                self.others.extend(context.won[goal].iter().copied().map(Pair::whole))
            }
            Source::Absent => self.others.push(Pair::whole(NOTHING)),
        }
    }

    /// Is `pair` too strong even beside an empty subtree? Steps are monotone, so it then is beside any.
    fn is_hopeless(
        &self,
        production: ProductionId,
        target: PositionId,
        slot: usize,
        pair: Pair,
        context: &mut Context,
    ) -> Result<bool, Stop> {
        let mut alone = |behaviour| {
            let mut children = [NOTHING; 2];
            children[slot] = behaviour;
            context.evaluation.step(production, children, context.budget)
        };
        let least = Pair { cut: alone(pair.cut)?, full: alone(pair.full)? };
        let is_covered = least.full == ENTAILS
            || self.pairs(target).any(|old| old.weaker(least, context.evaluation));
        context
            .evaluation
            .charge_comparisons(self.positions[target].chain.len(), context.budget)?;
        Ok(is_covered)
    }

    fn apply(
        &mut self,
        index: usize,
        slot: usize,
        pair: Pair,
        context: &mut Context,
    ) -> Result<(), Stop> {
        let Move { production, target, sources } = self.moves[index];
        self.collect(sources[1 - slot], context);
        if self.others.len() > 2 && self.is_hopeless(production, target, slot, pair, context)? {
            return Ok(());
        }
        for index in 0..self.others.len() {
            let mut children = [self.others[index]; 2];
            children[slot] = pair;
            context.transitions += 1;
            let (cuts, fulls) = (children.map(|child| child.cut), children.map(|child| child.full));
            let full = context.evaluation.step(production, fulls, context.budget)?;
            if full != ENTAILS {
                let cut = if cuts == fulls {
                    full
                } else {
                    context.evaluation.step(production, cuts, context.budget)?
                };
                self.insert(target, Pair { cut, full }, context)?;
            }
        }
        Ok(())
    }
}
