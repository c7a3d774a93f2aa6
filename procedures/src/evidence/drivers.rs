//! The user's rules that drive a cycle: those that a derivation of `GOAL` applies in a middle turn.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::atoms::{AtomId, AtomTable, Fact, FactSet, GOAL_ATOM};
use crate::matching::{Matcher, Matches, Plans};
use crate::program::{Origin, Program, is_constant};
use crate::two_ata::{Automaton, Lasso, pump};

/// Two turns on either side keep the rules at the two ends of the chain away from the middle one.
const TURNS: usize = 5;

struct Derivation {
    origin: Origin,
    body: SmallVec<[Fact; 4]>,
}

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

/// Applies the rules breadth first until `GOAL` holds. Returns the facts, and how each was first derived.
fn derive(
    program: &Program,
    given: &[AtomId],
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<(FactSet, Vec<Derivation>), Stop> {
    let outright = |origin| Derivation { origin, body: SmallVec::new() };
    let mut queue: VecDeque<(AtomId, Derivation)> =
        given.iter().map(|&atom| (atom, outright(Origin::Auxiliary))).collect();
    for rule in program.rules.iter().filter(|rule| rule.body.is_empty()) {
        queue.push_back((table.instantiate(&rule.head, &[]), outright(rule.origin)));
    }
    let consumers = program.consumers(|rule| rule.generates);
    let (mut facts, mut derivations) = (FactSet::default(), Vec::new());
    let (mut plans, mut matches) = (Plans::default(), Matches::default());
    while let Some((atom, derivation)) = queue.pop_front() {
        let (fact, true) = facts.insert(atom, table) else { continue };
        derivations.push(derivation);
        if atom == GOAL_ATOM {
            break;
        }
        for &place in &consumers[table.predicate(atom) as usize] {
            budget.charge(1)?;
            let rule = &program.rules[place.0 as usize];
            let plan = plans.get(rule, place);
            // With every name shared, no atom is asked for from above.
            let matcher = Matcher { rule, plan, table, facts: &facts, width: u32::MAX, own: false, shared: true };
            matcher.run(place.1 as usize, fact, &mut matches, budget)?;
            for instance in matches.instances.drain(..) {
                let derivation = Derivation { origin: rule.origin, body: instance.body };
                queue.push_back((table.instantiate(&rule.head, &instance.values), derivation));
            }
        }
    }
    Ok((facts, derivations))
}
