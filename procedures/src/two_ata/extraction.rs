//! Reads the databases of a finite B_Q off its transitions.
//!
//! Cycles that add no fact remain, so this is a least fixpoint of the most general sets of facts per state.

use std::collections::VecDeque;

use forew_logic::reasoning::MinimalUnion;
use forew_logic::{Budget, Cq, Stop};

use super::automaton::{Automaton, EMPTY, StateId};
use super::lasso::Descents;
use crate::program::{Atom, GOAL, Predicate, Term, from_user, is_constant, to_user};

/// Sets of facts on the names of one goal and further ones.
#[derive(Default)]
struct Databases {
    general: MinimalUnion,
    /// Those that have been combined with the siblings' so far.
    combined: Vec<Vec<Atom>>,
    uses: Vec<(usize, usize)>,
}

struct Extraction<'a> {
    automaton: &'a Automaton<'a>,
    of: Vec<Databases>,
    queue: VecDeque<(StateId, Vec<Atom>)>,
}

/// Every accepted database is the image of one of these, which are accepted or equivalent to one that is.
pub(crate) fn databases(
    automaton: &Automaton,
    budget: &mut Budget,
) -> Result<Vec<Vec<Atom>>, Stop> {
    let of = std::iter::repeat_with(Databases::default).take(automaton.states.len()).collect();
    let mut extraction = Extraction { automaton, of, queue: VecDeque::new() };
    extraction.of[EMPTY as usize].combined.push(Vec::new());
    let mut is_useful = vec![false; automaton.states.len()];
    for state in Descents::new(automaton, budget)?.useful() {
        is_useful[state as usize] = true;
        if automaton.first[state as usize].is_none() {
            let fact = &automaton.grammar.goal(automaton.states[state as usize].goal).fact;
            extraction.add(state, fact.iter().cloned().collect(), budget)?;
        }
    }
    for (index, transition) in
        automaton.transitions.iter().enumerate().filter(|(_, to)| is_useful[to.target as usize])
    {
        if transition.children == [EMPTY; 2] {
            extraction.add(transition.target, Vec::new(), budget)?;
        }
        for (slot, &child) in transition.children.iter().enumerate() {
            extraction.of[child as usize].uses.push((index, slot));
        }
    }
    while let Some((state, facts)) = extraction.queue.pop_front() {
        extraction.combine(state, facts, budget)?;
    }
    Ok(automaton
        .accepting()
        .flat_map(|state| std::mem::take(&mut extraction.of[state as usize].combined))
        .collect())
}

impl Extraction<'_> {
    fn width(&self, state: StateId) -> u32 {
        self.automaton.grammar.goal(self.automaton.states[state as usize].goal).width
    }

    fn add(&mut self, state: StateId, facts: Vec<Atom>, budget: &mut Budget) -> Result<(), Stop> {
        // An answer must occur in the body, so one more atom holds the goal's names. No fact has `GOAL`.
        let names = Atom::new(GOAL, 0..self.width(state));
        let as_user = |atom: &Atom| {
            forew_logic::Atom::new(
                forew_logic::Predicate(atom.predicate),
                atom.terms.iter().map(|&term| to_user(term)),
            )
        };
        let cq = Cq {
            answer: as_user(&names).terms.to_vec(),
            body: facts.iter().chain([&names]).map(as_user).collect(),
        };
        let cq = forew_logic::reasoning::core(cq, budget)?;
        let facts = cq.body.iter().filter(|atom| atom.predicate.0 != GOAL);
        let facts = facts
            .map(|atom| {
                Atom::new(
                    atom.predicate.0 as Predicate,
                    atom.terms.iter().map(|&term| from_user(term)),
                )
            })
            .collect();
        if self.of[state as usize].general.insert(cq, budget)? {
            self.queue.push_back((state, facts));
        }
        Ok(())
    }

    fn combine(
        &mut self,
        state: StateId,
        facts: Vec<Atom>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.of[state as usize].combined.push(facts.clone());
        for (index, slot) in self.of[state as usize].uses.clone() {
            let transition = self.automaton.transitions[index];
            let production = self.automaton.grammar.production(transition.production);
            let (children, size) = (
                &production.children,
                self.width(transition.target).max(production.bag_size() as Term),
            );
            let sibling = transition.children[1 - slot] as usize;
            for other in 0..self.of[sibling].combined.len() {
                let (mut joined, mut fresh) = (Vec::new(), size);
                for (facts, child) in [
                    (&facts, children.get(slot)),
                    (&self.of[sibling].combined[other], children.get(1 - slot)),
                ] {
                    let Some(child) = child else { continue };
                    let used = facts
                        .iter()
                        .flat_map(|fact| &fact.terms)
                        .filter(|&&term| !is_constant(term))
                        .max();
                    let inner =
                        used.map_or(0, |&last| (last + 1).saturating_sub(child.wire.len() as Term));
                    let values: Vec<Term> =
                        child.wire.iter().copied().chain(fresh..fresh + inner).collect();
                    joined.extend(facts.iter().map(|fact| fact.substitute(&values)));
                    fresh += inner;
                }
                budget.charge(4 + joined.len())?;
                self.add(transition.target, joined, budget)?;
            }
        }
        Ok(())
    }
}
