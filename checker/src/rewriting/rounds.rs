//! Textbook piece rewriting, breadth-first and with every unifier.

use rustc_hash::FxHashSet;

use super::cover::Cover;
use super::heads::Heads;
use super::unifiers::Unifiers;
use crate::{Budget, Cq, Omq, Stop};

/// Rewrites the query together with `cqs`, until nothing is new or a new CQ is over the data
/// schema, and returns that one. Where `cqs` are right they prune nearly all of the work. `rounds`
/// counts the rounds that are finished.
pub(super) fn find_missing(
    omq: &Omq,
    cqs: &[Cq],
    rounds: &mut usize,
    budget: &mut Budget,
) -> Result<Option<Cq>, Stop> {
    let mut search = Search {
        omq,
        heads: Heads::new(omq, budget)?,
        known: Cover::default(),
        unfolded: FxHashSet::default(),
        layer: cqs.to_vec(),
    };
    cqs.iter().try_for_each(|cq| search.known.add(cq, budget))?;
    for cq in &omq.cqs {
        if search.heads.may_hold(&cq.body)
            && let Some(missing) = search.meet(cq.clone(), budget)?
        {
            return Ok(Some(missing));
        }
    }
    *rounds = 0;
    while !search.layer.is_empty() {
        for cq in std::mem::take(&mut search.layer) {
            for rule in search.heads.rules_for(&cq, budget)? {
                let mut unifiers = Unifiers::new(&cq, &omq.rules[rule], None);
                while let Some(rewritten) = unifiers.next(budget)? {
                    if let Some(missing) = search.meet(rewritten, budget)? {
                        return Ok(Some(missing));
                    }
                }
            }
        }
        *rounds += 1;
    }
    Ok(None)
}

struct Search<'a> {
    omq: &'a Omq<'a>,
    heads: Heads<'a>,
    known: Cover,
    /// The CQs with a view that have been met. They prune nothing but their own copies.
    unfolded: FxHashSet<Cq>,
    /// The CQs for the next round.
    layer: Vec<Cq>,
}

impl Search<'_> {
    /// Keeps `cq` if it is new, or returns it if it is also over the data schema.
    ///
    /// A view holds only where the body of one of its rules does, so its atoms are replaced at
    /// once. Rounds would visit every subset of them.
    fn meet(&mut self, cq: Cq, budget: &mut Budget) -> Result<Option<Cq>, Stop> {
        let mut todo = vec![cq];
        while let Some(cq) = todo.pop() {
            if self.unfolded.contains(&cq) || self.known.covers(&cq, budget)? {
                continue;
            }
            let view = (0..cq.body.len())
                .find_map(|at| Some((at, self.heads.view(cq.body[at].predicate)?)));
            if let Some((atom, rules)) = view {
                for &rule in rules {
                    let mut unifiers = Unifiers::new(&cq, &self.omq.rules[rule], Some(atom));
                    while let Some(rewritten) = unifiers.next(budget)? {
                        todo.push(rewritten);
                    }
                }
                self.unfolded.insert(cq);
            } else if cq.body.iter().all(|atom| self.omq.ontology.is_data(atom.predicate)) {
                return Ok(Some(cq));
            } else {
                self.known.add(&cq, budget)?;
                self.layer.push(cq);
            }
        }
        Ok(None)
    }
}
