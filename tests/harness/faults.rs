//! Processes that die or freeze, and a journal that is damaged.

use std::fs;
use std::time::Duration;

use forew_store::Status;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::peer::{PEERS_ONLY, Peer, verdict};
use crate::support::{ENDLESS, QUICK, Sweep, stat, statuses, wait_for, wait_until};

fn parent(pid: Pid) -> Pid {
    Pid::from_raw(stat(pid, 4))
}

#[test]
fn a_killed_local_worker_is_replaced_and_its_job_runs_again() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS, QUICK]);
    let coordinator = sweep.start("--workers 1");
    kill(parent(parent(sweep.timed_job())), Signal::SIGKILL).unwrap();
    coordinator.ends_saying(0, "lost worker");
    let rows = sweep.whole_table();
    assert_eq!((statuses(&rows), rows[0].attempt), (vec!["timeout", "ok"], Some(2)));
}

#[test]
fn a_job_that_kills_every_worker_is_a_crash_after_three_attempts() {
    let sweep = Sweep::plain("time: 10min", &[ENDLESS, QUICK]);
    let coordinator = sweep.start("--workers 1");
    for _ in 0..3 {
        let job = sweep.timed_job();
        kill(parent(parent(job)), Signal::SIGKILL).unwrap();
        wait_until(|| !sweep.processes().contains(&job));
    }
    coordinator.ends_saying(1, "given up after 3 attempts");
    let rows = sweep.whole_table();
    assert_eq!((statuses(&rows), rows[0].attempt), (vec!["crash", "ok"], Some(3)));
}

#[test]
fn the_neighbour_of_such_a_job_is_not_blamed() {
    let sweep = Sweep::new("procedures: [2ata, cost]\nrepetitions: 1", &[QUICK]);
    let coordinator = sweep.listen(PEERS_ONLY);
    for death in 1..=3 {
        let mut peer = Peer::join(&sweep.access(), 2).unwrap();
        while let Some(job) = peer.next_job().filter(|job| job.procedure != "2ata") {
            peer.report(&job, verdict(false));
        }
        drop(peer);
        wait_until(|| coordinator.log().matches("lost worker").count() == death);
    }
    coordinator.ends_saying(1, "given up after 3 attempts");
    let rows = sweep.whole_table();
    assert_eq!(
        (statuses(&rows), rows[0].attempt, rows[1].attempt),
        (vec!["crash", "ok"], Some(3), Some(3))
    );
}

#[test]
fn a_frozen_worker_loses_its_job_and_joins_again_when_thawed() {
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 2\nlimits: {time: 1s}", &[ENDLESS]);
    let coordinator = sweep.listen("--workers 0 --worker-timeout 2s");
    let frozen = sweep.worker("--slots 1");
    sweep.timed_job();
    // Its job goes on, so it has a late result when it is thawed.
    frozen.signal(Signal::SIGSTOP);
    coordinator.wait_for_line("gone silent");
    sweep.jobs(0);
    let other = sweep.worker("--slots 1");
    sweep.timed_job();
    frozen.signal(Signal::SIGCONT);
    coordinator.ends_with(0);
    let rows = sweep.whole_table();
    assert!(
        other.made(&rows[0]) && rows[0].attempt > Some(1) && sweep.journalled() == 2,
        "{rows:?}"
    );
    frozen.ends_with(0);
}

#[test]
fn a_freeze_is_neither_a_time_out_nor_part_of_a_time() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS]);
    let coordinator = sweep.start("--workers 1 --worker-timeout 2s");
    sweep.timed_job();
    coordinator.signal_group(Signal::SIGSTOP);
    std::thread::sleep(Duration::from_secs(3));
    coordinator.signal_group(Signal::SIGCONT);
    coordinator.ends_with(0);
    let row = &sweep.whole_table()[0];
    assert!(row.status == Status::Timeout && row.attempt == Some(1), "{row:?}");
    let phases = row.measures.prepare_seconds.unwrap() + row.measures.solve_seconds.unwrap_or(0.0);
    for seconds in [row.measures.seconds.unwrap(), row.measures.cpu_seconds.unwrap(), phases] {
        assert!((0.95..1.6).contains(&seconds), "{row:?}");
    }
}

#[test]
fn a_duplicate_or_unasked_result_is_dropped() {
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 2", &[QUICK]);
    let coordinator = sweep.listen(PEERS_ONLY);
    let mut peer = Peer::join(&sweep.access(), 1).unwrap();
    let first = peer.next_job().unwrap();
    for run in [1, u32::MAX] {
        peer.report(&forew_proto::Job { run, ..first.clone() }, verdict(true));
    }
    peer.report(&first, verdict(false));
    peer.report(&first, verdict(true));
    peer.answer_all(|_| verdict(false));
    coordinator.ends_with(0);
    assert_eq!((sweep.whole_table().len(), sweep.journalled()), (2, 2));
}

#[test]
fn workers_come_back_to_a_killed_coordinator_or_give_up() {
    let sweep = Sweep::new("procedures: [2ata]\nrepetitions: 3\nlimits: {time: 1s}", &[ENDLESS]);
    let first = sweep.listen("--workers 0");
    let (patient, impatient) = (sweep.worker("--slots 1"), sweep.worker("--slots 1 --patience 1s"));
    sweep.jobs(2);
    let before = sweep.access();
    drop(first);
    impatient.ends_saying(2, "gave up after 1s");

    let second = sweep.listen("--workers 1");
    let after = sweep.access();
    assert!(
        (&after.address, &after.token, &after.certificate)
            == (&before.address, &before.token, &before.certificate)
    );
    patient.signal(Signal::SIGSTOP);
    sweep.timed_job();
    drop(second);
    patient.signal(Signal::SIGCONT);

    let squatter = wait_for(|| std::net::TcpListener::bind(&before.address).ok());
    let third = sweep.listen("--workers 0");
    assert_ne!(sweep.access().address, before.address);
    drop(squatter);
    third.ends_with(0);
    assert!(sweep.whole_table().iter().any(|row| patient.made(row)));
    patient.ends_with(0);
}

#[test]
fn only_the_damaged_records_of_a_journal_run_again() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 8", &[QUICK]);
    let before = sweep.complete("--workers 1");
    let mut journal = fs::read(sweep.path("out/journal")).unwrap();
    let ends: Vec<usize> = (0..journal.len()).filter(|&index| journal[index] == b'\n').collect();
    journal[ends[1] - 20] ^= 1;
    journal[ends[3] - 20..ends[3] + 20].fill(0);
    journal.truncate(ends[7] - 20);
    journal.extend([0; 4096]);
    fs::write(sweep.path("out/journal"), journal).unwrap();
    fs::write(sweep.path("out/manifest.json"), "").unwrap();
    assert_eq!(sweep.rows().len(), 4);

    fs::write(sweep.path("out/plan"), "").unwrap();
    sweep.forew("status out").ends_saying(2, "plan is missing or damaged");
    sweep.start("--workers 1").ends_saying(0, "damaged");
    let kept: Vec<bool> =
        sweep.whole_table().iter().zip(&before).map(|(now, then)| now == then).collect();
    assert_eq!(kept, [true, false, true, false, false, true, true, false]);
}
