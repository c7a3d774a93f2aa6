//! The supports that a clause gives its head: the unions of one support for each cell of its body.
//!
//! The body is taken one cell at a time. A clause fires again when a cell gains a support, and then
//! only the unions with at least one new support are of interest, as in semi-naive evaluation.

use forew_logic::{Budget, Stop};

use super::premise::Premise;
use crate::weights::{LOOKUP, VISIT, WORD};

/// The unions over the part of a body that has been taken so far.
#[derive(Default)]
pub(super) struct Unions<P> {
    /// Those of supports that the clause has seen before.
    seen: Vec<P>,
    /// Those with at least one support that it has not.
    pub unseen: Vec<P>,
    spare: Vec<P>,
}

impl<P: Premise> Unions<P> {
    pub fn start(&mut self, has_fired: bool) {
        self.seen.clear();
        self.unseen.clear();
        if has_fired { &mut self.seen } else { &mut self.unseen }.push(P::default());
    }

    /// Takes a cell whose one support is old.
    pub fn add_to_all(&mut self, support: &P) {
        self.seen
            .iter_mut()
            .chain(&mut self.unseen)
            .for_each(|union| *union = union.union(support));
    }

    /// Takes a cell with these supports. The unions that have been seen are of further use only if
    /// a later cell has a new support, which `is_more_new` says.
    pub fn extend<'a>(
        &mut self,
        old: impl Iterator<Item = &'a P> + Clone,
        new: impl Iterator<Item = &'a P> + Clone,
        is_more_new: bool,
        budget: &mut Budget,
    ) -> Result<(), Stop>
    where
        P: 'a,
    {
        let (count, all) = (self.seen.len() + self.unseen.len(), old.clone().chain(new.clone()));
        let supports = all.size_hint().0;
        budget.charge(VISIT.times(count * (1 + supports)))?;
        self.spare.clear();
        add_unions(&mut self.spare, &self.unseen, all);
        add_unions(&mut self.spare, &self.seen, new);
        std::mem::swap(&mut self.unseen, &mut self.spare);
        self.spare.clear();
        if is_more_new {
            add_unions(&mut self.spare, &self.seen, old);
        }
        std::mem::swap(&mut self.seen, &mut self.spare);
        if count > 1 && supports > 1 {
            keep_minimal(&mut self.seen, budget)?;
            keep_minimal(&mut self.unseen, budget)?;
        }
        Ok(())
    }
}

/// Adds the unions of each base with each support, or the base alone if it already holds one.
fn add_unions<'a, P: Premise + 'a>(
    unions: &mut Vec<P>,
    bases: &[P],
    supports: impl Iterator<Item = &'a P> + Clone,
) {
    for base in bases {
        let start = unions.len();
        for support in supports.clone() {
            if support.is_subset(base) {
                unions.truncate(start);
                unions.push(base.clone());
                break;
            }
            unions.push(base.union(support));
        }
    }
}

/// In order of rank, no set can displace an earlier one.
fn keep_minimal<P: Premise>(sets: &mut Vec<P>, budget: &mut Budget) -> Result<(), Stop> {
    sets.sort_unstable_by_key(P::rank);
    let mut kept = 0;
    for index in 0..sets.len() {
        budget.charge(LOOKUP.times(1) + WORD.times(kept))?;
        if !sets[..kept].iter().any(|small| small.is_subset(&sets[index])) {
            sets.swap(kept, index);
            kept += 1;
        }
    }
    sets.truncate(kept);
    Ok(())
}
