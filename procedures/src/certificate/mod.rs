//! Makes the proof of "not rewritable" from a cycle of B_Q, the automaton of minimal witnesses.
//!
//! The cycle gives the top, the segment and the bottom. The behaviour of its state says what the
//! facts below a cut entail of it, and is the same at each cut, so it is an invariant. All that is
//! left to do is to say this in the user's predicates. Nothing here has to be trusted: a draft
//! counts only once the checker has accepted it.

mod checking;
mod draft;
mod padding;

use forew_logic::reasoning::check::{Certificate, Conclusion, Implication};
use forew_logic::{Atom, Budget, Omq, Stop};
use rustc_hash::FxHashSet;

use crate::evidence::Growth;
use crate::preparation::Record;
use crate::{Evidence, Method, Undecided};

/// The steps of the first try to find a cycle, which is enough for nearly all queries.
const FIRST_TRY: u64 = 1_000_000;
/// The steps of the search before the second try, and after a cycle that gave no certificate.
const SHORT_SEARCH: u64 = 2_000_000;
const LONG_SEARCH: u64 = 20_000_000;

/// A certificate from the cycle that `growth` finds, or from `search`, given its steps.
///
/// A cycle exists whenever the query is not rewritable, but B_Q can be huge, as it keeps witnesses
/// minimal. A certificate need not be minimal, so a search among short unfoldings often ends first.
pub(crate) fn certify(
    omq: &Omq,
    growth: impl Fn(&mut Record, &mut Budget) -> Result<Option<Growth>, Undecided>,
    search: impl Fn(u64, &mut Budget) -> Result<Option<Certificate>, Stop>,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Evidence<Option<Certificate>>, Undecided> {
    let first_try = budget.within(FIRST_TRY, |budget| match growth(record, budget) {
        Err(Undecided::Limit(stop)) => Err(stop),
        ended => Ok(ended),
    })?;
    if first_try.is_none()
        && let Some(certificate) = search(SHORT_SEARCH, budget)?
    {
        record.method = Method::Certificate;
        return Ok(Evidence::Found(Some(certificate)));
    }
    let growth = first_try.unwrap_or_else(|| growth(record, budget))?;
    Ok(match of_growth(growth, omq, budget)? {
        Evidence::Found(None) => Evidence::Found(search(LONG_SEARCH, budget)?),
        settled => settled,
    })
}

/// The certificate of `growth`, if the checker can finish one, or word that there is no growth.
pub(crate) fn of_growth(
    growth: Option<Growth>,
    omq: &Omq,
    budget: &mut Budget,
) -> Result<Evidence<Option<Certificate>>, Stop> {
    let Some(growth) = growth else { return Ok(Evidence::OtherVerdict) };
    Ok(Evidence::Found(first_accepted(drafts(&growth, budget)?, omq, budget)?))
}

/// The certificate of the first draft that can be completed.
pub(crate) fn first_accepted(
    drafts: Vec<Certificate>,
    omq: &Omq,
    budget: &mut Budget,
) -> Result<Option<Certificate>, Stop> {
    let plain: Vec<_> = drafts.iter().filter_map(|draft| without_helpers(draft, omq)).collect();
    for draft in plain.into_iter().chain(drafts) {
        if let Some(certificate) = draft.complete(omq, budget)? {
            return Ok(Some(without_idle_names(certificate)));
        }
    }
    Ok(None)
}

/// The draft with only the implications that are in the user's own names, unless all of them are.
fn without_helpers(draft: &Certificate, omq: &Omq) -> Option<Certificate> {
    let is_users = |atom: &Atom| !omq.ontology.symbols().is_helper(atom.predicate);
    let mut plain = draft.clone();
    plain.invariant.retain(|implication| atoms_of(implication).all(is_users));
    (plain.invariant.len() < draft.invariant.len()).then_some(plain)
}

fn atoms_of(implication: &Implication) -> impl Iterator<Item = &Atom> {
    let concluded = match &implication.conclusion {
        Conclusion::Atoms(atoms) => &atoms[..],
        _ => &[],
    };
    implication.premise.iter().chain(concluded)
}

/// Unchecked drafts over the predicates that the program was reduced from, the shortest first.
pub(crate) fn drafts(growth: &Growth, budget: &mut Budget) -> Result<Vec<Certificate>, Stop> {
    let Growth { program, cycle } = growth;
    let mut drafts = vec![draft::of_cycle(program, cycle, budget)?];
    if draft::has_answer_in_passing(program, cycle) {
        drafts.push(draft::of_cycle(program, &padding::padded(cycle, budget)?, budget)?);
    }
    Ok(drafts)
}

/// Takes out of the cuts the kept names that only the top uses. That changes no step of the check.
fn without_idle_names(mut certificate: Certificate) -> Certificate {
    let Certificate { segment, bottom, invariant, upper, lower, .. } = &mut certificate;
    let in_invariant = invariant.iter().flat_map(atoms_of);
    let atoms = segment.iter().chain(bottom.iter()).chain(in_invariant);
    let used: FxHashSet<_> = atoms.flat_map(Atom::variables).collect();
    let places = upper.iter().copied().zip(lower.iter().copied());
    (*upper, *lower) = places.filter(|(up, low)| up != low || used.contains(up)).unzip();
    certificate
}
