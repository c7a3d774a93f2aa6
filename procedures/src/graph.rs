//! Strongly connected components of graphs over dense numbers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub(crate) struct Components {
    /// Each component, ascending, comes after all that it has an edge to.
    pub members: Vec<Vec<u32>>,
    /// The component of each node.
    pub of: Vec<u32>,
}

impl Components {
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (from, to) in edges {
            graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), ());
        }
        // Kosaraju's algorithm, because petgraph's Tarjan recurses as deep as the graph is long.
        let mut members: Vec<Vec<u32>> = kosaraju_scc(&graph)
            .into_iter()
            .map(|component| component.into_iter().map(|node| node.index() as u32).collect())
            .collect();
        let mut of = vec![0; nodes];
        for (index, component) in members.iter_mut().enumerate() {
            component.sort_unstable();
            for &node in &*component {
                of[node as usize] = index as u32;
            }
        }
        Components { members, of }
    }

    pub fn together(&self, first: u32, second: u32) -> bool {
        self.of[first as usize] == self.of[second as usize]
    }
}
