//! Made-up sweeps, and the reading of a report's files.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use forew_store::{Instance, Machine, Measures, Results, Row, Status, Sweep, Value, Verdict};

pub const LIMIT: f64 = 10.0;
pub const HOSTILE: &str = "=1+1,\"</script><img src=x onerror=document.title='run'>\
                           &$(id)`id`\\input{/x}%#_^~{ [é中\n\u{1b}";

pub fn instance(family: &str, parameters: &[(&str, Value)]) -> Arc<Instance> {
    let assignments: Vec<_> =
        parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let bounded = parameters
        .iter()
        .find(|(name, _)| *name == "bounded")
        .map(|(_, value)| *value == Value::Bool(true));
    Arc::new(Instance {
        id: format!("{family}-{}", assignments.join("-")),
        family: family.into(),
        parameters: parameters
            .iter()
            .map(|(name, value)| ((*name).into(), value.clone()))
            .collect(),
        expected: bounded.map(verdict),
        source: ["generate".to_owned(), family.to_owned()].into_iter().chain(assignments).collect(),
    })
}

pub fn verdict(is_rewritable: bool) -> Verdict {
    if is_rewritable { Verdict::Rewritable } else { Verdict::NotRewritable }
}

/// A run that would take `seconds`, and times out if that is above the limit.
pub fn run(instance: &Arc<Instance>, procedure: &str, repetition: u32, seconds: f64) -> Row {
    let (is_ok, work) = (seconds < LIMIT, seconds.min(LIMIT));
    let time = if is_ok {
        seconds * [1.0, 1.02, 0.98][(repetition as usize - 1) % 3]
    } else {
        LIMIT + 0.01
    };
    Row {
        instance: instance.clone(),
        procedure: procedure.into(),
        repetition,
        status: if is_ok { Status::Ok } else { Status::Timeout },
        verdict: is_ok.then(|| instance.expected.unwrap_or(Verdict::Rewritable)),
        measures: Measures {
            omq_rules: Some(instance.id.len() as u64),
            seconds: Some(time),
            prepare_seconds: Some(time * 0.1),
            solve_seconds: Some(time * 0.9),
            peak_bytes: Some((1e5 + work * 1e7) as u64),
            steps: Some((work * 1e7) as u64),
            states: Some((work * 1e4) as u64 + 2),
            ..Measures::default()
        },
        time_limit_seconds: LIMIT,
        memory_limit_bytes: 1 << 31,
        check: None,
        message: None,
        machine: Some(Arc::new(Machine {
            worker: "node:1".into(),
            cpu_model: "Model A".into(),
            build: "b1".into(),
        })),
        attempt: Some(1),
    }
}

pub fn without_result(run: Row, status: Status) -> Row {
    Row { status, verdict: None, measures: Measures::default(), ..run }
}

pub fn results(rows: Vec<Row>, plots: serde_json::Value) -> Results {
    let plots = serde_json::from_value(plots).unwrap();
    Results {
        name: "made-up".into(),
        config: "name: made-up".into(),
        plots,
        planned: rows.len() as u64,
        rows,
    }
}

/// `2ata` is exponential, overtaken by a quadratic `cost`, times out at 9 and 10 and is skipped
/// at 11. The bounded twin takes a tenth of the time by `cost`.
fn twins() -> Vec<Row> {
    let mut rows = Vec::new();
    for (arity, bounded) in (2..=11).flat_map(|arity| [(arity, true), (arity, false)]) {
        let instance = instance(
            "shuffle",
            &[("arity", Value::Integer(arity)), ("bounded", Value::Bool(bounded))],
        );
        let n = arity as f64;
        for repetition in 1..=3 {
            let cost =
                run(&instance, "cost", repetition, n * n * if bounded { 1e-3 } else { 1e-2 });
            for (mut row, states) in [
                (run(&instance, "2ata", repetition, 1e-4 * 4f64.powf(n)), n.powf(n)),
                (cost, n * n.log2()),
            ] {
                row.measures.paper_states_log2 =
                    Some(if arity == 10 && row.status != Status::Ok { 1e300 } else { states });
                row.measures.paper_alphabet_log2 = (arity < 11).then(|| n.powf(n) / 2.0);
                rows.push(if arity == 11 && &*row.procedure == "2ata" {
                    without_result(row, Status::Skipped)
                } else {
                    row
                });
            }
        }
    }
    rows
}

/// A grid with five draws, of which `rules - 1` are rewritable. Draw 5 always times out by `2ata`.
fn draws() -> Vec<Row> {
    let mut rows = Vec::new();
    for (arity, rules, draw) in
        (2..=3).flat_map(|a| (1..=3).flat_map(move |r| (1..=5).map(move |d| (a, r, d))))
    {
        let numbers = [("arity", arity), ("rules", rules), ("draw", draw)]
            .map(|(name, value)| (name, Value::Integer(value)));
        let instance =
            instance("random", &[&numbers[..], &[("existential", Value::Real(0.25))]].concat());
        let seconds = 1e-3 * (arity * rules * draw) as f64;
        for mut row in [
            run(&instance, "2ata", 1, if draw == 5 { 99.0 } else { seconds }),
            run(&instance, "cost", 1, 2.0 * seconds),
        ] {
            row.verdict = row.verdict.map(|_| verdict(draw < rules));
            let is_corner = (arity, rules) == (3, 3) && &*row.procedure == "2ata";
            rows.push(if is_corner {
                Row { status: Status::Memout, verdict: None, ..row }
            } else {
                row
            });
        }
    }
    rows
}

