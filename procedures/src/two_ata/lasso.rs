//! Looks for a cycle of states that adds a fact and leads to acceptance.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::automaton::{Automaton, EMPTY, StateId, TransitionId};
use crate::collections::{Adjacency, Components};
use crate::grammar::Side;
use crate::weights::{INSERTION, LOOKUP};

/// A way from a state down to one child.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub transition: TransitionId,
    pub side: Side,
}

/// A path from an accepting state down to a cycle, and once round it.
pub(super) struct Lasso {
    pub stem: Vec<Edge>,
    pub cycle: Vec<Edge>,
}

/// Per state, the last edge of a shortest path to it.
type ReachedBy = IndexVec<StateId, Option<Edge>>;

/// The automaton as a graph, from each state down to the children of its transitions.
pub(super) struct Descents<'a> {
    automaton: &'a Automaton<'a>,
    pub by_target: Adjacency<StateId, TransitionId>,
}

impl<'a> Descents<'a> {
    pub fn new(automaton: &'a Automaton, budget: &mut Budget) -> Result<Self, Stop> {
        budget.charge(LOOKUP.times(automaton.transitions.len()))?;
        let targets =
            automaton.transitions.iter_enumerated().map(|(id, transition)| (transition.target, id));
        Ok(Descents { automaton, by_target: Adjacency::new(automaton.states.len(), targets) })
    }

    /// The edges to children with facts.
    pub fn edges(&self, state: StateId) -> impl Iterator<Item = Edge> + '_ {
        let edges = self.by_target[state]
            .iter()
            .flat_map(|&transition| Side::BOTH.map(|side| Edge { transition, side }));
        edges.filter(|&edge| self.child(edge) != EMPTY)
    }

    pub fn child(&self, edge: Edge) -> StateId {
        self.automaton.transitions[edge.transition].children[edge.side]
    }

    pub fn parent(&self, edge: Edge) -> StateId {
        self.automaton.transitions[edge.transition].target
    }

    /// Does the sibling hold a fact?
    fn grows(&self, edge: Edge) -> bool {
        self.child(Edge { side: edge.side.other(), ..edge }) != EMPTY
    }

    /// The states below `tops`, nearest first, and the shortest paths to them.
    fn search(&self, tops: impl Iterator<Item = StateId>) -> (Vec<StateId>, ReachedBy) {
        let mut reached_by = index_vec![None; self.automaton.states.len()];
        let mut seen: IndexVec<StateId, bool> = index_vec![false; self.automaton.states.len()];
        let mut queue: VecDeque<StateId> = tops.inspect(|&top| seen[top] = true).collect();
        let mut order = Vec::new();
        while let Some(state) = queue.pop_front() {
            order.push(state);
            for edge in self.edges(state) {
                let child = self.child(edge);
                if !std::mem::replace(&mut seen[child], true) {
                    reached_by[child] = Some(edge);
                    queue.push_back(child);
                }
            }
        }
        (order, reached_by)
    }

    fn path(&self, reached_by: &ReachedBy, bottom: StateId) -> Vec<Edge> {
        let up = std::iter::successors(reached_by[bottom], |&edge| reached_by[self.parent(edge)]);
        let mut path: Vec<Edge> = up.collect();
        path.reverse();
        path
    }

    /// The states that occur in accepted trees.
    pub fn useful(&self) -> Vec<StateId> {
        self.search(self.automaton.accepting()).0
    }

    /// The lasso whose cycle is nearest to acceptance, if there is one.
    pub fn lasso(&self, budget: &mut Budget) -> Result<Option<Lasso>, Stop> {
        let (useful, reached_by) = self.search(self.automaton.accepting());
        let edges = || useful.iter().flat_map(|&state| self.edges(state));
        let states = self.automaton.states.len();
        budget.charge(INSERTION.times(edges().count()) + LOOKUP.times(states))?;
        let components =
            Components::new(states, edges().map(|edge| (self.parent(edge), self.child(edge))));
        let is_on_cycle = |edge| components.together(self.parent(edge), self.child(edge));
        let Some(edge) = edges().find(|&edge| self.grows(edge) && is_on_cycle(edge)) else {
            return Ok(None);
        };
        let back = self.path(&self.search([self.child(edge)].into_iter()).1, self.parent(edge));
        Ok(Some(Lasso {
            stem: self.path(&reached_by, self.parent(edge)),
            cycle: [edge].into_iter().chain(back).collect(),
        }))
    }
}
