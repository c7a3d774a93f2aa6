//! A folder under seeded sequences of configs, against a fresh folder for each.

use std::path::Path;

use forew_proto::v2::Outcome;
use forew_store::{Machine, Run, Sweep};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::scheduler::{Action, Event, Offer, Scheduler, Skill, Timing};

fn random_config(random: &mut ChaCha8Rng) -> Config {
    let mut one_of = |choices: &[&'static str]| *choices.choose(random).unwrap();
    let text = format!(
        "procedures: {}\nrepetitions: {}\ncheck: {}\n{}\nlimits: {{time: {}s, memory: {}MiB}}\n\
         sweeps: [{{family: random, rules: {}, predicates: {}, draw: {}}}]",
        one_of(&["[cost]", "[2ata, cost]"]),
        one_of(&["1", "2"]),
        one_of(&["true", "false"]),
        one_of(&["", "give_up_after: 1", "give_up_after: 2"]),
        one_of(&["4", "7", "11"]),
        one_of(&["4", "7", "11"]),
        one_of(&["[2, 4, 6]", "{from: 1, to: 6}", "{from: 1, until: limit}"]),
        one_of(&["4", "[4, 5]"]),
        one_of(&["1", "[1, 2]"]),
    );
    Config::parse(&text, Path::new("sweep.yaml")).unwrap()
}

/// A run takes time and memory at an even rate, and both grow unevenly with the number of rules.
fn outcome(jobs: &Jobs, run: u32, check: bool) -> Outcome {
    let instance = jobs.plan.instance(jobs.shape.place(run).instance as usize);
    let rules = instance.parameters.iter().find(|(name, _)| &**name == "rules").unwrap();
    let luck = blake3::hash(jobs.describe(run).as_bytes());
    let [seconds, mebibytes] = [0, 1].map(|at| {
        rules.1.to_string().parse::<f64>().unwrap() + f64::from(luck.as_bytes()[at] % 7) + 0.3
    });
    let in_time = jobs.limits.time_seconds / seconds;
    let part = in_time.min((jobs.limits.memory_bytes >> 20) as f64 / mebibytes).min(1.0);
    let mut outcome = Outcome::default();
    outcome.set_status(match part {
        1.0 => forew_proto::Status::Ok,
        _ if part == in_time => forew_proto::Status::Timeout,
        _ => forew_proto::Status::Memout,
    });
    outcome.rewritable = (part == 1.0).then_some(true);
    outcome.check = (part == 1.0 && check).then(|| "proved".into());
    outcome.set("cpu_seconds", Some(seconds * part + 1e-3));
    outcome.set("peak_bytes", Some(mebibytes * part * f64::from(1 << 20) + 2.0));
    outcome.set("solve_steps", Some((1000.0 * part).floor()));
    outcome
}

/// Makes up to `most` runs, and returns how many it made.
fn sweep(
    dir: &Path,
    config: &Config,
    build: &str,
    other_builds: OtherBuilds,
    most: usize,
) -> usize {
    let (folder, _, mut journal) = Folder::claim(dir, &config.text).unwrap();
    let options = Options { other_builds, ..Options::default() };
    let (mut round, backlog) = Round::first(&folder, config, &options, None, build).unwrap();
    let (never, now) = (std::time::Duration::MAX, std::time::Duration::ZERO);
    let mut scheduler = Scheduler::new(backlog, true, Timing { silence: never, longest_job: now });
    let offer = Offer { slots: 3, skill: Skill::Decide, allocation: None, is_borrowed: false };
    scheduler.handle(now, 0, Event::Joined(offer));
    let machine =
        Arc::new(Machine { worker: "".into(), cpu_model: "".into(), build: build.into() });
    let (mut made, mut entries) = (0, Vec::new());
    loop {
        let actions = scheduler.take_actions();
        if actions.is_empty() {
            journal.append(&std::mem::take(&mut entries)).unwrap();
            match (made < most)
                .then(|| round.advance(&folder, scheduler.backlog()).unwrap())
                .flatten()
            {
                Some(backlog) => scheduler.carry_on(backlog),
                None => return made,
            }
        }
        for action in actions {
            if let Action::Skip { .. } = action {
                round.progress.count(Status::Skipped);
            }
            if let (Action::Assign { run, .. }, true) = (action, made < most) {
                let entry = round.jobs.entry(
                    run,
                    outcome(&round.jobs, run, config.check),
                    machine.clone(),
                    1,
                );
                scheduler.handle(now, 0, Event::Finished { run, status: entry.record.status });
                entries.push(entry);
                made += 1;
            }
        }
    }
}

fn table(dir: &Path) -> Vec<Run> {
    let sweep = Sweep::open(dir).unwrap();
    assert_eq!(sweep.runs.len() as u64, sweep.planned);
    sweep.runs
}

#[test]
fn a_resumed_folder_has_the_table_of_a_fresh_one() {
    let (mut reused, mut statuses) = (0, BTreeSet::new());
    for seed in 0..25 {
        let (mut random, resumed) = (ChaCha8Rng::seed_from_u64(seed), tempfile::tempdir().unwrap());
        for _ in 0..5 {
            let (config, fresh) = (random_config(&mut random), tempfile::tempdir().unwrap());
            let run = |dir, most| sweep(dir, &config, "a", OtherBuilds::Refuse, most);
            if random.random_bool(0.2) {
                run(resumed.path(), random.random_range(0..10));
                continue;
            }
            reused += run(fresh.path(), usize::MAX) - run(resumed.path(), usize::MAX);
            let rows = table(fresh.path());
            assert_eq!(table(resumed.path()), rows, "seed {seed}:\n{}", config.text);
            statuses.extend(rows.iter().map(|run| run.status));
        }
    }
    assert!(reused > 100 && statuses.len() == 4, "{reused} {statuses:?}");
}

#[test]
fn an_interrupted_rerun_of_another_build_goes_on_without_its_flag() {
    let dir = tempfile::tempdir().unwrap();
    let config =
        Config::parse("sweeps: [{family: ring, rules: [1, 2]}]", Path::new("a.yaml")).unwrap();
    let run = |build, other_builds, most| sweep(dir.path(), &config, build, other_builds, most);
    assert_eq!(run("old", OtherBuilds::Refuse, usize::MAX), 8);
    assert_eq!(run("new", OtherBuilds::Rerun, 3), 3);
    assert_eq!(run("new", OtherBuilds::Refuse, usize::MAX), 5);
    assert!(table(dir.path()).iter().all(|run| run.machine.as_ref().unwrap().build == "new"));
}
