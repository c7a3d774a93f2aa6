//! Piece rewriting, in turns with the automata.

use std::sync::{Arc, Mutex, PoisonError};

use forew_logic::reasoning::Rewriting;
use forew_logic::{Budget, Rival, Stop};

/// Rewriting that ends mostly ends early, so it has a head start, and a share that shrinks.
const HEAD_START: u64 = 16_000;
const TURN: u64 = 16_000;
const TURNS_AT_EQUAL_SHARES: u64 = 32;
const SMALLEST_SHARE: u64 = 4;

struct PieceRewriting {
    rewriting: Option<Rewriting>,
    turns: u64,
}

impl Rival for PieceRewriting {
    fn take_turn(&mut self, budget: &mut Budget) -> Result<Option<u64>, Stop> {
        let Some(rewriting) = &mut self.rewriting else { return Ok(None) };
        let is_finite = rewriting
            .resume_until_finite(if self.turns == 0 { HEAD_START } else { TURN }, budget)?;
        self.turns += 1;
        Ok((!is_finite)
            .then_some(TURN * SMALLEST_SHARE.min(1 + self.turns / TURNS_AT_EQUAL_SHARES)))
    }
}

pub(super) enum Winner<T> {
    Automata(T),
    /// The rewriting is finite, and may still have to be unfolded.
    Rewriting(Box<Rewriting>),
}

/// Runs `automata` in turns with a rewriting from `start`. If memory runs out, each gets all of it in turn.
pub(super) fn race<T>(
    start: impl Fn() -> Rewriting,
    mut automata: impl FnMut(&mut Budget) -> Result<T, Stop>,
    budget: &mut Budget,
) -> Result<Winner<T>, Stop> {
    let rival = Arc::new(Mutex::new(PieceRewriting { rewriting: Some(start()), turns: 0 }));
    let raced = budget.race(rival.clone(), &mut automata);
    let rewriting = rival.lock().unwrap_or_else(PoisonError::into_inner).rewriting.take();
    match raced {
        Ok(Some(result)) => return Ok(Winner::Automata(result)),
        Ok(None) => return Ok(Winner::Rewriting(Box::new(rewriting.unwrap_or_else(start)))),
        Err(Stop::Memory) => drop(rewriting),
        Err(stop) => return Err(stop),
    }
    match automata(budget) {
        Err(Stop::Memory) => {
            let mut rewriting = start();
            while !rewriting.resume_until_finite(u64::MAX, budget)? {}
            Ok(Winner::Rewriting(Box::new(rewriting)))
        }
        result => result.map(Winner::Automata),
    }
}
