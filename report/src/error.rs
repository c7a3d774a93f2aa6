//! What can go wrong with a report.

use std::path::PathBuf;

/// Why a report or a comparison could not be made. The sweeps are unchanged in every case.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file of the report could not be written.
    #[error(
        "cannot write {}: {source}; once that is mended, `forew report` writes the tables and \
         plots again, with --out also to another folder",
        path.display()
    )]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// There is nothing to compare.
    #[error(
        "the sweeps share no instance that the same procedure was run on: compare two runs of one \
         config"
    )]
    NothingInCommon,
    /// The system allows too few threads.
    #[error(
        "the tables cannot be made, because too few threads may be started: raise `ulimit -u` or \
         end other processes. The results are intact, and `forew report` then makes the report"
    )]
    TooFewThreads,
    /// A sweep could not be packed, and nothing was written.
    #[error("{0}")]
    Pack(String),
    /// Polars refused an operation.
    #[error("cannot compute the tables: {0}")]
    Table(String),
}
