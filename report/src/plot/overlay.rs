//! Curves that are drawn over the measured ones: a fit, and the user's reference.

use forew_store::PlotSpec;

use super::figure::{FIT, Layer, Point, REFERENCE, Shape, Sketch};
use super::style::{Colour, Dash, GREY};
use crate::data::{Measure, Spot};
use crate::format::{joined, number};
use crate::stats::{Growth, Outcome};
use crate::text::Text;

/// The straight pieces of a smooth curve.
const PIECES: usize = 48;

/// The closest model of one line, over the sizes that it was fitted to. `names` are those of its
/// series and its panel.
pub fn fit(
    spots: &[Spot],
    measure: Measure,
    names: [&str; 2],
    colour: Colour,
    sketch: &mut Sketch,
) -> Option<Layer> {
    let (curve, name) = (Spot::observe(spots, measure), joined(&names, ", "));
    let growth = Growth::of(&curve, measure.precision());
    let Some(fit) = growth.fit else {
        sketch.note("A line without a fit has too few sizes for one.");
        return None;
    };
    let is_finding = matches!(growth.outcome, Outcome::Clear | Outcome::LevelsOff(_));
    if !is_finding {
        sketch.note("A fit that is marked with ? is the closest, but no finding.");
    }
    let term = fit.parameter().map_or_else(|| number(fit.scale()), |_| fit.term());
    let label = Text::from(format!("{name}, fit ")) + Text::formula(&term);
    sketch.explain(label + if is_finding { "" } else { " ?" }, colour, Some(Dash::Dashed), None);
    let known = curve.iter().filter(|point| point.n >= fit.from && point.median.value().is_some());
    let points = sample(known.map(|point| point.n).collect(), |n| Some(fit.predict(n)));
    Some(Layer::new(names[0], FIT, colour, Shape::Line(Dash::Dashed), points))
}

/// The spec's reference curve, across `sizes`.
pub fn reference(spec: &PlotSpec, sizes: Vec<f64>, sketch: &mut Sketch) -> Option<Layer> {
    let formula = spec.reference.as_deref()?;
    sketch.explain(Text::formula(formula), GREY, Some(Dash::Solid), None);
    let points = sample(sizes, |x| spec.reference_at(x));
    Some(Layer::new(formula, REFERENCE, GREY, Shape::Line(Dash::Solid), points))
}

/// At each of `sizes`, and evenly between them.
fn sample(mut sizes: Vec<f64>, curve: impl Fn(f64) -> Option<f64>) -> Vec<Point> {
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    let each = PIECES.div_ceil(sizes.len().max(1));
    let between = sizes.windows(2).flat_map(|ends| {
        (0..each).map(move |at| ends[0] + (ends[1] - ends[0]) * at as f64 / each as f64)
    });
    let point = |x| Some(Point::at(x, curve(x).filter(|y| y.is_finite())?));
    between.chain(sizes.last().copied()).filter_map(point).collect()
}
