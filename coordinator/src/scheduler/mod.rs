//! Who runs what: a state machine with events in, actions out, and the time passed in.
//!
//! A run is blamed only for what it may have caused. It is not blamed when a worker cannot start
//! it or says goodbye, nor for a connection that breaks after the coordinator itself has stalled.

mod backlog;
mod events;
#[cfg(test)]
mod simulation;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use forew_store::Status;

pub(crate) use backlog::Backlog;
pub(crate) use events::{Action, Departure, Dismissal, Event, Offer, Skill, WorkerId};

/// A run is a crash once it has been present at this many deaths.
pub(crate) const DEATHS: u32 = 3;
/// Silence is usually the network's fault. After this many, it counts as a death, for a job may
/// hang its node.
const FORGIVEN_SILENCES: u32 = 5;
/// A longer gap between two calls is a stall of the coordinator, however patient it is with others.
const LONGEST_GAP: Duration = Duration::from_secs(5);
/// A borrowed worker waits for this many periods of silence, while runs are still to come.
const IDLE_PERIODS: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// A worker that is silent for this long is gone.
    pub silence: Duration,
    pub longest_job: Duration,
}

struct Worker {
    offer: Offer,
    running: Vec<u32>,
    heard: Duration,
    /// When it joined, or last had a run.
    was_busy: Duration,
    /// The last moment at which it may start a job.
    last_start: Duration,
    /// Until then, its loss may be due to a stall of the coordinator.
    excused_until: Duration,
}

#[derive(Clone, Copy, Default)]
struct Losses {
    all: u32,
    deaths: u32,
    silences: u32,
}

pub(crate) struct Scheduler {
    timing: Timing,
    now: Duration,
    backlog: Backlog,
    /// Another backlog may follow this one.
    may_grow: bool,
    /// Runs on their last attempt. Each gets a worker to itself, so that it is not blamed for its
    /// neighbour.
    suspects: Vec<u32>,
    losses: BTreeMap<u32, Losses>,
    workers: BTreeMap<WorkerId, Worker>,
    /// By skill, the workers that can take a job, by the number that they have.
    free: [BTreeSet<(usize, WorkerId)>; Skill::ALL.len()],
    actions: Vec<Action>,
}

impl Scheduler {
    pub(crate) fn new(backlog: Backlog, may_grow: bool, timing: Timing) -> Self {
        let (now, suspects, losses, workers, free, actions) = Default::default();
        Scheduler { timing, now, backlog, may_grow, suspects, losses, workers, free, actions }
    }

    /// Goes on with a larger plan, once this one is settled.
    pub(crate) fn carry_on(&mut self, backlog: Backlog) {
        debug_assert!(self.backlog.unsettled() == 0 && self.losses.is_empty());
        self.backlog = backlog;
        self.dispatch();
    }

    pub(crate) fn backlog(&self) -> &Backlog {
        &self.backlog
    }

    /// The runs that wait for a worker.
    pub(crate) fn waiting(&self) -> usize {
        self.backlog.ready(Skill::Decide) + self.suspects.len()
    }

    pub(crate) fn running(&self) -> usize {
        self.workers.values().map(|worker| worker.running.len()).sum()
    }

    /// Is every run that remains being made?
    pub(crate) fn is_winding_down(&self) -> bool {
        !self.may_grow && self.backlog.unsettled() as usize == self.running()
    }

    /// The slots of a worker, and how many of them are busy.
    pub(crate) fn load(&self, worker: WorkerId) -> (u32, u32) {
        self.workers.get(&worker).map_or((0, 0), |it| (it.offer.slots, it.running.len() as u32))
    }

    /// What to do, in order, since the last call.
    pub(crate) fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    pub(crate) fn handle(&mut self, now: Duration, id: WorkerId, event: Event) {
        self.set_clock(now);
        if let Event::Joined(offer) = event {
            self.admit(id, offer);
        }
        let Some(worker) = self.workers.get_mut(&id) else { return };
        worker.heard = now;
        match event {
            Event::Finished { run, status } if self.take_back(id, run) => {
                let attempt = self.losses.remove(&run).unwrap_or_default().all + 1;
                self.actions.push(Action::Record { worker: id, run, attempt });
                self.actions.extend(self.backlog.settle(run, status));
                self.reconsider(id);
            }
            Event::Killed { run } if self.take_back(id, run) => {
                self.lose(id, run, Departure::Died);
                self.reconsider(id);
            }
            Event::Declined { run } if self.take_back(id, run) => {
                self.workers.entry(id).and_modify(|worker| worker.offer.slots -= 1);
                self.put_back(run);
                self.reconsider(id);
            }
            Event::Left(departure) => self.forget(id, departure),
            _ => {}
        }
        self.dispatch();
    }

    /// Call this several times per period of silence.
    pub(crate) fn tick(&mut self, now: Duration) {
        self.set_clock(now);
        for id in self.workers.keys().copied().collect::<Vec<_>>() {
            let worker = &self.workers[&id];
            if now - worker.heard > self.timing.silence {
                self.forget(id, Departure::Silent);
            } else if now >= worker.last_start {
                self.reconsider(id);
            }
        }
        self.dispatch();
        self.release_the_idle();
    }

