//! Runs the program on a database.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::atoms::{AtomId, AtomTable, Fact, FactSet, QUERY_ATOM};
use crate::matching::{Matcher, Matches, Plans, Wanted};
use crate::program::{Program, Rule, RuleId};
use crate::weights::LOOKUP;

pub(crate) struct Derivation {
    pub rule: RuleId,
    pub body: SmallVec<[Fact; 4]>,
}

/// The facts, and how each was first derived, unless it was given.
type Derived = (FactSet, IndexVec<Fact, Option<Derivation>>);

/// Applies the rules breadth first until the query holds.
pub(crate) fn derive(
    program: &Program,
    given: &[AtomId],
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<Derived, Stop> {
    // A head that no body atom guards can have quadratically many facts, and is often not needed.
    let is_cheap = |rule: &Rule| {
        rule.body.iter().any(|atom| rule.head.names().all(|name| atom.terms.contains(&name.into())))
    };
    let has_costly =
        program.rules.iter().any(|rule| rule.generates && !rule.body.is_empty() && !is_cheap(rule));
    let derived = derive_with(program, is_cheap, given, table, budget)?;
    if has_costly && derived.0.find(QUERY_ATOM).is_none() {
        derive_with(program, |_| true, given, table, budget)
    } else {
        Ok(derived)
    }
}

fn derive_with(
    program: &Program,
    keep: impl Fn(&Rule) -> bool,
    given: &[AtomId],
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<Derived, Stop> {
    let mut queue: VecDeque<(AtomId, Option<Derivation>)> =
        given.iter().map(|&atom| (atom, None)).collect();
    for (id, rule) in program.rules.iter_enumerated().filter(|(_, rule)| rule.body.is_empty()) {
        let head = table.intern(rule.head.predicate, &rule.head.terms);
        queue.push_back((head, Some(Derivation { rule: id, body: SmallVec::new() })));
    }
    let consumers = program.consumers(|rule| rule.generates && keep(rule));
    let (mut facts, mut derivations) = (FactSet::default(), IndexVec::new());
    let (mut plans, mut matches) = (Plans::default(), Matches::default());
    while let Some((atom, derivation)) = queue.pop_front() {
        let (fact, true) = facts.insert(atom, table) else { continue };
        derivations.push(derivation);
        if atom == QUERY_ATOM {
            break;
        }
        for &place in &consumers[table.predicate(atom)] {
            budget.charge(LOOKUP.times(1))?;
            let rule = &program.rules[place.rule];
            // With every name shared, no atom is asked for from above.
            let (width, wanted) = (usize::MAX, Wanted { own: false, shared: true });
            let matcher =
                Matcher { rule, plan: plans.get(rule, place), table, facts: &facts, width, wanted };
            matcher.run(place.position, fact, &mut matches, budget)?;
            for instance in matches.instances.drain(..) {
                let derivation = Some(Derivation { rule: place.rule, body: instance.body });
                queue.push_back((table.instantiate(&rule.head, &instance.values), derivation));
            }
        }
    }
    Ok((facts, derivations))
}
