//! Which kind of growth a curve shows, if its points can tell.
//!
//! A model is a finding only if it has predicted something. Each is fitted to the curve without its
//! largest sizes, and must then meet those within a stated factor, while all its rivals miss. How
//! closely a model follows the points that it was fitted to decides nothing: with an offset, a
//! polynomial follows any short exponential curve closely.

use super::model::{Fit, Model, Point, closest, mean_log, variants};
use super::{Bounds, Trend, outgrows_logarithm};

/// A model with an offset needs three points.
const LEAST_TRAINING: usize = 3;
/// One size can be met by luck.
const LEAST_HELD_OUT: usize = 2;
/// The largest size is at least this many times the largest that the models may see. Over a shorter
/// stretch, all of them predict alike.
const LEAST_STRETCH: f64 = 1.5;
/// Below this size, 2^n is smaller than n³, and hides behind the polynomial parts of a count.
const LEAST_POLYNOMIAL_SIZE: f64 = 10.0;
/// A curve that rises less from one size to the next is not called at least exponential.
const LEAST_BASE: f64 = 1.5;
/// An exponential whose base creeps up to its limit passes for a lower power of n! than this.
const LEAST_FACTORIAL_POWER: f64 = 0.75;

/// How well a measure can be known.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The factor within which a model must predict.
    pub tolerance: f64,
    /// A smaller factor, which decides between several models that predict.
    pub fine_tolerance: f64,
    /// The relative error of one value.
    pub noise: f64,
    /// Values below this say nothing of growth.
    pub floor: f64,
}

impl Precision {
    pub const COUNT: Self = Self { tolerance: 1.25, fine_tolerance: 1.05, noise: 0.0, floor: 0.0 };
    pub const MEMORY: Self = Self { tolerance: 1.5, fine_tolerance: 1.0, noise: 0.03, floor: 0.0 };
    pub const TIME: Self = Self { noise: 0.05, floor: super::NOISE_FLOOR_SECONDS, ..Self::MEMORY };
}

/// A point of a curve. `n` is not negative.
#[derive(Clone, Copy)]
pub struct Observed {
    pub n: f64,
    pub median: Bounds,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// One model predicts the largest sizes, and no other does.
    Clear,
    /// Several predict them, or one does on too little evidence to trust it.
    Ambiguous(Vec<Model>),
    /// The largest sizes lie far above any polynomial, and not below an exponential.
    AtLeastExponential,
    /// The curve grows at first, and is constant from this size on.
    LevelsOff(f64),
    /// A model predicts the sizes that were solved, but a stopped run lies above it.
    Outgrown,
    NoModelFits,
    TooFewPoints,
    NoiseFloor,
}

#[derive(Clone, Debug)]
pub struct Growth {
    pub outcome: Outcome,
    /// The model of a clear outcome, and otherwise the closest, fitted to the larger sizes.
    pub fit: Option<Fit>,
    /// The factor by which that model missed the largest sizes when it was fitted without them.
    pub miss: Option<f64>,
    pub trend: Option<Trend>,
}

impl Growth {
    /// `curve` ascends in `n`.
    pub fn of(curve: &[Observed], precision: Precision) -> Self {
        let exact =
            |point: &Observed| Some((point.n, point.median.value().filter(|&it| it > 0.0)?));
        let stopped = |point: &Observed| Some((point.n, point.median.lower_bound()?));
        let evidence = Evidence {
            points: curve.iter().filter_map(exact).collect(),
            lower_bounds: curve.iter().filter_map(stopped).collect(),
            precision,
        };
        let mut growth = evidence.judge();
        if growth.outcome != Outcome::NoiseFloor {
            growth.trend = Trend::of(&evidence.points, &evidence.lower_bounds, precision.noise);
        }
        growth
    }

    fn new(outcome: Outcome, fit: Option<Fit>, miss: Option<f64>) -> Self {
        Growth { outcome, fit, miss, trend: None }
    }
}

struct Evidence {
    points: Vec<Point>,
    /// Of the runs that hit a limit.
    lower_bounds: Vec<Point>,
    precision: Precision,
}

/// One kind of model, put to the test.
struct Candidate {
    /// With the largest sizes.
    fit: Fit,
    /// Without them, in its best variant.
    miss: f64,
}

impl Evidence {
    fn judge(&self) -> Growth {
        let points = &self.points;
        if points.len() <= LEAST_TRAINING {
            return Growth::new(Outcome::TooFewPoints, None, None);
        }
        if points.iter().filter(|point| point.1 >= self.precision.floor).count() < LEAST_TRAINING {
            return Growth::new(Outcome::NoiseFloor, None, None);
        }
        self.flat().or_else(|| self.exactly_polynomial()).unwrap_or_else(|| self.contest())
    }

    fn flat(&self) -> Option<Growth> {
        let points = &self.points;
        let last_start = (points.len() - LEAST_TRAINING - 1).min(points.len() / 2);
        let start = (0..=last_start).find(|&start| self.is_level(&points[start..]))?;
        let outcome = if start == 0 { Outcome::Clear } else { Outcome::LevelsOff(points[start].0) };
        Some(self.unless_outgrown(outcome, Fit::constant(&points[start..]), None))
    }

    /// Whether the points stay within their noise of a constant, and do not drift.
    fn is_level(&self, points: &[Point]) -> bool {
        let (first, second) = points.split_at(points.len() / 2);
        let (noise, drift) = (self.precision.noise.max(1e-12), mean_log(second) - mean_log(first));
        Fit::constant(points).error <= 2.0 * noise
            && drift.abs() <= 2.0 * noise / (first.len() as f64).sqrt()
    }

