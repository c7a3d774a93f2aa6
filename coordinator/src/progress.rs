//! How far a sweep has got, live or stopped.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use forew_store::Status;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::times::{RunTimes, Times};

/// A live coordinator keeps this file up to date. It means nothing without the folder's lock.
const FILE: &str = "status.json";

/// How far a sweep has got.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    /// The sweep's name.
    pub name: String,
    /// Whether a coordinator is running.
    pub live: bool,
    /// The runs in the plan, which grows with `until: limit`.
    pub planned: u64,
    /// The runs that are on the disk or skipped.
    pub done: u64,
    /// Those by status.
    pub counts: BTreeMap<Status, u64>,
    /// Those that are connected now.
    pub workers: Vec<WorkerState>,
    /// For a stopped sweep, how many runs each worker has made.
    pub runs_by_worker: BTreeMap<String, u64>,
    /// At the pace so far. For a stopped sweep, on one core.
    pub seconds_left: Option<f64>,
    /// If every remaining run takes its whole time limit. For a stopped sweep, on one core.
    pub seconds_left_at_most: Option<f64>,
    /// For a live sweep, of the runs that this coordinator has had.
    pub run_seconds: Option<RunTimes>,
}

/// A worker that is connected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WorkerState {
    /// Host and process id.
    pub worker: String,
    /// The name of its processor.
    pub cpu_model: String,
    /// How many runs it can make at once.
    pub slots: u32,
    /// How many it is making.
    pub running: u32,
}

impl Progress {
    /// Reads the progress of the sweep in `dir`, and changes nothing there.
    pub fn read(dir: &Path) -> Result<Self, Error> {
        let (live, results) = loop {
            let live = forew_store::is_live(dir);
            if live
                && let Ok(progress) =
                    serde_json::from_slice(&std::fs::read(dir.join(FILE)).unwrap_or_default())
            {
                return Ok(progress);
            }
            match forew_store::open(dir) {
                // A coordinator that has just started is writing its first plan.
                Err(forew_store::Error::Plan(_)) if live => {
                    std::thread::sleep(Duration::from_millis(50))
                }
                results => break (live, results?),
            }
        };
        let mut progress =
            Progress { name: results.name, live, planned: results.planned, ..Progress::default() };
        results.rows.iter().for_each(|row| progress.count(row.status));
        for machine in results.rows.iter().filter_map(|row| row.machine.as_ref()) {
            *progress.runs_by_worker.entry(machine.worker.clone()).or_default() += 1;
        }
        let mut times = Times::new();
        results.rows.iter().filter_map(|row| row.measures.seconds).for_each(|it| times.add(it));
        progress.run_seconds = times.quantiles();
        let made = || results.rows.iter().filter(|row| row.status != Status::Skipped);
        if let Some(limit) = made().map(|row| row.time_limit_seconds).reduce(f64::max) {
            let seconds = made().filter_map(|row| match row.status {
                Status::Timeout => Some(row.time_limit_seconds),
                _ => row.measures.seconds,
            });
            progress.seconds_left =
                Some(seconds.sum::<f64>() / made().count() as f64 * progress.remaining() as f64);
            progress.seconds_left_at_most = Some(limit * progress.remaining() as f64);
        }
        Ok(progress)
    }

    /// The runs that are not done.
    pub fn remaining(&self) -> u64 {
        self.planned.saturating_sub(self.done)
    }

    pub(crate) fn count(&mut self, status: Status) {
        self.done += 1;
        *self.counts.entry(status).or_default() += 1;
    }

    /// Takes back a [`Progress::count`].
    pub(crate) fn discount(&mut self, status: Status) {
        self.done -= 1;
        self.counts.entry(status).and_modify(|count| *count -= 1);
        self.counts.retain(|_, count| *count > 0);
    }

    /// A failure costs no result, so it does not stop the sweep.
    pub(crate) fn publish(&self, dir: &Path) {
        let draft = dir.join(format!(".{FILE}.new"));
        let written =
            serde_json::to_vec(self).is_ok_and(|json| std::fs::write(&draft, json).is_ok());
        if !written || std::fs::rename(&draft, dir.join(FILE)).is_err() {
            let _ = std::fs::remove_file(draft);
        }
    }

    pub(crate) fn withdraw(dir: &Path) {
        let _ = std::fs::remove_file(dir.join(FILE));
    }
}
