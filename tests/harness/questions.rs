//! Templates, tasks, `until: limit`, `--rerun`, and the example that has them all.

use std::fs;

use forew_proto::{Outcome, Status};
use forew_store::{Measure, Task};

use crate::peer::{PEERS_ONLY, Peer, verdict};
use crate::support::{FOREW, Sweep, statuses, succeed};

const CHAIN: &str = "% @expected {{ 'rewritable' if bounded else 'not-rewritable' }}
{% for i in range(length) %}p{{ i + 1 }}(X) :- p{{ i }}(X).
{% endfor %}p0(X) :- r(X,Y), {{ 'b' if bounded else 'p0' }}(Y).
?(X) :- p{{ length }}(X).
";

#[test]
fn a_template_has_twins_and_a_command_and_resumes_by_what_it_writes() {
    let sweep = Sweep::plain("time: 60s", &["{template: chain.dlgp.j2, length: [1, 2]}"]);
    let write = |text: &str| fs::write(sweep.path("chain.dlgp.j2"), text).unwrap();
    write(CHAIN);
    let rows = sweep.complete("");
    assert_eq!(statuses(&rows), ["ok"; 4]);
    assert!(
        rows.iter()
            .all(|row| row.verdict == row.instance.expected && &*row.instance.family == "chain")
    );
    let text = succeed(sweep.command(FOREW, "").args(&rows[3].instance.source));
    assert!(text.ends_with("p0(X) :- r(X,Y), p0(Y).\n?(X) :- p2(X).\n"), "{text}");

    write(&format!("{{# a remark #}}{CHAIN}{{% if length == 2 %}}c(X) :- d(X).{{% endif %}}"));
    assert_eq!((&sweep.complete("")[..2], sweep.journalled()), (&rows[..2], 6));
}

#[test]
fn a_template_that_fills_the_memory_is_refused() {
    let sweep = Sweep::new("", &[]);
    let doubling = "{% set it = namespace(s='x') %}{% for _ in range(60) %}{% set it.s = it.s ~ \
     it.s %}{% endfor %}";
    fs::write(sweep.path("big.j2"), doubling).unwrap();
    sweep
        .forew("generate big.j2 n=1")
        .ends_saying(2, "big.j2 (with n=1): it takes more than the limit");
}

#[test]
fn each_task_records_the_size_of_what_it_builds() {
    let entries = ["decide", "rewrite", "explain"]
        .map(|task| format!("{{family: pigeon, holes: 2, task: {task}}}"));
    let sweep = Sweep::new(
        "procedures: [2ata-lazy]\nlimits: {time: 60s}",
        &entries.each_ref().map(|it| &**it),
    );
    sweep.complete("");
    let runs = sweep.runs();
    let tasks: Vec<Task> = runs.iter().step_by(2).map(|run| run.task).collect();
    assert_eq!(tasks, Task::ALL);
    let having =
        |measure| Vec::from_iter((0..6).filter(|&run| runs[run].value(measure) > Some(0.0)));
    assert_eq!(
        [Measure::CQS, Measure::LARGEST_CQ, Measure::WITNESS_FACTS].map(having),
        [[2], [2], [5]]
    );
    assert_eq!(runs[2].value(Measure::CQS), Some(4.0));
    assert_eq!(having(Measure::YARDSTICK_SECONDS), [0, 1, 2, 3, 4, 5]);
    for run in &runs {
        let solving = run.value(Measure::SOLVE_STEPS);
        assert!(
            run.verdict == run.instance.expected
                && solving > Some(0.0)
                && solving < run.value(Measure::STEPS)
        );
    }
    let manifest = forew_store::Sweep::open(sweep.path("out")).unwrap().manifest;
    let machine = manifest.hardware.first().unwrap();
    assert!(machine.os.contains("Linux") && machine.cores > 0 && machine.memory_bytes > 0);
    assert!(
        manifest.date.is_some() && manifest.version.as_deref() == Some(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn a_size_grows_until_each_procedure_gives_up() {
    let entry = "{template: chain.j2, length: {from: 1, until: limit}, bounded: true}";
    let sweep = Sweep::new("procedures: [2ata, cost]", &[entry]);
    fs::write(sweep.path("chain.j2"), CHAIN).unwrap();
    let coordinator = sweep.listen(PEERS_ONLY);
    Peer::join(&sweep.access(), 3).unwrap().answer_all(|job| {
        let length = job.texts[0].content().iter().filter(|&&byte| byte == b'\n').count() - 3;
        match length > if job.procedure == "cost" { 13 } else { 2 } {
            true => Outcome { status: Status::Timeout.into(), ..Outcome::default() },
            false => verdict(true),
        }
    });
    coordinator.ends_saying(0, "28/28 runs (15 ok, 2 timeout, 11 skipped)");
    let rows = sweep.whole_table();
    let of = |procedure| Vec::from_iter(statuses(&rows).into_iter().skip(procedure).step_by(2));
    assert_eq!(of(0), [&["ok"; 2][..], &["timeout"], &["skipped"; 11]].concat());
    assert_eq!(of(1), [&["ok"; 13][..], &["timeout"]].concat());
    assert_eq!((sweep.complete(""), sweep.journalled()), (rows, 17));
}

#[test]
fn rerun_makes_the_matching_runs_again_and_the_journal_keeps_both() {
    let sweep = Sweep::new(
        "procedures: [2ata, cost]",
        &["{family: ring, rules: [1, 2]}", "{family: path}"],
    );
    let before = sweep.complete("");
    let rerun =
        |filter| sweep.spawn(sweep.command(FOREW, "run sweep.yaml --out out --rerun").arg(filter));
    rerun("RING procedure=cost rules>1 seconds>0 bounded!=true")
        .ends_saying(0, "making 1 run again");
    let after = sweep.whole_table();
    let changed: Vec<usize> = (0..before.len()).filter(|&run| before[run] != after[run]).collect();
    assert_eq!((changed, sweep.journalled()), (vec![7], before.len() + 1));
    rerun("secnds>1").ends_saying(2, "did you mean `seconds`?");
    rerun("seconds > 1").ends_saying(2, "without spaces");
}

#[test]
#[ignore = "needs python3"]
fn the_example_runs_and_its_tool_agrees_with_the_procedures() {
    let sweep = Sweep::new("", &[]);
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/configs/examples/own.yaml");
    sweep.spawn(sweep.command(FOREW, "run --out out").arg(example)).ends_with(0);
    let runs = sweep.runs();
    let by_tool = runs.iter().filter(|run| run.by_tool && run.verdict.is_some());
    assert!(by_tool.filter(|run| run.value(Measure::named("edges")) > Some(0.0)).count() >= 8);
    assert!(sweep.path("out/plots/growth.svg").exists());
}
