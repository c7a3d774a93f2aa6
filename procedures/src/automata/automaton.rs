//! Two-way alternating automata on binary trees, with a parity condition and one distance counter.
//!
//! As in the paper's cost automata, a priority sits on each move. A 2ATA is one that never counts.
//! The counter has no reset, because H_Q needs none.

use std::hash::Hash;

use forew_logic::{Budget, Stop};

use super::size::Count;
use super::tree::Letter;

pub(super) trait Alternating {
    type State: Clone + Eq + Hash;

    fn states(&self) -> Count;

    fn initial(&self) -> Self::State;

    fn transition(
        &self,
        state: &Self::State,
        letter: &Letter,
        budget: &mut Budget,
    ) -> Transition<Self>;
}

pub(super) type Transition<A> = Result<Formula<<A as Alternating>::State>, Stop>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Player {
    Eve,
    Adam,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Direction {
    Stay,
    Parent,
    Child(usize),
    Children,
    Neighbours,
}

/// A positive Boolean formula over moves. Who has no choice loses.
pub(super) enum Formula<S> {
    /// A disjunction for Eve, and a conjunction for Adam.
    Choice(Player, Vec<Formula<S>>),
    Move(Move<S>),
}

/// The player picks a node in the direction: ◇ for Eve, and □ for Adam.
pub(super) struct Move<S> {
    pub player: Player,
    pub direction: Direction,
    pub state: S,
    /// Eve wins an endless play if the greatest priority that recurs is even.
    pub priority: u8,
    /// Whether the move increments and checks the counter.
    pub counts: bool,
}

impl<S> Formula<S> {
    pub fn truth(holds: bool) -> Self {
        Formula::Choice(if holds { Player::Adam } else { Player::Eve }, Vec::new())
    }

    pub fn all(parts: impl Into<Vec<Self>>) -> Self {
        Formula::Choice(Player::Adam, parts.into())
    }

    pub fn any(parts: impl Into<Vec<Self>>) -> Self {
        Formula::Choice(Player::Eve, parts.into())
    }

    /// ◇, which Eve may not take for ever.
    pub fn some(direction: Direction, state: S) -> Self {
        Formula::Move(Move { player: Player::Eve, direction, state, priority: 1, counts: false })
    }

    /// □, which Adam may not take for ever.
    pub fn every(direction: Direction, state: S) -> Self {
        Formula::Move(Move { player: Player::Adam, direction, state, priority: 0, counts: false })
    }

    fn map<T>(self, rename: fn(S) -> T) -> Formula<T> {
        match self {
            Formula::Choice(player, parts) => {
                Formula::Choice(player, parts.into_iter().map(|it| it.map(rename)).collect())
            }
            Formula::Move(Move { player, direction, state, priority, counts }) => {
                Formula::Move(Move { player, direction, state: rename(state), priority, counts })
            }
        }
    }
}

/// Adam picks which of two automata runs.
pub(super) struct Intersection<A, B>(pub A, pub B);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Side<S, T> {
    Start,
    Left(S),
    Right(T),
}

impl<A: Alternating, B: Alternating> Alternating for Intersection<A, B> {
    type State = Side<A::State, B::State>;

    fn states(&self) -> Count {
        Count::of(1).plus(self.0.states()).plus(self.1.states())
    }

    fn initial(&self) -> Self::State {
        Side::Start
    }

    fn transition(
        &self,
        state: &Self::State,
        letter: &Letter,
        budget: &mut Budget,
    ) -> Transition<Self> {
        Ok(match state {
            Side::Start => {
                let sides = [Side::Left(self.0.initial()), Side::Right(self.1.initial())];
                Formula::all(sides.map(|side| Formula::every(Direction::Stay, side)))
            }
            Side::Left(state) => self.0.transition(state, letter, budget)?.map(Side::Left),
            Side::Right(state) => self.1.transition(state, letter, budget)?.map(Side::Right),
        })
    }
}
