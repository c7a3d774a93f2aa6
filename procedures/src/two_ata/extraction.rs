//! Reads the databases of a finite B_Q off its transitions.
//!
//! Cycles that add no fact remain, so trees cannot be listed. This is a least fixpoint of the most
//! general sets of facts per state. Small sets come first, since they tend to subsume large ones.
//!
//! Invariant: the facts of every tree that reaches a state hold the image of one of that state's
//! sets, by a map that keeps the goal's names.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::reasoning::{MinimalUnion, core};
use forew_logic::{Budget, Cq, Stop};
use index_vec::{IndexVec, index_vec};

use super::automaton::{Automaton, EMPTY, StateId, Transition, TransitionId};
use super::lasso::{Descents, Edge};
use crate::collections::Adjacency;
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
    /// The edges from useful states to each child.
    uses: Adjacency<StateId, Edge>,
    /// The sets of each state that none before them subsumed.
    sets: IndexVec<StateId, Vec<Facts>>,
    /// `None` where checking is not worth it: at the root, and after a state's only transition.
    general: IndexVec<StateId, Option<MinimalUnion>>,
    queue: BinaryHeap<Reverse<Candidate>>,
}

impl<'a> Extraction<'a> {
    pub(super) fn new(automaton: Automaton<'a>, budget: &mut Budget) -> Result<Self, Stop> {
        let descents = Descents::new(&automaton, budget)?;
        let (useful, count) = (descents.useful(), automaton.states.len());
        let edges = useful.iter().flat_map(|&state| descents.edges(state));
        let uses = Adjacency::new(count, edges.map(|edge| (descents.child(edge), edge)));
        // A cycle is entered somewhere, so it has a state with two ways in, and that one checks.
        let is_checked = |state: StateId| {
            let ways =
                descents.by_target[state].len() + usize::from(automaton.first[state].is_none());
            ways > 1 && automaton.states[state].goal != ROOT
        };
        let general = automaton
            .first
            .indices()
            .map(|state| is_checked(state).then(MinimalUnion::new))
            .collect();
        let is_empty = |state: StateId| {
            descents.by_target[state]
                .iter()
                .any(|&id| automaton.transitions[id].children == [EMPTY; 2])
        };
        let leaf = |&state: &StateId| {
            let fact = automaton.grammar.goals[automaton.states[state].goal].fact.iter().cloned();
            let facts = automaton.first[state].is_none().then(|| fact.collect());
            Some((state, facts.or(is_empty(state).then(Facts::new))?))
        };
        let leaves: Vec<(StateId, Facts)> = useful.iter().filter_map(leaf).collect();

        let mut extraction = Extraction {
            automaton,
            uses,
            sets: index_vec![Vec::new(); count],
            general,
            queue: BinaryHeap::new(),
        };
        extraction.sets[EMPTY].push(Facts::new());
        leaves.into_iter().try_for_each(|(state, facts)| extraction.add(state, facts, budget))?;
        Ok(extraction)
    }

    fn width(&self, state: StateId) -> usize {
        self.automaton.grammar.goals[self.automaton.states[state].goal].width
    }

    /// Keeps a set unless an earlier one subsumes it, and plans its unions with the siblings' sets.
    fn add(&mut self, state: StateId, mut facts: Facts, budget: &mut Budget) -> Result<(), Stop> {
        let width = self.width(state);
        if let Some(general) = &mut self.general[state] {
            let cq = to_cq(&facts, width);
            if !general.insert(cq.clone(), budget)? {
                return Ok(());
            }
            facts = from_cq(&core(cq, budget)?);
        }
        let (index, size) = (self.sets[state].len(), facts.len());
        self.sets[state].push(facts);
        for &Edge { transition, side } in &self.uses[state] {
            let siblings =
                &self.sets[self.automaton.transitions[transition].children[side.other()]];
            budget.charge(INSERTION.times(siblings.len()))?;
            self.queue.extend(siblings.iter().enumerate().map(|(other, facts)| {
                Reverse(Candidate {
                    size: size + facts.len(),
                    transition,
                    children: side.arrange(index, other),
                })
            }));
        }
        Ok(())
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
        let Some(Reverse(candidate)) = self.queue.pop() else { return Ok(false) };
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
