//! The rewriting of a rewritable OMQ, one minimal witness at a time.
//!
//! A least fixpoint on antichains finds a proof tree that no witness so far matches. Its facts are
//! cut down to a new minimal witness. There are finitely many, and when no such tree is left they
//! are a rewriting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::derivation::derive;
use crate::atoms::{AtomId, AtomTable, QUERY_ATOM};
use crate::collections::antichain;
use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{Database, GoalId, Grammar, Node, ProductionId, ROOT};
use crate::program::{Atom, Program, distinct};
use crate::reduce::any_of;
use crate::term::Names;
use crate::weights::LOOKUP;

/// A minimal witness that none of `witnesses` maps to. `None` says that they are a rewriting.
pub(super) fn next_witness(
    program: &Program,
    grammar: &Grammar,
    witnesses: &[Vec<Atom>],
    budget: &mut Budget,
) -> Result<Option<Vec<Atom>>, Stop> {
    let mut evaluation = Evaluation::new(&any_of(program, witnesses, budget)?, grammar, budget)?;
    let mut search = Search {
        grammar,
        trees: Vec::new(),
        waiting: BinaryHeap::new(),
        weakest: index_vec![SmallVec::new(); grammar.goals.len()],
    };
    let Some(tree) = search.unmatched_tree(&mut evaluation, budget)? else { return Ok(None) };
    minimise(program, &search.facts(tree, budget)?, budget).map(Some)
}

#[derive(Clone, Copy)]
struct Tree {
    goal: GoalId,
    behaviour: BehaviourId,
    size: u64,
    /// `None` for the goal's own fact.
    production: Option<ProductionId>,
    children: [Option<usize>; 2],
}

struct Search<'a> {
    grammar: &'a Grammar,
    trees: Vec<Tree>,
    /// Smallest first.
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    /// Per goal, the trees that have been combined, less those with a behaviour that a later one is
    /// weaker than.
    weakest: IndexVec<GoalId, SmallVec<[usize; 2]>>,
}

impl Search<'_> {
    fn unmatched_tree(
        &mut self,
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Stop> {
        let grammar = self.grammar;
        for goal in grammar.goals.indices() {
            if let Some(behaviour) = evaluation.fact(goal, budget)? {
                self.push(Tree { goal, behaviour, size: 1, production: None, children: [None; 2] });
            }
        }
        for (production, _) in grammar
            .productions
            .iter_enumerated()
            .filter(|(_, production)| production.children.is_empty())
        {
            self.combine(production, [None; 2], evaluation, budget)?;
        }
        while let Some(Reverse((_, index))) = self.waiting.pop() {
            let goal = self.trees[index].goal;
            if goal == ROOT {
                return Ok(Some(index));
            }
            let weakest = &mut self.weakest[goal];
            let is_weaker = |&one: &usize, &other: &usize| {
                evaluation.weaker(self.trees[one].behaviour, self.trees[other].behaviour)
            };
            let is_new = antichain::insert(weakest, index, is_weaker);
            budget.charge(LOOKUP.times(1) + evaluation.take_comparison_steps())?;
            if !is_new {
                continue;
            }
            for &(production, side) in &grammar.goals[goal].parents {
                let siblings: Vec<Option<usize>> = match grammar.productions[production]
                    .child(side.other())
                {
                    Some(sibling) => self.weakest[sibling.goal].iter().copied().map(Some).collect(),
                    None => vec![None],
                };
                for sibling in siblings {
                    let mut children = [sibling; 2];
                    children[side] = Some(index);
                    self.combine(production, children, evaluation, budget)?;
                }
            }
        }
        Ok(None)
    }

    fn combine(
        &mut self,
        production: ProductionId,
        children: [Option<usize>; 2],
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let below =
            children.map(|child| child.map_or(NOTHING, |child| self.trees[child].behaviour));
        let behaviour = evaluation.step(production, below, budget)?;
        let size = children
            .iter()
            .flatten()
            .map(|&child| self.trees[child].size)
            .fold(1, u64::saturating_add);
        self.push(Tree {
            goal: self.grammar.productions[production].goal,
            behaviour,
            size,
            production: Some(production),
            children,
        });
        Ok(())
    }

    fn push(&mut self, tree: Tree) {
        if tree.behaviour != ENTAILS {
            self.waiting.push(Reverse((tree.size, self.trees.len())));
            self.trees.push(tree);
        }
    }

    fn facts(&self, top: usize, budget: &mut Budget) -> Result<Vec<Atom>, Stop> {
        let node = |index: usize| match self.trees[index] {
            Tree { production: Some(production), children, .. } => {
                Node::Inner(production, children)
            }
            Tree { goal, .. } => Node::Fact(goal),
        };
        let mut database = Database::new(self.grammar);
        database.add_tree(top, Names::new(), node, budget)?;
        Ok(distinct(database.facts))
    }
}

/// Deletes facts for as long as the rest entail the query.
fn minimise(program: &Program, facts: &[Atom], budget: &mut Budget) -> Result<Vec<Atom>, Stop> {
    let mut table = AtomTable::new();
    let mut kept: Vec<AtomId> =
        facts.iter().map(|fact| table.intern(fact.predicate, &fact.terms)).collect();
    for at in (0..kept.len()).rev() {
        let deleted = kept.remove(at);
        budget.charge(LOOKUP.times(program.rules.len() + kept.len()))?;
        if derive(program, &kept, &mut table, budget)?.0.find(QUERY_ATOM).is_none() {
            kept.insert(at, deleted);
        }
    }
    Ok(kept.into_iter().map(|atom| table.atom(atom)).collect())
}
