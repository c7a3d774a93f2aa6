//! What can go wrong with a results folder.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::FORMAT_VERSION;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{} holds no sweep: name the folder that `forew run` wrote, such as results/NAME", .0.display())]
    NoSweep(PathBuf),
    #[error("{} is not from a sweep and would be overwritten: choose another folder with --out", .0.display())]
    Foreign(PathBuf),
    #[error(
        "{} has format version {found}, and this forew reads up to version {FORMAT_VERSION}: use a newer forew",
        dir.display()
    )]
    Newer { dir: PathBuf, found: u64 },
    #[error("another coordinator is running on {}: wait for it, stop it, or choose another --out", .0.display())]
    Locked(PathBuf),
    #[error(
        "{} is missing or damaged: run `forew run` on this folder again, which writes it anew and keeps the results",
        .0.display()
    )]
    Plan(PathBuf),
    #[error("cannot write {}: the disk is full. Make room, then run the same command to resume", .0.display())]
    Full(PathBuf),
    #[error("cannot use {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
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
