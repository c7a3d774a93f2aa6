//! What a figure for a paper needs: overlays, maths, and an axis that suits its growth.

use forew_store::Value;
use serde_json::json;

use crate::sweeps::{MIXED, Report, instance, results, run};

#[test]
fn a_fit_and_a_reference_are_drawn_where_their_formulas_say() {
    let at = |meaning, series, x| {
        let point = [("meaning", meaning), ("series", series), ("x", x)];
        MIXED.columns("plots/column.csv", &point, &["y"])[0].parse::<f64>().unwrap()
    };
    assert_eq!(at("reference", "1000 * 2^x", "6"), 64_000.0);
    assert!((at("fit", "2ata", "8") / (1e3 * 4f64.powi(8)) - 1.0).abs() < 0.01);
    assert!((at("fit", "cost", "11") / 1.21e6 - 1.0).abs() < 0.01);
    assert!(MIXED.text("plots/column.tex").contains("2ata, fit $4^{n}$"));
}

#[test]
fn formulas_are_maths_and_the_users_commands_are_not_run() {
    let tex = MIXED.text("plots/column.tex");
    assert!(tex.contains("xlabel={arity $n$}"), "{tex}");
    assert!(tex.contains(r"$\log _{2}|\mathcal{O}|^{2^{k}}$ \textbackslash{}input"), "{tex}");
    assert!(!MIXED.text("plots/column.svg").contains('$'));
    for table in ["tables/growth.tex", "tables/fits.tex"] {
        let tex = MIXED.text(table);
        assert!(tex.contains("$4^{n}$") && !tex.contains("textasciicircum"), "{tex}");
    }
    assert!(MIXED.text("report.html").contains("exponential, 4<sup><var>n</var></sup>"));
}

#[test]
fn only_doubly_exponential_counts_get_a_doubly_logarithmic_axis() {
    let rows = (1..=5).map(|size| {
        let mut row = run(&instance("tower", &[("arity", Value::Integer(size))]), "cost", 1, 0.1);
        (row.measures.states, row.measures.steps) = (Some(3 << (1 << size)), Some(1 << (4 * size)));
        row
    });
    let dir = tempfile::tempdir().unwrap();
    let report = Report::of(&results(rows.collect(), json!([])), dir.path());
    let is_doubly =
        |name| report.text(&format!("plots/tower-arity-{name}.svg")).contains("log log");
    assert_eq!(["states", "steps"].map(is_doubly), [true, false]);
    assert_eq!(
        report.columns("plots/tower-arity-states.csv", &[], &["y"]),
        ["12", "48", "768", "196608", "12884901888"]
    );
}

#[test]
fn each_plot_and_table_of_times_says_how_they_were_taken() {
    for name in ["plots/shuffle-arity-time", "plots/cactus", "tables/overview", "tables/summary"] {
        assert!(MIXED.text(&format!("{name}.tex")).contains("best of four"), "{name}");
    }
    assert!(!MIXED.text("plots/shuffle-arity-steps.tex").contains("best of four"));
}
