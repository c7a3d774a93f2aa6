//! One budget of steps, time and memory, which every long loop charges.
//!
//! A *step* is a unit of work. Steps are counted the same on every machine, so whatever is decided
//! by them can be repeated. The clock and the memory gauge only ever end the work.

mod race;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use race::Race;
pub use race::Rival;

/// Why the work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The deadline has passed.
    #[error("the time limit was reached")]
    Time,
    /// The gauge reads more than the limit.
    #[error("the memory limit was reached")]
    Memory,
    /// The count of steps has passed the limit.
    #[error("the step limit was reached")]
    Steps,
}

/// The clock and the memory gauge are read once in this many steps.
const STEPS_BETWEEN_CHECKS: u64 = 2048;

/// The steps that some work has taken, and the limits that end it.
#[derive(Clone, Debug)]
pub struct Budget {
    steps: u64,
    /// The count of steps at which the limits are next looked at.
    next_check: u64,
    step_limit: u64,
    deadline: Option<Instant>,
    memory: Option<MemoryLimit>,
    watch: Option<fn() -> Option<Stop>>,
    race: Option<Race>,
}

#[derive(Clone, Copy, Debug)]
struct MemoryLimit {
    bytes: u64,
    in_use: fn() -> u64,
}

impl Budget {
    /// Counts steps, and never ends the work.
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
        if self.steps > self.step_limit || self.has_lost_race() {
            return Err(Stop::Steps);
        }
        self.next_check =
            self.steps.saturating_add(STEPS_BETWEEN_CHECKS).min(self.step_limit.saturating_add(1));
        Ok(())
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
            Err(Stop::Steps) if self.steps <= outer && !self.has_lost_race() => Ok(None),
            other => other.map(Some),
        }
    }
}
