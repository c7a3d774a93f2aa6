//! The share of rewritable instances against a parameter.

use forew_store::Verdict;

use super::Request;
use super::axis::{AxisSpec, Domain};
use super::figure::{Figure, Layer, Panel, Point, Shape};
use super::style::{Dash, Mark};
use crate::data::{Column, Spot, cases};
use crate::format::{Unit, joined};
use crate::stats::wilson;

pub fn share<'a>(request: &Request<'_, 'a>, x: Column<'a>) -> Option<Figure> {
    let (mut sketch, series, panels) = request.begin(Unit::Percent);
    let (x_axis, place) = request.x_axis(x);
    sketch.note(
        "Bars span the 95% interval of the share, whichever way the undecided instances would go.",
    );
    for sorted in panels {
        let mut panel = Panel { title: sorted.title, ..Panel::default() };
        for (index, trials) in sorted.lines {
            let (mut rewritable, mut undecided) = (Vec::new(), Vec::new());
            for spot in Spot::along(&trials, x) {
                let having =
                    |verdict| cases(&spot.trials).filter(|case| case.verdict() == verdict).count();
                let (yes, open, all) =
                    (having(Some(Verdict::Rewritable)), having(None), cases(&spot.trials).count());
                let percent =
                    |count: usize| Point::at(place(spot.x), 100.0 * count as f64 / all as f64);
                let spread =
                    Some([100.0 * wilson(yes, all).low, 100.0 * wilson(yes + open, all).high]);
                rewritable.push(Point { spread, ..percent(yes) });
                undecided.push(percent(open));
            }
            if undecided.iter().all(|point| point.y == 0.0) {
                undecided.clear();
            }
            let is_line = x_axis.domain == Domain::Parameter
                && rewritable.windows(2).all(|pair| pair[0].x < pair[1].x);
            let series = &series[index];
            for (role, dash, points) in
                [("rewritable", Dash::Solid, rewritable), ("undecided", Dash::Dashed, undecided)]
            {
                if points.is_empty() {
                    continue;
                }
                let (label, colour) = (joined(&[&series.label, role], ", "), series.style.colour);
                let mark =
                    Mark { glyph: series.style.glyph, is_hollow: dash != Dash::Solid, radius: 3.2 };
                sketch.explain(&*label, colour, is_line.then_some(dash), Some(mark));
                panel
                    .layers
                    .extend(is_line.then(|| {
                        Layer::new(&label, "", colour, Shape::Line(dash), points.clone())
                    }));
                panel.layers.push(Layer::new(&label, role, colour, Shape::Marks(mark), points));
            }
        }
        sketch.panels.push(panel);
    }
    request.finish(
        sketch,
        x_axis,
        AxisSpec::new("share of instances", Unit::Percent, request.y_scale),
    )
}
