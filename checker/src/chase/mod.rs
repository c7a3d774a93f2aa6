//! The chase: it adds to a database what the rules demand, with a new value, a *null*, for each
//! existential variable.
//!
//! Every stage of the chase maps into every model of the database and the rules, so what matches
//! it is certain. A chase that ends is itself a model, so what does not match it is not certain.

mod engine;
mod facts;
mod sharing;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

pub(crate) use self::engine::{Chase, Rules};
pub(crate) use self::facts::{Facts, Question};
use self::facts::{Join, Values};
pub(crate) use self::sharing::Sharing;
use crate::{Atom, Budget, Cq, Omq, Stop, Term};

/// The certain answers found with nulls nested at most `depth` deep, and whether the chase ended.
pub fn answers(
    omq: &Omq,
    facts: Vec<Atom>,
    depth: usize,
    budget: &mut Budget,
) -> Result<(BTreeSet<Vec<Term>>, bool), Stop> {
    let rules = Rules::new(omq.rules.iter().enumerate(), &omq.cqs, budget)?;
    let mut chase = Chase::new(&rules, &Cq { answer: Vec::new(), body: facts }, budget)?;
    let ended = chase.run(depth, budget)?;
    let mut tuples = BTreeSet::new();
    for cq in &omq.cqs {
        let join = Join::new(&cq.body, &[], &cq.answer);
        join.run(&chase.facts, Values::default(), budget, |values, _| {
            let tuple: Vec<Term> = cq.answer.iter().map(|&term| values.apply(term)).collect();
            if tuple.iter().all(|&term| chase.depth_of(term) == 0) {
                tuples.insert(tuple);
            }
            ControlFlow::Continue(())
        })?;
    }
    Ok((tuples, ended))
}
