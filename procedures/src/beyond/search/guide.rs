//! What the searches for many queries on one large ontology share.
//!
//! Invariant: only [`narrowed`] bears on what a search proves. It drops the rules whose
//! predicates do not follow from those of some facts, or that the query cannot reach through such
//! rules. None of them takes part in a derivation of the query from a database over those
//! predicates, so each such database gives the same answers. The rest only chooses what to try.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use forew_logic::reasoning::chase;
use forew_logic::{Atom, Budget, Omq, Ontology, Predicate, Stop, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use crate::weights::{ALLOCATION, LOOKUP};

/// A guess at the length of a cycle of rules, where no rule makes one by itself.
pub(super) const LONG_CYCLE: usize = 4;
/// How deep the chase nests its nulls to see that a spine is of no use.
const DEPTH: usize = 2;

pub(in crate::beyond) struct Guide {
    pub(super) scope: Arc<Scope>,
    /// Per predicate, a guess at how many rules lead from it to a cycle, and once round.
    distances: Vec<Option<usize>>,
}

impl Guide {
    pub fn new(ontology: &Ontology, budget: &mut Budget) -> Result<Self, Stop> {
        let rules = ontology.rules();
        let scope = Scope::new(ontology, &Vec::from_iter(0..rules.len()), budget)?;
        let mut queue = BinaryHeap::new();
        for rule in rules {
            for atom in &rule.body {
                for head in rule.head.iter().filter(|head| moves(head, atom)) {
                    if head.predicate == atom.predicate {
                        queue.push(Reverse((1, head.predicate)));
                    } else if scope.component(head) == scope.component(atom) {
                        queue.push(Reverse((LONG_CYCLE, head.predicate)));
                    }
                }
            }
        }
        let mut distances = vec![None; ontology.symbols().predicates().len()];
        while let Some(Reverse((distance, predicate))) = queue.pop() {
            if distances[predicate.index()].is_none() {
                distances[predicate.index()] = Some(distance);
                for rule in ontology.consumers(predicate).iter().map(|&index| &rules[index]) {
                    queue.extend(rule.head.iter().map(|at| Reverse((distance + 1, at.predicate))));
                }
            }
        }
        Ok(Guide { scope: Arc::new(scope), distances })
    }

    /// `None` if the atom depends on no cycle that moves on to new terms.
    pub(super) fn distance(&self, atom: &Atom) -> Option<usize> {
        self.distances[atom.predicate.index()]
    }
}

/// Do `facts` give `answer`? A "no" may be wrong.
pub(super) fn suffice(
    omq: &Omq,
    facts: &[Atom],
    answer: &[Term],
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let omq = narrowed(omq, facts.iter(), budget)?;
    Ok(chase::answers(&omq, facts, DEPTH, budget)?.tuples.contains(answer))
}

/// `omq` with only the rules that matter to the databases over the predicates of `facts`.
pub(in crate::beyond) fn narrowed<'a>(
    omq: &Omq,
    facts: impl Iterator<Item = &'a Atom>,
    budget: &mut Budget,
) -> Result<Omq, Stop> {
    let (ontology, given) = (&omq.ontology, Vec::from_iter(facts.map(|fact| fact.predicate)));
    let mut producers = FxHashMap::<Predicate, Vec<usize>>::default();
    for index in ontology.firing(given.iter().copied(), budget)? {
        for atom in &ontology.rules()[index].head {
            producers.entry(atom.predicate).or_default().push(index);
        }
    }
    let mut todo = Vec::from_iter(omq.query.cqs.iter().flat_map(|cq| &cq.body));
    let (mut seen, mut rules) = (FxHashSet::default(), Vec::new());
    while let Some(atom) = todo.pop() {
        let found = producers.remove(&atom.predicate).unwrap_or_default();
        for index in found.into_iter().filter(|&index| seen.insert(index)) {
            todo.extend(&ontology.rules()[index].body);
            rules.push(ontology.rules()[index].clone());
        }
    }
    let symbols = ontology.symbols();
    budget.charge(ALLOCATION.times(rules.len()) + LOOKUP.times(symbols.predicates().len()))?;
    let data = given.into_iter().filter(|&predicate| ontology.is_data(predicate));
    let ontology = Arc::new(Ontology::new(symbols.clone(), rules, data));
    Ok(Omq { ontology, query: omq.query.clone() })
}

/// Does `atom` of a rule's body have a term that `head` has not?
fn moves(head: &Atom, atom: &Atom) -> bool {
    atom.terms.iter().any(|term| !head.terms.contains(term))
}
