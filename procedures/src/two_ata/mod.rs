//! The 2ATA procedure: is the language of B_Q, the trees that entail the query minimally, finite?
//!
//! A state is a subtree's behaviour together with its strongest behaviours after one fact is deleted. That is the
//! paper's tag, project and complement construction, and is exponential in the number of behaviours. A state in
//! which some deletion loses nothing is dead. The OMQ is not rewritable exactly when a cycle of states adds a fact
//! and leads to acceptance.

mod automaton;
mod cycle;
mod extraction;
mod lasso;

use forew_logic::{Budget, Stop};

pub(crate) use automaton::Automaton;
pub(crate) use cycle::Cycle;
pub(crate) use extraction::databases;

use crate::Sizes;
use crate::evaluation::Evaluation;
use lasso::Descents;
pub(crate) use lasso::Lasso;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Build all reachable states, so that the sizes show the automaton's growth.
    Whole,
    /// Look for a lasso each time that the work has doubled.
    UntilLasso,
}

/// The steps before the first look for a lasso.
const FIRST_LOOK: u64 = 1024;

/// Builds `automaton`, and finds a lasso exactly when the OMQ is not rewritable.
pub(crate) fn find_lasso(
    automaton: &mut Automaton,
    extent: Extent,
    evaluation: &mut Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Option<Lasso>, Stop> {
    let start = budget.steps();
    loop {
        let pause = match extent {
            Extent::Whole => u64::MAX,
            Extent::UntilLasso => {
                budget.steps().saturating_add(FIRST_LOOK.max(budget.steps() - start))
            }
        };
        if let Some(lasso) = look(automaton, pause, evaluation, sizes, budget)? {
            return Ok(lasso);
        }
    }
}

/// Builds on until the budget has counted `pause`. `None` says that there is no lasso so far, but more to build.
pub(crate) fn look(
    automaton: &mut Automaton,
    pause: u64,
    evaluation: &mut Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Option<Option<Lasso>>, Stop> {
    let built = automaton.build(pause, evaluation, budget);
    sizes.states = Some(automaton.state_count());
    sizes.transitions = Some(automaton.stepped());
    sizes.behaviours = Some(evaluation.behaviours() as u64);
    let is_complete = built?;
    let lasso = Descents::new(automaton, budget)?.lasso(budget)?;
    Ok((is_complete || lasso.is_some()).then_some(lasso))
}
