//! What goes into the scheduler, and what comes out.

use std::time::Duration;

use forew_store::Status;

/// Names one stay of a worker. One that comes back has a new id.
pub(crate) type WorkerId = u64;

/// What a run needs of its worker. A worker with one skill also has those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skill {
    /// All that `forew.v1` can express.
    Decide,
    AnyTask,
    Tools,
}

impl Skill {
    pub(crate) const ALL: [Skill; 3] = [Skill::Decide, Skill::AnyTask, Skill::Tools];
}

/// What a worker brings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub slots: u32,
    pub skill: Skill,
    /// How long it can stay.
    pub allocation: Option<Duration>,
    /// It holds cores that others wait for, and a new one can be had.
    pub is_borrowed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Departure {
    Goodbye,
    Died,
    Silent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Joined(Offer),
    Heard,
    Finished {
        run: u32,
        status: Status,
    },
    /// The run's process was killed from outside.
    Killed {
        run: u32,
    },
    /// The worker could not start the run, and has one slot less.
    Declined {
        run: u32,
    },
    Left(Departure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dismissal {
    /// No further job fits into its allocation.
    OutOfTime,
    /// It has no slot left.
    Unfit,
    /// It is borrowed, and there is nothing for it to do.
    Idle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Assign {
        worker: WorkerId,
        run: u32,
    },
    /// The result in the event counts. Without this action it is a duplicate.
    Record {
        worker: WorkerId,
        run: u32,
        attempt: u32,
    },
    Crash {
        worker: WorkerId,
        run: u32,
        attempt: u32,
    },
    Skip {
        run: u32,
        /// The result that an earlier config has left for it.
        instead_of: Option<Status>,
    },
    /// The worker is gone, and may join again. This is the last action that names it.
    Forget {
        worker: WorkerId,
        departure: Departure,
    },
    /// The worker is to end. This is the last action that names it.
    Dismiss {
        worker: WorkerId,
        why: Dismissal,
    },
}
