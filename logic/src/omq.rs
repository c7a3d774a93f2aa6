//! Ontologies, queries, and the two together.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::{Cq, Location, Predicate, Rule, RuleClass, Symbols};

/// Rules with a data schema. Its symbols include those of every query that is asked of it.
#[derive(Clone, Debug)]
pub struct Ontology {
    symbols: Symbols,
    rules: Vec<Rule>,
    data: FixedBitSet,
    /// Per predicate, the rules that have it in their head.
    producers: Vec<Vec<usize>>,
}

impl Ontology {
    /// `symbols` must hold every name of `rules` and `data`.
    pub fn new(
        symbols: Symbols,
        rules: Vec<Rule>,
        data: impl IntoIterator<Item = Predicate>,
    ) -> Self {
        let mut producers = vec![Vec::new(); symbols.predicates().len()];
        for (index, rule) in rules.iter().enumerate() {
            for atom in &rule.head {
                let known: &mut Vec<usize> = &mut producers[atom.predicate.index()];
                if known.last() != Some(&index) {
                    known.push(index);
                }
            }
        }
        Ontology {
            symbols,
            rules,
            data: data.into_iter().map(Predicate::index).collect(),
            producers,
        }
    }

    /// The names of its predicates and constants.
    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// Other types refer to a rule by its index here.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// May a database hold facts of `predicate`?
    pub fn is_data(&self, predicate: Predicate) -> bool {
        self.data.contains(predicate.index())
    }

    /// The data schema.
    pub fn data(&self) -> impl Iterator<Item = Predicate> + '_ {
        self.data.ones().map(|index| Predicate(index as u32))
    }

    /// The indices of the rules that have `predicate` in their head, ascending.
    pub fn producers(&self, predicate: Predicate) -> &[usize] {
        &self.producers[predicate.index()]
    }

    /// The indices of the rules that can contribute to one of `cqs`, ascending.
    pub fn slice(&self, cqs: &[Cq]) -> Vec<usize> {
        let mut needed = FixedBitSet::with_capacity(self.producers.len());
        let mut kept = FixedBitSet::with_capacity(self.rules.len());
        let mut todo: Vec<Predicate> =
            cqs.iter().flat_map(|cq| &cq.body).map(|atom| atom.predicate).collect();
        while let Some(predicate) = todo.pop() {
            if needed.put(predicate.index()) {
                continue;
            }
            for &rule in self.producers(predicate) {
                if !kept.put(rule) {
                    todo.extend(self.rules[rule].body.iter().map(|atom| atom.predicate));
                }
            }
        }
        kept.ones().collect()
    }

    /// The smallest class that holds every rule.
    pub fn class(&self) -> RuleClass {
        self.rules.iter().map(Rule::class).max().unwrap_or(RuleClass::Linear)
    }
}

/// A union of conjunctive queries, each with `arity` answer terms. The union may be empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// What the user calls it.
    pub label: String,
    /// The number of terms in an answer.
    pub arity: usize,
    /// The members of the union.
    pub cqs: Vec<Cq>,
    /// Where its first CQ was written.
    pub location: Option<Location>,
}

impl Query {
    /// A query that was not read from a text.
    pub fn new(label: impl Into<String>, arity: usize, cqs: Vec<Cq>) -> Self {
        Query { label: label.into(), arity, cqs, location: None }
    }
}

/// An ontology-mediated query.
#[derive(Clone, Debug)]
pub struct Omq {
    /// The rules and the data schema.
    pub ontology: Arc<Ontology>,
    /// The query, over the ontology's symbols.
    pub query: Query,
}
