//! One run and what was measured on it. What was not measured is `None`, never 0.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Value {
    Bool(bool),
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => value.fmt(formatter),
            Value::Integer(value) => value.fmt(formatter),
            Value::Real(value) => value.fmt(formatter),
            Value::Text(value) => value.fmt(formatter),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Ok,
    Timeout,
    Memout,
    Crash,
    Refused,
    Skipped,
}

impl Status {
    pub const ALL: [Status; 6] = [
        Status::Ok,
        Status::Timeout,
        Status::Memout,
        Status::Crash,
        Status::Refused,
        Status::Skipped,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Timeout => "timeout",
            Status::Memout => "memout",
            Status::Crash => "crash",
            Status::Refused => "refused",
            Status::Skipped => "skipped",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Rewritable,
    NotRewritable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Rewritable => "rewritable",
            Verdict::NotRewritable => "not-rewritable",
        }
    }
}

/// One OMQ of a sweep, shared by all its runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    /// Stable across sweeps, machines and releases.
    pub id: String,
    /// `file` for an OMQ from a file, with the parameters `file` and `query`.
    pub family: Arc<str>,
    /// Every parameter of the family, defaults included.
    pub parameters: Vec<(Arc<str>, Value)>,
    pub expected: Option<Verdict>,
    /// Arguments of `forew`: `generate …` for a family, or the files and query flags that `decide` takes.
    pub source: Vec<String>,
}

/// Where a run was made.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Machine {
    /// Host and process id.
    pub worker: String,
    pub cpu_model: String,
    pub build: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub omq_class: Option<Arc<str>>,
    pub omq_arity: Option<u64>,
    pub omq_rules: Option<u64>,
    pub omq_query_size: Option<u64>,
    pub seconds: Option<f64>,
    pub prepare_seconds: Option<f64>,
    pub solve_seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    pub steps: Option<u64>,
    pub goals: Option<u64>,
    pub productions: Option<u64>,
    pub behaviours: Option<u64>,
    pub states: Option<u64>,
    pub transitions: Option<u64>,
    pub paper_states_log2: Option<f64>,
    pub paper_alphabet_log2: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub instance: Arc<Instance>,
    pub procedure: Arc<str>,
    /// Counts from 1.
    pub repetition: u32,
    pub status: Status,
    pub verdict: Option<Verdict>,
    pub measures: Measures,
    /// The limits that this run had.
    pub time_limit_seconds: f64,
    pub memory_limit_bytes: u64,
    /// With `check: true`: `proved`, `confirmed`, `unfinished` or `failed`.
    pub check: Option<Arc<str>>,
    /// Why a run crashed or was refused.
    pub message: Option<Box<str>>,
    pub machine: Option<Arc<Machine>>,
    pub attempt: Option<u32>,
}
