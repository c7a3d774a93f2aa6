//! The journal: every result that a sweep has had, appended as it arrives.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use serde::{Deserialize, Serialize};

use crate::lease::Lease;
use crate::measure::Further;
use crate::{CheckLevel, Error, Limits, Machine, Measure, Measures, Status, Verdict, lines};

pub(crate) const FILE: &str = "journal";

/// One result. It refers to no other record, so damage to one costs one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The id of its instance.
    pub instance: String,
    /// The name of its procedure or tool.
    pub procedure: Arc<str>,
    /// Counts from 1.
    pub repetition: u32,
    /// The limits that the run had.
    pub limits: Limits,
    /// How it ended.
    pub status: Status,
    /// What it found, if it ended in time.
    pub verdict: Option<Verdict>,
    /// What it took.
    pub measures: Measures,
    /// The name of a [`CheckLevel`], if it was checked.
    pub check: Option<Arc<str>>,
    /// Why it crashed or was refused, or why its check failed.
    pub message: Option<Box<str>>,
    /// Where it was made.
    pub machine: Arc<Machine>,
    /// How often it was started.
    pub attempt: u32,
}

/// A line of the journal: a [`Record`] with all that is known of its run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Line")]
#[non_exhaustive]
pub struct Entry {
    /// What every release knows of it.
    #[serde(flatten)]
    pub record: Record,
    /// The fingerprint of the tool that made it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tool: Option<Arc<str>>,
    /// The most memory that counted against its limit. Unlike `peak_bytes`, that includes the OMQ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needed_bytes: Option<u64>,
    #[serde(skip_serializing_if = "Further::is_empty")]
    pub(crate) further: Further,
}

/// An [`Entry`] as it is read. `flatten` would copy each line to a tree of values first, which
/// takes seconds on a million runs.
#[derive(Deserialize)]
struct Line {
    instance: String,
    procedure: Arc<str>,
    repetition: u32,
    limits: Limits,
    status: Status,
    verdict: Option<Verdict>,
    measures: Measures,
    check: Option<Arc<str>>,
    message: Option<Box<str>>,
    machine: Arc<Machine>,
    attempt: u32,
    tool: Option<Arc<str>>,
    needed_bytes: Option<u64>,
    #[serde(default)]
    further: Further,
}

impl From<Line> for Entry {
    fn from(line: Line) -> Self {
        let record = Record {
            instance: line.instance,
            procedure: line.procedure,
            repetition: line.repetition,
            limits: line.limits,
            status: line.status,
            verdict: line.verdict,
            measures: line.measures,
            check: line.check,
            message: line.message,
            machine: line.machine,
            attempt: line.attempt,
        };
        Entry { record, tool: line.tool, needed_bytes: line.needed_bytes, further: line.further }
    }
}

impl Entry {
    /// `None` where it was not measured.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        measure.read(&self.record.measures, &self.further)
    }

    /// Gives it a value for the measure with this name. One that is not finite is dropped.
    pub fn set(&mut self, measure: &str, value: f64) {
        self.further.set(&mut self.record.measures, measure, value);
    }

    /// `None` where it was not checked.
    pub fn check_level(&self) -> Option<CheckLevel> {
        CheckLevel::from_name(self.record.check.as_deref()?)
    }
}

impl From<Record> for Entry {
    fn from(record: Record) -> Self {
        Entry { record, tool: None, needed_bytes: None, further: Further::default() }
    }
}

/// The journal, open for appending.
pub struct Journal {
    file: File,
    path: PathBuf,
    buffer: Vec<u8>,
    lease: Weak<Lease>,
}

impl Journal {
    pub(crate) fn open(dir: &Path, lease: Weak<Lease>) -> Result<Self, Error> {
        let path = dir.join(FILE);
        let file =
            File::options().create(true).append(true).open(&path).map_err(Error::at(&path))?;
        Ok(Journal { file, path, buffer: Vec::new(), lease })
    }

    /// Returns once all of `records` are on the disk, for the price of one flush.
    pub fn commit(&mut self, records: &[Record]) -> Result<(), Error> {
        self.write(records)
    }

    /// [`Journal::commit`], with all that is known of the runs.
    pub fn append(&mut self, entries: &[Entry]) -> Result<(), Error> {
        self.write(entries)
    }

    fn write(&mut self, records: &[impl Serialize]) -> Result<(), Error> {
        self.lease.upgrade().map_or(Ok(()), |lease| lease.check())?;
        self.buffer.clear();
        let length = self.file.metadata().map_err(Error::at(&self.path))?.len();
        let written = records
            .iter()
            .try_for_each(|record| lines::encode(record, &mut self.buffer))
            .and_then(|()| self.file.write_all(&self.buffer))
            .and_then(|()| self.file.sync_data());
        if written.is_err() {
            // After a failed flush the cache may show records that the disk lacks.
            let _ = self.file.set_len(length);
        }
        written.map_err(Error::at(&self.path))
    }
}

/// Visits the sound records in order, and counts the damaged stretches.
pub(crate) fn read(dir: &Path, mut visit: impl FnMut(Entry)) -> Result<u64, Error> {
    let path = dir.join(FILE);
    File::open(&path)
        .and_then(|file| {
            lines::decode(file, |json| serde_json::from_str(json).map(&mut visit).is_ok())
        })
        .map_err(Error::at(&path))
}
