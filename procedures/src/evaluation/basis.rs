//! The canonical basis of a Horn theory (Duquenne and Guigues), so that equivalent behaviours are equal.

use forew_logic::{Budget, Stop};

use super::closure::{Closure, GOAL_INDEX};
use super::implications::{Implications, signature};

/// Reusable room for computing one basis at a time.
#[derive(Default)]
pub(super) struct Basis {
    /// The theory to work on. No premise is empty.
    pub given: Implications,
    signatures: Vec<u64>,
    kept: Vec<bool>,
    unsorted: Implications,
    order: Vec<usize>,
    premise: Vec<u32>,
    conclusion: Vec<u32>,
}

impl Basis {
    /// Writes the basis of `given` to `basis`. Only the atoms below `readable` occur in premises.
    pub fn compute(
        &mut self,
        readable: u32,
        closure: &mut Closure,
        basis: &mut Implications,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        basis.clear();
        self.signatures.clear();
        self.signatures.extend(self.given.iter().map(|(premise, _)| signature(premise)));
        self.saturate_conclusions(closure, budget)?;
        self.saturate_premises(readable, closure, budget)?;
        self.order.clear();
        self.order.extend(0..self.unsorted.len());
        self.order.sort_unstable_by_key(|&index| self.unsorted.get(index).0);
        for &index in &self.order {
            let (premise, conclusion) = self.unsorted.get(index);
            basis.push(premise.iter().copied(), conclusion.iter().copied());
        }
        Ok(())
    }

    fn saturate_conclusions(
        &mut self,
        closure: &mut Closure,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        for index in 0..self.given.len() {
            let (premise, conclusion) = self.given.get(index);
            if conclusion == [GOAL_INDEX] {
                continue;
            }
            let entails = closure.close(premise, &self.given, &self.signatures, |_| true);
            budget.charge(1 + std::mem::take(&mut closure.work) / 8)?;
            let (premise, conclusion) = closure.atoms().split_at(premise.len());
            self.given.push(
                premise.iter().copied(),
                if entails { &[GOAL_INDEX] } else { conclusion }.iter().copied(),
            );
            self.given.replace_with_last(index);
        }
        Ok(())
    }

    fn saturate_premises(
        &mut self,
        readable: u32,
        closure: &mut Closure,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.unsorted.clear();
        self.kept.clear();
        self.kept.resize(self.given.len(), true);
        for index in 0..self.given.len() {
            let (premise, conclusion) = self.given.get(index);
            self.kept[index] = false;
            let entails =
                closure.close(premise, &self.given, &self.signatures, |other| self.kept[other]);
            budget.charge(1 + std::mem::take(&mut closure.work) / 8)?;
            self.conclusion.clear();
            self.conclusion.extend(conclusion.iter().filter(|&&atom| !closure.contains(atom)));
            if entails || self.conclusion.is_empty() {
                continue;
            }
            self.kept[index] = true;
            self.premise.clear();
            self.premise.extend(closure.atoms().iter().filter(|&&atom| atom < readable));
            self.premise.sort_unstable();
            self.conclusion.sort_unstable();
            self.unsorted.push(self.premise.iter().copied(), self.conclusion.iter().copied());
        }
        Ok(())
    }
}
