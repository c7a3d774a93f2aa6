//! Behaviours, interned: what the acceptance automaton can do inside a subtree, as a Horn theory.
//!
//! Invariant: a behaviour is stored as the ports that it gives outright, and the canonical
//! [`Basis`] of the rest. So two behaviours of one goal are equivalent exactly when their ids are
//! equal.

use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::LazyLock;

use forew_logic::{Budget, Stop};
use hashbrown::HashTable;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::basis::Basis;
use super::closure::Closure;
use super::implications::{ClauseId, Implications};
use super::port::{Port, PortSet, QUERY_PORT, signature};
use crate::collections::id;
use crate::grammar::{GoalId, ROOT};

id!(pub(crate) BehaviourId);

/// The behaviour of a subtree with no facts, of any goal.
pub(crate) const NOTHING: BehaviourId = BehaviourId::from_raw_unchecked(0);
/// The behaviour of a subtree that entails the query by itself, of any goal.
pub(crate) const ENTAILS: BehaviourId = BehaviourId::from_raw_unchecked(1);

/// Comparisons of fewer pairs of implications than this are cheaper than remembering them.
const PAIRS_WORTH_REMEMBERING: usize = 16;

/// Starting a closure takes about as long as reading this many list items, and a comparison of
/// facts as this many.
const ITEMS_PER_CLOSURE: usize = 8;
const ITEMS_PER_COMPARISON: usize = 2;

/// In a behaviour's weight, a fact counts for this many implications.
const WEIGHT_OF_FACT: u32 = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Theory {
    implications: Implications<Port>,
    signatures: IndexVec<ClauseId, u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Behaviour {
    goal: GoalId,
    /// The ports that need nothing from above.
    facts: PortSet,
    /// The implications, if there are any. They mention none of the facts.
    theory: Option<Box<Theory>>,
}

impl Behaviour {
    fn of_facts(goal: GoalId, facts: impl IntoIterator<Item = Port>) -> Self {
        Behaviour { goal, facts: facts.into_iter().collect(), theory: None }
    }

    #[inline]
    pub fn facts(&self) -> impl Iterator<Item = Port> + '_ {
        self.facts.iter()
    }

    #[inline(always)]
    pub fn for_each_fact(&self, visit: impl FnMut(Port)) {
        self.facts.for_each(visit);
    }

    #[inline]
    pub fn has_implications(&self) -> bool {
        self.theory.is_some()
    }

    #[inline]
    fn theory(&self) -> &Theory {
        static EMPTY: LazyLock<Theory> = LazyLock::new(Theory::default);
        self.theory.as_deref().unwrap_or(&EMPTY)
    }

    #[inline]
    pub fn implications(&self) -> &Implications<Port> {
        &self.theory().implications
    }

    pub fn weight(&self) -> u32 {
        WEIGHT_OF_FACT * self.facts.len() + self.implications().len() as u32
    }

    #[inline]
    pub fn outline(&self) -> u64 {
        self.facts.signature()
    }

    /// Given that `other` has all the facts of this one, does it have its implications?
    fn implications_follow_from(&self, other: &Behaviour, closure: &mut Closure) -> bool {
        let Theory { implications, signatures } = other.theory();
        self.implications().iter().all(|(premise, conclusion)| {
            closure.items_read += ITEMS_PER_CLOSURE;
            closure.close(premise, implications, signatures, |_| true)
                || conclusion
                    .iter()
                    .all(|&port| closure.contains(port) || other.facts.contains(port))
        })
    }
}

pub(super) struct Behaviours {
    all: IndexVec<BehaviourId, Behaviour>,
    /// A table per goal, since the work stays on a few goals at a time.
    ids: IndexVec<GoalId, HashTable<BehaviourId>>,
    /// Room for the next theory, which is handed back if that is not new.
    spare: Option<Box<Theory>>,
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
    /// `ports` is the most that any of the `goals` has.
    pub fn new(goals: usize, ports: usize) -> Self {
        Behaviours {
            all: index_vec![Behaviour::of_facts(ROOT, []), Behaviour::of_facts(ROOT, [QUERY_PORT])],
            ids: index_vec![HashTable::new(); goals],
            spare: None,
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
        let mut behaviour = Behaviour::of_facts(goal, facts);
        debug_assert!(!behaviour.facts.contains(QUERY_PORT));
        debug_assert!(implications.iter().all(|(premise, conclusion)| {
            !premise.iter().chain(conclusion).any(|&port| behaviour.facts.contains(port))
        }));
        if !implications.is_empty() {
            let mut theory = self.spare.take().unwrap_or_default();
            std::mem::swap(&mut self.basis.given, implications);
            self.basis.compute(readable, &mut self.closure, &mut theory.implications, budget)?;
            theory.signatures.clear();
            theory
                .signatures
                .extend(theory.implications.iter().map(|(premise, _)| signature(premise)));
            behaviour.theory = Some(theory);
        }
        Ok(self.id_of(behaviour))
    }

    /// The behaviour with these `facts` and no implications.
    #[inline]
    pub fn intern_facts(&mut self, goal: GoalId, facts: PortSet) -> BehaviourId {
        self.id_of(Behaviour { goal, facts, theory: None })
    }

    fn id_of(&mut self, behaviour: Behaviour) -> BehaviourId {
        if behaviour.facts.signature() == 0 && behaviour.theory.is_none() {
            return NOTHING;
        }
        let hash = |behaviour: &Behaviour| FxBuildHasher.hash_one(behaviour);
        let entry = self.ids[behaviour.goal].entry(
            hash(&behaviour),
            |&id| self.all[id] == behaviour,
            |&id| hash(&self.all[id]),
        );
        let id = *entry.or_insert(self.all.next_idx()).get();
        if id == self.all.next_idx() {
            // A copy has no spare capacity.
            self.all.push(behaviour.clone());
        }
        self.spare = behaviour.theory.or(self.spare.take());
        id
    }

    pub fn common_facts(&mut self, first: BehaviourId, second: BehaviourId) -> BehaviourId {
        let (one, other) = (&self.all[first], &self.all[second]);
        if one.theory.is_none() && one.facts.is_subset(&other.facts) {
            return first;
        }
        self.intern_facts(one.goal, one.facts.intersection(&other.facts))
    }

    /// Does `strong` give all that `weak` gives, whatever comes from above?
    #[inline]
    pub fn weaker(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        self.closure.items_read += ITEMS_PER_COMPARISON;
        if weak == strong || strong == ENTAILS {
            return true;
        }
        let (first, second) = (&self.all[weak], &self.all[strong]);
        debug_assert!(first.goal == second.goal || weak.min(strong) <= ENTAILS);
        first.facts.is_subset(&second.facts)
            && (first.theory.is_none() || self.implications_follow(weak, strong))
    }

    fn implications_follow(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        let (first, second) = (&self.all[weak], &self.all[strong]);
        let mut compare = || first.implications_follow_from(second, &mut self.closure);
        if first.implications().len() * second.implications().len() < PAIRS_WORTH_REMEMBERING {
            return compare();
        }
        *self.compared.entry((weak, strong)).or_insert_with(compare)
    }

    pub fn is_weaker_uncharged(&self, weak: BehaviourId, strong: BehaviourId) -> bool {
        let (first, second) = (&self.all[weak], &self.all[strong]);
        weak == strong
            || strong == ENTAILS
            || first.facts.is_subset(&second.facts)
                && first.implications_follow_from(second, &mut Closure::new(self.closure.ports()))
    }

    /// The steps that comparisons took since the last call.
    pub fn take_steps(&mut self) -> usize {
        self.closure.take_steps()
    }
}
