//! Which figures a sweep gets: those that every sweep does, and those that its config asks for.

use forew_store::{FilterValue, PlotFilter, PlotKind, PlotSpec};
use rayon::prelude::*;

use super::cactus::cactus;
use super::curve::{paper_size, phases, scaling};
use super::heatmap::heat_map;
use super::scatter::scatter;
use super::share::share;
use super::{Figure, Request};
use crate::data::{Case, Column, Dataset, Facets, Family, Key, Measure, Study, TASK, Trial};

/// More panels than this are too small to read. A figure that the config asks for may have twice as
/// many.
const MOST_PANELS: usize = 6;
const MOST_HEAT_MAPS: usize = 3;

impl<'r, 'a> Request<'r, 'a> {
    fn new(
        study: &'r Study,
        name: &'r str,
        title: &'r str,
        facets: &'r Facets<'a>,
        series: &'r [Column<'a>],
    ) -> Self {
        Request {
            name,
            title,
            study,
            spec: None,
            facets,
            most_panels: MOST_PANELS,
            series,
            x_scale: None,
            y_scale: None,
        }
    }
}

/// A name that is safe in paths, URLs and TeX.
fn file_name(parts: &[&str]) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' };
    parts
        .iter()
        .filter(|part| !part.is_empty())
        .copied()
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .map(safe)
        .take(120)
        .collect()
}

/// The figures of a family against one parameter.
pub fn along_parameter<'a>(
    study: &Study,
    family: &Family,
    x: Column<'a>,
    facets: &Facets<'a>,
    measures: &[Measure],
) -> Vec<Figure> {
    let figure = |name: &str,
                  what: &str,
                  series: &[Column<'a>],
                  draw: &dyn Fn(&Request<'_, 'a>) -> Option<Figure>| {
        let (name, title) = (
            file_name(&[family.name, x.name(), name]),
            format!("{}: {what} against {}", family.name, x.label()),
        );
        draw(&Request::new(study, &name, &title, facets, series))
    };
    let by_procedure = &[Column::Procedure];
    let curve = |&measure: &Measure| {
        let (name, what) = match measure {
            _ if measure == Measure::SOLVE => ("solve-time", "time of solving"),
            _ if measure == Measure::SOLVE_STEPS => ("solve-steps", measure.label),
            _ if measure.is_output() => (measure.name, measure.label),
            _ => (measure.label, measure.label),
        };
        figure(name, what, by_procedure, &|request| scaling(request, x, measure))
    };
    let measures = [measures, &[Measure::SOLVE]].concat();
    let mut figures: Vec<_> = measures.par_iter().filter_map(curve).collect();
    figures.extend(figure(
        "paper-size",
        "size explored and in the paper",
        by_procedure,
        &|request| paper_size(request, x),
    ));
    figures.extend(figure("phases", "preparation and solving", by_procedure, &|request| {
        phases(request, x)
    }));
    if family.name != "file" && family.cases().all(|case| case.instance.expected.is_none()) {
        figures.extend(figure("share", "rewritable instances", &[], &|request| share(request, x)));
    }
    figures
}

/// The heat maps of the first pairs of parameters that were swept together, and not only one at a
/// time.
pub fn heat_maps<'a>(study: &Study, data: &Dataset<'a>, family: &'a Family<'a>) -> Vec<Figure> {
    let (swept, trials) = (family.swept(), family.trials());
    let pairs = (0..swept.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let figures = pairs.filter_map(|pair| {
        let axes = pair.map(|index| swept[index]);
        let mut facets = Facets::along(data, &trials, &axes, &[Column::Family], &[]);
        facets.facets.retain(|facet| {
            facet.settings() >= facet.extent.iter().sum()
                && facet.extent.iter().all(|&values| values > 1)
        });
        let name = file_name(&[family.name, axes[0].name(), axes[1].name(), "heatmap"]);
        let title =
            format!("{}: time over {} and {}", family.name, axes[0].label(), axes[1].label());
        heat_map(&Request::new(study, &name, &title, &facets, &[]), axes, Measure::SECONDS)
    });
    figures.take(MOST_HEAT_MAPS).collect()
}

/// The cactus plot and the scatter plots of one family, or of all where `family` is empty.
pub fn overall<'a>(
    study: &Study,
    data: &Dataset,
    family: &str,
    cases: impl Iterator<Item = &'a Case<'a>>,
) -> Vec<Figure> {
    // In an unfinished sweep, a procedure must not look better for having had its turn first.
    let complete = cases.filter(|case| case.trials().count() == data.procedures.len());
    let trials: Vec<_> = complete.flat_map(Case::trials).collect();
    let facets = Facets::by(&trials, &with_task(data, Vec::new()), &[]);
    let scope = if family.is_empty() { "all instances" } else { family };
    let (name, title) = (file_name(&[family, "cactus"]), format!("{scope}: solved within a time"));
    let solved = cactus(
        &Request::new(study, &name, &title, &facets, &[Column::Procedure]),
        Measure::SECONDS,
    );
    let scatters = data.pairs().map(|pair| {
        let [first, second] = pair.map(|index| data.procedures[index]);
        let (name, title) = (
            file_name(&[family, "scatter", first, second]),
            format!("{scope}: {second} against {first}"),
        );
        scatter(
            &Request::new(study, &name, &title, &facets, &[Column::Verdict]),
            [first, second],
            Measure::SECONDS,
        )
    });
    [solved].into_iter().chain(scatters).flatten().collect()
}

