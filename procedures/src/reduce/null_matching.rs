//! Matches a rule in the bag of an existential head.
//!
//! An atom with a null must have been derived. Any atom without one may be assumed, since it comes from outside.

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::atoms::{AtomTable, Fact, FactSet};
use crate::program::{Atom, Rule};
use crate::term::{Bindings, Term};

pub(super) struct Instance {
    pub values: Bindings,
    /// Per body atom, the derived fact that it matches; `None` where it is assumed.
    pub facts: SmallVec<[Option<Fact>; 4]>,
}

#[derive(Default)]
pub(super) struct Matches {
    pub instances: Vec<Instance>,
    /// Pairs of shared terms that would let a match go further if they were equal.
    pub clashes: Vec<(Term, Term)>,
}

pub(super) struct NullMatcher<'a> {
    pub rule: &'a Rule,
    pub table: &'a AtomTable,
    pub facts: &'a FactSet,
    /// The names below this are the frontier, and the others are nulls.
    pub width: usize,
    /// The frontier, and the constants that may stand beside a null.
    pub shared: &'a [Term],
}

impl NullMatcher<'_> {
    /// Finds the instances that have `fact` at `position` of the body, and at none before.
    pub fn run(
        &self,
        position: usize,
        fact: Fact,
        found: &mut Matches,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(1 + self.rule.body.len() / 8)?;
        let mut values = Bindings::unbound(self.rule.variables);
        if !self.unify(&self.rule.body[position], fact, &mut values, found)
            || self.lacks_a_fact(&values)
        {
            return Ok(());
        }
        let mut facts = SmallVec::from_elem(None, self.rule.body.len());
        facts[position] = Some(fact);
        let mut todo = vec![(0, Instance { values, facts })];
        while let Some((at, partial)) = todo.pop() {
            budget.charge(1)?;
            let Some(atom) = self.rule.body.get(at) else {
                self.complete(partial, found, budget)?;
                continue;
            };
            if at != position {
                for &candidate in self.facts.with_predicate(atom.predicate) {
                    budget.charge(1)?;
                    let mut values = partial.values.clone();
                    if (at > position || candidate != fact)
                        && self.unify(atom, candidate, &mut values, found)
                    {
                        let mut facts = partial.facts.clone();
                        facts[at] = Some(candidate);
                        todo.push((at + 1, Instance { values, facts }));
                    }
                }
            }
            if at == position || !self.has_null(atom, &partial.values) {
                todo.push((at + 1, partial));
            }
        }
        Ok(())
    }

    fn has_null(&self, atom: &Atom, values: &Bindings) -> bool {
        values.has_own_name(&atom.terms, self.width)
    }

    fn lacks_a_fact(&self, values: &Bindings) -> bool {
        self.rule.body.iter().any(|atom| {
            self.has_null(atom, values) && self.facts.with_predicate(atom.predicate).is_empty()
        })
    }

    fn unify(&self, atom: &Atom, fact: Fact, values: &mut Bindings, found: &mut Matches) -> bool {
        let mut clash = None;
        for (&term, &wanted) in atom.terms.iter().zip(self.table.terms(self.facts.atom(fact))) {
            let value = values.value_or(term, wanted);
            if value != wanted {
                let rigid = value.is_own(self.width) || wanted.is_own(self.width);
                if rigid || value.is_constant() && wanted.is_constant() {
                    return false;
                }
                clash.get_or_insert((value.min(wanted), value.max(wanted)));
            }
        }
        found.clashes.extend(clash);
        clash.is_none()
    }

    /// Gives every shared term in turn to the variables that only assumed atoms hold.
    fn complete(
        &self,
        instance: Instance,
        found: &mut Matches,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut assumed =
            self.rule.body.iter().zip(&instance.facts).filter(|(_, fact)| fact.is_none());
        if assumed.any(|(atom, _)| self.has_null(atom, &instance.values)) {
            return Ok(());
        }
        let mut todo = vec![instance];
        while let Some(instance) = todo.pop() {
            budget.charge(1)?;
            let Some(open) = instance.values.first_unbound() else {
                found.instances.push(instance);
                continue;
            };
            for &term in self.shared {
                let mut values = instance.values.clone();
                values.value_or(open.into(), term);
                todo.push(Instance { values, facts: instance.facts.clone() });
            }
        }
        Ok(())
    }
}
