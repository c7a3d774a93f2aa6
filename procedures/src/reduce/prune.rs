//! Drops the rules that never fire, and those that never help.

use forew_logic::{Budget, Stop};

use super::heads::Generator;
use crate::program::{GOAL, Predicate, Program};

/// Keeps the rules that can fire on some database. Returns, per predicate, whether it can hold.
pub(super) fn keep_firing(
    program: &mut Program,
    generators: &[Generator],
    budget: &mut Budget,
) -> Result<Vec<bool>, Stop> {
    budget.charge(program.rules.len())?;
    let consumers = program.consumers(|_| true);
    let mut generated = vec![&[][..]; program.predicates.len()];
    for generator in generators {
        generated[generator.trigger as usize] = &generator.atoms;
    }
    let mut missing: Vec<usize> = program.rules.iter().map(|rule| rule.body.len()).collect();
    let mut live = vec![false; program.predicates.len()];
    let mut todo: Vec<Predicate> =
        (0..live.len() as Predicate).filter(|&predicate| program.info(predicate).is_data).collect();
    todo.extend(
        program.rules.iter().filter(|rule| rule.body.is_empty()).map(|rule| rule.head.predicate),
    );
    while let Some(predicate) = todo.pop() {
        if std::mem::replace(&mut live[predicate as usize], true) {
            continue;
        }
        todo.extend(generated[predicate as usize].iter().map(|atom| atom.predicate));
        for &(rule, _) in &consumers[predicate as usize] {
            missing[rule as usize] -= 1;
            if missing[rule as usize] == 0 {
                todo.push(program.rules[rule as usize].head.predicate);
            }
        }
    }
    program.rules.retain(|rule| rule.body.iter().all(|atom| live[atom.predicate as usize]));
    Ok(live)
}

/// Keeps the rules that can contribute to `GOAL`.
pub(crate) fn keep_relevant(program: &mut Program) {
    let producers = program.producers(|_| true);
    let mut needed = vec![false; program.predicates.len()];
    let mut todo = vec![GOAL];
    while let Some(predicate) = todo.pop() {
        if !std::mem::replace(&mut needed[predicate as usize], true) {
            let bodies = producers[predicate as usize]
                .iter()
                .flat_map(|&rule| &program.rules[rule as usize].body);
            todo.extend(bodies.map(|atom| atom.predicate));
        }
    }
    program.rules.retain(|rule| needed[rule.head.predicate as usize]);
}
