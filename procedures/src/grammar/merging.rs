//! The ways in which the variables of a body may have to coincide.
//!
//! A head that repeats a variable or holds a constant forces that on the atom that it proves, and
//! so on the other atoms of the body above. With `p(X,X) :- a(X)`, the body `p(X,Y), b(Y)` has
//! proof trees in which `X` and `Y` are one name. Only such forced equalities make new proof trees:
//! a tree with any other equality is an image of one without it.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use crate::collections::FxIndexSet;
use crate::program::{Atom, Predicate, Program, RuleId};
use crate::term::{Bindings, Renumbering, Term, Terms, names};
use crate::weights::{INSERTION, LOOKUP};

pub(super) struct Merging {
    /// Per predicate, the argument patterns that its proofs can force, other than distinct names.
    forced: IndexVec<Predicate, FxIndexSet<Terms>>,
}

impl Merging {
    /// For the proofs by the rules that pass `is_used`.
    pub fn new(
        program: &Program,
        is_used: impl Fn(RuleId) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut merging =
            Merging { forced: index_vec![FxIndexSet::default(); program.predicates.len()] };
        let is_general =
            |terms: &[Term]| terms.iter().copied().eq(names(terms.len()).map(Term::name));
        let forces = |&id: &RuleId| is_used(id) && !is_general(&program.rules[id].head.terms);
        let mut todo: VecDeque<RuleId> = program.rules.indices().filter(forces).collect();
        if todo.is_empty() {
            return Ok(merging);
        }
        let consumers = program.consumers(|rule| rule.generates);
        while let Some(rule) = todo.pop_front() {
            let rule = &program.rules[rule];
            let mut changed = false;
            for values in merging.unifiers(&rule.body, rule.variables, 0, budget)? {
                let pattern =
                    rule.head.substitute(&values[..]).renumber(&mut Renumbering::default()).terms;
                changed |=
                    !is_general(&pattern) && merging.forced[rule.head.predicate].insert(pattern);
            }
            if changed {
                let readers = consumers[rule.head.predicate].iter().map(|place| place.rule);
                todo.extend(readers.filter(|&reader| is_used(reader)));
            }
        }
        Ok(merging)
    }

    /// The substitutions for the first `count` names that proofs of `body` can force, and that
    /// leave the first `fixed` as they are.
    pub fn unifiers(
        &self,
        body: &[Atom],
        count: usize,
        fixed: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Terms>, Stop> {
        let identity: Terms = names(count).map(Term::name).collect();
        if body.iter().all(|atom| self.forced[atom.predicate].is_empty()) {
            return Ok(vec![identity]);
        }
        let mut unifiers = FxIndexSet::from_iter([identity]);
        for atom in body {
            for index in 0..unifiers.len() {
                for pattern in &self.forced[atom.predicate] {
                    budget.charge(INSERTION.times(1) + LOOKUP.times(atom.terms.len()))?;
                    unifiers.extend(force(&atom.terms, pattern, unifiers[index].clone(), fixed));
                }
            }
        }
        Ok(unifiers.into_iter().collect())
    }
}

/// Refines `values` so that `terms` become an instance of `pattern`.
fn force(terms: &[Term], pattern: &[Term], mut values: Terms, fixed: usize) -> Option<Terms> {
    let mut first_seen = Bindings::unbound(pattern.len());
    for (&term, &wanted) in terms.iter().zip(pattern) {
        let mut pair =
            [term, first_seen.value_or(wanted, term)].map(|term| term.substitute(&values[..]));
        pair.sort_by_key(|&term| (!term.is_constant(), term));
        let [kept, replaced] = pair;
        if kept == replaced {
            continue;
        }
        if !replaced.is_own(fixed) {
            return None;
        }
        values.iter_mut().filter(|value| **value == replaced).for_each(|value| *value = kept);
    }
    Some(values)
}
