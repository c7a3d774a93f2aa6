//! `auto` on queries that depend on rules which are not frontier-guarded.
//!
//! Rewritability is undecidable there. Three exact methods each decide a part of such queries:
//!
//! - [`compile`] makes a frontier-guarded OMQ with the same answers, by unfolding and by walking
//!   along chains, and hands it to `Auto`. Where that works, it always gives a verdict.
//! - Piece rewriting on the user's rules proves "rewritable" if it ends.
//! - [`search`] proves "not rewritable" if the checker accepts one of its drafts.
//!
//! The last two need not end, so each has a fixed number of steps. `docs/beyond.md` has the proofs.

mod compile;
mod dependencies;
mod search;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use forew_logic::reasoning::check::Certificate;
use forew_logic::reasoning::{Rewriter, Rewriting};
use forew_logic::{Budget, Cq, Omq, Ontology, Query, RuleClass, Stop};

use crate::preparation::Record;
use crate::{Evidence, Method, Procedure, Undecided, Verdict, Witness, certificate};
use compile::{Compiled, Looseness, Translation};
use dependencies::inherited;
use search::{Proof, Search};

/// The steps of the first try to compile, and then to decide the compiled OMQ. Both can take
/// exponentially many, so the other two methods come before a second try.
const FIRST_TRY: u64 = 3_000_000;
/// What compiling for many queries at once may take.
const SHARED_COMPILING: u64 = 50_000_000;
/// Rewriting that ends mostly ends early, and then the rules need no compiling.
const HEAD_START: u64 = 16_000;
/// The first turn of piece rewriting and of the search. Each later one is twice as long.
const FIRST_TURN: u64 = 40_000;
/// That makes about five million steps for each.
const TURNS: u32 = 7;
/// The steps to find a certificate for a verdict that is known.
const CERTIFYING: u64 = 50_000_000;

pub(crate) struct Beyond {
    ontology: Arc<Ontology>,
    rewriter: Rewriter,
    /// Per predicate, whether it depends on a rule that is not frontier-guarded.
    dependents: OnceLock<Vec<Option<()>>>,
    looseness: OnceLock<Looseness>,
    shared: OnceLock<Option<Arc<Compiled>>>,
}

/// What settled a query.
enum Winner<T> {
    Compiled(T),
    /// The rewriting is finite, and may still have to be unfolded.
    Rewriting(Box<Rewriting>),
    Certificate(Box<Proof>),
}

/// Asks a question of a compiled OMQ.
trait Ask<T>: Fn(&Compiled, &Query, &mut Record, &mut Budget) -> Result<T, Undecided> {}
impl<T, F: Fn(&Compiled, &Query, &mut Record, &mut Budget) -> Result<T, Undecided>> Ask<T> for F {}

impl Beyond {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let rewriter = Rewriter::new(ontology.clone());
        let (dependents, looseness, shared) = Default::default();
        Beyond { ontology, rewriter, dependents, looseness, shared }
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

    /// Tries the methods, and notes in `record` which of them won.
    fn settle<T>(
        &self,
        query: &Query,
        ask: &impl Ask<T>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let winner = self.try_in_order(query, ask, record, budget);
        match winner {
            Ok(Winner::Compiled(_)) => {}
            Ok(Winner::Rewriting(_)) => record.method = Method::Rewriting,
            Ok(Winner::Certificate(_)) => record.method = Method::Certificate,
            Err(_) => record.method = Method::Procedure(Procedure::Auto),
        }
        winner
    }

    fn try_in_order<T>(
        &self,
        query: &Query,
        ask: &impl Ask<T>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let mut rewriting = self.rewriter.start(query);
        let mut compiled = self.shared.get().cloned().flatten().filter(|all| all.has(query));
        if compiled.is_none() {
            if rewriting.resume_until_finite(HEAD_START, budget)? {
                return Ok(Winner::Rewriting(Box::new(rewriting)));
            }
            compiled = self.compile(&[query], FIRST_TRY, budget)?;
        }
        let mut ask_compiled = |compiled: &Compiled, steps, budget: &mut Budget| {
            let Translation { query, method } = compiled.translation(query).map_err(refusal)?;
            let found = within(steps, budget, |budget| ask(compiled, query, record, budget))?;
            record.method = *method;
            Ok(found.map(Winner::Compiled))
        };
        let first = compiled.as_ref().map(|compiled| ask_compiled(compiled, FIRST_TRY, budget));
        match first.transpose().map(Option::flatten) {
            Ok(Some(winner)) => return Ok(winner),
            Ok(None) => {}
            // A limit counts as a refusal here: the rule is the cause that the user can mend.
            Err(refused @ Undecided::NotFrontierGuarded { .. }) => {
                return self.both_ways(query, rewriting, budget).ok().flatten().ok_or(refused);
            }
            Err(limit) => return Err(limit),
        }
        match self.both_ways(query, rewriting, budget) {
            Ok(Some(winner)) => return Ok(winner),
            Ok(None) | Err(Stop::Memory) => {}
            Err(stop) => return Err(stop.into()),
        }
        let compiled = match compiled {
            Some(compiled) => compiled,
            None => Arc::new(Compiled::new(self.looseness(), &[query], budget)?),
        };
        ask_compiled(&compiled, u64::MAX, budget)?.ok_or(Stop::Steps.into())
    }

    /// Piece rewriting and the search for a certificate, in turns.
    fn both_ways<T>(
        &self,
        query: &Query,
        mut rewriting: Rewriting,
        budget: &mut Budget,
    ) -> Result<Option<Winner<T>>, Stop> {
        let omq = self.omq(query);
        let mut search = Search::new(&omq, budget)?;
        for steps in (0..TURNS).map(|turn| FIRST_TURN << turn) {
            if rewriting.resume_until_finite(steps, budget)? {
                return Ok(Some(Winner::Rewriting(Box::new(rewriting))));
            }
            if let Some(proof) = search.resume(steps, budget)? {
                return Ok(Some(Winner::Certificate(Box::new(proof))));
            }
        }
        Ok(None)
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

fn refusal(rule: usize) -> Undecided {
    Undecided::NotFrontierGuarded { rule }
}

/// [`Budget::within`] for work that reports a limit as [`Undecided`].
fn within<T>(
    steps: u64,
    budget: &mut Budget,
    work: impl FnOnce(&mut Budget) -> Result<T, Undecided>,
) -> Result<Option<T>, Undecided> {
    let limited = budget.within(steps, |budget| match work(budget) {
        Err(Undecided::Limit(stop)) => Err(stop),
        other => Ok(other),
    });
    limited?.transpose()
}
