//! The journal: every result that a sweep has had, appended as it arrives.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Error, Limits, Machine, Measures, Status, Verdict, lines};

pub(crate) const FILE: &str = "journal";

/// One result. It refers to no other record, so damage to one costs one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The id of its instance.
    pub instance: String,
    pub procedure: Arc<str>,
    /// Counts from 1.
    pub repetition: u32,
    pub limits: Limits,
    pub status: Status,
    pub verdict: Option<Verdict>,
    pub measures: Measures,
    pub check: Option<Arc<str>>,
    pub message: Option<Box<str>>,
    pub machine: Arc<Machine>,
    pub attempt: u32,
}

/// The journal, open for appending.
pub struct Journal {
    file: File,
    path: PathBuf,
    buffer: Vec<u8>,
}

impl Journal {
    pub(crate) fn open(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(FILE);
        let file =
            File::options().create(true).append(true).open(&path).map_err(Error::at(&path))?;
        Ok(Journal { file, path, buffer: Vec::new() })
    }

    /// Returns once all of `records` are on the disk, for the price of one flush.
    pub fn commit(&mut self, records: &[Record]) -> Result<(), Error> {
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
pub(crate) fn read(dir: &Path, mut visit: impl FnMut(Record)) -> Result<u64, Error> {
    let path = dir.join(FILE);
    File::open(&path)
        .and_then(|file| {
            lines::decode(file, |json| serde_json::from_str(json).map(&mut visit).is_ok())
        })
        .map_err(Error::at(&path))
}
