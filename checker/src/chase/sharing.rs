//! Which applications of a rule share their nulls, when a chase is closed into a finite model.
//!
//! Any choice gives a model, so nothing here can make a proof wrong. A coarse choice gives a small
//! model. But facts travel through a shared null from one parent to another, and may complete a
//! match of the query that the chase does not have. A fine choice keeps such parents apart.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::facts::Facts;
use crate::{Predicate, Term};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sharing {
    /// All applications of one rule.
    ByRule,
    /// Those that hang below the same value of the database, start from terms that so far stand at
    /// the same positions of the same predicates, and have the same depth modulo `period`. A chain
    /// of nulls then closes no cycle that is shorter than the period.
    ByKind { period: usize },
}

/// Sorts applications of rules into the groups that share their nulls.
pub(super) struct Groups {
    sharing: Sharing,
    /// The facts before this number are in `places` and `kinds`.
    seen: usize,
    places: FxHashSet<(Term, Predicate, usize)>,
    /// Per term, the sum of the hashes of its places.
    kinds: FxHashMap<Term, u64>,
}

impl Groups {
    pub fn new(sharing: Sharing) -> Self {
        Groups { sharing, seen: 0, places: FxHashSet::default(), kinds: FxHashMap::default() }
    }

    /// The group, within its rule, of an application to `frontier` that hangs below `root`.
    pub fn of(
        &mut self,
        facts: &Facts,
        frontier: &[Term],
        root: Option<Term>,
        depth: usize,
    ) -> u64 {
        let Sharing::ByKind { period } = self.sharing else { return 0 };
        while let Some(fact) = facts.get(self.seen) {
            for (position, &term) in fact.terms.iter().enumerate() {
                if self.places.insert((term, fact.predicate, position)) {
                    // Squaring keeps the sums of different sets apart, as this hash is linear.
                    let hash = FxBuildHasher.hash_one((fact.predicate, position));
                    let kind = self.kinds.entry(term).or_default();
                    *kind = kind.wrapping_add(hash.wrapping_mul(hash));
                }
            }
            self.seen += 1;
        }
        let kinds: Vec<_> = frontier.iter().map(|term| self.kinds.get(term)).collect();
        FxBuildHasher.hash_one((kinds, root, depth % period))
    }
}
