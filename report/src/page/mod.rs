//! `report.html`: one file that needs no network.

use std::io;

use forew_store::{PlotWidth, Run, Status};
use forew_words::grouped;
use minijinja::value::Serde;
use serde_json::json;

use crate::data::{Case, Dataset, Part, Study, spread_over};
use crate::findings::{Answer, Findings, Reach, Tables, agreement, circumstances, extent};
use crate::plot::Figure;
use crate::render;
use crate::tables::{Cell, Field, runs};

/// With more, a browser takes long to open the page.
const MOST_RUNS: usize = 20_000;

/// `drawings` holds the SVG of each figure, gallery by gallery.
pub fn render(
    study: &Study,
    data: &Dataset,
    findings: &Findings,
    tables: &Tables,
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
    let shown = choose_runs(study, data);
    let answer = Answer::new(data, &findings.reaches, &findings.duels, &findings.fits);
    let sweep = |part: &Part| {
        let facts = circumstances(study, part);
        json!({"label": part.label, "config": part.config, "facts": facts})
    };
    let crossings = findings.duels.iter().filter_map(|duel| duel.crossing_sentence());
    let counts = [shown.len(), study.runs.len()];
    let context = json!({
        "name": study.name,
        "answer": answer.sentences,
        "agreement": agreement,
        "agrees": agrees,
        "best": findings.best_figure(&answer).map(in_both_widths).transpose()?,
        "warnings": findings.warnings,
        "extent": extent(study, data),
        "sweeps": study.parts.iter().map(sweep).collect::<Vec<_>>(),
        "reach_differs": findings.reaches.iter().any(Reach::differs),
        "duels": overall.map(|duel| duel.sentence()).collect::<Vec<_>>(),
        "crossings": crossings.collect::<Vec<_>>(),
        "tables": tables,
        "galleries": galleries.collect::<Vec<_>>(),
        "sampled": (counts[0] < counts[1]).then(|| counts.map(grouped)),
        "runs": runs_json(study, data, &shown)?,
        "style": include_str!("page.css"),
        "script": include_str!("page.js"),
    });
    // The name's ending turns escaping on.
    minijinja::Environment::new()
        .render_named_str("page.html", include_str!("page.html"), Serde(&context))
        .map_err(io::Error::other)
}

/// For a laptop and for a phone.
fn in_both_widths(figure: &Figure) -> io::Result<serde_json::Value> {
    let [wide, narrow] = [PlotWidth::Page, PlotWidth::Column].map(|width| {
        let mut figure = figure.clone();
        figure.sketch.width = width;
        render::svg(&figure)
    });
    Ok(json!({"name": figure.name, "title": figure.sketch.title, "wide": wide?, "narrow": narrow?}))
}

/// All runs, or else the contradictions and crashes and an even sample of the instances.
fn choose_runs<'a>(study: &'a Study, data: &'a Dataset) -> Vec<&'a Run> {
    if study.runs.len() <= MOST_RUNS {
        return study.runs.iter().collect();
    }
    let needs_a_look = |case: &&Case| {
        case.is_contradictory() || case.runs().any(|run| run.status == Status::Crash)
    };
    let (urgent, others): (Vec<_>, Vec<_>) = data.cases().partition(needs_a_look);
    let mut shown: Vec<_> = urgent.into_iter().flat_map(Case::runs).take(MOST_RUNS).collect();
    let room = MOST_RUNS - shown.len();
    shown.extend(
        spread_over(&others, (others.len() * room).div_ceil(study.runs.len()))
            .flat_map(|case| case.runs())
            .take(room),
    );
    shown
}

/// JSON that is safe inside a `script` element.
fn runs_json(study: &Study, data: &Dataset, shown: &[&Run]) -> io::Result<String> {
    let mut fields = runs::fields(study, data);
    fields.push(Field::string("command", |run: &&Run| {
        Some(runs::command(run, study.procedure(&run.procedure), &study.part(run).tools))
    }));
    let names: Vec<_> = fields.iter().map(|field| &field.name).collect();
    let rows: Vec<Vec<Cell>> =
        shown.iter().map(|run| fields.iter().map(|field| field.cell(run)).collect()).collect();
    Ok(serde_json::to_string(&(names, runs::parameters(data).count(), rows))?
        .replace('<', "\\u003c"))
}
