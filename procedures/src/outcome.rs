//! What a procedure returns.

use std::time::Duration;

use forew_logic::{Cq, Stop};

use crate::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Rewritable,
    NotRewritable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Rewritable => "rewritable",
            Verdict::NotRewritable => "not-rewritable",
        }
    }
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undecided {
    #[error(transparent)]
    Limit(#[from] Stop),
    /// The query depends on this rule of the ontology, given by its index.
    #[error("a rule that the query depends on is not frontier-guarded")]
    NotFrontierGuarded { rule: usize },
}

/// The automaton as explored, also up to a limit. `None` where the work did not get that far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    pub goals: Option<u64>,
    pub productions: Option<u64>,
    pub behaviours: Option<u64>,
    pub states: Option<u64>,
    pub transitions: Option<u64>,
}

/// A result with what it cost. The steps are in the budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<T = Verdict> {
    pub result: Result<T, Undecided>,
    pub method: Method,
    /// The time for the reduction, the grammar and the set-up of the evaluation on it.
    pub prepare: Duration,
    /// The time after that; `None` where the work ended before.
    pub solve: Option<Duration>,
    /// The steps that were charged during [`solve`](Self::solve).
    pub solve_steps: Option<u64>,
    pub sizes: Sizes,
}

/// A minimal witness with its cycle pumped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The facts and their answer. Each variable stands for a constant that the OMQ does not mention.
    pub database: Cq,
    /// Per fact, the turn of the cycle that added it, counted from 0; `None` outside the cycle.
    pub turn: Vec<Option<usize>>,
    /// The indices of the ontology's rules that drive the cycle, ascending.
    pub rules: Vec<usize>,
}

/// The evidence asked for, or word that the verdict is the other one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence<T> {
    Found(T),
    OtherVerdict,
}
