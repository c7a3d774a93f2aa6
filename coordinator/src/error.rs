//! Why a sweep stops before its end. The journal keeps every result up to then.

use std::io;
use std::path::PathBuf;

/// `Display` gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message says what it and its fields are")]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Store(#[from] forew_store::Error),
    #[error(transparent)]
    Worker(#[from] forew_worker::Error),
    #[error("{flag} {text:?} is no address: write HOST or HOST:PORT, such as 10.0.0.5:7000")]
    Address { flag: &'static str, text: String },
    #[error(
        "cannot listen on {address}: {cause}. Give --listen an address of this machine, and a free port or none"
    )]
    Listen { address: String, cause: io::Error },
    #[error(
        "cannot set up TLS: {0}. Delete coordinator.key in the results folder to get a new certificate"
    )]
    Credentials(String),
    #[error(
        "{} has results of another build ({others}), whose timings are not comparable with those of this build \
         ({own}). Add `--other-builds rerun` to make those runs again, or `--other-builds keep` to mix them, or choose \
         a new folder with --out",
        dir.display()
    )]
    OtherBuilds { dir: PathBuf, others: String, own: String },
    #[error(
        "the local workers keep failing, for the reason above. The same command resumes the sweep"
    )]
    LocalWorkers,
    #[error(
        "`slurm.time` is too short: a worker needs at least {needed} s to start and to finish one run with all that \
         surrounds it. Raise it, or lower `limits.time`"
    )]
    AllocationTooShort { needed: u64 },
    #[error("Slurm keeps refusing: {0}. Mend that, then run the same command to resume")]
    Slurm(String),
    #[error("the workers on Slurm keep ending without joining the sweep. {last_words}\n{cause}")]
    SlurmWorkers { last_words: String, cause: String },
    #[error(
        "the workers on Slurm keep ending without a result. {last_words}\nMend that, then run the same command to resume"
    )]
    SlurmFruitless { last_words: String },
    #[error(
        "`slurm.args` cannot have {0}, since sbatch must return at once with the job's id: remove it"
    )]
    SlurmArgument(String),
    #[error("{0}")]
    NoRunFits(String),
    #[error("the filter of --rerun cannot be used: {0}")]
    Filter(String),
    #[error(transparent)]
    Sweep(#[from] forew_sweep::Error),
}
