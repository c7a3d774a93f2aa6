//! The acceptance game of an automaton on a tree, as far as it is reachable.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;

use super::automaton::{Alternating, Direction, Formula, Player};
use super::tree::Tree;

/// A subformula of a transition, at a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub owner: Player,
    /// `None` for a conjunction or disjunction. Every cycle has a position with a priority.
    pub priority: Option<u8>,
    pub counts: bool,
}

/// The game starts at position 0.
pub(super) struct Arena {
    pub positions: Vec<Position>,
    /// Pairs (to, from), ascending.
    edges: Vec<(u32, u32)>,
    /// Per position, where the edges to it start.
    starts: Vec<usize>,
}

impl Arena {
    pub fn new(positions: Vec<Position>, mut edges: Vec<(u32, u32)>) -> Self {
        let mut starts = vec![0; positions.len() + 1];
        for &(to, _) in &edges {
            starts[to as usize] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        for edge in edges.clone() {
            starts[edge.0 as usize] -= 1;
            edges[starts[edge.0 as usize]] = edge;
        }
        Arena { positions, edges, starts }
    }

    pub fn explore<A: Alternating>(
        automaton: &A,
        tree: &Tree,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut explorer = Explorer {
            tree,
            positions: vec![],
            edges: vec![],
            known: FxHashMap::default(),
            todo: vec![],
        };
        explorer.state_at(automaton.initial(), 0);
        while let Some((state, node, position)) = explorer.todo.pop() {
            let before = explorer.edges.len();
            explorer.fill(
                position,
                automaton.transition(&state, &tree.nodes[node].letter, budget)?,
                node,
            );
            budget.charge(1 + explorer.edges.len() - before)?;
        }
        Ok(Arena::new(explorer.positions, explorer.edges))
    }

    pub fn predecessors(&self, position: usize) -> impl ExactSizeIterator<Item = usize> {
        self.edges[self.starts[position]..self.starts[position + 1]]
            .iter()
            .map(|edge| edge.1 as usize)
    }
}

struct Explorer<'a, S> {
    tree: &'a Tree,
    positions: Vec<Position>,
    edges: Vec<(u32, u32)>,
    known: FxHashMap<(S, usize), u32>,
    /// The states at nodes whose positions await their transition.
    todo: Vec<(S, usize, u32)>,
}

impl<S: Clone + Eq + std::hash::Hash> Explorer<'_, S> {
    fn blank(positions: &mut Vec<Position>) -> u32 {
        positions.push(Position { owner: Player::Eve, priority: None, counts: false });
        positions.len() as u32 - 1
    }

    fn state_at(&mut self, state: S, node: usize) -> u32 {
        *self.known.entry((state, node)).or_insert_with_key(|(state, _)| {
            let position = Self::blank(&mut self.positions);
            self.todo.push((state.clone(), node, position));
            position
        })
    }

    fn fill(&mut self, position: u32, formula: Formula<S>, node: usize) {
        match formula {
            Formula::Choice(owner, parts) => {
                self.positions[position as usize].owner = owner;
                for part in parts {
                    let next = Self::blank(&mut self.positions);
                    self.edges.push((next, position));
                    self.fill(next, part, node);
                }
            }
            Formula::Move(step) => {
                self.positions[position as usize] = Position {
                    owner: step.player,
                    priority: Some(step.priority),
                    counts: step.counts,
                };
                let here = &self.tree.nodes[node];
                let (single, children): (_, &[usize]) = match step.direction {
                    Direction::Stay => (Some(node), &[]),
                    Direction::Parent => (here.parent, &[]),
                    Direction::Child(index) => (here.children.get(index).copied(), &[]),
                    Direction::Children => (None, &here.children),
                    Direction::Neighbours => (here.parent, &here.children),
                };
                for &target in single.iter().chain(children) {
                    let next = self.state_at(step.state.clone(), target);
                    self.edges.push((next, position));
                }
            }
        }
    }
}
