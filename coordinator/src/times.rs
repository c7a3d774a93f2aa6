//! How long runs take, for the live figures. The tables have exact quantiles.

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

/// How long runs took, in seconds, to three digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunTimes {
    /// Half of them took no longer.
    pub median: f64,
    /// Nine in ten took no longer.
    pub ninetieth: f64,
    /// None took longer.
    pub longest: f64,
}

/// The times of any number of runs, to three digits, in a few kilobytes.
pub(crate) struct Times(Histogram<u64>);

impl Times {
    const PER_SECOND: f64 = 1e6;

    pub(crate) fn new() -> Self {
        Times(Histogram::new(3).expect("a histogram can have three digits"))
    }

    pub(crate) fn add(&mut self, seconds: f64) {
        let _ = self.0.record((seconds * Times::PER_SECOND) as u64);
    }

    pub(crate) fn quantiles(&self) -> Option<RunTimes> {
        let at = |quantile| self.0.value_at_quantile(quantile) as f64 / Times::PER_SECOND;
        (!self.0.is_empty()).then(|| RunTimes {
            median: at(0.5),
            ninetieth: at(0.9),
            longest: at(1.0),
        })
    }
}
