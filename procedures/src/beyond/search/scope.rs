//! The rules that a search may use, and what it knows of them beforehand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Atom, Budget, Ontology, Predicate, Stop};
use rustc_hash::FxHashMap;

use crate::beyond::dependencies::components;
use crate::weights::ALLOCATION;

pub(super) struct Scope {
    /// Per predicate, its rules that can fire.
    producers: FxHashMap<Predicate, Vec<usize>>,
    /// Per predicate that can hold, how many rule applications derive it at least.
    distances: FxHashMap<Predicate, usize>,
    /// Per predicate of those rules, its strongly connected component.
    components: FxHashMap<Predicate, usize>,
    /// The number of rules that the query depends on.
    pub size: usize,
}

impl Scope {
    /// `slice` has the indices of the rules, ascending.
    pub fn new(ontology: &Ontology, slice: &[usize], budget: &mut Budget) -> Result<Self, Stop> {
        let rules = ontology.rules();
        budget.charge(ALLOCATION.times(slice.len()))?;
        let distances = distances(ontology, slice);
        let mut producers: FxHashMap<Predicate, Vec<usize>> = FxHashMap::default();
        let mut edges = Vec::new();
        for &index in slice {
            let rule = &rules[index];
            if rule.body.iter().all(|atom| distances.contains_key(&atom.predicate)) {
                for head in &rule.head {
                    let known = producers.entry(head.predicate).or_default();
                    known.extend((known.last() != Some(&index)).then_some(index));
                    edges.extend(rule.body.iter().map(|atom| (head.predicate, atom.predicate)));
                }
            }
        }
        let components = components(edges.into_iter()).into_iter().enumerate();
        let components = components
            .flat_map(|(index, members)| members.into_iter().map(move |member| (member, index)))
            .collect();
        Ok(Scope { producers, distances, components, size: slice.len() })
    }

    pub fn producers(&self, predicate: Predicate) -> &[usize] {
        self.producers.get(&predicate).map_or(&[], Vec::as_slice)
    }

    /// `None` if the atom cannot hold.
    pub fn distance(&self, atom: &Atom) -> Option<usize> {
        self.distances.get(&atom.predicate).copied()
    }

    pub fn component(&self, atom: &Atom) -> Option<usize> {
        self.components.get(&atom.predicate).copied()
    }
}

/// Dijkstra's algorithm, where a rule is one step beyond the sum of its body.
fn distances(ontology: &Ontology, slice: &[usize]) -> FxHashMap<Predicate, usize> {
    let rule = |at: usize| &ontology.rules()[slice[at]];
    let heads = |at, distance| rule(at).head.iter().map(move |h| Reverse((distance, h.predicate)));
    let mut queue: BinaryHeap<_> = ontology.data().map(|source| Reverse((0, source))).collect();
    let mut readers: FxHashMap<Predicate, Vec<usize>> = FxHashMap::default();
    for at in 0..slice.len() {
        rule(at).body.iter().for_each(|atom| readers.entry(atom.predicate).or_default().push(at));
        queue.extend(heads(at, 1).filter(|_| rule(at).body.is_empty()));
    }
    let mut missing: Vec<usize> = (0..slice.len()).map(|at| rule(at).body.len()).collect();
    let mut sums = vec![1_usize; slice.len()];
    let mut distances = FxHashMap::default();
    while let Some(Reverse((distance, predicate))) = queue.pop() {
        distances.entry(predicate).or_insert(distance);
        for at in readers.remove(&predicate).unwrap_or_default() {
            missing[at] -= 1;
            sums[at] = sums[at].saturating_add(distance);
            queue.extend(heads(at, sums[at]).filter(|_| missing[at] == 0));
        }
    }
    distances
}
