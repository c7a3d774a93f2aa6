//! The order in which the methods are tried.
//!
//! 1. Piece rewriting has a short head start, unless the query is compiled already.
//! 2. The compiled OMQ has a first try.
//! 3. Piece rewriting and the search take turns.
//! 4. The compiled OMQ has the rest of the budget. If there is none, the query is refused.
//!
//! All of it is counted in steps, so the same method wins on every machine.

use std::sync::Arc;

use forew_logic::reasoning::Rewriting;
use forew_logic::{Budget, Query, Stop};

use super::Beyond;
use super::compile::{Compiled, Translation};
use super::search::{Proof, Search};
use crate::preparation::Record;
use crate::{Method, Procedure, Undecided};

/// Rewriting that ends mostly ends early, and then the rules need no compiling.
const HEAD_START: u64 = 16_000;
/// The steps of the first try to compile, and then to decide the compiled OMQ. Both can take
/// exponentially many, also where another method ends at once.
const FIRST_TRY: u64 = 1_000_000;
/// The first turn of piece rewriting and of the search. Each later one is twice as long.
pub(super) const FIRST_TURN: u64 = 40_000;
/// That makes about five million steps for each.
const TURNS: u32 = 7;

/// What settled a query.
pub(super) enum Winner<T> {
    Compiled(T),
    /// The rewriting is finite, and may still have to be unfolded.
    Rewriting(Box<Rewriting>),
    Certificate(Box<Proof>),
}

/// What is asked of the compiled OMQ.
pub(super) type Ask<'a, T> =
    &'a dyn Fn(&Compiled, &Query, &mut Record, &mut Budget) -> Result<T, Undecided>;

impl Beyond {
    /// Tries the methods, and notes in `record` which of them won.
    pub(super) fn settle<T>(
        &self,
        query: &Query,
        ask: Ask<T>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let winner = self.try_in_order(query, ask, record, budget);
        match winner {
            Ok(Winner::Compiled(_)) => {}
            Ok(Winner::Rewriting(_)) => record.method = Method::Rewriting,
            Ok(Winner::Certificate(_)) => record.method = Method::Certificate,
            Err(_) => record.method = Method::Procedure(Procedure::Auto),
        }
        winner
    }

    fn try_in_order<T>(
        &self,
        query: &Query,
        ask: Ask<T>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let mut rewriting = self.rewriter.start(query);
        let mut compiled = self.shared.get().cloned().flatten().filter(|all| all.has(query));
        if compiled.is_none() {
            if rewriting.resume_until_finite(HEAD_START, budget)? {
                return Ok(Winner::Rewriting(Box::new(rewriting)));
            }
            compiled = self.compile(&[query], FIRST_TRY, budget)?;
        }
        if let Some(compiled) = &compiled {
            let first_try =
                |budget: &mut Budget| ask_compiled(compiled, query, ask, record, budget);
            match within(FIRST_TRY, budget, first_try) {
                Ok(Some(found)) => return Ok(Winner::Compiled(found)),
                Ok(None) | Err(Undecided::Limit(Stop::Memory)) => {}
                // From here on a limit is a refusal: the rule is the cause that the user can mend.
                Err(refusal @ Undecided::NotFrontierGuarded { .. }) => {
                    return self.both_ways(query, rewriting, budget).ok().flatten().ok_or(refusal);
                }
                Err(limit) => return Err(limit),
            }
        }
        match self.both_ways(query, rewriting, budget) {
            Ok(Some(winner)) => return Ok(winner),
            Ok(None) | Err(Stop::Memory) => {}
            Err(stop) => return Err(stop.into()),
        }
        let compiled = match compiled {
            Some(compiled) => compiled,
            None => Arc::new(Compiled::new(self.looseness(), &[query], budget)?),
        };
        ask_compiled(&compiled, query, ask, record, budget).map(Winner::Compiled)
    }

    /// Piece rewriting and the search for a certificate, in turns.
    fn both_ways<T>(
        &self,
        query: &Query,
        mut rewriting: Rewriting,
        budget: &mut Budget,
    ) -> Result<Option<Winner<T>>, Stop> {
        let omq = self.omq(query);
        let mut search = Search::new(&omq, budget)?;
        for steps in (0..TURNS).map(|turn| FIRST_TURN << turn) {
            if rewriting.resume_until_finite(steps, budget)? {
                return Ok(Some(Winner::Rewriting(Box::new(rewriting))));
            }
            if let Some(proof) = search.resume(steps, budget)? {
                return Ok(Some(Winner::Certificate(Box::new(proof))));
            }
        }
        Ok(None)
    }
}

fn ask_compiled<T>(
    compiled: &Compiled,
    query: &Query,
    ask: Ask<T>,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<T, Undecided> {
    let Translation { query, method } =
        compiled.translation(query).map_err(|rule| Undecided::NotFrontierGuarded { rule })?;
    let found = ask(compiled, query, record, budget)?;
    record.method = *method;
    Ok(found)
}

/// [`Budget::within`] for work that reports a limit as [`Undecided`].
fn within<T>(
    steps: u64,
    budget: &mut Budget,
    work: impl FnOnce(&mut Budget) -> Result<T, Undecided>,
) -> Result<Option<T>, Undecided> {
    let limited = budget.within(steps, |budget| match work(budget) {
        Err(Undecided::Limit(stop)) => Err(stop),
        other => Ok(other),
    });
    limited?.transpose()
}
