//! How a sweep is run, as opposed to what it holds.

use std::path::PathBuf;
use std::time::Duration;

/// What to do with results that another build has made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OtherBuilds {
    /// Stop rather than mix the timings of two builds.
    #[default]
    Refuse,
    /// Keep them beside those of this build.
    Keep,
    /// Make those runs again.
    Rerun,
}

/// How a sweep is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The results folder.
    pub dir: PathBuf,
    /// How many workers to start on this machine.
    pub local_workers: usize,
    /// Pins each worker's slots to cores.
    pub pin: bool,
    /// Where to accept workers, as `HOST` or `HOST:PORT`.
    pub listen: Option<String>,
    /// What workers dial, in the same form.
    pub advertise: Option<String>,
    /// The number of workers on Slurm, in place of the config's.
    pub slurm: Option<usize>,
    /// A worker that is silent for this long loses its jobs.
    pub worker_timeout: Duration,
    /// How long workers on Slurm wait for a coordinator that they cannot reach.
    pub patience: Duration,
    /// What to do with results that another build has made.
    pub other_builds: OtherBuilds,
    /// Whether the runs that crashed are made again.
    pub retry_crashes: bool,
    /// The results that match this filter are made again, such as `pigeon seconds>1`.
    pub rerun: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            dir: PathBuf::new(),
            local_workers: 0,
            pin: false,
            listen: None,
            advertise: None,
            slurm: None,
            worker_timeout: Duration::from_secs(15),
            patience: Duration::from_secs(300),
            other_builds: OtherBuilds::Refuse,
            retry_crashes: false,
            rerun: None,
        }
    }
}
