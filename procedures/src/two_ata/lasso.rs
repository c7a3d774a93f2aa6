//! Looks for a cycle of states that adds a fact and leads to acceptance.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use super::automaton::{Automaton, EMPTY, StateId};
use crate::graph::Components;

/// A way from a state down to one child: a transition, and which child.
pub(super) type Edge = (usize, usize);

/// A path from an accepting state down to a cycle, and once round it.
pub(crate) struct Lasso {
    pub(super) stem: Vec<Edge>,
    pub(super) cycle: Vec<Edge>,
}

/// The transitions by their target.
pub(super) struct Descents<'a> {
    automaton: &'a Automaton<'a>,
    starts: Vec<usize>,
    transitions: Vec<u32>,
}

impl<'a> Descents<'a> {
    pub fn new(automaton: &'a Automaton, budget: &mut Budget) -> Result<Self, Stop> {
        budget.charge(automaton.transitions.len())?;
        let mut starts = vec![0; automaton.states.len() + 1];
        for transition in &automaton.transitions {
            starts[transition.target as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut transitions = vec![0; total];
        for (index, transition) in automaton.transitions.iter().enumerate().rev() {
            starts[transition.target as usize] -= 1;
            transitions[starts[transition.target as usize]] = index as u32;
        }
        Ok(Descents { automaton, starts, transitions })
    }

    /// The edges to children with facts.
    fn edges(&self, state: StateId) -> impl Iterator<Item = Edge> + '_ {
        let transitions =
            &self.transitions[self.starts[state as usize]..self.starts[state as usize + 1]];
        transitions
            .iter()
            .flat_map(|&index| [(index as usize, 0), (index as usize, 1)])
            .filter(|&edge| self.child(edge) != EMPTY)
    }

    fn child(&self, (transition, slot): Edge) -> StateId {
        self.automaton.transitions[transition].children[slot]
    }

    fn parent(&self, (transition, _): Edge) -> StateId {
        self.automaton.transitions[transition].target
    }

    /// The states below `tops`, nearest first, and per state the last edge of a shortest path to it.
    fn search(&self, tops: impl Iterator<Item = StateId>) -> (Vec<StateId>, Vec<Option<Edge>>) {
        let mut reached_by = vec![None; self.automaton.states.len()];
        let mut seen = vec![false; self.automaton.states.len()];
        let mut queue: VecDeque<StateId> = tops.inspect(|&top| seen[top as usize] = true).collect();
        let mut order = Vec::new();
        while let Some(state) = queue.pop_front() {
            order.push(state);
            for edge in self.edges(state) {
                let child = self.child(edge);
                if !std::mem::replace(&mut seen[child as usize], true) {
                    reached_by[child as usize] = Some(edge);
                    queue.push_back(child);
                }
            }
        }
        (order, reached_by)
    }

    fn path(&self, reached_by: &[Option<Edge>], bottom: StateId) -> Vec<Edge> {
        let up = std::iter::successors(reached_by[bottom as usize], |&edge| {
            reached_by[self.parent(edge) as usize]
        });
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
        budget.charge(2 * edges().count() + self.automaton.states.len())?;
        let components = Components::new(
            self.automaton.states.len(),
            edges().map(|edge| (self.parent(edge), self.child(edge))),
        );
        let grows = |(transition, slot): Edge| self.child((transition, 1 - slot)) != EMPTY;
        let Some(edge) = edges()
            .find(|&edge| grows(edge) && components.together(self.parent(edge), self.child(edge)))
        else {
            return Ok(None);
        };
        let back = self.path(&self.search([self.child(edge)].into_iter()).1, self.parent(edge));
        Ok(Some(Lasso {
            stem: self.path(&reached_by, self.parent(edge)),
            cycle: [edge].into_iter().chain(back).collect(),
        }))
    }
}
