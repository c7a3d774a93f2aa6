//! Workers that the user starts.

use std::fs;

use crate::support::{ENDLESS, QUICK, Sweep, about, statuses, wait_until};

#[test]
fn a_large_file_is_fetched_once_for_all_slots_and_jobs() {
    let sweep = Sweep::new("procedures: [2ata, cost]\nrepetitions: 2", &["{files: [large.dlgp]}"]);
    let padding = format!("% {}\n", "x".repeat(1000)).repeat(6000);
    fs::write(
        sweep.path("large.dlgp"),
        format!("a(X) :- r(X,Y), a(Y).\n{padding}[q] ?(X) :- a(X)."),
    )
    .unwrap();
    let coordinator = sweep.listen("--workers 0");
    fs::remove_file(sweep.path("large.dlgp")).unwrap();
    let log = sweep.worker("--slots 2").ends_with(0);
    coordinator.ends_with(0);
    assert_eq!(
        (log.matches("fetched").count(), statuses(&sweep.whole_table())),
        (1, vec!["ok"; 4]),
        "{log}"
    );
}

#[test]
fn status_shows_a_pinned_worker_and_a_second_coordinator_is_refused() {
    let sweep = Sweep::plain(
        "time: 10min",
        &[QUICK, ENDLESS, "{family: counter, bits: 11, bounded: false}"],
    );
    let _coordinator = sweep.listen("--workers 0");
    let worker = sweep.worker("--slots 1 --pin");
    let words = [
        format!(":{}  1 of 1 slots busy", worker.pid()),
        "(running)\nruns       1 of 3 done (1 ok)".into(),
    ];
    wait_until(|| {
        let status = sweep.forew("status out").ends_with(0);
        words.iter().all(|words| status.contains(words)) && status.contains("at most 20 min")
    });
    let cores_of = |job| {
        let status = String::from_utf8(about(job, "status")).unwrap();
        let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
        cores.unwrap().trim().parse::<u32>().unwrap()
    };
    let cores = forew_worker::machine::cores();
    sweep.worker(&format!("--slots {cores} --pin")).ends_saying(2, "other workers on this machine");
    if cores > 1 {
        let _second = sweep.worker("--slots 1 --pin");
        let jobs = sweep.jobs(2);
        assert_ne!(cores_of(jobs[0]), cores_of(jobs[1]));
    }

    let access = sweep.access();
    sweep.start("").ends_saying(2, "another coordinator is running");
    assert_eq!(sweep.access().address, access.address);
    sweep.worker("--slots 60000 --pin").ends_saying(2, "cannot pin");
    sweep.worker("--lifetime 5min").ends_saying(0, "too short for another run");
    sweep.forew("worker --access sweep.yaml").ends_saying(2, "another kind of file");
}
