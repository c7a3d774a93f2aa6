//! The sweep's jobs in Slurm's queue: how many to have, and what to make of one that ends.
//!
//! A job that ends without a result is a setback. Its node is avoided, and the next submission
//! waits twice as long as the last. Setbacks stop the sweep only if no worker is making a run.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::news::{Demand, SharedNews, Story};
use super::queue::{JobId, Listing, Queue};
use super::submission::Submission;
use crate::Error;

/// The sweep may stop when the setbacks since the last result weigh this much.
const MOST_WEIGHT: u32 = 9;
/// The weight of a job that never got in, or could make no run.
const FAILED: u32 = 3;
/// The weight of one that was lost at work, which pre-emption or its run may have caused.
const LOST: u32 = 1;
const LONGEST_DELAY: Duration = Duration::from_secs(300);
/// The reasons to wait that avoided nodes may cause for good.
const NO_NODES: [&str; 4] =
    ["BadConstraints", "PartitionConfig", "PartitionNodeLimit", "ReqNodeNotAvail"];

#[derive(Default)]
struct Pilot {
    /// `None` for a job of an earlier coordinator.
    submitted: Option<Instant>,
    running_since: Option<Instant>,
    node: Option<String>,
    avoids_nodes: bool,
}

pub(super) struct Pilots {
    queue: Queue,
    submission: Submission,
    /// Why nodes might not reach the coordinator.
    likely_cause: String,
    news: SharedNews,
    jobs: BTreeMap<JobId, Pilot>,
    /// Slurm may go on listing these for a while.
    cancelled: BTreeSet<JobId>,
    /// The folder has had no jobs, so any at the first look belong to one that was deleted.
    is_fresh: bool,
    /// The nodes to avoid, each since when.
    bad_nodes: BTreeMap<String, Instant>,
    setbacks: u32,
    weight: u32,
    next_submission: Instant,
    /// What the user hears only once. Some reasons to wait never pass, such as
    /// `PartitionTimeLimit`.
    told: BTreeSet<String>,
}

impl Pilots {
    pub fn new(
        queue: Queue,
        submission: Submission,
        likely_cause: String,
        news: SharedNews,
    ) -> Self {
        let (jobs, cancelled, bad_nodes, setbacks, weight, told) = Default::default();
        let (is_fresh, next_submission) = (!queue.may_have_jobs(), Instant::now());
        Pilots {
            queue,
            submission,
            likely_cause,
            news,
            jobs,
            cancelled,
            is_fresh,
            bad_nodes,
            setbacks,
            weight,
            next_submission,
            told,
        }
    }

    pub fn prepare(&self) -> Result<(), Error> {
        Ok(self.queue.prepare(&self.submission.worker_arguments)?)
    }

    pub fn has_jobs(&self) -> bool {
        !self.jobs.is_empty()
    }

    pub fn is_stopping(&self) -> bool {
        self.queue.deadline.get().is_some()
    }

    pub fn time_to_next_submission(&self) -> Duration {
        self.next_submission.checked_duration_since(Instant::now()).unwrap_or(Duration::MAX)
    }

    /// Looks at the queue and mends it. The inner result is the number of new jobs, or the words of
    /// a call that failed.
    pub fn look(&mut self) -> Result<Result<usize, String>, Error> {
        let listed = match self.queue.list() {
            Ok(listed) => listed,
            Err(message) => return Ok(Err(message)),
        };
        if std::mem::take(&mut self.news.get().has_fresh_results) {
            (self.setbacks, self.weight) = (0, 0);
        }
        let ended = self.take_note(&listed);
        self.review(ended, &listed)?;
        self.cancel_the_useless(&listed);
        Ok(self.submit())
    }

    fn story(&self, job: &JobId) -> Story {
        self.news.get().stories.get(&job.number).copied().unwrap_or_default()
    }

    /// Follows the jobs that are listed, and returns those that have ended.
    fn take_note(&mut self, listed: &BTreeMap<JobId, Listing>) -> Vec<(JobId, Pilot)> {
        let are_strays = std::mem::take(&mut self.is_fresh);
        for (job, listing) in listed {
            let Listing { state, reason, node } = listing;
            if self.cancelled.contains(job) || (listing.has_ended() && !self.jobs.contains_key(job))
            {
                continue;
            } else if are_strays {
                self.cancel(job, "it belongs to an earlier folder of this name");
                continue;
            }
            if state == "PENDING" && reason != "None" && self.told.insert(reason.clone()) {
                tracing::info!("Slurm job {} is waiting, for the reason {reason}", job.number);
            }
            self.news.get().own_jobs.insert(job.number.clone());
            let pilot = self.jobs.entry(job.clone()).or_default();
            pilot.node = node.clone().or(pilot.node.take());
            pilot.running_since =
                (state == "RUNNING").then(|| pilot.running_since.unwrap_or_else(Instant::now));
        }
        self.jobs.extract_if(.., |job, _| listed.get(job).is_none_or(Listing::has_ended)).collect()
    }

