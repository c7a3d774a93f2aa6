//! Keeps workers in Slurm's queue. It has its own thread, because Slurm's commands can take long.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::news::{Demand, SharedNews, Story};
use super::pilots::Pilots;
use super::queue::{Deadline, Queue, stop_calls};
use super::submission::Submission;
use crate::Error;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// After a failed call, the pause doubles this often. It stays short, because a place under a limit
/// on submitted jobs can become free at any time.
const DOUBLINGS: u32 = 3;
/// The sweep stops after this many failed calls in a row, unless it still has jobs.
const FAILED_CALLS: u32 = 5;

pub(crate) struct SlurmWorkers {
    news: SharedNews,
    deadline: Deadline,
    wake: mpsc::Sender<()>,
    thread: JoinHandle<Result<(), Error>>,
}

impl SlurmWorkers {
    /// `likely_cause` says why nodes might not reach the coordinator.
    pub(crate) fn start(
        dir: &Path,
        submission: Submission,
        likely_cause: String,
        demand: Demand,
    ) -> Result<Self, Error> {
        let (news, queue) = (SharedNews::default(), Queue::new(dir, &submission.clusters));
        news.get().demand = demand;
        let ((wake, woken), deadline) = (mpsc::channel(), queue.deadline.clone());
        let pilots = Pilots::new(queue, submission, likely_cause, news.clone());
        let thread = std::thread::Builder::new().spawn(move || keep_up(pilots, &woken));
        let thread = thread.map_err(forew_worker::Error::cannot("start a thread"))?;
        Ok(SlurmWorkers { news, deadline, wake, thread })
    }

    /// Is this the number of one of the sweep's jobs?
    pub(crate) fn has(&self, job: &str) -> bool {
        self.news.get().own_jobs.contains(job)
    }

    pub(crate) fn tell(&self, job: &str, change: impl FnOnce(&mut Story)) {
        let mut news = self.news.get();
        let story = news.stories.entry(job.into()).or_default();
        let had_results = story.has_results;
        change(story);
        if !story.is_connected {
            let _ = self.wake.send(());
        }
        news.has_fresh_results |= story.has_results && !had_results;
    }

    pub(crate) fn set_demand(&self, demand: Demand) {
        let before = std::mem::replace(&mut self.news.get().demand, demand);
        if (before.waiting == 0 && demand.waiting > 0)
            || demand.is_winding_down != before.is_winding_down
        {
            let _ = self.wake.send(());
        }
    }

    pub(crate) fn has_given_up(&self) -> bool {
        self.thread.is_finished()
    }

    /// Submits no more, and says why it had given up, if it had. The jobs stay.
    pub(crate) fn stop(self) -> Result<(), Error> {
        stop_calls(&self.deadline);
        drop(self.wake);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Slurm names such a limit as in `QOSMaxSubmitJobPerUserLimit` or `AssocGrpSubmitJobsLimit`.
fn is_submit_limit(message: &str) -> bool {
    message.contains("MaxSubmit") || message.contains("GrpSubmit")
}

fn keep_up(mut pilots: Pilots, woken: &mpsc::Receiver<()>) -> Result<(), Error> {
    pilots.prepare()?;
    let (mut pause, mut failed_calls) = (SHORTEST_PAUSE, 0);
    loop {
        let round = pilots.look()?;
        failed_calls = if round.is_ok() { 0 } else { failed_calls + 1 };
        pause = match round {
            _ if pilots.is_stopping() => return Ok(()),
            Ok(0) => LONGEST_PAUSE.min(pause.mul_f32(1.3)).min(pilots.time_to_next_submission()),
            Ok(_) => SHORTEST_PAUSE,
            Err(message)
                if failed_calls >= FAILED_CALLS
                    && !pilots.has_jobs()
                    && !is_submit_limit(&message) =>
            {
                return Err(Error::Slurm(message));
            }
            Err(message) => {
                let pause = SHORTEST_PAUSE * (1 << (failed_calls - 1).min(DOUBLINGS));
                if failed_calls <= FAILED_CALLS || failed_calls.is_power_of_two() {
                    tracing::warn!("{message}. Trying again in {} s", pause.as_secs());
                }
                pause
            }
        };
        // Workers that leave together cause one look at the queue, not one each.
        let started = Instant::now();
        while let Some(left) = pause.checked_sub(started.elapsed()) {
            match woken.recv_timeout(left) {
                Ok(()) => pause = SHORTEST_PAUSE,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }
}
