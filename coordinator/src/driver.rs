//! The loop around the scheduler: it feeds it the workers' notices, and carries out its actions.

use std::sync::Arc;
use std::time::{Duration, Instant};

use forew_proto::{Hello, Outcome, Welcome, to_worker};
use forew_store::{Folder, Host, Manifest, Status};
use forew_worker::Signals;
use tokio::time::MissedTickBehavior;

use crate::audit::Audit;
use crate::jobs::Jobs;
use crate::launch::{LocalWorkers, SlurmWorkers};
use crate::recorder::{Batch, Durable, Queue};
use crate::roster::{self, Member, Roster};
use crate::scheduler::{Action, Departure, Event, Scheduler, Timing, WorkerId};
use crate::service::{Notice, Notices, Outbox};
use crate::{Error, Progress};

const LONGEST_TICK: Duration = Duration::from_millis(250);
/// Heartbeats, and at least as many ticks, in the time that a worker may be silent.
const BEATS: u32 = 5;

pub(crate) struct Driver<'a> {
    pub folder: &'a Folder,
    pub manifest: Manifest,
    pub jobs: Arc<Jobs>,
    pub timing: Timing,
    pub scheduler: Scheduler,
    pub audit: &'a mut Audit,
    pub progress: &'a mut Progress,
    pub on_progress: &'a mut dyn FnMut(&Progress),
    pub queue: Queue,
    pub local: LocalWorkers,
    pub slurm: Option<SlurmWorkers>,
    pub roster: Roster,
    pub pace: Pace,
}

/// What this coordinator has achieved with the slots that it has had.
pub(crate) struct Pace {
    started: Instant,
    last_tick: Instant,
    slot_seconds: f64,
    runs: u64,
    machines_written: usize,
}

impl Pace {
    pub(crate) fn new() -> Self {
        let now = Instant::now();
        Pace { started: now, last_tick: now, slot_seconds: 0.0, runs: 0, machines_written: 0 }
    }
}

