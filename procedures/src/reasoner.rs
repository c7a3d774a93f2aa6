//! The entry point: one ontology, many queries.

use std::sync::Arc;

use forew_logic::reasoning::check::Certificate;
use forew_logic::{Budget, Cq, Omq, Ontology, Query, Stop};

use crate::auto::Auto;
use crate::beyond::{self, Beyond};
use crate::preparation::Record;
use crate::reduce::{Reduced, reduce};
use crate::{Evidence, Method, Outcome, Procedure, Undecided, Witness, certificate, single};

/// Answers queries on one ontology, from any number of threads, and shares preparation between
/// them.
pub struct Reasoner {
    pub(crate) ontology: Arc<Ontology>,
    auto: Auto,
    beyond: Beyond,
}

/// Who answers a query.
#[derive(PartialEq, Eq)]
enum Route {
    /// The procedure that was named, which takes only frontier-guarded rules.
    Single,
    Auto,
    /// `auto`, where it needs a rule that is not frontier-guarded.
    Beyond,
}

impl Reasoner {
    /// Does no work yet.
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let (auto, beyond) = (Auto::new(ontology.clone()), Beyond::new(ontology.clone()));
        Reasoner { ontology, auto, beyond }
    }

    /// Does the work that the atomic queries among `queries` have in common, so that
    /// [`Procedure::Auto`] answers each at once. It bounds its own effort, changes no verdict, and
    /// only its first call counts.
    pub fn share(&self, queries: &[Query], budget: &mut Budget) {
        let is_beyond = |query: &Query| self.route(query, Procedure::Auto) == Route::Beyond;
        let (beyond, others): (Vec<Query>, Vec<Query>) =
            queries.iter().cloned().partition(is_beyond);
        self.auto.share(&others, budget);
        self.beyond.share(&beyond, budget);
    }

    /// Is the query FO-rewritable?
    pub fn decide(&self, query: &Query, procedure: Procedure, budget: &mut Budget) -> Outcome {
        recorded(procedure, budget, |record, budget| match self.route(query, procedure) {
            Route::Auto => self.auto.decide(query, record, budget),
            Route::Beyond => self.beyond.decide(query, record, budget),
            Route::Single => {
                let program = reduce(&self.ontology, &query.cqs, budget)?;
                Ok(single::decide(&program, procedure, record, budget)?)
            }
        })
    }

    /// The minimal UCQ rewriting over the data schema.
    pub fn rewrite(
        &self,
        query: &Query,
        procedure: Procedure,
        budget: &mut Budget,
    ) -> Outcome<Evidence<Vec<Cq>>> {
        recorded(procedure, budget, |record, budget| match self.route(query, procedure) {
            Route::Auto => self.auto.rewrite(query, record, budget),
            Route::Beyond => self.beyond.rewrite(query, record, budget),
            Route::Single => {
                let program = reduce(&self.ontology, &query.cqs, budget)?;
                Ok(single::rewrite(&program, procedure, record, budget)?)
            }
        })
    }

    /// One minimal witness for each number in `turns`, all pumped from the same cycle.
    pub fn explain(
        &self,
        query: &Query,
        procedure: Procedure,
        turns: &[usize],
        budget: &mut Budget,
    ) -> Outcome<Evidence<Vec<Witness>>> {
        recorded(procedure, budget, |record, budget| match self.route(query, procedure) {
            Route::Auto => self.auto.explain(query, turns, record, budget),
            Route::Beyond => self.beyond.explain(query, turns, record, budget),
            Route::Single => {
                let program = reduce(&self.ontology, &query.cqs, budget)?;
                Ok(single::explain(&program, procedure, turns, record, budget)?)
            }
        })
    }

    /// A witness with `turns` turns of its cycle, if a search of about `steps` steps finds one.
    ///
    /// It rests on a certificate, but `None` says nothing. Where many queries of a large ontology
    /// are not rewritable, this is far quicker than [`Reasoner::explain`].
    pub fn search_witness(
        &self,
        query: &Query,
        turns: usize,
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Option<Witness>, Stop> {
        self.beyond.search_witness(query, turns, steps, budget)
    }

    /// The proof that the query is not rewritable. `Found(None)` says that it is not rewritable,
    /// but that no certificate was found which the checker can finish.
    pub fn certify(
        &self,
        query: &Query,
        procedure: Procedure,
        budget: &mut Budget,
    ) -> Outcome<Evidence<Option<Certificate>>> {
        let route = self.route(query, procedure);
        let omq = Omq { ontology: self.ontology.clone(), query: query.clone() };
        let growth = |record: &mut Record, budget: &mut Budget| {
            if route == Route::Auto {
                return self.auto.growth(query, record, budget);
            }
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            Ok(single::growth(&program, procedure, record, budget)?)
        };
        let search = |steps, budget: &mut Budget| beyond::search_certificate(&omq, steps, budget);
        recorded(procedure, budget, |record, budget| match route {
            Route::Beyond => self.beyond.certify(query, record, budget),
            _ => certificate::certify(&omq, growth, search, record, budget),
        })
    }

    /// The Datalog program of the query: single-atom heads, no nulls, and the query
    /// `?() :- goal()`.
    ///
    /// Predicates and constants keep their ids, and auxiliary ones follow them.
    pub fn reduce(&self, query: &Query, budget: &mut Budget) -> Result<Reduced, Undecided> {
        Ok(Reduced::new(&reduce(&self.ontology, &query.cqs, budget)?, &self.ontology, query))
    }

    fn route(&self, query: &Query, procedure: Procedure) -> Route {
        if procedure != Procedure::Auto {
            Route::Single
        } else if self.beyond.concerns(query) && self.auto.shortcut(query).is_none() {
            Route::Beyond
        } else {
            Route::Auto
        }
    }
}

fn recorded<T>(
    procedure: Procedure,
    budget: &mut Budget,
    work: impl FnOnce(&mut Record, &mut Budget) -> Result<T, Undecided>,
) -> Outcome<T> {
    let mut record = Record::start(Method::Procedure(procedure));
    let result = work(&mut record, budget);
    record.finish(result, budget)
}
