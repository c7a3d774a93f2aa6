//! Runs a sweep: hands its runs to workers over gRPC, journals the results, and starts workers here or on Slurm.

mod address;
mod audit;
mod credentials;
mod driver;
mod error;
mod jobs;
mod launch;
mod options;
mod progress;
mod recorder;
mod resume;
mod roster;
mod scheduler;
mod service;
mod strangers;
mod sweep;

pub use audit::Findings;
pub use error::Error;
pub use options::{Options, OtherBuilds};
pub use progress::{Progress, WorkerState};
pub use sweep::{Ending, dry_run, run};
