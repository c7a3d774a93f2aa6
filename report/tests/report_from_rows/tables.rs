//! The tables and the findings.

use std::fs;
use std::sync::Arc;

use forew_store::{Value, Verdict};
use serde_json::json;

use crate::sweeps::{HOSTILE, MIXED, Report, instance, mixed, results, run};

#[test]
fn runs_have_the_promised_columns_and_null_for_what_was_not_measured() {
    assert_eq!(
        MIXED.text("runs.csv").lines().next().unwrap(),
        "family,arity,bounded,rules,draw,existential,file,query,instance,procedure,repetition,\
         omq_class,omq_arity,omq_rules,omq_query_size,status,verdict,expected,seconds,\
         prepare_seconds,solve_seconds,cpu_seconds,peak_bytes,steps,goals,productions,behaviours,\
         states,transitions,paper_states_log2,paper_alphabet_log2,solve_steps,cqs,largest_cq,\
         witness_facts,yardstick_seconds,worker,attempt,time_limit_seconds,memory_limit_bytes,\
         cpu_model,build,message,task"
    );
    assert_eq!(MIXED.select("runs.csv", &[]).len(), mixed().rows.len());
    assert_eq!(
        MIXED.columns(
            "runs.csv",
            &[("status", "skipped")],
            &["seconds", "steps", "verdict", "rules"]
        ),
        ["|||"; 6]
    );
    assert_eq!(
        MIXED.select("runs.csv", &[("query", &format!("'{HOSTILE}"))]).len(),
        2,
        "a formula is made inert"
    );
}

#[test]
fn the_summary_censors_what_hit_a_limit() {
    let columns = [
        "solved",
        "timeout",
        "skipped",
        "median_seconds",
        "median_seconds_at_least",
        "par2_seconds",
        "median_steps",
        "median_steps_at_least",
    ];
    let at = |arity| {
        MIXED.columns(
            "summary.csv",
            &[("arity", arity), ("bounded", "true"), ("procedure", "2ata")],
            &columns,
        )
    };
    assert_eq!(at("5"), ["1|0|0|0.1024||0.1024|1024000|"]);
    assert_eq!(at("9"), ["0|3|0||10|20||100000000"]);
    assert_eq!(at("11"), ["0|0|3|||20||"]);

    // Four draws take 2, 4, 6 and 8 ms, and one times out: dropping it would give a median of 5 ms.
    let setting = [("family", "random"), ("arity", "2"), ("rules", "1"), ("procedure", "2ata")];
    let columns = [
        "instances",
        "solved",
        "median_seconds",
        "p25_seconds",
        "p75_seconds",
        "p90_seconds",
        "median_seconds_ci_low",
        "median_seconds_ci_high",
        "par2_seconds",
    ];
    assert_eq!(
        MIXED.columns("summary.csv", &setting, &columns),
        ["5|4|0.006|0.004|0.008||0.002||4.004"]
    );
}

#[test]
fn each_twin_gets_its_own_fit_winner_and_crossing() {
    let fits = MIXED.columns(
        "fits.csv",
        &[("family", "shuffle"), ("measure", "seconds")],
        &["setting", "procedure", "growth", "closest_model", "k", "points", "censored_points"],
    );
    // Up to size 11, an exponential predicts the times of `cost` too.
    assert_eq!(
        fits,
        [
            "bounded=true|2ata|exponential|exponential|4|7|2",
            "bounded=true|cost||polynomial|2|10|0",
            "bounded=false|2ata|exponential|exponential|4|7|2",
            "bounded=false|cost||polynomial|2|10|0"
        ]
    );
    let columns = [
        "setting",
        "winner",
        "reason",
        "solved_by_both",
        "only_second",
        "largest_first",
        "crossings",
    ];
    assert_eq!(
        MIXED.columns("wins.csv", &[("family", "shuffle"), ("parameter", "arity")], &columns),
        [
            "bounded=true|cost|solves more|7|3|8|cost overtakes between 3 and 4",
            "bounded=false|cost|solves more|7|3|8|cost overtakes between 5 and 7"
        ]
    );
    let speedup = MIXED.columns(
        "wins.csv",
        &[("family", "random"), ("parameter", "")],
        &["speedup", "solved_by_both"],
    );
    assert_eq!(speedup, ["0.5|20"]);
    assert_eq!(
        MIXED.columns("wins.csv", &[("family", "file")], &["winner", "reason"]),
        ["|no clear difference"]
    );
}

