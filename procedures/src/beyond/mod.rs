//! `auto` on queries that depend on rules which are not frontier-guarded.
//!
//! Rewritability is undecidable there. Three exact methods each decide a part of such queries:
//!
//! - [`compile`] makes a frontier-guarded OMQ with the same answers, by unfolding and by walking
//!   along chains, and hands it to `Auto`. Where that works, it always gives a verdict.
//! - Piece rewriting on the user's rules proves "rewritable" if it ends.
//! - [`search`] proves "not rewritable" if the checker accepts one of its drafts.
//!
//! The last two need not end, so [`order`] gives each a fixed number of steps. The proofs are in
//! `docs/correctness/unguarded.md`.

mod compile;
mod dependencies;
mod order;
mod search;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use forew_logic::reasoning::Rewriter;
use forew_logic::reasoning::check::Certificate;
use forew_logic::{Budget, Cq, Omq, Ontology, Query, RuleClass, Stop};

use crate::preparation::Record;
use crate::{Evidence, Undecided, Verdict, Witness, certificate};
use compile::{Compiled, Looseness};
use dependencies::inherited;
use order::{FIRST_TURN, Winner};
use search::{Guide, Search, narrowed};

/// What compiling for many queries at once may take.
const SHARED_COMPILING: u64 = 50_000_000;
/// The steps to find a certificate for a verdict that is known.
const CERTIFYING: u64 = 50_000_000;

pub(crate) struct Beyond {
    ontology: Arc<Ontology>,
    rewriter: Rewriter,
    /// Per predicate, whether it depends on a rule that is not frontier-guarded.
    dependents: OnceLock<Vec<Option<()>>>,
    looseness: OnceLock<Looseness>,
    shared: OnceLock<Option<Arc<Compiled>>>,
    guide: OnceLock<Guide>,
}

