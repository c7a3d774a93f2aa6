//! Which kind of growth a curve shows, if its points can tell.

use super::model::{Fit, Model, best_fit, mean_log};
use super::{Bounds, median};

/// Two models with an offset pass through any three points.
const LEAST_POINTS: usize = 4;
/// A model whose typical error is above this does not describe the curve.
const LARGEST_ERROR: f64 = 0.4;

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
        let exact =
            |point: &Observed| Some((point.n, point.median.value().filter(|&value| value > 0.0)?));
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
            curve.iter().any(|point| {
                point.median.lower_bound().is_some_and(|low| low > slack * fit.predict(point.n))
            })
        };
        let unless_outgrown =
            |fit: Fit, growth| if is_outgrown(&fit) { Growth::Outgrown(fit) } else { growth };

        if let Some(fit) = level(&points, noise) {
            return unless_outgrown(fit, Growth::Clear(fit));
        }
        if let Some(fit) =
            Fit::exact_polynomial(&points).filter(|fit| noise == 0.0 && fit.error <= LARGEST_ERROR)
        {
            return unless_outgrown(fit, Growth::Clear(fit));
        }
        let doubly = [1.5, 2.0, 3.0, 4.0].map(Model::DoublyExponential);
        let kinds = [&[Model::Polynomial][..], &[Model::Exponential], &[Model::Factorial], &doubly];
        let mut fits: Vec<Fit> =
            kinds.iter().filter_map(|models| best_fit(models, &points)).collect();
        fits.sort_by(|a, b| a.error.total_cmp(&b.error));
        let plateau = (1..=points.len().saturating_sub(LEAST_POINTS).min(points.len() / 2))
            .find_map(|start| Some((points[start].0, level(&points[start..], least_noise)?)));
        if let Some((from, fit)) =
            plateau.filter(|(_, fit)| fits.first().is_none_or(|best| fit.error < best.error / 2.0))
        {
            return unless_outgrown(fit, Growth::LevelsOff(from, fit));
        }
        let Some(&best) = fits.first().filter(|best| best.error <= LARGEST_ERROR) else {
            return Growth::NoModelFits;
        };
        if matches!(best.model, Model::DoublyExponential(_)) {
            fits.extend(best_fit(&[Model::SquareExponential], &points));
        }
        // The fewer points there are, the more likely it is that the closest fit is close by luck.
        let luck = match points.len() {
            LEAST_POINTS => 0.05,
            5 => 0.02,
            _ => 0.01,
        };
        let near = (1.0 + 3.0 / (best.freedom as f64).sqrt()) * best.error.max(noise).max(luck);
        fits.retain(|fit| {
            *fit == best
                || (fit.error < near && !is_outgrown(fit))
                || (fit.model == Model::Polynomial && !is_steep(&points))
        });
        if !is_steep(&points) && fits.iter().all(|fit| fit.model != Model::Polynomial) {
            return Growth::NoModelFits;
        }
        unless_outgrown(
            best,
            if fits.len() == 1 { Growth::Clear(best) } else { Growth::Ambiguous(fits) },
        )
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
    let (fit, (first, second)) = (Fit::constant(points), points.split_at(points.len() / 2));
    let (noise, drift) = (noise.clamp(1e-12, 0.1), mean_log(second) - mean_log(first));
    (fit.error <= 2.0 * noise && drift <= 4.0 * noise / (first.len() as f64).sqrt()).then_some(fit)
}

/// Whether the curve rises so far, and not by its last point alone, that it can show more than polynomial growth.
fn is_steep(points: &[(f64, f64)]) -> bool {
    matches!(points, [(_, first), .., (_, before), (_, last)] if *before >= 3.0 * first && *last >= 10.0 * first)
}

#[cfg(test)]
#[path = "growth_tests.rs"]
mod tests;
