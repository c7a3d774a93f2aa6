//! One run and what was measured on it. What was not measured is `None`, never 0.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The value of a parameter.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Value {
    /// A flag.
    Bool(bool),
    /// A size, a draw or a seed.
    Integer(i64),
    /// A share.
    Real(f64),
    /// A choice, a file or a label.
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

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// With a verdict.
    Ok,
    /// At its time limit.
    Timeout,
    /// At its memory limit.
    Memout,
    /// With a fault of the procedure or tool.
    Crash,
    /// The procedure does not take this OMQ.
    Refused,
    /// It was not made, because smaller sizes hit a limit.
    Skipped,
}

impl Status {
    /// Every status.
    pub const ALL: [Status; 6] = [
        Status::Ok,
        Status::Timeout,
        Status::Memout,
        Status::Crash,
        Status::Refused,
        Status::Skipped,
    ];

    /// Its name in the column `status`.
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

/// Whether an OMQ is FO-rewritable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It is.
    Rewritable,
    /// It is not.
    NotRewritable,
}

impl Verdict {
    /// Its name in the column `verdict`.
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
    /// The verdict that the family is known to have.
    pub expected: Option<Verdict>,
    /// Arguments of `forew`: `generate …` for a family, or the files and query flags that `decide`
    /// takes.
    pub source: Vec<String>,
}

/// Where a run was made.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Machine {
    /// Host and process id.
    pub worker: String,
    /// The name of the processor.
    pub cpu_model: String,
    /// The version and a hash of the binary.
    pub build: String,
}

/// The columns that every release has. [`Run::value`](crate::Run::value) gives any measure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    /// The narrowest class that holds the rules.
    pub omq_class: Option<Arc<str>>,
    /// The most terms in an atom.
    pub omq_arity: Option<u64>,
    /// The number of rules.
    pub omq_rules: Option<u64>,
    /// The most atoms in a CQ of the query.
    pub omq_query_size: Option<u64>,
    /// The wall time, less any time without a core.
    pub seconds: Option<f64>,
    /// The part of that for the preparation, which the procedures share.
    pub prepare_seconds: Option<f64>,
    /// The part after the preparation.
    pub solve_seconds: Option<f64>,
    /// The CPU time.
    pub cpu_seconds: Option<f64>,
    /// The most memory at one time.
    pub peak_bytes: Option<u64>,
    /// The steps that were charged to the budget.
    pub steps: Option<u64>,
    /// The goals of the grammar.
    pub goals: Option<u64>,
    /// The productions of the grammar.
    pub productions: Option<u64>,
    /// The behaviours that were found.
    pub behaviours: Option<u64>,
    /// The states that were explored.
    pub states: Option<u64>,
    /// The transitions that were explored.
    pub transitions: Option<u64>,
    /// The binary logarithm of the states in the paper's construction.
    pub paper_states_log2: Option<f64>,
    /// The binary logarithm of the size of its alphabet.
    pub paper_alphabet_log2: Option<f64>,
}

/// One run, as every release knows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its OMQ.
    pub instance: Arc<Instance>,
    /// The name of its procedure or tool.
    pub procedure: Arc<str>,
    /// Counts from 1.
    pub repetition: u32,
    /// How it ended.
    pub status: Status,
    /// What it found, if it ended in time.
    pub verdict: Option<Verdict>,
    /// What it took.
    pub measures: Measures,
    /// The time limit that this run had.
    pub time_limit_seconds: f64,
    /// The memory limit that this run had.
    pub memory_limit_bytes: u64,
    /// With `check: true`: `proved`, `confirmed`, `unfinished` or `failed`.
    pub check: Option<Arc<str>>,
    /// Why a run crashed or was refused.
    pub message: Option<Box<str>>,
    /// Where it was made; `None` if it was skipped.
    pub machine: Option<Arc<Machine>>,
    /// How often it was started.
    pub attempt: Option<u32>,
}
