//! Several sweeps in one report, tasks, and tools.

use std::ops::RangeInclusive;
use std::sync::Arc;

use forew_store::{Measure, Sweep, Task, Tool, Value};
use serde_json::json;

use crate::sweeps::{Report, instance, results, run};

/// `cost` on some sizes of `ring`, by one build.
fn sweep(build: &str, sizes: RangeInclusive<i64>) -> Sweep {
    let rows = sizes.map(|size| {
        let mut row = run(&instance("ring", &[("rules", Value::Integer(size))]), "cost", 1, 0.1);
        Arc::make_mut(row.machine.as_mut().unwrap()).build = build.into();
        row
    });
    let plots = json!([{"name": "mine", "x": "rules", "filters": {"procedure": "cost"}}]);
    results(rows.collect(), plots).into()
}

#[test]
fn two_sweeps_share_a_line_only_if_one_continues_the_other() {
    let lines = |a, b| {
        let dir = tempfile::tempdir().unwrap();
        let report = Report::of_sweeps(vec![("x/old", a), ("x/new", b)], dir.path());
        assert_eq!(report.summary.warnings(), [""; 0]);
        assert_eq!(report.columns("runs.csv", &[], &["procedure", "sweep"])[2], "cost|new");
        report.columns("plots/mine.csv", &[], &["series", "x"])
    };
    let continued = lines(sweep("b1", 1..=2), sweep("b1", 3..=4));
    assert_eq!(continued, ["cost|1", "cost|2", "cost|3", "cost|4"]);
    let other_build = lines(sweep("b1", 1..=2), sweep("b2", 3..=4));
    assert_eq!(other_build, ["cost (new)|3", "cost (new)|4", "cost (old)|1", "cost (old)|2"]);
    let repeated = lines(sweep("b1", 1..=2), sweep("b1", 1..=2));
    assert_eq!(repeated, ["cost (new)|1", "cost (new)|2", "cost (old)|1", "cost (old)|2"]);
}

#[test]
fn tasks_are_never_pooled() {
    let mut both = sweep("b1", 1..=3);
    for mut run in both.runs.clone() {
        Arc::make_mut(&mut run.row.instance).id += "-rewrite";
        run.task = Task::Rewrite;
        run.set(Measure::CQS, 7.0);
        both.runs.push(run);
    }
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of_sweeps(vec![("both", both)], dir.path());
    let columns = ["task", "instances", "median_cqs"];
    assert_eq!(
        report.columns("summary.csv", &[("rules", "2")], &columns),
        ["decide|1|", "rewrite|1|7"]
    );
    assert_eq!(report.columns("reach.csv", &[], &["setting"]), ["task=decide", "task=rewrite"]);
    assert_eq!(report.columns("plots/ring-rules-cqs.csv", &[("x", "3")], &["y"]), ["7"]);
    assert!(report.summary.to_string().contains("ring, rewrite"), "{}", report.summary);
    assert!(report.text("report.html").contains("| forew rewrite - --procedure cost"));
}

#[test]
fn a_tool_has_its_own_measures_its_own_command_and_a_remark_on_its_time() {
    let mut sweep = sweep("b1", 1..=3);
    let mut tool = Tool::default();
    (tool.name, tool.measures) = ("mine".into(), vec!["nodes".into()]);
    tool.command = ["./my tool", "--{task}", "{file}"].map(String::from).into();
    sweep.tools.push(tool);
    for mut run in sweep.runs.clone() {
        (run.row.procedure, run.by_tool) = ("mine".into(), true);
        run.set(Measure::named("nodes"), 2.5);
        sweep.runs.push(run);
    }
    assert_eq!(
        forew_report::sweep_commands(&sweep, "ring-rules=2")[0],
        "forew generate ring rules=2 > omq.dlgp && './my tool' --decide omq.dlgp"
    );
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of_sweeps(vec![("tools", sweep)], dir.path());
    assert_eq!(report.columns("runs.csv", &[("rules", "1")], &["nodes"]), ["", "2.5"]);
    let points = report.columns("plots/ring-rules-nodes.csv", &[("x", "1")], &["series", "y"]);
    assert_eq!(points, ["mine|2.5"]);
    let plots = ["ring-rules-time", "ring-rules-memory", "cactus", "scatter-cost-mine"];
    let tables = ["overview", "summary", "wins", "growth"].map(|name| format!("tables/{name}.tex"));
    for name in plots.map(|name| format!("plots/{name}.tex")).iter().chain(&tables) {
        assert!(report.text(name).contains("start-up"), "{name}");
    }
    assert!(report.summary.to_string().contains("start-up"));
    assert!(!report.text("plots/mine.tex").contains("start-up"), "it shows no tool");
}
