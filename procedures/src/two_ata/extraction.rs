//! Reads the databases of a finite B_Q off its transitions.
//!
//! Cycles that add no fact remain, so trees cannot be listed. This is a least fixpoint of the most
//! general sets of facts per state. It finishes one strongly connected set of states at a time,
//! from the leaves up, so that no set is built on one that a later set subsumes. Within one, small
//! sets come first, since they tend to subsume large ones.
//!
//! Invariant: the facts of every tree that reaches a state hold the image of one of that state's
//! sets, by a map that keeps the goal's names.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::reasoning::MinimalUnion;
use forew_logic::{Budget, Cq, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, EMPTY, StateId, Transition, TransitionId};
use super::lasso::{Descents, Edge};
use crate::collections::{Adjacency, ComponentId, Components};
use crate::grammar::{ROOT, Side};
use crate::pausable::Pausable;
use crate::program::{Atom, Predicate, QUERY, name_count};
use crate::term::{Name, Term, names};
use crate::weights::{ALLOCATION, INSERTION, LOOKUP};

/// On the names of one goal, and then further ones.
type Facts = Vec<Atom>;

/// A set of facts that has yet to be built: a transition, and a set of each child.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    size: usize,
    transition: TransitionId,
    children: [usize; 2],
}

pub(crate) struct Extraction<'a> {
    automaton: Automaton<'a>,
    /// The transitions to each useful state.
    ways_in: Adjacency<StateId, TransitionId>,
    /// The edges to each state from those of its own component.
    uses: Adjacency<StateId, Edge>,
    components: Components<StateId>,
    /// The components that have been started. The last of them is under way.
    started: usize,
    is_useful: IndexVec<StateId, bool>,
    /// In the component under way, these include the sets that later ones subsume.
    sets: IndexVec<StateId, Vec<Facts>>,
    /// The most general sets, for the states under way where checking is worth it.
    general: FxHashMap<StateId, MinimalUnion>,
    queue: BinaryHeap<Reverse<Candidate>>,
}

impl<'a> Extraction<'a> {
    pub(super) fn new(automaton: Automaton<'a>, budget: &mut Budget) -> Result<Self, Stop> {
        let descents = Descents::new(&automaton, budget)?;
        let (useful, count) = (descents.useful(), automaton.states.len());
        let edges = || useful.iter().flat_map(|&state| descents.edges(state));
        let ends = |edge| (descents.parent(edge), descents.child(edge));
        budget.charge(INSERTION.times(edges().count()) + LOOKUP.times(count))?;
        let components = Components::new(count, edges().map(ends));
        let inner = edges().filter(|&edge| components.together(ends(edge).0, ends(edge).1));
        let uses = Adjacency::new(count, inner.map(|edge| (descents.child(edge), edge)));
        let mut is_useful = index_vec![false; count];
        useful.iter().for_each(|&state| is_useful[state] = true);
        let mut sets = index_vec![Vec::new(); count];
        sets[EMPTY].push(Facts::new());
        Ok(Extraction {
            ways_in: descents.by_target,
            automaton,
            uses,
            components,
            started: 0,
            is_useful,
            sets,
            general: FxHashMap::default(),
            queue: BinaryHeap::new(),
        })
    }

    /// Plans all unions of the sets of lower components, and adds the states' own facts.
    fn start(&mut self, component: ComponentId, budget: &mut Budget) -> Result<(), Stop> {
        let mut states = self.components.members[component].clone();
        states.retain(|&state| self.is_useful[state]);
        for &state in &states {
            // A cycle is entered somewhere, so it has a state with two ways in, and that one
            // checks.
            let ways =
                self.ways_in[state].len() + usize::from(self.automaton.first[state].is_none());
            if ways > 1 && self.automaton.states[state].goal != ROOT {
                self.general.insert(state, MinimalUnion::new());
            }
            for at in 0..self.ways_in[state].len() {
                let edge = Edge { transition: self.ways_in[state][at], side: Side::Left };
                let left = self.automaton.transitions[edge.transition].children[edge.side];
                (0..self.sets[left].len()).try_for_each(|set| self.plan(edge, set, budget))?;
            }
        }
        for state in states {
            if self.automaton.first[state].is_none() {
                let goal = &self.automaton.grammar.goals[self.automaton.states[state].goal];
                self.add(state, goal.fact.iter().cloned().collect(), budget)?;
            }
        }
        Ok(())
    }

