//! Keeps pilot workers in Slurm's queue. It has its own thread, because Slurm's commands can take long.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::Submission;
use super::queue::{Listing, Queue};
use crate::Error;

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// The sweep stops after this many failed calls in a row, unless it still has jobs.
const FAILED_CALLS: u32 = 5;
/// Likewise for rounds of workers that ended without joining.
const FRUITLESS_ROUNDS: u32 = 3;

/// What the driver knows.
struct News {
    joined: BTreeSet<String>,
    runs_left: usize,
    stopping: bool,
}

#[derive(Clone)]
struct SharedNews(Arc<Mutex<News>>);

impl SharedNews {
    fn get(&self) -> MutexGuard<'_, News> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct SlurmWorkers {
    news: SharedNews,
    wake: mpsc::Sender<()>,
    thread: JoinHandle<Result<(), Error>>,
}

impl SlurmWorkers {
    pub(crate) fn start(
        dir: &Path,
        submission: Submission,
        likely_cause: String,
        runs_left: usize,
    ) -> Self {
        let news = SharedNews(Arc::new(Mutex::new(News {
            joined: BTreeSet::new(),
            runs_left,
            stopping: false,
        })));
        let (wake, woken) = mpsc::channel();
        let mut pilots = Pilots {
            queue: Queue::new(dir),
            submission,
            likely_cause,
            news: news.clone(),
            jobs: BTreeMap::new(),
            fruitless_rounds: 0,
            warned: false,
            reasons_told: BTreeSet::new(),
        };
        SlurmWorkers { news, wake, thread: std::thread::spawn(move || pilots.keep_up(&woken)) }
    }

    pub(crate) fn joined(&self, job: &str) {
        self.news.get().joined.insert(job.into());
    }

    /// A worker has left, so the queue is worth a look.
    pub(crate) fn wake(&self) {
        let _ = self.wake.send(());
    }

    pub(crate) fn set_runs_left(&self, runs: usize) {
        self.news.get().runs_left = runs;
    }

    pub(crate) fn has_given_up(&self) -> bool {
        self.thread.is_finished()
    }

    /// Submits no more, and says why it had given up, if it had. The jobs stay.
    pub(crate) fn stop(self) -> Result<(), Error> {
        self.news.get().stopping = true;
        drop(self.wake);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

struct Pilots {
    queue: Queue,
    submission: Submission,
    /// Why nodes might not reach the coordinator.
    likely_cause: String,
    news: SharedNews,
    /// The jobs in the queue, with the time at which each was first seen running.
    jobs: BTreeMap<String, Option<Instant>>,
    fruitless_rounds: u32,
    warned: bool,
    /// Some reasons to wait never pass, such as `PartitionTimeLimit`, so the user hears of each once.
    reasons_told: BTreeSet<String>,
}

impl Pilots {
    fn keep_up(&mut self, woken: &mpsc::Receiver<()>) -> Result<(), Error> {
        self.queue.prepare(&self.submission.worker_arguments)?;
        let (mut pause, mut failed_calls) = (SHORTEST_PAUSE, 0);
        loop {
            let round = match self.queue.list() {
                Ok(listed) => self.review(listed).map(|()| self.submit())?,
                Err(message) => Err(message),
            };
            failed_calls = if round.is_ok() { 0 } else { failed_calls + 1 };
            pause = match round {
                Ok(0) => LONGEST_PAUSE.min(pause.mul_f32(1.3)),
                Ok(_) => SHORTEST_PAUSE * (1 << self.fruitless_rounds.min(5)),
                Err(message) if failed_calls >= FAILED_CALLS && self.jobs.is_empty() => {
                    return Err(Error::Slurm(message));
                }
                Err(message) => {
                    let pause = SHORTEST_PAUSE * (1 << (failed_calls - 1).min(8));
                    tracing::warn!("{message}. Trying again in {} s", pause.as_secs());
                    pause
                }
            };
            // Workers that leave together cause one look at the queue, not one each.
            let started = Instant::now();
            while let Some(left) = pause.checked_sub(started.elapsed()) {
                match woken.recv_timeout(left) {
                    Ok(()) if failed_calls == 0 => pause = SHORTEST_PAUSE,
                    Ok(()) | Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                }
            }
        }
    }

    /// Takes note of the jobs that have started or ended, and of those that do not join.
    fn review(&mut self, mut listed: BTreeMap<String, Listing>) -> Result<(), Error> {
        listed.retain(|_, listing| listing.state != "COMPLETING");
        let joined = self.news.get().joined.clone();
        let ended: Vec<String> = self
            .jobs
            .extract_if(.., |job, _| !listed.contains_key(job))
            .map(|(job, _)| job)
            .collect();
        for (job, Listing { state, reason }) in listed {
            if state == "PENDING" && reason != "None" && self.reasons_told.insert(reason.clone()) {
                tracing::info!("Slurm job {job} is waiting, for the reason {reason}");
            }
            let running_since = self.jobs.entry(job).or_default();
            *running_since =
                (state == "RUNNING").then(|| running_since.unwrap_or_else(Instant::now));
        }
        let cause = &self.likely_cause;
        let late = |since: &Option<Instant>| {
            since.is_some_and(|since| since.elapsed() > self.submission.time_to_join)
        };
        if let Some((job, _)) =
            self.jobs.iter().find(|(job, since)| late(since) && !joined.contains(*job))
            && !std::mem::replace(&mut self.warned, true)
        {
            tracing::warn!(
                "Slurm job {job} is running but has not connected. {cause}. {}",
                self.queue.last_words(job)
            );
        }
        if ended.iter().any(|job| joined.contains(job)) {
            self.fruitless_rounds = 0;
        } else if let Some(job) = ended.last() {
            self.fruitless_rounds += 1;
            let last_words = self.queue.last_words(job);
            if self.fruitless_rounds >= FRUITLESS_ROUNDS
                && !self.jobs.keys().any(|job| joined.contains(job))
            {
                return Err(Error::SlurmWorkers { last_words, cause: cause.clone() });
            }
            tracing::warn!("Slurm job {job} ended without joining the sweep. {last_words}");
        }
        Ok(())
    }

    /// Returns the number of new jobs.
    fn submit(&mut self) -> Result<usize, String> {
        let wanted =
            self.submission.workers.min(self.news.get().runs_left.div_ceil(self.submission.slots));
        let before = self.jobs.len();
        while self.jobs.len() < wanted && !self.news.get().stopping {
            let job = self.queue.submit(&self.submission.sbatch_arguments)?;
            tracing::info!("submitted a worker as Slurm job {job}");
            self.jobs.insert(job, None);
        }
        Ok(self.jobs.len() - before)
    }
}
