//! The rules, the data schema and the query that evidence is checked against.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::{Atom, Cq, Predicate, Rule};

/// The caller's rules and data schema. The checker reads only the rules that it needs.
pub trait Ontology {
    /// How many rules there are.
    fn rule_count(&self) -> usize;
    /// The rule with this number.
    fn rule(&self, number: usize) -> Rule;
    /// The numbers of all rules that have `predicate` in their head.
    fn producers(&self, predicate: Predicate) -> &[usize];
    /// May a database hold `predicate`?
    fn is_data(&self, predicate: Predicate) -> bool;
    /// What messages call `predicate`.
    fn name(&self, predicate: Predicate) -> &str;
}

/// An ontology-mediated query.
pub struct Omq<'a> {
    pub(crate) ontology: &'a dyn Ontology,
    pub(crate) arity: usize,
    pub(crate) cqs: Vec<Cq>,
    /// The rules that can contribute to the query.
    pub(crate) rules: Vec<Rule>,
}

impl<'a> Omq<'a> {
    /// The query is the union of `cqs`, each of which has `arity` answer terms.
    pub fn new(ontology: &'a dyn Ontology, arity: usize, cqs: Vec<Cq>) -> Self {
        let rules = rules_for(ontology, cqs.iter().flat_map(|cq| &cq.body));
        Omq { ontology, arity, cqs, rules }
    }
}

/// The rules that can contribute to one of `atoms`, in the ontology's order.
pub(crate) fn rules_for<'a>(
    ontology: &dyn Ontology,
    atoms: impl Iterator<Item = &'a Atom>,
) -> Vec<Rule> {
    let mut todo: Vec<Predicate> = atoms.map(|atom| atom.predicate).collect();
    let mut seen = FxHashSet::default();
    let mut rules = BTreeMap::new();
    while let Some(predicate) = todo.pop() {
        if !seen.insert(predicate) {
            continue;
        }
        for &number in ontology.producers(predicate) {
            rules.entry(number).or_insert_with(|| {
                let rule = ontology.rule(number);
                todo.extend(rule.body.iter().map(|atom| atom.predicate));
                rule
            });
        }
    }
    rules.into_values().collect()
}
