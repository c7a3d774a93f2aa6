//! Medians and quantiles of values of which some are only known to exceed a bound.
//!
//! A quantile never falls when a value rises. So it lies between the quantile of the lower bounds
//! and that of the upper bounds, which Polars computes exactly.

use polars::prelude::{
    ChunkQuantile, ChunkSort, Float64Chunked, PlSmallStr, QuantileMethod, SortOptions,
};

/// The share of a 95% interval's complement on each side.
const TAIL: f64 = 0.025;

/// The range in which a value lies. `high` is infinite for a censored value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub fn exact(value: f64) -> Self {
        Bounds { low: value, high: value }
    }

    pub fn at_least(low: f64) -> Self {
        Bounds { low, high: f64::INFINITY }
    }

    /// The value, if it is determined.
    pub fn value(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The lower bound of a value that is not determined, if it says anything.
    pub fn lower_bound(self) -> Option<f64> {
        (self.low < self.high && self.low > 0.0).then_some(self.low)
    }
}

/// Observations, never none.
pub struct Sample {
    size: usize,
    lows: Values,
    /// `None` where no observation is censored.
    highs: Option<Values>,
}

enum Values {
    /// Most samples are of one run, or of a count that is the same in each repetition.
    Equal(f64),
    Sorted(Float64Chunked),
}

impl Values {
    fn new(first: f64, all: impl Iterator<Item = f64> + Clone) -> Self {
        if all.clone().all(|value| value == first) {
            return Values::Equal(first);
        }
        // Handing a few values to another thread takes far longer than sorting them.
        let here = SortOptions::new().with_multithreaded(false);
        Values::Sorted(Float64Chunked::from_vec(PlSmallStr::EMPTY, all.collect()).sort_with(here))
    }
}

impl Sample {
    pub fn new(observations: impl Iterator<Item = Bounds>) -> Option<Self> {
        let all = Vec::from_iter(observations);
        let first = all.first()?;
        let highs = || Values::new(first.high, all.iter().map(|bounds| bounds.high));
        Some(Sample {
            size: all.len(),
            lows: Values::new(first.low, all.iter().map(|bounds| bounds.low)),
            highs: all.iter().any(|bounds| bounds.value().is_none()).then(highs),
        })
    }

    pub fn median(&self) -> Bounds {
        self.quantile(0.5, QuantileMethod::Midpoint)
    }

    /// Nearest-rank quantiles.
    pub fn quantiles<const N: usize>(&self, shares: [f64; N]) -> [Bounds; N] {
        shares.map(|share| self.quantile(share, QuantileMethod::Equiprobable))
    }

    fn quantile(&self, share: f64, method: QuantileMethod) -> Bounds {
        self.statistic(|sorted| sorted.quantile(share, method).ok()?)
    }

    /// Of the lower and of the upper bounds. `of` is to give a value between the least and the
    /// greatest.
    fn statistic(&self, of: impl Fn(&Float64Chunked) -> Option<f64>) -> Bounds {
        let of = |values: &Values| match values {
            Values::Equal(value) => *value,
            Values::Sorted(sorted) => of(sorted).expect("a sample has values, and no nulls"),
        };
        let low = of(&self.lows);
        Bounds { low, high: self.highs.as_ref().map_or(low, of) }
    }

    /// The 95% percentile bootstrap interval of the median; `None` for one observation.
    ///
    /// A resample's median is at most the value of rank `j` exactly when half its draws are, which
    /// is a binomial tail. So this is the interval of infinitely many resamples, and needs no
    /// random numbers.
    pub fn median_interval(&self) -> Option<Bounds> {
        let size = self.size;
        if size < 2 {
            return None;
        }
        let ranks: Vec<usize> = (1..=size / 2).collect();
        let tail = at_least_half(size);
        let outside = ranks.partition_point(|&rank| tail(rank as f64 / size as f64) < TAIL);
        let at = |rank| self.statistic(|sorted| sorted.get(rank));
        Some(Bounds { low: at(outside).low, high: at(size - 1 - outside).high })
    }
}

/// The probability that at least half of `draws` succeed, each with a `chance` of at most one half.
fn at_least_half(draws: usize) -> impl Fn(f64) -> f64 {
    let half = draws.div_ceil(2);
    let ways: f64 = (0..half).map(|index| ((draws - index) as f64 / (index + 1) as f64).ln()).sum();
    move |chance| {
        let mut term =
            (ways + half as f64 * chance.ln() + (draws - half) as f64 * (1.0 - chance).ln()).exp();
        let mut sum = 0.0;
        for successes in half..=draws {
            sum += term;
            term *= (draws - successes) as f64 / (successes + 1) as f64 * chance / (1.0 - chance);
            // The terms only fall from here on.
            if term < 1e-15 {
                break;
            }
        }
        sum
    }
}

/// The 95% Wilson interval of a share.
pub fn wilson(successes: usize, total: usize) -> Bounds {
    const Z: f64 = 1.96;
    let (successes, total) = (successes as f64, total as f64);
    let centre = successes + Z * Z / 2.0;
    let radius = Z * (successes * (total - successes) / total + Z * Z / 4.0).sqrt();
    let share = |count: f64| (count / (total + Z * Z)).clamp(0.0, 1.0);
    Bounds { low: share(centre - radius), high: share(centre + radius) }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn sample(exact: &[f64], censored: &[f64]) -> Sample {
        let censored = censored.iter().map(|&low| Bounds::at_least(low));
        Sample::new(exact.iter().map(|&value| Bounds::exact(value)).chain(censored)).unwrap()
    }

    #[test]
    fn a_median_is_determined_only_where_no_censored_value_can_move_it() {
        assert_eq!(sample(&[1.0, 2.0], &[10.0]).median().value(), Some(2.0));
        assert_eq!(sample(&[1.0], &[10.0, 10.0]).median().lower_bound(), Some(10.0));
        assert_eq!(sample(&[1.0], &[10.0]).median().lower_bound(), Some(5.5));
        assert_eq!(sample(&[5.0, 7.0], &[1.0]).median(), Bounds { low: 5.0, high: 7.0 });
        let unknown = sample(&[], &[0.0]).median();
        assert_eq!((unknown.value(), unknown.lower_bound()), (None, None));
    }

    #[test]
    fn quantiles_are_exact_and_stay_censored() {
        let values: Vec<f64> = (1..=80).map(|index| 1e-6 * 1.2f64.powi(index)).collect();
        let [low, high, top] = sample(&values, &[10.0; 20]).quantiles([0.25, 0.75, 0.9]);
        assert_eq!([low, high], [values[24], values[74]].map(Bounds::exact));
        assert_eq!(top, Bounds::at_least(10.0));
        assert_eq!(sample(&[1.0, 1e300], &[]).quantiles([0.75]), [Bounds::exact(1e300)]);
    }

    #[test]
    fn the_interval_is_that_of_resampling() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for size in [3, 5, 11, 41] {
            let values: Vec<f64> = (0..size).map(f64::from).collect();
            let resample = |_| {
                let mut drawn: Vec<f64> =
                    (0..size).map(|_| f64::from(random.random_range(0..size))).collect();
                drawn.sort_by(f64::total_cmp);
                drawn[drawn.len() / 2]
            };
            let mut medians: Vec<f64> = (0..8000).map(resample).collect();
            medians.sort_by(f64::total_cmp);
            assert_eq!(
                sample(&values, &[]).median_interval(),
                Some(Bounds { low: medians[200], high: medians[7799] })
            );
        }
        assert_eq!(sample(&[1.0], &[]).median_interval(), None);
    }
}
