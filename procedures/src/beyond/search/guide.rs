//! What the searches for many queries on one large ontology share.
//!
//! Invariant: only [`Guide::narrowed`] bears on what a search proves. It drops the rules whose
//! predicates do not follow from those of some facts, or that the query cannot reach through such
//! rules. None of them takes part in a derivation of the query from a database over those
//! predicates, so each such database gives the same answers. The rest only chooses what to try.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use forew_logic::reasoning::chase;
use forew_logic::{Atom, Budget, Omq, Ontology, Predicate, Rule, Stop, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use crate::weights::{ALLOCATION, LOOKUP};

/// A guess at the length of a cycle of rules, where no rule makes one by itself.
pub(super) const LONG_CYCLE: usize = 4;
/// How deep the chase nests its nulls to see that a spine is of no use.
const DEPTH: usize = 2;

pub(in crate::beyond) struct Guide {
    pub(super) scope: Arc<Scope>,
    /// Per predicate, the rules that have it in their body.
    readers: Vec<Vec<usize>>,
    without_body: Vec<usize>,
    /// Per predicate, a guess at how many rules lead from it to a cycle, and once round.
    distances: Vec<Option<usize>>,
}

impl Guide {
    pub fn new(ontology: &Ontology, budget: &mut Budget) -> Result<Self, Stop> {
        let rules = ontology.rules();
        let scope = Scope::new(ontology, &Vec::from_iter(0..rules.len()), budget)?;
        let mut readers = vec![Vec::new(); ontology.symbols().predicates().len()];
        let mut queue = BinaryHeap::new();
        for (index, rule) in rules.iter().enumerate() {
            for atom in &rule.body {
                readers[atom.predicate.index()].push(index);
                for head in rule.head.iter().filter(|head| moves(head, atom)) {
                    if head.predicate == atom.predicate {
                        queue.push(Reverse((1, head.predicate)));
                    } else if scope.component(head) == scope.component(atom) {
                        queue.push(Reverse((LONG_CYCLE, head.predicate)));
                    }
                }
            }
        }
        let mut distances = vec![None; readers.len()];
        while let Some(Reverse((distance, predicate))) = queue.pop() {
            if distances[predicate.index()].is_none() {
                distances[predicate.index()] = Some(distance);
                for rule in readers[predicate.index()].iter().map(|&index| &rules[index]) {
                    queue.extend(rule.head.iter().map(|at| Reverse((distance + 1, at.predicate))));
                }
            }
        }
        let without_body = (0..rules.len()).filter(|&at| rules[at].body.is_empty()).collect();
        Ok(Guide { scope: Arc::new(scope), readers, without_body, distances })
    }

    /// `None` if the atom depends on no cycle that moves on to new terms.
    pub(super) fn distance(&self, atom: &Atom) -> Option<usize> {
        self.distances[atom.predicate.index()]
    }

    /// Do `facts` give `answer`? A "no" may be wrong.
    pub(super) fn suffice(
        &self,
        omq: &Omq,
        facts: &[Atom],
        answer: &[Term],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let omq = self.narrowed(omq, facts.iter(), budget)?;
        Ok(chase::answers(&omq, facts, DEPTH, budget)?.tuples.contains(answer))
    }

    /// `omq` with only the rules that matter to the databases over the predicates of `facts`.
    pub(in crate::beyond) fn narrowed<'a>(
        &self,
        omq: &Omq,
        facts: impl Iterator<Item = &'a Atom>,
        budget: &mut Budget,
    ) -> Result<Omq, Stop> {
        let (ontology, given) = (&omq.ontology, Vec::from_iter(facts.map(|fact| fact.predicate)));
        let mut firing = self.firing(ontology.rules(), given.clone(), budget)?;
        let mut todo = Vec::from_iter(omq.query.cqs.iter().flat_map(|cq| &cq.body));
        let (mut seen, mut rules) = (FxHashSet::default(), Vec::new());
        while let Some(atom) = todo.pop() {
            let producers = firing.remove(&atom.predicate).unwrap_or_default();
            for index in producers.into_iter().filter(|&index| seen.insert(index)) {
                todo.extend(&ontology.rules()[index].body);
                rules.push(ontology.rules()[index].clone());
            }
        }
        budget.charge(ALLOCATION.times(rules.len()) + LOOKUP.times(self.readers.len()))?;
        let data = given.into_iter().filter(|&predicate| ontology.is_data(predicate));
        let ontology = Arc::new(Ontology::new(ontology.symbols().clone(), rules, data));
        Ok(Omq { ontology, query: omq.query.clone() })
    }

    /// The rules whose predicates follow from `todo`, by the predicates of their heads.
    fn firing(
        &self,
        rules: &[Rule],
        mut todo: Vec<Predicate>,
        budget: &mut Budget,
    ) -> Result<FxHashMap<Predicate, Vec<usize>>, Stop> {
        let (mut firing, mut holding) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        let mut candidates = &self.without_body[..];
        loop {
            budget.charge(LOOKUP.times(1 + candidates.len()))?;
            for &index in candidates {
                if rules[index].body.iter().all(|atom| holding.contains(&atom.predicate)) {
                    for atom in &rules[index].head {
                        firing.entry(atom.predicate).or_default().push(index);
                        todo.push(atom.predicate);
                    }
                }
            }
            let mut popped = std::iter::from_fn(|| todo.pop());
            let Some(new) = popped.find(|&next| holding.insert(next)) else { return Ok(firing) };
            candidates = &self.readers[new.index()];
        }
    }
}

/// Does `atom` of a rule's body have a term that `head` has not?
fn moves(head: &Atom, atom: &Atom) -> bool {
    atom.terms.iter().any(|term| !head.terms.contains(term))
}
