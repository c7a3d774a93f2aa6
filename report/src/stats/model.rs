//! The models of growth: `offset + scale · exp(rate · g(n))`, each with its own `g`.
//!
//! Without the offset, a fixed cost would bend a polynomial into something that looks exponential.

use std::f64::consts::{LN_2, TAU};

use super::polynomial::{self, MOST_DEGREE};
use crate::format::number;

/// A size and its value, which is positive.
pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Constant,
    Polynomial,
    Exponential,
    Factorial,
    /// `k^(n^2)`, which few points cannot tell from the next. It is never a finding, only a reason
    /// for doubt.
    SquareExponential,
    /// With the base of the inner exponential.
    DoublyExponential(f64),
}

impl Model {
    /// The rivals for a curve that grows, each with its variants.
    pub const KINDS: [&[Model]; 5] = [
        &[Model::Polynomial],
        &[Model::Exponential],
        &[Model::Factorial],
        &[Model::SquareExponential],
        &[
            Model::DoublyExponential(1.5),
            Model::DoublyExponential(2.0),
            Model::DoublyExponential(3.0),
            Model::DoublyExponential(4.0),
        ],
    ];

    pub fn name(self) -> &'static str {
        match self {
            Model::Constant => "constant",
            Model::Polynomial => "polynomial",
            Model::Exponential => "exponential",
            Model::Factorial => "factorial",
            Model::SquareExponential => "exponential in n²",
            Model::DoublyExponential(_) => "doubly exponential",
        }
    }

    fn g(self, n: f64) -> f64 {
        match self {
            Model::Constant => 0.0,
            Model::Polynomial => n.ln(),
            Model::Exponential => n,
            Model::Factorial if n < 1.0 => 0.0,
            // Stirling's series, which is within 0.003 of ln n! from 1 on.
            Model::Factorial => n * n.ln() - n + (TAU * n).ln() / 2.0 + 1.0 / (12.0 * n),
            Model::SquareExponential => n * n,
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
    /// Of n, n² and so on below the degree, in a polynomial that passes through the points.
    lower_terms: [f64; MOST_DEGREE - 1],
    /// The standard deviation of the logarithmic residuals: roughly, the typical relative error.
    pub error: f64,
    /// Points less parameters.
    freedom: usize,
    /// The smallest size that it describes.
    pub from: f64,
}

impl Fit {
    pub fn constant(points: &[Point]) -> Self {
        let (log_scale, freedom) = (mean_log(points), points.len() - 1);
        let squares: f64 = points.iter().map(|(_, value)| (value.ln() - log_scale).powi(2)).sum();
        let (error, lower_terms) = ((squares / freedom as f64).sqrt(), Default::default());
        Fit {
            model: Model::Constant,
            offset: 0.0,
            log_scale,
            rate: 0.0,
            lower_terms,
            error,
            freedom,
            from: points[0].0,
        }
    }

    /// The polynomial that passes through the points, or through all but the first, which is often
    /// a case apart.
    pub fn exact_polynomial(points: &[Point]) -> Option<Self> {
        let through = |points| Some((points, polynomial::through(points)?));
        let (points, (degree, mut coefficients)) =
            through(points).or_else(|| through(&points[1..]))?;
        let log_scale = std::mem::take(&mut coefficients[degree]).ln();
        let [offset, lower_terms @ .., _] = coefficients.map(|value| (value * 1e6).round() / 1e6);
        Some(Fit {
            model: Model::Polynomial,
            offset,
            log_scale,
            rate: degree as f64,
            lower_terms,
            error: 0.0,
            freedom: points.len() - degree - 1,
            from: points[0].0,
        })
    }

    pub fn scale(&self) -> f64 {
        self.log_scale.exp()
    }

    /// The `k` of [`Fit::formula`]: a degree, a base, a power or a factor.
    pub fn parameter(&self) -> Option<f64> {
        match self.model {
            Model::Constant => None,
            Model::Polynomial | Model::Factorial => Some(self.rate),
            Model::Exponential | Model::SquareExponential => Some(self.rate.exp()),
            Model::DoublyExponential(_) => Some(self.rate / LN_2),
        }
    }

    /// The growing term, without scale and offset.
    pub fn term(&self) -> String {
        let k = self.parameter().map(number).unwrap_or_default();
        match self.model {
            Model::Constant => String::new(),
            Model::Polynomial => power(&k),
            Model::SquareExponential => format!("{k}^(n²)"),
            Model::Exponential if self.rate < 0.1 => {
                format!("2^(n/{})", number(LN_2 / self.rate))
            }
            Model::Exponential => format!("{k}^n"),
            Model::Factorial => format!("(n!)^{k}"),
            Model::DoublyExponential(base) => format!("2^({k}·{base}^n)"),
        }
    }

    pub fn formula(&self) -> String {
        let (scale, term) = (number(self.scale()), self.term());
        let mut formula = if term.is_empty() { scale } else { format!("{scale}·{term}") };
        let lower = (1..MOST_DEGREE)
            .rev()
            .map(|at| (self.lower_terms[at - 1], format!("·{}", power(&at.to_string()))));
        for (factor, term) in
            lower.chain([(self.offset, String::new())]).filter(|(factor, _)| *factor != 0.0)
        {
            formula += &format!(
                " {} {}{term}",
                if factor < 0.0 { '-' } else { '+' },
                number(factor.abs())
            );
        }
        formula
    }

    pub fn predict(&self, n: f64) -> f64 {
        let lower = self.offset + n * polynomial::evaluate(&self.lower_terms, n);
        lower + (self.log_scale + self.rate * self.model.g(n)).exp()
    }

    /// The greatest factor between one of the points and its prediction.
    pub fn miss(&self, points: &[Point]) -> f64 {
        let factor = |&(n, value): &Point| match self.predict(n) / value {
            ratio if ratio > 0.0 => ratio.max(1.0 / ratio),
            _ => f64::INFINITY,
        };
        points.iter().map(factor).fold(1.0, f64::max)
    }
}

fn power(exponent: &str) -> String {
    if exponent == "1" { "n".into() } else { format!("n^{exponent}") }
}

pub fn mean_log(points: &[Point]) -> f64 {
    points.iter().map(|(_, value)| value.ln()).sum::<f64>() / points.len() as f64
}

/// The closest of the [`variants`]. Each further parameter has to earn its place.
pub fn closest(models: &[Model], points: &[Point]) -> Option<Fit> {
    let penalised = |fit: &Fit| fit.error.max(1e-3) / 1.5f64.powi(fit.freedom as i32);
    let fits = variants(models, points).into_iter().filter(|fit| fit.freedom > 0);
    fits.min_by(|a, b| penalised(a).total_cmp(&penalised(b)))
}

/// Each model without an offset, and with the best one.
pub fn variants(models: &[Model], points: &[Point]) -> Vec<Fit> {
    let variants = |&model: &Model| {
        // No power of n is fitted to size 0.
        let points = &points[usize::from(model.g(points[0].0) == f64::NEG_INFINITY)..];
        [regress(model, points, 0.0), with_offset(model, points)]
    };
    models.iter().flat_map(variants).flatten().collect()
}

/// Searches ever finer grids of offsets, from just below the least value down to minus that value.
fn with_offset(model: Model, points: &[Point]) -> Option<Fit> {
    let least = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    let fit_at = |at: f64| regress(model, points, least * (1.0 - at.exp()));
    let error = |at: f64| fit_at(at).map_or(f64::INFINITY, |fit| fit.error);
    let (mut at, mut step) = (-6.0, 1.0);
    for reach in [7, 3, 3, 3, 3, 3] {
        let grid = (-reach..=reach).map(|index| (at + f64::from(index) * step).min(LN_2));
        let errors = grid.map(|at| (at, error(at)));
        at = errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(at, |best| best.0);
        step /= 4.0;
    }
    fit_at(at)
}

/// Fits a line to `ln(value - offset)` over `g`, weighted so that the residuals are those of
/// `ln(value)`.
fn regress(model: Model, points: &[Point], offset: f64) -> Option<Fit> {
    let freedom = points.len().checked_sub(2 + usize::from(offset != 0.0))?;
    let curve: Vec<Point> = points.iter().map(|&(n, value)| (model.g(n), value)).collect();
    let rows: Vec<_> = curve
        .iter()
        .map(|&(g, value)| ((1.0 - offset / value).powi(2), g, (value - offset).ln()))
        .collect();
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        rows.iter().map(|&(weight, g, log)| weight * term(g, log)).sum::<f64>()
    };
    let total = sum(&|_, _| 1.0);
    let (mean_g, mean_log) = (sum(&|g, _| g) / total, sum(&|_, log| log) / total);
    let rate = sum(&|g, log| (g - mean_g) * (log - mean_log)) / sum(&|g, _| (g - mean_g).powi(2));
    let log_scale = mean_log - rate * mean_g;
    let residual =
        |&(g, value): &Point| ((offset + (log_scale + rate * g).exp()) / value).ln().powi(2);
    let error = (curve.iter().map(residual).sum::<f64>() / freedom.max(1) as f64).sqrt();
    let (lower_terms, from) = (Default::default(), points[0].0);
    let fit = Fit { model, offset, log_scale, rate, lower_terms, error, freedom, from };
    (rate > 0.0 && error.is_finite()).then_some(fit)
}
