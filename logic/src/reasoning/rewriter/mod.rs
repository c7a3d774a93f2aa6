//! Piece rewriting, for any existential rules.
//!
//! The rules that only rename, permute or project an atom become a preorder. A query is rewritten
//! modulo that preorder with the other rules. The CQs that this gives are the *pivots*, which are
//! unfolded at the end.
//!
//! Where it ends, the query is rewritable. It ends where all recursion is linear and, over the full
//! data schema, on every rewritable query. It need not end where only the data schema makes the
//! rewriting finite.

mod explore;
mod factor;
mod pieces;
mod product;
mod program;
#[cfg(test)]
mod tests;
mod unfold;

use std::sync::{Arc, OnceLock};

use self::explore::Exploration;
use self::product::Product;
use self::program::Program;
use self::unfold::Unfolding;
use super::Factored;
use super::parts::parts;
use super::shape::normalise;
use crate::{Budget, Cq, Ontology, Query, Stop};

/// The steps that a query gets before its parts are tried one by one. Each later turn of the two
/// gets four times the steps of the one before.
const FIRST_TURN: u64 = 1_000_000;

/// Rewrites queries over one ontology, from any number of threads, and shares preparation between
/// them.
#[derive(Clone)]
pub struct Rewriter {
    ontology: Arc<Ontology>,
    program: Arc<OnceLock<Program>>,
}

impl Rewriter {
    /// Prepares nothing until a query needs it.
    pub fn new(ontology: Arc<Ontology>) -> Self {
        Rewriter { ontology, program: Arc::default() }
    }

    /// The rewriting of `query`, on which no work is done yet.
    pub fn start(&self, query: &Query) -> Rewriting {
        self.start_union(&query.cqs)
    }

    /// A factored rewriting, for which the flat one is never listed. It may hold CQs that the
    /// minimal UCQ leaves out. It ends wherever [`Rewriting::finish`] does.
    pub fn factor(&self, query: &Query, budget: &mut Budget) -> Result<Factored, Stop> {
        factor::factor(self.program(), query, budget)
    }

    fn start_union(&self, cqs: &[Cq]) -> Rewriting {
        Rewriting {
            rewriter: self.clone(),
            only_cq: if let [cq] = cqs { Some(cq.clone()) } else { None },
            phase: Phase::Exploring(Exploration::new(cqs)),
            saved_steps: 0,
            needed_steps: 0,
        }
    }

    fn program(&self) -> &Program {
        self.program.get_or_init(|| Program::new(self.ontology.clone()))
    }

    /// The product of the rewritings of the parts of `cq`, if it has several, and `steps` end each.
    fn multiply(&self, cq: Cq, steps: u64, budget: &mut Budget) -> Result<Option<Product>, Stop> {
        let whole = normalise(cq);
        let parts = parts(&whole);
        if parts.len() < 2 {
            return Ok(None);
        }
        let mut rewritten = Vec::new();
        for part in parts {
            let mut rewriting = self.start_union(std::slice::from_ref(&part));
            let Some(cqs) = rewriting.resume(steps, budget)? else { return Ok(None) };
            rewritten.push((part, cqs));
        }
        Product::new(&whole, &rewritten, budget)
    }
}

/// A minimal UCQ.
enum Solution {
    Listed(Vec<Cq>),
    Product(Product),
}

enum Phase {
    Exploring(Exploration),
    Unfolding(Unfolding),
}

/// The rewriting of one query, which can be paused.
///
/// The CQs of its result do not depend on where it was paused, and it can go on after a [`Stop`].
pub struct Rewriting {
    rewriter: Rewriter,
    /// The query, unless it is a union.
    only_cq: Option<Cq>,
    phase: Phase,
    /// A piece of work that was cut short is tried again once calls have saved up twice as many
    /// steps for it.
    saved_steps: u64,
    needed_steps: u64,
}

impl Rewriting {
    /// Works for about `steps` steps. Gives the minimal UCQ over the data schema once it is
    /// complete.
    pub fn resume(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<Vec<Cq>>, Stop> {
        let ended = self.work(steps, true, budget)?;
        Ok(match &self.phase {
            Phase::Unfolding(unfolding) if ended => Some(unfolding.cqs()),
            _ => None,
        })
    }

    /// Works for about `steps` steps. `true` says that the rewriting is finite, which is known long
    /// before it is unfolded.
    pub fn resume_until_finite(&mut self, steps: u64, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(matches!(self.phase, Phase::Unfolding(_)) || self.work(steps, false, budget)?)
    }

    /// Works until the minimal UCQ is complete. Only the budget ends a rewriting that is infinite.
    pub fn finish(&mut self, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        match self.solve(budget)? {
            Solution::Listed(cqs) => Ok(cqs),
            Solution::Product(product) => product.list(budget),
        }
    }

    /// The number of CQs that [`Rewriting::finish`] gives, or `None` if it overflows. Where the
    /// query falls into parts that share only answer variables, they need not be listed for that.
    pub fn count(&mut self, budget: &mut Budget) -> Result<Option<usize>, Stop> {
        Ok(match self.solve(budget)? {
            Solution::Listed(cqs) => Some(cqs.len()),
            Solution::Product(product) => product.count(),
        })
    }

    /// A part can have an endless rewriting where the whole has not, so the two ways take turns.
    fn solve(&mut self, budget: &mut Budget) -> Result<Solution, Stop> {
        let mut steps = FIRST_TURN;
        loop {
            if let Some(cqs) = self.resume(steps, budget)? {
                return Ok(Solution::Listed(cqs));
            }
            if let Some(cq) = self.only_cq.clone()
                && let Some(product) = self.rewriter.multiply(cq, steps, budget)?
            {
                return Ok(Solution::Product(product));
            }
            steps = steps.saturating_mul(4);
        }
    }

    fn work(&mut self, steps: u64, unfold: bool, budget: &mut Budget) -> Result<bool, Stop> {
        budget.charge(1)?;
        self.saved_steps = self.saved_steps.saturating_add(steps);
        if self.saved_steps < self.needed_steps {
            return Ok(false);
        }
        let program = self.rewriter.program();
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
