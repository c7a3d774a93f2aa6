//! The entry point: one ontology, many queries.

use std::sync::Arc;

use forew_logic::{Budget, Cq, Ontology, Query};

use crate::auto::Auto;
use crate::preparation::Record;
use crate::reduce::{Reduced, reduce};
use crate::{Evidence, Method, Outcome, Procedure, Undecided, Witness, single};

/// Answers queries on one ontology, from any number of threads, and shares preparation between them.
pub struct Reasoner {
    ontology: Arc<Ontology>,
    auto: Auto,
}

impl Reasoner {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        Reasoner { auto: Auto::new(ontology.clone()), ontology }
    }

    /// Does the work that the atomic queries among `queries` have in common, so that [`Procedure::Auto`] answers
    /// each at once. It bounds its own effort, changes no verdict, and only its first call counts.
    pub fn share(&self, queries: &[Query], budget: &mut Budget) {
        self.auto.share(queries, budget);
    }

    /// Is the query FO-rewritable?
    pub fn decide(&self, query: &Query, procedure: Procedure, budget: &mut Budget) -> Outcome {
        recorded(procedure, budget, |record, budget| {
            if procedure == Procedure::Auto {
                return self.auto.decide(query, record, budget);
            }
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            Ok(single::decide(&program, procedure, record, budget)?)
        })
    }

    /// The minimal UCQ rewriting over the data schema.
    pub fn rewrite(
        &self,
        query: &Query,
        procedure: Procedure,
        budget: &mut Budget,
    ) -> Outcome<Evidence<Vec<Cq>>> {
        recorded(procedure, budget, |record, budget| {
            if procedure == Procedure::Auto {
                return self.auto.rewrite(query, record, budget);
            }
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            Ok(single::rewrite(&program, procedure, record, budget)?)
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
        recorded(procedure, budget, |record, budget| {
            if procedure == Procedure::Auto {
                return self.auto.explain(query, turns, record, budget);
            }
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            Ok(single::explain(&program, procedure, turns, record, budget)?)
        })
    }

    /// The Datalog program of the query: single-atom heads, no nulls, and the query `?() :- goal()`.
    ///
    /// Predicates and constants keep their ids, and auxiliary ones follow them.
    pub fn reduce(&self, query: &Query, budget: &mut Budget) -> Result<Reduced, Undecided> {
        Ok(Reduced::new(&reduce(&self.ontology, &query.cqs, budget)?, &self.ontology, query))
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
