//! The canonical basis of a Horn theory (Duquenne and Guigues), so that equivalent behaviours are
//! equal.
//!
//! Each conclusion is closed under the whole theory. Then each premise is closed under the other
//! implications, and an implication that adds nothing to that is dropped. What is left depends only
//! on the theory's models. From `a → b`, `b → c` and `a, c → d`, it makes `a → b, c, d` and
//! `b → c`.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;

use super::closure::Closure;
use super::implications::{ClauseId, Implications};
use super::port::{Port, QUERY_PORT, signature};
use crate::weights::LOOKUP;

/// Reusable room for computing one basis at a time.
#[derive(Default)]
pub(super) struct Basis {
    /// The theory to work on. No premise is empty.
    pub given: Implications<Port>,
    signatures: IndexVec<ClauseId, u64>,
    kept: IndexVec<ClauseId, bool>,
    unsorted: Implications<Port>,
    order: Vec<ClauseId>,
    premise: Vec<Port>,
    conclusion: Vec<Port>,
}

impl Basis {
    /// Writes the basis of `given` to `basis`. Only the first `readable` ports occur in premises.
    pub fn compute(
        &mut self,
        readable: usize,
        closure: &mut Closure,
        basis: &mut Implications<Port>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        debug_assert!(self.given.iter().all(|(premise, _)| !premise.is_empty()
            && premise.iter().all(|port| port.index() < readable)));
        basis.clear();
        self.signatures.clear();
        self.signatures.extend(self.given.iter().map(|(premise, _)| signature(premise)));
        self.saturate_conclusions(closure, budget)?;
        self.saturate_premises(readable, closure, budget)?;
        self.order.clear();
        self.order.extend(self.unsorted.ids());
        self.order.sort_unstable_by_key(|&clause| self.unsorted.get(clause).0);
        for &clause in &self.order {
            let (premise, conclusion) = self.unsorted.get(clause);
            basis.push(premise.iter().copied(), conclusion.iter().copied());
        }
        Ok(())
    }

    fn saturate_conclusions(
        &mut self,
        closure: &mut Closure,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        for clause in self.given.ids() {
            let (premise, conclusion) = self.given.get(clause);
            if conclusion == [QUERY_PORT] {
                continue;
            }
            let entails = closure.close(premise, &self.given, &self.signatures, |_| true);
            budget.charge(LOOKUP.times(1) + closure.take_steps())?;
            let (premise, derived) = closure.members().split_at(premise.len());
            let conclusion = if entails { &[QUERY_PORT] } else { derived };
            self.given.push(premise.iter().copied(), conclusion.iter().copied());
            self.given.replace_with_last(clause);
        }
        Ok(())
    }

    fn saturate_premises(
        &mut self,
        readable: usize,
        closure: &mut Closure,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.unsorted.clear();
        self.kept.clear();
        self.kept.resize(self.given.len(), true);
        for clause in self.given.ids() {
            let (premise, conclusion) = self.given.get(clause);
            self.kept[clause] = false;
            let entails =
                closure.close(premise, &self.given, &self.signatures, |other| self.kept[other]);
            budget.charge(LOOKUP.times(1) + closure.take_steps())?;
            self.conclusion.clear();
            self.conclusion.extend(conclusion.iter().filter(|&&port| !closure.contains(port)));
            if entails || self.conclusion.is_empty() {
                continue;
            }
            self.kept[clause] = true;
            self.premise.clear();
            self.premise.extend(closure.members().iter().filter(|port| port.index() < readable));
            self.premise.sort_unstable();
            self.conclusion.sort_unstable();
            self.unsorted.push(self.premise.iter().copied(), self.conclusion.iter().copied());
        }
        Ok(())
    }
}
