//! Which kind of growth a curve shows, if its points can tell.
//!
//! Every model is `offset + scale · exp(rate · g(n))` for its own `g`, fitted by least squares on the logarithms.
//! Without the offset, a fixed cost would bend a polynomial into something that looks exponential.

use super::{Bounds, median};
use crate::format::number;

/// Two models with an offset pass through any three points.
const LEAST_POINTS: usize = 4;
/// A model whose typical error is above this does not describe the curve.
const LARGEST_ERROR: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Constant,
    Polynomial,
    Exponential,
    Factorial,
    /// With the base of the inner exponential.
    DoublyExponential(f64),
}

impl Model {
    pub fn name(self) -> &'static str {
        match self {
            Model::Constant => "constant",
            Model::Polynomial => "polynomial",
            Model::Exponential => "exponential",
            Model::Factorial => "factorial",
            Model::DoublyExponential(_) => "doubly exponential",
        }
    }

    fn g(self, n: f64) -> f64 {
        match self {
            Model::Constant => 0.0,
            Model::Polynomial => n.ln(),
            Model::Exponential => n,
            // Stirling's series, which is within 0.003 of ln n! from 1 on.
            Model::Factorial => n * n.ln() - n + (std::f64::consts::TAU * n).ln() / 2.0 + 1.0 / (12.0 * n),
            Model::DoublyExponential(base) => base.powf(n),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    pub model: Model,
    pub offset: f64,
    log_scale: f64,
    rate: f64,
    /// The standard deviation of the logarithmic residuals: roughly, the typical relative error.
    pub error: f64,
    /// Points less parameters.
    freedom: usize,
}

impl Fit {
    pub fn scale(&self) -> f64 {
        self.log_scale.exp()
    }

    /// The `k` of [`Fit::formula`]: a degree, a base, a power or a factor.
    pub fn parameter(&self) -> Option<f64> {
        match self.model {
            Model::Constant => None,
            Model::Polynomial | Model::Factorial => Some(self.rate),
            Model::Exponential => Some(self.rate.exp()),
            Model::DoublyExponential(_) => Some(self.rate / std::f64::consts::LN_2),
        }
    }

    /// The growing term, without scale and offset.
    pub fn term(&self) -> String {
        let k = self.parameter().map(number).unwrap_or_default();
        match self.model {
            Model::Constant => String::new(),
            Model::Polynomial => format!("n^{k}"),
            Model::Exponential if self.rate < 0.1 => format!("2^(n/{})", number(std::f64::consts::LN_2 / self.rate)),
            Model::Exponential => format!("{k}^n"),
            Model::Factorial => format!("(n!)^{k}"),
            Model::DoublyExponential(base) => format!("2^({k}·{base}^n)"),
        }
    }

    pub fn formula(&self) -> String {
        let (scale, term) = (number(self.scale()), self.term());
        match self.offset {
            _ if self.model == Model::Constant => scale,
            0.0 => format!("{scale}·{term}"),
            offset => format!("{scale}·{term} {} {}", if offset < 0.0 { '-' } else { '+' }, number(offset.abs())),
        }
    }

    fn predict(&self, n: f64) -> f64 {
        self.offset + (self.log_scale + self.rate * self.model.g(n)).exp()
    }
}

/// A point of a curve, with `n` at least 1.
#[derive(Clone, Copy)]
pub struct Observed {
    pub n: f64,
    pub median: Bounds,
    /// The relative standard error of the median, if it is known.
    pub noise: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Growth {
    /// One model is clearly the best.
    Clear(Fit),
    /// The points cannot tell these apart. The closest comes first.
    Ambiguous(Vec<Fit>),
    /// The curve grows at first, and is constant from this `n` on.
    LevelsOff(f64, Fit),
    /// A stopped run lies far above what the best model predicts.
    Outgrown(Fit),
    NoModelFits,
    TooFewPoints,
    NoiseFloor,
}

impl Growth {
    /// `least_noise` is the relative error that the measure has at best, and `floor` the value below which it is noise.
    pub fn of(curve: &[Observed], least_noise: f64, floor: f64) -> Self {
        let exact = |point: &Observed| Some((point.n, point.median.value().filter(|&value| value > 0.0)?));
        let points: Vec<(f64, f64)> = curve.iter().filter_map(exact).collect();
        if points.len() < LEAST_POINTS {
            return Growth::TooFewPoints;
        }
        if points.iter().filter(|(_, value)| *value >= floor).count() < LEAST_POINTS - 1 {
            return Growth::NoiseFloor;
        }
        let mut noises: Vec<f64> = curve.iter().filter_map(|point| point.noise).collect();
        noises.sort_by(f64::total_cmp);
        let noise = if noises.is_empty() { least_noise } else { median(&noises).max(least_noise) };
        let is_outgrown = |fit: &Fit| {
            let slack = (3.0 * fit.error.max(noise)).exp().max(2.0);
            curve.iter().any(|point| point.median.lower_bound().is_some_and(|low| low > slack * fit.predict(point.n)))
        };
        let unless_outgrown = |fit: Fit, growth| if is_outgrown(&fit) { Growth::Outgrown(fit) } else { growth };

        if let Some(fit) = level(&points, noise) {
            return unless_outgrown(fit, Growth::Clear(fit));
        }
        let doubly = [1.5, 2.0, 3.0, 4.0].map(Model::DoublyExponential);
        let kinds = [&[Model::Polynomial][..], &[Model::Exponential], &[Model::Factorial], &doubly];
        let mut fits: Vec<Fit> = kinds.iter().filter_map(|models| best_fit(models, &points)).collect();
        fits.sort_by(|a, b| a.error.total_cmp(&b.error));
        let plateau = (1..=points.len().saturating_sub(LEAST_POINTS).min(points.len() / 2))
            .find_map(|start| Some((points[start].0, level(&points[start..], least_noise)?)));
        if let Some((from, fit)) =
            plateau.filter(|(_, fit)| fits.first().is_none_or(|best| fit.error < best.error / 2.0))
        {
            return unless_outgrown(fit, Growth::LevelsOff(from, fit));
        }
        let Some(&best) = fits.first().filter(|best| best.error <= LARGEST_ERROR) else { return Growth::NoModelFits };
        // The fewer points are left over, the more likely it is that the closest fit is close by luck.
        let margin = 1.0 + 3.0 / (best.freedom as f64).sqrt();
        fits.retain(|fit| *fit == best || (fit.error < margin * best.error.max(noise).max(0.01) && !is_outgrown(fit)));
        unless_outgrown(best, if fits.len() == 1 { Growth::Clear(best) } else { Growth::Ambiguous(fits) })
    }

    /// The closest model, whether or not it is a finding.
    pub fn closest(&self) -> Option<&Fit> {
        match self {
            Growth::Clear(fit) | Growth::LevelsOff(_, fit) | Growth::Outgrown(fit) => Some(fit),
            Growth::Ambiguous(fits) => fits.first(),
            _ => None,
        }
    }
}

/// The constant, if the points stay within their noise of it and do not drift upwards.
fn level(points: &[(f64, f64)], noise: f64) -> Option<Fit> {
    let mean = |points: &[(f64, f64)]| points.iter().map(|(_, value)| value.ln()).sum::<f64>() / points.len() as f64;
    let (log_scale, freedom) = (mean(points), points.len() - 1);
    let squares: f64 = points.iter().map(|(_, value)| (value.ln() - log_scale).powi(2)).sum();
    let error = (squares / freedom as f64).sqrt();
    let (first, second) = points.split_at(points.len() / 2);
    let noise = noise.clamp(1e-12, 0.1);
    let is_level = error <= 2.0 * noise && mean(second) - mean(first) <= 4.0 * noise / (first.len() as f64).sqrt();
    is_level.then_some(Fit { model: Model::Constant, offset: 0.0, log_scale, rate: 0.0, error, freedom })
}

/// The closest fit among variants of one model. Each further parameter has to earn its place.
fn best_fit(models: &[Model], points: &[(f64, f64)]) -> Option<Fit> {
    let least = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    let variants = models.iter().flat_map(|&model| {
        let curve: Vec<(f64, f64)> = points.iter().map(|&(n, value)| (model.g(n), value)).collect();
        let parameters = if matches!(model, Model::DoublyExponential(base) if base != 2.0) { 3 } else { 2 };
        // The offset runs from just below the least value down to minus that value.
        let with_offset = |at: f64| regress(model, &curve, least * (1.0 - at.exp()), parameters + 1);
        let error = |at: f64| with_offset(at).map_or(f64::INFINITY, |fit| fit.error);
        let (mut at, mut step) = (-6.0, 1.0);
        for reach in [7, 3, 3, 3, 3, 3] {
            let grid = (-reach..=reach).map(|index| (at + f64::from(index) * step).min(std::f64::consts::LN_2));
            at = grid.map(|at| (at, error(at))).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(at, |best| best.0);
            step /= 4.0;
        }
        [regress(model, &curve, 0.0, parameters), with_offset(at)]
    });
    let penalised = |fit: &Fit| fit.error.max(1e-3) * 1.5f64.powi((points.len() - fit.freedom) as i32);
    variants.flatten().min_by(|a, b| penalised(a).total_cmp(&penalised(b)))
}

/// Fits a line to `ln(value - offset)` over `g`, weighted so that the residuals are those of `ln(value)`.
fn regress(model: Model, curve: &[(f64, f64)], offset: f64, parameters: usize) -> Option<Fit> {
    let freedom = curve.len().checked_sub(parameters).filter(|&freedom| freedom > 0)?;
    let rows: Vec<_> =
        curve.iter().map(|&(g, value)| ((1.0 - offset / value).powi(2), g, (value - offset).ln())).collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| rows.iter().map(|&(weight, g, log)| weight * term(g, log)).sum::<f64>();
    let total = sum(&|_, _| 1.0);
    let (mean_g, mean_log) = (sum(&|g, _| g) / total, sum(&|_, log| log) / total);
    let rate = sum(&|g, log| (g - mean_g) * (log - mean_log)) / sum(&|g, _| (g - mean_g).powi(2));
    let log_scale = mean_log - rate * mean_g;
    let residual = |&(g, value): &(f64, f64)| ((offset + (log_scale + rate * g).exp()) / value).ln().powi(2);
    let error = (curve.iter().map(residual).sum::<f64>() / freedom as f64).sqrt();
    (rate > 0.0 && error.is_finite()).then_some(Fit { model, offset, log_scale, rate, error, freedom })
}

#[cfg(test)]
#[path = "growth_tests.rs"]
mod tests;
