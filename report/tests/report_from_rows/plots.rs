//! What the figures show, read from their data files.

use std::collections::BTreeSet;

use forew_store::{PlotSpec, SweepNames, Value};
use serde_json::json;

use crate::sweeps::{MIXED, Report, instance, results, run};

#[test]
fn every_kind_of_plot_comes_in_every_format() {
    let names = |extension| -> Vec<_> {
        MIXED
            .files("plots", extension)
            .iter()
            .map(|path| path.file_stem().unwrap().to_owned())
            .collect()
    };
    for extension in ["png", "pdf", "tex", "csv"] {
        assert_eq!(names(extension), names("svg"));
    }
    let shuffle = ["time", "states", "steps", "memory", "solve-time", "phases", "paper-size"]
        .map(|kind| format!("shuffle-arity-{kind}"));
    let others = [
        "cactus",
        "scatter-2ata-cost",
        "random-arity-rules-heatmap",
        "random-rules-share",
        "file-omq_rules-time",
        "file-cactus",
    ];
    for name in shuffle.iter().map(String::as_str).chain(others) {
        assert!(names("svg").contains(&name.into()), "{name}");
    }
    assert_eq!(
        MIXED.summary.warnings(),
        ["Plot 6 of the config is empty: no run passes its filters and has its columns."]
    );
}

#[test]
fn stopped_and_skipped_runs_are_marked_and_never_drawn_as_medians() {
    let line = [("panel", "bounded=true"), ("series", "2ata")];
    let points = MIXED.columns("plots/shuffle-arity-time.csv", &line, &["meaning", "x", "y"]);
    assert_eq!(
        points[6..],
        [
            "median|8|6.5536",
            "hit a limit: lower bound|9|10",
            "hit a limit: lower bound|10|10",
            "skipped from here|11|"
        ]
    );

    let line = [("panel", "arity=3"), ("series", "2ata")];
    assert_eq!(
        MIXED.columns("plots/random-rules-time.csv", &line, &["meaning", "x", "y"]),
        [
            "median|1|0.009",
            "median|2|0.018",
            "some runs hit the limit|1|10",
            "some runs hit the limit|2|10",
            "out of memory|3|10"
        ]
    );
    let corner = [("panel", "2ata"), ("x", "3"), ("y", "3")];
    assert_eq!(
        MIXED.columns("plots/random-arity-rules-heatmap.csv", &corner, &["meaning", "value"]),
        ["out of memory|"]
    );
}

#[test]
fn shares_and_solved_counts_are_those_of_the_instances() {
    assert_eq!(
        MIXED.columns("plots/random-rules-share.csv", &[("panel", "arity=2")], &["x", "y"]),
        ["1|0", "2|20", "3|40"]
    );
    let solved =
        |series| MIXED.columns("plots/cactus.csv", &[("series", series)], &["y"]).pop().unwrap();
    assert_eq!([solved("2ata"), solved("cost")], ["36", "52"]);
    assert_eq!(MIXED.select("plots/scatter-2ata-cost.csv", &[]).len(), 53);
}

#[test]
fn a_configured_curve_is_filtered_and_never_pools_settings() {
    let points = MIXED.columns("plots/twins.csv", &[("series", "bounded=true")], &["x"]);
    assert_eq!(points, ["2", "3", "4", "5", "6"]);
    let panels: BTreeSet<_> =
        MIXED.columns("plots/unsplit.csv", &[], &["panel"]).into_iter().collect();
    let expected = [
        "random, rules=1",
        "random, rules=2",
        "random, rules=3",
        "shuffle, bounded=false",
        "shuffle, bounded=true",
    ];
    assert_eq!(Vec::from_iter(panels), expected);
}

#[test]
fn sweeping_one_parameter_at_a_time_gives_one_panel_each_and_no_heat_map() {
    let setting = |(arity, rules)| {
        instance("wheel", &[("arity", Value::Integer(arity)), ("rules", Value::Integer(rules))])
    };
    let rows = [(2, 4), (3, 4), (4, 4), (3, 1), (3, 2), (3, 8)]
        .map(|sizes| run(&setting(sizes), "cost", 1, 0.1));
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of(&results(rows.into(), json!([])), dir.path());
    assert_eq!(
        report.columns("plots/wheel-rules-time.csv", &[], &["panel", "x"]),
        ["|1", "|2", "|4", "|8"]
    );
    assert!(report.text("plots/wheel-rules-time.svg").contains("(arity=3)"));
    assert!(!dir.path().join("plots/wheel-arity-rules-heatmap.svg").exists());
}

