//! The chase of the user's own rules, bounded in the depth of nulls.
//!
//! It shares no code with the procedures or the rewriter, so it can check them.

mod engine;
mod facts;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

pub(super) use self::engine::{Chase, Rules};
pub(super) use self::facts::{Facts, Question};
use self::facts::{Join, Values};
use crate::{Atom, Budget, Cq, Omq, Stop, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    pub tuples: BTreeSet<Vec<Term>>,
    /// The chase of the rules that matter to the query ended, so there are no further answers.
    pub ended: bool,
}

/// The certain answers found with nulls nested at most `depth` deep. Variables in `facts` are fresh constants.
pub fn answers(
    omq: &Omq,
    facts: &[Atom],
    depth: usize,
    budget: &mut Budget,
) -> Result<Answers, Stop> {
    let cqs = &omq.query.cqs;
    let rules = Rules::new(&omq.ontology, &omq.ontology.slice(cqs), cqs, budget)?;
    let mut chase = Chase::new(&rules, &Cq { answer: Vec::new(), body: facts.to_vec() }, budget)?;
    let ended = chase.run(depth, budget)?;
    let mut tuples = BTreeSet::new();
    for cq in cqs {
        Join::new(&cq.body, &[], &cq.answer).run(
            &chase.facts,
            Values::default(),
            budget,
            |values, _| {
                let tuple: Vec<Term> = cq.answer.iter().map(|&term| values.apply(term)).collect();
                if tuple.iter().all(|&term| chase.depth_of(term) == 0) {
                    tuples.insert(tuple);
                }
                ControlFlow::Continue(())
            },
        )?;
    }
    Ok(Answers { tuples, ended })
}
