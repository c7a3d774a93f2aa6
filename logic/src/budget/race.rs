//! [`Budget::race`], for programs that were written against it.
//!
//! It runs a rival from inside the other side's calls of [`Budget::charge`]. Nothing in forew uses
//! it: `auto` has a scheduler of its own, whose contenders pause by themselves.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Budget, Stop};

/// Work that can be paused, and takes turns with work that cannot.
#[doc(hidden)]
pub trait Rival: Send {
    /// Works for a while, and says for how many steps the other side may go on. `None` says that
    /// it is done.
    fn take_turn(&mut self, budget: &mut Budget) -> Result<Option<u64>, Stop>;
}

#[derive(Clone)]
pub(super) struct Race {
    rival: Arc<Mutex<dyn Rival>>,
    next_turn: u64,
    /// The step limit outside the race. One that the other side sets for itself does not bind the
    /// rival.
    step_limit: u64,
    is_lost: bool,
}

impl fmt::Debug for Race {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Race").field("next_turn", &self.next_turn).finish_non_exhaustive()
    }
}

impl Budget {
    /// Runs `work` in turns with `rival`, which starts. `Ok(None)` says that the rival was done
    /// first.
    #[doc(hidden)]
    pub fn race<T>(
        &mut self,
        rival: Arc<Mutex<dyn Rival>>,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let race = Race { rival, next_turn: 0, step_limit: self.step_limit, is_lost: false };
        let outer = self.race.replace(race);
        let result = self.check().and_then(|()| work(self));
        let is_lost = self.has_lost_race();
        self.race = outer;
        if is_lost { Ok(None) } else { result.map(Some) }
    }

    pub(super) fn has_lost_race(&self) -> bool {
        self.race.as_ref().is_some_and(|race| race.is_lost)
    }

    pub(super) fn let_rival_work(&mut self) -> Result<(), Stop> {
        let is_due = |race: &mut Race| !race.is_lost && self.steps >= race.next_turn;
        let Some(mut race) = self.race.take_if(is_due) else { return Ok(()) };
        let start = self.steps;
        let own_limit = std::mem::replace(&mut self.step_limit, race.step_limit);
        let turn = race.rival.lock().unwrap_or_else(PoisonError::into_inner).take_turn(self);
        self.step_limit = own_limit.saturating_add(self.steps - start).min(race.step_limit);
        race.is_lost = turn == Ok(None);
        race.next_turn = self.steps.saturating_add(turn.unwrap_or(None).unwrap_or(0));
        self.race = Some(race);
        self.next_check = 0;
        turn.map(drop)
    }
}
