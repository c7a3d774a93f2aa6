//! What the procedures share: the reduced program, the grammar and the evaluation on it.

use std::time::{Duration, Instant};

use forew_logic::{Budget, Stop};

use crate::evaluation::Evaluation;
use crate::grammar::{Grammar, all_bags, proof_trees};
use crate::program::{Program, RuleId};
use crate::{Method, Outcome, Sizes, Undecided};

#[derive(Clone, Copy)]
pub(crate) enum Trees<'a> {
    /// The proof trees that use only the rules that pass.
    Proofs(&'a dyn Fn(RuleId) -> bool),
    All,
}

/// The clock and the sizes of one query, which outlast a stop.
pub(crate) struct Record {
    started: Instant,
    /// When the preparation ended, and after how many steps.
    prepared: Option<(Instant, u64)>,
    pub method: Method,
    pub sizes: Sizes,
}

impl Record {
    pub fn start(method: Method) -> Self {
        Record { started: Instant::now(), prepared: None, method, sizes: Sizes::default() }
    }

    pub fn finish<T>(self, result: Result<T, Undecided>, budget: &Budget) -> Outcome<T> {
        let now = Instant::now();
        let prepare: Duration = self.prepared.map_or(now, |(at, _)| at) - self.started;
        Outcome {
            result,
            method: self.method,
            prepare,
            solve: self.prepared.map(|(at, _)| now - at),
            solve_steps: self.prepared.map(|(_, steps)| budget.steps() - steps),
            sizes: self.sizes,
        }
    }

    /// Notes that the preparation is over, unless it was before.
    pub fn prepared(&mut self, budget: &Budget) {
        self.prepared.get_or_insert_with(|| (Instant::now(), budget.steps()));
    }
}

pub(crate) fn trees(
    program: &Program,
    which: Trees,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Grammar, Stop> {
    let mut grammar = Grammar::default();
    let built = match which {
        Trees::Proofs(keep) => proof_trees(program, keep, &mut grammar, budget),
        Trees::All => all_bags(program, &mut grammar, budget),
    };
    record.sizes.goals = Some(grammar.goals.len() as u64);
    record.sizes.productions = Some(grammar.productions.len() as u64);
    built.map(|()| grammar)
}

pub(crate) fn prepare(
    program: &Program,
    which: Trees,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<(Grammar, Evaluation), Stop> {
    let grammar = trees(program, which, record, budget)?;
    let evaluation = Evaluation::new(program, &grammar, budget)?;
    record.prepared(budget);
    Ok((grammar, evaluation))
}
