//! Works back from the query to the atoms that can help to derive it.
//!
//! Invariant: if some derivation of the query, on some tree, uses an atom that reached a bag from
//! some source, then that atom is *needed* from that source in that bag. Need spreads against the
//! flow of the grounding: from a head to its bodies, from a bag to the child that supplies the
//! atom, and from an atom that is read below to the bags above. An atom that is not needed gets no
//! cell and no port, so subtrees that differ only in such atoms have one behaviour.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::grounding::{BagId, Grounding, Kind, Sources};
use super::implications::ClauseId;
use crate::atoms::{AtomId, Fact, QUERY_ATOM};
use crate::collections::{Adjacency, FxIndexSet};
use crate::grammar::{GoalId, Grammar, Side};
use crate::weights::{INSERTION, LOOKUP};

pub(super) struct Demand {
    /// The sources from which each fact of each bag is needed.
    pub needed: IndexVec<BagId, IndexVec<Fact, Sources>>,
    /// The atoms from above that something below can use.
    pub read: IndexVec<GoalId, FxIndexSet<AtomId>>,
    /// The atoms from below that something above can use.
    pub wanted: IndexVec<GoalId, FxIndexSet<AtomId>>,
    /// The needs that have not been followed yet.
    todo: Vec<(BagId, Fact, Sources)>,
}

impl Demand {
    pub fn new(
        grammar: &Grammar,
        grounding: &mut Grounding,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let sets = index_vec![FxIndexSet::default(); grammar.goals.len()];
        let needed = grounding
            .bags
            .iter()
            .map(|bag| index_vec![Sources::empty(); bag.facts.len()])
            .collect();
        let by_head = grounding.bags.iter().map(|bag| {
            let heads =
                bag.clauses.ids().rev().map(|clause| (bag.clauses.get(clause).1[0], clause));
            Adjacency::new(bag.facts.len(), heads)
        });
        let mut search = Search {
            demand: Demand { needed, read: sets.clone(), wanted: sets, todo: Vec::new() },
            by_head: by_head.collect(),
            grammar,
            grounding,
            budget,
        };
        for goal in grammar.goals.indices() {
            search.want(goal, QUERY_ATOM)?;
        }
        while let Some((bag, fact, sources)) = search.demand.todo.pop() {
            search.follow(bag, fact, sources)?;
        }
        Ok(search.demand)
    }

    fn need(&mut self, bag: BagId, fact: Fact, sources: Sources) {
        let new = sources - self.needed[bag][fact];
        if !new.is_empty() {
            self.needed[bag][fact] |= new;
            self.todo.push((bag, fact, new));
        }
    }
}

struct Search<'a, 'g> {
    demand: Demand,
    by_head: IndexVec<BagId, Adjacency<Fact, ClauseId>>,
    grammar: &'a Grammar,
    grounding: &'a mut Grounding<'g>,
    budget: &'a mut Budget,
}

impl Search<'_, '_> {
    /// Passes a need on to each of `sources` that can supply the fact.
    fn follow(&mut self, id: BagId, fact: Fact, sources: Sources) -> Result<(), Stop> {
        self.budget.charge(INSERTION.times(1))?;
        let bag = &self.grounding.bags[id];
        let (goal, children, atom) = (bag.goal, bag.children, bag.facts.atom(fact));
        let sources = sources & bag.sources[fact];
        if sources.contains(Sources::DERIVED) {
            self.need_bodies(id, fact)?;
        }
        for (child, side) in children.iter().zip(Side::BOTH) {
            if sources.contains(Sources::child(side))
                && let Some(atom) = self.grounding.table.lower(atom, &child.wire)
            {
                self.want(child.goal, atom)?;
            }
        }
        if sources.contains(Sources::ABOVE) { self.read(goal, atom) } else { Ok(()) }
    }

    fn need_bodies(&mut self, id: BagId, head: Fact) -> Result<(), Stop> {
        let bag = &self.grounding.bags[id];
        for &clause in &self.by_head[id][head] {
            self.budget.charge(LOOKUP.times(1))?;
            let from = match bag.kinds[clause] {
                Kind::Own => Sources::all(),
                Kind::Linear => Sources::DERIVED,
                Kind::Optional => Sources::BELOW,
            };
            bag.clauses.get(clause).0.iter().for_each(|&fact| self.demand.need(id, fact, from));
        }
        Ok(())
    }

    /// Asks the subtrees of `goal` for `atom`.
    fn want(&mut self, goal: GoalId, atom: AtomId) -> Result<(), Stop> {
        if !self.demand.wanted[goal].insert(atom) {
            return Ok(());
        }
        let productions = &self.grammar.goals[goal].productions;
        self.budget.charge(LOOKUP.times(productions.len()))?;
        for bag in productions.iter().map(|&id| id.into()).chain(self.grounding.fact_bags[goal]) {
            if let Some(fact) = self.grounding.bags[bag].facts.find(atom) {
                self.demand.need(bag, fact, Sources::BELOW);
            }
        }
        Ok(())
    }

    /// Asks the bags above `goal` for `atom`.
    fn read(&mut self, goal: GoalId, atom: AtomId) -> Result<(), Stop> {
        if !self.demand.read[goal].insert(atom) {
            return Ok(());
        }
        let parents = &self.grammar.goals[goal].parents;
        self.budget.charge(LOOKUP.times(parents.len()))?;
        for &(production, side) in parents {
            let lifted =
                self.grounding.table.lift(atom, &self.grammar.child((production, side)).wire[..]);
            let parent = BagId::from(production);
            if let Some(fact) = self.grounding.bags[parent].facts.find(lifted) {
                self.demand.need(parent, fact, !Sources::child(side));
            }
        }
        Ok(())
    }
}
