//! The geometric mean of paired ratios of times, with its 95% interval.

use std::fmt;

use crate::format::number;

/// Fewer instances say too little about their own spread, so that of their repetitions counts too.
const FEW: usize = 5;
const NORMAL: f64 = 1.96;

/// One instance's ratio of medians, and the least and greatest ratio of single repetitions.
#[derive(Clone, Copy)]
pub struct Ratio {
    pub median: f64,
    pub least: f64,
    pub greatest: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Speedup {
    pub factor: f64,
    /// At 95%. `None` where one ratio of single runs is all there is.
    pub interval: Option<[f64; 2]>,
}

impl Speedup {
    /// For runs that took turns in one sweep, so that the state of the machine fell on both alike.
    pub fn of(ratios: &[Ratio]) -> Option<Self> {
        let count = Some(ratios.len() as f64).filter(|&count| count > 0.0)?;
        let mean = |part: fn(&Ratio) -> f64| {
            ratios.iter().map(|ratio| part(ratio).ln()).sum::<f64>() / count
        };
        let centre = mean(|ratio| ratio.median);
        let squares: f64 = ratios.iter().map(|ratio| (ratio.median.ln() - centre).powi(2)).sum();
        let radius = match ratios.len() - 1 {
            0 => 0.0,
            freedom => student(freedom) * (squares / (freedom as f64 * count)).sqrt(),
        };
        let (mut low, mut high) = (centre - radius, centre + radius);
        if ratios.len() < FEW {
            low = low.min(mean(|ratio| ratio.least));
            high = high.max(mean(|ratio| ratio.greatest));
        }
        let has_spread = ratios.len() > 1 || low < high;
        Some(Speedup {
            factor: centre.exp(),
            interval: has_spread.then_some([low.exp(), high.exp()]),
        })
    }

    /// For runs from two sweeps, whose times may all be off by a common factor. `drift` is the
    /// standard deviation of its logarithm.
    pub fn with_drift(self, drift: f64) -> Self {
        let widened = |end: f64| (end / self.factor).ln().hypot(NORMAL * drift).exp();
        let ends =
            |[low, high]: [f64; 2]| [self.factor / widened(low), self.factor * widened(high)];
        Speedup { interval: self.interval.map(ends), ..self }
    }

    /// The same comparison, seen from the other side.
    pub fn inverse(self) -> Self {
        Speedup {
            factor: 1.0 / self.factor,
            interval: self.interval.map(|[low, high]| [1.0 / high, 1.0 / low]),
        }
    }

    /// Whether the whole interval lies above `factor`. Without an interval, twice that is asked
    /// for.
    pub fn exceeds(self, factor: f64) -> bool {
        self.interval.map_or(self.factor / 2.0, |[low, _]| low) > factor
    }
}

/// The standard deviation of the logarithm of one ratio, from the jumps between neighbours in each
/// of `series`.
pub fn jitter<'a>(series: impl Iterator<Item = &'a [f64]>) -> f64 {
    let jumps = series.flat_map(|ratios| ratios.windows(2)).map(|pair| (pair[1] / pair[0]).ln());
    let (squares, count) = jumps.fold((0.0, 0), |(sum, count), it| (sum + it * it, count + 1));
    (squares / (2.0 * f64::from(count.max(1)))).sqrt()
}

/// The 97.5% quantile of Student's distribution, to within half a per cent.
fn student(freedom: usize) -> f64 {
    const SMALL: [f64; 4] = [12.71, 4.30, 3.18, 2.78];
    let inverse = 1.0 / freedom as f64;
    SMALL.get(freedom - 1).copied().unwrap_or(NORMAL + inverse * (2.372 + 3.3 * inverse))
}

impl fmt::Display for Speedup {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}×", number(self.factor))?;
        self.interval
            .map_or(Ok(()), |[low, high]| write!(formatter, " [{}, {}]", number(low), number(high)))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn ratio(median: f64) -> Ratio {
        Ratio { median, least: median, greatest: median }
    }

    /// Of 2,000 comparisons of equals on 8 instances, the share whose interval holds 1.
    fn coverage(shared_noise: f64, is_widened: bool) -> f64 {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut normal = || (0..12).map(|_| random.random_range(-0.5..0.5)).sum::<f64>();
        let holds_one = |_: &u32| {
            let shared = shared_noise * normal();
            let medians: Vec<f64> = (0..8).map(|_| (shared + 0.1 * normal()).exp()).collect();
            let ratios: Vec<_> = medians.iter().copied().map(ratio).collect();
            let drift =
                if is_widened { jitter([&medians[..]].into_iter()).hypot(0.05) } else { 0.0 };
            let [low, high] = Speedup::of(&ratios).unwrap().with_drift(drift).interval.unwrap();
            low <= 1.0 && 1.0 <= high
        };
        (0..2000).filter(holds_one).count() as f64 / 2000.0
    }

    #[test]
    fn the_interval_holds_the_truth_19_times_in_20() {
        let [within, ignoring, between] =
            [(0.0, false), (0.1, false), (0.1, true)].map(|(noise, flag)| coverage(noise, flag));
        assert!((0.935..0.965).contains(&within), "{within}");
        assert!(ignoring < 0.7 && (0.93..0.985).contains(&between), "{ignoring}, {between}");
    }

    #[test]
    fn one_instance_takes_its_interval_from_its_repetitions() {
        assert_eq!(Speedup::of(&[ratio(1.5)]).unwrap().interval, None);
        let noisy = Speedup::of(&[Ratio { median: 1.5, least: 0.5, greatest: 2.0 }]).unwrap();
        assert_eq!(noisy.to_string(), "1.5× [0.5, 2]");
        assert!(!noisy.exceeds(1.0));
    }
}
