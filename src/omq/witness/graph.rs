//! A witness as a graph: a node per term and per fact, and a link from each fact to each of its
//! terms.

use std::collections::{HashMap, HashSet};

use super::Shown;

/// The fill and the outline of a node.
pub type Colours = [&'static str; 2];

const TERM: Colours = ["#ffffff", "#333333"];
const ANSWER: Colours = ["#ffe9a8", "#333333"];
const ONCE: Colours = ["#eeeeee", "#666666"];
/// Turns take these in alternation. They are told apart with any kind of colour blindness.
const TURNS: [Colours; 2] = [["#cfe6f7", "#0072b2"], ["#fbdcc4", "#d55e00"]];

pub struct Node {
    pub label: String,
    pub is_fact: bool,
    pub turn: Option<usize>,
    pub colours: Colours,
}

pub struct Link {
    pub fact: usize,
    pub term: usize,
    pub role: Role,
}

pub enum Role {
    /// The one term of a unary fact.
    Only,
    /// A binary fact on two terms is an arrow from its source, through the fact, to its target.
    Source,
    Target,
    /// The positions of the term in any other fact, such as `1,3`.
    Positions(String),
}

pub struct Graph {
    pub caption: [String; 2],
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
}

impl Shown<'_> {
    pub(super) fn graph(&self) -> Graph {
        let caption = [
            format!(
                "{} is not rewritable: this database {}, and needs every fact for it.",
                self.title,
                self.claim()
            ),
            "The coloured facts repeat, turn after turn. Small numbers are argument positions."
                .to_owned(),
        ];
        let mut graph = Graph { caption, nodes: Vec::new(), links: Vec::new() };
        let mut term_nodes = HashMap::new();
        for (atom, turn) in self.facts() {
            let fact = graph.nodes.len();
            let colours = turn.map_or(ONCE, |turn| TURNS[(turn - 1) % TURNS.len()]);
            graph.nodes.push(Node {
                label: self.writer.labelled(self.ontology.symbols().name(atom.predicate)),
                is_fact: true,
                turn,
                colours,
            });
            for (position, &term) in atom.terms.iter().enumerate() {
                if atom.terms[..position].contains(&term) {
                    continue;
                }
                let role = match atom.terms[..] {
                    [_] => Role::Only,
                    [source, target] if source != target && position == 0 => Role::Source,
                    [source, target] if source != target => Role::Target,
                    _ => {
                        let positions = (1..).zip(&atom.terms).filter(|(_, other)| **other == term);
                        Role::Positions(
                            positions.map(|(at, _)| at.to_string()).collect::<Vec<_>>().join(","),
                        )
                    }
                };
                let term = *term_nodes.entry(term).or_insert_with(|| {
                    let colours =
                        if self.witness.database.answer.contains(&term) { ANSWER } else { TERM };
                    graph.nodes.push(Node {
                        label: self.term(term),
                        is_fact: false,
                        turn: None,
                        colours,
                    });
                    graph.nodes.len() - 1
                });
                graph.links.push(Link { fact, term, role });
            }
        }
        shorten_iris(&mut graph.nodes);
        graph
    }
}

/// Cuts `<http://example.org/a#Name>` down to `…#Name`, unless another IRI of the picture ends like
/// that too.
fn shorten_iris(nodes: &mut [Node]) {
    let ending = |label: &str| {
        let iri = label.strip_prefix('<')?.strip_suffix('>')?;
        Some(format!("…{}", &iri[iri.trim_end_matches(['#', '/']).rfind(['#', '/'])?..]))
    };
    let mut labels_by_ending = HashMap::<String, HashSet<String>>::new();
    for node in nodes.iter() {
        if let Some(ending) = ending(&node.label) {
            labels_by_ending.entry(ending).or_default().insert(node.label.clone());
        }
    }
    for node in nodes {
        if let Some(ending) =
            ending(&node.label).filter(|ending| labels_by_ending[ending].len() == 1)
        {
            node.label = ending;
        }
    }
}
