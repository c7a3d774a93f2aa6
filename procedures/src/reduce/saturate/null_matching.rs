//! Matches a rule in the fragment of an existential head.
//!
//! An atom with a null must have been derived. Any atom without one may be assumed, since it
//! comes from outside.

use forew_logic::{Budget, Stop};
use smallvec::{SmallVec, smallvec};

use super::fragment::Fragment;
use crate::atoms::{AtomTable, Fact};
use crate::program::{Atom, Rule};
use crate::term::{Bindings, Term};
use crate::weights::{LIST_ITEM, LOOKUP};

pub(super) struct Instance {
    pub values: Bindings,
    /// Per body atom, the derived fact that it matches; `None` where it is assumed.
    pub facts: SmallVec<[Option<Fact>; 4]>,
}

impl Instance {
    pub fn assumed<'a>(&'a self, rule: &'a Rule) -> impl Iterator<Item = &'a Atom> {
        rule.body.iter().zip(&self.facts).filter(|(_, fact)| fact.is_none()).map(|(atom, _)| atom)
    }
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
    pub fragment: &'a Fragment,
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
        budget.charge(LOOKUP.times(1) + LIST_ITEM.times(self.rule.body.len()))?;
        let mut values = Bindings::unbound(self.rule.variables);
        if !self.unify(&self.rule.body[position], fact, &mut values, found)
            || self.lacks_a_fact(&values)
        {
            return Ok(());
        }
        let mut facts = SmallVec::from_elem(None, self.rule.body.len());
        facts[position] = Some(fact);
        let mut todo: SmallVec<[_; 2]> = smallvec![(0, Instance { values, facts })];
        while let Some((at, partial)) = todo.pop() {
            budget.charge(LOOKUP.times(1))?;
            let Some(atom) = self.rule.body.get(at) else {
                self.complete(partial, found, budget)?;
                continue;
            };
            if at != position {
                for &candidate in self.fragment.facts.with_predicate(atom.predicate) {
                    budget.charge(LOOKUP.times(1))?;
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
        values.has_own_name(&atom.terms, self.fragment.width)
    }

    /// Does an atom with a null have no fact at all to match?
    fn lacks_a_fact(&self, values: &Bindings) -> bool {
        self.rule.body.iter().any(|atom| {
            self.has_null(atom, values)
                && self.fragment.facts.with_predicate(atom.predicate).is_empty()
        })
    }

    /// Binds `atom` to `fact`. Where only an equality of shared terms is missing, it notes the
    /// clash.
    fn unify(&self, atom: &Atom, fact: Fact, values: &mut Bindings, found: &mut Matches) -> bool {
        let mut clash = None;
        for (&term, &wanted) in
            atom.terms.iter().zip(self.table.terms(self.fragment.facts.atom(fact)))
        {
            let value = values.value_or(term, wanted);
            if value != wanted {
                let rigid = value.is_own(self.fragment.width) || wanted.is_own(self.fragment.width);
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
        if instance.assumed(self.rule).any(|atom| self.has_null(atom, &instance.values)) {
            return Ok(());
        }
        let mut todo: SmallVec<[_; 1]> = smallvec![instance];
        while let Some(instance) = todo.pop() {
            budget.charge(LOOKUP.times(1))?;
            let Some(open) = instance.values.first_unbound() else {
                found.instances.push(instance);
                continue;
            };
            for &term in &self.fragment.shared {
                let mut values = instance.values.clone();
                values.value_or(open.into(), term);
                todo.push(Instance { values, facts: instance.facts.clone() });
            }
        }
        Ok(())
    }
}
