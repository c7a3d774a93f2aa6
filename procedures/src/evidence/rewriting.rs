//! The minimal rewriting of an OMQ that is known to be rewritable.
//!
//! There are two ways, and each can be exponentially better than the other: reading it off B_Q, and
//! [`refinement`]. They get equally many steps until B_Q is complete, and neither loses its work
//! between turns.

use forew_logic::reasoning::MinimalUnion;
use forew_logic::{Budget, Cq, Stop};

use super::{refinement, to_cq};
use crate::Sizes;
use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::pausable::{Pausable, Pause};
use crate::program::{Atom, Program};
use crate::two_ata::{Extraction, Search};

/// One round of refinement may take this many steps, or as many as all rounds before it.
const FIRST_ROUND: u64 = 1 << 16;

/// Once B_Q is complete, reading it is the likelier to end, and gets this many times the steps.
const EXTRACTION_SHARE: u64 = 4;

/// The rewriting of an automaton whose verdict is "rewritable".
pub(crate) fn read_rewriting(
    program: &Program,
    search: Search,
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    minimal_union(program, &search.into_extraction(budget)?.finish(budget)?, budget)
}

/// How far the way through B_Q has got.
enum Reading<'a> {
    Building(Box<Search<'a>>, Box<Evaluation>),
    Extracting(Box<Extraction<'a>>),
}

pub(crate) struct RewritingSearch<'a> {
    program: &'a Program,
    grammar: &'a Grammar,
    /// `None` once it has ended.
    reading: Option<Reading<'a>>,
    /// What refinement has found so far.
    witnesses: Vec<Vec<Atom>>,
    reading_steps: u64,
    refining_steps: u64,
}

impl<'a> RewritingSearch<'a> {
    /// `evaluation` is that of `program` on `grammar`, with the steps that it remembers.
    pub fn new(program: &'a Program, grammar: &'a Grammar, evaluation: Evaluation) -> Self {
        let reading =
            Some(Reading::Building(Box::new(Search::whole(grammar)), Box::new(evaluation)));
        RewritingSearch {
            program,
            grammar,
            reading,
            witnesses: Vec::new(),
            reading_steps: 0,
            refining_steps: FIRST_ROUND,
        }
    }

    pub fn finish(mut self, sizes: &mut Sizes, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        self.resume(Pause::MAX, sizes, budget)?.ok_or(Stop::Steps)
    }

    /// Works until about `pause`. `None` says that the rewriting is not complete yet.
    pub fn resume(
        &mut self,
        pause: Pause,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Cq>>, Stop> {
        while let start = budget.steps()
            && start < pause
        {
            let databases = if self.reading_steps < self.refining_steps {
                let is_extracting = matches!(self.reading, Some(Reading::Extracting(_)));
                let share = if is_extracting { EXTRACTION_SHARE } else { 1 };
                let turn = (self.refining_steps - self.reading_steps) * share;
                let databases = self.read(pause.min(start + turn), sizes, budget)?;
                self.reading_steps += (budget.steps() - start).div_ceil(share);
                databases
            } else {
                let databases = self.refine(budget)?;
                self.refining_steps += budget.steps() - start;
                databases
            };
            if let Some(databases) = databases {
                return minimal_union(self.program, &databases, budget).map(Some);
            }
        }
        Ok(None)
    }

    fn read(
        &mut self,
        pause: Pause,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Vec<Atom>>>, Stop> {
        self.reading =
            Some(match self.reading.take().expect("a search that has ended is not resumed") {
                Reading::Building(mut search, mut evaluation) => {
                    match search.resume(pause, &mut evaluation, sizes, budget)? {
                        Some(_) => Reading::Extracting(Box::new(search.into_extraction(budget)?)),
                        None => Reading::Building(search, evaluation),
                    }
                }
                Reading::Extracting(mut extraction) => {
                    if extraction.resume(pause, budget)? {
                        return extraction.conclude(budget).map(Some);
                    }
                    Reading::Extracting(extraction)
                }
            });
        Ok(None)
    }

    fn refine(&mut self, budget: &mut Budget) -> Result<Option<Vec<Vec<Atom>>>, Stop> {
        let round = |budget: &mut Budget| {
            refinement::next_witness(self.program, self.grammar, &self.witnesses, budget)
        };
        match budget.within(self.refining_steps, round)? {
            Some(None) => return Ok(Some(std::mem::take(&mut self.witnesses))),
            Some(Some(witness)) => self.witnesses.push(witness),
            None => {}
        }
        Ok(None)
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