    /// Leaves the states under way with only their most general sets.
    fn finish_component(&mut self) {
        for (state, general) in self.general.drain() {
            self.sets[state] = general.iter().map(from_cq).collect();
        }
    }

    fn width(&self, state: StateId) -> usize {
        self.automaton.grammar.goals[self.automaton.states[state].goal].width
    }

    /// Keeps a set unless an earlier one subsumes it, and plans its uses in the component.
    fn add(&mut self, state: StateId, mut facts: Facts, budget: &mut Budget) -> Result<(), Stop> {
        let width = self.width(state);
        if let Some(general) = self.general.get_mut(&state) {
            if !general.insert(to_cq(&facts, width), budget)? {
                return Ok(());
            }
            facts = general.newest().map_or(facts, from_cq);
        }
        let set = self.sets[state].len();
        self.sets[state].push(facts);
        (0..self.uses[state].len()).try_for_each(|at| self.plan(self.uses[state][at], set, budget))
    }

    /// Plans the unions of one `set` of the child of `edge` with each of its sibling's.
    fn plan(&mut self, edge: Edge, set: usize, budget: &mut Budget) -> Result<(), Stop> {
        let Edge { transition, side } = edge;
        let children = self.automaton.transitions[transition].children;
        let (own, siblings) = (&self.sets[children[side]][set], &self.sets[children[side.other()]]);
        self.queue.extend(siblings.iter().enumerate().map(|(other, facts)| {
            let size = own.len() + facts.len();
            Reverse(Candidate { size, transition, children: side.arrange(set, other) })
        }));
        budget.charge(INSERTION.times(siblings.len()))
    }

    /// The union of one set of each child, on the names of the bag and new ones.
    fn join(&self, transition: Transition, chosen: [usize; 2]) -> Facts {
        let production = &self.automaton.grammar.productions[transition.production];
        let (mut joined, mut count) =
            (Facts::new(), self.width(transition.target).max(production.bag_size()));
        for (child, side) in production.children.iter().zip(Side::BOTH) {
            let facts = &self.sets[transition.children[side]][chosen[side]];
            let inner = name_count(facts).saturating_sub(child.wire.len());
            let values: Vec<Name> =
                child.wire.iter().copied().chain((count..count + inner).map(Name::new)).collect();
            joined.extend(facts.iter().map(|fact| fact.substitute(&values[..])));
            count += inner;
        }
        joined
    }
}

impl Pausable for Extraction<'_> {
    /// Every accepted database holds the image of one of these, and each of these entails the
    /// query.
    type Output = Vec<Facts>;

    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let Some(Reverse(candidate)) = self.queue.pop() else {
            self.finish_component();
            if self.started == self.components.members.len() {
                return Ok(false);
            }
            self.started += 1;
            return self.start(ComponentId::new(self.started - 1), budget).map(|()| true);
        };
        let transition = self.automaton.transitions[candidate.transition];
        budget.charge(ALLOCATION.times(1) + LOOKUP.times(candidate.size))?;
        self.add(transition.target, self.join(transition, candidate.children), budget)?;
        Ok(true)
    }

    fn conclude(mut self, _: &mut Budget) -> Result<Vec<Facts>, Stop> {
        Ok(self
            .automaton
            .accepting()
            .flat_map(|state| std::mem::take(&mut self.sets[state]))
            .collect())
    }
}

/// The facts as a CQ whose answer is the goal's names. An answer must occur in the body, so one
/// more atom holds them, with a predicate that no fact has.
fn to_cq(facts: &[Atom], width: usize) -> Cq {
    let convert = |atom: &Atom| {
        forew_logic::Atom::new(
            forew_logic::Predicate(atom.predicate.raw()),
            atom.terms.iter().map(|term| term.to_user()),
        )
    };
    let answer = Atom::new(QUERY, names(width));
    Cq {
        answer: convert(&answer).terms.to_vec(),
        body: facts.iter().chain([&answer]).map(convert).collect(),
    }
}

fn from_cq(cq: &Cq) -> Facts {
    let convert = |atom: &forew_logic::Atom| {
        Atom::new(
            Predicate::from_raw(atom.predicate.0),
            atom.terms.iter().copied().map(Term::from_user),
        )
    };
    cq.body.iter().map(convert).filter(|atom| atom.predicate != QUERY).collect()
}
