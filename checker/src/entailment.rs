//! Does a database give an answer?
//!
//! "Yes" needs a match of the query in the chase, and "no" a finite model of the rules with no
//! match. All else here only chooses where to look, and cannot make either of them wrong.

use crate::chase::{Chase, Question, Rules, Sharing};
use crate::{Budget, Cq, Omq, Rule, Stop};

/// The steps of the first, plain attempt, per fact and in addition.
const QUICK_STEPS_PER_FACT: u64 = 1_000;
const QUICK_STEPS: u64 = 5_000;
/// The steps of each later attempt.
const THOROUGH_STEPS: u64 = 5_000_000;
/// The finite models to try: the depth at which the chase is closed, and how. One that is too large
/// ends its row, since the next would be larger.
const CLOSINGS: [[(usize, Sharing); 3]; 2] = [
    [(0, Sharing::ByRule), (1, Sharing::ByRule), (2, Sharing::ByRule)],
    [
        (0, Sharing::ByKind { period: 1 }),
        (1, Sharing::ByKind { period: 5 }),
        (3, Sharing::ByKind { period: 11 }),
    ],
];

/// A match of the query in the chase.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// The depth of nulls to which the chase was run.
    pub depth: usize,
    /// The place of the CQ that matches, among the prover's.
    pub cq: usize,
    /// The places of the rules that derive the match, among the prover's.
    pub rules: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Entailment {
    Holds(Proof),
    /// The chase ends, and the query does not match it.
    ChaseEnds,
    /// The query does not match a finite model, which is the chase down to this depth and reuses
    /// nulls below.
    CounterModel {
        depth: usize,
    },
    /// The query does not match the chase to this depth. `None` where not even depth 0 was
    /// finished.
    Open {
        depth: Option<usize>,
    },
}

/// Some rules and a union of CQs, ready to be asked about databases.
pub(crate) struct Prover<'a> {
    rules: Vec<&'a Rule>,
    cqs: &'a [Cq],
    prepared: Rules<'a>,
    questions: Vec<Question>,
}

impl<'a> Prover<'a> {
    pub fn new(rules: Vec<&'a Rule>, cqs: &'a [Cq], budget: &mut Budget) -> Result<Self, Stop> {
        let prepared = Rules::new(rules.iter().copied().enumerate(), cqs, budget)?;
        Ok(Prover { rules, cqs, prepared, questions: cqs.iter().map(Question::new).collect() })
    }

    pub fn of(omq: &'a Omq, budget: &mut Budget) -> Result<Self, Stop> {
        Prover::new(omq.rules.iter().collect(), &omq.cqs, budget)
    }

    /// Raises the depth up to `max_depth`, within a bounded effort.
    pub fn ask(
        &self,
        database: &Cq,
        max_depth: usize,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let quick = QUICK_STEPS + QUICK_STEPS_PER_FACT * database.body.len() as u64;
        let first = self.deepen(&self.prepared, database, max_depth, quick, budget)?;
        let Entailment::Open { depth: reached } = first else { return Ok(first) };
        for row in CLOSINGS {
            for closing in row {
                let close = |budget: &mut Budget| self.close(database, closing, max_depth, budget);
                match budget.within(quick + THOROUGH_STEPS, close)? {
                    Some(Entailment::Open { .. }) => {}
                    Some(settled) => return Ok(settled),
                    None => break,
                }
            }
        }
        if reached == Some(max_depth) {
            return Ok(first);
        }
        self.deepen(&self.prepared, database, max_depth, quick + THOROUGH_STEPS, budget)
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
                if let Some((cq, facts)) = self.find(&chase, database, budget)? {
                    let rules = chase.rules_behind(facts);
                    return Ok(Some(Entailment::Holds(Proof { depth, cq, rules })));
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

    /// Closes the chase into a finite model. That refutes the query, or else shows which rules may
    /// prove it: the chase of those few goes far deeper than the chase of all.
    fn close(
        &self,
        database: &Cq,
        (depth, sharing): (usize, Sharing),
        max_depth: usize,
        budget: &mut Budget,
    ) -> Result<Entailment, Stop> {
        let mut chase = Chase::new(&self.prepared, database, budget)?;
        let ended = chase.run(depth, budget)?;
        chase.close(sharing, budget)?;
        let Some((_, facts)) = self.find(&chase, database, budget)? else {
            return Ok(if ended {
                Entailment::ChaseEnds
            } else {
                Entailment::CounterModel { depth }
            });
        };
        let few = chase.rules_behind(facts).into_iter().map(|place| (place, self.rules[place]));
        let few = Rules::new(few, self.cqs, budget)?;
        // Where the chase of a few rules ends, that says nothing of all of them.
        Ok(match self.deepen(&few, database, max_depth, THOROUGH_STEPS / 16, budget)? {
            holds @ Entailment::Holds(_) => holds,
            _ => Entailment::Open { depth: None },
        })
    }

    /// The place of a CQ that gives the database's answer, and the facts that it matches.
    fn find(
        &self,
        chase: &Chase,
        database: &Cq,
        budget: &mut Budget,
    ) -> Result<Option<(usize, Vec<u32>)>, Stop> {
        for (place, question) in self.questions.iter().enumerate() {
            if let Some(facts) = question.find(&chase.facts, &database.answer, budget)? {
                return Ok(Some((place, facts)));
            }
        }
        Ok(None)
    }
}
