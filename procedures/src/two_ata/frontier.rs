//! The states that have yet to be combined with others, in the order in which that is done.
//!
//! Most witnesses are nearly whole proof trees, so states whose trees have few empty subtrees come
//! first. Among those, the oldest lead to short lassos. The weakest lead to lassos that avoid the
//! coincidences, such as a path through a constant, of which there are exponentially many.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use super::automaton::StateId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The oldest first.
    Shallow,
    /// The oldest and the weakest in turns.
    ShallowAndWeak,
}

pub(super) struct Frontier {
    order: Order,
    /// By gaps and age, and by gaps, weight and age.
    queues: [BinaryHeap<Reverse<(u32, u32, StateId)>>; 2],
    is_taken: IndexVec<StateId, bool>,
    waiting: usize,
    is_turn_of_weakest: bool,
}

impl Frontier {
    pub fn new(order: Order) -> Self {
        Frontier {
            order,
            queues: Default::default(),
            is_taken: IndexVec::new(),
            waiting: 0,
            is_turn_of_weakest: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    /// `gaps` counts the empty subtrees in the tree that first reached the state.
    pub fn push(&mut self, state: StateId, gaps: u32, weight: u32) {
        self.is_taken.resize(state.index() + 1, false);
        self.waiting += 1;
        self.queues[0].push(Reverse((gaps, 0, state)));
        if self.order == Order::ShallowAndWeak {
            self.queues[1].push(Reverse((gaps, weight, state)));
        }
    }

    pub fn pop(&mut self) -> Option<StateId> {
        self.is_turn_of_weakest = self.order == Order::ShallowAndWeak && !self.is_turn_of_weakest;
        let queue = &mut self.queues[usize::from(self.is_turn_of_weakest)];
        let mut states = std::iter::from_fn(|| queue.pop()).map(|Reverse((.., state))| state);
        let state = states.find(|&state| !std::mem::replace(&mut self.is_taken[state], true))?;
        self.waiting -= 1;
        Some(state)
    }
}
