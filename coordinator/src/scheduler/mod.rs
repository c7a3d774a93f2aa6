//! Who runs what: a state machine with events in, actions out, and the time passed in.

#[cfg(test)]
mod simulation;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::time::Duration;

use forew_store::{Decision, Gate, GiveUpRule, Shape, Status};

/// A run is a crash once it has been present at this many deaths.
pub(crate) const DEATHS: u32 = 3;
/// Silence is usually the network's fault. After this many, it counts as a death, for a job may hang its node.
const FORGIVEN_SILENCES: u32 = 5;

/// Names one stay of a worker. One that comes back has a new id.
pub(crate) type WorkerId = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Departure {
    Goodbye,
    Died,
    Silent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    Joined {
        slots: u32,
        allocation: Option<Duration>,
    },
    Heard,
    Finished {
        run: u32,
        status: Status,
    },
    /// The run's process was killed from outside.
    Killed {
        run: u32,
    },
    Left(Departure),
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
    },
    /// The worker is gone, and may join again. This is the last action that names it.
    Forget {
        worker: WorkerId,
        departure: Departure,
    },
    /// No further job fits into the worker's allocation. This is the last action that names it.
    Dismiss {
        worker: WorkerId,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// A worker that is silent for this long is gone.
    pub silence: Duration,
    pub longest_job: Duration,
}

struct Worker {
    slots: usize,
    running: Vec<u32>,
    heard: Duration,
    /// The last moment at which it may start a job.
    last_start: Duration,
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
    gate: Option<Gate>,
    /// Per run, whether it has a result or is skipped.
    settled: Vec<bool>,
    unsettled: u32,
    ready: BinaryHeap<Reverse<u32>>,
    /// Runs on their last attempt. Each gets a worker to itself, so that it is not blamed for its neighbour.
    suspects: Vec<u32>,
    losses: BTreeMap<u32, Losses>,
    workers: BTreeMap<WorkerId, Worker>,
    /// The workers that can take a job, by the number that they have.
    free: BTreeSet<(usize, WorkerId)>,
    actions: Vec<Action>,
}

impl Scheduler {
    pub(crate) fn new(
        shape: Shape,
        give_up: Option<GiveUpRule>,
        known: impl Fn(u32) -> Option<Status>,
        timing: Timing,
    ) -> Self {
        let settled: Vec<bool> = (0..shape.runs()).map(|run| known(run).is_some()).collect();
        let mut scheduler = Scheduler {
            timing,
            now: Duration::ZERO,
            gate: None,
            unsettled: settled.iter().filter(|settled| !**settled).count() as u32,
            settled,
            ready: BinaryHeap::new(),
            suspects: Vec::new(),
            losses: BTreeMap::new(),
            workers: BTreeMap::new(),
            free: BTreeSet::new(),
            actions: Vec::new(),
        };
        let mut decide = |run, decision| scheduler.decide(run, decision);
        let gate = give_up.map(|rule| Gate::new(rule, shape, known, &mut decide));
        if gate.is_none() {
            (0..shape.runs()).for_each(|run| decide(run, Decision::Run));
        }
        Scheduler { gate, ..scheduler }
    }

    /// The runs that have no result and are not skipped.
    pub(crate) fn unsettled(&self) -> u32 {
        self.unsettled
    }

    pub(crate) fn running_on(&self, worker: WorkerId) -> usize {
        self.workers.get(&worker).map_or(0, |worker| worker.running.len())
    }

    /// What to do, in order, since the last call.
    pub(crate) fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    pub(crate) fn handle(&mut self, now: Duration, id: WorkerId, event: Event) {
        self.set_clock(now);
        if let Event::Joined { slots, allocation } = event {
            let last_start = allocation.map_or(Duration::MAX, |left| {
                now.saturating_add(left).checked_sub(self.timing.longest_job).unwrap_or_default()
            });
            self.workers.insert(
                id,
                Worker { slots: slots as usize, running: Vec::new(), heard: now, last_start },
            );
            self.offer(id);
        }
        let Some(worker) = self.workers.get_mut(&id) else { return };
        worker.heard = now;
        match event {
            Event::Finished { run, status } if self.take_back(id, run) => {
                let attempt = self.losses.remove(&run).unwrap_or_default().all + 1;
                self.actions.push(Action::Record { worker: id, run, attempt });
                self.settle(run, status);
                self.offer(id);
            }
            Event::Killed { run } if self.take_back(id, run) => {
                self.lose(id, run, Departure::Died);
                self.offer(id);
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
                self.offer(id);
            }
        }
        self.dispatch();
    }

    fn set_clock(&mut self, now: Duration) {
        // After a pause of the coordinator itself, the silence was its own.
        if now - self.now > self.timing.silence / 2 {
            self.workers.values_mut().for_each(|worker| worker.heard = now);
        }
        self.now = now;
    }

    fn decide(&mut self, run: u32, decision: Decision) {
        match decision {
            _ if self.settled[run as usize] => {}
            Decision::Run => self.ready.push(Reverse(run)),
            Decision::Skip => {
                self.settled[run as usize] = true;
                self.unsettled -= 1;
                self.actions.push(Action::Skip { run });
            }
        }
    }

    fn settle(&mut self, run: u32, status: Status) {
        self.settled[run as usize] = true;
        self.unsettled -= 1;
        if let Some(mut gate) = self.gate.take() {
            gate.record(run, status, &mut |run, decision| self.decide(run, decision));
            self.gate = Some(gate);
        }
    }

    /// Did the worker have this run?
    fn take_back(&mut self, id: WorkerId, run: u32) -> bool {
        let Some(worker) = self.workers.get_mut(&id) else { return false };
        let Some(index) = worker.running.iter().position(|&held| held == run) else { return false };
        self.free.remove(&(worker.running.len(), id));
        worker.running.swap_remove(index);
        true
    }

    /// Lists the worker as free if it is, and dismisses it once it has no more use.
    fn offer(&mut self, id: WorkerId) {
        let worker = &self.workers[&id];
        let load = worker.running.len();
        if self.now < worker.last_start {
            self.free.extend((load < worker.slots).then_some((load, id)));
            return;
        }
        self.free.remove(&(load, id));
        if load == 0 {
            self.workers.remove(&id);
            self.actions.push(Action::Dismiss { worker: id });
        }
    }

    fn forget(&mut self, id: WorkerId, departure: Departure) {
        let Some(worker) = self.workers.remove(&id) else { return };
        self.free.remove(&(worker.running.len(), id));
        worker.running.into_iter().for_each(|run| self.lose(id, run, departure));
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
        match DEATHS - losses.deaths {
            0 => {
                self.actions.push(Action::Crash { worker, run, attempt: losses.all });
                self.losses.remove(&run);
                self.settle(run, Status::Crash);
            }
            1 => self.suspects.push(run),
            _ => self.ready.push(Reverse(run)),
        }
    }

    fn dispatch(&mut self) {
        while let Some(&(load, id)) = self.free.first() {
            let Some(worker) =
                self.workers.get_mut(&id).filter(|worker| self.now < worker.last_start)
            else {
                self.offer(id);
                continue;
            };
            // A suspect holds back all other runs until some worker has emptied.
            let alone = !self.suspects.is_empty();
            let next = if alone {
                self.suspects.pop_if(|_| load == 0)
            } else {
                self.ready.pop().map(|run| run.0)
            };
            let Some(run) = next else { return };
            worker.running.push(run);
            self.free.pop_first();
            self.actions.push(Action::Assign { worker: id, run });
            if !alone {
                self.offer(id);
            }
        }
    }
}
