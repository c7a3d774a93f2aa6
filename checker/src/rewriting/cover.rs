//! The checker's own set of CQs.

use rustc_hash::FxHashMap;

use crate::chase::{Facts, Question};
use crate::{Budget, Cq, Predicate, Stop};

/// A trie of the members' sets of predicates. Node 0 is the root.
#[derive(Default)]
pub(super) struct Cover {
    children: FxHashMap<(usize, Predicate), usize>,
    members: FxHashMap<usize, Vec<Question>>,
}

fn predicates(cq: &Cq) -> Vec<Predicate> {
    let mut predicates: Vec<Predicate> = cq.body.iter().map(|atom| atom.predicate).collect();
    predicates.sort_unstable();
    predicates.dedup();
    predicates
}

impl Cover {
    pub fn add(&mut self, cq: &Cq, budget: &mut Budget) -> Result<(), Stop> {
        let node = predicates(cq).into_iter().fold(0, |node, predicate| {
            let fresh = self.children.len() + 1;
            *self.children.entry((node, predicate)).or_insert(fresh)
        });
        self.members.entry(node).or_default().push(Question::new(cq));
        budget.charge(8 + 8 * cq.body.len())
    }

    /// Does a member map to `cq`?
    pub fn covers(&self, cq: &Cq, budget: &mut Budget) -> Result<bool, Stop> {
        let facts = Facts::new(&cq.body, budget)?;
        let predicates = predicates(cq);
        let mut stack = vec![(0, &predicates[..])];
        while let Some((node, rest)) = stack.pop() {
            budget.charge(1 + rest.len() / 2)?;
            for question in self.members.get(&node).into_iter().flatten() {
                if question.find(&facts, &cq.answer, budget)?.is_some() {
                    return Ok(true);
                }
            }
            for (at, &predicate) in rest.iter().enumerate() {
                stack.extend(
                    self.children.get(&(node, predicate)).map(|&child| (child, &rest[at + 1..])),
                );
            }
        }
        Ok(false)
    }
}
