//! The files in the programs that they are meant for.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

use forew_store::Results;
use serde_json::json;

use crate::sweeps::{HOSTILE, MIXED, Report, mixed};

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

/// Compiles an article of two columns, and returns its log. It stays in cargo's folder for tests,
/// under this name, to be looked at.
fn article(name: &str, body: &str) -> String {
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(&dir).unwrap();
    let preamble = r"\documentclass[twocolumn]{article}
\usepackage{array,booktabs,graphicx,longtable,pgfplots}
\usepgfplotslibrary{groupplots}\pgfplotsset{compat=1.16}";
    let text = format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}");
    fs::write(dir.join("paper.tex"), text).unwrap();
    pdflatex(&dir, Path::new("paper.tex"))
}

fn figure(kind: &str, content: &str) -> String {
    format!("\\begin{{{kind}}}\\centering{content}\\caption{{A plot.}}\\end{{{kind}}}\n")
}

#[test]
#[ignore = "needs pdflatex with pgfplots"]
fn no_plot_or_table_overflows_an_article_of_two_columns() {
    let input = |file: &Path| format!("\\input{{{}}}", file.display());
    let mut body = String::new();
    for (index, plot) in MIXED.files("plots", "tex").iter().enumerate() {
        // A plot for the page must also survive in a column.
        let is_narrow = index % 3 == 0 || plot.to_string_lossy().contains("/column");
        body += &figure(if is_narrow { "figure" } else { "figure*" }, &input(plot));
        body += if index % 8 == 7 { "\\clearpage" } else { "" };
    }
    for (kind, name) in [("figure", "column"), ("figure*", "shuffle-arity-time")] {
        let pdf = MIXED.dir.join(format!("plots/{name}.pdf"));
        body += &figure(kind, &format!("\\includegraphics{{{}}}", pdf.display()));
    }
    body.extend(MIXED.files("tables", "tex").iter().map(|table| input(table) + "\\clearpage\n"));
    let log = article("article", &body);
    assert!(!log.contains("Overfull") && !log.contains("Float too large"), "{log}");
    assert!(
        article("overfull", r"\noindent\rule{231pt}{1pt}").contains("Overfull"),
        "the log would show it"
    );
}

#[test]
#[ignore = "needs pdflatex with pgfplots"]
fn a_plot_for_a_column_fits_unscaled_and_both_kinds_compile_alone() {
    let dir = tempfile::tempdir().unwrap();
    for name in ["column", "column-twins"] {
        // Without `\resizebox`, nothing is scaled.
        let plot = MIXED.dir.join(format!("plots/{name}.tex"));
        let content = format!("\\let\\resizebox\\undefined\\input{{{}}}", plot.display());
        let log = article(name, &figure("figure", &content));
        assert!(!log.contains("Overfull"), "{log}");
    }
    let alone = |name| pdflatex(dir.path(), &MIXED.dir.join(name));
    assert!(alone("plots/shuffle-arity-time.tex").contains("(1 page"));
    assert!(alone("tables/overview.tex").contains("(1 page"));
}

