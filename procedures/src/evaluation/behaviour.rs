//! Behaviours, interned: what the acceptance automaton can do inside a subtree, as a Horn theory.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::basis::Basis;
use super::closure::Closure;
use super::implications::{Implications, signature};
use crate::FxIndexSet;
use crate::grammar::GoalId;

/// Two behaviours of one goal are equivalent exactly when their ids are equal.
pub(crate) type BehaviourId = u32;

/// The behaviour of a subtree with no facts.
pub(crate) const NOTHING: BehaviourId = 0;
/// The behaviour of a subtree that entails `GOAL` by itself.
pub(crate) const ENTAILS: BehaviourId = 1;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Behaviour {
    goal: GoalId,
    /// The atoms that need nothing from above, as bits with no trailing zero word.
    facts: SmallVec<[u64; 2]>,
    pub rules: Implications,
    signatures: Vec<u64>,
}

impl Behaviour {
    pub fn facts(&self) -> impl Iterator<Item = u32> + '_ {
        self.facts
            .iter()
            .zip((0..).step_by(64))
            .flat_map(|(&word, offset)| bits(word).map(move |bit| offset + bit))
    }

    pub fn fact_count(&self) -> u32 {
        self.facts.iter().map(|word| word.count_ones()).sum()
    }

    fn has_fact(&self, atom: u32) -> bool {
        self.facts.get(atom as usize / 64).is_some_and(|word| word >> (atom % 64) & 1 != 0)
    }

    fn facts_within(&self, other: &Behaviour) -> bool {
        self.facts.len() <= other.facts.len()
            && self.facts.iter().zip(&other.facts).all(|(own, all)| own & !all == 0)
    }
}

/// The positions of the set bits, ascending.
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}

/// Comparisons that look at fewer pairs of rules than this are cheaper than remembering them.
const PAIRS_WORTH_REMEMBERING: usize = 16;

pub(super) struct Behaviours {
    all: FxIndexSet<Behaviour>,
    draft: Behaviour,
    basis: Basis,
    closure: Closure,
    compared: FxHashMap<(BehaviourId, BehaviourId), bool>,
}

impl Behaviours {
    /// `atoms` is the most that any goal has.
    pub fn new(atoms: usize) -> Self {
        let entails = Behaviour { facts: SmallVec::from_slice(&[1]), ..Behaviour::default() };
        Behaviours {
            all: FxIndexSet::from_iter([Behaviour::default(), entails]),
            draft: Behaviour::default(),
            basis: Basis::default(),
            closure: Closure::new(atoms),
            compared: FxHashMap::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, behaviour: BehaviourId) -> &Behaviour {
        &self.all[behaviour as usize]
    }

    /// The behaviour with these `facts` and with `rules`, which mention none of them.
    pub fn intern(
        &mut self,
        goal: GoalId,
        readable: u32,
        facts: impl Iterator<Item = u32>,
        rules: &mut Implications,
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        let draft = &mut self.draft;
        draft.goal = goal;
        draft.facts.clear();
        for atom in facts {
            let word = atom as usize / 64;
            if draft.facts.len() <= word {
                draft.facts.resize(word + 1, 0);
            }
            draft.facts[word] |= 1 << (atom % 64);
        }
        if draft.facts.is_empty() && rules.is_empty() {
            return Ok(NOTHING);
        }
        std::mem::swap(&mut self.basis.given, rules);
        self.basis.compute(readable, &mut self.closure, &mut draft.rules, budget)?;
        draft.signatures.clear();
        draft.signatures.extend(draft.rules.iter().map(|(premise, _)| signature(premise)));
        Ok(self.all.get_index_of(draft).unwrap_or_else(|| self.all.insert_full(draft.clone()).0)
            as BehaviourId)
    }

    /// Does `strong` give all that `weak` gives, whatever comes from above?
    #[inline]
    pub fn weaker(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        if weak == strong || strong == ENTAILS {
            return true;
        }
        let (first, second) = (&self.all[weak as usize], &self.all[strong as usize]);
        first.facts_within(second) && (first.rules.is_empty() || self.rules_follow(weak, strong))
    }

    fn rules_follow(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        let (first, second) = (&self.all[weak as usize], &self.all[strong as usize]);
        let closure = &mut self.closure;
        let mut compare = || {
            first.rules.iter().all(|(premise, conclusion)| {
                closure.work += 8;
                closure.close(premise, &second.rules, &second.signatures, |_| true)
                    || conclusion
                        .iter()
                        .all(|&atom| closure.contains(atom) || second.has_fact(atom))
            })
        };
        if first.rules.len() * second.rules.len() < PAIRS_WORTH_REMEMBERING {
            return compare();
        }
        *self.compared.entry((weak, strong)).or_insert_with(compare)
    }

    /// The steps that comparisons took since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.closure.work) / 8
    }
}
