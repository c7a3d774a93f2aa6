//! `forew report` and `forew compare` on real sweeps. The statistics, the plots and the programs
//! that open them are tested in `report/`, on rows whose truth is known.

mod papers;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const FOREW: &str = env!("CARGO_BIN_EXE_forew");

struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Desk(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Runs a line of shell with `forew` on the path, and returns its standard output and error.
    #[track_caller]
    fn shell(&self, line: &str, code: i32) -> [String; 2] {
        let path = format!("{}:{}", Path::new(FOREW).parent().unwrap().display(), env!("PATH"));
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(&self.0)
            .env("PATH", path)
            .output()
            .unwrap();
        let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{}\n{}", texts[0], texts[1]);
        texts
    }

    /// Runs a sweep into the folder `name`, and returns what it printed.
    #[track_caller]
    fn sweep(&self, name: &str, config: &str) -> String {
        fs::write(self.path("sweep.yaml"), format!("name: {name}\nrepetitions: 1\n{config}"))
            .unwrap();
        let [table, _] = self.shell(&format!("forew run sweep.yaml --out {name}"), 0);
        table
    }

    /// The rows of the page's table, by column.
    fn runs_on_page(&self, name: &str) -> Vec<HashMap<String, Value>> {
        let page = fs::read_to_string(self.path(name).join("report.html")).unwrap();
        let json = page
            .split_once(r#"type="application/json">"#)
            .unwrap()
            .1
            .split_once("</script>")
            .unwrap()
            .0;
        let (names, _, rows): (Vec<String>, usize, Vec<Vec<Value>>) =
            serde_json::from_str(json).unwrap();
        rows.into_iter().map(|row| names.iter().cloned().zip(row).collect()).collect()
    }
}

const RING: &str =
    "procedures: [2ata, cost]\nsweeps: [{family: ring, rules: [1, 2, 3], bounded: false}]\n";

#[test]
fn the_report_is_rebuilt_from_the_journal_also_of_an_unfinished_sweep() {
    let desk = Desk::new();
    let table = desk.sweep("out", &format!("{RING}plots: [{{name: mine, x: rules, y: goals}}]"));
    assert!(table.contains("PAR-2") && table.contains("out/report.html"), "{table}");
    let files = [
        "runs.parquet",
        "runs.csv",
        "summary.csv",
        "fits.csv",
        "report.html",
        "tables/summary.tex",
        "reach.csv",
        "plots/mine.pdf",
    ];
    let plots = ["plots/mine.tex", "plots/ring-rules-time.svg", "plots/ring-rules-states.png"];
    let contents = || {
        files
            .iter()
            .chain(&plots)
            .map(|name| fs::read(desk.path("out").join(name)).unwrap())
            .collect()
    };
    let before: Vec<_> = contents();
    let [again, warnings] = desk.shell(
        "rm -r out/*.csv out/*.parquet out/*.html out/plots out/tables; forew report out",
        0,
    );
    assert!(
        before == contents() && table.contains(&again) && warnings.is_empty(),
        "{again}{warnings}"
    );

    let [_, warnings] =
        desk.shell("head -n 3 out/journal > part; mv part out/journal; forew report out", 0);
    assert!(warnings.contains("3 of 6 runs"), "{warnings}");
    assert_eq!(desk.runs_on_page("out").len(), 3);
    desk.shell(": > out/journal; forew report out", 0);
    assert_eq!(desk.runs_on_page("out").len(), 0);
}

#[test]
fn each_command_on_the_page_reproduces_its_run() {
    let desk = Desk::new();
    let omq =
        "a(X) :- r(X,Y), a(Y).\n[it's $HOME] ?(X) :- a(X).\n[-q] ?() :- r(X,Y).\n?() :- a(X).\n";
    for name in ["a b'$(c).dlgp", "-dash.dlgp"] {
        fs::write(desk.path(name), omq).unwrap();
    }
    desk.sweep(
        "out",
        "procedures: [2ata, cost]\nlimits: {time: 1500s, memory: 1GB}\nsweeps:
  - {family: shuffle, arity: 2, query: atomic}
  - {family: random, rules: 3, existential: 0.25, instances: 2}
  - {files: ['*.dlgp']}
  - {files: [-dash.dlgp], atomic: true, data: [r/2]}",
    );
    let runs = desk.runs_on_page("out");
    assert_eq!(runs.len(), 2 * (2 + 2 + 6 + 2));
    for run in &runs {
        let command = run["command"].as_str().unwrap();
        let [json, _] = desk.shell(&format!("{command} --json"), 0);
        let again: Value = serde_json::from_str(&json).unwrap();
        for column in ["status", "verdict", "procedure", "steps", "states"] {
            assert_eq!(again[column], run[column], "{column} of {command}");
        }
    }
    let [commands, _] =
        desk.shell(&format!("forew report out --command {}", runs[0]["instance"]), 0);
    assert_eq!(commands.lines().collect::<Vec<_>>(), [&runs[0]["command"], &runs[1]["command"]]);
    desk.shell("forew report out --command nothing", 2);
}

#[test]
fn a_comparison_fails_on_a_regression_only_when_asked_to() {
    let desk = Desk::new();
    desk.sweep("a", RING);
    desk.sweep("b", &RING.replace("[1, 2, 3]", "[2, 3, 4]"));
    let [json, _] = desk.shell("forew compare a b --fail-on-regression --ignore-time --json", 0);
    let comparison: Value = serde_json::from_str(&json).unwrap();
    assert_eq!(
        ["shared", "only_in_a", "only_in_b", "regressions"].map(|key| &comparison[key]),
        [4, 2, 2, 0]
    );
    assert_eq!(comparison["groups"][0]["steps_ratio"], 1.0);

    // As if a later build had changed its mind.
    let journal = fs::read_to_string(desk.path("b/journal")).unwrap();
    let flipped = journal
        .lines()
        .map(|line| line.split_once(' ').unwrap().1.replace("not-rewritable", "rewritable"));
    let lines =
        flipped.map(|json| format!("\x1e{:08x} {json}\n", crc32fast::hash(json.as_bytes())));
    fs::write(desk.path("b/journal"), lines.collect::<String>()).unwrap();
    let [text, _] = desk.shell("forew compare a b", 0);
    assert!(text.contains("Changed verdicts: 4."), "{text}");
    desk.shell("forew compare a b --fail-on-regression --ignore-time", 1);
}

#[test]
fn a_folder_without_a_sweep_is_named_and_left_alone() {
    let desk = Desk::new();
    for command in ["forew report nowhere", "forew compare nowhere nowhere"] {
        let [_, error] = desk.shell(command, 2);
        assert!(error.contains("nowhere"), "{error}");
    }
    assert!(!desk.path("nowhere").exists());
}
