//! The user's rules that drive a cycle: those that a derivation of the query applies again and
//! again along it.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::derivation::{Derivation, derive};
use crate::atoms::{AtomId, AtomTable, Fact, QUERY_ATOM};
use crate::collections::Components;
use crate::collections::FxIndexMap;
use crate::program::{Origin, Program, Rule, RuleId};
use crate::two_ata::Cycle;

/// A long body or query can span many turns, so the turns double until a recursive rule repeats.
pub(super) fn of_cycle(
    program: &Program,
    cycle: &Cycle,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let edges = program
        .rules
        .iter()
        .flat_map(|rule| rule.body.iter().map(|atom| (rule.head.predicate, atom.predicate)));
    let components = Components::new(program.predicates.len(), edges);
    let is_recursive = |rule: &Rule| {
        rule.body.iter().any(|atom| components.together(rule.head.predicate, atom.predicate))
    };
    let mut turns = 6;
    loop {
        let repeated = repeated_rules(program, cycle, turns, budget)?;
        if repeated.iter().any(|rule| rule.origin != Origin::Auxiliary && is_recursive(rule)) {
            return Ok(program.user_rules(repeated.iter().map(|rule| rule.origin)));
        }
        turns *= 2;
    }
}

/// The rules that one derivation applies in more than one of the middle third of the turns.
fn repeated_rules<'a>(
    program: &'a Program,
    cycle: &Cycle,
    turns: usize,
    budget: &mut Budget,
) -> Result<Vec<&'a Rule>, Stop> {
    let pumped = cycle.pump(turns, budget)?;
    let mut table = AtomTable::new();
    let given: Vec<AtomId> =
        pumped.facts.iter().map(|(fact, _)| table.intern(fact.predicate, &fact.terms)).collect();
    let (facts, derivations) = derive(program, &given, &mut table, budget)?;

    let last_turn = |body: &[Fact]| {
        let names = body
            .iter()
            .flat_map(|&fact| table.terms(facts.atom(fact)))
            .filter_map(|term| term.as_name());
        names.filter_map(|name| pumped.names[name]).max()
    };
    let mut spans: FxIndexMap<RuleId, (usize, usize)> = FxIndexMap::default();
    let mut seen: IndexVec<Fact, bool> = index_vec![false; facts.len()];
    let mut todo: Vec<Fact> = facts.find(QUERY_ATOM).into_iter().collect();
    while let Some(fact) = todo.pop() {
        if std::mem::replace(&mut seen[fact], true) {
            continue;
        }
        let Some(Derivation { rule, body }) = &derivations[fact] else { continue };
        if let Some(turn) = last_turn(body).filter(|turn| (turns / 3..2 * turns / 3).contains(turn))
        {
            let (first, last) = spans.entry(*rule).or_insert((turn, turn));
            (*first, *last) = (turn.min(*first), turn.max(*last));
        }
        todo.extend(body);
    }
    Ok(spans
        .into_iter()
        .filter(|(_, (first, last))| first < last)
        .map(|(rule, _)| &program.rules[rule])
        .collect())
}
