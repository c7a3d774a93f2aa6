//! Does a database entail the query?

use crate::reasoning::chase::{Chase, Question, Rules};
use crate::{Budget, Cq, Omq, Stop};

/// The steps of the first, plain attempt, per fact and in addition.
const QUICK_STEPS_PER_FACT: u64 = 1_000;
const QUICK_STEPS: u64 = 5_000;
/// The steps of each later attempt.
const THOROUGH_STEPS: u64 = 5_000_000;
/// The depths at which the chase is closed into a finite model.
const CLOSING_DEPTHS: [usize; 3] = [0, 1, 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entailment {
    /// The query matches the chase to this depth.
    Holds { depth: usize },
    /// The chase ends, and the query does not match it.
    ChaseEnds,
    /// The query does not match a finite model, which is the chase down to this depth and reuses nulls below.
    CounterModel { depth: usize },
    /// The query does not match the chase to this depth. `None` where not even depth 0 was finished.
    Open { depth: Option<usize> },
}

pub(super) struct Prover<'a> {
    omq: &'a Omq,
    rules: Rules<'a>,
    questions: Vec<Question>,
}

impl<'a> Prover<'a> {
    pub fn new(omq: &'a Omq, budget: &mut Budget) -> Result<Self, Stop> {
        let cqs = &omq.query.cqs;
        let rules = Rules::new(&omq.ontology, &omq.ontology.slice(cqs), cqs, budget)?;
        Ok(Prover { omq, rules, questions: cqs.iter().map(Question::new).collect() })
    }

    /// Raises the depth up to `max_depth`, within a bounded effort.
    pub fn ask(
        &self,
        database: &Cq,
        max_depth: usize,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let quick = QUICK_STEPS + QUICK_STEPS_PER_FACT * database.body.len() as u64;
        let first = self.deepen(&self.rules, database, max_depth, quick, budget)?;
        let Entailment::Open { depth: reached } = first else { return Ok(first) };
        for depth in CLOSING_DEPTHS {
            match budget
                .within(THOROUGH_STEPS, |budget| self.close(database, depth, max_depth, budget))?
            {
                Some(Entailment::Open { .. }) => {}
                Some(settled) => return Ok(settled),
                None => break,
            }
        }
        if reached == Some(max_depth) {
            return Ok(first);
        }
        self.deepen(&self.rules, database, max_depth, quick + THOROUGH_STEPS, budget)
    }

    fn deepen(
        &self,
        rules: &Rules,
        database: &Cq,
        max_depth: usize,
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let mut finished = None;
        let settled = budget.within(steps, |budget| {
            let mut chase = Chase::new(rules, database, budget)?;
            let mut depth = 0;
            loop {
                let ended = chase.run(depth, budget)?;
                if self.find(&chase, database, budget)?.is_some() {
                    return Ok(Some(Entailment::Holds { depth }));
                }
                finished = Some(depth);
                if ended || depth == max_depth {
                    return Ok(ended.then_some(Entailment::ChaseEnds));
                }
                depth = max_depth.min(depth + 1 + depth / 8);
            }
        })?;
        Ok(settled.flatten().unwrap_or(Entailment::Open { depth: finished }))
    }

    /// Closes the chase into a finite model. That refutes the query, or else shows which rules may prove it: the
    /// chase of those few goes far deeper than the chase of all.
    fn close(
        &self,
        database: &Cq,
        depth: usize,
        max_depth: usize,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let mut chase = Chase::new(&self.rules, database, budget)?;
        let ended = chase.run(depth, budget)?;
        chase.close(budget)?;
        let Some(facts) = self.find(&chase, database, budget)? else {
            return Ok(if ended {
                Entailment::ChaseEnds
            } else {
                Entailment::CounterModel { depth }
            });
        };
        let few = Rules::new(
            &self.omq.ontology,
            &chase.rules_behind(facts),
            &self.omq.query.cqs,
            budget,
        )?;
        Ok(match self.deepen(&few, database, max_depth, THOROUGH_STEPS / 16, budget)? {
            holds @ Entailment::Holds { .. } => holds,
            _ => Entailment::Open { depth: None },
        })
    }

    fn find(
        &self,
        chase: &Chase,
        database: &Cq,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u32>>, Stop> {
        self.questions
            .iter()
            .find_map(|at| at.find(&chase.facts, &database.answer, budget).transpose())
            .transpose()
    }
}
