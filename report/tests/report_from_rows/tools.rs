//! The files in the programs that they are meant for.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::sweeps::{HOSTILE, MIXED, mixed};

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?}\n{stdout}\n{stderr}");
    stdout
}

fn pdflatex(dir: &Path, file: &Path) -> String {
    let log = output(
        Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "-halt-on-error"])
            .arg(file)
            .current_dir(dir),
    );
    assert!(log.contains("Output written") && !log.contains("Package pgfplots Warning"), "{log}");
    log
}

#[test]
#[ignore = "needs pdflatex with pgfplots"]
fn latex_compiles_every_file_inside_a_paper_and_both_kinds_alone() {
    let dir = tempfile::tempdir().unwrap();
    let files = [MIXED.files("plots", "tex"), MIXED.files("tables", "tex")].concat();
    let inputs: String =
        files.iter().map(|file| format!("\\input{{{}}}\\clearpage\n", file.display())).collect();
    let preamble = r"\documentclass{article}\usepackage{array,booktabs,longtable,pgfplots}\usepgfplotslibrary{groupplots}\pgfplotsset{compat=1.16}";
    fs::write(
        dir.path().join("paper.tex"),
        format!("{preamble}\\begin{{document}}\n{inputs}\\end{{document}}"),
    )
    .unwrap();
    pdflatex(dir.path(), Path::new("paper.tex"));
    assert!(
        pdflatex(dir.path(), &MIXED.dir.join("plots/shuffle-arity-time.tex")).contains("(1 page")
    );
    pdflatex(dir.path(), &MIXED.dir.join("tables/overview.tex"));
}

/// Uses the page as a reader would, and leaves what it saw in the document.
const READER: &str = r##"
const all = (selector) => [...document.querySelectorAll(selector)];
const heading = (name) => all("#run-table th").find((cell) => cell.textContent === name);
const column = (name) => all("tr.run").map((row) => row.cells[heading(name).cellIndex].textContent);
const type = (text) => Object.assign(all("#filter")[0], { value: text }).dispatchEvent(new Event("input"));
const seen = { heading: all("h1")[0].textContent, count: all("#count")[0].textContent };
all("#next")[0].click();
seen.next = all("#count")[0].textContent;
type("shuffle procedure=cost bounded=true repetition=1 arity>7");
heading("arity").click();
seen.ascending = column("arity");
heading("arity").click();
seen.descending = column("arity");
seen.hidden = all("#run-table th[hidden]").map((cell) => cell.textContent);
all("tr.run")[0].click();
seen.command = all(".command")[0].textContent;
type("onerror");
all("tr.run")[0].click();
seen.queries = column("query");
seen.images = all("img").length;
seen.cut = all("figure text").filter((text) => {
  const [inner, outer] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
  return inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
}).map((text) => text.textContent);
seen.malformed = drawings.filter((svg) => new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("parsererror")).length;
document.documentElement.textContent = "seen:" + new TextEncoder().encode(JSON.stringify(seen)) + ":seen";
"##;

#[test]
#[ignore = "needs chromium"]
fn a_browser_sorts_and_filters_the_runs_and_cuts_no_label() {
    let dir = tempfile::tempdir().unwrap();
    let drawings: Vec<_> =
        MIXED.files("plots", "svg").iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let page = dir.path().join("page.html");
    fs::write(
        &page,
        format!(
            "{}<script>{{const drawings = {};{READER}}}</script>",
            MIXED.text("report.html"),
            json!(drawings)
        ),
    )
    .unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    chromium.args([
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1400,900",
        "--dump-dom",
    ]);
    chromium.args((page.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    let dom = output(
        chromium
            .arg(format!("--user-data-dir={}", dir.path().join("profile").display()))
            .arg(&page),
    );
    let bytes = dom.split_once("seen:").and_then(|(_, rest)| rest.split_once(":seen")).unwrap().0;
    let bytes: Vec<u8> =
        bytes.split(',').map(|byte| byte.parse().expect("the reader's script ended")).collect();
    let runs = mixed().rows.len();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&bytes).unwrap(),
        json!({
            "heading": HOSTILE,
            "count": format!("1–50 of {runs} runs"),
            "next": format!("51–100 of {runs} runs"),
            "ascending": ["8", "9", "10", "11"],
            "descending": ["11", "10", "9", "8"],
            "hidden": ["rules", "draw", "query"],
            "command": "forew generate shuffle arity=11 bounded=true | forew decide - --procedure cost --timeout 10s --memory 2GiB",
            "queries": [HOSTILE, HOSTILE],
            "images": 0,
            "cut": [],
            "malformed": 0,
        })
    );
}

const PYTHON: &str = r#"
import json, sys, pandas, polars
runs, other = polars.read_parquet(sys.argv[1]), pandas.read_parquet(sys.argv[1])
print(json.dumps({
    "rows": [len(runs), len(other)],
    "types": [str(runs.schema[name]) for name in ["arity", "bounded", "existential", "query", "steps", "goals", "cpu_seconds", "omq_class"]],
    "unmeasured": [runs["steps"].null_count(), int(other["steps"].isna().sum())],
    "messages": [runs["message"].drop_nulls()[0], other["message"].dropna().iloc[0]],
}))
"#;

#[test]
#[ignore = "needs python3 with polars, pandas and pyarrow"]
fn polars_and_pandas_open_the_parquet_file() {
    let seen =
        output(Command::new("python3").args(["-c", PYTHON]).arg(MIXED.dir.join("runs.parquet")));
    let runs = mixed().rows.len();
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&seen).unwrap(),
        json!({
            "rows": [runs, runs],
            "types": ["Int64", "Boolean", "Float64", "String", "Int64", "Int64", "Float64", "String"],
            "unmeasured": [8, 8],
            "messages": [HOSTILE, HOSTILE],
        })
    );
}
