//! Turns the tree-like outside of a body into parts, from the leaves inwards.
//!
//! A variable whose neighbours form a clique lies in one bag with them all, under every match. So
//! the atoms that touch it can become a part at once. The part's atom joins only variables that
//! were neighbours, so the graph of the rest is unchanged, and the next variable can go. The path
//! `r(X,Y), r(Y,Z), b(Z)` from `X` thus becomes `r(X,Y), part(Y)`, and then `part'(X)`.
//!
//! Splitting from the top would find the same parts, but copy all the rest of the body for each.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::neighbours::Neighbours;
use super::parts::Parts;
use crate::program::{Atom, Program, Rule};
use crate::term::Name;
use crate::weights::{ALLOCATION, LOOKUP};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// In the rule's own bag.
    Kept,
    Queued,
    /// Its neighbours formed no clique when it was last tried.
    Stuck,
    Peeled,
}

struct Peeling<'a> {
    graph: &'a Neighbours,
    states: IndexVec<Name, State>,
    /// Per variable, how many of its neighbours are left.
    degrees: IndexVec<Name, usize>,
    /// A part's atom takes the place of the first of its atoms.
    body: Vec<Option<Atom>>,
    /// Per variable, the places in the body that hold it, or did.
    places: IndexVec<Name, Vec<usize>>,
}

/// `rule` with parts for all that can be peeled off outside `bag`.
pub(super) fn peel(
    rule: &Rule,
    graph: &Neighbours,
    bag: &[Name],
    parts: &mut Parts,
    program: &mut Program,
    budget: &mut Budget,
) -> Result<Rule, Stop> {
    let mut peeling = Peeling::new(rule, graph, bag);
    let is_queued = |&variable: &Name| peeling.states[variable] == State::Queued;
    let mut queue: VecDeque<Name> = peeling.states.indices().rev().filter(is_queued).collect();
    while let Some(variable) = queue.pop_front() {
        if peeling.states[variable] != State::Queued {
            continue;
        }
        peeling.states[variable] = State::Stuck;
        let Some(around) = peeling.clique_around(variable, budget)? else { continue };
        peeling.replace_by_part(variable, &around, parts, program, budget)?;
        for neighbour in around {
            if peeling.states[neighbour] == State::Stuck {
                peeling.states[neighbour] = State::Queued;
                queue.push_back(neighbour);
            }
        }
    }
    Ok(Rule::new(&rule.head, peeling.body.iter().flatten(), rule.origin))
}

impl<'a> Peeling<'a> {
    fn new(rule: &Rule, graph: &'a Neighbours, bag: &[Name]) -> Self {
        let mut states: IndexVec<Name, State> = index_vec![State::Queued; rule.variables];
        bag.iter().for_each(|&variable| states[variable] = State::Kept);
        let mut places: IndexVec<Name, Vec<usize>> = index_vec![Vec::new(); rule.variables];
        for (place, atom) in rule.body.iter().enumerate() {
            atom.names().for_each(|variable| places[variable].push(place));
        }
        let degrees = states.indices().map(|variable| graph.of(variable).len()).collect();
        Peeling {
            graph,
            states,
            degrees,
            body: rule.body.iter().cloned().map(Some).collect(),
            places,
        }
    }

    /// The neighbours that are left, if they form a clique.
    fn clique_around(
        &self,
        variable: Name,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Name>>, Stop> {
        let mut around: Vec<Name> = Vec::new();
        for &next in
            self.graph.of(variable).iter().filter(|&&next| self.states[next] != State::Peeled)
        {
            budget.charge(LOOKUP.times(1 + around.len()))?;
            if !around.iter().all(|&member| self.graph.adjacent(member, next)) {
                return Ok(None);
            }
            around.push(next);
        }
        Ok(Some(around))
    }

    /// The members of the clique that have no neighbour outside it go into the same part.
    fn replace_by_part(
        &mut self,
        variable: Name,
        around: &[Name],
        parts: &mut Parts,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let goes_too = |&member: &Name| {
            self.states[member] != State::Kept && self.degrees[member] == around.len()
        };
        let inner: Vec<Name> = around.iter().copied().filter(goes_too).chain([variable]).collect();
        inner.iter().for_each(|&member| self.states[member] = State::Peeled);
        for &member in around.iter().filter(|&&member| self.states[member] != State::Peeled) {
            self.degrees[member] -= inner.len();
        }

        let mut places: Vec<usize> =
            inner.iter().flat_map(|&member| self.places[member].clone()).collect();
        places.sort_unstable();
        budget.charge(ALLOCATION.times(places.len()))?;
        let atoms: Vec<Atom> = places.iter().filter_map(|&place| self.body[place].take()).collect();
        let part = parts.atom(program, &atoms, |name| self.states[name] == State::Peeled);
        debug_assert_eq!(part.terms.len() + inner.len(), around.len() + 1);
        part.names().for_each(|member| self.places[member].push(places[0]));
        self.body[places[0]] = Some(part);
        Ok(())
    }
}
