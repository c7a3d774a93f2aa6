//! The minimal rewriting of an OMQ that is known to be rewritable.
//!
//! There are two ways, and each can be exponentially better than the other: reading it off B_Q, and
//! [`refinement`]. They take turns of equal length, and neither loses its work between turns.

use forew_logic::reasoning::MinimalUnion;
use forew_logic::{Budget, Cq, Stop};

use super::{refinement, to_cq};
use crate::Sizes;
use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::pausable::{Pausable, Pause};
use crate::program::{Atom, Program};
use crate::two_ata::{Extraction, Search};

/// The steps of the first turn. Each is twice as long as the one before.
const FIRST_TURN: u64 = 1 << 16;

/// The rewriting of an automaton whose verdict is "rewritable".
pub(crate) fn read_rewriting(
    program: &Program,
    search: Search,
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    minimal_union(program, &search.into_extraction(budget)?.finish(budget)?, budget)
}

pub(crate) fn search_rewriting(
    program: &Program,
    grammar: &Grammar,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    RewritingSearch::with(program, grammar, Evaluation::new(program, grammar, budget)?)
        .finish(sizes, budget)
}

/// How far the way through B_Q has got.
enum Reading<'a> {
    Building(Box<Search<'a>>, Box<Evaluation>),
    Extracting(Box<Extraction<'a>>),
    Done(Vec<Vec<Atom>>),
}

impl Reading<'_> {
    fn resume(self, pause: Pause, sizes: &mut Sizes, budget: &mut Budget) -> Result<Self, Stop> {
        match self {
            Reading::Building(mut search, mut evaluation) => {
                if search.resume(pause, &mut evaluation, sizes, budget)?.is_none() {
                    return Ok(Reading::Building(search, evaluation));
                }
                Reading::Extracting(Box::new(search.into_extraction(budget)?))
                    .resume(pause, sizes, budget)
            }
            Reading::Extracting(mut extraction) => match extraction.resume(pause, budget)? {
                true => extraction.conclude(budget).map(Reading::Done),
                false => Ok(Reading::Extracting(extraction)),
            },
            Reading::Done(_) => Ok(self),
        }
    }
}

pub(crate) struct RewritingSearch<'a> {
    program: &'a Program,
    grammar: &'a Grammar,
    reading: Reading<'a>,
}

impl<'a> RewritingSearch<'a> {
    /// `evaluation` is that of `program` on `grammar`, with the steps that it remembers.
    pub fn with(program: &'a Program, grammar: &'a Grammar, evaluation: Evaluation) -> Self {
        let reading = Reading::Building(Box::new(Search::whole(grammar)), Box::new(evaluation));
        RewritingSearch { program, grammar, reading }
    }

    pub fn finish(self, sizes: &mut Sizes, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        let RewritingSearch { program, grammar, mut reading } = self;
        let (mut witnesses, mut turn) = (Vec::new(), FIRST_TURN);
        loop {
            reading = reading.resume(budget.steps().saturating_add(turn), sizes, budget)?;
            if let Reading::Done(databases) = &reading {
                return minimal_union(program, databases, budget);
            }
            let refine = |budget: &mut Budget| {
                refinement::complete(program, grammar, &mut witnesses, budget)
            };
            if budget.within(turn, refine)?.is_some() {
                return minimal_union(program, &witnesses, budget);
            }
            turn = turn.saturating_mul(2);
        }
    }
}

fn minimal_union(
    program: &Program,
    databases: &[Vec<Atom>],
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    let mut union = MinimalUnion::new();
    for facts in databases {
        union.insert(to_cq(program, facts.iter()), budget)?;
    }
    Ok(union.into_cqs())
}
