//! The user's rules that drive a cycle: those that a derivation of `GOAL` applies in a middle turn.

use forew_logic::{Budget, Stop};

use super::derivation::{Derivation, derive};
use crate::atoms::{AtomId, AtomTable, Fact, GOAL_ATOM};
use crate::program::{Program, is_constant};
use crate::two_ata::{Automaton, Lasso, pump};

/// Two turns on either side keep the rules at the two ends of the chain away from the middle one.
const TURNS: usize = 5;

pub(super) fn of_cycle(
    program: &Program,
    automaton: &Automaton,
    lasso: &Lasso,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let pumped = pump(automaton, lasso, TURNS, budget)?;
    let mut table = AtomTable::new();
    let given: Vec<AtomId> = pumped.facts.iter().map(|(fact, _)| table.intern(fact.predicate, &fact.terms)).collect();
    let (facts, derivations) = derive(program, &given, &mut table, budget)?;

    let in_middle = |&fact: &Fact| {
        let terms = table.terms(facts.atom(fact));
        terms.iter().any(|&term| !is_constant(term) && pumped.names[term as usize] == Some(TURNS / 2))
    };
    let mut origins = Vec::new();
    let mut seen = vec![false; facts.len()];
    let mut todo: Vec<Fact> = facts.find(GOAL_ATOM).into_iter().collect();
    while let Some(fact) = todo.pop() {
        if !std::mem::replace(&mut seen[fact as usize], true) {
            let Derivation { origin, body } = &derivations[fact as usize];
            origins.extend(body.iter().any(in_middle).then_some(*origin));
            todo.extend(body);
        }
    }
    Ok(program.user_rules(origins))
}
