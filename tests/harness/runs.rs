//! Rows, limits, checks and contradictions.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use forew_proto::Outcome;
use forew_store::{Status, Verdict};
use nix::sys::signal::{Signal, kill};

use crate::peer::{PEERS_ONLY, Peer, verdict};
use crate::support::{ENDLESS, FOREW, QUICK, Sweep, statuses, wait_until};

#[test]
fn a_sweep_measures_and_checks_every_run_and_a_second_call_repeats_none() {
    let settings =
        "procedures: [2ata, cost, auto]\nrepetitions: 2\ncheck: true\nlimits: {time: 60s}";
    let sweep = Sweep::new(settings, &["{family: cartwheel, arity: 3}"]);
    let rows = sweep.complete("--workers 2");
    assert_eq!(statuses(&rows), ["ok"; 12]);
    for row in &rows {
        let measures = &row.measures;
        assert!(row.verdict.is_some() && row.verdict == row.instance.expected, "{row:?}");
        assert!(matches!(row.check.as_deref(), Some("proved" | "confirmed")), "{row:?}");
        assert_eq!(
            (measures.omq_arity, measures.omq_class.as_deref(), row.attempt),
            (Some(3), Some("guarded"), Some(1))
        );
        assert!(
            measures.seconds > measures.prepare_seconds && measures.cpu_seconds > Some(0.0),
            "{row:?}"
        );
        assert!(measures.peak_bytes > Some(0) && measures.steps > Some(0), "{row:?}");
    }
    let [two_ata, cost, auto, again] = [0, 1, 2, 3].map(|run| &rows[run].measures);
    assert!(
        two_ata.states > Some(0)
            && two_ata.steps == again.steps
            && two_ata.peak_bytes == again.peak_bytes
    );
    let atoms = two_ata.paper_states_log2.unwrap();
    assert!((cost.paper_states_log2.unwrap() - (atoms + 1.0).log2()).abs() < 1e-9);
    assert!(cost.paper_alphabet_log2 > Some(200.0) && auto.paper_alphabet_log2.is_none());
    assert_eq!(sweep.complete(""), rows);
    sweep.forew("status out").ends_saying(0, "(finished) runs 12 of 12 done (12 ok)");
}

#[test]
fn limits_hold_and_a_higher_one_repeats_only_the_runs_that_hit_it() {
    let sweep = Sweep::plain("time: 60s, memory: 1MiB", &[QUICK, ENDLESS]);
    let first = sweep.complete("");
    assert_eq!(statuses(&first), ["ok", "memout"]);
    assert!(first[1].verdict.is_none() && first[1].measures.peak_bytes < Some(3 << 20));

    let mut rows = Vec::new();
    for (time, seconds, journalled) in [("0.3s", 0.3, 3), ("0.6s", 0.6, 4), ("0.3s", 0.3, 4)] {
        let settings =
            format!("procedures: [2ata]\nrepetitions: 1\nlimits: {{time: {time}, memory: 2GiB}}");
        sweep.configure(&settings, &[QUICK, ENDLESS]);
        rows = sweep.complete("");
        assert_eq!(
            (&rows[0].measures, rows[1].status, sweep.journalled()),
            (&first[0].measures, Status::Timeout, journalled)
        );
        assert!(rows.iter().all(|row| row.time_limit_seconds == seconds));
        assert!(
            (seconds - 0.01..seconds + 0.6).contains(&rows[1].measures.cpu_seconds.unwrap()),
            "{:?}",
            rows[1]
        );
    }
    let measures = &rows[1].measures;
    assert!(
        measures.steps > Some(0)
            && measures.goals > Some(0)
            && measures.paper_states_log2 > Some(0.0)
    );
}

