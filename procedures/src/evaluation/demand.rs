//! Works back from `GOAL` to the atoms and clauses that can help to derive it.

use forew_logic::{Budget, Stop};

use super::circuit::NONE;
use super::grounding::{ABOVE, ANYWHERE, BELOW, BagId, CHILD, DERIVED, Grounding, Kind, Sources};
use crate::FxIndexSet;
use crate::atoms::{AtomId, Fact, GOAL_ATOM};
use crate::grammar::{GoalId, Grammar};

pub(super) struct BagDemand {
    /// Per fact, the sources from which it is needed.
    pub needed: Vec<Sources>,
    /// Per fact, a clause with that head; and per clause, the next one with the same head.
    first_clause: Vec<u32>,
    next_clause: Vec<u32>,
}

pub(super) struct Demand {
    pub bags: Vec<BagDemand>,
    /// Per goal, the atoms from above that something below can use.
    pub read: Vec<FxIndexSet<AtomId>>,
    /// Per goal, the atoms from below that something above can use.
    pub wanted: Vec<FxIndexSet<AtomId>>,
    todo: Vec<(BagId, Fact, Sources)>,
}

impl Demand {
    pub fn new(
        grammar: &Grammar,
        grounding: &mut Grounding,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let bags = grounding.bags.iter().map(|bag| {
            let mut first_clause = vec![NONE; bag.facts.len()];
            let link = |((_, head), clause): ((_, &[u32]), u32)| {
                std::mem::replace(&mut first_clause[head[0] as usize], clause)
            };
            let next_clause = bag.clauses.iter().zip(0..).map(link).collect();
            BagDemand { needed: vec![0; bag.facts.len()], first_clause, next_clause }
        });
        let sets = vec![FxIndexSet::default(); grammar.goals.len()];
        let mut demand =
            Demand { bags: bags.collect(), read: sets.clone(), wanted: sets, todo: Vec::new() };
        for goal in 0..grammar.goals.len() as GoalId {
            demand.want(grammar, grounding, goal, GOAL_ATOM, budget)?;
        }
        while let Some((bag, fact, sources)) = demand.todo.pop() {
            demand.follow(grammar, grounding, bag, fact, sources, budget)?;
        }
        Ok(demand)
    }

    fn need(&mut self, bag: BagId, fact: Fact, sources: Sources) {
        let needed = &mut self.bags[bag as usize].needed[fact as usize];
        if sources & !*needed != 0 {
            self.todo.push((bag, fact, sources & !*needed));
            *needed |= sources;
        }
    }

    fn want(
        &mut self,
        grammar: &Grammar,
        grounding: &Grounding,
        goal: GoalId,
        atom: AtomId,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if self.wanted[goal as usize].insert(atom) {
            budget.charge(grammar.goal(goal).productions.len())?;
            for &bag in
                grammar.goal(goal).productions.iter().chain(&grounding.fact_bags[goal as usize])
            {
                if let Some(fact) = grounding.bags[bag as usize].facts.find(atom) {
                    self.need(bag, fact, BELOW);
                }
            }
        }
        Ok(())
    }

    fn follow(
        &mut self,
        grammar: &Grammar,
        grounding: &mut Grounding,
        id: BagId,
        fact: Fact,
        sources: Sources,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(2)?;
        let bag = &grounding.bags[id as usize];
        let (goal, children, atom) = (bag.goal, bag.children, bag.facts.atom(fact));
        let sources = sources & bag.sources[fact as usize];
        let mut clause = if sources & DERIVED != 0 {
            self.bags[id as usize].first_clause[fact as usize]
        } else {
            NONE
        };
        while clause != NONE {
            budget.charge(1)?;
            let from = match bag.kinds[clause as usize] {
                Kind::Own => ANYWHERE,
                Kind::Linear => DERIVED,
                Kind::Optional => BELOW,
            };
            bag.clauses.get(clause as usize).0.iter().for_each(|&body| self.need(id, body, from));
            clause = self.bags[id as usize].next_clause[clause as usize];
        }
        for (child, _) in children.iter().zip(CHILD).filter(|&(_, source)| sources & source != 0) {
            if let Some(atom) = grounding.table.lower(atom, &child.wire) {
                self.want(grammar, grounding, child.goal, atom, budget)?;
            }
        }
        if sources & ABOVE != 0 && self.read[goal as usize].insert(atom) {
            budget.charge(grammar.goal(goal).parents.len())?;
            for &(parent, slot) in &grammar.goal(goal).parents {
                let bag = &grounding.bags[parent as usize];
                if let Some(fact) =
                    bag.facts.find(grounding.table.lift(atom, &bag.children[slot].wire))
                {
                    self.need(parent, fact, ANYWHERE & !CHILD[slot]);
                }
            }
        }
        Ok(())
    }
}
