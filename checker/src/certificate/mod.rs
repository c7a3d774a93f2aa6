//! The proof that a query is not rewritable, and its check.
//!
//! A [`Certificate`] describes one database D(n) for each n: its top, n copies of its segment one
//! below the other, and its bottom. Two neighbours meet in a tuple of values, a *cut*. The check
//! proves two claims.
//!
//! 1. Every D(n) gives the answer (module `induction`).
//! 2. No part of a D(n) that leaves out a whole segment does (module `fold`).
//!
//! A rewriting would be equivalent to a union of CQs, of at most k atoms each. By the first claim,
//! some k facts of D(k + 1) would then give the answer. They leave out a segment, so by the second
//! claim they do not. The argument needs no guard, and holds for any existential rules.
//!
//! With `a(X) :- r(X,Y), a(Y)` and the query `?(X) :- a(X)`, the answer and `upper` are `(u)`, and
//! `lower` is `(l)`. The top is empty, the segment is `r(u,l)`, and the bottom and the invariant
//! are `a(u)`. D(n) is a path of n edges that ends in an `a`.

mod copies;
mod fold;
mod induction;
mod search;

use rustc_hash::FxHashSet;

pub use self::search::{Completion, complete};
use crate::budget::MAX_STEPS;
use crate::report::misfit;
use crate::{Atom, Budget, Level, Omq, Report, Stop, Term, Variable};

/// The variables of its facts are *names*: values that are no constants. A name that is neither in
/// `upper` nor, for the segment, in `lower` belongs to one copy of one part.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Constants and names of the top.
    pub answer: Vec<Term>,
    /// The facts above the first cut, which they call `upper`.
    pub top: Vec<Atom>,
    /// The facts between the cut `upper` and the cut `lower`.
    pub segment: Vec<Atom>,
    /// The facts below the last cut, which they call `upper`.
    pub bottom: Vec<Atom>,
    /// Distinct names.
    pub upper: Vec<Variable>,
    /// As many distinct names. Each is new, or is *kept*: the name at the same place of `upper`.
    pub lower: Vec<Variable>,
    /// What holds of every cut, because of the facts below it.
    pub invariant: Vec<Implication>,
    /// The shape of the finite database that proves the second claim.
    pub fold: Fold,
}

/// An existential rule in which the names of `upper` stand for the values of a cut.
#[derive(Clone, Debug)]
pub struct Implication {
    /// Atoms of any predicates.
    pub premise: Vec<Atom>,
    /// Atoms of any predicates, or `None` for "the query gives the answer".
    pub conclusion: Option<Vec<Atom>>,
}

/// How an endless row of segments is rolled up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// The segments before the loop.
    pub tail: usize,
    /// The segments in the loop: at least one.
    pub period: usize,
}

/// Examines both claims. A failure says that this is no proof, and nothing about the verdict.
pub fn check(
    omq: &Omq,
    certificate: &Certificate,
    report: &mut Report,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if let Some(fault) = fault_of_form(omq, certificate) {
        report.say(Level::Failed, format!("the certificate {fault}"));
        return Ok(());
    }
    for claim in [induction::check, fold::check] {
        let examined = budget.within(MAX_STEPS, |budget| claim(omq, certificate, budget))?;
        let too_large = || (Level::Unfinished, "the certificate is too large to check".to_owned());
        let (level, finding) = examined.unwrap_or_else(too_large);
        report.say(level, finding);
        if level == Level::Failed {
            break;
        }
    }
    Ok(())
}

fn fault_of_form(omq: &Omq, certificate: &Certificate) -> Option<String> {
    let Certificate { answer, top, segment, bottom, upper, lower, fold, .. } = certificate;
    let [in_upper, in_lower] = [upper, lower].map(|cut| cut.iter().collect::<FxHashSet<_>>());
    let fault = if upper.len() != lower.len() {
        "has an upper and a lower cut of different lengths"
    } else if in_upper.len() < upper.len() || in_lower.len() < lower.len() {
        "has a name twice in one cut"
    } else if upper.iter().zip(lower).any(|(up, low)| up != low && in_upper.contains(low)) {
        "has a name at one place of the upper cut and at another of the lower"
    } else if fold.period == 0 {
        "has a fold with the period 0"
    } else {
        return misfit(omq, top.iter().chain(segment).chain(bottom), answer.len());
    };
    Some(fault.to_owned())
}
