//! What a procedure returns.

use std::time::Duration;

use forew_logic::{Cq, Stop};

use crate::Method;

/// Whether a query is FO-rewritable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// A union of CQs over the data schema has the query's answers on every database.
    Rewritable,
    /// No first-order query has.
    NotRewritable,
}

impl Verdict {
    /// Its name in JSON, in results and in labelled cases.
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
    /// The budget ended the work.
    #[error(transparent)]
    Limit(#[from] Stop),
    /// The query depends on a rule that the procedure cannot take.
    #[error("a rule that the query depends on is not frontier-guarded")]
    NotFrontierGuarded {
        /// Its index in the ontology.
        rule: usize,
    },
}

/// The automaton as explored, also up to a limit. `None` where the work did not get that far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The nonterminals of the grammar of trees.
    pub goals: Option<u64>,
    /// The productions of that grammar.
    pub productions: Option<u64>,
    /// The behaviours that were met. One says what a subtree derives from what it is given.
    pub behaviours: Option<u64>,
    /// The states of the 2ATA's automaton B_Q, or the positions of the cost game.
    pub states: Option<u64>,
    /// The transitions of that automaton, or the moves of that game.
    pub transitions: Option<u64>,
}

/// A result with what it cost. The steps are in the budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<T = Verdict> {
    /// What was asked for, or why there is none.
    pub result: Result<T, Undecided>,
    /// What gave the verdict.
    pub method: Method,
    /// The time for the reduction, the grammar and the set-up of the evaluation on it, and for
    /// whatever `auto` tried until then.
    pub prepare: Duration,
    /// The time after that: for the procedure, and for the evaluation of every behaviour that it
    /// asked for. `None` where the work ended before.
    pub solve: Option<Duration>,
    /// The steps that were charged during [`solve`](Self::solve).
    pub solve_steps: Option<u64>,
    /// How large the automaton grew.
    pub sizes: Sizes,
}

/// A minimal witness with its cycle pumped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The facts and their answer. Each variable stands for a constant that the OMQ does not
    /// mention.
    pub database: Cq,
    /// Per fact, the turn of the cycle that added it, counted from 0; `None` outside the cycle.
    pub turn: Vec<Option<usize>>,
    /// The indices of the ontology's rules that drive the cycle, ascending.
    pub rules: Vec<usize>,
}

/// The evidence asked for, or word that the verdict is the other one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence<T> {
    /// The verdict is the one that this evidence shows.
    Found(T),
    /// It is not, so there is no such evidence.
    OtherVerdict,
}

impl<T> Evidence<T> {
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Evidence<U> {
        match self {
            Evidence::Found(evidence) => Evidence::Found(change(evidence)),
            Evidence::OtherVerdict => Evidence::OtherVerdict,
        }
    }
}
