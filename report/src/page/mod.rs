//! `report.html`: one file that needs no network.

use std::io;

use forew_store::{Results, Row, Status};
use minijinja::value::Serde;
use serde_json::json;

use crate::data::{Case, Dataset, spread_over};
use crate::findings::{Findings, agreement, extent};
use crate::tables::{Cell, Field, Table, runs};
use forew_words::grouped;

/// With more, a browser takes long to open the page.
const MOST_RUNS: usize = 20_000;

/// `drawings` holds the SVG of each figure, gallery by gallery.
pub fn render(
    results: &Results,
    data: &Dataset,
    findings: &Findings,
    tables: &[Table],
    drawings: &[Vec<String>],
) -> io::Result<String> {
    let galleries = findings.galleries.iter().zip(drawings).map(|(gallery, drawings)| {
        let figures = gallery.figures.iter().zip(drawings);
        let figures = figures.map(
            |(figure, svg)| json!({"name": figure.name, "title": figure.sketch.title, "svg": svg}),
        );
        json!({"heading": gallery.heading, "figures": figures.collect::<Vec<_>>()})
    });
    let (agreement, agrees) = agreement(data);
    let overall = findings.duels.iter().filter(|duel| duel.scope.family.is_empty());
    let shown = choose_runs(results, data);
    let context = json!({
        "name": results.name,
        "config": results.config,
        "warnings": findings.warnings,
        "extent": extent(results, data),
        "agreement": agreement,
        "agrees": agrees,
        "duels": overall.map(|duel| duel.sentence()).collect::<Vec<_>>(),
        "crossings": findings.duels.iter().filter_map(|duel| duel.crossing_sentence()).collect::<Vec<_>>(),
        "tables": tables.iter().map(|table| (table.name.to_owned(), json!(table))).collect::<serde_json::Map<_, _>>(),
        "galleries": galleries.collect::<Vec<_>>(),
        "sampled": (shown.len() < results.rows.len()).then(|| [shown.len(), results.rows.len()].map(grouped)),
        "runs": runs_json(results, data, &shown)?,
        "style": include_str!("page.css"),
        "script": include_str!("page.js"),
    });
    // The name's ending turns escaping on.
    minijinja::Environment::new()
        .render_named_str("page.html", include_str!("page.html"), Serde(&context))
        .map_err(io::Error::other)
}

/// All runs, or else the contradictions and crashes and an even sample of the instances.
fn choose_runs<'a>(results: &'a Results, data: &'a Dataset) -> Vec<&'a Row> {
    if results.rows.len() <= MOST_RUNS {
        return results.rows.iter().collect();
    }
    let needs_a_look = |case: &&Case| {
        case.is_contradictory() || case.runs().any(|run| run.status == Status::Crash)
    };
    let (urgent, others): (Vec<_>, Vec<_>) = data.cases().partition(needs_a_look);
    let mut shown: Vec<_> = urgent.into_iter().flat_map(Case::runs).take(MOST_RUNS).collect();
    let room = MOST_RUNS - shown.len();
    shown.extend(
        spread_over(&others, (others.len() * room).div_ceil(results.rows.len()))
            .flat_map(|case| case.runs())
            .take(room),
    );
    shown
}

/// JSON that is safe inside a `script` element.
fn runs_json(results: &Results, data: &Dataset, shown: &[&Row]) -> io::Result<String> {
    let mut fields = runs::fields(data, &results.rows);
    fields.push(Field::string("command", |run: &&Row| Some(runs::command(run))));
    let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
    let rows: Vec<Vec<Cell>> =
        shown.iter().map(|run| fields.iter().map(|field| field.cell(run)).collect()).collect();
    Ok(serde_json::to_string(&(names, data.parameters.len(), rows))?.replace('<', "\\u003c"))
}
