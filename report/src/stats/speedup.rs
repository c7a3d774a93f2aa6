//! The geometric mean of paired ratios, with a bootstrap interval.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RESAMPLES: usize = 1000;
/// A larger sample is resampled at this size, and the interval narrowed by the root of the ratio of sizes.
const LARGEST_RESAMPLE: usize = 1000;
/// Fewer instances say too little about their own spread, so that of their repetitions counts too.
const FEW: usize = 5;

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
    pub fn of(ratios: &[Ratio]) -> Option<Self> {
        if ratios.is_empty() {
            return None;
        }
        let mean = |part: fn(&Ratio) -> f64| {
            ratios.iter().map(|ratio| part(ratio).ln()).sum::<f64>() / ratios.len() as f64
        };
        let centre = mean(|ratio| ratio.median);
        let logs: Vec<f64> = ratios.iter().map(|ratio| ratio.median.ln()).collect();
        let size = logs.len().min(LARGEST_RESAMPLE);
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let resample = |_| {
            (0..size).map(|_| logs[random.random_range(0..logs.len() as u32) as usize]).sum::<f64>()
        };
        let mut sums: Vec<f64> = (0..RESAMPLES).map(resample).collect();
        sums.sort_unstable_by(f64::total_cmp);
        let narrowing = (size as f64 / logs.len() as f64).sqrt();
        let end = |rank: usize| centre + (sums[rank] / size as f64 - centre) * narrowing;
        let (mut low, mut high) =
            (end(RESAMPLES / 40).min(centre), end(RESAMPLES - 1 - RESAMPLES / 40).max(centre));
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

    /// The same comparison, seen from the other side.
    pub fn inverse(self) -> Self {
        Speedup {
            factor: 1.0 / self.factor,
            interval: self.interval.map(|[low, high]| [1.0 / high, 1.0 / low]),
        }
    }

    /// Whether the whole interval lies above `factor`. Without an interval, twice that is asked for.
    pub fn exceeds(self, factor: f64) -> bool {
        self.interval.map_or(self.factor / 2.0, |[low, _]| low) > factor
    }
}

impl std::fmt::Display for Speedup {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        use crate::format::number;
        write!(formatter, "{}×", number(self.factor))?;
        self.interval
            .map_or(Ok(()), |[low, high]| write!(formatter, " [{}, {}]", number(low), number(high)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(median: f64) -> Ratio {
        Ratio { median, least: median, greatest: median }
    }

    #[test]
    fn the_interval_has_the_width_that_theory_gives() {
        for size in [400, 10_000] {
            let ratios: Vec<_> =
                (0..size).map(|index| ratio(if index % 2 == 0 { 1.0 } else { 4.0 })).collect();
            let speedup = Speedup::of(&ratios).unwrap();
            let [low, high] = speedup.interval.unwrap();
            let expected = 2.0 * 1.96 * 2f64.ln() / f64::from(size).sqrt();
            assert!((speedup.factor - 2.0).abs() < 1e-9);
            assert!(((high / low).ln() / expected - 1.0).abs() < 0.15, "{speedup}");
            assert_eq!(Speedup::of(&ratios), Some(speedup));
        }
    }

    #[test]
    fn one_instance_takes_its_interval_from_its_repetitions() {
        assert_eq!(Speedup::of(&[ratio(1.5)]).unwrap().interval, None);
        let noisy = Speedup::of(&[Ratio { median: 1.5, least: 0.5, greatest: 2.0 }]).unwrap();
        assert_eq!(noisy.to_string(), "1.5× [0.5, 2]");
        assert!(!noisy.exceeds(1.0));
    }
}
