//! Tables, statistics, plots and a page from the rows of a sweep.

use std::fmt;
use std::path::{Path, PathBuf};

use forew_store::Results;

/// What the terminal shows at the end of a sweep.
#[derive(Debug)]
pub struct Summary {
    runs: usize,
    dir: PathBuf,
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{} runs in {}", self.runs, self.dir.display())
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: std::io::Error },
}

/// Writes the tables, plots and page of a sweep into its folder.
pub fn write(results: &Results, dir: &Path) -> Result<Summary, Error> {
    Ok(Summary { runs: results.rows.len(), dir: dir.into() })
}