#[test]
fn one_disturbed_run_makes_no_crossing() {
    let rows = (1..=6).flat_map(|rules| {
        let ring = instance("ring", &[("rules", Value::Integer(rules))]);
        [
            run(&ring, "2ata", 1, if rules == 4 { 0.004 } else { 0.001 }),
            run(&ring, "cost", 1, 0.002),
        ]
    });
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of(&results(rows.collect(), json!([])), dir.path());
    assert_eq!(report.columns("wins.csv", &[("parameter", "rules")], &["crossings"]), [""]);
}

#[test]
fn an_unfinished_contradictory_sweep_on_mixed_machines_says_so() {
    let instances = [1, 2].map(|rules| instance("ring", &[("rules", Value::Integer(rules))]));
    let mut rows = vec![
        run(&instances[0], "2ata", 1, 0.1),
        run(&instances[0], "cost", 1, 0.1),
        run(&instances[1], "2ata", 1, 0.2),
    ];
    rows[1].verdict = Some(Verdict::NotRewritable);
    rows[1].check = Some("proved".into());
    Arc::make_mut(rows[2].machine.as_mut().unwrap()).cpu_model = "Model B".into();
    let dir = tempfile::tempdir().unwrap();
    let report =
        Report::of(&forew_store::Results { planned: 4, ..results(rows, json!([])) }, dir.path());
    let warnings = report.summary.warnings().join("\n");
    assert!(
        warnings.contains("3 of 4 runs")
            && warnings.contains("mixes CPU models (Model A; Model B)"),
        "{warnings}"
    );
    assert!(report.summary.to_string().contains("CONTRADICTION: on 1 instance"));
    assert!(report.text("plots/ring-rules-time.svg").contains("CPU"));
    assert!(report.text("runs.csv").contains(",attempt,check,"));
    assert!(
        MIXED.summary.to_string().contains("No contradiction: 52 of 53 instances decided"),
        "{}",
        MIXED.summary
    );
}

#[test]
fn a_new_report_replaces_its_own_files_and_no_others() {
    let (dir, instance) = (tempfile::tempdir().unwrap(), instance("ring", &[]));
    let sweep = results(vec![run(&instance, "cost", 1, 0.1)], json!([]));
    let report = Report::of(&sweep, dir.path());
    let page = report.text("report.html");
    assert_eq!(Report::of(&sweep, dir.path()).text("report.html"), page);
    assert_eq!(report.files("plots", "png"), [dir.path().join("plots/cactus.png")]);

    fs::write(dir.path().join("plots/mine.png"), "").unwrap();
    fs::write(dir.path().join("journal"), "").unwrap();
    fs::write(
        dir.path().join(".report-files"),
        report.text(".report-files") + "journal\nplots/../journal\n",
    )
    .unwrap();
    let report = Report::of(&results(Vec::new(), json!([])), dir.path());
    assert_eq!(report.files("plots", "png"), [dir.path().join("plots/mine.png")]);
    assert!(dir.path().join("journal").exists());
    assert_eq!(report.text("runs.csv").lines().count(), 1);
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("runs.csv")).unwrap();
    let error = forew_report::write(&results(Vec::new(), json!([])), dir.path()).unwrap_err();
    assert!(error.to_string().contains("runs.csv"), "{error}");
    assert!(
        fs::read_dir(dir.path()).unwrap().all(|entry| entry
            .unwrap()
            .path()
            .extension()
            .is_none_or(|ending| ending != "tmp"))
    );
}

#[test]
fn a_shell_reads_the_command_of_a_run_as_its_words() {
    let sweep = mixed();
    let id = &sweep.rows.iter().find(|run| run.instance.id.contains(HOSTILE)).unwrap().instance.id;
    let script =
        format!("forew() {{ printf '%s|' \"$@\"; }}; {}", forew_report::commands(&sweep, id)[0]);
    let words = std::process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
    assert_eq!(
        String::from_utf8(words).unwrap(),
        format!("decide|--procedure|2ata|--timeout|10s|--memory|2GiB|a b.dlgp|--label|{HOSTILE}|")
    );
}

#[test]
fn a_parameter_may_have_the_name_of_a_column() {
    let row = run(&instance("mine", &[("solved", Value::Integer(7))]), "cost", 1, 0.1);
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of(&results(vec![row], json!([])), dir.path());
    assert_eq!(report.columns("summary.csv", &[], &["solved (parameter)", "solved"]), ["7|1"]);
}
