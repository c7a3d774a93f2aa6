//! One budget of steps, time and memory, which every long loop charges.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Why the work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the step limit was reached")]
    Steps,
}

/// The clock and the memory gauge are read once in this many steps.
const STEPS_BETWEEN_CHECKS: u64 = 2048;

#[derive(Clone, Debug)]
pub struct Budget {
    steps: u64,
    next_check: u64,
    step_limit: u64,
    deadline: Option<Instant>,
    memory: Option<MemoryLimit>,
    watch: Option<fn() -> Option<Stop>>,
    race: Option<Race>,
}

/// Work that can be paused, and takes turns with work that cannot.
#[doc(hidden)]
pub trait Rival: Send {
    /// Works for a while, and says for how many steps the other side may go on. `None` says that it is done.
    fn take_turn(&mut self, budget: &mut Budget) -> Result<Option<u64>, Stop>;
}

#[derive(Clone)]
struct Race {
    rival: Arc<Mutex<dyn Rival>>,
    next_turn: u64,
    /// The step limit outside the race. One that the other side sets for itself does not bind the rival.
    step_limit: u64,
    is_lost: bool,
}

impl fmt::Debug for Race {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Race").field("next_turn", &self.next_turn).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, Debug)]
struct MemoryLimit {
    bytes: u64,
    in_use: fn() -> u64,
}

impl Budget {
    pub fn unlimited() -> Self {
        Budget {
            steps: 0,
            next_check: 0,
            step_limit: u64::MAX,
            deadline: None,
            memory: None,
            watch: None,
            race: None,
        }
    }

    /// Ends the work `time` from now.
    pub fn with_time(mut self, time: Duration) -> Self {
        self.deadline = Instant::now().checked_add(time);
        self
    }

    /// Ends the work once `in_use`, a gauge such as a counting allocator, reads more than `bytes`.
    pub fn with_memory(mut self, bytes: u64, in_use: fn() -> u64) -> Self {
        self.memory = Some(MemoryLimit { bytes, in_use });
        self
    }

    /// Ends the work once `watch` gives a reason, such as a limit on CPU time.
    pub fn with_watch(mut self, watch: fn() -> Option<Stop>) -> Self {
        self.watch = Some(watch);
        self
    }

    /// Ends the work once the count of steps passes `steps`, at the same point on every machine.
    pub fn with_steps(mut self, steps: u64) -> Self {
        self.step_limit = steps;
        self.next_check = 0;
        self
    }

    /// The work done so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts `steps` units of work, each of some tens of nanoseconds.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Time);
        }
        if self.memory.is_some_and(|limit| (limit.in_use)() > limit.bytes) {
            return Err(Stop::Memory);
        }
        if let Some(stop) = self.watch.and_then(|watch| watch()) {
            return Err(stop);
        }
        self.let_rival_work()?;
        if self.steps > self.step_limit || self.is_lost() {
            return Err(Stop::Steps);
        }
        self.next_check =
            self.steps.saturating_add(STEPS_BETWEEN_CHECKS).min(self.step_limit.saturating_add(1));
        Ok(())
    }

    fn is_lost(&self) -> bool {
        self.race.as_ref().is_some_and(|race| race.is_lost)
    }

    fn let_rival_work(&mut self) -> Result<(), Stop> {
        let Some(mut race) =
            self.race.take_if(|race| !race.is_lost && self.steps >= race.next_turn)
        else {
            return Ok(());
        };
        let (start, own_limit) =
            (self.steps, std::mem::replace(&mut self.step_limit, race.step_limit));
        let turn = race.rival.lock().unwrap_or_else(PoisonError::into_inner).take_turn(self);
        self.step_limit = own_limit.saturating_add(self.steps - start).min(race.step_limit);
        race.is_lost = turn == Ok(None);
        race.next_turn = self.steps.saturating_add(turn.unwrap_or(None).unwrap_or(0));
        self.race = Some(race);
        self.next_check = 0;
        turn.map(drop)
    }

    /// Runs `work` in turns with `rival`, which starts. `Ok(None)` says that the rival was done first.
    #[doc(hidden)]
    pub fn race<T>(
        &mut self,
        rival: Arc<Mutex<dyn Rival>>,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.race.replace(Race {
            rival,
            next_turn: 0,
            step_limit: self.step_limit,
            is_lost: false,
        });
        let result = self.check().and_then(|()| work(self));
        let is_lost = self.is_lost();
        self.race = outer;
        if is_lost { Ok(None) } else { result.map(Some) }
    }

    /// Runs `work` for at most `steps` more steps. `Ok(None)` says that it needed more.
    pub fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.step_limit;
        self.step_limit = outer.min(self.steps.saturating_add(steps));
        self.next_check = 0;
        let result = work(self);
        self.step_limit = outer;
        match result {
            Err(Stop::Steps) if self.steps <= outer && !self.is_lost() => Ok(None),
            other => other.map(Some),
        }
    }
}
