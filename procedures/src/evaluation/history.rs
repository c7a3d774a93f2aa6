//! What is kept of the earlier steps of one circuit, to make later ones quicker. None of it
//! affects a result.

use rustc_hash::FxHashMap;

use super::behaviour::BehaviourId;
use super::circuit::Circuit;
use super::tape::Tape;
use crate::weights::{GATE, VISIT};

/// After this many steps by propagation, it is worth asking whether a tape would be quicker. Weak
/// behaviours come first, so that is asked again whenever their number has doubled.
const STEPS_BEFORE_TAPE: usize = 128;

/// A table with more results than this no longer fits the processor's cache.
const MANY_RESULTS: usize = 1 << 12;

#[derive(Default)]
pub(super) struct History {
    results: FxHashMap<(BehaviourId, BehaviourId), BehaviourId>,
    /// How often a result was asked for again.
    hits: usize,
    /// The steps by propagation, and the clauses and cells that they visited.
    propagations: usize,
    visits: usize,
    pub tape: Option<Box<Tape>>,
}

impl History {
    #[inline]
    pub fn recall(&mut self, children: [BehaviourId; 2]) -> Option<BehaviourId> {
        self.results.get(&children.into()).copied().inspect(|_| self.hits += 1)
    }

    /// A tape is about as quick as a look-up in a large table. So where there is one, a table that
    /// is seldom of use is emptied, and does not grow.
    #[inline]
    pub fn remember(&mut self, children: [BehaviourId; 2], result: BehaviourId) {
        let count = self.results.len();
        if count == self.results.capacity()
            && count >= MANY_RESULTS / 2
            && self.tape.is_some()
            && std::mem::take(&mut self.hits) < count / 2
        {
            self.results.clear();
        }
        self.results.insert(children.into(), result);
    }

    /// Forgets the results, if they take much room.
    pub fn forget(&mut self) {
        if self.results.len() > MANY_RESULTS {
            self.results = FxHashMap::default();
        }
    }

    /// Notes a step by propagation that a tape could have made.
    pub fn note_propagation(&mut self, circuit: &Circuit, visits: usize) {
        self.propagations += 1;
        self.visits += visits;
        if self.propagations >= STEPS_BEFORE_TAPE && self.propagations.is_power_of_two() {
            let as_quick = VISIT.as_many(GATE, self.visits / self.propagations);
            if circuit.clauses.len() <= as_quick {
                self.tape =
                    Tape::new(circuit).filter(|tape| tape.length() <= as_quick).map(Box::new);
            }
        }
    }
}
