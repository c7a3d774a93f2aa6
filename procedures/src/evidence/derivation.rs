//! Runs the program on a database.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::atoms::{AtomId, AtomTable, Fact, FactSet, GOAL_ATOM};
use crate::matching::{Matcher, Matches, Plans};
use crate::program::Program;

pub(super) struct Derivation {
    pub rule: usize,
    pub body: SmallVec<[Fact; 4]>,
}

/// Applies the rules breadth first until `GOAL` holds. Returns the facts, and how each was first derived,
/// unless it was given.
pub(super) fn derive(
    program: &Program,
    given: &[AtomId],
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<(FactSet, Vec<Option<Derivation>>), Stop> {
    let mut queue: VecDeque<(AtomId, Option<Derivation>)> =
        given.iter().map(|&atom| (atom, None)).collect();
    for (index, rule) in program.rules.iter().enumerate().filter(|(_, rule)| rule.body.is_empty()) {
        queue.push_back((
            table.instantiate(&rule.head, &[]),
            Some(Derivation { rule: index, body: SmallVec::new() }),
        ));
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
            let matcher = Matcher {
                rule,
                plan,
                table,
                facts: &facts,
                width: u32::MAX,
                own: false,
                shared: true,
            };
            matcher.run(place.1 as usize, fact, &mut matches, budget)?;
            for instance in matches.instances.drain(..) {
                let derivation = Some(Derivation { rule: place.0 as usize, body: instance.body });
                queue.push_back((table.instantiate(&rule.head, &instance.values), derivation));
            }
        }
    }
    Ok((facts, derivations))
}
