//! Procedures that are programs of the user's.

use std::fs;

use forew_store::{Measure, Status, Verdict};
use nix::sys::signal::Signal;

use crate::support::{FOREW, QUICK, Sweep, statuses, wait_until};

const WORDS: &str = "verdict: {rewritable: '^yes', not-rewritable: '^no'}";

/// A tool that runs the shell script `NAME.sh`.
fn script(sweep: &Sweep, name: &str, text: &str) -> String {
    fs::write(sweep.path(&format!("{name}.sh")), text).unwrap();
    format!("{{name: {name}, command: [sh, {name}.sh, '{{file}}'], {WORDS}}}")
}

fn with_tools(sweep: &Sweep, tools: &[String], limits: &str) {
    sweep.configure(&format!("procedures: [{}]\nlimits: {{{limits}}}", tools.join(", ")), &[QUICK]);
}

#[test]
fn a_tool_gets_one_query_in_one_file_and_its_output_fills_the_row() {
    let procedures = format!(
        "procedures:\n\
         - {{name: json, command: ['{FOREW}', '{{task}}', '{{file}}', --procedure, cost, \
         --json]}}\n\
         - cost\n\
         - name: words\n  \
           command: [sh, -c, 'echo \"arguments: $#\"; grep -q \"b(\" \"$1\" && echo no || echo \
           yes', sh, '{{file}}']\n  {WORDS}\n  \
           measures: {{arguments: 'arguments: (\\d+)', states: '^(?:yes|no)'}}\n\
         task: rewrite\ncheck: true\nlimits: {{time: 60s}}"
    );
    let sweep = Sweep::new(&procedures, &["{files: [omq.dlgp]}"]);
    let text = "a(X) :- r(X,Y), a(Y).\n[one] ? :- a(X).\n[two] ? :- a(X), b(X).";
    fs::write(sweep.path("omq.dlgp"), text).unwrap();
    let awkward = sweep.path("a b; $(touch x) '{file}");
    fs::create_dir(&awkward).unwrap();
    let mut command = sweep.command(FOREW, "run sweep.yaml --out out");
    sweep.spawn(command.env("TMPDIR", &awkward)).ends_with(0);

    let runs = sweep.runs();
    let verdicts: Vec<_> = runs.iter().map(|run| run.verdict.unwrap()).collect();
    assert_eq!(verdicts, [[Verdict::Rewritable; 3], [Verdict::NotRewritable; 3]].concat());
    let [json, cost, words] = [0, 1, 2].map(|run| &runs[run]);
    for measure in [Measure::STATES, Measure::CQS] {
        assert!(json.value(measure) == cost.value(measure) && cost.value(measure) > Some(0.0));
    }
    assert_eq!(
        [Measure::named("arguments"), Measure::STATES].map(|it| words.value(it)),
        [Some(1.0); 2]
    );
    assert!(json.by_tool && !cost.by_tool && json.check.is_none() && cost.check.is_some());
    assert!(words.measures.cpu_seconds > Some(0.0) && words.measures.omq_rules == Some(1));
    assert_eq!(fs::read_dir(awkward).unwrap().count(), 0);
    sweep.start("").ends_saying(0, "6 runs, 0 to make");
}

#[test]
fn the_limits_hold_for_the_whole_tree_and_nothing_outlives_its_run() {
    let hog = "dd if=/dev/zero bs=40M count=1 | sleep 1000";
    let cases = [
        ("leaver", "setsid sleep 1000 & (sleep 1000 &) ; echo no".into(), "ok"),
        (
            "forker",
            "for n in 1 2 3; do (setsid sh -c 'while :; do :; done' &); done; sleep 1000".into(),
            "timeout",
        ),
        ("sleeper", "trap '' TERM; echo no; sleep 1000".into(), "timeout"),
        ("flooder", "yes 'a flood' >&2 & yes 'a flood'".into(), "timeout"),
        ("hogs", format!("{hog} & {hog} & {hog} & wait"), "memout"),
    ];
    for cgroups in ["on", "off"] {
        let sweep = Sweep::new("", &[]);
        let tools = cases.each_ref().map(|(name, text, _)| script(&sweep, name, text));
        with_tools(&sweep, &tools, "time: 0.7s, memory: 100MiB");
        let mut command = sweep.command(FOREW, "run sweep.yaml --out out");
        sweep.spawn(command.env("FOREW_CGROUPS", cgroups)).ends_with(0);
        assert_eq!(sweep.processes(), []);
        let rows = sweep.whole_table();
        assert_eq!(statuses(&rows), cases.each_ref().map(|case| case.2), "{rows:#?}");
        assert!((0.3..3.0).contains(&rows[1].measures.cpu_seconds.unwrap()), "{:?}", rows[1]);
        assert!(rows[2].verdict.is_none() && rows[2].measures.cpu_seconds < Some(0.3));
    }
}

#[test]
fn a_tool_ends_however_its_sweep_does() {
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        let sweep = Sweep::new("", &[]);
        let tool = script(
            &sweep,
            "stubborn",
            "trap '' TERM INT; setsid sleep 1000 & echo \"$1\" > started; wait",
        );
        with_tools(&sweep, &[tool], "time: 10min");
        let coordinator = sweep.start("");
        let file = || fs::read_to_string(sweep.path("started")).unwrap_or_default();
        wait_until(|| !file().is_empty());
        coordinator.signal_group(signal);
        wait_until(|| sweep.processes().is_empty());
        assert!(!fs::exists(file().trim()).unwrap() && sweep.rows().is_empty());
    }
}

#[test]
fn a_wrong_or_missing_verdict_is_loud_and_a_changed_tool_runs_again() {
    let sweep = Sweep::new("", &[]);
    for (text, code, words, status) in [
        (
            "echo perhaps; echo it broke >&2; exit 3",
            1,
            "exit code 3; its output ends: perhaps; its error output ends: it broke",
            Status::Crash,
        ),
        ("echo yes", 1, "mine on ring rules=1 bounded=false says rewritable, but", Status::Ok),
        ("echo no", 0, "2 runs, 1 to make", Status::Ok),
    ] {
        with_tools(&sweep, &[script(&sweep, "mine", text), "cost".into()], "time: 60s");
        sweep.start("").ends_saying(code, words);
        assert_eq!(sweep.whole_table()[0].status, status);
    }
    assert_eq!(sweep.journalled(), 4);
}

#[test]
fn only_a_sweep_starts_a_tool_and_only_on_a_worker_that_allows_it() {
    let sweep = Sweep::new("", &[]);
    with_tools(
        &sweep,
        &[script(&sweep, "mine", "touch started; echo no"), "cost".into()],
        "time: 60s",
    );
    sweep.start("--dry-run").ends_saying(0, "/sh with the arguments [\"mine.sh\", \"{file}\"]");
    let coordinator = sweep.listen("--workers 0");
    let wary = sweep.worker("--slots 2");
    coordinator.wait_for_line("without --allow-tools");
    wait_until(|| sweep.rows().len() == 1);
    assert!(!sweep.path("started").exists());
    let willing = sweep.worker("--allow-tools");
    coordinator.ends_with(0);
    let rows = sweep.whole_table();
    assert!(willing.made(&rows[0]) && wary.made(&rows[1]));

    fs::remove_file(sweep.path("started")).unwrap();
    for command in ["report out", "status out", "compare out out"] {
        sweep.forew(command).ends_with(0);
    }
    assert!(!sweep.path("started").exists());
}
