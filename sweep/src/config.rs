//! A sweep file, read and checked.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use forew_logic::text::decode;
use forew_procedures::Procedure;
use forew_store::{Measure, PlotSpec, Sources};

use crate::entry::Entry;
use crate::{Competitor, Error, Tool, read, yaml};

/// The most runs in one sweep.
pub const MOST_RUNS: u64 = 10_000_000;

/// The most bytes in a sweep file.
const MOST_BYTES: u64 = 1 << 20;

/// A sweep file, read and checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Safe as the name of a folder.
    pub name: String,
    /// The file as the user wrote it, decoded.
    pub text: String,
    /// forew's own, without repeats. It is empty only where there are tools.
    pub procedures: Vec<Procedure>,
    /// The items of `procedures` that are programs of the user's.
    pub tools: Vec<Tool>,
    /// How often each run is made.
    pub repetitions: u32,
    /// The seed of the random instances.
    pub seed: u64,
    /// What one run may use.
    pub limits: Limits,
    /// A series ends after this many sizes in a row hit a limit.
    pub give_up_after: Option<u32>,
    /// Whether each verdict is verified.
    pub check: bool,
    /// `None` where the file has no such block.
    pub slurm: Option<Slurm>,
    /// The plots that it asks for.
    pub plots: Vec<PlotSpec>,
    /// To be shown to the user. Each names its place.
    pub warnings: Vec<String>,
    /// The files that it names.
    pub sources: Sources,
    pub(crate) entries: Arc<[Entry]>,
}

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Its CPU time.
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

/// What to ask of Slurm for each worker. `None` leaves it to the cluster's default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slurm {
    /// How many workers to keep in the queue.
    pub workers: Option<u32>,
    /// The partition.
    pub partition: Option<String>,
    /// The account to charge.
    pub account: Option<String>,
    /// The length of one allocation.
    pub time: Option<Duration>,
    /// The CPUs of one worker.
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
    /// The procedures and the tools, in the order of the file.
    pub fn competitors(&self) -> Vec<Competitor<'_>> {
        let mut all: Vec<_> = self.procedures.iter().copied().map(Competitor::Procedure).collect();
        for tool in &self.tools {
            all.insert(tool.position.min(all.len()), Competitor::Tool(tool));
        }
        all
    }

    /// Has some size `until: limit`?
    pub fn is_open_ended(&self) -> bool {
        self.entries.iter().any(|entry| entry.growth.is_some())
    }

    pub(crate) fn runs_per_instance(&self) -> u64 {
        (self.procedures.len() + self.tools.len()) as u64 * u64::from(self.repetitions)
    }

    /// What a plot of this sweep can refer to.
    pub fn names(&self) -> Names {
        let mut names = Names {
            procedures: self.competitors().iter().map(|it| it.name().into()).collect(),
            measures: Measure::NAMES.iter().map(|&name| name.into()).collect(),
            ..Names::default()
        };
        for (name, _) in self.tools.iter().flat_map(|tool| &tool.measures) {
            names.measures.extend((!names.measures.contains(name)).then(|| name.clone()));
        }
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
            let message = "it is larger than the limit of 1 MiB for a sweep file; use ranges and \
             globs for long lists";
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

    /// Reads `text` as if it stood in the file `path`, to which the OMQ files that it names are
    /// relative.
    pub fn parse(text: &str, path: &Path) -> Result<Config, Error> {
        let document = yaml::Document::parse(text, path)?;
        read::config(&document.root, text, path).map_err(|mistake| document.place(mistake))
    }
}
