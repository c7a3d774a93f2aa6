//! What can go wrong with a results folder.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::FORMAT_VERSION;

/// `Display` gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder has no journal.
    #[error("{} holds no sweep: name the folder that `forew run` wrote, such as \
     results/NAME", .0.display())]
    NoSweep(PathBuf),
    /// A file of the user's has the name of one of ours.
    #[error("{} is not from a sweep and would be overwritten: choose another folder with \
     --out", .0.display())]
    Foreign(PathBuf),
    /// A later release wrote the folder.
    #[error(
        "{} has format version {found}, and this forew reads up to version {FORMAT_VERSION}: use \
         a newer forew",
        dir.display()
    )]
    Newer {
        /// The folder.
        dir: PathBuf,
        /// Its format version.
        found: u64,
    },
    /// The folder has a live coordinator.
    #[error("another coordinator is running on {}: wait for it, stop it, or choose another \
     --out", .0.display())]
    Locked(PathBuf),
    /// The file `plan` cannot be read.
    #[error(
        "{} is missing or damaged: run `forew run` on this folder again, which writes it anew \
         and keeps the results",
        .0.display()
    )]
    Plan(PathBuf),
    /// The disk or the quota is full.
    #[error("cannot write {}: the disk is full. Make room, then run the same command to \
     resume", .0.display())]
    Full(PathBuf),
    /// Any other failure to read or write.
    #[error("cannot use {}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The folder is no longer this coordinator's.
    #[error("{} was deleted, or another coordinator took it over while this one was \
     frozen", .0.display())]
    Lost(PathBuf),
}

impl Error {
    /// For `map_err`: names the file of an I/O error.
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Error {
        move |cause| match cause.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Error::Full(path.into()),
            _ => Error::Io { path: path.into(), cause },
        }
    }
}
