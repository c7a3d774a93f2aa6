//! The entry point: one ontology, many queries.

use std::sync::Arc;

use forew_logic::{Budget, Cq, Omq, Ontology, Query};

use crate::{Outcome, Procedure, Undecided, Witness};

/// The evidence asked for, or word that the verdict is the other one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence<T> {
    Found(T),
    OtherVerdict,
}

/// Answers queries on one ontology, from any number of threads, and shares preparation between them.
pub struct Reasoner {
    _ontology: Arc<Ontology>,
}

impl Reasoner {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        Reasoner { _ontology: ontology }
    }

    /// Is the query FO-rewritable?
    pub fn decide(&self, _query: &Query, _procedure: Procedure, _budget: &mut Budget) -> Outcome {
        todo!()
    }

    /// The minimal UCQ rewriting over the data schema.
    pub fn rewrite(&self, _query: &Query, _procedure: Procedure, _budget: &mut Budget) -> Outcome<Evidence<Vec<Cq>>> {
        todo!()
    }

    /// One minimal witness for each number in `turns`, all pumped from the same cycle.
    pub fn explain(
        &self,
        _query: &Query,
        _procedure: Procedure,
        _turns: &[usize],
        _budget: &mut Budget,
    ) -> Outcome<Evidence<Vec<Witness>>> {
        todo!()
    }

    /// The Datalog program of the query: single-atom heads, no nulls, and the query `?() :- goal()`.
    ///
    /// Predicates and constants keep their ids, and auxiliary ones follow them.
    pub fn reduce(&self, _query: &Query, _budget: &mut Budget) -> Result<Reduced, Undecided> {
        todo!()
    }
}

/// A Boolean Datalog OMQ that is rewritable exactly when the original one is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    pub omq: Omq,
    /// Per answer position, the unary data predicate that marks it.
    pub answer_marks: Vec<forew_logic::Predicate>,
}
