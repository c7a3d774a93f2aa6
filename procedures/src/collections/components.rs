//! The strongly connected components of a graph on ids.

use index_vec::{Idx, IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::id;

id!(pub(crate) ComponentId);

pub(crate) struct Components<N: Idx> {
    /// Each component, ascending, comes after all that it has an edge to.
    pub members: IndexVec<ComponentId, Vec<N>>,
    pub of: IndexVec<N, ComponentId>,
}

impl<N: Idx> Components<N> {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (N, N)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (from, to) in edges {
            graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), ());
        }
        // Kosaraju's algorithm, because petgraph's Tarjan recurses as deep as the graph is long.
        let mut members: IndexVec<ComponentId, Vec<N>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|nodes| nodes.into_iter().map(|node| N::from_usize(node.index())).collect())
            .collect();
        let mut of = index_vec![ComponentId::new(0); nodes];
        for (id, component) in members.iter_mut_enumerated() {
            component.sort_unstable();
            component.iter().for_each(|&node| of[node] = id);
        }
        Components { members, of }
    }

    pub fn together(&self, first: N, second: N) -> bool {
        self.of[first] == self.of[second]
    }
}

#[cfg(test)]
mod tests {
    use forew_testing::random::seeded;
    use rand::RngExt;

    use super::*;

    id!(Node);

    #[test]
    fn components_are_the_classes_of_mutual_reachability_from_the_bottom_up() {
        const NODES: usize = 9;
        for seed in 0..50 {
            let mut random = seeded(seed);
            let mut node = || Node::new(random.random_range(0..NODES));
            let edges: Vec<(Node, Node)> = (0..12).map(|_| (node(), node())).collect();
            let mut reaches: IndexVec<Node, u32> = (0..NODES).map(|node| 1 << node).collect();
            for &(from, to) in edges.iter().cycle().take(NODES * edges.len()) {
                let further = reaches[to];
                reaches[from] |= further;
            }
            let components = Components::new(NODES, edges.iter().copied());
            for (first, second) in
                (0..NODES * NODES).map(|pair| (Node::new(pair / NODES), Node::new(pair % NODES)))
            {
                assert_eq!(components.together(first, second), reaches[first] == reaches[second]);
            }
            assert!(edges.iter().all(|&(from, to)| components.of[from] >= components.of[to]));
        }
    }
}
