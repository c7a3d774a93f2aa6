//! Reads the databases of a finite B_Q off its transitions.
//!
//! Cycles that add no fact remain, so this is a least fixpoint of the most general sets of facts per state.

use std::collections::VecDeque;

use forew_logic::reasoning::MinimalUnion;
use forew_logic::{Budget, Cq, Stop};
use index_vec::{IndexVec, index_vec};

use super::automaton::{Automaton, EMPTY, StateId};
use super::lasso::{Descents, Edge};
use crate::grammar::Side;
use crate::program::{Atom, Predicate, QUERY, name_count};
use crate::term::{Name, Term, names};

/// Sets of facts on the names of one goal and further ones.
#[derive(Default)]
struct Databases {
    general: MinimalUnion,
    /// Those that have been combined with the siblings' so far.
    combined: Vec<Vec<Atom>>,
    uses: Vec<Edge>,
}

struct Extraction<'a> {
    automaton: &'a Automaton<'a>,
    of: IndexVec<StateId, Databases>,
    queue: VecDeque<(StateId, Vec<Atom>)>,
}

/// Every accepted database is the image of one of these, which are accepted or equivalent to one that is.
pub(crate) fn databases(
    automaton: &Automaton,
    budget: &mut Budget,
) -> Result<Vec<Vec<Atom>>, Stop> {
    let of = std::iter::repeat_with(Databases::default).take(automaton.states.len()).collect();
    let mut extraction = Extraction { automaton, of, queue: VecDeque::new() };
    extraction.of[EMPTY].combined.push(Vec::new());
    let mut is_useful: IndexVec<StateId, bool> = index_vec![false; automaton.states.len()];
    for state in Descents::new(automaton, budget)?.useful() {
        is_useful[state] = true;
        if automaton.first[state].is_none() {
            let fact = &automaton.grammar.goals[automaton.states[state].goal].fact;
            extraction.add(state, fact.iter().cloned().collect(), budget)?;
        }
    }
    for (index, transition) in
        automaton.transitions.iter_enumerated().filter(|(_, to)| is_useful[to.target])
    {
        if transition.children == [EMPTY; 2] {
            extraction.add(transition.target, Vec::new(), budget)?;
        }
        for side in Side::BOTH {
            extraction.of[transition.children[side]].uses.push(Edge { transition: index, side });
        }
    }
    while let Some((state, facts)) = extraction.queue.pop_front() {
        extraction.combine(state, facts, budget)?;
    }
    Ok(automaton
        .accepting()
        .flat_map(|state| std::mem::take(&mut extraction.of[state].combined))
        .collect())
}

impl Extraction<'_> {
    fn width(&self, state: StateId) -> usize {
        self.automaton.grammar.goals[self.automaton.states[state].goal].width
    }

    fn add(&mut self, state: StateId, facts: Vec<Atom>, budget: &mut Budget) -> Result<(), Stop> {
        // An answer must occur in the body, so one more atom holds the goal's names. No fact has the query.
        let names = Atom::new(QUERY, names(self.width(state)));
        let as_user = |atom: &Atom| {
            forew_logic::Atom::new(
                forew_logic::Predicate(atom.predicate.raw()),
                atom.terms.iter().map(|&term| term.to_user()),
            )
        };
        let cq = Cq {
            answer: as_user(&names).terms.to_vec(),
            body: facts.iter().chain([&names]).map(as_user).collect(),
        };
        let cq = forew_logic::reasoning::core(cq, budget)?;
        let facts = cq.body.iter().filter(|atom| atom.predicate.0 != QUERY.raw());
        let facts = facts
            .map(|atom| {
                Atom::new(
                    Predicate::from_raw(atom.predicate.0),
                    atom.terms.iter().map(|&term| Term::from_user(term)),
                )
            })
            .collect();
        if self.of[state].general.insert(cq, budget)? {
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
        self.of[state].combined.push(facts.clone());
        for Edge { transition: index, side } in self.of[state].uses.clone() {
            let transition = self.automaton.transitions[index];
            let production = &self.automaton.grammar.productions[transition.production];
            let size = self.width(transition.target).max(production.bag_size());
            let sibling = transition.children[side.other()];
            for other in 0..self.of[sibling].combined.len() {
                let (mut joined, mut fresh) = (Vec::new(), size);
                for (facts, child) in [
                    (&facts, production.child(side)),
                    (&self.of[sibling].combined[other], production.child(side.other())),
                ] {
                    let Some(child) = child else { continue };
                    let inner = name_count(facts).saturating_sub(child.wire.len());
                    let values: Vec<Name> = child
                        .wire
                        .iter()
                        .copied()
                        .chain((fresh..fresh + inner).map(Name::new))
                        .collect();
                    joined.extend(facts.iter().map(|fact| fact.substitute(&values[..])));
                    fresh += inner;
                }
                budget.charge(4 + joined.len())?;
                self.add(transition.target, joined, budget)?;
            }
        }
        Ok(())
    }
}
