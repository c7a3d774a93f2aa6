//! The 2ATA procedure: is the language of B_Q, the trees that entail the query minimally, finite?
//!
//! A state is a subtree's behaviour together with its strongest behaviours after one fact is
//! deleted. That is the paper's tag, project and complement construction (Lemma 8), and is
//! exponential in the number of behaviours. A state in which some deletion loses nothing is dead.
//!
//! Invariant: the OMQ is not rewritable exactly when B_Q has a *lasso*, a cycle of states that adds
//! a fact and leads to acceptance (Theorem 2). A lasso among some of the states is a lasso of the
//! whole automaton, so the search may stop at the first.

mod automaton;
mod cycle;
mod extraction;
mod frontier;
mod lasso;

use forew_logic::{Budget, Stop};

pub(crate) use cycle::Cycle;
pub(crate) use extraction::Extraction;

use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::pausable::Pause;
use crate::{Sizes, Verdict};
use automaton::Automaton;
use frontier::Order;
use lasso::{Descents, Lasso};

/// The steps before the first look for a lasso. It looks again each time that they have doubled.
const FIRST_LOOK: u64 = 1024;

/// Builds B_Q, and looks for a lasso.
pub(crate) struct Search<'a> {
    automaton: Automaton<'a>,
    /// The steps that this search has taken, and after how many it looks next.
    spent: u64,
    next_look: u64,
    lasso: Option<Lasso>,
}

impl<'a> Search<'a> {
    /// Builds all reachable states before it looks, so that the sizes show the automaton's growth.
    pub fn whole(grammar: &'a Grammar) -> Self {
        let automaton = Automaton::new(grammar, Order::Shallow);
        Search { automaton, spent: 0, next_look: u64::MAX, lasso: None }
    }

    /// Stops at the first lasso that it sees.
    pub fn lazy(grammar: &'a Grammar) -> Self {
        let automaton = Automaton::new(grammar, Order::ShallowAndWeak);
        Search { automaton, spent: 0, next_look: FIRST_LOOK, lasso: None }
    }

    /// Builds on until the budget has counted `pause`. `None` says that there is no verdict yet.
    pub fn resume(
        &mut self,
        pause: Pause,
        evaluation: &mut Evaluation,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Verdict>, Stop> {
        while budget.steps() < pause {
            let start = budget.steps();
            let look = start.saturating_add(self.next_look - self.spent);
            let built = self.automaton.build(pause.min(look), evaluation, budget);
            sizes.states = Some(self.automaton.state_count());
            sizes.transitions = Some(self.automaton.stepped());
            sizes.behaviours = Some(evaluation.behaviours() as u64);
            let is_complete = built?;
            self.spent += budget.steps() - start;
            if is_complete || self.spent >= self.next_look {
                self.next_look = self.spent.saturating_mul(2);
                self.lasso = Descents::new(&self.automaton, budget)?.lasso(budget)?;
            }
            if self.lasso.is_some() {
                return Ok(Some(Verdict::NotRewritable));
            } else if is_complete {
                return Ok(Some(Verdict::Rewritable));
            }
        }
        Ok(None)
    }

    pub fn decide(
        &mut self,
        evaluation: &mut Evaluation,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Verdict, Stop> {
        self.resume(Pause::MAX, evaluation, sizes, budget)?.ok_or(Stop::Steps)
    }

    /// The facts of the lasso, if one has been found.
    pub fn cycle(
        &self,
        evaluation: &Evaluation,
        budget: &mut Budget,
    ) -> Result<Option<Cycle>, Stop> {
        self.lasso
            .as_ref()
            .map(|lasso| Cycle::new(&self.automaton, lasso, evaluation, budget))
            .transpose()
    }

    /// Starts to read off the accepted databases, after the verdict "rewritable".
    pub fn into_extraction(self, budget: &mut Budget) -> Result<Extraction<'a>, Stop> {
        debug_assert!(self.lasso.is_none());
        Extraction::new(self.automaton, budget)
    }
}
