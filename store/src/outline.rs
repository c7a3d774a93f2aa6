//! The `plan` file: which runs the table holds, so that a folder opens without the generators or the OMQ files.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Error, GiveUpRule, Instance, Place, PlotSpec, Record, Shape, Status, journal, lines};

pub(crate) const FILE: &str = "plan";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub time_seconds: f64,
    pub memory_bytes: u64,
}

/// All of a plan but its instances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub name: String,
    pub config: String,
    pub plots: Vec<PlotSpec>,
    pub shape: Shape,
    pub procedures: Vec<Arc<str>>,
    pub limits: Limits,
    pub check: bool,
    pub give_up: Option<GiveUpRule>,
    /// If set, the results of every other build are left out.
    pub only_build: Option<String>,
}

/// Per id, the position of its instance.
pub(crate) type Positions = HashMap<Box<str>, u32>;

impl Outline {
    /// Would this plan get the same result as `record`, which may have had other limits?
    fn can_use(&self, record: &Record) -> bool {
        let (limits, measures) = (self.limits, &record.measures);
        let stands = match record.status {
            Status::Timeout => record.limits.time_seconds >= limits.time_seconds,
            Status::Memout => record.limits.memory_bytes >= limits.memory_bytes,
            Status::Ok => {
                measures.cpu_seconds.is_none_or(|seconds| seconds <= limits.time_seconds)
                    && measures.peak_bytes.is_none_or(|bytes| bytes <= limits.memory_bytes)
                    && (!self.check || record.check.is_some())
            }
            Status::Crash | Status::Refused | Status::Skipped => true,
        };
        stands && self.only_build.as_ref().is_none_or(|build| *build == record.machine.build)
    }

    fn run_of(&self, record: &Record, positions: &Positions) -> Option<u32> {
        Some(
            self.shape.run(Place {
                instance: *positions.get(record.instance.as_str())?,
                repetition: record
                    .repetition
                    .checked_sub(1)
                    .filter(|&repetition| repetition < self.shape.repetitions)?,
                procedure: self.procedures.iter().position(|name| *name == record.procedure)?
                    as u32,
            }),
        )
    }

    /// Visits the journal's records that this plan can use, with their runs, and counts the damaged stretches.
    /// Of several records of one run, the last counts.
    pub(crate) fn replay(
        &self,
        dir: &Path,
        positions: &Positions,
        mut visit: impl FnMut(u32, Record),
    ) -> Result<u64, Error> {
        journal::read(dir, |record| {
            if let Some(run) = self.run_of(&record, positions).filter(|_| self.can_use(&record)) {
                visit(run, record);
            }
        })
    }

    pub(crate) fn write(
        &self,
        instances: impl Iterator<Item = Instance>,
        output: &mut dyn Write,
    ) -> io::Result<()> {
        let mut line = Vec::new();
        lines::encode(self, &mut line)?;
        for instance in instances {
            output.write_all(&line)?;
            line.clear();
            lines::encode(&instance, &mut line)?;
        }
        output.write_all(&line)
    }

    pub(crate) fn read(dir: &Path, mut visit: impl FnMut(Instance)) -> Result<Self, Error> {
        let path = dir.join(FILE);
        let (mut outline, mut count) = (None::<Outline>, 0);
        let damaged = File::open(&path).and_then(|file| {
            lines::decode(file, |json| match outline {
                None => serde_json::from_str(json).map(|first| outline = Some(first)).is_ok(),
                Some(_) => serde_json::from_str(json).map(&mut visit).map(|()| count += 1).is_ok(),
            })
        });
        match (damaged, outline) {
            (Ok(0), Some(outline)) if outline.shape.instances == count => Ok(outline),
            (Err(error), _) if error.kind() != ErrorKind::NotFound => Err(Error::at(&path)(error)),
            _ => Err(Error::Plan(path)),
        }
    }
}
