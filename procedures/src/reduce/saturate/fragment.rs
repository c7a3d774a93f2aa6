//! What is known of one existential head, on one pattern of equalities in its frontier.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::atoms::{AtomId, Fact, FactSet};
use crate::collections::id;
use crate::program::{Origin, Predicate};
use crate::reduce::heads::GeneratorId;
use crate::term::{Term, Terms};

id!(pub(super) FragmentId);
id!(pub(super) ClauseId);

/// Atoms without a null, ascending.
pub(super) type Assumptions = SmallVec<[AtomId; 4]>;

/// A set of assumptions from which an atom follows.
#[derive(Clone)]
pub(super) struct Support {
    pub atoms: Assumptions,
    pub origin: Origin,
}

/// A rule instance in a fragment.
pub(super) struct Clause {
    /// The atoms of its body that hold a null.
    pub derived: SmallVec<[Fact; 4]>,
    pub assumed: Assumptions,
    pub head: AtomId,
    pub origin: Origin,
}

/// The piece of the chase that one firing of a head adds: its nulls, with all that holds of them.
pub(super) struct Fragment {
    pub generator: GeneratorId,
    /// The terms of the trigger: the first `width` names, and constants. Later names are nulls.
    pub frontier: Terms,
    pub width: usize,
    /// The frontier, and the constants that may stand beside a null.
    pub shared: Vec<Term>,
    /// The atoms that hold a null.
    pub facts: FactSet,
    /// The triggers among them, whose learnt rules therefore fire here.
    pub triggers: Vec<Predicate>,
    pub clauses: IndexVec<ClauseId, Clause>,
    /// Per fact, the clauses that read it.
    pub readers: IndexVec<Fact, SmallVec<[ClauseId; 4]>>,
    /// Per atom, an antichain under inclusion.
    pub supports: FxHashMap<AtomId, SmallVec<[Support; 1]>>,
    /// The atoms without a null that have a support.
    pub returned: Vec<AtomId>,
}

impl Fragment {
    pub fn new(generator: GeneratorId, frontier: Terms, width: usize, constants: &[Term]) -> Self {
        let shared = sorted(frontier.iter().chain(constants).copied()).into_vec();
        let (facts, triggers, clauses, readers, supports, returned) = Default::default();
        Fragment {
            generator,
            frontier,
            width,
            shared,
            facts,
            triggers,
            clauses,
            readers,
            supports,
            returned,
        }
    }

    pub fn supports(&self, atom: AtomId) -> &[Support] {
        self.supports.get(&atom).map_or(&[], |supports| supports)
    }

    /// Is `atom` known to follow from `assumptions`?
    pub fn implies(&self, assumptions: &[AtomId], atom: AtomId) -> bool {
        assumptions.contains(&atom)
            || self.supports(atom).iter().any(|known| is_subset(&known.atoms, assumptions))
    }

    pub fn add_clause(&mut self, clause: Clause) {
        for &fact in &clause.derived {
            self.readers[fact].push(self.clauses.next_idx());
        }
        self.clauses.push(clause);
    }
}

/// Ascending, and without repeats.
pub(super) fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> SmallVec<[T; 4]> {
    let mut items: SmallVec<[T; 4]> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

pub(super) fn is_subset(small: &[AtomId], large: &[AtomId]) -> bool {
    small.len() <= large.len() && small.iter().all(|atom| large.contains(atom))
}