    fn set_clock(&mut self, now: Duration) {
        // After a stall of the coordinator itself, the silence was its own. Workers may have given
        // their connections up meanwhile, and that shows next.
        if now - self.now > LONGEST_GAP.min(self.timing.silence / 2) {
            for worker in self.workers.values_mut() {
                worker.heard = now;
                worker.excused_until = now.saturating_add(self.timing.silence.saturating_mul(2));
            }
        }
        self.now = now;
    }

    fn admit(&mut self, id: WorkerId, offer: Offer) {
        let now = self.now;
        let last_start = offer.allocation.map_or(Duration::MAX, |left| {
            now.saturating_add(left).saturating_sub(self.timing.longest_job)
        });
        let (running, excused_until) = Default::default();
        let worker =
            Worker { offer, running, heard: now, was_busy: now, last_start, excused_until };
        self.workers.insert(id, worker);
        self.reconsider(id);
    }

    /// Did the worker have this run?
    fn take_back(&mut self, id: WorkerId, run: u32) -> bool {
        let Some(worker) = self.workers.get_mut(&id) else { return false };
        let Some(index) = worker.running.iter().position(|&held| held == run) else { return false };
        self.free[worker.offer.skill as usize].remove(&(worker.running.len(), id));
        worker.running.swap_remove(index);
        worker.was_busy = self.now;
        true
    }

    /// Lists the worker as free if it is, and dismisses it once it has no more use.
    fn reconsider(&mut self, id: WorkerId) {
        let Worker { offer, running, last_start, .. } = &self.workers[&id];
        let (load, free) = (running.len(), &mut self.free[offer.skill as usize]);
        if offer.slots == 0 {
            self.dismiss(id, Dismissal::Unfit);
        } else if self.now < *last_start {
            free.extend((load < offer.slots as usize).then_some((load, id)));
        } else if load > 0 {
            free.remove(&(load, id));
        } else {
            self.dismiss(id, Dismissal::OutOfTime);
        }
    }

    fn release_the_idle(&mut self) {
        let periods = if self.is_winding_down() { 0 } else { IDLE_PERIODS };
        let patience = self.timing.silence.saturating_mul(periods);
        let idle = self.workers.iter().filter(|(_, worker)| {
            worker.offer.is_borrowed
                && worker.running.is_empty()
                && self.now - worker.was_busy >= patience
        });
        for id in idle.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.dismiss(id, Dismissal::Idle);
        }
    }

    fn remove(&mut self, id: WorkerId) -> Option<Worker> {
        let worker = self.workers.remove(&id)?;
        self.free[worker.offer.skill as usize].remove(&(worker.running.len(), id));
        Some(worker)
    }

    fn dismiss(&mut self, id: WorkerId, why: Dismissal) {
        self.remove(id);
        self.actions.push(Action::Dismiss { worker: id, why });
    }

    fn forget(&mut self, id: WorkerId, departure: Departure) {
        let Some(worker) = self.remove(id) else { return };
        let blame = if self.now < worker.excused_until { Departure::Goodbye } else { departure };
        worker.running.into_iter().for_each(|run| self.lose(id, run, blame));
        self.actions.push(Action::Forget { worker: id, departure });
    }

    fn lose(&mut self, worker: WorkerId, run: u32, departure: Departure) {
        let losses = self.losses.entry(run).or_default();
        losses.all += 1;
        match departure {
            Departure::Goodbye => {}
            Departure::Silent if losses.silences < FORGIVEN_SILENCES => losses.silences += 1,
            Departure::Silent | Departure::Died => losses.deaths += 1,
        }
        if losses.deaths < DEATHS {
            return self.put_back(run);
        }
        self.actions.push(Action::Crash { worker, run, attempt: losses.all });
        self.losses.remove(&run);
        self.actions.extend(self.backlog.settle(run, Status::Crash));
    }

    fn put_back(&mut self, run: u32) {
        match self.losses.get(&run).is_some_and(|losses| losses.deaths == DEATHS - 1) {
            true => self.suspects.push(run),
            false => self.backlog.make_ready(run),
        }
    }

    fn dispatch(&mut self) {
        for skill in Skill::ALL {
            while self.assign_one(skill).is_some() {}
        }
    }

    /// Gives a run to the least busy worker with exactly this skill. `None` if that cannot be.
    fn assign_one(&mut self, skill: Skill) -> Option<()> {
        let &(load, id) = self.free[skill as usize].first()?;
        if self.now >= self.workers[&id].last_start {
            self.reconsider(id);
            return Some(());
        }
        // A suspect holds back all other runs until some worker has emptied.
        let suspect = self.suspects.iter().rposition(|&run| self.backlog.need(run) <= skill);
        let run = match suspect {
            Some(index) => (load == 0).then(|| self.suspects.remove(index))?,
            None => self.backlog.take(skill)?,
        };
        self.workers.get_mut(&id)?.running.push(run);
        self.free[skill as usize].pop_first();
        self.actions.push(Action::Assign { worker: id, run });
        if suspect.is_none() {
            self.reconsider(id);
        }
        Some(())
    }
}
