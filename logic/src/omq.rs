//! Ontologies, queries, and the two together.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use crate::{Atom, Budget, Cq, Location, Predicate, Rule, RuleClass, Stop, Symbols};

/// Rules with a data schema. Its symbols include those of every query that is asked of it.
#[derive(Clone, Debug)]
pub struct Ontology {
    symbols: Symbols,
    rules: Vec<Rule>,
    data: FixedBitSet,
    /// Per predicate, the rules that have it in their head.
    producers: Vec<Vec<usize>>,
    /// Most ontologies are never run forwards, so this is made on its first use.
    forwards: OnceLock<Forwards>,
}

#[derive(Clone, Debug)]
struct Forwards {
    /// Per predicate, the rules that have it in their body.
    consumers: Vec<Vec<usize>>,
    without_body: Vec<usize>,
}

/// Per predicate, the indices of the rules that have it on this side, ascending.
fn rules_by(side: fn(&Rule) -> &[Atom], symbols: &Symbols, rules: &[Rule]) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); symbols.predicates().len()];
    for (index, rule) in rules.iter().enumerate() {
        for atom in side(rule) {
            let known: &mut Vec<usize> = &mut lists[atom.predicate.index()];
            if known.last() != Some(&index) {
                known.push(index);
            }
        }
    }
    lists
}

impl Ontology {
    /// `symbols` must hold every name of `rules` and `data`.
    pub fn new(
        symbols: Symbols,
        rules: Vec<Rule>,
        data: impl IntoIterator<Item = Predicate>,
    ) -> Self {
        Ontology {
            producers: rules_by(|rule| &rule.head, &symbols, &rules),
            forwards: OnceLock::new(),
            data: data.into_iter().map(Predicate::index).collect(),
            symbols,
            rules,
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

    /// The indices of the rules that have `predicate` in their body, ascending.
    #[doc(hidden)]
    pub fn consumers(&self, predicate: Predicate) -> &[usize] {
        &self.forwards().consumers[predicate.index()]
    }

    /// The indices of the rules whose body has only predicates that follow from `given`. No other
    /// rule applies in the chase of a database over those predicates.
    #[doc(hidden)]
    pub fn firing(
        &self,
        given: impl IntoIterator<Item = Predicate>,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Stop> {
        let mut holding = FixedBitSet::with_capacity(self.producers.len());
        let (mut firing, mut todo) = (Vec::new(), Vec::from_iter(given));
        let mut candidates = &self.forwards().without_body[..];
        loop {
            budget.charge(1 + candidates.len())?;
            for &index in candidates {
                let rule = &self.rules[index];
                if rule.body.iter().all(|atom| holding.contains(atom.predicate.index())) {
                    firing.push(index);
                    todo.extend(rule.head.iter().map(|atom| atom.predicate));
                }
            }
            let mut popped = std::iter::from_fn(|| todo.pop());
            let Some(new) = popped.find(|next| !holding.put(next.index())) else {
                return Ok(firing);
            };
            candidates = self.consumers(new);
        }
    }

    fn forwards(&self) -> &Forwards {
        self.forwards.get_or_init(|| Forwards {
            consumers: rules_by(|rule| &rule.body, &self.symbols, &self.rules),
            without_body: (0..self.rules.len())
                .filter(|&at| self.rules[at].body.is_empty())
                .collect(),
        })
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