#[test]
fn the_table_has_its_columns_and_the_terminal_ends_with_a_summary() {
    let sweep =
        Sweep::new("procedures: [2ata, cost]\nrepetitions: 1", &["{family: ring, rules: [1, 2]}"]);
    let log = sweep.start("").ends_saying(0, "8/8 runs (8 ok)");
    assert!(
        log.contains("2ata solved")
            && log.contains("out/runs.parquet")
            && !log.contains(['\r', '\x1b']),
        "{log}"
    );
    let mut table = csv::Reader::from_path(sweep.path("out/runs.csv")).unwrap();
    let header = table.headers().unwrap().clone();
    let row = table.records().last().unwrap().unwrap();
    let columns = "family rules bounded instance procedure repetition omq_class omq_arity \
     omq_rules omq_query_size status verdict expected seconds prepare_seconds solve_seconds \
     cpu_seconds peak_bytes steps goals productions behaviours states transitions \
     paper_states_log2 paper_alphabet_log2 worker attempt";
    for column in columns.split(' ') {
        let value =
            header.iter().zip(&row).find(|(name, _)| *name == column).map(|(_, value)| value);
        assert!(value.is_some_and(|value| !value.is_empty()), "{column} in {header:?} {row:?}");
    }
    for file in
        ["runs.parquet", "summary.csv", "report.html", "manifest.json", "config.yaml", "plots"]
    {
        assert!(sweep.path("out").join(file).exists(), "{file}");
    }
}

#[test]
fn a_terminal_shows_a_bar() {
    let sweep = Sweep::plain("time: 0.6s", &[QUICK, ENDLESS]);
    let terminal = nix::pty::openpty(None, None).unwrap();
    let mut command = sweep.command(FOREW, "run sweep.yaml --workers 1");
    command
        .env("TERM", "xterm")
        .env_remove("NO_COLOR")
        .stdout(Stdio::null())
        .stderr(terminal.slave);
    let mut coordinator = command.spawn().unwrap();
    drop(command);
    let mut screen = BufReader::new(fs::File::from(terminal.master)).split(b'\r');
    assert!(screen.any(|drawn| {
        let drawn = String::from_utf8(drawn.unwrap()).unwrap();
        assert!(!drawn.contains("2/2 runs"), "no bar was drawn half way");
        drawn.contains('█') && drawn.contains("1/2 runs (1 ok)")
    }));
    // A terminal that nobody reads blocks its writer.
    screen.map_while(Result::ok).for_each(drop);
    assert!(coordinator.wait().unwrap().success() && sweep.path("results/test/runs.csv").exists());
}

#[test]
fn files_are_read_in_any_encoding_with_their_queries_or_atomic_ones() {
    let entries = [
        "{files: ['my rules.dlgp'], queries: [q.dlgp]}",
        "{files: ['my rules.dlgp'], atomic: true}",
    ];
    let sweep = Sweep::plain("time: 60s", &entries);
    let rules = "\u{feff}@prefix x: <http://example.org/>\r\nx:a(X) :- x:r(X,Y), x:a(Y).";
    fs::write(
        sweep.path("my rules.dlgp"),
        rules.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    fs::write(sweep.path("q.dlgp"), b"[caf\xe9] ? :- x:a(X).\n?(X) :- x:a(X).").unwrap();
    let rows = sweep.complete("");
    let found = rows
        .iter()
        .map(|row| format!("{} {}", row.instance.parameters[1].1, row.verdict.unwrap().name()));
    let mut found: Vec<_> = found.collect();
    found.sort();
    let atomic = ["http://example.org/a not-rewritable", "http://example.org/r rewritable"];
    assert_eq!(found, ["café rewritable", atomic[0], atomic[1], "query1 not-rewritable"]);
}

#[test]
fn an_ontology_is_translated_once_and_its_command_reads_the_original() {
    let sweep = Sweep::plain("time: 60s", &["{files: parts.ofn, atomic: true}"]);
    let ontology = "Prefix(:=<http://example.org/>) Ontology(<http://example.org/parts>
        SubClassOf(ObjectSomeValuesFrom(:has :Faulty) :Faulty) SubClassOf(:Valve :Part))";
    fs::write(sweep.path("parts.ofn"), ontology).unwrap();
    let rows = sweep.complete("");
    let unbounded: Vec<_> =
        rows.iter().filter(|row| row.verdict != Some(Verdict::Rewritable)).collect();
    assert!(rows.len() >= 3 && unbounded.len() == 1, "{rows:?}");
    let again =
        sweep.spawn(sweep.command(FOREW, "decide --json").args(&unbounded[0].instance.source));
    assert!(again.ends_saying(0, "not-rewritable").contains("Faulty"));
}

#[test]
fn a_dry_run_counts_and_writes_nothing() {
    let settings = "procedures: [2ata, cost]\nrepetitions: 3\nlimits: {time: 10s}";
    let sweep = Sweep::new(settings, &["{family: ring, rules: {from: 1, to: 5}}"]);
    let log = sweep.start("--dry-run").ends_saying(0, "60 runs");
    assert!(log.contains("600 s") && !sweep.path("out").exists(), "{log}");
}

