//! The trees that the automata run on, as a grammar.
//!
//! A *goal* stands for a set of subtrees. Its names are all that such a subtree shares with the
//! rest of the tree, apart from constants. A *production* makes a subtree of its goal from one bag
//! and at most two smaller subtrees. The bag has the names of the goal, and then its own. A child's
//! *wire* says which names of the bag the child's names are.
//!
//! For `a(X) :- r(X,Y), a(Y)`, the goal `a(0)` has a production with the bag {0, 1}. Its children
//! are the goal `r(0,1)` on the wire [0, 1], and the goal `a(0)` again, on the wire [1].
//!
//! Invariant: no wire repeats a name. So distinct names of a bag are distinct elements of the
//! database, and the bags of a tree are a tree decomposition of its facts.

mod bags;
mod database;
mod merging;
mod proof_trees;

use std::ops::{Index, IndexMut};

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

pub(crate) use bags::all_bags;
pub(crate) use database::{Database, Node};
pub(crate) use proof_trees::proof_trees;

use crate::collections::id;
use crate::program::Atom;
use crate::term::Names;

id!(pub(crate) GoalId);
id!(pub(crate) ProductionId);

/// The goal of whole trees. It has no names, and is no production's child.
pub(crate) const ROOT: GoalId = GoalId::from_raw_unchecked(0);

/// Which child of a production. An only child is the left one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub fn other(self) -> Side {
        if self == Side::Left { Side::Right } else { Side::Left }
    }

    /// The pair with `here` on this side and `there` on the other.
    #[inline]
    pub fn arrange<T>(self, here: T, there: T) -> [T; 2] {
        if self == Side::Left { [here, there] } else { [there, here] }
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    /// How many names it has.
    pub width: usize,
    /// The data fact that is a subtree by itself, if there is one.
    pub fact: Option<Atom>,
    pub productions: Vec<ProductionId>,
    /// Where the goal is a child.
    pub parents: Vec<(ProductionId, Side)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Child {
    pub goal: GoalId,
    pub wire: Names,
}

/// At most two.
pub(crate) type Children = SmallVec<[Child; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Production {
    pub goal: GoalId,
    pub children: Children,
}

impl Production {
    pub fn child(&self, side: Side) -> Option<&Child> {
        self.children.get(side as usize)
    }

    /// How many names the bag has, up to the last one that a child uses.
    pub fn bag_size(&self) -> usize {
        let last = self.children.iter().flat_map(|child| &child.wire).max();
        last.map_or(0, |last| last.index() + 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    pub goals: IndexVec<GoalId, Goal>,
    pub productions: IndexVec<ProductionId, Production>,
}

impl Grammar {
    /// The edges from each goal to its children.
    pub fn edges(&self) -> impl Iterator<Item = (GoalId, GoalId)> + '_ {
        self.productions.iter().flat_map(|production| {
            production.children.iter().map(|child| (production.goal, child.goal))
        })
    }

    /// The children of all the goal's productions, with repeats.
    pub fn children(&self, goal: GoalId) -> impl Iterator<Item = &Child> {
        self.goals[goal].productions.iter().flat_map(|&id| &self.productions[id].children)
    }

    /// The child that an entry of [`Goal::parents`] stands for.
    pub fn child(&self, (production, side): (ProductionId, Side)) -> &Child {
        &self.productions[production].children[side as usize]
    }

    fn add_goal(&mut self, width: usize, fact: Option<Atom>) -> GoalId {
        self.goals.push(Goal { width, fact, ..Goal::default() })
    }

    fn add_production(&mut self, production: Production) {
        debug_assert!(production.children.len() <= 2);
        let id = self.productions.next_idx();
        self.goals[production.goal].productions.push(id);
        for (Child { goal, wire }, side) in production.children.iter().zip(Side::BOTH) {
            debug_assert!(*goal != ROOT && wire.len() == self.goals[*goal].width);
            debug_assert!((0..wire.len()).all(|at| !wire[..at].contains(&wire[at])));
            self.goals[*goal].parents.push((id, side));
        }
        self.productions.push(production);
    }

    /// Per goal, whether it has a finite tree.
    fn productive(&self) -> IndexVec<GoalId, bool> {
        let mut productive = index_vec![false; self.goals.len()];
        let mut missing: IndexVec<ProductionId, usize> =
            self.productions.iter().map(|production| production.children.len()).collect();
        let leaves = self.productions.iter().filter(|production| production.children.is_empty());
        let mut todo: Vec<GoalId> = leaves.map(|production| production.goal).collect();
        todo.extend(self.goals.indices().filter(|&goal| self.goals[goal].fact.is_some()));
        while let Some(goal) = todo.pop() {
            if std::mem::replace(&mut productive[goal], true) {
                continue;
            }
            for &(production, _) in &self.goals[goal].parents {
                missing[production] -= 1;
                if missing[production] == 0 {
                    todo.push(self.productions[production].goal);
                }
            }
        }
        productive
    }

    /// The part that finite trees from the root use, with only the productions that pass `keep`.
    /// Its goals and productions are numbered from the root down, breadth first.
    pub fn restricted(&self, keep: impl Fn(ProductionId) -> bool) -> Grammar {
        let productive = self.productive();
        let mut kept = Grammar::default();
        let mut new_ids: IndexVec<GoalId, Option<GoalId>> = index_vec![None; self.goals.len()];
        let mut old_ids: IndexVec<GoalId, GoalId> = index_vec![ROOT];
        let mut goal = kept.add_goal(0, None);
        while let Some(&old) = old_ids.get(goal) {
            for &production in self.goals[old].productions.iter().filter(|&&id| keep(id)) {
                let mut children = self.productions[production].children.clone();
                if !children.iter().all(|child| productive[child.goal]) {
                    continue;
                }
                for child in &mut children {
                    let old = &self.goals[child.goal];
                    child.goal = *new_ids[child.goal].get_or_insert_with(|| {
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
