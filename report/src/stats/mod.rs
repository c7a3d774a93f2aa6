//! Statistics of censored observations. Nothing here knows of sweeps.

mod growth;
mod model;
mod polynomial;
mod sample;
mod speedup;

pub use growth::{Growth, Observed};
pub use model::Model;
pub use sample::{Bounds, Sample, median, wilson};
pub use speedup::{Ratio, Speedup};

/// Times below this are mostly the page faults and cold caches of a new process.
pub const NOISE_FLOOR_SECONDS: f64 = 0.5e-3;
/// Below this, the load of the machine moves a time by more than its repetitions show.
pub const SLOW_ENOUGH_SECONDS: f64 = 5e-3;
