//! Behaviours, interned: what the acceptance automaton can do inside a subtree, as a Horn theory.
//!
//! Invariant: a behaviour is stored as the ports that it gives outright, and the canonical
//! [`Basis`] of the rest. So two behaviours of one goal are equivalent exactly when their ids are
//! equal.

use std::ops::Index;

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::basis::Basis;
use super::closure::Closure;
use super::implications::{ClauseId, Implications};
use super::port::{Port, QUERY_PORT, ports_in, signature};
use crate::collections::{Interner, id};
use crate::grammar::GoalId;

id!(pub(crate) BehaviourId);

/// The behaviour of a subtree with no facts, of any goal.
pub(crate) const NOTHING: BehaviourId = BehaviourId::from_raw_unchecked(0);
/// The behaviour of a subtree that entails the query by itself, of any goal.
pub(crate) const ENTAILS: BehaviourId = BehaviourId::from_raw_unchecked(1);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Behaviour {
    goal: Option<GoalId>,
    /// The ports that need nothing from above, as bits with no trailing zero word.
    facts: SmallVec<[u64; 2]>,
    /// They mention none of the facts.
    pub implications: Implications<Port>,
    signatures: IndexVec<ClauseId, u64>,
}

impl Behaviour {
    pub fn facts(&self) -> impl Iterator<Item = Port> + '_ {
        self.facts.iter().enumerate().flat_map(|(at, &word)| ports_in(word, 64 * at))
    }

    pub fn fact_count(&self) -> u32 {
        self.facts.iter().map(|word| word.count_ones()).sum()
    }

    fn add_fact(&mut self, port: Port) {
        let word = port.index() / 64;
        if self.facts.len() <= word {
            self.facts.resize(word + 1, 0);
        }
        self.facts[word] |= signature(&[port]);
    }

    fn has_fact(&self, port: Port) -> bool {
        self.facts.get(port.index() / 64).is_some_and(|word| word & signature(&[port]) != 0)
    }

    fn facts_within(&self, other: &Behaviour) -> bool {
        self.facts.len() <= other.facts.len()
            && self.facts.iter().zip(&other.facts).all(|(own, all)| own & !all == 0)
    }
}

/// Comparisons of fewer pairs of implications than this are cheaper than remembering them.
const PAIRS_WORTH_REMEMBERING: usize = 16;

/// Starting a closure takes about as long as reading this many list items.
const ITEMS_PER_CLOSURE: usize = 8;

pub(super) struct Behaviours {
    all: Interner<BehaviourId, Behaviour>,
    draft: Behaviour,
    basis: Basis,
    closure: Closure,
    compared: FxHashMap<(BehaviourId, BehaviourId), bool>,
}

impl Index<BehaviourId> for Behaviours {
    type Output = Behaviour;

    #[inline]
    fn index(&self, behaviour: BehaviourId) -> &Behaviour {
        &self.all[behaviour]
    }
}

impl Behaviours {
    /// `ports` is the most that any goal has.
    pub fn new(ports: usize) -> Self {
        let mut entails = Behaviour::default();
        entails.add_fact(QUERY_PORT);
        Behaviours {
            all: Interner::from_iter([Behaviour::default(), entails]),
            draft: Behaviour::default(),
            basis: Basis::default(),
            closure: Closure::new(ports),
            compared: FxHashMap::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// The behaviour with these `facts` and with `implications`, which mention none of them.
    pub fn intern(
        &mut self,
        goal: GoalId,
        readable: usize,
        facts: impl Iterator<Item = Port>,
        implications: &mut Implications<Port>,
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        let draft = &mut self.draft;
        draft.goal = Some(goal);
        draft.facts.clear();
        facts.for_each(|port| draft.add_fact(port));
        debug_assert!(!draft.has_fact(QUERY_PORT));
        debug_assert!(implications.iter().all(|(premise, conclusion)| {
            !premise.iter().chain(conclusion).any(|&port| draft.has_fact(port))
        }));
        if draft.facts.is_empty() && implications.is_empty() {
            return Ok(NOTHING);
        }
        std::mem::swap(&mut self.basis.given, implications);
        self.basis.compute(readable, &mut self.closure, &mut draft.implications, budget)?;
        draft.signatures.clear();
        draft.signatures.extend(draft.implications.iter().map(|(premise, _)| signature(premise)));
        Ok(self.all.find(draft).unwrap_or_else(|| self.all.insert(draft.clone()).0))
    }

    /// Does `strong` give all that `weak` gives, whatever comes from above?
    #[inline]
    pub fn weaker(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        if weak == strong || strong == ENTAILS {
            return true;
        }
        let (first, second) = (&self.all[weak], &self.all[strong]);
        debug_assert!(first.goal.zip(second.goal).is_none_or(|(first, second)| first == second));
        first.facts_within(second)
            && (first.implications.is_empty() || self.implications_follow(weak, strong))
    }

    fn implications_follow(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        let (first, second) = (&self.all[weak], &self.all[strong]);
        let closure = &mut self.closure;
        let mut compare = || {
            first.implications.iter().all(|(premise, conclusion)| {
                closure.items_read += ITEMS_PER_CLOSURE;
                closure.close(premise, &second.implications, &second.signatures, |_| true)
                    || conclusion
                        .iter()
                        .all(|&port| closure.contains(port) || second.has_fact(port))
            })
        };
        if first.implications.len() * second.implications.len() < PAIRS_WORTH_REMEMBERING {
            return compare();
        }
        *self.compared.entry((weak, strong)).or_insert_with(compare)
    }

    /// The steps that comparisons took since the last call.
    pub fn take_steps(&mut self) -> usize {
        self.closure.take_steps()
    }
}
