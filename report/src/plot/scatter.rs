//! One procedure against another, a point per instance.

use forew_words::counted;

use super::axis::AxisSpec;
use super::figure::{Figure, Layer, Panel, Point, Shape};
use super::style::{Dash, GREY, Glyph, Mark};
use super::{Request, limit_label};
use crate::data::{Measure, Trial, cases, runs, sample};

const EDGE: f64 = f64::INFINITY;

pub fn scatter(request: &Request, procedures: [&str; 2], measure: Measure) -> Option<Figure> {
    let (mut sketch, series, panels) = request.begin(measure.unit);
    sketch.is_square = true;
    let (mut unplaced, mut limit) = (0, None);
    for sorted in panels {
        let mut panel = Panel { title: sorted.title, ..Panel::default() };
        for (index, trials) in sorted.lines {
            let (mut exact, mut censored) = (Vec::new(), Vec::new());
            for case in cases(&trials) {
                let [Some(first), Some(second)] =
                    procedures.map(|name| case.trials().find(|trial| trial.procedure() == name))
                else {
                    continue;
                };
                let [Some((x, x_is_exact)), Some((y, y_is_exact))] =
                    [first, second].map(|trial| place(trial, measure))
                else {
                    unplaced += 1;
                    continue;
                };
                if x_is_exact && y_is_exact { &mut exact } else { &mut censored }
                    .push(Point::at(x, y));
            }
            let (label, style) = (&series[index].label, series[index].style);
            let radius = if trials.len() > 400 { 1.8 } else { 2.6 };
            if !exact.is_empty() || !censored.is_empty() {
                sketch.explain(&**label, style.colour, None, Some(Mark::filled(style.glyph, 3.0)));
            }
            if !censored.is_empty() {
                sketch.explain(
                    "hollow: not solved by both",
                    GREY,
                    None,
                    Some(Mark::hollow(Glyph::Circle, 3.0)),
                );
                let mut at_limit = runs(&trials).filter(|run| {
                    measure == Measure::SECONDS || run.status == measure.limit_status()
                });
                limit = limit.or(at_limit.find_map(|run| measure.limit(run)));
            }
            panel.layers.push(Layer::new(
                label,
                "solved by both",
                style.colour,
                Shape::Marks(Mark::filled(style.glyph, radius)),
                exact,
            ));
            panel.layers.push(Layer::new(
                label,
                "not solved by both",
                style.colour,
                Shape::Marks(Mark::hollow(style.glyph, 3.0)),
                censored,
            ));
        }
        sketch.panels.push(panel);
    }
    for panel in &mut sketch.panels {
        panel.layers.push(Layer::guide(Dash::Solid, [-EDGE; 2], [EDGE; 2]));
        if let Some(limit) = limit {
            panel.layers.push(Layer::guide(Dash::Dashed, [-EDGE, limit], [EDGE, limit]));
            panel.layers.push(Layer::guide(Dash::Dashed, [limit, -EDGE], [limit, EDGE]));
        }
    }
    if let Some(limit) = limit {
        sketch.explain(limit_label(measure, limit), GREY, Some(Dash::Dashed), None);
    }
    sketch.notes.insert(
        0,
        format!("One mark per instance. Below the diagonal, {} needs less.", procedures[1]),
    );
    if unplaced > 0 {
        sketch.note(format!(
            "Not shown, for lack of a value: {}.",
            counted(unplaced, "instance", "instances")
        ));
    }
    let scale = request.x_scale.or(request.y_scale);
    let [x, y] = procedures
        .map(|name| AxisSpec::new(&format!("{} of {name}", measure.label), measure.unit, scale));
    request.finish(sketch, x, y)
}

/// The value, and whether the instance was solved. One that was not lies at the time limit, or at
/// its lower bound.
fn place(trial: Trial, measure: Measure) -> Option<(f64, bool)> {
    match trial.solved(measure) {
        Some(value) => Some((value, true)),
        None if measure == Measure::SECONDS => Some((trial.runs[0].time_limit_seconds, false)),
        None => Some((sample(&[trial], measure)?.median().lower_bound()?, false)),
    }
}
