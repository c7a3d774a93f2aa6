//! Work that can be put down between two of its items, so that `auto` can give others a turn.

use forew_logic::{Budget, Stop};

/// The count of steps at which work should hand back.
pub(crate) type Pause = u64;

/// The result does not depend on where the work was paused. After an error it cannot go on.
pub(crate) trait Pausable: Sized {
    type Output;

    /// Does one item of the work. `false` says that there was none left.
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop>;

    /// Puts the result together, once no item is left.
    fn conclude(self, budget: &mut Budget) -> Result<Self::Output, Stop>;

    /// Works until `pause`, and says whether all items are done.
    fn resume(&mut self, pause: Pause, budget: &mut Budget) -> Result<bool, Stop> {
        while budget.steps() < pause {
            if !self.advance(budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Does all that is left.
    fn finish(mut self, budget: &mut Budget) -> Result<Self::Output, Stop> {
        while self.advance(budget)? {}
        self.conclude(budget)
    }
}