/// The columns, and the task if it varies. Plots that show each instance need no other split.
fn with_task<'a>(data: &Dataset, mut columns: Vec<Column<'a>>) -> Vec<Column<'a>> {
    let task = Column::Parameter(TASK);
    columns.extend((data.parameters.contains(&TASK) && !columns.contains(&task)).then_some(task));
    columns
}

/// The figure of the config's plot with this number, or `None` if no run has anything to show in
/// it.
pub fn configured<'a>(
    study: &Study,
    data: &'a Dataset<'a>,
    spec: &'a PlotSpec,
    number: usize,
) -> Option<Figure> {
    let passes = |trial: &Trial<'a>| {
        spec.filters.iter().all(|(name, filter)| {
            // A procedure's name keeps all its series.
            let procedure = || Key::Text(study.procedure(trial.procedure()));
            admits(filter, Column::named(name).key(*trial))
                || (name == "procedure" && admits(filter, procedure()))
        })
    };
    let trials: Vec<_> = data.trials().filter(passes).collect();
    let columns =
        |names: &'a [String]| names.iter().map(|name| Column::named(name)).collect::<Vec<_>>();
    let (mut series, split) = (columns(spec.series.as_slice()), columns(spec.facets.as_slice()));
    let [x, y] = [&spec.x, &spec.y].map(|name| name.as_deref().unwrap_or_default());
    let measure_name = if spec.kind == PlotKind::Curve { &spec.y } else { &spec.value };
    let measure_name = measure_name.as_deref().unwrap_or(Measure::SECONDS.name);
    let measure = *study.measures.iter().find(|measure| measure.name == measure_name)?;
    let (across, up) = (Column::named(x), Column::named(y));
    let lacks_procedure =
        !series.contains(&Column::Procedure) && !split.contains(&Column::Procedure);
    match spec.kind {
        PlotKind::Scatter if series.is_empty() => series.push(Column::Verdict),
        PlotKind::Cactus if lacks_procedure => series.push(Column::Procedure),
        PlotKind::Curve | PlotKind::Phases | PlotKind::PaperSize
            if lacks_procedure && series.is_empty() =>
        {
            series.push(Column::Procedure)
        }
        _ => {}
    }
    let facets = match spec.kind {
        PlotKind::Cactus | PlotKind::Scatter if series.contains(&Column::Parameter(TASK)) => {
            Facets::by(&trials, &split, &[])
        }
        PlotKind::Cactus | PlotKind::Scatter => Facets::by(&trials, &with_task(data, split), &[]),
        PlotKind::Heatmap => Facets::along(data, &trials, &[across, up], &[], &split),
        // A verdict belongs to the instance, so the procedures share a line.
        PlotKind::Share => Facets::along(
            data,
            &trials,
            &[across],
            &[&series[..], &[Column::Procedure]].concat(),
            &split,
        ),
        _ => Facets::along(data, &trials, &[across], &series, &split),
    };
    let what = usual_title(spec.kind, [across, up], measure);
    let name = file_name(&[&spec.name.clone().unwrap_or_else(|| format!("plot-{number}"))]);
    let request = &Request {
        spec: Some(spec),
        most_panels: 2 * MOST_PANELS,
        x_scale: spec.scales.x,
        y_scale: spec.scales.y,
        ..Request::new(study, &name, spec.title.as_ref().unwrap_or(&what), &facets, &series)
    };
    match spec.kind {
        PlotKind::Cactus => cactus(request, measure),
        PlotKind::Scatter => scatter(request, [x, y], measure),
        PlotKind::Heatmap => heat_map(request, [across, up], measure),
        PlotKind::Share => share(request, across),
        PlotKind::Phases => phases(request, across),
        PlotKind::PaperSize => paper_size(request, across),
        _ => scaling(request, across, measure),
    }
}

fn usual_title(kind: PlotKind, [x, y]: [Column; 2], measure: Measure) -> String {
    let across = x.label();
    match kind {
        PlotKind::Cactus => "instances solved".into(),
        PlotKind::Scatter => format!("{} against {}", y.name(), x.name()),
        PlotKind::Heatmap => format!("{} over {across} and {}", measure.label, y.label()),
        PlotKind::Share => format!("rewritable instances against {across}"),
        PlotKind::Phases => format!("preparation and solving against {across}"),
        PlotKind::PaperSize => format!("size explored and in the paper against {across}"),
        _ => format!("{} against {across}", measure.label),
    }
}

fn admits(filter: &PlotFilter, key: Key) -> bool {
    match filter {
        PlotFilter::Range { from, to } => key.number().is_some_and(|value| {
            from.is_none_or(|from| from <= value) && to.is_none_or(|to| value <= to)
        }),
        PlotFilter::Values(values) => values.as_slice().iter().any(|value| match value {
            FilterValue::Bool(value) => key == Key::Bool(*value),
            FilterValue::Number(value) => key.number() == Some(*value),
            FilterValue::Text(value) => key.to_string() == *value,
        }),
    }
}
