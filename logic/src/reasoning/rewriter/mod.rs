//! Piece rewriting, for any existential rules.
//!
//! The rules that only rename, permute or project an atom become a preorder. A query is rewritten modulo that
//! preorder with the other rules, and the result is unfolded at the end.
//!
//! Where it ends, the query is rewritable. It ends where all recursion is linear and, over the full data schema, on
//! every rewritable query. It need not end where only the data schema makes the rewriting finite.

mod explore;
mod pieces;
mod program;
mod unfold;

use std::sync::{Arc, OnceLock};

use self::explore::Exploration;
use self::program::Program;
use self::unfold::Unfolding;
use crate::{Budget, Cq, Ontology, Query, Stop};

/// Rewrites queries over one ontology, from any number of threads, and shares preparation between them.
#[derive(Clone)]
pub struct Rewriter {
    ontology: Arc<Ontology>,
    program: Arc<OnceLock<Program>>,
}

impl Rewriter {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        Rewriter { ontology, program: Arc::default() }
    }

    /// Does no work yet.
    pub fn start(&self, query: &Query) -> Rewriting {
        let phase = Phase::Exploring(Exploration::new(&query.cqs));
        Rewriting { rewriter: self.clone(), phase, saved_steps: 0, needed_steps: 0 }
    }
}

enum Phase {
    Exploring(Exploration),
    Unfolding(Unfolding),
}

/// The rewriting of one query, which can be paused.
///
/// Its result does not depend on where it was paused, and it can go on after a [`Stop`].
pub struct Rewriting {
    rewriter: Rewriter,
    phase: Phase,
    /// A piece of work that was cut short is tried again once calls have saved up twice as many steps for it.
    saved_steps: u64,
    needed_steps: u64,
}

impl Rewriting {
    /// Works for about `steps` steps. Gives the minimal UCQ over the data schema once it is complete.
    pub fn resume(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<Vec<Cq>>, Stop> {
        let ended = self.work(steps, true, budget)?;
        Ok(match &self.phase {
            Phase::Unfolding(unfolding) if ended => Some(unfolding.cqs()),
            _ => None,
        })
    }

    /// Works for about `steps` steps. `true` says that the rewriting is finite, which is known long before it is
    /// unfolded.
    pub fn resume_until_finite(&mut self, steps: u64, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(matches!(self.phase, Phase::Unfolding(_)) || self.work(steps, false, budget)?)
    }

    /// Works until the minimal UCQ is complete. Only the budget ends a rewriting that is infinite.
    pub fn finish(&mut self, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        loop {
            if let Some(cqs) = self.resume(u64::MAX, budget)? {
                return Ok(cqs);
            }
        }
    }

    fn work(&mut self, steps: u64, unfold: bool, budget: &mut Budget) -> Result<bool, Stop> {
        budget.charge(1)?;
        self.saved_steps = self.saved_steps.saturating_add(steps);
        if self.saved_steps < self.needed_steps {
            return Ok(false);
        }
        let Rewriter { ontology, program } = &self.rewriter;
        let program = program.get_or_init(|| Program::new(ontology.clone()));
        let phase = &mut self.phase;
        let mut last_start = budget.steps();
        let ended = budget.within(std::mem::take(&mut self.saved_steps), |budget| {
            if let Phase::Exploring(exploration) = phase {
                while exploration.step(program, budget)? {
                    last_start = budget.steps();
                }
                *phase = Phase::Unfolding(Unfolding::new(std::mem::take(exploration).into_kept()));
            }
            while unfold
                && let Phase::Unfolding(unfolding) = phase
                && unfolding.step(program, budget)?
            {
                last_start = budget.steps();
            }
            Ok(())
        })?;
        self.needed_steps = (budget.steps() - last_start).saturating_mul(2);
        Ok(ended.is_some())
    }
}
