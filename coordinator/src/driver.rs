//! The loop around the scheduler: it feeds it the workers' notices, and carries out its actions.
//!
//! While runs are being made, this loop writes no file: the recorder and the publisher do.

use std::time::Duration;

use forew_proto::v2::{Hello, Outcome, Report, to_worker};
use forew_store::{Folder, Manifest, Status};
use forew_words::counted;
use forew_worker::Signals;
use tokio::time::MissedTickBehavior;

use crate::fit::Needs;
use crate::jobs::Jobs;
use crate::launch::{Demand, LocalWorkers, SlurmWorkers, Story};
use crate::pace::Pace;
use crate::publisher::Publisher;
use crate::recorder::{Batch, Durable, Queue};
use crate::resume::Round;
use crate::roster::{self, Member, Roster};
use crate::scheduler::{Action, Departure, Dismissal, Event, Scheduler, Skill, Timing, WorkerId};
use crate::service::{Notice, Notices, Outbox, Texts};
use crate::{Error, Progress};

const LONGEST_TICK: Duration = Duration::from_millis(250);
/// Heartbeats, and at least as many ticks, in the time that a worker may be silent.
const BEATS: u32 = 5;

pub(crate) struct Driver<'a> {
    pub folder: &'a Folder,
    pub manifest: Manifest,
    pub round: &'a mut Round,
    pub texts: Texts,
    pub timing: Timing,
    pub needs: Needs,
    pub scheduler: Scheduler,
    pub on_progress: &'a mut dyn FnMut(&Progress),
    pub queue: Queue,
    /// The results in the queue, which are not on the disk yet.
    pub unrecorded: usize,
    pub publisher: Publisher,
    pub local: LocalWorkers,
    pub slurm: Option<SlurmWorkers>,
    pub roster: Roster,
    pub pace: Pace,
}

