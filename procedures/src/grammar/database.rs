//! Reads the facts off a tree of a grammar, with new names for each bag's own.

use forew_logic::{Budget, Stop};

use super::{GoalId, Grammar, ProductionId, Side};
use crate::program::Atom;
use crate::term::{Name, Names};
use crate::weights::{ALLOCATION, LOOKUP};

/// A node of a tree whose nodes are known by an `N`.
pub(crate) enum Node<N> {
    /// The goal's own fact.
    Fact(GoalId),
    /// `None` is a child with no facts.
    Inner(ProductionId, [Option<N>; 2]),
}

pub(crate) struct Database<'a> {
    grammar: &'a Grammar,
    /// From the top down, and from left to right.
    pub facts: Vec<Atom>,
    /// How many names have been given out.
    pub name_count: usize,
}

impl<'a> Database<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Database { grammar, facts: Vec::new(), name_count: 0 }
    }

    /// Opens a bag whose goal has the names `bag`, and gives the names of its children.
    pub fn enter(&mut self, production: ProductionId, mut bag: Names) -> [Names; 2] {
        let production = &self.grammar.productions[production];
        while bag.len() < production.bag_size() {
            bag.push(Name::new(self.name_count));
            self.name_count += 1;
        }
        Side::BOTH.map(|side| {
            let wire = production.child(side).into_iter().flat_map(|child| &child.wire);
            wire.map(|name| bag[name.index()]).collect()
        })
    }

    /// Adds the facts of the subtree at `top`, whose goal has these `names`.
    pub fn add_tree<N>(
        &mut self,
        top: N,
        names: Names,
        node: impl Fn(N) -> Node<N>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut todo = vec![(top, names)];
        while let Some((current, names)) = todo.pop() {
            budget.charge(ALLOCATION.times(1) + LOOKUP.times(names.len()))?;
            match node(current) {
                Node::Fact(goal) => {
                    let fact = self.grammar.goals[goal].fact.iter();
                    self.facts.extend(fact.map(|fact| fact.substitute(&names[..])));
                }
                Node::Inner(production, children) => {
                    let below = children.into_iter().zip(self.enter(production, names)).rev();
                    todo.extend(below.filter_map(|(child, names)| Some((child?, names))));
                }
            }
        }
        Ok(())
    }
}
