//! Why a sweep stops before its end. The journal keeps every result up to then.

use std::io;
use std::path::PathBuf;

/// `Display` gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The results folder cannot be used.
    #[error(transparent)]
    Store(#[from] forew_store::Error),
    /// A process or thread cannot be started.
    #[error(transparent)]
    Worker(#[from] forew_worker::Error),
    /// A flag does not hold an address.
    #[error("{flag} {text:?} is no address: write HOST or HOST:PORT, such as 10.0.0.5:7000")]
    Address {
        /// The flag.
        flag: &'static str,
        /// Its value.
        text: String,
    },
    /// The address cannot be bound.
    #[error(
        "cannot listen on {address}: {cause}. Give --listen an address of this machine, and a \
         free port or none"
    )]
    Listen {
        /// The address.
        address: String,
        /// What went wrong, or what is likely to have.
        cause: io::Error,
    },
    /// The certificate cannot be made or used.
    #[error(
        "cannot set up TLS: {0}. Delete coordinator.key in the results folder to get a new \
         certificate"
    )]
    Credentials(String),
    /// The table would mix the timings of two builds.
    #[error(
        "{} has results of another build ({others}), whose timings are not comparable with those \
         of this build ({own}). Add `--other-builds rerun` to make those runs again, or \
         `--other-builds keep` to mix them, or choose a new folder with --out",
        dir.display()
    )]
    OtherBuilds {
        /// The results folder.
        dir: PathBuf,
        /// The builds of its results.
        others: String,
        /// This build.
        own: String,
    },
    /// Every local worker has failed, and there is no other.
    #[error(
        "the local workers keep failing, for the reason above. The same command resumes the sweep"
    )]
    LocalWorkers,
    /// No run fits into `slurm.time`.
    #[error(
        "`slurm.time` is too short: a worker needs at least {needed} s to start and to finish \
         one run with all that surrounds it. Raise it, or lower `limits.time`"
    )]
    AllocationTooShort {
        /// The seconds that a worker needs.
        needed: u64,
    },
    /// Slurm's commands keep failing, with these words.
    #[error("Slurm keeps refusing: {0}. Mend that, then run the same command to resume")]
    Slurm(String),
    /// Slurm's jobs keep ending before their workers join.
    #[error("the workers on Slurm keep ending without joining the sweep. {last_words}\n{cause}")]
    SlurmWorkers {
        /// The end of the last job's log.
        last_words: String,
        /// What went wrong, or what is likely to have.
        cause: String,
    },
    /// They join, but keep ending without a result.
    #[error(
        "the workers on Slurm keep ending without a result. {last_words}\nMend that, then run \
         the same command to resume"
    )]
    SlurmFruitless {
        /// The end of the last job's log.
        last_words: String,
    },
    /// `slurm.args` has this argument, with which no job could be followed.
    #[error(
        "`slurm.args` cannot have {0}, since sbatch must return at once with the job's id: \
         remove it"
    )]
    SlurmArgument(String),
    /// A hard limit would end runs before their own, as this says.
    #[error("{0}")]
    NoRunFits(String),
    /// The filter of `--rerun` has this mistake.
    #[error("the filter of --rerun cannot be used: {0}")]
    Filter(String),
    /// A template fails at a size that `until: limit` has reached.
    #[error(transparent)]
    Sweep(#[from] forew_sweep::Error),
}
