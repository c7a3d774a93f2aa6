//! One spine of the [search for lassos](super::lassos): a proof tree with one atom left to prove.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::recursion::is_stationary;
use super::shortest::{ConclusionId, Shortest};
use crate::program::{Atom, Predicate, Program, Rule, RuleId};
use crate::term::{Term, names};
use crate::weights::ALLOCATION;

/// Short ways to prove the predicates outside the data schema.
pub(super) struct Direct<'a> {
    program: &'a Program,
    /// The rule that starts the lowest proof.
    rules: IndexVec<Predicate, Option<RuleId>>,
    /// A rule whose body atoms all have a term that the head lacks. Such a body says little else
    /// about the head's terms, where the lowest proof may take a fact that says far too much.
    distant: IndexVec<Predicate, Option<RuleId>>,
}

/// Which of the rules of [`Direct`] proves an atom beside the path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Beside {
    Lowest,
    Distant,
}

impl<'a> Direct<'a> {
    pub fn new(program: &'a Program) -> Self {
        let is_derived = |predicate: Predicate| !program.predicates[predicate].is_data;
        let readers = program.consumers(|rule| rule.generates && is_derived(rule.head.predicate));
        let mut missing: IndexVec<RuleId, usize> = (program.rules.iter())
            .map(|rule| rule.body.iter().filter(|atom| is_derived(atom.predicate)).count())
            .collect();
        let is_ready = |&rule: &RuleId| program.rules[rule].generates && missing[rule] == 0;
        let mut ready: VecDeque<RuleId> = program.rules.indices().filter(is_ready).collect();
        let mut rules: IndexVec<Predicate, _> = index_vec![None; program.predicates.len()];
        let mut distant = rules.clone();
        while let Some(rule) = ready.pop_front() {
            let Rule { head, body, .. } = &program.rules[rule];
            let moves = |atom: &Atom| !is_stationary(&head.terms, atom);
            let head = head.predicate;
            if is_derived(head) && body.iter().all(moves) {
                distant[head].get_or_insert(rule);
            }
            if is_derived(head) && rules[head].is_none() {
                rules[head] = Some(rule);
                for place in &readers[head] {
                    missing[place.rule] -= 1;
                    ready.extend((missing[place.rule] == 0).then_some(place.rule));
                }
            }
        }
        Direct { program, rules, distant }
    }
}

#[derive(Clone)]
pub(super) struct Spine {
    /// The data atoms that hang off the path.
    pub facts: Vec<Atom>,
    /// The atoms from the query down to the hole.
    path: Vec<Atom>,
    /// Atoms off the path that are still to be proved. Empty between two calls.
    unproved: Vec<Atom>,
    rules: Vec<RuleId>,
    names: usize,
}

impl Spine {
    pub fn of_query() -> Self {
        let (facts, unproved, rules) = Default::default();
        Spine { facts, path: vec![Atom::query()], unproved, rules, names: 0 }
    }

    pub fn len(&self) -> usize {
        self.path.len()
    }

    pub fn passes(&self, predicate: Predicate) -> bool {
        self.path.iter().any(|atom| atom.predicate == predicate)
    }

    fn hole(&self) -> &Atom {
        &self.path[self.path.len() - 1]
    }

    /// Proves the hole by `conclusion`, and leaves the body atom at `position` as the new one.
    /// `None` where constants clash, where the new hole is already on the path, or where
    /// [`Beside::Distant`] makes no difference.
    pub fn lengthen(
        &self,
        shortest: &Shortest,
        (conclusion, position): (ConclusionId, usize),
        (direct, beside): (&Direct, Beside),
        budget: &mut Budget,
    ) -> Result<Option<Spine>, Stop> {
        let (program, rule) = (shortest.program, shortest.conclusions[conclusion].rule);
        let mut longer = self.clone();
        longer.rules.extend(shortest.chain(conclusion));
        if !longer.prove(self.hole(), &shortest.atom(conclusion), rule, program) {
            return Ok(None);
        }
        longer.path.push(longer.unproved.remove(position));
        if beside == Beside::Distant && !longer.prove_from_afar(direct) {
            return Ok(None);
        }
        while let Some(atom) = longer.unproved.pop() {
            budget.charge(ALLOCATION.times(1 + longer.facts.len() / 8))?;
            match direct.rules[atom.predicate] {
                None => longer.facts.push(atom),
                Some(rule) if longer.prove(&atom, &program.rules[rule].head, rule, program) => {}
                Some(_) => return Ok(None),
            }
        }
        Ok((!longer.path[..self.len()].contains(longer.hole())).then_some(longer))
    }

    /// Applies a distant rule to each unproved atom that has one. Says whether that worked, and
    /// differs from the lowest proofs.
    fn prove_from_afar(&mut self, direct: &Direct) -> bool {
        let mut differs = false;
        // New atoms go to the end, so going backwards meets none of them.
        for at in (0..self.unproved.len()).rev() {
            let predicate = self.unproved[at].predicate;
            if let Some(rule) = direct.distant[predicate] {
                differs |= direct.rules[predicate] != Some(rule);
                let atom = self.unproved.remove(at);
                if !self.prove(&atom, &direct.program.rules[rule].head, rule, direct.program) {
                    return false;
                }
            }
        }
        differs
    }

    /// Unifies `atom` with `proved`, an atom over the variables of `rule`, whose body is then still
    /// to be proved. Says whether they can be unified.
    fn prove(&mut self, atom: &Atom, proved: &Atom, id: RuleId, program: &Program) -> bool {
        let rule = &program.rules[id];
        let Some(values) = unifier(atom, self.names, proved, rule) else { return false };
        for atom in self.facts.iter_mut().chain(&mut self.path).chain(&mut self.unproved) {
            *atom = atom.substitute(&values[..]);
        }
        self.unproved.extend(rule.body.iter().map(|atom| atom.substitute(&values[self.names..])));
        self.rules.push(id);
        self.names = values.len();
        true
    }

    /// The rules of the spine, and those of a direct proof of its hole.
    pub fn into_rules(self, direct: &Direct) -> FxHashSet<RuleId> {
        let mut rules = FxHashSet::default();
        let mut todo = vec![self.hole().predicate];
        while let Some(predicate) = todo.pop() {
            if let Some(rule) = direct.rules[predicate].filter(|&rule| rules.insert(rule)) {
                todo.extend(direct.program.rules[rule].body.iter().map(|atom| atom.predicate));
            }
        }
        rules.extend(self.rules);
        rules
    }
}

/// The most general values that make `atom` and `proved` equal: first those of the `count` names
/// that `atom` is over, and then those of the variables of `rule`, which `proved` is over.
pub(super) fn unifier(atom: &Atom, count: usize, proved: &Atom, rule: &Rule) -> Option<Vec<Term>> {
    let mut values: Vec<Term> = names(count + rule.variables).map(Term::name).collect();
    for (&ours, &theirs) in atom.terms.iter().zip(&proved.terms) {
        let (ours, theirs) = (ours.substitute(&values[..]), theirs.substitute(&values[count..]));
        let (kept, replaced) = if theirs.is_constant() { (theirs, ours) } else { (ours, theirs) };
        if kept != replaced && replaced.is_constant() {
            return None;
        }
        values.iter_mut().filter(|value| **value == replaced).for_each(|value| *value = kept);
    }
    Some(values)
}
