//! Repeats a segment until each name of its lower cut is new or at its old place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Certificate;
use crate::{Atom, Budget, Stop, Term, Variable};

/// The most copies and facts of a repeated segment. The order of a permutation can be huge.
const MAX_SIZE: usize = 200_000;

/// `None` where the cuts differ in length, or the segment would grow too large.
pub(super) fn unrolled(
    mut draft: Certificate,
    budget: &mut Budget,
) -> Result<Option<Certificate>, Stop> {
    if draft.upper.len() != draft.lower.len() {
        return Ok(None);
    }
    let in_upper: FxHashSet<Variable> = draft.upper.iter().copied().collect();
    let (segment, lower) = (draft.segment.clone(), draft.lower.clone());
    let names = segment.iter().flat_map(Atom::variables).chain(lower.iter().copied());
    let mut last = names.chain(in_upper.iter().copied()).map(|name| name.0).max().unwrap_or(0);
    for _ in 0..MAX_SIZE / (1 + segment.len()) + 1 {
        let mut places = draft.upper.iter().zip(&draft.lower);
        if places.all(|(up, low)| up == low || !in_upper.contains(low)) {
            return Ok(Some(draft));
        }
        budget.charge(1 + lower.len() + 2 * segment.len())?;
        let mut images: FxHashMap<Variable, Variable> =
            draft.upper.iter().copied().zip(draft.lower.iter().copied()).collect();
        let mut image = |name| {
            *images.entry(name).or_insert_with(|| {
                last += 1;
                Variable(last)
            })
        };
        for fact in &segment {
            let term = |&term: &Term| term.variable().map(&mut image).map_or(term, Term::Variable);
            draft.segment.push(Atom::new(fact.predicate, fact.terms.iter().map(term)));
        }
        draft.lower = lower.iter().copied().map(image).collect();
    }
    Ok(None)
}