impl Driver<'_> {
    /// Works until each run is on the disk, then ends the workers. Returns whether it was interrupted before.
    pub(crate) async fn run(
        mut self,
        notices: Notices,
        mut durable: Durable,
        signals: Signals,
    ) -> Result<bool, Error> {
        let interrupted = self.work(notices, &mut durable, signals).await;
        let slurm = self.slurm.take().map_or(Ok(()), SlurmWorkers::stop);
        let reason = if self.scheduler.unsettled() == 0 {
            "the sweep is done"
        } else {
            "the sweep was stopped"
        };
        let connected = !self.roster.is_empty();
        std::mem::take(&mut self.roster).into_values().for_each(|member| member.dismiss(reason));

        // Closing the queue ends the recorder once it has written all.
        self.queue = tokio::sync::mpsc::channel(1).0;
        while let Some(batch) = durable.recv().await {
            self.count(batch?);
        }
        let published = self.publish();
        self.local.stop().await;
        if connected {
            // The dismissals go out only while the runtime runs. A worker that misses one finds the access file marked.
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        slurm.and(published).and(interrupted)
    }

    async fn work(
        &mut self,
        mut notices: Notices,
        durable: &mut Durable,
        mut signals: Signals,
    ) -> Result<bool, Error> {
        let mut ticks = tokio::time::interval(LONGEST_TICK.min(self.timing.silence / BEATS));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        self.act(None).await;
        while self.scheduler.unsettled() > 0
            && !self.slurm.as_ref().is_some_and(SlurmWorkers::has_given_up)
        {
            tokio::select! {
                biased;
                () = signals.stop_requested() => return Ok(true),
                Some(batch) = durable.recv() => self.count(batch?),
                _ = ticks.tick() => {
                    self.scheduler.tick(self.pace.started.elapsed());
                    self.act(None).await;
                    self.local.replenish()?;
                    self.publish()?;
                }
                Some((worker, notice)) = notices.recv() => self.hear(worker, notice).await,
            }
        }
        Ok(false)
    }

    async fn hear(&mut self, worker: WorkerId, notice: Notice) {
        let mut reported = None;
        let event = match notice {
            Notice::Hello(hello, outbox) => self.admit(worker, &hello, outbox),
            Notice::Heartbeat => Event::Heard,
            Notice::Left(departure) => Event::Left(departure),
            Notice::Report(report) => {
                match Jobs::status(reported.insert(report.outcome.unwrap_or_default())) {
                    Some(status) => Event::Finished { run: report.run, status },
                    None => Event::Killed { run: report.run },
                }
            }
        };
        self.scheduler.handle(self.pace.started.elapsed(), worker, event);
        self.act(reported).await;
    }

    fn admit(&mut self, worker: WorkerId, hello: &Hello, outbox: Outbox) -> Event {
        let member = Member::new(hello, outbox);
        if hello.build != self.manifest.build {
            member.refuse(format!(
                "it is build {}, and the sweep runs build {}. Timings of different builds are not comparable: start \
                 the worker from the coordinator's binary, or a copy of it",
                hello.build, self.manifest.build
            ));
            return Event::Left(Departure::Goodbye);
        }
        if !self.local.includes(hello) {
            tracing::info!("worker {} joined with {} slots", member.machine.worker, hello.slots);
        }
        let heartbeat_seconds = (self.timing.silence / BEATS).as_secs_f64();
        member.send(to_worker::Message::Welcome(Welcome { heartbeat_seconds }));
        self.roster.insert(worker, member);
        let Hello { host, cpu_model, build, .. } = hello.clone();
        self.manifest.machines.insert(Host { host, cpu_model, build });
        let allocation =
            hello.seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        if let (Some(slurm), Some(job)) = (&self.slurm, &hello.slurm_job)
            && allocation.is_none_or(|left| left > self.timing.longest_job)
        {
            slurm.joined(job);
        }
        Event::Joined { slots: hello.slots, allocation }
    }

    /// `reported` is the outcome that came with the last event.
    async fn act(&mut self, mut reported: Option<Outcome>) {
        for action in self.scheduler.take_actions() {
            match action {
                Action::Assign { worker, run } => {
                    self.roster[&worker].send(to_worker::Message::Job(self.jobs.job(run)))
                }
                Action::Record { worker, run, attempt } => {
                    self.record(worker, run, attempt, reported.take().unwrap_or_default()).await;
                }
                Action::Crash { worker, run, attempt } => {
                    let last = reported.take().and_then(|outcome| outcome.message);
                    let last = last.as_deref().unwrap_or("its worker died");
                    let message =
                        Some(format!("given up after {attempt} attempts; in the last, {last}"));
                    let outcome = Outcome {
                        status: forew_proto::Status::Crash.into(),
                        message,
                        ..Outcome::default()
                    };
                    self.record(worker, run, attempt, outcome).await;
                }
                Action::Skip { .. } => self.progress.count(Status::Skipped),
                Action::Forget { worker, departure } => {
                    let Some(member) = self.remove(worker) else { continue };
                    let name = &member.machine.worker;
                    match departure {
                        Departure::Goodbye => tracing::info!("worker {name} left"),
                        Departure::Died => {
                            tracing::warn!("lost worker {name}; its jobs go to others")
                        }
                        Departure::Silent => {
                            tracing::warn!("worker {name} has gone silent; its jobs go to others")
                        }
                    }
                }
                Action::Dismiss { worker } => {
                    let Some(member) = self.remove(worker) else { continue };
                    let needed = self.timing.longest_job.as_secs_f64().ceil();
                    let reason = format!(
                        "its allocation is too short for another run, which may take {needed} s"
                    );
                    tracing::info!("dismissed worker {}: {reason}", member.machine.worker);
                    member.dismiss(&reason);
                }
            }
        }
    }

    fn remove(&mut self, worker: WorkerId) -> Option<Member> {
        let member = self.roster.remove(&worker)?;
        self.slurm.iter().filter(|_| member.on_slurm).for_each(SlurmWorkers::wake);
        Some(member)
    }

    async fn record(&mut self, worker: WorkerId, run: u32, attempt: u32, outcome: Outcome) {
        let record = self.jobs.record(run, outcome, self.roster[&worker].machine.clone(), attempt);
        // A recorder that has ended has sent its error.
        let _ = self.queue.send((run, record)).await;
    }

    /// A result counts once it is on the disk.
    fn count(&mut self, (runs, records): Batch) {
        for (run, record) in runs.into_iter().zip(&records) {
            self.pace.runs += 1;
            self.progress.count(record.status);
            self.audit.see(run, record.into(), record.message.as_deref());
        }
    }

    fn publish(&mut self) -> Result<(), Error> {
        let (progress, pace) = (&mut *self.progress, &mut self.pace);
        progress.workers = roster::states(&self.roster, &self.scheduler);
        let slots = progress.workers.iter().map(|worker| f64::from(worker.slots)).sum::<f64>();
        let busy = progress.workers.iter().map(|worker| f64::from(worker.running)).sum::<f64>();
        pace.slot_seconds +=
            busy * std::mem::replace(&mut pace.last_tick, Instant::now()).elapsed().as_secs_f64();
        let rounds = (slots > 0.0).then(|| (progress.remaining() as f64 / slots).ceil());
        let limit = self.jobs.limits.time_seconds;
        let each = (pace.runs > 0).then(|| pace.slot_seconds / pace.runs as f64);
        progress.seconds_left = rounds.zip(each).map(|(rounds, each)| rounds * each.min(limit));
        progress.seconds_left_at_most = rounds.map(|rounds| rounds * limit);
        progress.publish(self.folder.path());
        (self.on_progress)(progress);
        self.slurm
            .iter()
            .for_each(|slurm| slurm.set_runs_left(self.scheduler.unsettled() as usize));
        if std::mem::replace(&mut pace.machines_written, self.manifest.machines.len())
            != self.manifest.machines.len()
        {
            self.folder.write_manifest(&self.manifest)?;
        }
        Ok(())
    }
}
