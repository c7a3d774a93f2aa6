//! The chase of the user's own rules, bounded in the depth of nulls.
//!
//! It is the chase of `forew_checker`, which shares no code with the procedures or the rewriter.

use std::collections::BTreeSet;

use super::check::translate;
use crate::{Atom, Budget, Omq, Stop, Term};

/// What the chase has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    /// Certain answers, which hold no null.
    pub tuples: BTreeSet<Vec<Term>>,
    /// The chase of the rules that matter to the query ended, so there are no further answers.
    pub ended: bool,
}

/// The certain answers found with nulls nested at most `depth` deep. Variables in `facts` are fresh
/// constants.
pub fn answers(
    omq: &Omq,
    facts: &[Atom],
    depth: usize,
    budget: &mut Budget,
) -> Result<Answers, Stop> {
    let (tuples, ended) = translate::run(omq, budget, |omq, budget| {
        forew_checker::chase::answers(omq, translate::atoms(facts), depth, budget)
    })?;
    let tuples = tuples.into_iter().map(|tuple| tuple.into_iter().map(translate::back).collect());
    Ok(Answers { tuples: tuples.collect(), ended })
}
