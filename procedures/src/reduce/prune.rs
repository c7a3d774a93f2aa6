//! Drops the rules that never fire, and those that never help.
//!
//! Both look at predicates alone, so they keep every rule that some derivation of the query uses.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::heads::Generators;
use crate::program::{Place, Predicate, Program, QUERY, RuleId};
use crate::weights::LOOKUP;

/// Keeps the rules that can fire on some database. Returns, per predicate, whether it can hold.
pub(super) fn keep_firing(
    program: &mut Program,
    generators: &Generators,
    budget: &mut Budget,
) -> Result<IndexVec<Predicate, bool>, Stop> {
    budget.charge(LOOKUP.times(program.rules.len()))?;
    let consumers = program.consumers(|_| true);
    let mut generated: IndexVec<Predicate, _> = index_vec![&[][..]; program.predicates.len()];
    for generator in generators {
        generated[generator.trigger] = &generator.atoms;
    }
    let mut missing: IndexVec<RuleId, usize> =
        program.rules.iter().map(|rule| rule.body.len()).collect();
    let mut live: IndexVec<Predicate, _> = index_vec![false; program.predicates.len()];
    let mut todo: Vec<Predicate> =
        live.indices().filter(|&predicate| program.predicates[predicate].is_data).collect();
    todo.extend(
        program.rules.iter().filter(|rule| rule.body.is_empty()).map(|rule| rule.head.predicate),
    );
    while let Some(predicate) = todo.pop() {
        if std::mem::replace(&mut live[predicate], true) {
            continue;
        }
        todo.extend(generated[predicate].iter().map(|atom| atom.predicate));
        for &Place { rule, .. } in &consumers[predicate] {
            missing[rule] -= 1;
            if missing[rule] == 0 {
                todo.push(program.rules[rule].head.predicate);
            }
        }
    }
    program.rules.retain(|rule| rule.body.iter().all(|atom| live[atom.predicate]));
    Ok(live)
}

/// Keeps the rules that can contribute to the query.
pub(super) fn keep_relevant(program: &mut Program) {
    let producers = program.producers(|_| true);
    let mut needed: IndexVec<Predicate, _> = index_vec![false; program.predicates.len()];
    let mut todo = vec![QUERY];
    while let Some(predicate) = todo.pop() {
        if !std::mem::replace(&mut needed[predicate], true) {
            let bodies = producers[predicate].iter().flat_map(|&rule| &program.rules[rule].body);
            todo.extend(bodies.map(|atom| atom.predicate));
        }
    }
    program.rules.retain(|rule| needed[rule.head.predicate]);
}