impl Beyond {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let rewriter = Rewriter::new(ontology.clone());
        let (dependents, looseness, shared, guide) = Default::default();
        Beyond { ontology, rewriter, dependents, looseness, shared, guide }
    }

    /// Does the query depend on a rule that is not frontier-guarded?
    pub fn concerns(&self, query: &Query) -> bool {
        let dependents = self.dependents.get_or_init(|| {
            let rules = self.ontology.rules().iter();
            let unguarded = rules.filter(|rule| rule.class() == RuleClass::Unguarded);
            let heads = unguarded.flat_map(|rule| &rule.head);
            inherited(&self.ontology, heads.map(|atom| (atom.predicate, ())))
        });
        let mut atoms = query.cqs.iter().flat_map(|cq| &cq.body);
        atoms.any(|atom| dependents[atom.predicate.index()].is_some())
    }

    /// Compiles once for all the queries of one atom, and lets `Auto` share its work on them.
    pub fn share(&self, queries: &[Query], budget: &mut Budget) {
        let is_one_atom = |query: &&Query| matches!(&query.cqs[..], [cq] if cq.body.len() == 1);
        let queries: Vec<&Query> = queries.iter().filter(is_one_atom).collect();
        if queries.len() < 2 {
            return;
        }
        self.shared.get_or_init(|| {
            // Whatever a limit leaves open is decided query by query.
            let compiled = self.compile(&queries, SHARED_COMPILING, budget).ok()??;
            let translations = queries.iter().filter_map(|query| compiled.translation(query).ok());
            let translated: Vec<Query> = translations.map(|found| found.query.clone()).collect();
            compiled.auto.share(&translated, budget);
            Some(compiled)
        });
    }

    pub fn decide(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Verdict, Undecided> {
        let ask = |compiled: &Compiled, query: &Query, record: &mut Record, budget: &mut Budget| {
            compiled.auto.decide(query, record, budget)
        };
        Ok(match self.settle(query, &ask, record, budget)? {
            Winner::Compiled(verdict) => verdict,
            Winner::Rewriting(_) => Verdict::Rewritable,
            Winner::Certificate(_) => Verdict::NotRewritable,
        })
    }

    pub fn rewrite(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Cq>>, Undecided> {
        let ask = |compiled: &Compiled, query: &Query, record: &mut Record, budget: &mut Budget| {
            let evidence = compiled.auto.rewrite(query, record, budget)?;
            Ok(evidence.map(|cqs| cqs.iter().map(|cq| compiled.user_cq(cq)).collect()))
        };
        Ok(match self.settle(query, &ask, record, budget)? {
            Winner::Compiled(evidence) => evidence,
            Winner::Rewriting(mut rewriting) => Evidence::Found(rewriting.finish(budget)?),
            Winner::Certificate(_) => Evidence::OtherVerdict,
        })
    }

    pub fn explain(
        &self,
        query: &Query,
        turns: &[usize],
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Witness>>, Undecided> {
        let ask = |compiled: &Compiled, query: &Query, record: &mut Record, budget: &mut Budget| {
            let evidence = compiled.auto.explain(query, turns, record, budget)?;
            Ok(evidence.map(|found| found.iter().map(|one| compiled.user_witness(one)).collect()))
        };
        Ok(match self.settle(query, &ask, record, budget)? {
            Winner::Compiled(evidence) => evidence,
            Winner::Rewriting(_) => Evidence::OtherVerdict,
            Winner::Certificate(proof) => {
                Evidence::Found(proof.witnesses(&self.omq(query), turns, budget)?)
            }
        })
    }

    /// A certificate for the user's own rules. `Found(None)` says that the query is not rewritable,
    /// and that no certificate was found.
    pub fn certify(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Option<Certificate>>, Undecided> {
        let ask = |compiled: &Compiled, query: &Query, record: &mut Record, budget: &mut Budget| {
            let growth = compiled.auto.growth(query, record, budget)?;
            Ok(growth.map(|growth| compiled.user_drafts(&growth, budget)).transpose()?)
        };
        Ok(match self.settle(query, &ask, record, budget)? {
            Winner::Compiled(None) | Winner::Rewriting(_) => Evidence::OtherVerdict,
            Winner::Compiled(Some(drafts)) => {
                Evidence::Found(certificate_from(drafts, &self.omq(query), budget)?)
            }
            Winner::Certificate(proof) => Evidence::Found(Some(proof.certificate)),
        })
    }

    /// A witness from the guided search, on any rules, if about `steps` steps find its certificate.
    pub fn search_witness(
        &self,
        query: &Query,
        turns: usize,
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Option<Witness>, Stop> {
        // It is not charged, so that no query depends on being the first.
        let guide = self.guide.get_or_init(|| {
            Guide::new(&self.ontology, &mut Budget::unlimited()).expect("there is no limit")
        });
        let omq = self.omq(query);
        let Some(proof) = Search::guided(&omq, guide).resume(steps, budget)? else {
            return Ok(None);
        };
        let Certificate { top, segment, bottom, .. } = &proof.certificate;
        let omq = narrowed(&omq, top.iter().chain(segment).chain(bottom), budget)?;
        Ok(proof.witnesses(&omq, &[turns], budget)?.pop())
    }

    fn compile(
        &self,
        queries: &[&Query],
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Option<Arc<Compiled>>, Stop> {
        budget
            .within(steps, |budget| Compiled::new(self.looseness(), queries, budget).map(Arc::new))
    }

    fn looseness(&self) -> &Looseness {
        self.looseness.get_or_init(|| Looseness::new(&self.ontology))
    }

    fn omq(&self, query: &Query) -> Omq {
        Omq { ontology: self.ontology.clone(), query: query.clone() }
    }
}

/// Looks for the certificate of a query that is known not to be rewritable. The search goes first,
/// because what it finds at once is shorter than a cycle of the automaton.
fn certificate_from(
    drafts: Vec<Certificate>,
    omq: &Omq,
    budget: &mut Budget,
) -> Result<Option<Certificate>, Stop> {
    let mut search = Search::new(omq, budget)?;
    if let Some(proof) = search.resume(FIRST_TURN, budget)? {
        return Ok(Some(proof.certificate));
    }
    if let Some(certificate) = certificate::first_accepted(drafts, omq, budget)? {
        return Ok(Some(certificate));
    }
    Ok(search.resume(CERTIFYING, budget)?.map(|proof| proof.certificate))
}

/// A certificate from a short unfolding of the query, if about `steps` steps find one.
pub(crate) fn search_certificate(
    omq: &Omq,
    steps: u64,
    budget: &mut Budget,
) -> Result<Option<Certificate>, Stop> {
    Ok(Search::new(omq, budget)?.resume(steps, budget)?.map(|proof| proof.certificate))
}
