//! Runs a sweep: hands its runs to workers over gRPC, journals the results, and starts workers here
//! or on Slurm.

mod address;
mod audit;
mod credentials;
mod driver;
mod error;
mod filter;
mod fit;
mod jobs;
mod launch;
mod options;
mod pace;
mod progress;
mod publisher;
mod recorder;
mod resume;
mod roster;
mod scheduler;
mod service;
mod strangers;
mod sweep;
mod times;

pub use audit::Findings;
pub use error::Error;
pub use options::{Options, OtherBuilds};
pub use progress::{Progress, WorkerState};
pub use sweep::{Ending, dry_run, run};
pub use times::RunTimes;