    /// Jobs that end between two looks are one setback.
    fn review(
        &mut self,
        ended: Vec<(JobId, Pilot)>,
        listed: &BTreeMap<JobId, Listing>,
    ) -> Result<(), Error> {
        let mut worst = None;
        for (job, pilot) in ended {
            let story = self.story(&job);
            if story.has_results || story.was_released {
                continue;
            }
            let has_joined = story.slots.is_some() || story.was_unfit;
            let place =
                pilot.node.as_ref().map(|node| format!(" on the node {node}")).unwrap_or_default();
            let what = if has_joined { "a result" } else { "joining the sweep" };
            let last_words = self.queue.last_words(&job);
            tracing::warn!("Slurm job {}{place} ended without {what}. {last_words}", job.number);
            let was_ended =
                listed.get(&job).is_some_and(|it| ["CANCELLED", "PREEMPTED"].contains(&&*it.state));
            if was_ended || self.blame_node(&pilot) {
                let weight = if has_joined && !story.was_unfit { LOST } else { FAILED };
                worst = worst.max(Some((weight, has_joined, last_words)));
            }
        }
        let Some((weight, has_joined, last_words)) = worst else { return Ok(()) };
        self.weight += weight;
        self.next_submission =
            Instant::now() + LONGEST_DELAY.min(Duration::from_secs(1 << self.setbacks.min(16)));
        self.setbacks += 1;
        match (self.weight >= MOST_WEIGHT && !self.news.get().demand.is_working, has_joined) {
            (false, _) => Ok(()),
            (true, true) => Err(Error::SlurmFruitless { last_words }),
            (true, false) => {
                Err(Error::SlurmWorkers { cause: self.cause(&last_words), last_words })
            }
        }
    }

    /// Avoids the job's node from now on. False if that is no news, since the job was submitted
    /// before the node was first found bad.
    fn blame_node(&mut self, pilot: &Pilot) -> bool {
        let Some(node) = &pilot.node else { return true };
        let known_since = self.bad_nodes.get(node).copied();
        self.bad_nodes.entry(node.clone()).or_insert_with(Instant::now);
        known_since.is_none_or(|since| pilot.submitted.is_some_and(|submitted| submitted > since))
    }

    /// Advice for a job that has not joined, as far as its log supports any.
    fn cause(&self, last_words: &str) -> String {
        if last_words.contains("GLIBC_") {
            "The nodes have an older C library than this binary needs: use a static build".into()
        } else if last_words.contains("coordinator at") {
            self.likely_cause.clone()
        } else {
            "Mend that, then run the same command to resume".into()
        }
    }

    fn cancel_the_useless(&mut self, listed: &BTreeMap<JobId, Listing>) {
        let is_winding_down = self.news.get().demand.is_winding_down;
        for (job, listing) in listed {
            let Some(pilot) = self.jobs.get(job).filter(|_| self.story(job).slots.is_none()) else {
                continue;
            };
            let is_late =
                pilot.running_since.is_some_and(|it| it.elapsed() > self.submission.time_to_join);
            if is_winding_down {
                self.cancel(job, "there is no run left for it");
            } else if pilot.avoids_nodes && NO_NODES.iter().any(|it| listing.reason.starts_with(it))
            {
                self.bad_nodes.clear();
                self.cancel(job, "it can run only on a node that it avoids");
            } else if is_late && pilot.submitted.is_none() {
                self.cancel(job, "an earlier coordinator has submitted it, and it does not join");
            } else if is_late && self.told.insert("late".into()) {
                let last_words = self.queue.last_words(job);
                let (number, cause) = (&job.number, &self.likely_cause);
                tracing::warn!(
                    "Slurm job {number} is running but has not connected. {cause}. {last_words}"
                );
            }
        }
    }

    /// If that fails, the end of the sweep tries again.
    fn cancel(&mut self, job: &JobId, why: &str) {
        match self.queue.cancel(job) {
            Ok(()) => tracing::info!("cancelled Slurm job {}: {why}", job.number),
            Err(message) => tracing::warn!("cannot cancel Slurm job {}: {message}", job.number),
        }
        self.jobs.remove(job);
        self.cancelled.insert(job.clone());
    }

    /// The jobs at work, and as many more as the waiting runs can use.
    fn wanted(&self) -> usize {
        let slots = self.jobs.keys().filter_map(|job| self.story(job).slots).max();
        let slots = slots.unwrap_or(self.submission.slots);
        let Demand { waiting, at_work, .. } = self.news.get().demand;
        let more = waiting.div_ceil(slots.max(1) as usize);
        self.submission.workers.min(at_work + more)
    }

    /// Returns the number of new jobs.
    fn submit(&mut self) -> Result<usize, String> {
        let before = self.jobs.len();
        while self.jobs.len() < self.wanted()
            && Instant::now() >= self.next_submission
            && !self.is_stopping()
        {
            let avoided: Vec<&str> = self.bad_nodes.keys().map(String::as_str).collect();
            let (submitted, avoids_nodes) = (Some(Instant::now()), !avoided.is_empty());
            let job = match self.queue.submit(&self.submission.sbatch_arguments(&avoided)) {
                // There is no other node, so those must do.
                Err(message) if avoids_nodes && message.to_lowercase().contains("node") => {
                    self.bad_nodes.clear();
                    continue;
                }
                result => result?,
            };
            let not_on = if avoids_nodes {
                format!(", to avoid {}", avoided.join(", "))
            } else {
                String::new()
            };
            tracing::info!("submitted a worker as Slurm job {}{not_on}", job.number);
            self.news.get().own_jobs.insert(job.number.clone());
            self.jobs.insert(job, Pilot { submitted, avoids_nodes, ..Pilot::default() });
        }
        Ok(self.jobs.len() - before)
    }
}
