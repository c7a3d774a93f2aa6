//! Sweeps that change between two calls, and `give_up_after`.

use std::fs;

use forew_proto::{Outcome, Status};
use forew_store::{Row, Verdict};

use crate::peer::{PEERS_ONLY, Peer, verdict};
use crate::support::{QUICK, Sweep, statuses};

#[test]
fn more_sizes_and_repetitions_make_only_the_new_runs() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 1", &["{family: ring, rules: 2}"]);
    let before = sweep.complete("");
    sweep.configure("procedures: [cost]\nrepetitions: 2", &["{family: ring, rules: [1, 2]}"]);
    let after = sweep.complete("");
    assert_eq!((before.len(), after.len(), sweep.journalled()), (2, 8, 8));
    assert!(before.iter().all(|row| after.contains(row)));
}

#[test]
fn a_changed_file_runs_again_and_the_folder_opens_without_it() {
    let sweep = Sweep::plain("time: 60s", &["{files: [omq.dlgp]}"]);
    for (query, expected) in [("a(X), b(X)", Verdict::NotRewritable), ("a(X)", Verdict::Rewritable)]
    {
        fs::write(sweep.path("omq.dlgp"), format!("a(X) :- r(X,Y), a(Y).\n[q] ? :- {query}."))
            .unwrap();
        sweep.complete("");
        fs::remove_file(sweep.path("omq.dlgp")).unwrap();
        assert_eq!(
            sweep.rows().iter().map(|row| row.verdict).collect::<Vec<_>>(),
            [Some(expected)]
        );
    }
}

#[test]
fn another_build_never_mixes_its_timings_in_silently() {
    let sweep = Sweep::new("procedures: [cost]\nrepetitions: 1", &[QUICK]);
    let other = sweep.other_build();
    let by_other = |arguments: &str| sweep.spawn(&mut sweep.command(&other, arguments));
    let builds = |rows: Vec<Row>| {
        rows.into_iter().map(|row| row.machine.unwrap().build.clone()).collect::<Vec<_>>()
    };

    let coordinator = sweep.listen("--workers 0");
    by_other("worker --access out/access.json")
        .ends_saying(2, "Timings of different builds are not comparable");
    sweep.worker("").ends_with(0);
    coordinator.ends_saying(0, "refused the worker");
    let before = sweep.whole_table();

    sweep.configure("procedures: [cost]\nrepetitions: 2", &[QUICK]);
    by_other("run sweep.yaml --out out").ends_saying(2, "has results of another build");
    assert_eq!(sweep.whole_table(), before);
    by_other("run sweep.yaml --out out --other-builds keep").ends_saying(0, "mixes");
    let mixed = builds(sweep.whole_table());
    assert_ne!(mixed[0], mixed[1]);
    by_other("run sweep.yaml --out out --other-builds rerun").ends_with(0);
    assert_eq!((builds(sweep.whole_table()), sweep.journalled()), (vec![mixed[1].clone(); 2], 3));
}

#[test]
fn giving_up_skips_the_larger_sizes_until_the_limit_rises() {
    let settings = |time| {
        format!(
            "procedures: [2ata, cost]\nrepetitions: 1\ngive_up_after: 2\nlimits: {{time: {time}}}"
        )
    };
    let entry = "{family: ring, rules: {from: 1, to: 6}, bounded: false}";
    let sweep = Sweep::new(&settings("1s"), &[entry]);
    let coordinator = sweep.listen(PEERS_ONLY);
    // Runs alternate between the procedures. `2ata` fails from size 2 on, and `cost` at every other
    // size.
    let answer = |job: &forew_proto::Job| match job.run {
        2 | 4 | 6 | 8 | 10 | 3 | 7 | 11 => {
            Outcome { status: Status::Timeout.into(), ..Outcome::default() }
        }
        _ => verdict(false),
    };
    Peer::join(&sweep.access(), 8).unwrap().answer_all(answer);
    coordinator.ends_with(0);
    let rows = sweep.whole_table();
    let of = |procedure: usize| {
        statuses(&rows).into_iter().skip(procedure).step_by(2).collect::<Vec<_>>()
    };
    assert_eq!(of(0), ["ok", "timeout", "timeout", "skipped", "skipped", "skipped"]);
    assert_eq!(of(1), ["ok", "timeout", "ok", "timeout", "ok", "timeout"]);
    assert_eq!(sweep.journalled(), 9);

    sweep.configure(&settings("60s"), &[entry]);
    assert_eq!((statuses(&sweep.complete("")), sweep.journalled()), (vec!["ok"; 12], 9 + 8));
}

#[test]
fn a_folder_of_something_else_or_of_a_newer_format_is_left_alone() {
    let sweep = Sweep::plain("time: 60s", &[QUICK]);
    fs::create_dir(sweep.path("out")).unwrap();
    for (manifest, words) in
        [("{\"mine\": 1}", "would be overwritten"), ("{\"format_version\": 2}", "a newer forew")]
    {
        fs::write(sweep.path("out/manifest.json"), manifest).unwrap();
        sweep.start("").ends_saying(2, words);
        assert_eq!(fs::read_dir(sweep.path("out")).unwrap().count(), 1);
    }
    sweep.forew("status out").ends_saying(2, "format version 2");
    sweep.forew("status nowhere").ends_saying(2, "holds no sweep");
}
