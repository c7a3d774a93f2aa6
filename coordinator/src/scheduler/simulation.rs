//! The scheduler under seeded random fault schedules, against a plain statement of the table that must come out.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const SCHEDULES: u64 = 3000;
const TIMING: Timing =
    Timing { silence: Duration::from_secs(10), longest_job: Duration::from_secs(5) };

/// A grid of two size parameters with draws. Each run has a fixed status; `Crash` kills every worker that takes it.
struct Sweep {
    shape: Shape,
    rule: Option<GiveUpRule>,
    statuses: Vec<Status>,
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
        Sweep { shape, rule, statuses: statuses.collect() }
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
    slots: u32,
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
    /// Per run, since the last restart: the attempts, and the faults that struck it other than a neighbour's crash.
    attempts: Vec<u32>,
    accidents: Vec<u32>,
}

impl<'a> World<'a> {
    fn start(sweep: &'a Sweep, journal: Vec<(u32, Status)>) -> Self {
        let runs = sweep.statuses.len();
        let mut table = vec![None; runs];
        journal.iter().for_each(|&(run, status)| table[run as usize] = Some(status));
        let scheduler =
            Scheduler::new(sweep.shape, sweep.rule.clone(), |run| table[run as usize], TIMING);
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
                    assert!(peer.listed && peer.jobs.len() < peer.slots as usize);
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
                    assert!(attempt == DEATHS || (attempt > DEATHS && accidents > 0));
                    self.settle(run, Status::Crash, attempt);
                }
                Action::Skip { run } => self.settle(run, Status::Skipped, 0),
                Action::Forget { worker, departure } => {
                    if let Some(peer) = self.peers.get_mut(&worker) {
                        assert!(departure == Departure::Silent && peer.listed);
                        peer.listed = false;
                    }
                }
                Action::Dismiss { worker } => {
                    assert!(self.peers.remove(&worker).unwrap().jobs.is_empty())
                }
            }
        }
    }

    fn join(&mut self, slots: u32, allocation: Option<Duration>) {
        self.joined += 1;
        let end = allocation.map(|left| self.now + left);
        self.peers.insert(
            self.joined,
            Peer { slots, end, jobs: Vec::new(), frozen: false, listed: true },
        );
        self.tell(self.joined, Event::Joined { slots, allocation });
    }

    fn leave(&mut self, worker: WorkerId, departure: Departure) {
        self.peers.remove(&worker);
        self.tell(worker, Event::Left(departure));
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
            return self.join(2, None);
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
                _ => self.pass_time(60),
            }
            return;
        }
        match (random.random_range(0..10), (0..peer.jobs.len()).choose(random)) {
            (0, _) if !crowded => {
                let allocation = random
                    .random_bool(0.5)
                    .then(|| Duration::from_secs(random.random_range(0..30)));
                self.join(random.random_range(1..=4), allocation);
            }
            (0..3, _) => self.pass_time(random.random_range(1..=4)),
            (3, _) if peer.frozen => peer.frozen = false,
            _ if peer.frozen => {}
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
    let (mut skips, mut crashes, mut restarts) = (0, 0, 0);
    for seed in 0..SCHEDULES {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let sweep = Sweep::random(&mut random);
        let faults = [0, 3, 20][seed as usize % 3];
        let mut world = World::start(&sweep, Vec::new());
        for step in 0.. {
            assert!(step < 100_000, "seed {seed} does not end");
            if world.scheduler.unsettled() == 0 {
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
        let reread = World::start(&sweep, world.journal);
        assert_eq!(reread.table, world.table, "seed {seed}");
        skips += u32::from(table.contains(&Status::Skipped));
        crashes += u32::from(table.contains(&Status::Crash));
    }
    assert!(skips > 200 && crashes > 200 && restarts > 200, "{skips} {crashes} {restarts}");
}

#[test]
fn a_pause_of_the_coordinator_loses_no_worker_but_silence_does() {
    let shape = Shape { instances: 1, repetitions: 1, procedures: 1 };
    let mut scheduler = Scheduler::new(shape, None, |_| None, TIMING);
    scheduler.handle(Duration::ZERO, 7, Event::Joined { slots: 1, allocation: None });
    (600..=610).for_each(|second| scheduler.tick(Duration::from_secs(second)));
    assert_eq!(scheduler.take_actions(), [Action::Assign { worker: 7, run: 0 }]);
    scheduler.tick(Duration::from_secs(611));
    scheduler.handle(Duration::from_secs(612), 7, Event::Finished { run: 0, status: Status::Ok });
    assert_eq!(
        scheduler.take_actions(),
        [Action::Forget { worker: 7, departure: Departure::Silent }]
    );
}
