//! Statistics of censored observations. Nothing here knows of sweeps.

mod growth;
mod model;
mod polynomial;
mod sample;
mod speedup;
mod trend;

pub use growth::{Growth, Observed, Outcome, Precision};
pub use model::{Fit, Model};
pub use sample::{Bounds, Sample, wilson};
pub use speedup::{Ratio, Speedup, jitter};
pub use trend::{Trend, outgrows_logarithm};

/// Times below this are mostly fixed costs and cold caches.
pub const NOISE_FLOOR_SECONDS: f64 = 50e-6;
/// Below this, the load of the machine moves a time by more than its repetitions show.
pub const SLOW_ENOUGH_SECONDS: f64 = 5e-3;
