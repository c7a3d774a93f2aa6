//! The number of instances solved within a time.

use forew_store::PlotScale;

use super::axis::AxisSpec;
use super::figure::{Figure, Layer, Panel, Point, Shape};
use super::style::{Dash, GREY, Mark};
use super::{Request, limit_label};
use crate::data::{Measure, runs, spread_over};
use crate::format::Unit;

/// The steps drawn of each line, which are then finer than a pixel or two.
const MOST_STEPS: usize = 150;
const EDGE: f64 = f64::INFINITY;

pub fn cactus(request: &Request, measure: Measure) -> Option<Figure> {
    let (mut sketch, series, panels) = request.begin(measure.unit);
    let trials = request.trials();
    let stopped = runs(&trials).filter(|run| run.status == measure.limit_status());
    let limit = stopped.filter_map(|run| measure.limit(run)).max_by(f64::total_cmp);
    for sorted in panels {
        let mut panel = Panel { title: sorted.title, ..Panel::default() };
        let instances =
            sorted.lines.iter().map(|(_, trials)| trials.len()).max().unwrap_or(0) as f64;
        if sorted.lines.iter().any(|(_, trials)| trials.len() as f64 != instances) {
            sketch.note("The series were not run on equally many instances.");
        }
        panel.layers.push(Layer::guide(Dash::Dotted, [-EDGE, instances], [EDGE, instances]));
        panel
            .layers
            .extend(limit.map(|limit| Layer::guide(Dash::Dashed, [limit, -EDGE], [limit, EDGE])));
        for (index, trials) in sorted.lines {
            let mut values: Vec<f64> =
                trials.iter().filter_map(|trial| trial.solved(measure)).collect();
            values.sort_unstable_by(f64::total_cmp);
            let solved: Vec<_> = values
                .iter()
                .zip(1..)
                .map(|(&value, count)| Point::at(value, f64::from(count)))
                .collect();
            // The slow instances are few and far apart, so each of the last is kept.
            let (most, last) = solved.split_at(solved.len().saturating_sub(MOST_STEPS / 3));
            let steps: Vec<_> =
                spread_over(most, MOST_STEPS - last.len()).chain(last).copied().collect();
            let mut stairs = Vec::new();
            for &step in &steps {
                stairs.extend([
                    Point::at(step.x, stairs.last().map_or(0.0, |before: &Point| before.y)),
                    step,
                ]);
            }
            stairs.extend(
                steps.last().zip(limit).map(|(end, limit)| Point::at(limit.max(end.x), end.y)),
            );
            let (label, style) = (&series[index].label, series[index].style);
            let mark = Mark::filled(style.glyph, 3.2);
            sketch.explain(&**label, style.colour, Some(Dash::Solid), Some(mark));
            let marked = spread_over(&solved, 7).copied().collect();
            panel.layers.push(Layer::new(
                label,
                "solved",
                style.colour,
                Shape::Line(Dash::Solid),
                stairs,
            ));
            panel.layers.push(Layer::new(label, "", style.colour, Shape::Marks(mark), marked));
        }
        sketch.panels.push(panel);
    }
    sketch.explain("all instances", GREY, Some(Dash::Dotted), None);
    if let Some(limit) = limit {
        sketch.explain(limit_label(measure, limit), GREY, Some(Dash::Dashed), None);
    }
    let y_axis =
        AxisSpec::new("instances solved", Unit::Count, request.y_scale.or(Some(PlotScale::Linear)));
    request.finish(sketch, AxisSpec::measure(measure, request.x_scale), y_axis)
}