impl Driver<'_> {
    /// Works until each run is on the disk, then ends the workers. Returns whether it was
    /// interrupted before.
    pub(crate) async fn run(
        mut self,
        notices: Notices,
        mut durable: Durable,
        signals: Signals,
    ) -> Result<bool, Error> {
        let interrupted = self.work(notices, &mut durable, signals).await;
        let slurm = self.slurm.take().map_or(Ok(()), SlurmWorkers::stop);
        let reason = match self.scheduler.backlog().unsettled() {
            0 => "the sweep is done",
            _ => "the sweep was stopped",
        };
        let connected = !self.roster.is_empty();
        std::mem::take(&mut self.roster).into_values().for_each(|member| member.dismiss(reason));

        // Closing the queue ends the recorder once it has written all.
        self.queue = tokio::sync::mpsc::channel(1).0;
        while let Some(batch) = durable.recv().await {
            self.count(batch?);
        }
        self.publish();
        self.local.stop().await;
        if connected {
            // The dismissals go out only while the runtime runs. A worker that misses one finds the
            // access file marked.
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        slurm.and(self.publisher.stop()).and(interrupted)
    }

    async fn work(
        &mut self,
        mut notices: Notices,
        durable: &mut Durable,
        mut signals: Signals,
    ) -> Result<bool, Error> {
        let mut ticks = tokio::time::interval(LONGEST_TICK.min(self.timing.silence / BEATS));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while self.has_work().await?
            && !self.slurm.as_ref().is_some_and(SlurmWorkers::has_given_up)
            && !self.publisher.has_failed()
        {
            tokio::select! {
                biased;
                () = signals.stop_requested() => return Ok(true),
                Some(batch) = durable.recv() => self.count(batch?),
                _ = ticks.tick() => {
                    self.scheduler.tick(self.pace.started.elapsed());
                    self.act(None).await;
                    self.local.replenish(self.slurm.is_some() || !self.roster.is_empty())?;
                    self.publish();
                }
                Some((worker, notice)) = notices.recv() => self.hear(worker, notice).await,
            }
        }
        Ok(false)
    }

    /// Goes on to the next sizes of `until: limit` when a round is on the disk.
    async fn has_work(&mut self) -> Result<bool, Error> {
        while self.scheduler.backlog().unsettled() == 0 && self.unrecorded == 0 {
            let Some(backlog) = self.round.advance(self.folder, self.scheduler.backlog())? else {
                return Ok(false);
            };
            self.texts.serve(self.round.jobs.clone());
            self.scheduler.carry_on(backlog);
            self.act(None).await;
        }
        Ok(true)
    }

    async fn hear(&mut self, worker: WorkerId, notice: Notice) {
        let mut reported = None;
        let event = match notice {
            Notice::Hello(hello, outbox) => self.admit(worker, &hello, outbox),
            Notice::Heartbeat => Event::Heard,
            Notice::Left(departure) => Event::Left(departure),
            Notice::Report(report) => {
                let Report { run, outcome } = *report;
                self.event_of(worker, run, reported.insert(outcome.unwrap_or_default()))
            }
        };
        self.scheduler.handle(self.pace.started.elapsed(), worker, event);
        self.act(reported).await;
    }

    fn event_of(&self, worker: WorkerId, run: u32, outcome: &Outcome) -> Event {
        if let (Some(why), Some(member)) = (&outcome.unfit, self.roster.get(&worker)) {
            let name = &member.machine.worker;
            tracing::warn!("worker {name} gives up a slot, and its run goes to another: {why}");
            return Event::Declined { run };
        }
        Jobs::status(outcome)
            .map_or(Event::Killed { run }, |status| Event::Finished { run, status })
    }

    fn admit(&mut self, worker: WorkerId, hello: &Hello, outbox: Outbox) -> Event {
        let mut member = Member::new(hello, outbox);
        let is_local = hello.base.as_ref().is_some_and(|base| self.local.includes(base));
        let mut offer = match member.examine(hello, &self.manifest.build, self.needs) {
            Ok(offer) => offer,
            Err(reason) => {
                self.tell_slurm(&member, |story| story.was_unfit = true);
                member.refuse(reason);
                return Event::Left(Departure::Goodbye);
            }
        };
        let name = &member.machine.worker;
        if is_local {
            member.memory_share_bytes =
                member.memory_share_bytes.map(|all| all / self.local.seats());
        } else {
            tracing::info!(
                "worker {name} joined with {}",
                counted(offer.slots as usize, "slot", "slots")
            );
        }
        if offer.skill < Skill::Tools && !self.round.config.tools.is_empty() {
            tracing::warn!(
                "worker {name} was started without --allow-tools, so the runs of tools wait for \
                 another"
            );
        }
        let job = member.slurm_job.as_deref();
        offer.is_borrowed = self.slurm.as_ref().zip(job).is_some_and(|(slurm, job)| slurm.has(job));
        self.tell_slurm(&member, |story| {
            (story.slots, story.is_connected) = (Some(offer.slots), true)
        });
        member.welcome(self.timing.silence / BEATS);
        if roster::enter(&mut self.manifest, hello) {
            self.publisher.manifest(&self.manifest);
        }
        self.roster.insert(worker, member);
        Event::Joined(offer)
    }

    fn tell_slurm(&self, member: &Member, news: impl FnOnce(&mut Story)) {
        if let (Some(slurm), Some(job)) = (&self.slurm, &member.slurm_job) {
            slurm.tell(job, news);
        }
    }

    /// `reported` is the outcome that came with the last event.
    async fn act(&mut self, mut reported: Option<Outcome>) {
        for action in self.scheduler.take_actions() {
            match action {
                Action::Assign { worker, run } => {
                    let member = &self.roster[&worker];
                    member.send(to_worker::Message::Job(
                        self.round.jobs.job(run, member.memory_share_bytes),
                    ));
                }
                Action::Record { worker, run, attempt } => {
                    self.tell_slurm(&self.roster[&worker], |story| story.has_results = true);
                    self.record(worker, run, attempt, reported.take().unwrap_or_default()).await;
                }
                Action::Crash { worker, run, attempt } => {
                    let last = reported.take().and_then(|outcome| outcome.message);
                    let last = last.as_deref().unwrap_or("its worker died");
                    let message = format!("given up after {attempt} attempts; in the last, {last}");
                    let outcome = Outcome::ended(forew_proto::Status::Crash, message);
                    self.record(worker, run, attempt, outcome).await;
                }
                Action::Skip { instead_of, .. } => {
                    instead_of.into_iter().for_each(|status| self.round.progress.discount(status));
                    self.round.progress.count(Status::Skipped);
                }
                Action::Forget { worker, departure } => self.forget(worker, departure),
                Action::Dismiss { worker, why } => self.dismiss(worker, why),
            }
        }
    }

    fn forget(&mut self, worker: WorkerId, departure: Departure) {
        let Some(member) = self.roster.remove(&worker) else { return };
        self.tell_slurm(&member, |story| story.is_connected = false);
        let name = &member.machine.worker;
        match departure {
            Departure::Goodbye => tracing::info!("worker {name} left"),
            Departure::Died => tracing::warn!("lost worker {name}; its jobs go to others"),
            Departure::Silent => {
                tracing::warn!("worker {name} has gone silent; its jobs go to others")
            }
        }
    }

    fn dismiss(&mut self, worker: WorkerId, why: Dismissal) {
        let Some(member) = self.roster.remove(&worker) else { return };
        self.tell_slurm(&member, |story| {
            story.is_connected = false;
            story.was_released = why == Dismissal::Idle;
            story.was_unfit = why != Dismissal::Idle;
        });
        let needed = self.timing.longest_job.as_secs_f64().ceil();
        let reason = match why {
            Dismissal::OutOfTime => {
                format!("its allocation is too short for another run, which may take {needed} s")
            }
            Dismissal::Unfit => "it cannot start runs, and is set aside".into(),
            Dismissal::Idle => "there is no run left for it".into(),
        };
        tracing::info!("dismissed worker {}: {reason}", member.machine.worker);
        member.dismiss(&reason);
    }

    async fn record(&mut self, worker: WorkerId, run: u32, attempt: u32, outcome: Outcome) {
        let machine = self.roster[&worker].machine.clone();
        self.unrecorded += 1;
        // A recorder that has ended has sent its error.
        let _ = self.queue.send((run, self.round.jobs.entry(run, outcome, machine, attempt))).await;
    }

    /// A result counts once it is on the disk.
    fn count(&mut self, (runs, entries): Batch) {
        self.unrecorded -= runs.len();
        for (run, entry) in runs.into_iter().zip(&entries) {
            self.pace.count(entry.record.measures.seconds);
            self.round.progress.count(entry.record.status);
            self.round.audit.see(run, entry.into(), entry.record.message.as_deref());
        }
    }

    fn publish(&mut self) {
        let Round { progress, jobs, .. } = &mut *self.round;
        progress.workers = roster::states(&self.roster, &self.scheduler);
        self.pace.estimate(progress, jobs.limits.time_seconds);
        self.publisher.progress(progress);
        (self.on_progress)(progress);
        if let Some(slurm) = &self.slurm {
            let jobs = self.roster.values().filter_map(|member| member.slurm_job.as_deref());
            slurm.set_demand(Demand::of(&self.scheduler, jobs.filter(|it| slurm.has(it)).count()));
        }
    }
}
