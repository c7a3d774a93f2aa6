//! The second claim: no part of a D(n) that leaves out a whole segment gives the answer.
//!
//! One finite database, the *fold*, stands for all those parts. It has two halves, which share only
//! constants and kept names. With the tail 1 and the period 2, and an arrow for each segment:
//!
//! ```text
//! top ─ ○ → ○ ⇄ ○          ○ ⇄ ○ → ○ ─ bottom
//! ```
//!
//! What lies above the missing segment maps into the first half: along the tail, and then round the
//! loop as often as it takes. What lies below maps into the second half in the same way, counted
//! from the bottom. The two maps agree, since only constants and kept names are on both sides of a
//! segment. A homomorphism preserves answers, so if the fold does not give the answer, no such part
//! does.

use forew_words::{counted, grouped};

use super::copies::{Copier, Cut};
use super::{Certificate, Fold};
use crate::entailment::{Entailment, Prover};
use crate::{Budget, Cq, Level, Omq, Stop};

/// The most atoms and terms in the segments of a fold that is built.
const MAX_SIZE: usize = 4_000_000;

pub(super) fn check(
    omq: &Omq,
    certificate: &Certificate,
    budget: &mut Budget,
) -> Result<(Level, String), Stop> {
    let Fold { tail, period } = certificate.fold;
    let name = format!("the fold with tail {} and period {}", grouped(tail), grouped(period));
    let Some(database) = folded(certificate, certificate.fold, budget)? else {
        return Ok((Level::Unfinished, format!("{name} is too large to build")));
    };
    let name = format!("{name} ({})", counted(database.body.len(), "fact", "facts"));
    let reason = match Prover::of(omq, budget)?.ask(&database, usize::MAX, budget)? {
        Entailment::ChaseEnds => "its chase ends with no match",
        Entailment::CounterModel { .. } => "it has a finite model with no match",
        Entailment::Holds(_) => return Ok((Level::Failed, format!("{name} gives the answer"))),
        Entailment::Open { .. } => {
            let claim = format!(
                "the chase of {name} had not ended, and no finite model without the answer was \
                 found"
            );
            return Ok((Level::Unfinished, claim));
        }
    };
    let claim = format!(
        "no part of them that leaves out a segment gives the answer, since {name} does not: \
         {reason}"
    );
    Ok((Level::Proved, claim))
}

/// The database of `fold` with its answer, unless it is too large.
pub(super) fn folded(
    certificate: &Certificate,
    Fold { tail, period }: Fold,
    budget: &mut Budget,
) -> Result<Option<Cq>, Stop> {
    let length = tail.saturating_add(period);
    halves(certificate, length, |cut| Some(if cut + 1 < length { cut + 1 } else { tail }), budget)
}

/// Two halves of `length` cuts each, which are numbered from the top in the first half and from the
/// bottom in the second. A segment joins each cut to the one that `next` gives for its number.
pub(super) fn halves(
    certificate: &Certificate,
    length: usize,
    next: impl Fn(usize) -> Option<usize>,
    budget: &mut Budget,
) -> Result<Option<Cq>, Stop> {
    let in_facts: usize = certificate.segment.iter().map(|fact| 1 + fact.terms.len()).sum();
    let size = length.saturating_mul(2 * (1 + certificate.upper.len() + in_facts));
    if size > MAX_SIZE {
        return Ok(None);
    }
    budget.charge(size)?;
    let mut copier = Copier::new(certificate);
    let [from_top, from_bottom]: [Vec<Cut>; 2] =
        [(); 2].map(|()| (0..length).map(|_| copier.cut()).collect());
    let mut database = copier.top(&from_top[0]);
    database.body.extend(copier.bottom(&from_bottom[0]));
    for (near, far) in (0..length).filter_map(|cut| Some((cut, next(cut)?))) {
        database.body.extend(copier.segment(&from_top[near], &from_top[far]));
        database.body.extend(copier.segment(&from_bottom[far], &from_bottom[near]));
    }
    Ok(Some(database))
}
