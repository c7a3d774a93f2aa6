//! The ways in which the variables of a body may have to coincide.
//!
//! A head that repeats a variable or holds a constant forces that on the atom that it proves, and so on the
//! other atoms of the body above. Only such forced equalities make new proof trees.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use crate::FxIndexSet;
use crate::program::{Atom, Program, Renumbering, Term, Terms, UNBOUND, is_constant, substitute};

pub(super) struct Merging {
    /// Per predicate, the argument patterns that its proofs can force, other than distinct variables.
    forced: Vec<FxIndexSet<Terms>>,
}

impl Merging {
    pub fn new(program: &Program, budget: &mut Budget) -> Result<Self, Stop> {
        let mut merging = Merging { forced: vec![FxIndexSet::default(); program.predicates.len()] };
        let is_general = |terms: &[Term]| terms.iter().copied().eq(0..terms.len() as Term);
        let mut todo: VecDeque<usize> = (0..program.rules.len())
            .filter(|&rule| {
                program.rules[rule].generates && !is_general(&program.rules[rule].head.terms)
            })
            .collect();
        if todo.is_empty() {
            return Ok(merging);
        }
        let consumers = program.consumers(|rule| rule.generates);
        while let Some(rule) = todo.pop_front() {
            let rule = &program.rules[rule];
            let mut changed = false;
            for values in merging.unifiers(&rule.body, rule.variables, 0, budget)? {
                let pattern = Renumbering::default().atom(&rule.head.substitute(&values)).terms;
                changed |= !is_general(&pattern)
                    && merging.forced[rule.head.predicate as usize].insert(pattern);
            }
            if changed {
                todo.extend(
                    consumers[rule.head.predicate as usize].iter().map(|&(rule, _)| rule as usize),
                );
            }
        }
        Ok(merging)
    }

    /// The substitutions for `0..variables` that proofs of `body` can force, and that leave `0..fixed` as they are.
    pub fn unifiers(
        &self,
        body: &[Atom],
        variables: u32,
        fixed: u32,
        budget: &mut Budget,
    ) -> Result<Vec<Terms>, Stop> {
        let identity: Terms = (0..variables).collect();
        if body.iter().all(|atom| self.forced[atom.predicate as usize].is_empty()) {
            return Ok(vec![identity]);
        }
        let mut unifiers = FxIndexSet::from_iter([identity]);
        for atom in body {
            for index in 0..unifiers.len() {
                for pattern in &self.forced[atom.predicate as usize] {
                    budget.charge(2 + atom.terms.len())?;
                    unifiers.extend(force(&atom.terms, pattern, unifiers[index].clone(), fixed));
                }
            }
        }
        Ok(unifiers.into_iter().collect())
    }
}

/// Refines `values` so that `terms` become an instance of `pattern`.
fn force(terms: &[Term], pattern: &[Term], mut values: Terms, fixed: u32) -> Option<Terms> {
    let mut first_seen = vec![UNBOUND; pattern.len()];
    for (&term, &slot) in terms.iter().zip(pattern) {
        let other = substitute(slot, &first_seen);
        if other == UNBOUND {
            first_seen[slot as usize] = term;
            continue;
        }
        let mut pair = [substitute(term, &values), substitute(other, &values)];
        pair.sort_by_key(|&term| (!is_constant(term), term));
        let [kept, replaced] = pair;
        if kept == replaced {
            continue;
        }
        if is_constant(replaced) || replaced < fixed {
            return None;
        }
        values.iter_mut().filter(|value| **value == replaced).for_each(|value| *value = kept);
    }
    Some(values)
}
