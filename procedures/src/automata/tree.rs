//! Trees over the paper's alphabet, and the databases that they encode.

use std::collections::VecDeque;

use forew_logic::{Atom, Budget, Term, Variable};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::EncodeError;
use super::decomposition::{Bag, Element, decompose};
use super::size::Signature;

/// Names are written as the variables `0..2w`.
pub(super) type Name = Variable;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Letter {
    pub names: Vec<Name>,
    pub facts: Vec<Atom>,
    /// Those of the facts that D_Q must do without.
    pub tagged: Vec<Atom>,
}

impl Letter {
    pub fn has_names_of(&self, atom: &Atom) -> bool {
        atom.variables().all(|name| self.names.contains(&name))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub letter: Letter,
    pub parent: Option<usize>,
    /// At most two.
    pub children: Vec<usize>,
}

/// A binary tree whose letters hold names and facts on them. A name that neighbours share is one
/// element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// The root is first, and each node comes after its parent.
    pub(super) nodes: Vec<Node>,
}

impl Tree {
    /// How many bags the tree has.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The database, ascending, with a variable for each element.
    pub fn decode(&self) -> Vec<Atom> {
        let mut facts: Vec<Atom> = self.occurrences().into_iter().map(|(fact, ..)| fact).collect();
        facts.dedup();
        facts
    }

    /// Each fact of the database, ascending, with a node that holds it and how that node writes it.
    pub(super) fn occurrences(&self) -> Vec<(Atom, usize, &Atom)> {
        let mut fresh = (0..).map(Variable);
        let mut elements: Vec<Vec<(Name, Variable)>> = Vec::with_capacity(self.nodes.len());
        let mut found = Vec::new();
        for (index, Node { letter, parent, .. }) in self.nodes.iter().enumerate() {
            let above = parent.map_or(&[][..], |parent| &elements[parent]);
            let element =
                |&name: &Name| Some((name, look_up(above, name).or_else(|| fresh.next())?));
            let here: Vec<(Name, Variable)> = letter.names.iter().filter_map(element).collect();
            for fact in &letter.facts {
                let term = |&term: &Term| {
                    term.variable()
                        .and_then(|name| look_up(&here, name))
                        .map_or(term, Term::Variable)
                };
                found.push((Atom::new(fact.predicate, fact.terms.iter().map(term)), index, fact));
            }
            elements.push(here);
        }
        found.sort_unstable();
        found
    }

    pub(super) fn add(&mut self, parent: Option<usize>, letter: Letter) -> usize {
        let index = self.nodes.len();
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        self.nodes.push(Node { letter, parent, children: Vec::new() });
        index
    }

    /// A simple tree, which is well-coloured unless there is no fact.
    pub(super) fn encode(
        facts: &[Atom],
        signature: &Signature,
        budget: &mut Budget,
    ) -> Result<Tree, EncodeError> {
        let facts: IndexSet<&Atom, FxBuildHasher> = facts.iter().collect();
        let mut elements = IndexSet::<Term, FxBuildHasher>::default();
        let mut on_elements = |fact: &&Atom| -> Vec<Element> {
            let named = fact.terms.iter().filter(|&&term| !signature.is_constant(term));
            named.map(|&term| elements.insert_full(term).0).collect()
        };
        let edges: Vec<Vec<Element>> = facts.iter().map(&mut on_elements).collect();
        let width = signature.width;
        let bags = decompose(elements.len(), &edges, width, budget)?
            .ok_or(EncodeError::TooWide { width })?;

        let sketches = sketch(&bags);
        let mut tree = Tree { nodes: Vec::with_capacity(sketches.len()) };
        // Per node, the names of its bag's elements.
        let mut namings: Vec<Vec<(Element, Name)>> = Vec::with_capacity(sketches.len());
        let mut todo = vec![(sketches.len() - 1, None)];
        while let Some((index, parent)) = todo.pop() {
            budget.charge(1 + width)?;
            let Sketch { bag, fact, children } = &sketches[index];
            let above = parent.map_or(&[][..], |parent: usize| &namings[parent]);
            let mut unused =
                (0..).map(Variable).filter(|name| above.iter().all(|(_, used)| used != name));
            let name = |&element: &Element| {
                Some((element, look_up(above, element).or_else(|| unused.next())?))
            };
            let here: Vec<(Element, Name)> = bag.iter().filter_map(name).collect();
            let written = |term: &Term| {
                elements
                    .get_index_of(term)
                    .and_then(|element| look_up(&here, element))
                    .map_or(*term, Term::Variable)
            };
            let facts = fact.map(|fact| {
                Atom::new(facts[fact].predicate, facts[fact].terms.iter().map(written))
            });
            let names = here.iter().map(|&(_, name)| name).collect();
            let node = tree.add(
                parent,
                Letter { names, facts: facts.into_iter().collect(), tagged: Vec::new() },
            );
            namings.push(here);
            todo.extend(children.iter().map(|&child| (child, Some(node))));
        }
        Ok(tree)
    }
}

fn look_up<K: PartialEq, V: Copy>(pairs: &[(K, V)], key: K) -> Option<V> {
    pairs.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
}

/// A node before its elements have names.
struct Sketch<'a> {
    bag: &'a [Element],
    fact: Option<usize>,
    children: Vec<usize>,
}

/// Gives each fact a copy of its bag, and keeps a bag with no fact only to join two subtrees. The
/// root is last.
fn sketch(bags: &[Bag]) -> Vec<Sketch<'_>> {
    let mut sketches = Vec::new();
    let mut subtrees = vec![VecDeque::new(); bags.len()];
    for (index, bag) in bags.iter().enumerate() {
        let mut below = std::mem::take(&mut subtrees[index]);
        let mut facts = bag.edges.iter().copied();
        while facts.len() > 0 || below.len() > 1 {
            let children = below.drain(..below.len().min(2)).collect();
            below.push_back(sketches.len());
            sketches.push(Sketch { bag: &bag.elements, fact: facts.next(), children });
        }
        if let Some(parent) = bag.parent {
            subtrees[parent].extend(below);
        }
    }
    if sketches.is_empty() {
        sketches.push(Sketch { bag: &[], fact: None, children: Vec::new() });
    }
    sketches
}
