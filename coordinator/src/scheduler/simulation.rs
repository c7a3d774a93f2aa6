//! The scheduler under seeded random fault schedules, against a plain statement of the table that
//! must come out.

use forew_store::{GiveUpRule, Shape};
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const SCHEDULES: u64 = 3000;
const TIMING: Timing =
    Timing { silence: Duration::from_secs(10), longest_job: Duration::from_secs(5) };
const PLAIN: Offer = Offer { slots: 2, skill: Skill::Tools, allocation: None, is_borrowed: false };

/// A grid of two size parameters with draws. Each run has a fixed status; `Crash` kills every
/// worker that takes it.
struct Sweep {
    shape: Shape,
    rule: Option<GiveUpRule>,
    statuses: Vec<Status>,
    needs: Vec<Skill>,
}

impl Sweep {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let [rows, columns, draws] = [3, 5, 2].map(|most| random.random_range(1..=most));
        let [repetitions, procedures] = [2, 2].map(|most| random.random_range(1..=most));
        let shape = Shape { instances: rows * columns * draws, repetitions, procedures };
        let along_rows =
            (0..rows).map(|row| (0..columns).map(|column| row * columns + column).collect());
        let along_columns =
            (0..columns).map(|column| (0..rows).map(|row| row * columns + column).collect());
        let rule = random.random_bool(0.7).then(|| GiveUpRule {
            after: random.random_range(1..=2),
            cells: (0..shape.instances).map(|instance| instance / draws).collect(),
            series: along_rows.chain(along_columns).collect(),
        });
        let hard = random.random_range(0..100);
        let statuses = (0..shape.runs()).map(|_| match random.random_range(0..100) {
            0..3 => Status::Crash,
            roll if roll <= hard => [Status::Timeout, Status::Memout][roll % 2],
            _ => Status::Ok,
        });
        let statuses = statuses.collect();
        let by_procedure = [(); 2].map(|()| Skill::ALL[random.random_range(0..3)]);
        let needs = (0..shape.runs())
            .map(|run| by_procedure[shape.place(run).procedure as usize])
            .collect();
        Sweep { shape, rule, statuses, needs }
    }

    /// The table of one worker that goes through the sizes in order.
    fn table(&self, mut statuses: Vec<Status>) -> Vec<Status> {
        let Some(rule) = &self.rule else { return statuses };
        let runs_of = |cell: u32, procedure: u32| {
            (0..self.shape.runs() as usize).filter(move |&run| {
                let place = self.shape.place(run as u32);
                place.procedure == procedure && rule.cells[place.instance as usize] == cell
            })
        };
        for procedure in 0..self.shape.procedures {
            let mut hit = Vec::new();
            for cell in 0..=*rule.cells.last().unwrap() {
                let skipped = rule.series.iter().any(|series| {
                    let smaller =
                        &series[..series.iter().position(|&other| other == cell).unwrap_or(0)];
                    smaller
                        .windows(rule.after as usize)
                        .any(|sizes| sizes.iter().all(|&size| hit[size as usize]))
                });
                runs_of(cell, procedure)
                    .filter(|_| skipped)
                    .for_each(|run| statuses[run] = Status::Skipped);
                hit.push(
                    runs_of(cell, procedure)
                        .all(|run| !matches!(statuses[run], Status::Ok | Status::Crash)),
                );
            }
        }
        statuses
    }
}

struct Peer {
    offer: Offer,
    /// It declines every run.
    is_unfit: bool,
    end: Option<Duration>,
    jobs: Vec<u32>,
    frozen: bool,
    /// The scheduler has not given it up.
    listed: bool,
}

struct World<'a> {
    sweep: &'a Sweep,
    scheduler: Scheduler,
    now: Duration,
    peers: BTreeMap<WorkerId, Peer>,
    joined: WorkerId,
    journal: Vec<(u32, Status)>,
    table: Vec<Option<Status>>,
    /// Per run, since the last restart: the attempts, and the faults that struck it other than a
    /// neighbour's crash.
    attempts: Vec<u32>,
    accidents: Vec<u32>,
    dismissals: Vec<Dismissal>,
    has_stalled: bool,
}

impl<'a> World<'a> {
    fn start(sweep: &'a Sweep, journal: Vec<(u32, Status)>) -> Self {
        let runs = sweep.statuses.len();
        let mut table = vec![None; runs];
        journal.iter().for_each(|&(run, status)| table[run as usize] = Some(status));
        let backlog = Backlog::new(sweep.shape, sweep.rule.clone(), table, sweep.needs.clone());
        let table = (0..runs as u32).map(|run| backlog.status(run)).collect();
        let scheduler = Scheduler::new(backlog, false, TIMING);
        let (attempts, accidents, peers) = (vec![0; runs], vec![0; runs], BTreeMap::new());
        let mut world = World {
            sweep,
            scheduler,
            now: Duration::ZERO,
            peers,
            joined: 0,
            journal,
            table,
            attempts,
            accidents,
            dismissals: Vec::new(),
            has_stalled: false,
        };
        world.act();
        world
    }

