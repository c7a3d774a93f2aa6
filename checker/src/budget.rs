//! The count of steps, by which a check bounds its effort and its caller can end it.

/// The steps that one part of a check may take: some seconds.
pub(crate) const MAX_STEPS: u64 = 400_000_000;

/// The work was ended early. Outside this crate, it means that the caller's meter refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stop;

/// Counts steps, each of some tens of nanoseconds.
pub struct Budget<'a> {
    meter: &'a mut dyn FnMut(usize) -> bool,
    is_refused: bool,
    steps: u64,
    limit: u64,
}

impl<'a> Budget<'a> {
    /// `meter` is told of all steps, and says whether the work may go on.
    pub fn new(meter: &'a mut dyn FnMut(usize) -> bool) -> Self {
        Budget { meter, is_refused: false, steps: 0, limit: u64::MAX }
    }

    pub(crate) fn charge(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.saturating_add(steps as u64);
        self.is_refused |= !(self.meter)(steps);
        if self.is_refused || self.steps > self.limit { Err(Stop) } else { Ok(()) }
    }

    /// Runs `work` for at most `steps` more steps. `Ok(None)` says that it needed more.
    pub(crate) fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.limit;
        self.limit = outer.min(self.steps.saturating_add(steps));
        let result = work(self);
        self.limit = outer;
        match result {
            Err(Stop) if !self.is_refused && self.steps <= outer => Ok(None),
            other => other.map(Some),
        }
    }
}
