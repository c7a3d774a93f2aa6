//! What the driver tells the thread that deals with Slurm.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::scheduler::Scheduler;

/// What further workers could do.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    /// The runs that could start now, and have no slot.
    pub waiting: usize,
    /// The sweep's jobs whose workers are connected. It is counted together with `waiting`, or a
    /// run that has just got its worker would be taken to need another.
    pub at_work: usize,
    /// Some worker, on Slurm or not, is making a run.
    pub is_working: bool,
    /// Every run that remains is being made.
    pub is_winding_down: bool,
}

impl Demand {
    pub(crate) fn of(scheduler: &Scheduler, at_work: usize) -> Self {
        Demand {
            waiting: scheduler.waiting(),
            at_work,
            is_working: scheduler.running() > 0,
            is_winding_down: scheduler.is_winding_down(),
        }
    }
}

/// What the worker of one job has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Story {
    /// `None` until it is let in.
    pub slots: Option<u32>,
    pub is_connected: bool,
    pub has_results: bool,
    /// It was let go for want of work.
    pub was_released: bool,
    /// It was sent away because it can make no run, or no further one.
    pub was_unfit: bool,
}

#[derive(Default)]
pub(super) struct News {
    pub demand: Demand,
    /// By the number of the job.
    pub stories: BTreeMap<String, Story>,
    /// Some job has had its first result since this was last cleared.
    pub has_fresh_results: bool,
    /// The numbers of the jobs that are the sweep's.
    pub own_jobs: BTreeSet<String>,
}

#[derive(Clone, Default)]
pub(super) struct SharedNews(Arc<Mutex<News>>);

impl SharedNews {
    pub(super) fn get(&self) -> MutexGuard<'_, News> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