    fn tell(&mut self, worker: WorkerId, event: Event) {
        self.scheduler.handle(self.now, worker, event);
        self.act();
    }

    fn settle(&mut self, run: u32, status: Status, attempt: u32) {
        assert_eq!(self.table[run as usize].replace(status), None, "run {run} counted twice");
        assert_eq!(attempt, self.attempts[run as usize]);
        self.journal.extend((status != Status::Skipped).then_some((run, status)));
    }

    fn act(&mut self) {
        for action in self.scheduler.take_actions() {
            match action {
                Action::Assign { worker, run } => {
                    assert_eq!(self.table[run as usize], None);
                    assert!(
                        !self.peers.values().any(|peer| peer.listed && peer.jobs.contains(&run))
                    );
                    let peer = self.peers.get_mut(&worker).unwrap();
                    assert!(peer.listed && peer.jobs.len() < peer.offer.slots as usize);
                    assert!(self.sweep.needs[run as usize] <= peer.offer.skill);
                    assert!(peer.end.is_none_or(|end| self.now + TIMING.longest_job <= end));
                    peer.jobs.push(run);
                    self.attempts[run as usize] += 1;
                }
                Action::Record { run, attempt, .. } => {
                    self.settle(run, self.sweep.statuses[run as usize], attempt)
                }
                Action::Crash { run, attempt, .. } => {
                    let accidents = self.accidents[run as usize];
                    let guilty = self.sweep.statuses[run as usize] == Status::Crash;
                    assert!(guilty || accidents > 0, "run {run} was blamed for its neighbours");
                    assert!(
                        attempt == DEATHS
                            || (attempt > DEATHS && (accidents > 0 || self.has_stalled))
                    );
                    self.settle(run, Status::Crash, attempt);
                }
                Action::Skip { run, instead_of } => {
                    assert_eq!(self.table[run as usize].take(), instead_of);
                    self.settle(run, Status::Skipped, 0)
                }
                Action::Forget { worker, departure } => {
                    if let Some(peer) = self.peers.get_mut(&worker) {
                        assert!(departure == Departure::Silent && peer.listed);
                        peer.listed = false;
                    }
                }
                Action::Dismiss { worker, why } => {
                    let peer = self.peers.remove(&worker).unwrap();
                    assert!(peer.jobs.is_empty());
                    assert_eq!(why == Dismissal::Unfit, peer.offer.slots == 0);
                    assert!(why != Dismissal::Idle || peer.offer.is_borrowed);
                    self.dismissals.push(why);
                }
            }
        }
    }

    fn join(&mut self, offer: Offer, is_unfit: bool) {
        self.joined += 1;
        let end = offer.allocation.map(|left| self.now + left);
        let peer = Peer { offer, is_unfit, end, jobs: Vec::new(), frozen: false, listed: true };
        self.peers.insert(self.joined, peer);
        self.tell(self.joined, Event::Joined(offer));
    }

    fn leave(&mut self, worker: WorkerId, departure: Departure) {
        self.peers.remove(&worker);
        self.tell(worker, Event::Left(departure));
    }

    /// The coordinator stalls until all workers have given their connections up. That is no
    /// accident of any run's, so none may be blamed for it.
    fn stall(&mut self) {
        (self.now, self.has_stalled) = (self.now + Duration::from_secs(43), true);
        while let Some(&worker) = self.peers.keys().next() {
            self.leave(worker, Departure::Died);
        }
    }

    fn pass_time(&mut self, seconds: u64) {
        self.now += Duration::from_secs(seconds);
        for peer in self.peers.values().filter(|peer| peer.frozen && peer.listed) {
            peer.jobs.iter().for_each(|&run| self.accidents[run as usize] += 1);
        }
        for worker in self.peers.keys().copied().collect::<Vec<_>>() {
            if self.peers.get(&worker).is_some_and(|peer| !peer.frozen) {
                self.tell(worker, Event::Heard);
            }
        }
        self.scheduler.tick(self.now);
        self.act();
    }

