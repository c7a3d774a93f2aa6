//! `auto`: the quickest exact way to an answer.
//!
//! It tries the shortcuts, then runs piece rewriting in turns with the two procedures. The turns are counted in
//! steps, so the same one wins on every machine.

mod both;
mod probes;
mod recursion;
mod rival;
mod survey;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use forew_logic::reasoning::{Rewriter, Rewriting};
use forew_logic::{Budget, Cq, Ontology, Query, Stop};

use crate::evidence::Growth;
use crate::preparation::{Record, Trees, trees};
use crate::program::Program;
use crate::reduce::{Marks, first_unguarded, reduce_slice};
use crate::{Evidence, Method, Procedure, Undecided, Verdict, Witness, evidence};
use both::Finding;
use probes::Probes;
use recursion::Recursions;
use rival::Winner;
use survey::Survey;

/// No procedure applies to rules that are not frontier-guarded, so rewriting gets this many steps to end on them.
const STEPS_BEFORE_REFUSAL: u64 = 5_000_000;
/// A survey may take about as long as its queries would if each were easy.
const SURVEY_STEPS_PER_QUERY: u64 = 1_000_000;
/// Its steps beyond the probes, at most. Grounding takes some ten bytes a step.
const MOST_SURVEY_STEPS: u64 = 50_000_000;

pub(crate) struct Auto {
    ontology: Arc<Ontology>,
    rewriter: Rewriter,
    probes: Probes,
    recursions: OnceLock<Recursions>,
    survey: OnceLock<Survey>,
}

impl Auto {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let rewriter = Rewriter::new(ontology.clone());
        let probes = Probes::new(ontology.clone(), rewriter.clone());
        Auto { ontology, rewriter, probes, recursions: OnceLock::new(), survey: OnceLock::new() }
    }

    pub fn share(&self, queries: &[Query], budget: &mut Budget) {
        let open = queries.iter().filter(|query| self.shortcut(query).is_none());
        let predicates: Vec<_> = open.filter_map(survey::atomic_predicate).collect();
        if predicates.len() > 1 {
            self.survey.get_or_init(|| {
                let mut survey = Survey::default();
                let count = predicates.len() as u64;
                let allowance = (SURVEY_STEPS_PER_QUERY * count)
                    .min(MOST_SURVEY_STEPS + probes::STEPS_PER_PROBE * count / 2);
                // Whatever a limit leaves open is decided query by query.
                let _ = budget.within(allowance, |budget| {
                    survey::run(&self.ontology, &predicates, &self.probes, &mut survey, budget)
                });
                survey
            });
        }
    }

    pub fn decide(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Verdict, Undecided> {
        if let Some(verdict) = self.known(query, record) {
            return Ok(verdict);
        }
        let automata = |program: &Program, record: &mut Record, budget: &mut Budget| {
            both::decide(program, &self.probes, record, budget)
        };
        Ok(match self.race(query, automata, record, budget)? {
            Winner::Automata(Finding::NotRewritable(_)) => Verdict::NotRewritable,
            Winner::Automata(Finding::Rewritable) | Winner::Rewriting(_) => Verdict::Rewritable,
        })
    }

    pub fn rewrite(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Cq>>, Undecided> {
        if let Some(method) = self.shortcut(query) {
            record.method = method;
            return Ok(Evidence::Found(self.rewriter.start(query).finish(budget)?));
        }
        if self.known(query, record) == Some(Verdict::NotRewritable) {
            return Ok(Evidence::OtherVerdict);
        }
        let automata = |program: &Program, record: &mut Record, budget: &mut Budget| {
            if let Finding::NotRewritable(_) = both::decide(program, &self.probes, record, budget)?
            {
                return Ok(Evidence::OtherVerdict);
            }
            let grammar = trees(program, Trees::Proofs(&|_| true), record, budget)?;
            evidence::search_rewriting(program, &grammar, &mut record.sizes, budget)
                .map(Evidence::Found)
        };
        Ok(match self.race(query, automata, record, budget)? {
            Winner::Automata(evidence) => evidence,
            Winner::Rewriting(mut rewriting) => Evidence::Found(rewriting.finish(budget)?),
        })
    }

    pub fn explain(
        &self,
        query: &Query,
        turns: &[usize],
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Witness>>, Undecided> {
        Ok(evidence::witnesses(self.growth(query, record, budget)?, turns, budget)?)
    }

    /// A cycle of B_Q, unless the query is rewritable.
    pub fn growth(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Option<Growth>, Undecided> {
        if self.known(query, record) == Some(Verdict::Rewritable) {
            return Ok(None);
        }
        let automata = |program: &Program, record: &mut Record, budget: &mut Budget| {
            let Finding::NotRewritable(trees) =
                both::decide(program, &self.probes, record, budget)?
            else {
                return Ok(None);
            };
            let (grammar, evaluation) = *trees;
            let cycle =
                evidence::search_cycle(program, &grammar, evaluation, &mut record.sizes, budget)?;
            Ok(cycle.map(|cycle| Growth { program: program.clone(), cycle }))
        };
        Ok(match self.race(query, automata, record, budget)? {
            Winner::Automata(growth) => growth,
            Winner::Rewriting(_) => None,
        })
    }

    fn shortcut(&self, query: &Query) -> Option<Method> {
        let recursions = self.recursions.get_or_init(|| Recursions::of_ontology(&self.ontology));
        recursions.shortcut(
            query
                .cqs
                .iter()
                .flat_map(|cq| &cq.body)
                .map(|atom| crate::program::Predicate::from_raw(atom.predicate.0)),
        )
    }

    /// The verdict, if a shortcut or the survey gives it.
    fn known(&self, query: &Query, record: &mut Record) -> Option<Verdict> {
        let surveyed = || self.survey.get()?.get(&survey::atomic_predicate(query)?).copied();
        let (verdict, method) =
            self.shortcut(query).map(|method| (Verdict::Rewritable, method)).or_else(surveyed)?;
        record.method = method;
        Some(verdict)
    }

    fn race<T>(
        &self,
        query: &Query,
        automata: impl Fn(&Program, &mut Record, &mut Budget) -> Result<T, Stop>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let slice = self.ontology.slice(&query.cqs);
        let start = || self.rewriter.start(query);
        let winner = match first_unguarded(&self.ontology, &slice) {
            Some(rule) => finite(start(), budget).ok_or(Undecided::NotFrontierGuarded { rule }),
            None => {
                let automata = |budget: &mut Budget| {
                    let program = reduce_slice(
                        &self.ontology,
                        &slice,
                        &query.cqs,
                        Marks::ByPosition,
                        budget,
                    )?;
                    automata(&program, record, budget)
                };
                rival::race(start, automata, budget).map_err(Undecided::from)
            }
        };
        match winner {
            Ok(Winner::Automata(_)) => {}
            Ok(Winner::Rewriting(_)) => record.method = Method::Rewriting,
            Err(_) => record.method = Method::Procedure(Procedure::Auto),
        }
        winner
    }
}

/// A limit counts as no: the unguarded rule is the cause that the user can mend.
fn finite<T>(mut rewriting: Rewriting, budget: &mut Budget) -> Option<Winner<T>> {
    (rewriting.resume_until_finite(STEPS_BEFORE_REFUSAL, budget) == Ok(true))
        .then(|| Winner::Rewriting(Box::new(rewriting)))
}
