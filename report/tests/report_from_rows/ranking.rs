//! Reach, and rankings that do not depend on how many sizes were planned.

use forew_store::{Row, Status, Value};
use serde_json::json;

use crate::sweeps::{MIXED, Report, instance, results, run, without_result};

#[test]
fn reach_is_the_largest_size_that_was_solved() {
    let columns = ["parameter", "setting", "procedure", "largest", "largest_tried", "limited"];
    assert_eq!(
        MIXED.columns("reach.csv", &[("family", "shuffle")], &columns)[..2],
        ["arity|bounded=true|2ata|8|10|true", "arity|bounded=true|cost|11|11|false"]
    );
    let terminal = MIXED.summary.to_string();
    let first: Vec<_> = terminal.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(first, ["shuffle", "arity", "bounded=true", "8", "≥", "11"], "{terminal}");
}

/// `quick` gives up at size 3 on the first curve, and `steady` at size 3 on the other two. The
/// first curve is planned up to `planned`.
fn sweep(planned: i64) -> Vec<Row> {
    let points = [planned, 3, 3].into_iter().zip(["a", "b", "c"]);
    let points = points.flat_map(|(last, curve)| (1..=last).map(move |size| (curve, size)));
    let rows = points.flat_map(|(curve, size)| {
        let parameters = [("size", Value::Integer(size)), ("kind", Value::Text(curve.into()))];
        let instance = instance("chain", &parameters);
        ["quick", "steady"].map(|name| match ((name == "quick") == (curve == "a"), size) {
            (true, 3) => run(&instance, name, 1, 99.0),
            (true, 4..) => without_result(run(&instance, name, 1, 99.0), Status::Skipped),
            _ => run(&instance, name, 1, 0.1),
        })
    });
    rows.collect()
}

#[test]
fn planning_more_sizes_changes_neither_par2_nor_the_winner() {
    let ranking = |planned| {
        let dir = tempfile::tempdir().unwrap();
        let report = Report::of(&results(sweep(planned), json!([])), dir.path());
        let table = report.text("tables/overview.tex");
        let rows = table.lines().filter(|line| line.contains("quick") || line.contains("steady"));
        let par2 = rows.map(|line| line.rsplit(" & ").next().unwrap().replace(" \\\\", ""));
        let overall = report.columns("wins.csv", &[("family", "")], &["winner"]);
        par2.chain(overall).collect::<Vec<_>>()
    };
    assert_eq!(ranking(3), ["2.31 s", "4.52 s", "quick"]);
    assert_eq!(ranking(30), ranking(3));
}

#[test]
fn the_page_opens_with_who_gets_furthest_and_the_widest_gap() {
    let page = MIXED.text("report.html");
    for words in [
        "cost gets furthest on rewritable OMQs (first or tied on 1 of 1 curve)",
        "on shuffle (bounded=true): at arity=8, cost is 100 times as fast as 2ata, \
         and it goes on to 11",
    ] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn of_three_procedures_the_page_names_the_lead_over_the_runner_up() {
    let curves = [
        ("level", [0.001, 0.001, 5.0]),
        ("near", [0.001, 0.0012, 5.0]),
        ("apart", [0.01, 0.1, 1.0]),
    ];
    let points = curves.into_iter().flat_map(|curve| (1..=5).map(move |size| (curve, size)));
    let rows = points.flat_map(|((family, times), size)| {
        let instance = instance(family, &[("size", Value::Integer(size))]);
        let procedures = ["first", "second", "weak"].into_iter().zip(times);
        procedures.map(move |(name, seconds)| run(&instance, name, 1, seconds))
    });
    let dir = tempfile::tempdir().unwrap();
    let page = Report::of(&results(rows.collect(), json!([])), dir.path()).text("report.html");
    assert!(page.contains("runner-up is on apart: at size=5, first is 10 times as fast as second"));
}