    /// A polynomial through the smaller sizes of a count that meets the largest two exactly.
    fn exactly_polynomial(&self) -> Option<Growth> {
        let fit = Fit::exact_polynomial(&self.points).filter(|_| self.precision.noise == 0.0)?;
        Some(self.unless_outgrown(self.outcome_for(&fit), fit, Some(1.0)))
    }

    fn contest(&self) -> Growth {
        let (training, held_out) = self.split();
        let candidate = |models: &&[Model]| {
            let fits = variants(models, larger_sizes(training));
            let miss = fits.iter().map(|fit| fit.miss(held_out)).min_by(f64::total_cmp)?;
            Some(Candidate { fit: closest(models, larger_sizes(&self.points))?, miss })
        };
        let mut candidates: Vec<_> = Model::KINDS.iter().filter_map(candidate).collect();
        candidates.sort_by(|a, b| a.miss.total_cmp(&b.miss));
        let Some(best) = candidates.first() else {
            return Growth::new(Outcome::NoModelFits, None, None);
        };
        let predicts = |candidate: &&Candidate| candidate.miss <= self.precision.tolerance;
        let mut standing: Vec<_> =
            candidates.iter().filter(predicts).filter(|it| !self.refutes(&it.fit)).collect();
        let fine = self.precision.fine_tolerance;
        if matches!(standing[..], [first, second, ..] if first.miss < fine && second.miss > fine) {
            standing.truncate(1);
        }
        let is_tested = held_out.len() >= LEAST_HELD_OUT;
        let outcome = match standing[..] {
            [only] if is_tested => self.outcome_for(&only.fit),
            _ if self.is_at_least_exponential() => Outcome::AtLeastExponential,
            _ if !is_tested => Outcome::TooFewPoints,
            [] if predicts(&best) => Outcome::Outgrown,
            [] => Outcome::NoModelFits,
            _ => Outcome::Ambiguous(standing.iter().map(|it| it.fit.model).collect()),
        };
        let shown = standing.first().unwrap_or(&best);
        Growth::new(outcome, Some(shown.fit), Some(shown.miss))
    }

    /// The points that the models may see, and those that they must predict.
    fn split(&self) -> (&[Point], &[Point]) {
        let points = &self.points;
        let seen = points.partition_point(|point| point.0 * LEAST_STRETCH <= self.largest_size());
        points.split_at(seen.min(points.len() - LEAST_HELD_OUT).max(LEAST_TRAINING))
    }

    fn largest_size(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// For a model that alone predicts the curve.
    fn outcome_for(&self, fit: &Fit) -> Outcome {
        let (smallest, largest) = (self.points[0].0, self.largest_size());
        // Three points leave a model no freedom, and those beyond exponential need a fourth.
        let is_well_trained = self.split().0.len() > LEAST_TRAINING;
        let is_credible = match fit.model {
            Model::Constant | Model::Polynomial => largest >= LEAST_POLYNOMIAL_SIZE,
            Model::Exponential => self.is_steep(),
            Model::Factorial => is_well_trained && fit.parameter() >= Some(LEAST_FACTORIAL_POWER),
            Model::DoublyExponential(_) => is_well_trained && outgrows_logarithm(&self.points),
            Model::SquareExponential => false,
        };
        if is_credible && largest >= smallest * LEAST_STRETCH * LEAST_STRETCH {
            Outcome::Clear
        } else if fit.model != Model::Polynomial && self.is_at_least_exponential() {
            Outcome::AtLeastExponential
        } else {
            Outcome::Ambiguous(vec![fit.model])
        }
    }

    fn is_at_least_exponential(&self) -> bool {
        let (training, held_out) = self.split();
        let (n, value) = held_out[held_out.len() - 1];
        let predictions = |model| {
            variants(&[model], larger_sizes(training)).into_iter().map(move |fit| fit.predict(n))
        };
        let tolerance = self.precision.tolerance;
        let (before, value_before) = self.points[self.points.len() - 2];
        self.is_steep()
            && value >= value_before * LEAST_BASE.powf(n - before)
            && predictions(Model::Polynomial).all(|it| it * tolerance * tolerance < value)
            && predictions(Model::Exponential).any(|it| it <= value * tolerance)
    }

    /// Whether the curve rises so far, and not by one jump alone, that it can show more than
    /// polynomial growth.
    fn is_steep(&self) -> bool {
        matches!(self.points[..], [(_, first), .., (_, before), (_, last)]
            if before >= 3.0 * first && last >= 10.0 * first && last >= 1.5 * before)
    }

    fn refutes(&self, fit: &Fit) -> bool {
        self.lower_bounds.iter().any(|&(n, low)| low > self.precision.tolerance * fit.predict(n))
    }

    fn unless_outgrown(&self, outcome: Outcome, fit: Fit, miss: Option<f64>) -> Growth {
        Growth::new(if self.refutes(&fit) { Outcome::Outgrown } else { outcome }, Some(fit), miss)
    }
}

/// The upper half, or the last four. Growth is about large sizes, and lower-order terms rule the
/// small ones.
fn larger_sizes(points: &[Point]) -> &[Point] {
    &points[(points.len() / 2).min(points.len().saturating_sub(LEAST_TRAINING + 1))..]
}

#[cfg(test)]
mod tests;
