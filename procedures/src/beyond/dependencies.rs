//! What depends on what.

use std::hash::Hash;

use forew_logic::{Ontology, Predicate};

use crate::collections::{Components, FxIndexSet, id};

id!(Node);

/// The strongly connected components of a graph, each after those that it has an edge to.
pub(super) fn components<N: Copy + Eq + Hash>(edges: impl Iterator<Item = (N, N)>) -> Vec<Vec<N>> {
    let mut nodes = FxIndexSet::default();
    let mut number = |node| Node::new(nodes.insert_full(node).0);
    let edges: Vec<(Node, Node)> = edges.map(|(from, to)| (number(from), number(to))).collect();
    let components = Components::new(nodes.len(), edges).members.into_iter();
    components.map(|members| members.iter().map(|node| nodes[node.index()]).collect()).collect()
}

/// Per predicate, the value of one of the `seeds` that it depends on.
pub(super) fn inherited<T: Copy>(
    ontology: &Ontology,
    seeds: impl IntoIterator<Item = (Predicate, T)>,
) -> Vec<Option<T>> {
    let mut values = vec![None; ontology.symbols().predicates().len()];
    let mut todo: Vec<(Predicate, T)> = seeds.into_iter().collect();
    todo.reverse();
    while let Some((predicate, value)) = todo.pop() {
        if values[predicate.index()].is_none() {
            values[predicate.index()] = Some(value);
            let rules = ontology.consumers(predicate).iter().map(|&index| &ontology.rules()[index]);
            todo.extend(rules.flat_map(|rule| &rule.head).map(|atom| (atom.predicate, value)));
        }
    }
    values
}