    fn step(&mut self, random: &mut ChaCha8Rng, faults: u32) {
        let Some(worker) = self.peers.keys().copied().choose(random) else {
            return self.join(PLAIN, false);
        };
        let crowded = self.peers.len() > 4;
        let peer = self.peers.get_mut(&worker).unwrap();
        if random.random_range(0..100) < faults {
            peer.jobs.iter().for_each(|&run| self.accidents[run as usize] += 1);
            match random.random_range(0..5) {
                0 => self.leave(worker, Departure::Died),
                1 => self.leave(worker, Departure::Goodbye),
                2 => peer.frozen = true,
                3 => peer
                    .jobs
                    .pop()
                    .into_iter()
                    .for_each(|run| self.tell(worker, Event::Killed { run })),
                _ => {
                    self.has_stalled = true;
                    self.pass_time(60)
                }
            }
            return;
        }
        match (random.random_range(0..10), (0..peer.jobs.len()).choose(random)) {
            (0, _) if !crowded => {
                let allocation = random
                    .random_bool(0.5)
                    .then(|| Duration::from_secs(random.random_range(0..30)));
                let (slots, skill) =
                    (random.random_range(1..=4), Skill::ALL[random.random_range(0..3)]);
                let offer =
                    Offer { slots, skill, allocation, is_borrowed: random.random_bool(0.3) };
                self.join(offer, random.random_bool(0.2));
            }
            (1, None) if crowded => self.leave(worker, Departure::Goodbye),
            (2, _) if random.random_bool(0.1) => self.stall(),
            (0..3, _) => self.pass_time(random.random_range(1..=4)),
            (3, _) if peer.frozen => peer.frozen = false,
            _ if peer.frozen => {}
            (_, Some(index)) if peer.is_unfit => {
                let run = peer.jobs.swap_remove(index);
                if peer.listed {
                    peer.offer.slots -= 1;
                    self.attempts[run as usize] -= 1;
                }
                self.tell(worker, Event::Declined { run });
            }
            (_, Some(index)) => match (peer.jobs.swap_remove(index), &self.sweep.statuses) {
                (run, statuses) if statuses[run as usize] == Status::Crash => {
                    self.leave(worker, Departure::Died)
                }
                (run, statuses) => {
                    self.tell(worker, Event::Finished { run, status: statuses[run as usize] })
                }
            },
            _ if !peer.listed => self.leave(worker, Departure::Died),
            _ => {}
        }
    }
}

#[test]
fn every_run_counts_once_and_the_table_is_the_same_under_any_faults() {
    let (mut skips, mut crashes, mut restarts, mut dismissals) = (0, 0, 0, Vec::new());
    for seed in 0..SCHEDULES {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let sweep = Sweep::random(&mut random);
        let faults = [0, 3, 20][seed as usize % 3];
        // An earlier config may have left results, also for runs that this one skips.
        let earlier =
            (0..).zip(sweep.statuses.clone()).filter(|_| seed % 4 == 0 && random.random_bool(0.5));
        let mut world = World::start(&sweep, earlier.collect());
        for step in 0.. {
            assert!(step < 100_000, "seed {seed} does not end");
            if world.scheduler.backlog().unsettled() == 0 {
                break;
            }
            world.step(&mut random, faults);
            if faults > 0 && random.random_bool(0.01) {
                // The coordinator dies, and what it had not flushed is lost.
                world
                    .journal
                    .truncate(world.journal.len().saturating_sub(random.random_range(0..4)));
                world = World::start(&sweep, world.journal);
                restarts += 1;
            }
        }
        let table: Vec<Status> =
            world.table.iter().map(|status| status.expect("a run without a row")).collect();
        // Accidents can make a crash of any run.
        let made = table
            .iter()
            .zip(&sweep.statuses)
            .map(|(&got, &own)| if got == Status::Crash { got } else { own });
        assert_eq!(table, sweep.table(made.collect()), "seed {seed}");
        dismissals.append(&mut world.dismissals);
        let reread = World::start(&sweep, world.journal);
        assert_eq!(reread.table, world.table, "seed {seed}");
        skips += u32::from(table.contains(&Status::Skipped));
        crashes += u32::from(table.contains(&Status::Crash));
    }
    assert!(skips > 200 && crashes > 200 && restarts > 200, "{skips} {crashes} {restarts}");
    for why in [Dismissal::OutOfTime, Dismissal::Unfit, Dismissal::Idle] {
        assert!(dismissals.iter().filter(|&&it| it == why).count() > 100, "{why:?}");
    }
}

#[test]
fn a_pause_of_the_coordinator_loses_no_worker_but_silence_does() {
    let shape = Shape { instances: 1, repetitions: 1, procedures: 1 };
    let mut scheduler =
        Scheduler::new(Backlog::new(shape, None, vec![None], vec![Skill::Decide]), false, TIMING);
    scheduler.handle(Duration::ZERO, 7, Event::Joined(PLAIN));
    (600..=610).for_each(|second| scheduler.tick(Duration::from_secs(second)));
    assert_eq!(scheduler.take_actions(), [Action::Assign { worker: 7, run: 0 }]);
    scheduler.tick(Duration::from_secs(611));
    scheduler.handle(Duration::from_secs(612), 7, Event::Finished { run: 0, status: Status::Ok });
    assert_eq!(
        scheduler.take_actions(),
        [Action::Forget { worker: 7, departure: Departure::Silent }]
    );
}

#[test]
fn the_procedures_take_turns_in_going_first() {
    let shape = Shape { instances: 1, repetitions: 3, procedures: 3 };
    let mut backlog = Backlog::new(shape, None, vec![None; 9], vec![Skill::Decide; 9]);
    let runs = std::iter::from_fn(|| backlog.take(Skill::Decide));
    assert_eq!(
        Vec::from_iter(runs.map(|run| shape.place(run).procedure)),
        [0, 1, 2, 2, 0, 1, 1, 2, 0]
    );
}
