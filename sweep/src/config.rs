//! A sweep file, read and checked.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use forew_logic::text::decode;
use forew_procedures::Procedure;
use forew_store::PlotSpec;

use crate::entry::Entry;
use crate::{Error, read, yaml};

/// The most runs in one sweep.
pub const MOST_RUNS: u64 = 10_000_000;

/// The most bytes in a sweep file.
const MOST_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Safe as the name of a folder.
    pub name: String,
    /// The file as the user wrote it, decoded.
    pub text: String,
    /// Not empty, and without repeats.
    pub procedures: Vec<Procedure>,
    pub repetitions: u32,
    pub seed: u64,
    pub limits: Limits,
    pub give_up_after: Option<u32>,
    pub check: bool,
    pub slurm: Option<Slurm>,
    pub plots: Vec<PlotSpec>,
    /// To be shown to the user. Each names its place.
    pub warnings: Vec<String>,
    pub(crate) entries: Arc<[Entry]>,
}

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

/// What to ask of Slurm for each worker. `None` leaves it to the cluster's default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slurm {
    pub workers: Option<u32>,
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<Duration>,
    pub cpus: Option<u32>,
    /// In bytes.
    pub memory: Option<u64>,
    /// Further arguments of `sbatch`, one each.
    pub args: Vec<String>,
}

/// The names to which a sweep gives a meaning, for the plots that refer to them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Names {
    /// With `file` for a sweep over files.
    pub families: Vec<String>,
    /// Every parameter of those families, swept or not.
    pub parameters: Vec<String>,
    /// The procedures and the tools.
    pub procedures: Vec<String>,
    /// The known measures, and then the tools' own.
    pub measures: Vec<String>,
}

impl Config {
    /// What a plot of this sweep can refer to.
    pub fn names(&self) -> Names {
        let mut names = Names {
            procedures: self.procedures.iter().map(|it| it.name().into()).collect(),
            measures: forew_store::Measure::NAMES.iter().map(|&name| name.into()).collect(),
            ..Names::default()
        };
        for entry in self.entries.iter() {
            let (family, parameters) = entry.names();
            names.families.push(family.into());
            names.parameters.extend(parameters.into_iter().map(String::from));
        }
        for list in [&mut names.families, &mut names.parameters] {
            list.sort_unstable();
            list.dedup();
        }
        names
    }

    /// Reads a sweep file and the OMQ files that it names.
    pub fn load(path: &Path) -> Result<Config, Error> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                Error::new(
                    path,
                    format!("cannot read it: {error}; give the path of a YAML sweep file"),
                )
            })?;
        if bytes.len() as u64 > MOST_BYTES {
            let message = "it is larger than the limit of 1 MiB for a sweep file; use ranges and globs for long lists";
            return Err(Error::new(path, message));
        }
        let decoded = decode(&bytes).map_err(|error| Error::new(path, error.to_string()))?;
        let warning =
            decoded.guess.map(|guess| format!("{}:{}: {guess}", path.display(), guess.line));
        let mut config = Config::parse(&decoded.text, path)
            .map_err(|error| error.with_note(warning.as_deref()))?;
        config.warnings.extend(warning);
        Ok(config)
    }

    /// Reads `text` as if it stood in the file `path`, to which the OMQ files that it names are relative.
    pub fn parse(text: &str, path: &Path) -> Result<Config, Error> {
        let document = yaml::Document::parse(text, path)?;
        read::config(&document.root, text, path).map_err(|mistake| document.place(mistake))
    }
}
