//! Finds the invariant and the fold that make a draft pass. The check does not use this module, so
//! an audit can leave it out.

use std::collections::{BTreeMap, BTreeSet};

use super::fold::{folded, halves};
use super::induction::{Finding, Induction, Step};
use super::{Certificate, Fold, fault_of_form};
use crate::budget::MAX_STEPS;
use crate::entailment::{Entailment, Prover};
use crate::{Budget, Omq, Stop};

/// The (tail, period) to try, in order. A fold maps into each one with a shorter tail and a period
/// that divides its own, so the large ones at the end also stand for those that are skipped.
const FOLDS: [(usize, usize); 14] = [
    (0, 1),
    (1, 1),
    (0, 2),
    (1, 2),
    (0, 3),
    (1, 3),
    (2, 2),
    (2, 4),
    (2, 5),
    (3, 6),
    (4, 7),
    (6, 12),
    (16, 60),
    (64, 840),
];

/// After this many folds that could be neither refuted nor proved, larger ones are not tried.
const MAX_OPEN_FOLDS: usize = 6;

/// What a draft needs to become a certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completion {
    /// The places of the draft's implications that the induction uses, ascending.
    pub invariant: Vec<usize>,
    /// A fold that does not give the answer.
    pub fold: Fold,
}

/// The draft's implications are candidates, which may be wrong or needless. Its fold is not read.
pub fn complete(
    omq: &Omq,
    draft: &Certificate,
    budget: &mut Budget,
) -> Result<Option<Completion>, Stop> {
    let draft = &Certificate { fold: Fold { tail: 0, period: 1 }, ..draft.clone() };
    if fault_of_form(omq, draft).is_some() {
        return Ok(None);
    }
    let invariant = budget.within(MAX_STEPS, |budget| find_invariant(omq, draft, budget))?;
    let Some(invariant) = invariant.flatten() else { return Ok(None) };
    let fold = budget.within(MAX_STEPS, |budget| find_fold(omq, draft, budget))?;
    Ok(fold.flatten().map(|fold| Completion { invariant, fold }))
}

/// Proves the implications that the top uses, then those that their proofs use, and so on. One that
/// has no proof is dropped, together with the proofs that used it.
fn find_invariant(
    omq: &Omq,
    draft: &Certificate,
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let induction = Induction::new(omq, draft);
    let mut candidates: Vec<usize> = (0..draft.invariant.len()).collect();
    let mut proofs: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    'attempt: loop {
        let mut uses_of = |step, candidates: &[usize]| {
            let finding = induction.examine(step, candidates, budget)?;
            Ok(if let Finding::Holds { uses, .. } = finding { Some(uses) } else { None })
        };
        let Some(mut todo) = uses_of(Step::Top, &candidates)? else { return Ok(None) };
        let mut needed = BTreeSet::new();
        while let Some(place) = todo.pop() {
            if !needed.insert(place) {
                continue;
            }
            let uses = match proofs.remove(&place) {
                None if uses_of(Step::Bottom(place), &[])?.is_some() => {
                    uses_of(Step::Segment(place), &candidates)?
                }
                known => known,
            };
            let Some(uses) = uses else {
                candidates.retain(|&other| other != place);
                proofs.retain(|_, uses| !uses.contains(&place));
                continue 'attempt;
            };
            todo.extend(&uses);
            proofs.insert(place, uses);
        }
        return Ok(Some(needed.into_iter().collect()));
    }
}

fn find_fold(omq: &Omq, draft: &Certificate, budget: &mut Budget) -> Result<Option<Fold>, Stop> {
    let prover = Prover::of(omq, budget)?;
    let mut open = 0;
    for (tail, period) in FOLDS {
        let fold = Fold { tail, period };
        let Some(database) = folded(draft, fold, budget)? else { break };
        match prover.ask(&database, usize::MAX, budget)? {
            Entailment::ChaseEnds | Entailment::CounterModel { .. } => return Ok(Some(fold)),
            Entailment::Holds(_) if is_hopeless(&prover, draft, tail + period, budget)? => break,
            Entailment::Holds(_) => {}
            Entailment::Open { .. } if open + 1 == MAX_OPEN_FOLDS => break,
            Entailment::Open { .. } => open += 1,
        }
    }
    Ok(None)
}

/// Do two rows of segments with no loop give the answer? They map into every fold.
fn is_hopeless(
    prover: &Prover,
    draft: &Certificate,
    segments: usize,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let next = |cut| (cut < segments).then_some(cut + 1);
    let Some(rows) = halves(draft, segments + 1, next, budget)? else { return Ok(true) };
    Ok(matches!(prover.ask(&rows, usize::MAX, budget)?, Entailment::Holds(_)))
}