#[test]
fn ctrl_c_leaves_no_process_and_the_same_command_resumes() {
    let sweep = Sweep::plain("time: 1s", &[QUICK, ENDLESS]);
    let coordinator = sweep.start("--workers 1");
    wait_until(|| sweep.rows().len() == 1);
    sweep.timed_job();
    coordinator.signal_group(Signal::SIGINT);
    coordinator.ends_saying(130, "resume");
    assert_eq!(sweep.processes(), []);
    let before = sweep.rows();
    sweep
        .forew("status out")
        .ends_saying(0, "1 of 2 done (1 ok) time left about 1 s, at most 1 s, on one core");
    let rows = sweep.complete("--workers 1");
    assert_eq!((&rows[..1], rows[1].status, sweep.journalled()), (&before[..], Status::Timeout, 2));
}

#[test]
fn a_hang_up_stops_the_sweep_cleanly_unless_under_nohup() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS]);
    for (wrapper, code) in [("env --default-signal=HUP", 130), ("nohup", 0)] {
        let (program, arguments) = wrapper.split_once(' ').unwrap_or((wrapper, ""));
        let coordinator = sweep.spawn(sweep.command(program, arguments).args([
            FOREW,
            "run",
            "sweep.yaml",
            "--out=out",
        ]));
        sweep.timed_job();
        coordinator.signal_group(Signal::SIGHUP);
        coordinator.ends_with(code);
    }
    assert_eq!(sweep.whole_table()[0].attempt, Some(1));
}

#[test]
fn a_crash_costs_one_run_and_can_be_retried() {
    let sweep = Sweep::plain("time: 1s", &[ENDLESS, QUICK]);
    let coordinator = sweep.start("--workers 1");
    kill(sweep.timed_job(), Signal::SIGABRT).unwrap();
    coordinator.ends_saying(1, "its process ended with SIGABRT");
    assert_eq!(statuses(&sweep.whole_table()), ["crash", "ok"]);
    sweep.start("").ends_saying(1, "crash of");
    assert_eq!(statuses(&sweep.complete("--retry-crashes")), ["timeout", "ok"]);
}

#[test]
fn a_rule_outside_the_classes_is_refused_with_its_line() {
    let sweep = Sweep::plain("time: 60s", &["{files: [closure.dlgp]}"]);
    fs::write(
        sweep.path("closure.dlgp"),
        "\nr(X,Z) :- r(X,Y), r(Y,Z).\n[one] ?(X,Y) :- r(X,Y).\n[two] ? :- a(X).",
    )
    .unwrap();
    let rows = sweep.complete("");
    assert_eq!(
        (statuses(&rows), rows[1].verdict),
        (vec!["refused", "ok"], Some(Verdict::Rewritable))
    );
    assert!(rows[0].message.as_ref().unwrap().contains("closure.dlgp:2"), "{:?}", rows[0]);
}

#[test]
fn a_contradiction_or_failed_check_is_loud_also_on_a_resume() {
    let failed = Outcome { check: Some("failed".into()), ..verdict(false) };
    let cases = [
        (QUICK, [verdict(true), verdict(true)], "but the family is known to be not-rewritable"),
        ("{family: random, draw: 1}", [verdict(true), verdict(false)], "says not-rewritable, but"),
        (QUICK, [verdict(false), failed], "the check failed"),
    ];
    for (entry, answers, words) in cases {
        let sweep = Sweep::new("procedures: [2ata, cost]\nrepetitions: 1", &[entry]);
        let coordinator = sweep.listen(PEERS_ONLY);
        let mut text = None;
        Peer::join(&sweep.access(), 1).unwrap().answer_all(|job| {
            text.clone_from(&job.texts[0].content);
            answers[job.run as usize].clone()
        });
        coordinator.ends_saying(1, words);
        fs::remove_dir_all(sweep.path("out/contradictions")).unwrap();
        sweep.start("").ends_saying(1, words);
        let saved = fs::read_dir(sweep.path("out/contradictions")).unwrap();
        assert_eq!(
            saved.map(|file| fs::read(file.unwrap().path()).ok()).collect::<Vec<_>>(),
            [text]
        );
    }
}