fn files() -> Vec<Row> {
    let mut rows = Vec::new();
    for (index, query) in ["q", HOSTILE, "refused"].into_iter().enumerate() {
        let mut instance = instance(
            "file",
            &[("file", Value::Text("a b.dlgp".into())), ("query", Value::Text(query.into()))],
        );
        Arc::make_mut(&mut instance).source =
            vec!["a b.dlgp".into(), "--label".into(), query.into()];
        for procedure in ["2ata", "cost"] {
            let row = run(&instance, procedure, 1, 0.01 * (index + 1) as f64);
            let refused = Row {
                message: Some(HOSTILE.into()),
                ..without_result(row.clone(), Status::Refused)
            };
            rows.push(if query == "refused" { refused } else { row });
        }
    }
    rows
}

pub fn mixed() -> Results {
    let plots = serde_json::json!([
        {"name": "twins", "x": "arity", "y": "steps", "series": ["bounded"],
         "scales": {"y": "double-log"},
         "filters": {"family": "shuffle", "procedure": "cost", "arity": {"to": 6}}},
        {"name": "unsplit", "x": "arity", "scales": {"y": "linear"}},
        {"name": "hostile", "title": HOSTILE, "x": "query", "facets": "file"},
        {"name": "hostile-series", "kind": "cactus", "series": "query",
         "filters": {"family": "file"}},
        {"name": "hostile-facets", "kind": "scatter", "x": "cost", "y": "2ata", "value": "steps",
         "facets": "query", "filters": {"family": "file"}},
        {"name": "empty", "x": "arity", "filters": {"arity": 99}},
        {"name": "column", "x": "arity", "y": "steps", "width": "column", "title": "", "fit": true,
         "reference": "1000 * 2^x", "x_label": "arity $n$",
         "y_label": r"$\log_2 |\mathcal{O}|^{2^k}$ \input{x}",
         "filters": {"family": "shuffle", "bounded": true}},
        {"name": "column-twins", "x": "arity", "width": "column", "filters": {"family": "shuffle"}},
    ]);
    Results {
        name: HOSTILE.into(),
        config: HOSTILE.into(),
        ..results([twins(), draws(), files()].concat(), plots)
    }
}

pub struct Report {
    pub dir: PathBuf,
    pub summary: forew_report::Summary,
}

pub type Record = HashMap<String, String>;

/// The report of [`mixed`], which stays in cargo's folder for tests to be looked at.
pub static MIXED: LazyLock<Report> = LazyLock::new(|| {
    // Nextest runs each test in a process of its own.
    let name = format!(
        "report-{}",
        std::env::var("NEXTEST_TEST_NAME").unwrap_or("mixed".into()).replace(':', "-")
    );
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&dir);
    Report::of(&mixed(), &dir)
});

impl Report {
    pub fn of(results: &Results, dir: &Path) -> Self {
        Report { dir: dir.into(), summary: forew_report::write(results, dir).unwrap() }
    }

    pub fn of_sweeps(sweeps: Vec<(&str, Sweep)>, dir: &Path) -> Self {
        let sweeps = sweeps.into_iter().map(|(name, sweep)| (name.into(), sweep)).collect();
        Report { dir: dir.into(), summary: forew_report::write_sweeps(sweeps, dir).unwrap() }
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.dir.join(name)).unwrap()
    }

    pub fn files(&self, folder: &str, extension: &str) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.dir.join(folder)).unwrap().map(|entry| entry.unwrap().path());
        let mut paths: Vec<_> =
            paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
        paths.sort();
        paths
    }

    /// The records of a CSV file that have these values.
    pub fn select(&self, name: &str, wanted: &[(&str, &str)]) -> Vec<Record> {
        let records = csv::Reader::from_path(self.dir.join(name))
            .unwrap()
            .into_deserialize()
            .map(Result::unwrap);
        records
            .filter(|record: &Record| {
                wanted.iter().all(|(column, value)| record[*column] == *value)
            })
            .collect()
    }

    /// Some columns of those records, a line each.
    pub fn columns(&self, name: &str, wanted: &[(&str, &str)], columns: &[&str]) -> Vec<String> {
        let show = |text: &String| {
            text.parse()
                .map_or(text.clone(), |value: f64| ((value * 1e4).round() / 1e4).to_string())
        };
        let line = |record: &Record| {
            columns.iter().map(|column| show(&record[*column])).collect::<Vec<_>>().join("|")
        };
        self.select(name, wanted).iter().map(line).collect()
    }
}