/// Uses the page as a reader would, and leaves what it saw in the document.
const READER: &str = r##"
const all = (selector) => [...document.querySelectorAll(selector)];
const heading = (name) => all("#run-table th").find((cell) => cell.textContent === name);
const column = (name) => all("tr.run").map((row) => row.cells[heading(name).cellIndex].textContent);
const type = (text) =>
  Object.assign(all("#filter")[0], { value: text }).dispatchEvent(new Event("input"));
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
seen.cut = all(".gallery text").filter((text) => {
  const [inner, outer] =
    [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
  return inner.left < outer.left || inner.right > outer.right ||
    inner.top < outer.top || inner.bottom > outer.bottom;
}).map((text) => text.textContent);
seen.malformed = drawings.filter((svg) =>
  new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("parsererror")).length;
"##;

/// Runs `script` on the page, and returns what it has left in the variable `seen`.
fn browse(page: &str, script: &str) -> serde_json::Value {
    const ENDING: &str = r#"document.documentElement.textContent =
        "seen:" + new TextEncoder().encode(JSON.stringify(seen)) + ":seen";"#;
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("page.html");
    fs::write(&file, format!("{page}<script>{{{script}\n{ENDING}}}</script>")).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.args(["--disable-sync", "--window-size=1400,900", "--dump-dom"]);
    chromium.args((file.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", dir.path().join("profile").display()));
    let dom = output(chromium.arg(&file));
    let bytes = dom.split_once("seen:").and_then(|(_, rest)| rest.split_once(":seen")).unwrap().0;
    let bytes: Vec<u8> =
        bytes.split(',').map(|byte| byte.parse().expect("the script ended")).collect();
    serde_json::from_slice(&bytes).unwrap()
}

/// Shows the page on a laptop and on a phone. A window cannot be as narrow as a frame can.
const FIRST_SCREEN: &str = r##"
const seen = [[1366, 700], [390, 780]].map(([width, height]) => {
  const frame =
    document.body.appendChild(Object.assign(document.createElement("iframe"), { width, height }));
  const inner = frame.contentDocument;
  inner.write(page);
  inner.close();
  const boxes = (selector) =>
    [...inner.querySelectorAll(selector)].map((element) => element.getBoundingClientRect());
  const isInView = (box) => box.width > 0 && box.right <= width && box.bottom <= height;
  return {
    sentences: boxes("#answer p").filter(isInView).length,
    figures: boxes("#best > div > svg").filter(isInView).length,
    sideways: inner.documentElement.scrollWidth > width,
  };
});
"##;

#[test]
#[ignore = "needs chromium"]
fn the_first_screen_has_three_sentences_and_a_figure() {
    let dir = tempfile::tempdir().unwrap();
    let mut sweep = Results { name: "plain".into(), plots: Vec::new(), planned: 0, ..mixed() };
    sweep.rows.retain(|run| &*run.instance.family == "shuffle");
    let page = json!(Report::of(&sweep, dir.path()).text("report.html"));
    let script =
        format!("const page = {};{FIRST_SCREEN}", page.to_string().replace('<', "\\u003c"));
    let screen = json!({"sentences": 3, "figures": 1, "sideways": false});
    assert_eq!(
        browse("<!doctype html><meta charset=utf-8><body>", &script),
        json!([screen, screen])
    );
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_sorts_and_filters_the_runs_and_cuts_no_label() {
    let drawings: Vec<_> =
        MIXED.files("plots", "svg").iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let seen = browse(
        &MIXED.text("report.html"),
        &format!("const drawings = {};{READER}", json!(drawings)),
    );
    let runs = mixed().rows.len();
    assert_eq!(
        seen,
        json!({
            "heading": HOSTILE,
            "count": format!("1–50 of {runs} runs"),
            "next": format!("51–100 of {runs} runs"),
            "ascending": ["8", "9", "10", "11"],
            "descending": ["11", "10", "9", "8"],
            "hidden": ["rules", "draw", "query"],
            "command": "forew generate shuffle arity=11 bounded=true | forew decide - \
                        --procedure cost --timeout 10s --memory 2GiB",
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
    "types": [str(runs.schema[name]) for name in [
        "arity", "bounded", "existential", "query", "steps", "goals", "cpu_seconds", "omq_class"]],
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
            "types": ["Int64", "Boolean", "Float64", "String", "Int64", "Int64",
                      "Float64", "String"],
            "unmeasured": [8, 8],
            "messages": [HOSTILE, HOSTILE],
        })
    );
}

#[test]
#[ignore = "needs a font with Chinese letters, such as fonts-wqy-microhei"]
fn a_letter_that_our_font_lacks_comes_from_the_systems() {
    let fonts = |name: &str| {
        let pdf = fs::read(MIXED.dir.join(format!("plots/{name}.pdf"))).unwrap();
        let pdf = String::from_utf8_lossy(&pdf).into_owned();
        let names = pdf.lines().filter(|line| line.contains("/FontName"));
        names.map(|name| name.contains("DejaVuSans")).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(fonts("cactus"), [true].into());
    assert_eq!(fonts("hostile"), [true, false].into());
}
