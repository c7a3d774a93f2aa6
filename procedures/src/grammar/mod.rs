//! The trees that the automata run on, as a grammar.
//!
//! A *goal* stands for a set of subtrees. Its *names* are all that such a subtree shares with the rest of the
//! tree, apart from constants. A *production* is one bag: the names of its goal, then names of its own.

mod bags;
mod merging;
mod proof_trees;

use smallvec::SmallVec;

pub(crate) use bags::all_bags;
pub(crate) use proof_trees::proof_trees;

use crate::program::{Atom, Terms};

pub(crate) type GoalId = u32;
pub(crate) type ProductionId = u32;

/// The goal of whole trees.
pub(crate) const ROOT: GoalId = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    /// The names are `0..width`.
    pub width: u32,
    /// The data fact that is a subtree by itself, if there is one.
    pub fact: Option<Atom>,
    pub productions: Vec<ProductionId>,
    /// Where the goal is a child: the production, and which of its children.
    pub parents: Vec<(ProductionId, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Child {
    pub goal: GoalId,
    /// The name in the bag of each of the child's names.
    pub wire: Terms,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Production {
    pub goal: GoalId,
    /// At most two.
    pub children: SmallVec<[Child; 2]>,
}

impl Production {
    /// How many names the bag has, up to the last one that a child uses.
    pub fn bag_size(&self) -> usize {
        self.children
            .iter()
            .flat_map(|child| &child.wire)
            .max()
            .map_or(0, |&last| last as usize + 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub goals: Vec<Goal>,
    pub productions: Vec<Production>,
}

impl Grammar {
    pub fn goal(&self, goal: GoalId) -> &Goal {
        &self.goals[goal as usize]
    }

    pub fn production(&self, production: ProductionId) -> &Production {
        &self.productions[production as usize]
    }

    /// The edges from each goal to its children.
    pub fn edges(&self) -> impl Iterator<Item = (GoalId, GoalId)> + '_ {
        self.productions.iter().flat_map(|production| {
            production.children.iter().map(|child| (production.goal, child.goal))
        })
    }

    fn add_goal(&mut self, width: u32, fact: Option<Atom>) -> GoalId {
        self.goals.push(Goal { width, fact, ..Goal::default() });
        self.goals.len() as GoalId - 1
    }

    fn add_production(&mut self, production: Production) {
        let id = self.productions.len() as ProductionId;
        self.goals[production.goal as usize].productions.push(id);
        for (slot, child) in production.children.iter().enumerate() {
            self.goals[child.goal as usize].parents.push((id, slot));
        }
        self.productions.push(production);
    }

    /// Per goal, whether it has a finite tree.
    fn productive(&self) -> Vec<bool> {
        let mut productive = vec![false; self.goals.len()];
        let mut missing: Vec<usize> =
            self.productions.iter().map(|production| production.children.len()).collect();
        let leaves = self.productions.iter().filter(|production| production.children.is_empty());
        let mut todo: Vec<GoalId> = leaves.map(|production| production.goal).collect();
        todo.extend((0..self.goals.len() as GoalId).filter(|&goal| self.goal(goal).fact.is_some()));
        while let Some(goal) = todo.pop() {
            if std::mem::replace(&mut productive[goal as usize], true) {
                continue;
            }
            for &(production, _) in &self.goal(goal).parents {
                missing[production as usize] -= 1;
                if missing[production as usize] == 0 {
                    todo.push(self.production(production).goal);
                }
            }
        }
        productive
    }

    /// The part that finite trees from the root use, with only the productions that pass `keep`.
    pub fn restricted(&self, keep: impl Fn(ProductionId) -> bool) -> Grammar {
        let productive = self.productive();
        let mut kept = Grammar::default();
        let mut new_ids = vec![None; self.goals.len()];
        let mut old_ids = vec![ROOT];
        new_ids[ROOT as usize] = Some(kept.add_goal(0, None));
        let mut goal = 0;
        while let Some(&old) = old_ids.get(goal as usize) {
            for &production in
                self.goal(old).productions.iter().filter(|&&production| keep(production))
            {
                let mut children = self.production(production).children.clone();
                if !children.iter().all(|child| productive[child.goal as usize]) {
                    continue;
                }
                for child in &mut children {
                    let old = self.goal(child.goal);
                    child.goal = *new_ids[child.goal as usize].get_or_insert_with(|| {
                        old_ids.push(child.goal);
                        kept.add_goal(old.width, old.fact.clone())
                    });
                }
                kept.add_production(Production { goal, children });
            }
            goal += 1;
        }
        kept
    }
}