#[test]
fn a_heat_map_with_too_many_panels_shows_every_procedure_of_the_settings_that_it_keeps() {
    let sizes = (2..=3).flat_map(|a| {
        (1..=2).flat_map(move |r| (1..=4).map(move |q| [a, r, q].map(Value::Integer)))
    });
    let rows = sizes.flat_map(|[arity, rules, size]| {
        let wheel = instance("wheel", &[("arity", arity), ("rules", rules), ("query_size", size)]);
        ["2ata", "cost", "2ata-full"].map(|procedure| run(&wheel, procedure, 1, 0.1))
    });
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of(&results(rows.collect(), json!([])), dir.path());
    let panels = report.columns(
        "plots/wheel-arity-rules-heatmap.csv",
        &[("x", "2"), ("y", "1")],
        &["panel"],
    );
    let expected = [1, 4]
        .map(|size| ["2ata", "2ata-full", "cost"].map(|name| format!("query_size={size}, {name}")));
    assert_eq!(panels, expected.concat());
}

#[test]
fn an_axis_of_files_names_each_whatever_its_queries_are_called() {
    let names: Vec<_> = (1..=9).map(|number| format!("ontologies/number-{number}.dlgp")).collect();
    let rows = names.iter().map(|name| {
        let text = Value::Text(name.as_str().into());
        run(&instance("file", &[("file", text.clone()), ("query", text)]), "cost", 1, 0.1)
    });
    let dir = tempfile::tempdir().unwrap();
    let report =
        Report::of(&results(rows.collect(), json!([{"x": "file", "title": "Mine"}])), dir.path());
    let drawing = report.text("plots/plot-1.svg");
    assert!(
        drawing.lines().any(|line| line == "Mine")
            && names.iter().all(|name| drawing.lines().any(|line| line == name)),
        "{drawing}"
    );
}

#[test]
fn users_text_is_no_markup() {
    for path in MIXED.files("plots", "svg").into_iter().chain(MIXED.files("", "html")) {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(!text.contains("<img"), "{}", path.display());
    }
    assert!(MIXED.text("plots/hostile.svg").contains("&lt;/script&gt;"));
}

#[test]
fn mistakes_in_a_plot_are_caught_with_a_remedy() {
    let sweep = SweepNames {
        families: &["shuffle"],
        parameters: &["arity", "bounded"],
        procedures: &["2ata", "cost"],
    };
    let check = |spec| {
        serde_json::from_value::<PlotSpec>(spec)
            .unwrap()
            .validate(&sweep)
            .map_err(|error| format!("{}: {error}", error.key))
    };
    assert_eq!(
        check(json!({"x": "arity", "y": "states", "facets": "bounded",
                   "filters": {"family": "shuffle"}})),
        Ok(())
    );
    for (spec, message) in [
        (json!({"x": "artiy"}), "x: `artiy` is not a parameter: did you mean `arity`?"),
        (json!({"x": "arity", "y": "time"}), "y: `time` is not a measure: did you mean `seconds`?"),
        (
            json!({"x": "arity", "series": ["bouned"]}),
            "series: `bouned` is not a column to group by: did you mean `bounded`?",
        ),
        (
            json!({"x": "arity", "filters": {"family": ["shufle"]}}),
            "filters: `shufle` is not a family of this sweep: did you mean `shuffle`?",
        ),
        (
            json!({"kind": "scatter", "x": "cost"}),
            "kind: this kind of plot needs `y`, a procedure: 2ata, cost",
        ),
        (json!({"kind": "cactus", "x": "arity"}), "x: this kind of plot takes no `x`: remove it"),
        (
            json!({"x": "arity", "x_label": r"$\input{x}$"}),
            "x_label: this label cannot be set: `\\input` is not among the commands that it may \
             use",
        ),
        (
            json!({"x": "arity", "reference": "2^y"}),
            "reference: this is no formula: `y` cannot be read; write one in `x`, such as \
             \"2 * 3^x\"",
        ),
        (
            json!({"kind": "cactus", "fit": true}),
            "fit: this kind of plot takes no `fit`: remove it",
        ),
        (
            json!({"x": "arity", "name": "../x"}),
            "name: a plot's name becomes a file name: use 1 to 80 letters, digits, `-` and `_`",
        ),
    ] {
        assert_eq!(check(spec), Err(message.into()));
    }
}
