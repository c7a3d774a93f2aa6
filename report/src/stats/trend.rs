//! What the last points of a curve show without any model.

use super::model::Point;

const RATIOS: usize = 3;
/// A smaller change of the local exponent is neither a rise nor a fall.
const LEAST_CHANGE: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub struct Trend {
    /// Each of the last values over the one before it.
    pub ratios: Vec<f64>,
    /// The `k` for which `n^k` grows as the curve does between its last two sizes.
    pub exponent: Option<f64>,
    /// How that differs from the one before, if there is one.
    pub course: Option<Course>,
    /// The least that the next ratio can be, if a stopped run shows it to exceed 1.
    pub next_ratio: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    Rising,
    Steady,
    Falling,
}

impl Course {
    pub fn name(self) -> &'static str {
        match self {
            Course::Rising => "rising",
            Course::Steady => "steady",
            Course::Falling => "falling",
        }
    }
}

impl Trend {
    /// `None` for fewer than two points. `noise` is the relative error of one value.
    pub fn of(points: &[Point], lower_bounds: &[Point], noise: f64) -> Option<Self> {
        let [.., before, last] = *points else { return None };
        let steps = &points[points.len().saturating_sub(RATIOS + 1)..];
        let exponent = local_exponent(before, last);
        let earlier = points.len().checked_sub(3).and_then(|at| local_exponent(points[at], before));
        let margin = LEAST_CHANGE + 3.0 * noise / (last.0 / before.0).ln();
        let course = exponent.zip(earlier).map(|(now, earlier)| match now - earlier {
            change if change > margin => Course::Rising,
            change if change < -margin => Course::Falling,
            _ => Course::Steady,
        });
        let next = lower_bounds.iter().find(|(n, _)| *n > last.0);
        Some(Trend {
            ratios: steps.windows(2).map(|pair| pair[1].1 / pair[0].1).collect(),
            exponent,
            course,
            next_ratio: next.map(|(_, low)| low / last.1).filter(|&ratio| ratio > 1.0),
        })
    }
}

fn local_exponent(from: Point, to: Point) -> Option<f64> {
    (from.0 > 0.0 && from.0 < to.0).then(|| (to.1 / from.1).ln() / (to.0 / from.0).ln())
}

/// Whether a curve still bends sharply upwards on a logarithmic axis, as a doubly exponential one
/// does: from one size to the next it rises steeply, and its logarithm rises by half as much again
/// as the last time. Lower bounds may be among the points, since they can only understate that.
pub fn outgrows_logarithm(points: &[Point]) -> bool {
    const STEEP: f64 = 8.0;
    let rate = |from: Point, to: Point| (to.1 / from.1).ln() / (to.0 - from.0);
    points.windows(3).rev().take(2).any(|three| {
        let (earlier, later) = (rate(three[0], three[1]), rate(three[1], three[2]));
        later >= STEEP.ln() && earlier > 0.0 && later >= 1.5 * earlier
    })
}
