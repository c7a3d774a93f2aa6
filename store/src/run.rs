//! A row with all that is known of it.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::measure::Further;
use crate::{Measure, Row};

/// The columns of the table of runs that are neither parameters nor measures.
pub const FIXED_COLUMNS: &[&str] = &[
    "family",
    "instance",
    "procedure",
    "repetition",
    "task",
    "omq_class",
    "omq_arity",
    "omq_rules",
    "omq_query_size",
    "status",
    "verdict",
    "expected",
    "worker",
    "attempt",
    "check",
    "time_limit_seconds",
    "memory_limit_bytes",
    "cpu_model",
    "build",
    "message",
    "command",
    "sweep",
    "series",
];

/// What a run is asked for. It is part of the instance, whose id differs from task to task.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Task {
    /// The verdict alone.
    #[default]
    Decide,
    /// The minimal rewriting, where there is one.
    Rewrite,
    /// A witness, where the query is not rewritable.
    Explain,
}

impl Task {
    /// Every task.
    pub const ALL: &[Task] = &[Task::Decide, Task::Rewrite, Task::Explain];

    /// Its name in sweep files and tables, which is also that of the command that does it.
    pub fn name(self) -> &'static str {
        match self {
            Task::Decide => "decide",
            Task::Rewrite => "rewrite",
            Task::Explain => "explain",
        }
    }

    /// The inverse of [`Task::name`].
    pub fn from_name(name: &str) -> Option<Task> {
        Task::ALL.iter().copied().find(|task| task.name() == name)
    }
}

/// How far separate code has verified a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum CheckLevel {
    /// A proof was checked.
    Proved,
    /// The evidence passed every test, but these are no proof.
    Confirmed,
    /// A limit ended the check.
    Unfinished,
    /// The evidence is wrong.
    Failed,
}

impl CheckLevel {
    /// Every level, the best first.
    pub const ALL: &[CheckLevel] =
        &[CheckLevel::Proved, CheckLevel::Confirmed, CheckLevel::Unfinished, CheckLevel::Failed];

    /// Its name in the column `check`.
    pub fn name(self) -> &'static str {
        match self {
            CheckLevel::Proved => "proved",
            CheckLevel::Confirmed => "confirmed",
            CheckLevel::Unfinished => "unfinished",
            CheckLevel::Failed => "failed",
        }
    }

    /// The inverse of [`CheckLevel::name`].
    pub fn from_name(name: &str) -> Option<CheckLevel> {
        CheckLevel::ALL.iter().copied().find(|level| level.name() == name)
    }
}

/// A [`Row`], to which it dereferences, with its task and every measure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// What every release knows of it.
    pub row: Row,
    /// What it was asked for.
    pub task: Task,
    /// Its procedure is a tool, so its time and memory are those of whole processes.
    pub by_tool: bool,
    pub(crate) further: Further,
}

impl Run {
    /// `None` where it was not measured.
    pub fn value(&self, measure: Measure) -> Option<f64> {
        measure.read(&self.row.measures, &self.further)
    }

    /// Gives it a value. One that is not finite is dropped.
    pub fn set(&mut self, measure: Measure, value: f64) {
        self.further.set(&mut self.row.measures, measure.name, value);
    }

    /// `None` where it was not checked.
    pub fn check_level(&self) -> Option<CheckLevel> {
        CheckLevel::from_name(self.row.check.as_deref()?)
    }
}

impl From<Row> for Run {
    fn from(row: Row) -> Self {
        Run { row, task: Task::Decide, by_tool: false, further: Further::default() }
    }
}

impl Deref for Run {
    type Target = Row;

    fn deref(&self) -> &Row {
        &self.row
    }
}

impl DerefMut for Run {
    fn deref_mut(&mut self) -> &mut Row {
        &mut self.row
    }
}
