//! The entry point: one ontology, many queries.

use std::sync::Arc;

use forew_logic::{Budget, Cq, Ontology, Query};

use crate::preparation::Record;
use crate::reduce::{Reduced, reduce};
use crate::{Evidence, Method, Outcome, Procedure, Undecided, Verdict, Witness, single};

/// Answers queries on one ontology, from any number of threads, and shares preparation between them.
pub struct Reasoner {
    ontology: Arc<Ontology>,
}

impl Reasoner {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        Reasoner { ontology }
    }

    /// Is the query FO-rewritable?
    pub fn decide(&self, query: &Query, procedure: Procedure, budget: &mut Budget) -> Outcome {
        let procedure = if procedure == Procedure::Auto { Procedure::Cost } else { procedure };
        recorded(procedure, |record| {
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            Ok(single::decide(&program, procedure, record, budget)?)
        })
    }

    /// The minimal UCQ rewriting over the data schema.
    pub fn rewrite(&self, query: &Query, procedure: Procedure, budget: &mut Budget) -> Outcome<Evidence<Vec<Cq>>> {
        recorded(procedure, |record| {
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            // The cost game gives no evidence, so it decides, and the 2ATA supplies that.
            if procedure == Procedure::Cost
                && single::decide(&program, procedure, record, budget)? != Verdict::Rewritable
            {
                return Ok(Evidence::OtherVerdict);
            }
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
        recorded(procedure, |record| {
            let program = reduce(&self.ontology, &query.cqs, budget)?;
            if procedure == Procedure::Cost
                && single::decide(&program, procedure, record, budget)? == Verdict::Rewritable
            {
                return Ok(Evidence::OtherVerdict);
            }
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

fn recorded<T>(procedure: Procedure, work: impl FnOnce(&mut Record) -> Result<T, Undecided>) -> Outcome<T> {
    let mut record = Record::start(Method::Procedure(procedure));
    let result = work(&mut record);
    record.finish(result)
}
