//! The `plan` file: which runs the table holds, so that a folder opens without the generators or
//! the OMQ files.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{
    Entry, Error, GiveUpRule, Instance, Place, PlotSpec, Record, Shape, Task, journal, lines,
};

pub(crate) const FILE: &str = "plan";

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Its CPU time.
    pub time_seconds: f64,
    /// Its memory.
    pub memory_bytes: u64,
}

/// All of a plan but its instances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// The sweep's name.
    pub name: String,
    /// The config as the user wrote it.
    pub config: String,
    /// The plots that the config asks for.
    pub plots: Vec<PlotSpec>,
    /// How the runs are numbered.
    pub shape: Shape,
    /// The names of the procedures and tools.
    pub procedures: Vec<Arc<str>>,
    /// What one run may use.
    pub limits: Limits,
    /// Whether each verdict is verified.
    pub check: bool,
    /// Which runs are skipped.
    pub give_up: Option<GiveUpRule>,
    /// If set, the results of every other build are left out.
    pub only_build: Option<String>,
}

/// The first line of a plan: an [`Outline`] with all else that is not per instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agenda {
    /// What every release knows of it.
    #[serde(flatten)]
    pub outline: Outline,
    /// Those of the outline's procedures that are programs of the user's.
    #[serde(default)]
    pub tools: Vec<Tool>,
    /// The instances at which the task changes, ascending. It starts as [`Task::Decide`].
    #[serde(default)]
    pub tasks: Vec<(u32, Task)>,
    /// The instances of `until: limit`. One that every procedure skips is left out of the table.
    #[serde(default)]
    pub open_ended: Vec<Range<u32>>,
    /// The table is that of a fresh run of this plan. Otherwise results keep the limits that they
    /// had and are never skipped over, as in release 0.1.0.
    #[serde(default)]
    pub as_if_fresh: bool,
}

impl From<Outline> for Agenda {
    fn from(outline: Outline) -> Self {
        let (tools, tasks, open_ended) = Default::default();
        Agenda { outline, tools, tasks, open_ended, as_if_fresh: false }
    }
}

/// A procedure that is a program of the user's. Reading a folder never starts it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tool {
    /// Its value in the column `procedure`.
    pub name: Arc<str>,
    /// The program and its arguments, with `{file}` and `{task}` still in them.
    pub command: Vec<String>,
    /// The names of the measures that the sweep file reads from its output.
    pub measures: Vec<String>,
    /// A hash of the command, its patterns and its files. Results with another one do not count.
    pub fingerprint: Arc<str>,
}

/// Per id, the position of its instance.
pub(crate) type Positions = HashMap<Box<str>, u32>;

impl Agenda {
    /// The tool with this name. `None` for forew's own procedures.
    pub fn tool(&self, procedure: &str) -> Option<&Tool> {
        self.tools.iter().find(|tool| *tool.name == *procedure)
    }

    pub(crate) fn task(&self, instance: u32) -> Task {
        let begun = self.tasks.partition_point(|&(first, _)| first <= instance);
        self.tasks[..begun].last().map_or(Task::Decide, |&(_, task)| task)
    }

    fn run_of(&self, record: &Record, positions: &Positions) -> Option<u32> {
        let Outline { shape, procedures, .. } = &self.outline;
        Some(shape.run(Place {
            instance: *positions.get(record.instance.as_str())?,
            repetition: record.repetition.checked_sub(1).filter(|&it| it < shape.repetitions)?,
            procedure: procedures.iter().position(|name| *name == record.procedure)? as u32,
        }))
    }

    /// Visits the journal's records that this plan can use, with their runs, and counts the damaged
    /// stretches. Of several records of one run, the last counts.
    pub(crate) fn replay(
        &self,
        dir: &Path,
        positions: &Positions,
        mut visit: impl FnMut(u32, Entry),
    ) -> Result<u64, Error> {
        journal::read(dir, |entry| {
            if let Some(run) = self.run_of(&entry.record, positions)
                && let Some(entry) = self.reuse(entry)
            {
                visit(run, entry);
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
        let (mut agenda, mut count) = (None::<Agenda>, 0);
        let damaged = File::open(&path).and_then(|file| {
            lines::decode(file, |json| match agenda {
                None => serde_json::from_str(json).map(|first| agenda = Some(first)).is_ok(),
                Some(_) => serde_json::from_str(json).map(&mut visit).map(|()| count += 1).is_ok(),
            })
        });
        match (damaged, agenda) {
            (Ok(0), Some(agenda)) if agenda.outline.shape.instances == count => Ok(agenda),
            (Err(error), _) if error.kind() != ErrorKind::NotFound => Err(Error::at(&path)(error)),
            _ => Err(Error::Plan(path)),
        }
    }
}
